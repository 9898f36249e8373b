"""Each part of the branch-and-bound-and-cut, shown firing and doing its work."""

import math
from functools import partial
from itertools import groupby

import numpy as np
import pytest

from tests import oracle
from tests.paper.yards import BLOCKED, TRAP_OPTIMUM, on_model_units, relax, search, shuttles, trap, trip
from tusou.circulation import layouts
from tusou.network import DEPOT
from tusou.network.assignment import Assignment
from tusou.paper import Parameters
from tusou.paper.tree import blocked_candidates as blockages
from tusou.paper.tree.cycle_cuts import violated_cycles
from tusou.paper.tree.local_mips import Heuristics
from tusou.paper.tree.node_lp import Limit
from tusou.paper.tree.templates import Relaxation
from tusou.paper.tree.unit_branching import split_on_selectors, split_on_x
from tusou.search.monitor import Plan

BOTH = pytest.mark.parametrize("plain", [True, False], ids=["plain", "strengthened"])


def pin(relaxation, assignment):
    """The LP with x fixed at an assignment."""
    x = relaxation.model.x
    taken = relaxation.model.taken(assignment, x)
    relaxation.move_to(2, list(map(Limit, x.column.tolist(), taken, taken)), deep=False)
    return relaxation.solve(math.inf)


def made_u(relaxation, *pairs):
    """The columns of u on the trap's coupled trip, which the LP lacks until something mentions them."""
    names = [relaxation.positions.name_u(2, *pair) for pair in pairs]
    relaxation.move_to(1, [Limit(name, 0, 1) for name in names], deep=False)
    return relaxation.positions.u(2, *np.array(pairs).T)


def kinds(monitor):
    return [cut.kind for cut in monitor.log.cuts]


@BOTH
def test_a_rejected_candidate_has_its_rows_recovered_and_its_node_solved_again(plain):
    monitor = search(trap(), plain=plain, heuristic_seconds=0)
    first = monitor.log.candidates[0]
    assert first.cost == 2000 and first.conflict
    cut = next(cut for cut in monitor.log.cuts if cut.kind == "recovered")
    assert (cut.node, cut.trip, cut.rows) == (first.node, 2, 2)
    assert (monitor.objective, monitor.closed) == (TRAP_OPTIMUM, True)


def test_strengthened_recovered_rows_cut_the_candidate_off_and_make_only_the_positions_they_need():
    _, relaxation = relax(trap())
    assert pin(relaxation, BLOCKED).bound == 2000 and (relaxation.positions.theta < 0).all()
    assert relaxation.recover(BLOCKED)
    assert pin(relaxation, BLOCKED).infeasible
    assert np.argwhere(relaxation.positions.theta >= 0).tolist() == [[2, 0], [2, 2]]
    assert not relaxation.recover(BLOCKED)


def test_published_recovered_rows_cut_the_candidate_off_only_where_u_is_whole():
    _, relaxation = relax(trap(), plain=True)
    u = made_u(relaxation, (0, 2))

    def has_whole_u():
        feasible = []
        for value in (0, 1):
            relaxation.lp.highs.set_bounds(u, value, value)
            feasible.append(not pin(relaxation, BLOCKED).infeasible)
        relaxation.lp.highs.set_bounds(u, 0, 1)
        return any(feasible)

    assert has_whole_u()
    assert relaxation.recover(BLOCKED)
    assert not has_whole_u()
    assert pin(relaxation, BLOCKED).bound == 2000


def test_the_published_tree_branches_on_u_so_that_recovered_rows_cut_the_candidate_off(monkeypatch):
    # Without the no-good cut, only the recovered rows can remove the candidate.
    monkeypatch.setattr(Relaxation, "exclude", lambda *_: None)
    monitor = search(trap(), plain=True, heuristic_seconds=0, time_limit=20)
    assert (monitor.objective, monitor.closed) == (TRAP_OPTIMUM, True)
    assert "recovered" in kinds(monitor)


def test_a_branch_on_u_is_undone_at_the_next_node():
    _, relaxation = relax(trap(), plain=True)
    (u,) = made_u(relaxation, (0, 2))
    for value in (1, 0):
        relaxation.move_to(2, [Limit(relaxation.positions.name_u(2, 0, 2), value, value)], deep=False)
        assert relaxation.solve(math.inf).values[u] == value
    relaxation.move_to(3, (), deep=False)
    lp = relaxation.lp.highs.native.getLp()
    assert (lp.col_lower_[u], lp.col_upper_[u]) == (0, 1)


@pytest.mark.parametrize("method", ["shallow", "always"])
def test_the_published_bound_is_the_same_without_the_positions_that_nothing_mentions(method):
    _, relaxation = relax(shuttles(), method, plain=True)
    relaxation.move_to(1, (), deep=method == "always")
    assert (relaxation.positions.theta >= 0).any() == (method == "always")
    lean = relaxation.solve(math.inf)
    with relaxation._adding() as more:
        relaxation.positions.add_all(more)
    whole = relaxation.solve(math.inf)
    assert len(whole.values) > len(lean.values)
    assert whole.bound == pytest.approx(lean.bound)


