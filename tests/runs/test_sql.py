import json
import os
import random
import shutil
import subprocess
import sys

import duckdb
import polars as pl
import pytest
from typer.testing import CliRunner

from tests.runs.junction import certified, hostile, solved
from tusou.cli.app import app
from tusou.errors import InputError
from tusou.instance import load_instance
from tusou.plans.plan_tables import OF_MAINTENANCE
from tusou.runs.connection import connect
from tusou.runs.stored import TABLES, read_table, scan_table
from tusou.tables import write_parquet
from tusou.tables.parquet import VERSION_KEY


def sql(*arguments):
    return CliRunner().invoke(app, ["sql", *map(str, arguments)], catch_exceptions=False).stdout


def copies(runs, root, *names):
    return [shutil.copytree(runs / "plan", root / name) for name in names]


def run_ids(*folders):
    return [run_id for (run_id,) in connect(*folders).sql("SELECT run_id FROM runs").fetchall()]


def test_solve_and_certify_runs_open_together(runs):
    connection = connect(runs / "plan", runs / "checked", runs / "none")
    counts = {
        view: dict(connection.sql(f"SELECT run_id, count(*) FROM {view} GROUP BY run_id").pl().rows())
        for view in ("trips", "schedule", "candidates", "verdicts", "witnesses", "repaired", "rejected")
    }
    assert counts == {
        "trips": {"plan": 6, "checked": 6, "none": 6},
        "schedule": {"plan": 7},
        "candidates": {"plan": 3},
        "verdicts": {"checked": 4},
        "witnesses": {"checked": 14},
        "repaired": {"checked": 7},
        "rejected": {"checked": 20},
    }


def test_every_stored_table_has_a_view(runs):
    stored = {path.relative_to(run).as_posix() for run in runs.iterdir() for path in run.rglob("*.parquet")}
    assert stored == {table.file for name, table in TABLES.items() if name not in OF_MAINTENANCE}


def test_copies_get_distinct_ids_and_a_folder_counts_once(runs, tmp_path):
    folders = copies(runs, tmp_path, "a/out", "b/out", "b/a/out", "alone")
    (tmp_path / "link").symlink_to(folders[3])
    again = [folders[0], tmp_path / "link", tmp_path / "b/../alone"]
    assert run_ids(*folders, *again) == [f"{tmp_path.name}/a/out", "b/out", "b/a/out", "alone"]


def test_folder_names_and_ids_stay_text(runs, tmp_path):
    names = ["it's; DROP VIEW runs; --", "run[12]*", "run1", "run_id=7", 'a "b" ü']
    assert run_ids(*copies(runs, tmp_path, *names)) == names
    solved(name=hostile).save(tmp_path / "ids")
    assert connect(tmp_path / "ids").sql("SELECT station FROM blocking_trips").fetchall() == [
        (hostile("East"),)
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_folder_name_need_not_be_unicode(runs, tmp_path):
    assert run_ids(*copies(runs, tmp_path, os.fsdecode(b"caf\xe9"), "caf\\xe9")) == ["caf\\xe9", "caf\\xe9'"]


@pytest.mark.filterwarnings("ignore:this run has no plan")
def test_a_connection_keeps_the_run_that_it_opened(runs, tmp_path):
    solved().save(tmp_path)
    connection = connect(tmp_path)
    solved((), status="unknown").save(tmp_path)
    assert connection.sql("SELECT count(*) FROM candidates").fetchall() == [(3,)]


@pytest.mark.parametrize(
    "statement",
    [
        "COPY (SELECT 1) TO 'plan/schedule.parquet'",
        "COPY runs TO 'new.csv'",
        "EXPLAIN ANALYZE COPY runs TO 'new.csv'",
        "ATTACH 'new.db'",
        "EXPORT DATABASE 'new'",
        "SET enable_external_access = true",
        "RESET lock_configuration",
        "SET temp_directory = 'new'",
        "PRAGMA profiling_output = 'new.json'",
        "SELECT * FROM enable_logging(storage = 'file', storage_path = 'new')",
        "SELECT * FROM read_text('plan/summary.json')",
        "DELETE FROM schedule",
        "UPDATE runs SET objective = 0",
    ],
)
def test_no_statement_touches_a_file(runs, tmp_path, monkeypatch, statement):
    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    copies(runs, tmp_path, "plan")
    monkeypatch.chdir(tmp_path)
    before = contents()
    with connect("plan") as connection, pytest.raises(duckdb.Error):
        connection.execute(statement)
    assert contents() == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (shutil.rmtree, "no such folder"),
        (lambda run: (run / "runs.parquet").unlink(), "has no runs.parquet"),
        (lambda run: (run / "schedule.parquet").unlink(), "schedule.parquet: is missing"),
        (lambda run: (run / "nodes.parquet").write_text("PAR1"), "nodes.parquet: cannot be read"),
        (lambda run: shutil.copy(run / "cuts.parquet", run / "nodes.parquet"), "holds the table cuts"),
        (lambda run: pl.DataFrame({"a": [1]}).write_parquet(run / "nodes.parquet"), "has no column seconds"),
        (
            lambda run: pl.DataFrame({"a": [1]}).write_parquet(
                run / "cuts.parquet", metadata={VERSION_KEY: "99"}
            ),
            "upgrade",
        ),
    ],
)
def test_a_damaged_run_is_refused_by_name(runs, tmp_path, damage, message):
    [run] = copies(runs, tmp_path, "plan")
    damage(run)
    with pytest.raises(InputError, match=message):
        connect(run)


