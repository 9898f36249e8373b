"""The unit-indexed model: its rows, its size and its export."""

import itertools
from collections import Counter
from dataclasses import replace

import pytest

from tests import oracle
from tests.paper.yards import (
    TRAP_OPTIMUM,
    on_model_units,
    quiet_network,
    read_model,
    search,
    shuttles,
    trap,
    trip,
)
from tests.properties.bridge import assignment_of
from tusou.errors import InputError
from tusou.milp import Highs
from tusou.network.formations import list_formations
from tusou.paper.model.full_model import add_full_model
from tusou.paper.model.model_size import count_model
from tusou.paper.model.named_blocks import BlockBuilder
from tusou.paper.mps_export import export_model

BOTH = pytest.mark.parametrize("plain", [True, False], ids=["plain", "strengthened"])


def full_model(network, plain):
    builder = BlockBuilder(named=True)
    model = add_full_model(builder, network, plain=plain, size_limit=10**7).model
    return builder, model


def schedules(generate, orderable, count):
    found = 0
    for seed in itertools.count(oracle.seeds(1)[0]):
        tables, schedule = generate(seed, longest=3)
        if (oracle.find_positions(oracle.Railway(tables), schedule) is not None) == orderable:
            yield seed, tables, schedule
            if (found := found + 1) == count:
                return


@BOTH
@pytest.mark.parametrize("orderable", [True, False])
@pytest.mark.parametrize("generate", [oracle.random_schedule, oracle.imported_schedule])
def test_the_model_admits_exactly_the_movements_that_a_platform_does(generate, orderable, plain):
    for seed, tables, schedule in schedules(generate, orderable, len(oracle.seeds(3))):
        used = Counter({row["unit_id"]: row["type_id"] for row in schedule}.values())
        for row in tables["unit_types"]:
            row["fleet_size"] = used[row["type_id"]] + 1
        network = quiet_network(tables)
        builder, model = full_model(network, plain)
        program = builder.build()
        assignment, _ = on_model_units(model, assignment_of(network, schedule)[0])
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[model.x.column] = upper[model.x.column] = model.taken(assignment, model.x)
        answer = Highs(replace(program, lower=lower, upper=upper)).solve()
        assert answer.infeasible != orderable, seed
        if orderable:
            assert answer.objective == pytest.approx(oracle.cost(oracle.Railway(tables), schedule)), seed


@pytest.mark.parametrize(("first", "optimum"), [("a_in", TRAP_OPTIMUM), ("b_in", 2000)])
def test_priority_orders_equal_arrivals(first, optimum):
    tables = trap()
    for row in tables["trips"][:2]:
        row.update(arrival="08:00", priority=int(row["trip_id"] != first))
    assert search(tables, "full", plain=True).objective == optimum


@BOTH
@pytest.mark.parametrize("method", ["shallow", "full"])
def test_a_trip_without_demand_gets_a_unit(method, plain):
    tables = {"trips": [trip("t", "P", "Q", "7:00", "8:00", demand=0)], "unit_types": trap()["unit_types"]}
    assert search(tables, method, plain).objective == 1000


@BOTH
@pytest.mark.parametrize("method", ["always", "full"])
@pytest.mark.parametrize("change", [{"fleet_size": 0}, {"capacity": 1}])
def test_a_fleet_that_can_run_nothing_is_infeasible(method, plain, change):
    tables = trap()
    for row in tables["unit_types"]:
        row.update(change)
    monitor = search(tables, method, plain)
    assert monitor.closed and monitor.plan is None


@BOTH
@pytest.mark.parametrize("method", ["shallow", "full"])
def test_a_formation_that_is_a_hair_short_is_no_plan(method, plain):
    tables = {
        "trips": [trip("t", "P", "Q", "7:00", "8:00", demand=10**7 + 1)],
        "unit_types": [{"type_id": "A", "fleet_size": 2, "capacity": 10**7}],
    }
    monitor = search(tables, method, plain)
    assert (monitor.objective, monitor.closed) == (2000, True)


