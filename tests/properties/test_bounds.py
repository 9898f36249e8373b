"""Every bound that `auto` proves on its way, against exhaustive search, with its ways for large days on."""

import math
from collections import Counter

import pytest

from tests import oracle
from tests.auto.test_operators import Limited, close_gap, start, work
from tests.expected_warnings import random_instance_warnings
from tests.properties.test_auto import solve_and_check, solved_cases
from tusou.auto.search.parts import Parts
from tusou.auto.search.root_lp import RootLp
from tusou.auto.search.tree import Tree
from tusou.auto.tuning import (
    DiveTuning,
    FirstPlanTuning,
    ModelTuning,
    PartsTuning,
    RegionTuning,
    RootTuning,
    StartTuning,
    Tuning,
)
from tusou.search.monitor import Monitor

pytestmark = random_instance_warnings

AS_IF_LARGE = Tuning(
    model=ModelTuning(large_columns=1, quiet_arcs=0, busy_stands=0),
    regions=RegionTuning(few_trips=4),
    first_plans=FirstPlanTuning(plainest_from_columns=0, pump_from_columns=0, region_trips=4),
    dive=DiveTuning(interior_from_rows=0),
    root=RootTuning(from_columns=0),
    parts=PartsTuning(trips=3),
    start=StartTuning(unpriced_from_trips=0),
)


@pytest.fixture
def claims(monkeypatch):
    """Bounds as they are reported, before the monitor caps them at its plan's cost."""
    reported, raise_bound = [], Monitor.raise_bound

    def record(monitor, bound):
        reported.append(bound)
        raise_bound(monitor, bound)

    monkeypatch.setattr(Monitor, "raise_bound", record)
    return reported


def by_prices_and_parts(draft):
    pricing, draft.awaits_dives = RootLp(draft), False
    pricing.is_due = True
    work(draft, pricing, Limited(Parts(draft, pricing), 8))


def by_tree(draft):
    pricing = RootLp(draft)
    work(draft, pricing, Tree(draft, pricing))


def with_a_million(tables):
    return tables | {"unit_types": [row | {"fleet_size": 1_000_000} for row in tables["unit_types"]]}


def operating_with_a_million(seed):
    return with_a_million(oracle.operating_instance(seed))


def mixed_with_a_million(seed):
    return with_a_million(oracle.mixed_instance(seed))


@pytest.mark.parametrize(
    ("generate", "usual"),
    [
        (oracle.operating_instance, 8),
        (oracle.crowded_instance, 6),
        (operating_with_a_million, 4),
        (mixed_with_a_million, 4),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_no_bound_passes_the_optimum(generate, usual, claims):
    proven = Counter()
    for seed, tables, best, _ in solved_cases(generate, usual, patience=4000):
        for search in by_prices_and_parts, by_tree, close_gap:
            draft = start(tables, AS_IF_LARGE)
            if draft.relaxation.scope.trips.all():
                claims.clear()
                search(draft)
                assert max(claims) <= (math.inf if best is None else best + 1e-5), (seed, search.__name__)
                proven[search] += best is not None and max(claims) > 0.9 * best
        solve_and_check(tables, best, seed, tuning=AS_IF_LARGE)
    assert all(proven[search] for search in (by_prices_and_parts, by_tree, close_gap))


@pytest.mark.parametrize(("name", "best"), [("parts-bound", 97.5), ("stall", 1415.55)])
def test_reference_faults(shared, claims, name, best):
    tables = oracle.read_folder(shared / "faults/files" / name / "instance")
    by_prices_and_parts(start(tables, AS_IF_LARGE))
    assert max(claims) <= best + 1e-6
    solve_and_check(tables, best, name, tuning=AS_IF_LARGE)
