"""What the search does for large days and scarce fleets, shown on small ones."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generators.regions import regions
from tests import oracle
from tests.auto.days import busy_day
from tests.auto.test_operators import (
    Limited,
    by_tree,
    close_gap,
    draft_of,
    first_plans_of,
    offer_simple_plan,
    start,
    work,
)
from tests.expected_warnings import random_instance_warnings
from tusou.auto.search.neighbourhoods import Neighbourhoods
from tusou.auto.search.parts import Parts
from tusou.auto.search.regions import divide
from tusou.auto.search.root_lp import RootLp, peak_bound
from tusou.auto.tuning import (
    FirstPlanTuning,
    PartsTuning,
    RegionTuning,
    RootTuning,
    Tuning,
)
from tusou.milp import Highs
from tusou.network import build_network

pytestmark = random_instance_warnings


def two_railways(seed):
    """Two days on stations of their own, with one ample fleet."""
    one, other = busy_day(seed, diagrams=3, legs=4), busy_day(seed + 100, diagrams=3, legs=4)
    apart = [
        row | {key: row[key] + "'" for key in ("trip_id", "origin", "destination")} for row in other["trips"]
    ]
    fleet = [row | {"fleet_size": 40} for row in one["unit_types"]]
    trips = [row | {"demand": min(row["demand"], 260), "max_cars": None} for row in one["trips"] + apart]
    return {"trips": trips, "unit_types": fleet}


def in_parts_of(trips):
    return Tuning(
        root=RootTuning(from_columns=0), parts=PartsTuning(trips=trips), regions=RegionTuning(few_trips=0)
    )


def bound_by_parts(draft):
    pricing, draft.awaits_dives = RootLp(draft), False
    work(draft, pricing, Limited(Parts(draft, pricing), 12))
    return draft.judge.monitor.bound


def test_independent_parts_add_up_to_the_optimum_without_order():
    lifted = 0
    for seed in oracle.seeds(4):
        draft = start(two_railways(seed), in_parts_of(700))
        program = draft.relaxation.program
        optimum = Highs(program).solve().objective
        assert bound_by_parts(draft) == pytest.approx(optimum, rel=1e-5), seed
        lifted += optimum > Highs(program, relax=True).solve().objective + 1
    assert lifted


@pytest.mark.parametrize("units", [40, 4, 3])
def test_closing_parts_apart_agrees_with_the_tree_whether_or_not_the_fleet_binds(units):
    for seed in oracle.seeds(2):
        tables = two_railways(seed)
        tables["unit_types"] = [row | {"fleet_size": units} for row in tables["unit_types"]]
        apart, together = start(tables), start(tables)
        close_gap(apart)
        by_tree(together)
        assert apart.judge.monitor.closed and together.judge.monitor.closed, seed
        assert apart.judge.monitor.bound == pytest.approx(together.judge.monitor.bound, abs=1e-4), seed


def test_no_bound_by_prices_passes_the_optimum_however_the_day_is_cut():
    lifted = 0
    for seed in oracle.seeds(8):
        draft = start(busy_day(seed, diagrams=4, legs=4), in_parts_of(7))
        lp, optimum = (Highs(draft.relaxation.program, relax=relax).solve().bound for relax in (True, False))
        if lp < math.inf:
            bound = bound_by_parts(draft)
            assert 0 < peak_bound(draft.relaxation) <= lp + 1e-6, seed
            assert lp * (1 - 1e-5) <= bound <= optimum + 1e-4, seed
            lifted += bound > lp + 0.1
    assert lifted


def test_regions_are_of_a_size_and_share_few_stations():
    network = build_network(regions(3000, 0))
    region, trips = divide(network, 800, RegionTuning()), network.trips
    assert 3 <= region.max() + 1 <= 5 and np.bincount(region).max() < 1200
    visits = np.unique([np.append(trips.origin, trips.destination), np.tile(region, 2)], axis=1)
    assert (np.bincount(visits[0]) > 1).sum() <= 8


def test_dives_by_region_improve_on_the_plain_plan():
    tuning = Tuning(first_plans=FirstPlanTuning(plainest_from_columns=0, region_trips=40))
    draft = draft_of(build_network(regions(120, 0)), tuning)
    work(draft, first_plans_of(draft, 5))
    monitor = draft.judge.monitor
    assert divide(monitor.network, 40, RegionTuning()).any()
    assert monitor.log.candidates[0].source == "simple"
    assert monitor.objective < 0.9 * monitor.log.candidates[0].cost


@pytest.mark.parametrize("whole", [0, FirstPlanTuning().scarce_day_trips], ids=["by regions", "at once"])
def test_a_draft_that_overdraws_a_scarce_fleet_is_never_judged_but_mended(whole):
    first_plans = FirstPlanTuning(plainest_from_columns=0, region_trips=40, scarce_day_trips=whole)
    tuning = Tuning(first_plans=first_plans, root=RootTuning(from_columns=0))
    network = build_network(regions(120, 0))
    ample = draft_of(network).relaxation
    used = Highs(ample.program, relax=True).solve().values[ample.model.units]
    draft = draft_of(
        replace(network, fleet=replace(network.fleet, size=np.ceil(used).astype(int) + 1)), tuning
    )
    offer_simple_plan(draft)
    assert draft.lacks_units and not draft.judge.monitor.log.candidates
    pricing, changes = RootLp(draft), Neighbourhoods(draft, "core", 250, np.random.default_rng(0))
    work(draft, pricing, first_plans_of(draft, 8, pricing), Limited(changes, 3))
    assert draft.judge.monitor.plan
