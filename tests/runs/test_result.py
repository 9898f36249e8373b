import json
import shutil
from contextlib import suppress
from dataclasses import replace

import polars as pl
import pytest
from openpyxl import load_workbook

import tusou
from tests.plans import yard
from tests.runs.junction import BEST, BLOCKED, hostile, junction, solved
from tusou import clock
from tusou.calendars import ONE_DAY
from tusou.errors import InputError
from tusou.instance import Settings, load_instance
from tusou.runs.certification import certify
from tusou.runs.result import Result, check_result_folder
from tusou.runs.run_row import run_row
from tusou.runs.summaries import describe_run
from tusou.search.outcome import StartReport, relative_gap
from tusou.tables import read_parquet, read_schedule


def test_the_summary_is_saved_as_it_is_returned(runs):
    summary = {
        "status": "feasible",
        "stop_reason": "time_limit",
        "objective": 2065.5,
        "bound": 2065.0,
        "gap": 0.5 / 2065.5,
        "units": 2,
        "operations": 2,
        "method": "shallow",
        "seconds": 1.5,
        "nodes": 3,
        "candidates_seen": 3,
        "candidates_rejected": 1,
        "recovered_rows": 4,
        "aci_cuts": 3,
        "reasons": [],
        "warnings": [],
        "start": None,
        "costs": {"units": 2000, "distance": 15.5, "empty_runs": 50, "platform_changes": 0, "seats_short": 0}
        | {"operations": 0, "buffers": 0, "changes": 0},
        "broken_links": None,
        "changes": [],
        "reassignments": [],
        "turn_rounds": 4,
        "turn_rounds_checked": 0,
        "seats_short": [],
        "places": [
            {"place": "Hub", "type_id": "A", "starting": 0, "ending": 1},
            {"place": "Hub", "type_id": "B", "starting": 0, "ending": 1},
            {"place": "West", "type_id": "A", "starting": 1, "ending": 0},
            {"place": "West", "type_id": "B", "starting": 1, "ending": 0},
        ],
        "assumed_moves": [
            {"kind": "empty run", "unit_id": "A-1", "station": "Hub", "time": "11:40"}
            | {"from_trip": "t5", "to_trip": "t6", "from_place": "Hub", "to_place": "West"}
        ],
    }
    assert solved().summary() == json.loads((runs / "plan/summary.json").read_text()) == summary


def test_the_schedule_has_positions_stations_and_times(runs):
    assert (runs / "plan/schedule.csv").read_text().splitlines() == [
        "unit_id,type_id,trip_id,position,formation_size,origin,destination,departure,arrival,from_depot,to_depot",
        "A-1,A,t1,1,1,West,Hub,08:00,08:30,,",
        "A-1,A,t3,1,2,Hub,East,09:00,09:40,,",
        "A-1,A,t5,1,1,East,Hub,11:00,11:40,,",
        "A-1,A,t6,1,1,West,Hub,24:10,24:40:30,,",
        "B-1,B,t2,1,1,West,Hub,08:20,08:50,,",
        "B-1,B,t3,2,2,Hub,East,09:00,09:40,,",
        "B-1,B,t4,1,1,East,Hub,10:00,10:40,,",
    ]
    assert pl.read_parquet(runs / "plan/schedule.parquet").equals(solved().schedule)


def test_the_search_is_recorded(runs):
    def rows(name, *columns):
        return read_parquet(runs / f"plan/{name}.parquet", name).select(columns).rows()

    assert rows("runs", "kind", "unit_cost", "distance_cost", "empty_run_cost") == [("solve", 2000, 15.5, 50)]
    assert rows("candidates", "schedule_id", "source", "node", "cost", "verdict", "station", "trip_id") == [
        ("candidate-1", "tree", 0, 2065.0, "blocked", "East", "t3"),
        ("candidate-2", "tree", 1, 2066.5, "certified", None, None),
        ("candidate-3", "tree", 2, 2065.5, "certified", None, None),
    ]
    assert rows("candidates", "reason")[0][0].startswith("At East, 10:00: A-1 must leave first")
    assert rows("conflicts", "schedule_id", "step", "event", "unit_a") == [
        ("candidate-1", 1, "coupling", "A-1"),
        ("candidate-1", 2, "decoupling", "B-1"),
    ]
    assert rows("events", "event", "station", "unit_a", "position_a") == [
        ("coupling", "Hub", "A-1", 1),
        ("decoupling", "East", "A-1", 1),
    ]
    assert rows("bounds", "objective", "bound") == [(None, 2065), (2066.5, 2065), (2065.5, 2065)]
    assert rows("cuts", "node", "kind", "trip_id", "row_count") == [
        (0, "recovered", "t3", 4),
        (None, "aci", None, 3),
    ]
    assert rows("nodes", "node", "template", "bound")[2] == (2, "shallow", 2065)
    assert rows("phases", "phase", "seconds") == [("search", 0.75)]
    assert {("seed", "7"), ("time_limit", None), ("radius", "24")} <= set(rows("parameters", "name", "value"))