@BOTH
def test_the_count_before_building_matches_the_model(plain):
    for seed in range(6):
        builder, model = full_model(quiet_network(oracle.random_instance(seed)), plain)
        built = Counter()
        for block in builder.column_blocks + builder.row_blocks:
            built[block.name] += len(block.indices[0][1])
        formations = None if plain else list_formations(model.network)
        size = count_model(model.network, model.longest, formations, "ordering")
        ordering = sum(built[name] for name in ("couple", "decouple", "continue_lower", "continue_upper"))
        assert size[:3] == (built["x"], built["u"], ordering), seed
        if size.coefficients > 3000:
            assert size.coefficients == pytest.approx(builder.build().matrix.nnz, rel=0.2), seed


@BOTH
@pytest.mark.parametrize("method", ["shallow", "depth", "always", "full"])
def test_a_model_past_the_limit_is_refused(method, plain):
    with pytest.raises(InputError, match=r"\d+ unit-indexed arcs.*limit is 50\b.*--method auto"):
        search(trap(), method, plain, size_limit=50)


def test_a_vast_fleet_is_refused_as_published_and_trimmed_otherwise():
    tables = trap(spare=10**5)
    with pytest.raises(InputError, match="too large"):
        search(tables, plain=True)
    assert search(tables, heuristic_seconds=0).objective == TRAP_OPTIMUM


def test_a_national_day_is_refused(shared, tusou_in_process):
    with pytest.raises(InputError, match=r"(?s)2,816,833,572.*auto"):
        tusou_in_process("solve", shared / "instances" / "ter-single", "--method", "shallow", "--plain")


@BOTH
@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_an_exported_model_has_the_optimum_and_readable_names(tmp_path, suffix, plain):
    path = tmp_path / f"trap.{suffix}"
    written = export_model(quiet_network(trap()), path, plain=plain, size_limit=10**6)
    highs = read_model(path)
    assert highs.getObjectiveValue() == pytest.approx(TRAP_OPTIMUM)
    assert (highs.getNumCol(), highs.getNumRow(), highs.getNumNz()) == written
    assert {"x(A.2,a_in,joint)", "x(B.1,depot,b_in)", "theta(joint,B.2)"} <= set(highs.getLp().col_names_)
    assert "couple(joint,A.1,a_in,B.1,b_in)" in highs.getLp().row_names_


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_any_ids_give_distinct_names(tmp_path, suffix):
    tables = shuttles(6)
    for row, name in zip(tables["trips"], ["depot", "1 A", "1:A", "1+A", "é" * 300, "é" * 301], strict=True):
        row["trip_id"] = name
    path = tmp_path / f"odd.{suffix}"
    written = export_model(quiet_network(tables), path, plain=True, size_limit=10**6)
    highs = read_model(path)
    names = highs.getLp().col_names_
    assert len(set(names)) == written.columns and "x(A.1,depot#2,1_A#1)" in names
    assert max(map(len, names + highs.getLp().row_names_)) <= 255
    assert highs.getObjectiveValue() == pytest.approx(search(tables).objective)


def test_the_export_command(tmp_path, tusou_in_process):
    oracle.write_folder(trap(), tmp_path / "trap")
    assert tusou_in_process("export", tmp_path / "trap", "--out", tmp_path / "m.MPS").returncode == 0
    assert "demand(joint)" in (tmp_path / "m.MPS").read_text()
    mine = tmp_path / "mine.lp"
    mine.write_text("notes")
    for out, cause in [(mine, "not written by TUSOU"), (tmp_path / "m.txt", ".mps or .lp")]:
        with pytest.raises(InputError, match=cause):
            tusou_in_process("export", tmp_path / "trap", "--out", out)
    assert mine.read_text() == "notes"
