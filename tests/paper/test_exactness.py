"""The paper's methods against exhaustive search and reference optima."""

import csv
import math
from collections import Counter
from random import Random

import numpy as np
import pytest

from tests import oracle
from tests.expected_warnings import without_random_instance_warnings
from tests.oracle.exhaustive import TooManyStates
from tests.paper.yards import on_model_units, quiet_network, search, shuttles
from tests.properties.bridge import assignment_of
from tusou.instance import load_instance
from tusou.network import build_network
from tusou.paper import Parameters
from tusou.paper.tree import phases
from tusou.paper.tree.explorer import Explorer
from tusou.search.monitor import Monitor
from tusou.search.options import Options
from tusou.search.team import Team

TREES = ["shallow", "depth", "always"]


def cases(generate, usual):
    for seed in oracle.seeds(usual):
        tables = generate(seed)
        try:
            yield seed, tables, oracle.optimum_of(tables, patience=30_000)
        except TooManyStates:
            continue


def check(monitor, optimum, label):
    """The bound and the plan bracket the optimum, and meet it unless the node limit stopped the search."""
    assert monitor.bound - 1e-5 <= optimum <= monitor.objective + 1e-5, label
    assert monitor.closed != (monitor.halted == "node_limit"), label
    if monitor.closed:
        assert monitor.objective == pytest.approx(optimum), label


@pytest.mark.parametrize("generate", [oracle.random_instance, oracle.mixed_instance, oracle.tangled_instance])
def test_the_strengthened_tree_finds_the_optimum(generate):
    for seed, tables, best in cases(generate, 6):
        monitor = search(tables, TREES[seed % 3], heuristic_seconds=20 * (seed % 2))
        check(monitor, best.cost if best else math.inf, seed)
        assert monitor.closed, seed


@pytest.mark.parametrize("generate", [oracle.random_instance, oracle.mixed_instance])
def test_the_published_tree_and_the_full_model_never_claim_too_much(generate):
    finished = Counter()
    for seed, tables, best in cases(generate, 4):
        network = quiet_network(tables)
        for method, plain in (TREES[seed % 3], True), ("full", seed % 2 == 0):
            monitor = search(network, method, plain, node_limit=150)
            check(monitor, best.cost if best else math.inf, (seed, method))
            finished[method] += monitor.closed
    assert finished["full"] and finished.total() > finished["full"]


@pytest.mark.parametrize("plain", [True, False], ids=["plain", "strengthened"])
def test_no_cut_removes_an_orderable_solution(plain):
    """Plans are put, with their witness θ and u and under random names, into the LP that a search left."""
    fired = Counter()
    for seed, tables, best in cases(oracle.mixed_instance, 9):
        if best is None:
            continue
        network, options = quiet_network(tables), Options(TREES[seed % 3], plain)
        monitor, parameters = Monitor(network), Parameters(node_limit=60, heuristic_seconds=0)
        explorer = Explorer(monitor, options, parameters)
        phases._search(monitor, explorer, Team(monitor), parameters)
        fired.update(cut.kind for cut in monitor.log.cuts)
        plans = [c.assignment for c in monitor.log.candidates if not c.conflict]
        relaxation, shuffle = explorer.relaxation, Random(seed).shuffle
        for assignment in [assignment_of(network, best.schedule)[0], *plans] * 4:
            named, _ = on_model_units(relaxation.model, assignment, shuffle)
            assert admits(relaxation, Monitor(network).offer(named, "test")), seed
    assert ({"recovered", "aci", "no_good"} if plain else {"recovered", "deep"}) <= set(fired)


def admits(relaxation, plan):
    model, positions, highs = relaxation.model, relaxation.positions, relaxation.lp.highs
    theta = np.zeros_like(positions.theta)
    for unit, duty in enumerate(plan.assignment.duties):
        for trip in duty:
            theta[trip, unit] = plan.orders.get(trip, (unit,)).index(unit) + 1
    trip, one, other = np.indices((*theta.shape, theta.shape[1]))
    relaxation.lp.move_to(())
    for columns, values in (
        (model.x.column, model.taken(plan.assignment, model.x)),
        (positions.theta, theta),
        (positions.u(trip, one, other), theta[trip, one] > theta[trip, other]),
    ):
        highs.set_bounds(columns[columns >= 0], values[columns >= 0], values[columns >= 0])
    return relaxation.lp.solve(60, math.inf).objective == pytest.approx(plan.cost)


def test_reference_optima(shared):
    with (shared / "small" / "expected.csv").open() as file:
        for place, row in enumerate(csv.DictReader(file)):
            with without_random_instance_warnings():
                network = build_network(load_instance(shared / "small" / row["instance"]))
            monitor = search(network, TREES[place % 3])
            check(monitor, float(row["optimum"] or "inf"), row["instance"])


def test_a_corridor_is_proven(shared):
    monitor = search(build_network(load_instance(shared / "instances" / "corridor-32-heavy")), gap=0.001)
    assert monitor.closed and monitor.bound - 1e-5 <= 26212.3 <= monitor.objective + 1e-5


def test_nodes_pruned_within_the_gap_keep_their_own_bound():
    optimum = search(shuttles()).objective
    monitor = search(shuttles(), plain=True, gap=0.4, heuristic_seconds=0)
    assert monitor.closed and monitor.bound < optimum <= monitor.objective


def test_a_search_that_runs_out_of_time_in_a_node_keeps_that_nodes_bound(monkeypatch):
    optimum = search(shuttles()).objective
    for solves in (1, 2, 5, 12, 30):
        monitor = Monitor(quiet_network(shuttles()))
        explorer = Explorer(monitor, Options("shallow", True), Parameters())
        lp, left = explorer.relaxation.lp, iter(range(solves, -99, -1))

        def solve(seconds, cutoff, monitor=monitor, solve=lp.solve, left=left):
            if next(left) <= 0:
                monitor.halt("time_limit")
            return solve(monitor.remaining, cutoff)

        monkeypatch.setattr(lp, "solve", solve)
        phases._search(monitor, explorer, Team(monitor), Parameters())
        assert monitor.log.nodes[-1].outcome == "stopped" and 0 < monitor.bound < optimum


def test_the_node_limit_is_exact():
    monitor = search(shuttles(), plain=True, node_limit=7)
    assert (len(monitor.log.nodes), monitor.halted) == (7, "node_limit")


def test_the_search_does_not_depend_on_when_its_queue_is_saved(monkeypatch):
    def trace(seconds):
        monkeypatch.setattr(phases, "_slice_seconds", lambda *_: seconds)
        return [node[1:] for node in search(shuttles(), plain=True, node_limit=80).log.nodes]

    assert trace(0.003) == trace(100)
