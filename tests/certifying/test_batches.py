import json
import subprocess
import sys
from random import Random

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import tusou
from benchmarks.certify import write_batch
from tests import oracle
from tests.certifying.helpers import BLOCKED, GOOD, certify_tuned, railway, schedule
from tusou.certifying import streaming
from tusou.certifying.batch_tuning import BatchTuning
from tusou.certifying.batch_verdicts import TABLES
from tusou.errors import InputError
from tusou.instance import load_instance
from tusou.network import build_network
from tusou.network.assignment import Assignment
from tusou.runs.certification import certify
from tusou.tables import read_parquet

SMALL_BLOCKS = BatchTuning(small_bytes=10, job_rows=900, block_rows=500, block_bytes=10_000)
KINDS = {
    "certified": GOOD,
    "blocked": BLOCKED,
    "misordered": "u1:U p m=1 x, u2:U q m=2 y",
    "invalid": "u1:U p m x",
}


@pytest.fixture
def instance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return oracle.write_folder(railway(), tmp_path / "line")


def write(path, duties):
    path.parent.mkdir(parents=True, exist_ok=True)
    return oracle.write_rows(schedule(duties), path)


def listing(found):
    return found.verdicts["schedule_id", "verdict"].rows()


def shuffled_batch(count):
    """Schedules named after their verdicts, with all their rows mixed up."""
    rows = [row for n in range(count) for kind, d in KINDS.items() for row in schedule(d, f"{kind}-{n}")]
    Random(0).shuffle(rows)
    return pl.DataFrame(rows, schema_overrides={"position": pl.Int64})


def assert_named_verdicts(found, count):
    assert len(found.verdicts) == count * len(KINDS)
    assert all(name.startswith(verdict) for name, verdict in listing(found))


def test_files_folders_and_globs_are_each_read_once(instance, tmp_path):
    write(tmp_path / "plans/a.csv", GOOD)
    write(tmp_path / "plans/old/b.csv", BLOCKED)
    write(tmp_path / "odd[1].csv", GOOD)
    (tmp_path / "plans/notes.md").write_text("no schedule")
    (tmp_path / "plans/.hidden.csv").write_text("no schedule")
    both = [("a", "certified"), ("b", "blocked")]
    assert listing(certify(instance, "plans")) == both
    assert listing(certify(instance, "plans/**/*.csv")) == both
    assert listing(certify(instance, ["plans/a.csv", tmp_path / "plans"])) == both
    assert listing(certify(instance, "odd[1].csv")) == [("odd[1]", "certified")]
    assert listing(certify(instance, ".")) == [("odd[1]", "certified"), *both]


def test_frames_and_rows_are_schedules_too(instance):
    frame = pl.DataFrame(schedule(BLOCKED, "b"))
    assert listing(certify(instance, [frame.to_arrow(), frame])) == [("b", "blocked"), ("b (2)", "blocked")]
    assert listing(certify(instance, schedule(GOOD))) == [("schedule", "certified")]


def test_an_unreadable_file_does_not_stop_the_rest(instance, tmp_path):
    (tmp_path / "empty.csv").write_text("")
    (tmp_path / "damaged.parquet").write_bytes(b"PAR1" + bytes(BatchTuning().small_bytes))
    (tmp_path / "short.csv").write_text("unit_id,trip_id\nu1,p\n")
    (tmp_path / "word.csv").write_text("unit_id,type_id,trip_id,position\nu1,U,p,outside\n")
    write(tmp_path / "good.csv", GOOD)
    names = ["empty.csv", "damaged.parquet", "short.csv", "word.csv", "absent.csv", "none*", "good.csv"]
    found = certify(instance, names).verdicts
    assert found["file"].to_list() == names
    assert found["verdict"].to_list() == ["unreadable"] * 6 + ["certified"]
    assert found["reasons"][3][0].startswith("word.csv, row 2, column position, value 'outside'")
    assert listing(certify(instance, "empty.csv")) == [("empty", "unreadable")]


def test_nothing_to_check_is_bad_input(instance):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        certify(instance, "absent.csv")
    with pytest.raises(InputError, match="holds no schedule file"):
        certify(instance, instance)


def test_one_id_in_two_files_is_two_schedules(instance, tmp_path):
    write(tmp_path / "a/plan.csv", GOOD)
    write(tmp_path / "b/plan.csv", KINDS["misordered"])
    found = certify(instance, ["a", "b"])
    assert listing(found) == [("plan", "certified"), ("plan (b/plan.csv)", "misordered")]
    assert certify(instance, found.witnesses).counts["certified"] == 2


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_schedules_scattered_over_a_large_file_are_gathered(instance, tmp_path, suffix):
    batch, path, seen = shuffled_batch(50), tmp_path / f"batch.{suffix}", []
    getattr(batch, f"write_{suffix}")(path)
    assert len(list(streaming.read_blocks(path, SMALL_BLOCKS))) == 3
    found = certify_tuned(instance, path, SMALL_BLOCKS, on_progress=lambda *progress: seen.append(progress))
    assert_named_verdicts(found, 50)
    assert found.verdicts["schedule_id"].equals(batch["schedule_id"].unique(maintain_order=True))
    assert len(seen) > 1
    assert seen[-1] == (200, 1.0)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: ("Spring plans\n" + text).encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("blocked-7", "blocked-é").encode("cp1252"),
        lambda text: text.replace(",blocked-7", ', "blocked,\n7"').encode(),
        lambda text: text.replace("\n", "\r").encode(),
    ],
)
def test_a_large_file_may_take_any_form_that_a_small_one_may(instance, tmp_path, spoil):
    (tmp_path / "batch.csv").write_bytes(spoil(shuffled_batch(30).write_csv()))
    assert_named_verdicts(certify_tuned(instance, "batch.csv", SMALL_BLOCKS), 30)


