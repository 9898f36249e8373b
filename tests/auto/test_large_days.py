"""What the search does for large days and scarce fleets, shown on small ones."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generators.regions import regions
from tests import oracle
from tests.auto.days import busy_day
from tests.auto.test_stages import Limited, by_tree, close_gap, first_plans_of, offer_simple_plan, start, work
from tusou.auto.judge import Judge
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.search import first_plans, parts, prices
from tusou.auto.search import regions as dividing
from tusou.auto.search.draft import Draft
from tusou.auto.search.neighbourhoods import Neighbourhoods, core
from tusou.milp import Highs
from tusou.network import build_network
from tusou.network.formations import list_formations
from tusou.search.monitor import Monitor

pytestmark = pytest.mark.filterwarnings("ignore")


def draft_of(network):
    return Draft(
        Relaxation(network, whole_day(network, list_formations(network))), Judge(Monitor(network), 0)
    )


def two_railways(seed):
    """Two days on stations of their own, with one ample fleet."""
    one, other = busy_day(seed, diagrams=3, legs=4), busy_day(seed + 100, diagrams=3, legs=4)
    apart = [
        row | {key: row[key] + "'" for key in ("trip_id", "origin", "destination")} for row in other["trips"]
    ]
    fleet = [row | {"fleet_size": 40} for row in one["unit_types"]]
    trips = [row | {"demand": min(row["demand"], 260), "max_cars": None} for row in one["trips"] + apart]
    return {"trips": trips, "unit_types": fleet}


def bound_by_parts(draft, monkeypatch, size):
    monkeypatch.setattr(prices, "SMALL", 0)
    monkeypatch.setattr(parts, "PART", size)
    monkeypatch.setattr(dividing, "FEW", 0)
    pricing, draft.is_rough = prices.Prices(draft), False
    work(draft, pricing, Limited(parts.Parts(draft, pricing), 12))
    return draft.judge.monitor.bound


def test_independent_parts_add_up_to_the_optimum_without_order(monkeypatch):
    lifted = 0
    for seed in oracle.seeds(4):
        draft = start(two_railways(seed))
        program = draft.relaxation.program
        optimum = Highs(program).solve().objective
        assert bound_by_parts(draft, monkeypatch, 700) == pytest.approx(optimum, rel=1e-5), seed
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


def test_no_bound_by_prices_passes_the_optimum_however_the_day_is_cut(monkeypatch):
    lifted = 0
    for seed in oracle.seeds(8):
        draft = start(busy_day(seed, diagrams=4, legs=4))
        lp, optimum = (Highs(draft.relaxation.program, relax=relax).solve().bound for relax in (True, False))
        if lp < math.inf:
            bound = bound_by_parts(draft, monkeypatch, 7)
            assert 0 < prices.peak_bound(draft.relaxation) <= lp + 1e-6, seed
            assert lp * (1 - 1e-5) <= bound <= optimum + 1e-4, seed
            lifted += bound > lp + 0.1
    assert lifted


def test_regions_are_of_a_size_and_share_few_stations():
    network = build_network(regions(3000, 0))
    region, trips = dividing.divide(network, 800), network.trips
    assert 3 <= region.max() + 1 <= 5 and np.bincount(region).max() < 1200
    visits = np.unique([np.append(trips.origin, trips.destination), np.tile(region, 2)], axis=1)
    assert (np.bincount(visits[0]) > 1).sum() <= 8


def test_dives_by_region_improve_on_the_plain_plan(monkeypatch):
    monkeypatch.setattr(first_plans, "QUICK", 0)
    monkeypatch.setattr(first_plans, "REGION", 40)
    draft = draft_of(build_network(regions(120, 0)))
    work(draft, first_plans_of(draft, 5))
    monitor = draft.judge.monitor
    assert dividing.divide(monitor.network, 40).any()
    assert monitor.log.candidates[0].source == "simple"
    assert monitor.objective < 0.9 * monitor.log.candidates[0].cost


@pytest.mark.parametrize("whole", [0, first_plans.WHOLE], ids=["by regions", "at once"])
def test_a_draft_that_overdraws_a_scarce_fleet_is_never_judged_but_mended(monkeypatch, whole):
    monkeypatch.setattr(first_plans, "QUICK", 0)
    monkeypatch.setattr(first_plans, "REGION", 40)
    monkeypatch.setattr(first_plans, "WHOLE", whole)
    monkeypatch.setattr(prices, "SMALL", 0)
    network = build_network(regions(120, 0))
    ample = draft_of(network).relaxation
    used = Highs(ample.program, relax=True).solve().values[ample.model.totals[: len(network.fleet)]]
    draft = draft_of(replace(network, fleet=replace(network.fleet, size=np.ceil(used).astype(int) + 1)))
    offer_simple_plan(draft)
    assert draft.lacks_units and not draft.judge.monitor.log.candidates
    pricing, changes = prices.Prices(draft), Neighbourhoods(draft, core, np.random.default_rng(0))
    work(draft, pricing, first_plans_of(draft, 8, pricing), Limited(changes, 3))
    assert draft.judge.monitor.plan
