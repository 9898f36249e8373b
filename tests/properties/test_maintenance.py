"""Slots, limits, listed units and rotations, among the older rules: the product against the oracle."""

from collections import Counter
from functools import cache
from random import Random

import pytest

import tusou
from tests import oracle
from tests.expected_warnings import expecting, random_instance_warnings
from tests.oracle import Railway
from tests.oracle.slips import schedules_to_judge
from tests.properties.bridge import instance_of, network_of
from tests.properties.test_auto import solve_and_check
from tests.properties.test_bounds import AS_IF_LARGE
from tests.properties.test_prices import certify_and_check
from tusou.auto.infeasibility.lost_past import faults_of_the_past
from tusou.auto.model.path_rows import UnitPaths
from tusou.auto.model.scope import whole_day
from tusou.auto.tuning import ModelTuning
from tusou.milp import Highs
from tusou.network.formations import list_formations
from tusou.search.monitor import Plan, certify

pytestmark = [
    random_instance_warnings,
    expecting(
        "so the row is dropped", "is not a depot, so no plan", "cannot be used", "no unit can reach it"
    ),
]

DAYS = {"open": oracle.maintenance_instance, "rotation": oracle.rotation_instance}


@cache
def day(kind, seed):
    """The tables, and their optimum or None. Shared between tests, so none may change them."""
    tables = DAYS[kind](seed)
    best = oracle.optimum_of(tables)
    return tables, best and best.cost


def has_needless_visit(railway, schedule):
    cost = oracle.cost(railway, schedule)
    for visit in (row for row in schedule if row["position"] is None):
        others = [row for row in schedule if row is not visit]
        if oracle.verdict(railway, others) == "certified" and oracle.cost(railway, others) <= cost + 1e-6:
            return True
    return False


@pytest.mark.parametrize("kind", DAYS)
def test_optimum(kind):
    for seed in oracle.seeds(10):
        tables, best = day(kind, seed)
        solve_and_check(tables, best, (kind, seed), tuning=AS_IF_LARGE if seed % 4 == 3 else None)


@pytest.mark.parametrize("kind", DAYS)
def test_unit_paths_alone_give_the_optimum(kind):
    """In a solve, the heuristics and the other bounds would hide most of this model's faults."""
    solved = 0
    for seed in oracle.seeds(16):
        tables, best = day(kind, seed)
        network = network_of(tables)
        formations = list_formations(network)
        if faults_of_the_past(network) or not formations.cover(network):
            assert best is None, seed
            continue
        paths = UnitPaths(network, whole_day(network, formations, ModelTuning()))
        answer = Highs(paths.program).solve()
        assert answer.infeasible == (best is None), seed
        if best is not None:
            plan = certify(network, paths.read(answer.values))
            assert isinstance(plan, Plan), seed
            assert [answer.objective, plan.cost] == pytest.approx([best, best]), seed
            solved += 1
    assert solved


@pytest.mark.parametrize("kind", DAYS)
def test_a_loose_gap_gives_a_true_bound_and_no_needless_visit(kind):
    visits = 0
    for seed in oracle.seeds(10):
        tables, best = day(kind, seed)
        if best is None:
            continue
        railway = Railway(tables)
        result = tusou.solve(instance_of(tables), gap=0.3, tidy=seed % 2 == 0)
        schedule = result.schedule.to_dicts()
        assert result.bound <= best + 1e-4, seed
        assert oracle.verdict(railway, schedule) == "certified", seed
        assert oracle.cost(railway, schedule) == pytest.approx(result.objective), seed
        assert not has_needless_visit(railway, schedule), seed
        visits += result.schedule["position"].null_count()
    assert visits


def test_verdicts_costs_witnesses_and_repairs():
    met = Counter()
    for kind in DAYS:
        for seed in oracle.seeds(4):
            tables, _ = day(kind, seed)
            met.update(certify_and_check(tables, schedules_to_judge(tables, Random(seed)), (kind, seed)))
    needed = "certified", "slot", "unlisted", "next unit", "handover", "witness", "repair of invalid"
    assert all(met[feature] for feature in needed), met


def test_reference_optima(shared):
    """Every third, as all would take half a minute."""
    for row in oracle.read_rows(shared / "planning/maintenance/small/expected.csv")[1::3]:
        folder = shared / "planning/maintenance/small" / row["instance"]
        solve_and_check(
            oracle.read_folder(folder), float(row["optimum"]) if row["optimum"] else None, row, folder
        )


@pytest.mark.parametrize("name", ["caltrain-day", "caltrain-week", "septa-day"])
def test_reference_rotations_certify(shared, name):
    folder = shared / "planning/maintenance/real"
    [upper] = [row["upper"] for row in oracle.read_rows(folder / "expected.csv") if row["instance"] == name]
    verdicts = tusou.certify(folder / name, folder / f"schedules/{name}.csv").verdicts
    assert verdicts["verdict", "cost"].row(0) == ("certified", pytest.approx(float(upper)))