def test_a_late_fault_in_a_large_file_has_its_own_row_number(instance, tmp_path):
    batch = shuffled_batch(50)
    (tmp_path / "batch.csv").write_text(batch.write_csv() + "u1,U,p,outside,late\n")
    [reasons] = certify_tuned(instance, "batch.csv", SMALL_BLOCKS).verdicts["reasons"]
    assert reasons[0].startswith(f"batch.csv, row {len(batch) + 2}, column position")


def test_workers_give_the_same_results_from_a_script_with_no_main_guard(instance, tmp_path):
    shuffled_batch(100).write_parquet("batch.parquet")
    write(tmp_path / "small.csv", BLOCKED)
    (tmp_path / "script.py").write_text(
        "from tusou.certifying import jobs\n"
        "from tusou.certifying.batch_tuning import BatchTuning\n"
        "from tusou.runs.certification import Certification\n"
        "jobs.judge = None  # so that only another process can do the work\n"
        "print('started')\n"
        "options = dict(repair=False, workers=2, on_progress=None, tuning=BatchTuning(job_rows=2000))\n"
        "Certification('line', ['small.csv', 'batch.parquet'], **options).save('out')\n"
    )
    done = subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, timeout=120, check=False
    )
    assert (done.stdout, done.stderr, done.returncode) == ("started\n", "", 0)
    alone = certify("line", ["small.csv", "batch.parquet"], workers=1)
    for name in ("verdicts", "witnesses", "events", "conflicts", "rejected"):
        assert_frame_equal(read_parquet(f"out/{name}.parquet", TABLES[name]), getattr(alone, name))


def test_the_command_prints_json_and_writes_a_folder_that_can_be_checked_again(
    instance, tmp_path, tusou_cli, tusou_in_process
):
    shuffled_batch(1).sort("schedule_id").write_csv("batch.csv")
    done = tusou_cli("certify", instance, "batch.csv", "--json", "--repair", "--out", "out")
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, done.stderr) == (1, "")
    assert [(r["schedule"], r["verdict"], r["cost"], len(r["reasons"]), r["repaired"]) for r in lines] == [
        ("blocked-0", "blocked", 2006.0, 1, True),
        ("certified-0", "certified", 2006.0, 0, None),
        ("invalid-0", "invalid", None, 3, None),
        ("misordered-0", "misordered", 2006.0, 2, True),
    ]
    assert read_parquet("out/runs.parquet", "runs")["kind", "instance"].row(0) == ("certify", "line")
    again = tusou_in_process("certify", "out/instance", "out")
    assert (again.returncode, again.stdout.splitlines()[-1]) == (0, "3 certified.")
    with pytest.raises(InputError, match="would be replaced by the output"):
        tusou_in_process("certify", instance, "out/repaired.parquet", "--out", "out")
    certify(instance, "batch.csv").save("out")
    assert not (tmp_path / "out/repaired.parquet").exists()


def test_a_solve_folder_is_one_schedule_and_is_never_replaced(instance):
    tusou.solve(instance).save("plan")
    found = certify(instance, "plan")
    assert listing(found) == [("schedule", "certified")]
    with pytest.raises(InputError, match="belongs to an earlier"):
        found.save("plan")


def test_the_benchmark_makes_distinct_valid_schedules_of_which_many_block(tmp_path):
    trips = [
        {
            "trip_id": f"{h}.{k}",
            "origin": "AB"[h % 2],
            "destination": "BA"[h % 2],
            "direction": 1 - h % 2 * 2,
            "departure": f"{6 + h}:{k}0",
            "arrival": f"{6 + h}:{k + 3}0",
        }
        for h in range(8)
        for k in range(2 - h % 2)
    ]
    tables = oracle.to_frames(railway() | {"trips": trips})
    plan = Assignment((0, 0), ((0, 2, 3, 5, 6, 8, 9, 11), (1, 2, 4, 5, 7, 8, 10, 11)))
    write_batch(build_network(load_instance(tables)), plan, 6, tmp_path / "batch.parquet")
    found = certify(tables, tmp_path / "batch.parquet")
    duties = pl.read_parquet(tmp_path / "batch.parquet").group_by("schedule_id", "unit_id").agg("trip_id")
    sets = duties.group_by("schedule_id").agg(pl.col("trip_id").list.join(" ").sort())
    assert sets["trip_id"].n_unique() == len(found.verdicts) == 6
    assert found.counts["invalid"] == 0
    assert found.counts["blocked"] >= 2
