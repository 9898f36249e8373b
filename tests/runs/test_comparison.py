import json
import shutil

import polars as pl
import pytest
from typer.testing import CliRunner

import tusou
from tests.plans import yard
from tests.runs.junction import BEST, BLOCKED, DEARER, frame, hostile, junction, solved
from tusou.calendars import ONE_DAY
from tusou.cli.app import app
from tusou.comparing.instance_changes import compare_instances


def run(*arguments):
    return CliRunner().invoke(app, ["compare", *map(str, arguments)], catch_exceptions=False)


def schedule(duties):
    legs = [(kind, kind, trip) for kind, duty in zip("AB", duties, strict=True) for trip in duty.split()]
    return frame("unit_id type_id trip_id", legs)


def test_costs_and_trips_that_differ():
    summary = tusou.compare(solved([DEARER]), solved([BEST])).summary()
    assert summary["cost"] == {"a": 2066.5, "b": 2065.5, "change": -1}
    assert {part: row["change"] for part, row in summary["cost_by_part"].items() if row["change"]} == {
        "distance": -1
    }
    assert summary["units_by_type"] == {kind: {"a": 1, "b": 1, "change": 0} for kind in "AB"}
    assert (summary["empty_runs"]["b"], summary["operations"]["b"], summary["instance_changes"]) == (1, 2, [])
    shown = ("trip_id", "differs", "formation_a", "formation_b", "next_a", "next_b")
    assert [tuple(trip[name] for name in shown) for trip in summary["trips"]] == [
        ("t4", "next working", ["B"], ["B"], ["t6"], ["ends"]),
        ("t5", "next working", ["A"], ["A"], ["ends"], ["t6"]),
        ("t6", "formation", ["B"], ["A"], ["ends"], ["ends"]),
    ]


@pytest.mark.parametrize(
    ("bound", "is_within", "words"),
    [(2065.0, True, "lies within the gaps: B may have"), (2066.0, False, "is proven: no plan for B")],
)
def test_a_difference_is_set_against_the_gaps(tmp_path, bound, is_within, words):
    solved([BEST]).save(tmp_path / "a")
    solved([DEARER], bound=bound).save(tmp_path / "b")
    summary = tusou.compare(tmp_path / "a", tmp_path / "b").summary()
    assert summary["within_gaps"] is is_within
    gaps = summary["a"]["gap"], summary["b"]["gap"]
    assert gaps == pytest.approx((0.5 / 2065.5, (2066.5 - bound) / 2066.5))
    shown = run(tmp_path / "a", tmp_path / "b").stdout
    assert words in shown and "feasible, gap 0.024% (bound 2,065.00)" in shown


def test_a_schedule_has_no_gap_to_lie_within():
    summary = tusou.compare(solved([BEST]), schedule(DEARER)).summary()
    assert (summary["b"]["gap"], summary["within_gaps"]) == (None, None)


def test_the_text_leads_with_the_input_and_calls_trips_by_their_numbers(tmp_path):
    result = yard.solved()
    result.save(tmp_path / "a")
    busier = result.instance.vary(trips=lambda trips: trips.with_columns(pl.col("demand").replace(150, 160)))
    visit = pl.when(unit_id="U-1", trip_id="d").then(pl.lit("Yard")).otherwise("from_depot")
    tusou.certify(busier, yard.SCHEDULE.with_columns(from_depot=visit)).save(tmp_path / "b")
    shown = run(tmp_path / "a", tmp_path / "b").stdout
    assert shown.index("What changed in the input: trips: 1 row changed.") < shown.index("B costs")
    rows = [line.split() for line in shown.splitlines()]
    assert ["trips", "1B04", "demand", "150", "160"] in rows
    assert ["1B04", "01:20", "East", "Hub", "U", "U", "1A03", "1A03", "via", "depot", "Yard"] in rows


def test_names_make_no_difference_and_a_depot_visit_does():
    result = yard.solved()
    renamed = yard.SCHEDULE.with_columns(pl.col("unit_id").replace({"U-1": "Z", "U-2": "Y"}))
    assert tusou.compare(result, renamed).trips.is_empty()
    visit = pl.when(unit_id="U-1", trip_id="d").then(pl.lit("Yard")).otherwise("from_depot")
    found = tusou.compare(result, yard.SCHEDULE.with_columns(from_depot=visit))
    assert found.trips["trip_id", "next_a", "next_b"].rows() == [("c", ["d"], ["d via depot Yard"])]
    assert found.summary()["empty_distance"] == {"a": 12, "b": 18, "change": 6}