def test_the_no_good_cut_removes_its_assignment_alone():
    _, relaxation = relax(trap(), plain=True)
    relaxation.exclude(BLOCKED)
    assert pin(relaxation, BLOCKED).infeasible
    assert pin(relaxation, Assignment(BLOCKED.types, ((), (0, 2, 4), (1, 2, 3), ()))).bound == 2000


@pytest.mark.parametrize(("method", "cuts"), [("shallow", ["recovered", "no_good"]), ("always", ["no_good"])])
def test_the_no_good_cut_comes_when_nothing_new_can_be_recovered(method, cuts):
    monitor = search(trap(spare=0), method, plain=True, cut_rounds=0)
    assert kinds(monitor) == cuts
    assert monitor.closed and monitor.plan is None


def cycles(running, behind, **changes):
    settings = {"threshold": 0.25, "most_units": 6, "most_cuts": 5, "tolerance": 1e-4} | changes
    return violated_cycles(np.array([running]), lambda _, p, q: np.array(behind)[p, q], **settings).get(0, [])


def test_cycle_separation_follows_algorithm_2():
    ring = [[0, 0.1, 0.9, 1], [0.9, 0, 0.1, 1], [0.1, 0.9, 0, 0.3], [1, 1, 0.3, 0]]
    assert cycles([1, 1, 1, 1], ring) == [[0, 1, 2], [2, 3]]
    assert cycles([1, 1, 1, 1], ring, most_cuts=1) == [[0, 1, 2]]
    assert cycles([1, 1, 1, 1], ring, tolerance=0.5) == [[0, 1, 2]]
    assert cycles([0.2, 1, 1, 1], ring, threshold=0) == [[2, 3]]
    assert cycles([0.9, 1, 1, 1], ring, threshold=0.95) == [[2, 3]]
    assert cycles([0.9, 1, 1, 1], ring, most_units=3) == [[2, 3]]


def test_a_violated_cycle_inequality_is_found_and_cuts_the_point_off():
    monitor, relaxation = relax(trap(), plain=True)
    u = made_u(relaxation, (0, 2), (2, 0))
    relaxation.lp.highs.set_bounds(u, 1 / 3, 1 / 3)
    assert relaxation.separate(pin(relaxation, BLOCKED).values)
    assert [(cut.kind, cut.trip, cut.rows) for cut in monitor.log.cuts] == [("aci", 2, 1)]
    assert relaxation.solve(math.inf).infeasible


def test_the_tree_separates_cycle_inequalities():
    assert search(shuttles(), plain=True, node_limit=30).log.counters()["aci_cuts"] > 0


@BOTH
def test_depth_switches_template_at_its_threshold(plain):
    threshold = math.ceil(0.015 * len(relax(trap(), plain=plain)[1].model.x.column))
    nodes = search(trap(), "depth", plain, alpha=0.015, heuristic_seconds=0).log.nodes
    assert {node.template for node in nodes} == {"shallow", "deep"}
    assert all((node.template == "deep") == (node.depth >= threshold) for node in nodes)


def test_the_published_deep_template_binds_only_while_it_is_on():
    _, relaxation = relax(trap(), "depth", plain=True)
    x = relaxation.model.x
    taken = relaxation.model.taken(BLOCKED, x)
    relaxation.lp.highs.set_bounds(made_u(relaxation, (0, 2)), 1, 1)
    for deep in (False, True, False, True):
        relaxation.move_to(2, list(map(Limit, x.column.tolist(), taken, taken)), deep=deep)
        assert relaxation.solve(math.inf).infeasible == deep


def test_the_strengthened_deep_template_adds_the_rows_that_a_point_activates():
    monitor, relaxation = relax(trap(), "always")
    values = pin(relaxation, BLOCKED).values
    relaxation.separate(values)
    assert not monitor.log.cuts
    relaxation.move_to(3, (), deep=True)
    relaxation.separate(values)
    assert kinds(monitor) == ["deep"] and pin(relaxation, BLOCKED).infeasible


def test_the_search_dives_to_a_plan_and_then_takes_the_best_bound():
    monitor = search(shuttles(), plain=True, heuristic_seconds=0, node_limit=60)
    phases = {name: list(nodes) for name, nodes in groupby(monitor.log.nodes, lambda node: node.phase)}
    assert list(phases) == ["depth_first", "best_bound"]
    dive, rest = phases.values()
    assert [node.outcome == "certified" for node in dive] == [False] * (len(dive) - 1) + [True]
    assert [node.depth for node in dive[:3]] == [0, 1, 2]
    # The node left with the lowest bound is the root's other child.
    assert rest[0].depth == 1 and dive[-1].depth > 2


