"""The Python samples in the manuals of releases 0.1 and 0.2. All their data is made up."""

from pathlib import Path

import polars as pl
import pytest

import tusou
from tests.releases.typing_in import run
from tusou.feeds import import_feed


def dividing_train():
    trips = pl.DataFrame(
        {
            "trip_id": ["in", "on", "back"],
            "origin": ["B", "A", "A"],
            "destination": ["A", "C", "B"],
            "departure": ["9:40", "10:20", "10:30"],
            "arrival": ["10:00", "10:50", "10:50"],
            "direction": [1, 1, -1],
            "demand": [200, 100, 100],
        }
    )
    fleet = pl.DataFrame({"type_id": ["U"], "fleet_size": [2], "capacity": [100]})
    return tusou.load_instance({"trips": trips, "unit_types": fleet})


def test_python():
    instance = dividing_train()
    result = tusou.solve(instance, gap=0, time_limit=60)
    assert (result.status, result.objective, result.bound) == ("optimal", 2000, 2000)
    result.save("plan")
    assert tusou.connect("plan").sql("SELECT status, units FROM runs").pl().rows() == [("optimal", 2)]
    assert tusou.connect(result).sql("SELECT kind, note FROM diagrams").pl().height

    position = pl.col("formation_size") + 1 - pl.col("position")
    reversed_order = result.schedule.with_columns(position=position)
    assert tusou.certify(instance, reversed_order).verdicts["verdict"].item() == "misordered"

    slower = instance.vary(min_turnround=25, unit_types=lambda types: types.with_columns(fleet_size=3))
    comparison = tusou.compare(result, tusou.solve(slower, start=result))
    assert comparison.both_certified
    assert comparison.summary()["cost"] == {"a": 2000, "b": 3000, "change": 1000}
    assert comparison.figures.height and comparison.trips.height and comparison.instance_changes.height
    comparison.save("changes.html")
    tusou.save_instance(instance, "day.xlsx", "xlsx")
    assert tusou.load_instance("day.xlsx").trips.equals(instance.trips)


def test_a_fault_says_where_it_lies():
    with pytest.raises(tusou.InputError) as refusal:
        dividing_train().vary(trips=lambda trips: trips.with_columns(direction=7))
    fault = refusal.value.faults[0]
    assert (fault.file, fault.row, fault.column, fault.value) == ("trips", 1, "direction", "7")
    assert fault.cause


def test_certifying():
    checked = tusou.certify("line", "plans.csv", repair=True)
    assert checked.counts["blocked"] == 2
    assert checked.verdicts.select("schedule_id", "verdict", "cost", "repaired").rows() == [
        ("alike", "blocked", 2000, True),
        ("unlike", "blocked", 2000, False),
    ]
    assert checked.repaired.height == 6
    checked.save("checked")
    assert Path("checked/repaired.parquet").is_file()


def test_importing():
    report = import_feed("coast", "2026-03-03", "day", routes=["Coast"], empty_runs=30)
    assert report["trips"] == 3
    assert report["warnings"]


def test_paper_report_and_sql():
    run("tusou demo --out demo")
    result = tusou.solve("demo/instance", method="depth", parameters=tusou.Parameters(alpha=0.02))
    assert result.objective == 3565
    assert 0 < result.table("nodes").height <= result.nodes
    assert "<svg" in result._repr_html_()
    result.save("tree")
    with tusou.connect("demo", "tree") as runs:
        assert runs.sql("SELECT * FROM cheapest_rejected").pl().height == 2
        assert runs.sql("SELECT * FROM schedule WHERE unit_id = ?", params=["Long-1"]).pl().height


def test_rules():
    trips = pl.DataFrame(
        [
            ("out", "A", "B", "6:00", "6:40", 1, 200),
            ("in", "B", "A", "7:00", "7:40", -1, 200),
            ("on", "A", "C", "7:46", "8:10", -1, 100),
            ("back", "C", "A", "8:30", "8:55", 1, 100),
        ],
        schema=["trip_id", "origin", "destination", "departure", "arrival", "direction", "demand"],
        orient="row",
    )
    runs = {"origin": ["Yard", "A"], "destination": ["A", "Yard"], "duration": [10, 10]}
    tables = {
        "trips": trips,
        "unit_types": pl.DataFrame({"type_id": ["U"], "fleet_size": [3], "capacity": [100], "cars": [4]}),
        "depots": pl.DataFrame({"station_id": ["Yard"], "max_cars": [8]}),
        "empty_runs": pl.DataFrame(runs),
        "connections": pl.DataFrame({"from_trip": ["in"], "to_trip": ["on"], "rule": ["require"]}),
    }
    day = tusou.load_instance(tables).vary(decoupling_time=4)
    schedule = tusou.solve(day).schedule["unit_id", "trip_id", "from_depot", "to_depot"]
    assert set(schedule["from_depot"].drop_nulls()) == {"Yard"}
    small_yard = day.vary(depots=lambda depots: depots.with_columns(max_cars=6))
    assert "Yard" in "\n".join(tusou.solve(small_yard).reasons)