def test_instances_differ_by_row_and_by_cell():
    a = junction()
    trips = a.trips.reverse().filter(pl.col("trip_id") != "t6").with_columns(pl.col("demand").replace(80, 85))
    settings = frame("name value", [("max_turnround", 90)])
    b = tusou.load_instance({"trips": trips, "unit_types": a.unit_types, "settings": settings})
    assert compare_instances(a, b, ONE_DAY).drop("a_shown", "b_shown").rows() == [
        ("trips", "t6", "only in A", None, None, None, "t6"),
        ("trips", "t1", "changed", "demand", "80", "85", "t1"),
        ("empty_runs", "Hub, West", "only in A", None, None, None, "Hub, West"),
        ("settings", "max_turnround", "changed", "value", None, "90", "max_turnround"),
    ]


def test_the_command_prints_text_and_json_and_saves_a_page(runs, tmp_path):
    schedule(DEARER).write_csv(tmp_path / "dearer.csv")
    shown = run(runs / "plan", tmp_path / "dearer.csv", "--out", tmp_path / "page.html")
    headline = "B costs 1.00 (0.048%) more than A, with as many units. 3 trips differ."
    assert (
        shown.exit_code == 0
        and headline in shown.stdout
        and headline in (tmp_path / "page.html").read_text("utf-8")
    )
    assert ["t6", "24:10", "West", "Hub", "A", "B", "ends", "ends"] in map(
        str.split, shown.stdout.splitlines()
    )
    printed = json.loads(
        run(runs / "plan", tmp_path / "dearer.csv", "--json", "--out", tmp_path / "both").stdout
    )
    assert printed == json.loads((tmp_path / "both/compare.json").read_text())
    assert (printed["a"]["status"], printed["b"]["status"]) == ("feasible", "certified")


def test_a_run_without_a_plan_is_compared_by_its_instance_and_exits_1(runs):
    shown = run(runs / "plan", runs / "none")
    assert shown.exit_code == 1
    assert all(
        words in shown.stdout for words in ("Only A has a plan", "One more A would do.", "are the same")
    )


def test_an_edited_plan_is_compared_as_edited(runs, tmp_path):
    folder = shutil.copytree(runs / "plan", tmp_path / "edited")
    schedule(BLOCKED).write_csv(folder / "schedule.csv")
    with pytest.warns(UserWarning, match="was edited"):
        found = tusou.compare(runs / "plan", folder)
    assert (found.summary()["b"]["status"], found.summary()["cost"]["b"], found.both_certified) == (
        "blocked",
        None,
        False,
    )


def test_a_certification_stands_for_its_witness_or_else_its_verdict(tmp_path):
    tusou.certify(junction(), schedule(BLOCKED)).save(tmp_path)
    sides = tusou.compare(tusou.certify(junction(), schedule(DEARER)), tmp_path).summary()
    assert (sides["a"]["status"], sides["cost"]["a"], sides["b"]["status"]) == (
        "certified",
        2066.5,
        "blocked",
    )
    assert sides["b"]["reasons"][0].startswith("At East")


def test_two_schedules_need_an_instance_and_a_batch_is_no_plan(runs):
    with pytest.raises(tusou.InputError, match="name the instance"):
        tusou.compare(schedule(BEST), schedule(DEARER))
    assert len(tusou.compare(schedule(BEST), schedule(DEARER), instance=junction()).trips) == 3
    with pytest.raises(tusou.InputError, match="holds 2 schedules"):
        tusou.compare(runs / "plan", runs / "checked")


def test_ids_stay_text_on_the_page(tmp_path):
    found = tusou.compare(solved([DEARER], name=hostile), solved([BEST], name=hostile))
    found.save(tmp_path / "page.html")
    for html in ((tmp_path / "page.html").read_text("utf-8"), found._repr_html_()):
        assert "&lt;img src=x" in html and "<img" not in html
