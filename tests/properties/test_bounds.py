"""Every bound that `auto` proves on its way, against exhaustive search, with its ways for large days on."""

import math
from collections import Counter

import pytest

from tests import oracle
from tests.auto.test_stages import Limited, close_gap, start, work
from tests.properties.test_auto import solve_and_check, solved_cases
from tusou.auto.model import queues, relaxation
from tusou.auto.search import diving, first_plans, parts, prices, regions
from tusou.auto.search.tree import Tree
from tusou.search.monitor import Monitor

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

AS_IF_LARGE = [
    (prices, "SMALL", 0),
    (parts, "PART", 3),
    (regions, "FEW", 4),
    (first_plans, "QUICK", 0),
    (first_plans, "PUMPED", 0),
    (first_plans, "REGION", 4),
    (diving, "INTERIOR", 0),
    (relaxation, "LARGE", 0),
    (relaxation, "SPARSE", 0),
    (queues, "MOST_STANDS", 0),
]


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    for module, name, value in AS_IF_LARGE:
        monkeypatch.setattr(module, name, value)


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
    pricing, draft.is_rough = prices.Prices(draft), False
    pricing.is_due = True
    work(draft, pricing, Limited(parts.Parts(draft, pricing), 8))


def by_tree(draft):
    pricing = prices.Prices(draft)
    work(draft, pricing, Tree(draft, pricing))


def operating_with_a_million(seed):
    tables = oracle.operating_instance(seed)
    tables["unit_types"] = [row | {"fleet_size": 1_000_000} for row in tables["unit_types"]]
    return tables


def mixed_with_a_million(seed):
    tables = oracle.mixed_instance(seed)
    tables["unit_types"] = [row | {"fleet_size": 1_000_000} for row in tables["unit_types"]]
    return tables


@pytest.mark.parametrize(
    ("generate", "usual"),
    [
        (oracle.operating_instance, 12),
        (oracle.crowded_instance, 10),
        (operating_with_a_million, 6),
        (mixed_with_a_million, 6),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_no_bound_passes_the_optimum(generate, usual, claims):
    proven = Counter()
    for seed, tables, best, _ in solved_cases(generate, usual, patience=4000):
        for search in by_prices_and_parts, by_tree, close_gap:
            draft = start(tables)
            if draft.relaxation.scope.trips.all():
                claims.clear()
                search(draft)
                assert max(claims) <= (math.inf if best is None else best + 1e-5), (seed, search.__name__)
                proven[search] += best is not None and max(claims) > 0.9 * best
        solve_and_check(tables, best, seed)
    assert all(proven[search] for search in (by_prices_and_parts, by_tree, close_gap))


@pytest.mark.parametrize(("name", "best"), [("parts-bound", 97.5), ("stall", 1415.55)])
def test_reference_faults(shared, claims, name, best):
    tables = oracle.read_folder(shared / "faults/files" / name / "instance")
    by_prices_and_parts(start(tables))
    assert max(claims) <= best + 1e-6
    solve_and_check(tables, best, name)