def test_stored_plans_and_candidates_certify_as_recorded(runs):
    files = [runs / "plan" / name for name in ("schedule.csv", "schedule.parquet", "assignments.parquet")]
    assert certify(runs / "plan/instance", files).verdicts.select("verdict", "cost").rows() == [
        ("certified", 2065.5),
        ("certified", 2065.5),
        ("blocked", 2065.0),
        ("certified", 2066.5),
        ("certified", 2065.5),
    ]


@pytest.mark.parametrize(
    ("status", "candidates", "bound"), [("infeasible", (), None), ("unknown", [BLOCKED], 9.0)]
)
def test_a_result_without_a_plan_replaces_an_earlier_plan(tmp_path, status, candidates, bound):
    solved().save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    result = solved(candidates, status=status, bound=bound, reasons=("Too few.",))
    with pytest.warns(UserWarning, match="the earlier run that had one is kept in .*previous"):
        result.save(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], summary["bound"], summary["reasons"]) == (status, bound, ["Too few."])
    assert [summary[name] for name in ("objective", "gap", "units", "operations")] == [None] * 4
    assert result.schedule.is_empty() and result.events.is_empty() and result._repr_svg_() is None
    assert not [*tmp_path.glob("schedule.*"), *tmp_path.glob("*.svg"), *tmp_path.glob("*.xlsx")]
    assert status.capitalize() in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "notes.txt").read_text() == "mine"


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.mark.filterwarnings("ignore:this run has no plan")
def test_the_earlier_run_is_kept_whole_however_many_fail_after_it(runs, tmp_path):
    folder = shutil.copytree(runs / "plan", tmp_path / "out")
    for _ in range(2):
        solved((), status="unknown").save(folder)
        assert contents(folder / "previous") == contents(runs / "plan")


@pytest.mark.parametrize("name", ["schedule.csv", "plan.xlsx"])
@pytest.mark.parametrize("candidates", [(BEST,), ()], ids=["plan", "none"])
@pytest.mark.filterwarnings("ignore:this run has no plan")
def test_an_edited_plan_outlives_a_later_solve(runs, tmp_path, name, candidates):
    folder = shutil.copytree(runs / "plan", tmp_path / "out")
    (folder / name).write_bytes(b"my edits")
    with pytest.raises(InputError, match="has been changed since"):
        check_result_folder(folder)
    with suppress(InputError):
        solved(candidates).save(folder)
    assert b"my edits" in contents(folder).values()


def test_warnings_stay_with_the_run(tmp_path):
    outcome = solved()._outcome
    doubt = "trips: the column Passengers is ignored"
    result = Result(replace(outcome, instance=replace(outcome.instance, warnings=(doubt,))))
    result.save(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["warnings"] == [doubt]
    assert read_parquet(tmp_path / "runs.parquet", "runs")["warnings"].to_list() == [[doubt]]
    assert f"warning: {doubt}" in describe_run(result.summary(), ONE_DAY)
    assert (f"Warning: {doubt}",) in load_workbook(tmp_path / "plan.xlsx")["summary"].iter_rows(
        max_col=1, values_only=True
    )


def test_the_summary_in_words_has_costs_places_seats_and_coverage():
    assert list(describe_run(yard.solved().summary(), ONE_DAY))[1:] == [
        "cost 2,420.20, bound none, gap none",
        "units 2, couplings and decouplings 2",
        "cost by part: units 2,000.00, distance 12.00, empty runs 201.20, platform changes 7.00, "
        "seats short 200.00",
        "units starting: 2 at Yard",
        "units ending: 2 at East",
        "seats short 100: 50 on 1A01, 50 on 1B04",
        "2 of 3 turn-rounds were checked on a named platform, and 7 moves are only assumed.",
    ]


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (StartReport("certified", 2066.5, ()), ["the start is certified, at 2,066.50; this plan saves 1.00"]),
        (
            StartReport("invalid", None, ("t6 has no unit.",)),
            ["the start is invalid, so it only guided the search:", "  t6 has no unit."],
        ),
    ],
)
def test_a_start_is_reported_and_its_names_are_kept(start, words):
    result = Result(replace(solved()._outcome, start=start, unit_ids=("Gordon", "170 001")))
    assert list(describe_run(result.summary(), ONE_DAY))[-len(words) :] == words
    assert result.table("runs")["start_verdict", "start_cost"].row(0) == start[:2]
    assert result.schedule["unit_id"].unique(maintain_order=True).to_list() == ["Gordon", "170 001"]