def test_branching_takes_the_most_fractional_x_then_the_most_fractional_s_then_the_first():
    model = relax(trap(), plain=True)[1].model

    def chosen(*moves):
        unit, tail, head, value = map(np.array, zip(*moves, strict=True))
        values, columns = np.zeros(len(model.x.column)), model.x.find(unit, tail, head)
        values[columns] = value
        split = split_on_x(model, values, 1e-6)
        return split and columns.tolist().index(split.column)

    assert chosen((0, 0, 2, 0.3), (1, 0, 2, 0.6)) == 1
    assert chosen((0, 0, 2, 0.5), (0, 0, DEPOT, 0.5), (1, 0, 2, 0.5)) == 2
    assert chosen((1, 0, 2, 0.4), (0, 0, 2, 0.6)) == 1
    assert chosen((0, 0, 2, 1 - 1e-7)) is None


def test_whole_x_with_fractional_y_is_branched_on():
    tables = {
        "trips": [trip("t", "P", "Q", "7:00", "8:00", demand=200)],
        "unit_types": [{"type_id": name, "fleet_size": 1, "capacity": 100} for name in "AB"],
    }
    _, relaxation = relax(tables, plain=True)
    model, values = relaxation.model, relaxation.solve(math.inf).values
    assert split_on_x(model, values, 1e-6) is None
    assert split_on_selectors(model, values).column in model.selectors[0].column
    monitor = search(tables, plain=True)
    assert [node.outcome for node in monitor.log.nodes] == ["branched", "infeasible", "infeasible"]
    assert monitor.closed and not monitor.log.candidates


@BOTH
@pytest.mark.parametrize("source", ["local_branching", "rins"])
def test_each_heuristic_improves_a_plan(source, plain):
    monitor, relaxation = relax(shuttles(), plain=plain)
    wasteful = Assignment((1, 1, 1), ((0, 1, 2, 3, 4, 5), (1,), (4,)))
    before = monitor.offer(on_model_units(relaxation.model, wasteful)[0], "test").cost
    heuristics = Heuristics(monitor, relaxation, Parameters(), seed=0)
    if source == "rins":
        heuristics.rins(relaxation.solve(math.inf).values)
    else:
        heuristics.local_branching()
    assert monitor.objective < before
    assert any(c.source == source and c.cost == monitor.objective for c in monitor.log.candidates)


def test_local_branching_keeps_to_its_radius_and_its_results_are_certified():
    monitor, relaxation = relax(trap(), plain=True)
    monitor.offer(Assignment(BLOCKED.types, ((0, 2), (4,), (1, 2), (3,))), "test")
    Heuristics(monitor, relaxation, Parameters(local_branching_radius=2), seed=0).local_branching()
    assert monitor.objective == 4000
    Heuristics(monitor, relaxation, Parameters(), seed=0).local_branching()
    assert monitor.objective == TRAP_OPTIMUM
    assert any(c.conflict and c.source == "local_branching" for c in monitor.log.candidates)


def test_published_heuristics_keep_to_their_schedule(monkeypatch):
    calls = []
    monkeypatch.setattr(Heuristics, "improve", lambda self, _: calls.append(len(self._monitor.log.nodes)))
    nodes = search(shuttles(), plain=True, heuristic_interval=3, heuristic_depth=3, node_limit=80).log.nodes
    fractional = [k for k, n in enumerate(nodes) if (n.phase, n.outcome) == ("best_bound", "branched")]
    assert calls == [k for k in fractional[2::3] if nodes[k].depth <= 3]
    assert 0 < len(calls) < len(fractional[2::3])


def test_like_units_are_renamed_before_a_candidate_is_given_up():
    tables = trap() | {"trip_types": []}
    monitor, _ = relax(tables)
    plan = blockages.offer_or_rename(monitor, Assignment((0, 0), ((0, 2, 4), (1, 2, 3))), "tree", 1)
    assert isinstance(plan, Plan) and plan.cost == 2000
    assert [(c.source, bool(c.conflict)) for c in monitor.log.candidates] == [
        ("tree", True),
        ("renaming", False),
    ]


def test_one_split_leaves_every_naming_of_a_blockage_behind():
    monitor = search(trap(spare=8), heuristic_seconds=0)
    assert monitor.objective == TRAP_OPTIMUM and monitor.log.nodes[0].outcome == "blocked"
    assert sum(c.cost == 2000 for c in monitor.log.candidates) <= 2


def test_a_blockage_that_is_not_proven_for_all_namings_is_left_to_the_named_units(monkeypatch):
    list_one = partial(layouts.list_layouts, limits=layouts.LayoutLimits(sequences=1))
    monkeypatch.setattr("tusou.circulation.sequences.list_layouts", list_one)
    monitor = search(trap(), heuristic_seconds=0)
    assert (monitor.objective, monitor.closed) == (TRAP_OPTIMUM, True)
    assert "blocked" not in {node.outcome for node in monitor.log.nodes}


def test_the_dive_gives_a_first_plan_at_the_root():
    for seed in range(100):
        monitor = search(oracle.random_instance(seed), node_limit=1)
        if monitor.log.nodes[0].outcome == "branched" and monitor.plan:
            break
    assert monitor.plan and monitor.log.candidates[0].source == "dive"
