"""A planner's loop: solve, amend the workbook, check it, repair it, solve again from there, and compare."""

import json

import polars as pl
from openpyxl import load_workbook

import tusou
from tests.runs.junction import frame, junction


def test_an_edited_workbook_is_blocked_repaired_and_solved_from(tusou_in_process, tmp_path):
    trips = junction().trips.filter(pl.col("trip_id") != "t6").with_columns(pl.col("demand").replace(150, 90))
    fleet = frame("type_id fleet_size capacity", [("U", 2, 100)])
    plan, checked, again = (tmp_path / name for name in ("plan", "checked", "again"))
    first = tusou.solve({"trips": trips, "unit_types": fleet}, gap=0, workers=1)
    first.save(plan)

    # The units get the planner's own names, and the front one is to leave East first, through the other.
    book = load_workbook(plan / "plan.xlsx")
    for unit, _, trip, *_ in book["schedule"].iter_rows(min_row=2):
        unit.value = {"t4": "U-1", "t5": "U-2"}.get(trip.value, unit.value).replace("U-", "00")
    book.save(plan / "plan.xlsx")

    arguments = ["certify", plan / "instance", plan, "--repair", "--out", checked, "--json"]
    verdict = tusou_in_process(*arguments)
    assert "plan.xlsx: was edited" in verdict.stderr
    assert (verdict.returncode, json.loads(verdict.stdout)["verdict"]) == (1, "blocked")

    run = tusou_in_process("solve", plan / "instance", "--start", checked, "--out", again, "--json")
    summary = json.loads(run.stdout)
    assert summary["start"] == {"verdict": "certified", "cost": first.objective, "reasons": []}
    assert (run.returncode, summary["status"], summary["objective"]) == (0, "optimal", first.objective)
    duties = (
        pl.read_parquet(again / "schedule.parquet").group_by("unit_id").agg(pl.col("trip_id").str.join(" "))
    )
    assert dict(duties.iter_rows()) == {"001": "t1 t3 t5", "002": "t2 t3 t4"}
    assert tusou.compare(first, again).trips.is_empty()