def test_a_notebook_shows_status_cost_and_reasons_as_text():
    shown = solved(name=hostile)._repr_html_()
    assert "feasible: certified" in shown and "cost 2,065.50" in shown and "<svg" in shown
    assert "<img" not in shown
    failed = solved((), status="infeasible", bound=None, reasons=("One more <A> would do.",))
    assert "<li>One more &lt;A&gt; would do.</li>" in failed._repr_html_()
    assert "One more <A> would do." in repr(failed)


def test_a_notebook_draws_only_the_first_units_of_a_large_plan():
    """One unit runs 800 legs along a line, and another has a trip elsewhere."""
    legs = [(f"S{k}", f"S{k + 1}", k) for k in range(800)] + [("Here", "There", 600)]
    trips = [
        {"trip_id": origin, "origin": origin, "destination": destination, "direction": 1}
        | {"departure": clock.show(60 * minute), "arrival": clock.show(60 * minute + 30)}
        for origin, destination, minute in legs
    ]
    fleet = [{"type_id": "A", "fleet_size": 2, "capacity": 100}]
    day = {"trips": trips, "unit_types": fleet, "settings": {"min_turnround": 0}}
    drawn = tusou.solve(day)._repr_svg_()
    assert "the first 1 of 2 units" in drawn and ">A-1<" in drawn and ">A-2<" not in drawn


def test_saving_keeps_a_file_that_is_not_ours(tmp_path):
    (tmp_path / "schedule.csv").write_text("mine")
    with pytest.raises(InputError, match="was not written by TUSOU"):
        solved().save(tmp_path)
    assert (tmp_path / "schedule.csv").read_text() == "mine"
    assert not (tmp_path / "summary.json").exists()


def test_the_early_check_knows_every_file_that_is_saved(runs, tmp_path):
    names = [path.relative_to(runs / "plan") for path in (runs / "plan").rglob("[!.]*.*")]
    (tmp_path / "instance").mkdir()
    for name in names:
        (tmp_path / name).write_text("mine")
    with pytest.raises(InputError) as refusal:
        check_result_folder(tmp_path)
    assert len(refusal.value.faults) == len(names) > 20


def test_a_failure_while_saving_leaves_the_earlier_run_whole(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError("disk full")

    solved().save(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    monkeypatch.setattr("tusou.runs.result.write_report", fail)
    with pytest.raises(OSError, match="disk full"):
        solved((), status="unknown").save(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_ids_in_the_csv_are_no_formulas_and_read_back(tmp_path):
    result = solved(name=hostile)
    result.save(tmp_path)
    assert not any(
        line.lstrip('"').startswith("=") for line in (tmp_path / "schedule.csv").read_text().split("\n")
    )
    assert read_schedule(tmp_path / "schedule.csv")["trip_id"].equals(result.schedule["trip_id"])


def test_the_digest_follows_an_instance_s_rows_and_not_their_order(runs):
    instance = junction()
    alike = [
        instance,
        load_instance(runs / "plan/instance"),
        replace(instance, trips=instance.trips.reverse()),
    ]
    others = [
        replace(instance, trips=instance.trips[1:]),
        replace(instance, settings=Settings(unit_weight=9.0)),
    ]
    digests = [run_row("solve", one)["instance_digest"].item() for one in (*alike, *others)]
    assert [digests.index(digest) for digest in digests] == [0, 0, 0, 3, 4]


def test_tables_are_frames_by_name():
    result = solved()
    assert result.table("assignments").height == 21
    with pytest.raises(KeyError, match="it has runs"):
        result.table("assignment")


@pytest.mark.parametrize(
    ("objective", "bound", "gap"), [(0.0, 0.0, 0.0), (200.0, 150.0, 0.25), (5.0, None, None)]
)
def test_the_gap_is_relative_to_the_cost(objective, bound, gap):
    assert relative_gap(objective, bound) == gap
