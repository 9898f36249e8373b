"""The models by type: queues stand for exactly the arcs, and order rows are exact."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests import oracle
from tests.auto.days import busy_day
from tests.expected_warnings import random_instance_warnings
from tests.properties.bridge import network_of
from tests.properties.test_auto import solved_cases
from tusou.audit.auditing import check_assignment
from tusou.auto.model.queues import make_queues
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.search.node_lps import solve_root
from tusou.auto.tuning import (
    ModelTuning,
    TreeTuning,
)
from tusou.circulation.sequences import order_groups
from tusou.circulation.unit_naming import name_units
from tusou.milp import Highs
from tusou.network.costs import costs_of
from tusou.network.formations import Formations, list_formations
from tusou.search.monitor import Monitor
from tusou.search.worker_pool import Clock

pytestmark = random_instance_warnings


def test_queues_hold_every_arc_once_and_no_other():
    backward = 0
    for seed in oracle.seeds(25):
        network = network_of(busy_day(seed, diagrams=12))
        alone = np.random.default_rng(seed).random(len(network.trips)) < 0.1 * (seed % 2)
        options = Formations.of(network, np.ones((len(alone), 1), dtype=np.int64))
        queues = make_queues(
            network,
            replace(
                whole_day(network, options, ModelTuning()), for_cuts=False, ordered=np.flatnonzero(alone)
            ),
        )
        found = Counter(zip(queues.direct.tail, queues.direct.head, queues.direct.empty, strict=True))
        empties = network.move_terms(queues.tail, queues.head[queues.joins])[0]
        for tail, place, empty in zip(queues.tail, queues.joins, empties, strict=True):
            heads = queues.head[place:][queues.queue[place:] == queues.queue[place]]
            found.update((tail, head, empty) for head in heads)
            assert not alone[[tail, *heads]].any()
            backward += heads[0] > heads[-1]
        arcs = network.arcs
        assert found == Counter(zip(arcs.tail, arcs.head, arcs.empty, strict=True)), seed
    assert backward


@pytest.mark.parametrize("generate", [oracle.random_instance, oracle.mixed_instance, oracle.tangled_instance])
def test_the_model_gives_the_optimum_without_order_and_with_all_of_it(generate):
    for seed, tables, best, relaxed in solved_cases(generate, 8):
        network = network_of(tables)
        formations = list_formations(network)
        if len(set(formations.trip)) < len(network.trips):
            assert relaxed is None
            continue
        for ordered, expected in (np.arange(0), relaxed), (np.arange(len(formations)), best):
            relaxation = Relaxation(
                network, replace(whole_day(network, formations, ModelTuning()), ordered=ordered)
            )
            answer = Highs(relaxation.whole_program).solve()
            assert answer.bound == pytest.approx(np.inf if expected is None else expected, abs=1e-3), seed
        if best is not None:
            assert not any(group.is_blocked for group in order_groups(relaxation.read(answer.values))), seed


def test_cuts_raise_the_root_bound_but_never_past_the_optimum():
    raised = 0
    for seed in oracle.seeds(25):
        network = network_of(busy_day(seed, diagrams=4))
        base = Relaxation(network, whole_day(network, list_formations(network), ModelTuning()))
        bounds = [root.vertex.cost for root in solve_root(base, Clock(Monitor(network)), 0, TreeTuning())]
        if len(bounds) > 1:
            assert bounds[-1] <= Highs(base.whole_program).solve().objective + 1e-4, seed
            raised += bounds[-1] > bounds[0] + 0.1
    assert raised


def test_queues_give_the_optimum_that_direct_arcs_do():
    whole_at_open_station = 0
    for seed in oracle.seeds(12):
        tables = busy_day(seed, diagrams=4)
        tables["stations"][0]["coupling"] = False
        network, optima = network_of(tables), []
        for quiet_arcs in np.inf, 0:
            tuning = ModelTuning(quiet_arcs=quiet_arcs)
            relaxation = Relaxation(network, whole_day(network, list_formations(network), tuning))
            answer = Highs(relaxation.whole_program).solve()
            optima.append(answer.objective)
        assert optima[0] == pytest.approx(optima[1], abs=1e-3), seed
        if answer.values is not None:
            assignment, _ = name_units(relaxation.read(answer.values))
            assert not check_assignment(network, assignment), seed
            assert costs_of(network).of_plan(assignment) == pytest.approx(answer.objective), seed
        queues = relaxation.model.queues
        whole_at_open_station += network.stations.coupling[
            network.trips.origin[queues.head[queues.whole]]
        ].any()
    assert whole_at_open_station
