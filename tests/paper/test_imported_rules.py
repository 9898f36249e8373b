"""Through trains, and empty runs' distances and sides: every method and the export against the oracle."""

import math
from collections import Counter
from copy import deepcopy

import highspy
import pytest

import tusou
from tests import oracle
from tests.paper.test_exactness import cases, check
from tests.paper.yards import quiet_network, read_model, search, trap, trip
from tusou.paper.mps_export import export_model

METHODS = ["shallow", "depth", "always", "full"]
BOTH = pytest.mark.parametrize("plain", [True, False], ids=["plain", "strengthened"])


def exported_optimum(network, plain, path):
    """What HiGHS makes of the file alone; infinite if it has no solution."""
    export_model(network, path, plain=plain, size_limit=10**7)
    highs = read_model(path)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def every_optimum(tables, plain, folder):
    network = quiet_network(tables)
    monitors = [search(network, method, plain) for method in METHODS]
    assert all(monitor.closed for monitor in monitors)
    exported = [exported_optimum(network, plain, folder / name) for name in ("day.mps", "day.lp")]
    return {round(cost, 6) for cost in [*(monitor.objective for monitor in monitors), *exported]}


def require(first, second):
    return {"from_trip": first, "to_trip": second, "rule": "require"}


def test_every_method_and_the_export_agree_with_the_oracle(tmp_path):
    met = Counter()
    for seed, tables, best in cases(oracle.imported_instance, 5):
        network, optimum = quiet_network(tables), best.cost if best else math.inf
        met["feasible" if best else "infeasible"] += 1
        for method in METHODS:
            strengthened = search(network, method, heuristic_seconds=20 * (seed % 2))
            check(strengthened, optimum, (seed, method))
            assert strengthened.closed, (seed, method)
            published = search(network, method, plain=True, node_limit=40)
            check(published, optimum, (seed, method, "plain"))
            met[method] += published.closed
        exported = exported_optimum(network, seed % 2 == 0, tmp_path / "day.mps")
        assert exported == pytest.approx(optimum), seed
    assert all(met[feature] for feature in ("feasible", "infeasible", *METHODS)), met


@pytest.mark.parametrize(
    ("name", "method"), [("08", "shallow"), ("12", "full"), ("17", "depth"), ("28", "always")]
)
def test_reference_optima(shared, name, method, tmp_path):
    """The others have depots, coupling times or classes of seats."""
    folder = shared / "operations" / "small"
    expected = {row["instance"]: row["optimum"] for row in oracle.read_rows(folder / "expected.csv")}
    optimum, tables = float(expected[name]), oracle.read_folder(folder / name)
    result = tusou.solve(folder / name, method=method, gap=0)
    assert (result.objective, result.bound) == pytest.approx((optimum, optimum))
    assert oracle.verdict(oracle.Railway(tables), result.schedule.to_dicts()) == "certified"
    assert exported_optimum(quiet_network(tables), False, tmp_path / "day.mps") == pytest.approx(optimum)


def through_train():
    """A is cheaper to run, and would take the long trip `on` if the train did not keep its unit."""
    return {
        "trips": [
            trip("branch", "V", "X", "7:00", "7:30"),
            trip("in", "W", "X", "7:00", "8:00"),
            trip("on", "X", "Y", "8:00", "9:00", distance=100),
        ],
        "unit_types": [
            {"type_id": "A", "fleet_size": 1, "capacity": 100},
            {"type_id": "B", "fleet_size": 1, "capacity": 100, "distance_factor": 3},
        ],
        "trip_types": [{"trip_id": "branch", "type_id": "A"}, {"trip_id": "in", "type_id": "B"}],
        "connections": [require("in", "on")],
    }


@BOTH
def test_a_through_train_that_does_not_stop_keeps_its_unit(plain, tmp_path):
    assert every_optimum(through_train(), plain, tmp_path) == {2030}
    assert "required(in,on)" in (tmp_path / "day.mps").read_text()


@BOTH
@pytest.mark.parametrize("pair", [("on", "in"), ("branch", "on")], ids=["backwards", "two families"])
def test_a_required_connection_that_no_plan_can_make_is_infeasible(pair, plain, tmp_path):
    tables = through_train()
    tables["connections"].append(require(*pair))
    assert every_optimum(tables, plain, tmp_path) == {math.inf}


@BOTH
def test_the_sides_of_an_empty_run_can_clear_a_blockage(plain, tmp_path):
    """The joint train now starts from a siding. It is turned round on the way there, or it is not."""
    tables = trap(spare=0)
    tables["trips"][2]["origin"] = "Siding"
    tables["trips"].insert(2, trip("stock", "X", "T", "08:15", "08:16", demand=200))
    run = {"origin": "T", "destination": "Siding", "duration": 1, "distance": 10, "direction": 1}
    tables["empty_runs"] = [run]
    tables["connections"] = [require("stock", "joint")]
    turned = deepcopy(tables)
    turned["empty_runs"][0]["reverses"] = True
    assert every_optimum(tables, plain, tmp_path) == {math.inf}
    assert every_optimum(turned, plain, tmp_path) == {2000 + 2 * (50 + 0.1 * 10)}
