"""Runs, edited plans and results as schedules, and what comes back for people."""

import json
import shutil

import openpyxl
import polars as pl
import pytest
from typer.testing import CliRunner

import tusou
from tests import oracle
from tests.certifying.helpers import BLOCKED, GOOD, certify_tuned, check, railway, schedule
from tusou.certifying.batch_tuning import BatchTuning
from tusou.certifying.one_schedule import judge_one
from tusou.certifying.plan_files import edited_plan_files
from tusou.cli.app import app
from tusou.errors import InputError
from tusou.network import build_network
from tusou.tables.manifest import MANIFEST


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    result, folder = (
        tusou.solve(oracle.to_frames(railway()), workers=1),
        tmp_path_factory.mktemp("solved") / "plan",
    )
    result.save(folder)
    return result, folder


@pytest.fixture
def run(solved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(solved[1], tmp_path / "plan")


def swap_last_trips(path):
    swapped = {"x": "y", "y": "x"}
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        for cell in (cell for row in book["schedule"] for cell in row):
            cell.value = swapped.get(cell.value, cell.value)
        book.save(path)
    elif path.suffix == ".csv":
        pl.read_csv(path).with_columns(pl.col("trip_id").replace(swapped)).write_csv(path)
    else:
        pl.read_parquet(path.read_bytes()).with_columns(pl.col("trip_id").replace(swapped)).write_parquet(
            path
        )


def judged(run, source=None):
    found = tusou.certify(run / "instance", source or run).verdicts
    return [(file.rpartition("/")[2], verdict) for file, verdict in found["file", "verdict"].rows()]


@pytest.mark.parametrize(
    "names", [["schedule.csv"], ["plan.xlsx"], ["schedule.parquet"], ["schedule.csv", "plan.xlsx"]]
)
def test_the_edited_files_of_a_run_are_the_ones_judged(run, names):
    assert (edited_plan_files(run), judged(run)) == ([], [("schedule.parquet", "certified")])
    for name in names:
        swap_last_trips(run / name)
    assert edited_plan_files(run) == [run / name for name in names]
    with pytest.warns(UserWarning, match="was edited after the run"):
        assert judged(run) == [(name, "blocked") for name in names]


@pytest.mark.filterwarnings("ignore:.*was edited")
@pytest.mark.parametrize("name", ["schedule.csv", "schedule.parquet"])
def test_an_edit_is_found_in_a_folder_copied_without_its_hidden_record(run, name):
    (run / MANIFEST).unlink()
    assert edited_plan_files(run) == []
    swap_last_trips(run / name)
    assert (name, "blocked") in judged(run)


def test_saving_a_file_again_is_no_edit_but_spoiling_it_is(run):
    pl.read_csv(run / "schedule.csv").reverse().write_csv(run / "schedule.csv", separator=";")
    openpyxl.load_workbook(run / "plan.xlsx").save(run / "plan.xlsx")
    with pytest.warns(UserWarning, match="no other sheet is judged"):
        assert judged(run) == [("schedule.parquet", "certified")]
    (run / "schedule.csv").write_text("oops")
    with pytest.warns(UserWarning, match="was edited|no other sheet"):
        assert judged(run) == [("schedule.csv", "unreadable")]


@pytest.mark.filterwarnings("ignore:.*was edited")
def test_a_repair_comes_back_in_every_form_and_an_edit_of_it_is_judged(run, tmp_path):
    found = check(railway(), schedule(BLOCKED.replace("u1", "=1+1")), repair=True)
    found.save("out")
    found.save("alone.xlsx")
    for source in ("out", "out/repaired.csv", "out/verdicts.xlsx", "alone.xlsx", found):
        assert tusou.certify(run / "instance", source).counts["certified"] == 1
    assert pl.read_csv("out/verdicts.csv")["verdict", "rests_on"].row(0) == ("blocked", "movements")
    book = openpyxl.load_workbook("alone.xlsx")
    assert book.sheetnames == ["verdicts", "repaired"]
    assert "must leave first" in book["verdicts"]["F2"].value
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    swap_last_trips(tmp_path / "out/repaired.csv")
    assert judged(run, "out") == [("repaired.csv", "blocked")]


def test_a_workbook_of_verdicts_alone(tmp_path):
    check(railway(), schedule("u1:U p")).save(tmp_path / "out.xlsx")
    [sheet] = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert [cell.value for cell in sheet[2][:4]] == ["0", "invalid", "movements", None]


def test_the_workbook_never_replaces_the_schedule_that_is_checked(run):
    done = CliRunner().invoke(app, ["certify", "plan/instance", "plan/plan.xlsx", "--out", "plan/plan.xlsx"])
    assert "would be replaced by the output" in str(done.exception)


def test_a_result_is_a_schedule_and_may_stand_for_its_instance(solved):
    result = solved[0]
    for found in (tusou.certify(result), tusou.certify(result.instance, [result])):
        assert found.verdicts["verdict", "cost", "rests_on"].row(0) == (
            "certified",
            result.objective,
            "own positions",
        )
    assert tusou.certify(result, schedule(BLOCKED)).counts["blocked"] == 1
    too_few = oracle.to_frames(railway(unit_types="type_id fleet_size capacity\nU 1 100"))
    with pytest.raises(InputError, match="the result has no plan"):
        tusou.certify(tusou.solve(too_few, workers=1))


def test_one_schedule_for_a_start_or_a_comparison(solved):
    result, folder = solved
    network = build_network(result.instance)
    assert judge_one(network, folder).cost == judge_one(network, result).cost == result.objective
    misordered = judge_one(network, schedule("u1:U p m=1 x, u2:U q m=2 y"))
    assert (misordered.verdict, misordered.unit_ids) == ("misordered", ["u1", "u2"])
    assert (misordered.assignment.duties, misordered.orders) == (((0, 2, 3), (1, 2, 4)), {2: (1, 0)})
    blocked, invalid = (judge_one(network, schedule(duties)) for duties in (BLOCKED, GOOD + " z"))
    assert (blocked.assignment.unit_count, blocked.orders) == (2, None)
    assert (invalid.assignment, invalid.rows["trip_id"][-1]) == (None, "z")
    with pytest.raises(InputError, match="holds 2 schedules"):
        judge_one(network, schedule(GOOD, "a") + schedule(GOOD, "b"))


def test_every_verdict_says_what_it_rests_on(run):
    cases = {
        "u1:U p m=2 x, u2:U q m=1 y": (
            "own positions",
            "certified (cost 2,006, units 2) with its own positions",
        ),
        "u1:U p m=1 x, u2:U q m y": (
            "own positions",
            "misordered (cost 2,006, units 2) with its own positions",
        ),
        "u1:U p m=2 x, u2:U q m y": ("own positions and witness", "and a witness order elsewhere"),
        "u1:U p=1 m x, u2:U q m y": ("witness", "with a witness order, not positions of its own"),
        BLOCKED: ("movements", "blocked (cost 2,006, units 2) whatever its positions"),
    }
    oracle.write_rows(
        [row for n, duties in enumerate(cases) for row in schedule(duties, f"s{n}")], run / "all.csv"
    )
    text, lines = (
        CliRunner().invoke(app, ["certify", "plan/instance", "plan/all.csv", *flag]).stdout
        for flag in ([], ["--json"])
    )
    titles = [line for line in text.splitlines() if line.startswith("s")]
    for (basis, words), title, line in zip(cases.values(), titles, lines.splitlines(), strict=True):
        assert (json.loads(line)["rests_on"], title.endswith(words)) == (basis, True)


@pytest.mark.parametrize("small_bytes", [10, BatchTuning().small_bytes])
def test_a_readers_warning_is_given_once_and_stored_with_the_instances(run, small_bytes):
    tuning = BatchTuning(small_bytes=small_bytes, block_bytes=200)
    rows = [row for n in range(9) for row in schedule(GOOD, f"s{n}")]
    pl.DataFrame(rows).drop("position").with_columns(colour=pl.lit("red")).write_csv("batch.csv")
    tables = railway()
    tables["trips"] = [trip | {"Wagons": 1} for trip in tables["trips"]]
    with pytest.warns(UserWarning, match="colour|Wagons") as caught:
        certify_tuned(oracle.to_frames(tables), "batch.csv", tuning).save("out")
    [stored] = pl.read_parquet("out/runs.parquet")["warnings"].to_list()
    assert stored == [str(warning.message) for warning in caught]
    assert [("Wagons" in told, "colour" in told) for told in stored] == [(True, False), (False, True)]


def test_a_unit_spelt_two_ways_is_found_across_blocks(run):
    tuning = BatchTuning(small_bytes=10, block_bytes=20)
    pl.DataFrame(schedule("u1:U p m x, U1:U q m y", "s")).write_csv("batch.csv")
    [reason] = certify_tuned(run / "instance", "batch.csv", tuning).verdicts["reasons"][0]
    assert "'U1'" in reason
    assert "'u1'" in reason


def test_a_notebook_shows_a_few_verdicts_and_users_text_stays_text():
    found = check(railway(), *[schedule(GOOD)] * 30, schedule(BLOCKED.replace("u1", "<b>")))
    page = found._repr_html_()
    assert "30 certified, 1 blocked." in page
    assert "but &lt;b&gt;, which waits" in page
    assert "2,006" in page
    assert page.count("<tr>") == 11
    assert repr(check(railway(), schedule(BLOCKED))).startswith(
        "Certification(blocked=1, cost=2006.0, reason='At A"
    )


def test_an_edit_saved_under_another_name_in_the_run_is_named(run):
    swap_last_trips(shutil.copy(run / "schedule.csv", run / "schedule (2).csv"))
    with pytest.warns(UserWarning, match=r"not for 'schedule \(2\)\.csv'; name a file"):
        assert judged(run) == [("schedule.parquet", "certified")]


def test_a_large_file_is_read_in_the_same_layout_as_a_small_one(run):
    text = "schedule_id,unit_id,type_id,trip_id,trip 2,trip 3\ns,u1,U,p,m,x\ns,u2,U,q,m,y\n"
    (run.parent / "batch.csv").write_text(text)
    found = certify_tuned(run / "instance", "batch.csv", BatchTuning(small_bytes=10))
    assert found.verdicts["file", "verdict"].rows() == [("batch.csv", "certified")]
