"""One job, in a process of its own."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from benchmarks.jobs import EXPANSION, Job
from tusou.tables import read_parquet, schema

HERE = Path(__file__).parent
GRACE_SECONDS = 30
"""How long after its cap, and a tenth more, a run is killed."""


class Measurement(NamedTuple):
    row: dict[str, Any]
    phases: pl.DataFrame


def run_job(job: Job) -> Measurement:
    with tempfile.TemporaryDirectory(prefix="tusou-benchmark-") as scratch:
        folder = Path(scratch, "run")
        row = metered(_command(job, folder), 1.1 * job.cap + GRACE_SECONDS)
        if not (folder / "summary.json").exists():
            return Measurement(row, schema("phases").empty())
        marks = read_parquet(folder / "bounds.parquet", "bounds")
        phases = read_parquet(folder / "phases.parquet", "phases")
    # The solve's own clock starts before the imports and the reading of the instance.
    startup = phases.filter(phase="startup")["seconds"].item()
    row["solver_seconds"] -= startup
    plans = marks.drop_nulls("objective").with_columns(pl.col("seconds") - startup)
    row["first_plan_seconds"] = plans["seconds"].min()
    row["one_percent_seconds"] = plans.filter(pl.col("bound") >= 0.99 * pl.col("objective"))["seconds"].min()
    return Measurement(row, phases)


def _command(job: Job, folder: Path) -> list[str]:
    if job.method == EXPANSION:
        return [sys.executable, "-P", str(HERE / "expansion.py"), str(job.subject.path)]
    method, _, plain = job.method.partition("-")
    return [
        *(sys.executable, "-m", "tusou", "solve", str(job.subject.path), "--json", "--out", str(folder)),
        *("--method", method, "--gap", str(job.gap), "--time-limit", str(job.cap)),
        *(["--plain"] if plain else []),
    ]


def metered(command: list[str], kill_after: float) -> dict[str, Any]:
    """What a command used, how it ended, and the fields of the summary that it printed."""
    meter = [sys.executable, "-I", "-S", str(HERE / "meter.py"), str(kill_after)]
    row: dict[str, Any] = json.loads(subprocess.run(meter + command, capture_output=True, check=True).stdout)
    status, output, errors = row.pop("exit_status"), row.pop("output"), row.pop("errors")
    message = errors.strip().rpartition("\n")[2]
    if status is None:
        return row | {"outcome": "killed"}
    if status == 2 and "too large" in errors:
        return row | {"outcome": "refused", "message": message}
    if status not in (0, 1) or not output.strip():
        return row | {"outcome": "failed", "message": message or f"exit status {status}"}
    summary: dict[str, Any] = json.loads(output)
    outcome = "finished" if summary["stop_reason"] == "finished" else "capped"
    return summary | row | {"outcome": outcome, "solver_seconds": summary["seconds"]}