def test_an_answer_prints_as_a_table_json_or_csv(runs):
    query = "SELECT candidate, cost, station, '=1+1' AS note FROM candidates WHERE candidate < 3"
    assert sql(runs / "plan", "--query", query).splitlines() == [
        "candidate    cost  station  note",
        "---------  ------  -------  ----",
        "        1    2065  East     =1+1",
        "        2  2066.5           =1+1",
    ]
    assert list(map(json.loads, sql(runs / "plan", "--query", query, "--json").splitlines())) == [
        {"candidate": 1, "cost": 2065, "station": "East", "note": "=1+1"},
        {"candidate": 2, "cost": 2066.5, "station": None, "note": "=1+1"},
    ]
    assert sql(runs / "plan", "--query", query, "--csv").splitlines() == [
        "candidate,cost,station,note",
        "1,2065,East,'=1+1",
        "2,2066.5,,'=1+1",
    ]


def test_any_value_is_valid_json(runs):
    query = """SELECT sum(units) AS a, 1.50 AS a, 'nan'::DOUBLE AS b, DATE '2026-01-02' AS c,
               INTERVAL 90 MINUTE AS d, [{'x': 2.5}] AS e FROM runs"""
    row = {"a": 2, "a_1": 1.5, "b": None, "c": "2026-01-02", "d": "01:30", "e": [{"x": 2.5}]}
    assert json.loads(sql(runs / "plan", "--query", query, "--json")) == row


def test_views_are_listed_and_analyses_run_by_name(runs):
    assert "seat_surplus (analysis)\n    Seats offered beyond demand" in sql("--list")
    assert "verdicts,reasons,VARCHAR[]" in sql("--list", "--csv").splitlines()
    assert json.loads(sql(runs / "plan", "--analysis", "rejection-rate", "--json"))["candidates_seen"] == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--query", "SELECT colour FROM runs"], "colour"),
        (["--query", "SELECT trip_id::INT FROM trips"], "Conversion Error"),
        (["--query", " "], "give one query"),
        (["--query", "FROM runs; FROM trips"], "give one query"),
        (["--query", "DROP VIEW runs"], "read-only"),
        (["--query", "FROM 'other.csv'"], "no file"),
        (["--analysis", "../views/read_only"], "choose from blocking_stations"),
        (["--list", "--json", "--csv"], "choose one"),
        ([], "choose one"),
    ],
)
def test_a_bad_query_is_an_input_error(runs, arguments, message):
    with pytest.raises(InputError, match=message):
        sql(runs / "plan", *arguments)


def test_the_program_exits_2_on_an_sql_error(runs, tusou_cli):
    done = tusou_cli("sql", runs / "plan", "--query", "SELEC 1", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("error: Parser Error") and "Traceback" not in done.stderr


def test_damage_anywhere_in_a_table_gives_no_other_noise(runs, tmp_path, capfd):
    [run] = copies(runs, tmp_path, "plan")
    path, dice, refused = run / "candidates.parquet", random.Random(0), 0
    whole = path.read_bytes()
    for _ in range(300):
        damaged = bytearray(whole)
        damaged[dice.randrange(len(whole) // 2, len(whole))] = dice.randrange(256)
        path.write_bytes(damaged)
        try:
            scan_table(run, "candidates").collect()
        except InputError:
            refused += 1
    assert refused
    assert capfd.readouterr().err == ""


def test_a_runs_own_instance_keeps_its_name(tmp_path):
    result = solved()
    result.save(tmp_path)
    row = read_table(tmp_path, "runs").with_columns(instance=pl.lit("Winter"))
    write_parquet(row, tmp_path / "runs.parquet", "runs")
    assert load_instance(tmp_path / "instance").name == "Winter"
    with pytest.raises(InputError, match="is the folder of a run; its instance is"):
        load_instance(tmp_path)


@pytest.mark.parametrize(
    ("column", "blockages"), [("instance", [2]), ("instance_digest", [1, 1])], ids=["renamed", "edited"]
)
def test_blockages_are_summed_by_what_an_instance_holds(runs, tmp_path, column, blockages):
    [run] = copies(runs, tmp_path, "plan")
    write_parquet(read_table(run, "runs").with_columns(**{column: pl.lit("x")}), run / "runs.parquet", "runs")
    with connect(run, runs / "plan") as both:
        for view in ("blocking_stations", "blocking_trips"):
            assert both.sql(f"SELECT blockages FROM {view}").pl().to_series().to_list() == blockages


def test_an_edited_plan_is_said_to_be_so(runs, tmp_path):
    edited, saved_again = copies(runs, tmp_path, "edited", "saved")
    text = (edited / "schedule.csv").read_text()
    (edited / "schedule.csv").write_text(text.replace("B-1,B,t4", "A-1,A,t4"))
    (saved_again / "schedule.csv").write_text(text, encoding="utf-8-sig")
    with pytest.warns(
        UserWarning, match="edited.schedule.csv: the plan was edited since it was solved"
    ) as said:
        connection = connect(edited, saved_again)
    assert len(said) == 1
    assert connection.sql("SELECT run_id, edited FROM runs").fetchall() == [
        ("edited", True),
        ("saved", False),
    ]


def test_results_open_as_their_folders_do(runs):
    unsaved, saved = connect(solved(), certified()), connect(runs / "plan", runs / "checked")
    assert unsaved.sql("SELECT run_id, folder FROM runs").fetchall() == [
        ("instance", None),
        ("instance (2)", None),
    ]
    for view in TABLES.keys() - {"runs"}:
        first, second = (
            one.table(view).pl().select(pl.exclude("run_id", "seconds")) for one in (unsaved, saved)
        )
        assert first.equals(second), view
    with pytest.raises(InputError, match="not DataFrame"):
        connect(solved().schedule)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pipe that can be closed early")
def test_a_reader_that_leaves_early_ends_the_program_quietly(runs):
    command = [sys.executable, "-m", "tusou", "sql", runs / "plan", "--csv", "-q", "FROM range(100000)"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"range\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
