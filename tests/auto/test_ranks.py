"""The default method on three real MPI ranks."""

import json

import polars as pl
import pytest

import tusou
from tests import oracle
from tests.auto.days import busy_day
from tests.expected_warnings import random_instance_warnings
from tests.paper.test_mpi import needs_mpi, on_three_ranks

pytestmark = random_instance_warnings


@needs_mpi
def test_each_rank_works_and_the_plan_is_that_of_three_threads(tmp_path):
    tables = busy_day(5, diagrams=8, legs=6)
    ran = on_three_ranks(tmp_path, tables, "--gap", "0", "--out", "run")
    assert ran.returncode == 0, ran.stderr
    alone, summary = tusou.solve(oracle.to_frames(tables), gap=0, workers=3), json.loads(ran.stdout)
    assert (summary["status"], summary["objective"]) == ("optimal", pytest.approx(alone.objective))
    assert pl.read_parquet(tmp_path / "run/schedule.parquet").equals(alone.schedule)
    seconds = dict(pl.read_parquet(tmp_path / "run/phases.parquet").select("phase", "seconds").rows())
    assert all(seconds[name] > 0 for name in ("rank 0", "rank 1", "rank 2", "tree", "diving"))
