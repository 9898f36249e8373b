"""`tusou solve` and `tusou demo`, run as a user runs them."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from importlib.metadata import version
from importlib.resources import files

import pytest
from typer.testing import CliRunner

import tusou
from benchmarks.generators.regions import regions
from tests import oracle
from tusou.cli.app import app
from tusou.network import build_network
from tusou.search.monitor import Monitor
from tusou.search.watchdog import has_stragglers, watch


@pytest.fixture(scope="module")
def demo(tusou_cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "demo"
    return folder, tusou_cli("demo", "--out", folder)


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    """No machine proves this one at gap 0 while a test waits."""
    folder = tmp_path_factory.mktemp("hard") / "day"
    tusou.save_instance(regions(1500, seed=1), folder)
    return folder


def test_the_demo_shows_that_order_costs_a_unit(demo):
    folder, run = demo
    tables = oracle.read_folder(files("tusou") / "example")
    best, relaxed = (oracle.optimum_of(tables, ordering=flag).cost for flag in (True, False))
    assert (run.returncode, run.stderr) == (0, "")
    assert f"On paper 3 units would do, at a cost of {relaxed:,.2f}" in run.stdout
    assert "H2:2/2" in run.stdout
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["objective"], summary["bound"], summary["units"]) == (best, best, 4)
    assert oracle.verdict(oracle.Railway(tables), oracle.read_rows(folder / "schedule.csv")) == "certified"


def test_json_is_alone_on_standard_output_and_is_saved(demo, tusou_cli, tmp_path):
    run = tusou_cli("solve", demo[0] / "instance", "--json", "--out", tmp_path / "plan")
    assert json.loads(run.stdout) == json.loads((tmp_path / "plan/summary.json").read_text())
    assert (run.returncode, json.loads(run.stdout)["status"]) == (0, "optimal")


def test_a_bad_option_exits_2_and_writes_nothing(demo, tusou_cli, tmp_path):
    run = tusou_cli("solve", demo[0] / "instance", "--out", tmp_path / "plan", "--gap", "2")
    assert (run.returncode, run.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert "gap must be" in run.stderr
    assert "Traceback" not in run.stderr


@pytest.mark.parametrize(
    ("flags", "words"), [(["--time-limit", "nan"], "time limit must"), (["--plain"], "choose shallow")]
)
def test_other_bad_options_are_refused_alike(demo, tusou_in_process, tmp_path, flags, words):
    with pytest.raises(tusou.InputError, match=words):
        tusou_in_process("solve", demo[0] / "instance", "--out", tmp_path / "plan", *flags)
    assert not list(tmp_path.iterdir())


def test_no_time_claims_nothing(hard, tusou_cli):
    run = tusou_cli("solve", hard, "--time-limit", "0", "--json")
    summary = json.loads(run.stdout)
    assert (run.returncode, summary["status"], summary["stop_reason"]) == (1, "unknown", "time_limit")
    assert summary["objective"] is summary["bound"] is summary["gap"] is None


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_progress_shows_on_a_terminal_and_an_interrupt_saves_the_plan(hard, tmp_path, stop):
    screen, terminal = os.openpty()
    command = [
        sys.executable,
        "-m",
        "tusou",
        "solve",
        hard,
        "--gap",
        "0",
        "--json",
        "--out",
        tmp_path / "plan",
    ]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(stop)
        summary = json.loads(process.communicate(timeout=120)[0])
    os.close(screen)
    assert all(word in shown for word in (b"cost", b"bound", b"gap"))
    assert (process.returncode, summary["status"], summary["stop_reason"]) == (0, "feasible", "interrupted")
    assert summary["bound"] < summary["objective"]
    assert tusou.certify(hard, tmp_path / "plan/schedule.parquet").all_certified


def test_a_search_that_ignores_the_limit_is_left_behind(demo):
    monitor, release = (
        Monitor(build_network(tusou.load_instance(demo[0] / "instance")), time_limit=0),
        threading.Event(),
    )
    try:
        watch(release.wait, monitor, lambda: None, grace=0)
        assert has_stragglers()
        assert monitor.halted == "time_limit"
    finally:
        release.set()


def test_a_bound_above_a_certified_plan_is_refused(demo):
    result = tusou.solve(demo[0] / "instance")
    monitor = Monitor(result._outcome.network)
    monitor.offer(result._outcome.plan.assignment, "test")
    with pytest.raises(RuntimeError, match="contradicts"):
        monitor.raise_bound(result.objective + 1)


@pytest.mark.parametrize(
    "name",
    [
        *("corridor-32", "corridor-32-heavy", "corridor-73", "caltrain-mixed", "schrijver"),
        *("caltrain-single", "septa-single", "metro-north-single"),
    ],
)
def test_reference_instances_are_proven(shared, name):
    known = next(
        row for row in oracle.read_rows(shared / "instances/expected.csv") if row["instance"] == name
    )
    result = tusou.solve(shared / "instances" / name)
    assert result.status == "optimal"
    assert result.gap <= 0.001
    assert result.bound <= float(known["upper"]) + 0.05
    assert result.objective >= float(known["lower"]) - 0.05


def test_the_version_is_that_of_the_package():
    assert CliRunner().invoke(app, ["--version"]).stdout == f"tusou {tusou.__version__}\n"
    assert tusou.__version__ == version("tusou")


def test_the_libraries_threads_come_under_workers(demo):
    program = (
        "import sys; from tusou.cli.app import app; "
        "app(['solve', sys.argv[1], '--workers', '1', '--json'], standalone_mode=False); "
        "import polars; from tusou.database import connect; "
        "(setting,) = connect().sql(\"SELECT current_setting('threads')\").fetchall(); "
        "print(polars.thread_pool_size(), *setting)"
    )
    environment = {name: value for name, value in os.environ.items() if name != "POLARS_MAX_THREADS"}
    command = [sys.executable, "-c", program, demo[0] / "instance"]
    run = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
    assert run.stdout.splitlines()[-1] == "1 1"


def test_an_interrupt_between_two_ticks_halts_the_search():
    class Interrupted(Monitor):
        @property
        def remaining(self):
            if not self.halted:
                raise KeyboardInterrupt
            return 0.0

    def work():
        while not monitor.halted:
            time.sleep(0.01)

    monitor = Interrupted(None)
    try:
        watch(work, monitor, lambda: None)
    except KeyboardInterrupt:
        pytest.fail("the interrupt was not caught")
    assert monitor.halted == "interrupted"
