"""Three real ranks."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import polars as pl
import pytest

from tests import oracle
from tests.paper.yards import search, shuttles, trap

MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
needs_mpi = pytest.mark.skipif(not (MPIEXEC and find_spec("mpi4py")), reason="the mpi extra is not installed")


def on_three_ranks(tmp_path, tables, *arguments):
    oracle.write_folder(tables, tmp_path / "instance")
    command = [MPIEXEC, "-n", "3", sys.executable, "-m", "tusou", "solve", "instance", "--json", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False, timeout=300, cwd=tmp_path)


@needs_mpi
def test_three_ranks_give_the_same_optimum_and_one_set_of_outputs(tmp_path):
    ran = on_three_ranks(
        tmp_path, shuttles(4), "--method", "shallow", "--plain", "--gap", "0", "--out", "run"
    )
    assert (ran.returncode, ran.stderr) == (0, "")
    summary = json.loads(ran.stdout)
    assert summary["status"] == "optimal"
    assert summary["objective"] == summary["bound"] == pytest.approx(search(shuttles(4)).objective)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["instance", "run"]
    assert (
        oracle.verdict(
            oracle.Railway(shuttles(4)), pl.read_parquet(tmp_path / "run/schedule.parquet").to_dicts()
        )
        == "certified"
    )
    # The two workers number their nodes odd and even.
    nodes = pl.read_parquet(tmp_path / "run" / "nodes.parquet")["node"]
    assert nodes.n_unique() == summary["nodes"] and set(nodes % 2) == {0, 1}


@needs_mpi
def test_a_limit_on_three_ranks_keeps_the_plan_and_a_true_bound(tmp_path):
    (tmp_path / "limit.toml").write_text("node_limit = 100\nheuristic_seconds = 0")
    ran = on_three_ranks(
        tmp_path, shuttles(16), "--method", "depth", "--plain", "--gap", "0", "--parameters", "limit.toml"
    )
    summary = json.loads(ran.stdout)
    assert (summary["status"], summary["stop_reason"], summary["nodes"]) == ("feasible", "node_limit", 100)
    assert 0 < summary["bound"] <= search(shuttles(16)).objective <= summary["objective"] + 1e-6


@needs_mpi
def test_workers_whose_time_is_up_first_stop_the_search_for_that_reason(tmp_path):
    oracle.write_folder(shuttles(), tmp_path)
    code = (
        "import sys, tusou; from tusou.search import ranks\n"
        "result = tusou.solve(sys.argv[1], method='shallow', time_limit=0.001 if ranks.rank() else 200)\n"
        "ranks.rank() or print(result.status, result.stop_reason)"
    )
    command = [MPIEXEC, "-n", "3", sys.executable, "-c", code, str(tmp_path)]
    ran = subprocess.run(command, capture_output=True, text=True, check=False, timeout=300)
    assert ran.stdout.split() == ["unknown", "time_limit"], ran.stderr


@needs_mpi
def test_a_refusal_on_the_workers_is_reported_once(tmp_path):
    ran = on_three_ranks(tmp_path, trap(spare=10**5), "--method", "shallow", "--plain")
    assert (ran.returncode, ran.stdout, ran.stderr.count("too large")) == (2, "", 1)


@needs_mpi
def test_a_method_without_a_tree_runs_on_one_rank(tmp_path):
    ran = on_three_ranks(tmp_path, trap(), "--method", "full")
    assert json.loads(ran.stdout)["objective"] == 3000 and ran.stderr.count("runs on one rank") == 1


@pytest.mark.parametrize(("ranks", "status", "said"), [("1", 0, ""), ("3", 2, "optional extra")])
def test_without_the_extra(tmp_path, ranks, status, said):
    oracle.write_folder(trap(), tmp_path)
    code = "import sys; sys.modules['mpi4py'] = None; from tusou.cli import main; main()"
    command = [sys.executable, "-c", code, "solve", str(tmp_path), "--method", "shallow"]
    environment = os.environ | {"PMI_RANK": "0", "PMI_SIZE": ranks}
    ran = subprocess.run(command, capture_output=True, text=True, check=False, timeout=300, env=environment)
    assert ran.returncode == status and said in ran.stderr
