"""A command that fails says so in one line, with a status of its own, and leaves nothing behind."""

import os
import platform
import subprocess
import sys

import pytest

from tests.tables.samples import write
from tusou.certifying.batch_tuning import BatchTuning

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends signals")


@pytest.fixture
def run_after(tmp_path):
    """Runs a command on a small day, in a program that first plants a fault."""
    write(tmp_path / "day")
    (tmp_path / "temporary").mkdir()

    def run(fault, *arguments, **variables):
        script = f"import os, signal, threading, time\n{fault}\nfrom tusou.cli import main\nmain()"
        environment = os.environ | {"TMPDIR": str(tmp_path / "temporary")} | variables
        command = [sys.executable, "-c", script, *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120
        )

    return run


def replacing(module, name, statement):
    return f"import {module}\ndef planted(*_, **__):\n    {statement}\n{module}.{name} = planted"


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("raise MemoryError('std::bad_alloc')", "error: out of memory"),
        ("raise OSError(12, 'Cannot allocate memory')", "error: out of memory"),
        ("raise KeyError('two\\nlines')", "KeyError"),
        ("raise EOFError", "EOFError"),
        ("threading.Thread(target=lambda: 1 / 0).start(); time.sleep(100)", "ZeroDivisionError"),
    ],
)
def test_a_failure_is_one_line_and_status_3(run_after, statement, words):
    done = run_after(
        replacing("tusou.instance.loading", "load_instance", statement), "convert", "day", "--out", "out"
    )
    (line,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout, words in line) == (3, "", True)


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs the GNU C library")
def test_a_library_that_exits_does_not_say_no_plan(run_after):
    fault = replacing("tusou.instance.loading", "load_instance", "import ctypes; ctypes.CDLL(None).exit(1)")
    assert run_after(fault, "convert", "day", "--out", "out").returncode == 3


def test_a_refusal_does_not_wait_for_a_search_left_behind(run_after):
    fault = """
from tusou.search.watchdog import leave_behind
endless = threading.Thread(target=threading.Event().wait, daemon=True)
endless.start()
leave_behind(endless)
"""
    done = run_after(fault, "convert", "absent", "--out", "out")
    assert (done.returncode, done.stderr.startswith("error: absent")) == (2, True)


def test_the_traceback_on_request(run_after):
    fault = replacing("tusou.instance.loading", "load_instance", "1 / 0")
    done = run_after(fault, "convert", "day", "--out", "out", TUSOU_TRACEBACK="1")
    assert (done.returncode, "in planted" in done.stderr) == (3, True)


def test_highs_out_of_memory_in_the_searchs_thread(run_after, tmp_path):
    fault = replacing("highspy", "Highs.getModelStatus", "return highspy.HighsModelStatus.kMemoryLimit")
    done = run_after(fault, "solve", "day", "--method", "full", "--out", "out")
    assert (done.returncode, done.stderr.count("\n"), "out of memory" in done.stderr) == (3, 1, True)
    assert not (tmp_path / "out").exists()


def test_duckdb_out_of_memory_is_no_bad_query(run_after):
    fault = (
        "import duckdb, functools\n"
        "connect = duckdb.connect\n"
        "duckdb.connect = lambda config: connect(config=config | {'memory_limit': '20MB'})"
    )
    fault += "\n" + replacing("tusou.runs.connection", "name_runs", "return {}")
    done = run_after(fault, "sql", "none", "--query", "SELECT list(i) FROM range(20000000) AS t(i)")
    assert (done.returncode, done.stderr.count("\n"), "out of memory" in done.stderr) == (3, 1, True)


def test_sigterm_stops_an_endless_query(run_after):
    fault = replacing("tusou.runs.connection", "name_runs", "return {}")
    fault += """
import tusou.runs.querying as querying
run_query = querying.run_query
def stopped_soon(*arguments):
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGTERM]).start()
    return run_query(*arguments)
querying.run_query = stopped_soon
"""
    done = run_after(fault, "sql", "none", "--query", f"SELECT sum(i) FROM range({10**15}) AS t(i)")
    assert (done.returncode, done.stderr) == (143, "")


def test_sigterm_removes_half_written_output(run_after, tmp_path):
    fault = replacing("tusou.instance.saving", "write_parquet", "signal.raise_signal(signal.SIGTERM)")
    done = run_after(fault, "convert", "day", "--out", "out")
    assert (done.returncode, done.stderr) == (143, "")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["day", "temporary"]


@pytest.mark.parametrize(
    ("event", "status", "said"),
    [
        ("pass", 0, ""),
        ("signal.raise_signal(signal.SIGTERM)", 143, ""),
        ("os.kill(children[0].pid, signal.SIGKILL)", 3, "killed by signal 9"),
    ],
)
def test_a_batch_ends_with_its_workers_without_psutil_or_pgrep(run_after, tmp_path, event, status, said):
    rows = [f"{trip},E4,{trip}" for trip in ("007", "NA", "1E06")] + ["second,E4,007"]
    (tmp_path / "batch").mkdir()
    # Enough files for a second job, and so for a second worker.
    for k in range(BatchTuning().job_rows // BatchTuning().rows_per_file + 1):
        (tmp_path / f"batch/s{k}.csv").write_text("\n".join(["unit_id,type_id,trip_id", *rows]))
    fault = f"""
import multiprocessing, pathlib, sys
sys.modules["psutil"] = None
from tusou.certifying import process_pool
share_out = process_pool._share_out
def once_workers_run(*arguments):
    children = multiprocessing.active_children()
    pathlib.Path("pids").write_text(" ".join(str(child.pid) for child in children))
    {event}
    return share_out(*arguments)
process_pool._share_out = once_workers_run
"""
    done = run_after(fault, "certify", "day", "batch", "--workers", "2", PATH="")
    lines = [line for line in done.stderr.splitlines() if not line.startswith("checked")]
    assert (done.returncode, [said in line for line in lines]) == (status, [True] if said else [])
    assert list((tmp_path / "temporary").iterdir()) == []
    first, second = (tmp_path / "pids").read_text().split()
    for pid in (first, second):
        with pytest.raises(ProcessLookupError):
            os.kill(int(pid), 0)
