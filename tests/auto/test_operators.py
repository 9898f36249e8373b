"""Each operator of the default method by itself, against exhaustive search or against the others."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.random import default_rng

import tusou
from tests import oracle
from tests.auto.days import busy_day
from tests.auto.tuned import solve_tuned
from tests.expected_warnings import random_instance_warnings
from tests.properties.bridge import instance_of, network_of
from tests.properties.test_auto import solved_cases
from tusou.auto.judge import Judge
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.search import main_loop
from tusou.auto.search.closing import Closing
from tusou.auto.search.draft import NO_FAULT, Draft
from tusou.auto.search.draft_mending import Mending
from tusou.auto.search.first_plans import FirstPlans
from tusou.auto.search.neighbourhoods import Neighbourhoods
from tusou.auto.search.root_lp import RootLp
from tusou.auto.search.tree import Tree
from tusou.auto.tuning import (
    FirstPlanTuning,
    ModelTuning,
    Tuning,
)
from tusou.network.formations import list_formations
from tusou.search.monitor import Monitor
from tusou.search.worker_pool import WorkerPool

pytestmark = random_instance_warnings


USUAL = Tuning()
PLAINEST_FIRST = FirstPlanTuning(plainest_from_columns=0)


def draft_of(network, tuning=USUAL, seed=0):
    relaxation = Relaxation(network, whole_day(network, list_formations(network), tuning.model))
    return Draft(relaxation, Judge(Monitor(network), seed, tuning.swaps), tuning)


def start(tables, tuning=USUAL):
    return draft_of(network_of(tables), tuning)


def work(draft, *operators):
    with WorkerPool(draft.judge.monitor, 2) as pool:
        main_loop.search(draft, list(operators), pool)


class Limited:
    """An operator that is asked for so many jobs."""

    def __init__(self, operator, jobs):
        self.share, self._operator, self._left = operator.share, operator, jobs

    def propose(self, now):
        job = self._operator.propose(now) if self._left else None
        self._left -= job is not None
        return job


def first_plans_of(draft, jobs, root=None):
    return Limited(FirstPlans(draft, root or RootLp(draft), default_rng(0)), jobs)


def offer_simple_plan(draft):
    tuning = draft.tuning
    draft.tuning = replace(tuning, first_plans=PLAINEST_FIRST)
    work(draft, first_plans_of(draft, 1))
    draft.tuning = tuning


def by_tree(draft):
    work(draft, Tree(draft, RootLp(draft)))


def close_gap(draft):
    work(draft, Closing(draft))


def by_highs_from_a_poor_plan(draft):
    offer_simple_plan(draft)
    close_gap(draft)


@pytest.fixture(params=[0, USUAL.model.quiet_arcs], ids=["queues", "direct"])
def either_model(request):
    """Tiny instances would otherwise never have queues."""
    return Tuning(model=ModelTuning(quiet_arcs=request.param))


@pytest.mark.parametrize("search", [by_tree, close_gap, by_highs_from_a_poor_plan])
def test_each_exact_operator_finds_the_optimum_alone(search, either_model):
    recovered = 0
    for generate in oracle.mixed_instance, oracle.tangled_instance:
        for seed, tables, best, _ in solved_cases(generate, 6):
            draft = start(tables, either_model)
            if draft.relaxation.scope.trips.all():
                search(draft)
                monitor, expected = draft.judge.monitor, math.inf if best is None else best
                assert (monitor.objective, monitor.bound) == pytest.approx((expected, expected), abs=1e-4), (
                    seed
                )
                recovered += monitor.log.counters()["recovered_rows"]
    assert recovered


def test_the_tree_and_highs_agree_on_longer_days(either_model):
    for seed in oracle.seeds(4):
        tables = busy_day(seed, diagrams=4, legs=4)
        draft = start(tables, either_model)
        close_gap(draft)
        result = solve_tuned(instance_of(tables), either_model, gap=0)
        assert draft.judge.monitor.closed, seed
        assert (result.objective or math.inf) == pytest.approx(draft.judge.monitor.objective, abs=1e-4), seed


def test_neighbourhoods_improve_a_poor_plan_and_prove_nothing(either_model):
    improved = 0
    for seed in oracle.seeds(8):
        draft, rng = start(busy_day(seed), either_model), default_rng(seed)
        offer_simple_plan(draft)
        monitor, draft.awaits_dives = draft.judge.monitor, False
        before = monitor.objective
        kinds = USUAL.neighbourhoods.first_trips
        work(draft, *(Limited(Neighbourhoods(draft, *kind, rng), 1) for kind in kinds))
        assert monitor.bound == -math.inf
        # A piece is priced as part of the whole plan, so it offers only real savings.
        assert all(candidate.cost < before for candidate in monitor.log.candidates[1:])
        improved += monitor.objective < before
    assert improved >= 4


def test_a_dive_fines_its_way_past_a_blockage():
    mended = 0
    for seed in range(12):
        draft = start(busy_day(seed))
        work(draft, first_plans_of(draft, 1))
        verdicts = [candidate.conflict is None for candidate in draft.judge.monitor.log.candidates]
        mended += verdicts[:1] == [False] and verdicts[-1]
    assert mended


def test_a_seed_decides_the_plan():
    frames = oracle.to_frames(busy_day(6))
    first, second = (tusou.solve(frames, gap=0, seed=7) for _ in range(2))
    assert first.nodes > 0
    assert first.schedule.equals(second.schedule)
    assert (first.nodes, first.bound) == (second.nodes, second.bound)
    # Two seeds may well take the same way to the optimum, but not all of them.
    others = (tusou.solve(frames, gap=0, seed=seed) for seed in range(8, 20))
    assert any(other.nodes != first.nodes or not other.schedule.equals(first.schedule) for other in others)


def test_long_formations_of_many_types_are_ordered():
    """Ten units of four types have more orders than are listed, so the model must supply one."""
    line = {"origin": "A", "destination": "B", "direction": 1}
    trips = [{"trip_id": "in", **line, "departure": "6:00", "arrival": "7:00", "demand": 1000}]
    names = "ZYXWZYXWZY"
    for k in range(len(names)):
        times = {"departure": f"{8 + k}:00", "arrival": f"{8 + k}:30"}
        trips.append({"trip_id": f"out{k}", **line, "origin": "B", "destination": "C", **times})
    tables = {
        "trips": trips,
        "unit_types": [
            {"type_id": name, "family_id": "F", "fleet_size": names.count(name), "capacity": 100}
            for name in "WXYZ"
        ],
        "families": [{"family_id": "F", "max_units": 10}],
        "trip_types": [{"trip_id": f"out{k}", "type_id": name} for k, name in enumerate(names)],
    }
    result = tusou.solve(instance_of(tables), gap=0)
    first_trip = result.schedule.filter(trip_id="in").sort("position")
    assert (result.status, "".join(first_trip["type_id"])) == ("optimal", names)


def test_penalties_for_blockages_are_lifted_once_the_search_stalls():
    draft = start(busy_day(0))
    work(draft, Tree(draft, RootLp(draft)))
    plain = draft.program.cost.copy()
    faults = np.full(len(plain), NO_FAULT)
    faults[draft.model.choice[~draft.is_penalised[draft.model.choice]][0]] = 0
    draft.penalise(faults)
    mending = Mending(draft)
    mending.review(10)
    mending.review(14)
    assert (draft.program.cost > plain).sum() == 1
    mending.review(16)
    assert draft.program.cost == pytest.approx(plain)
