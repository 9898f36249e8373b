"""One job, in a process of its own."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from benchmarks.goals import EARLY
from benchmarks.jobs import CERTIFY, CERTIFY_BATCH, EXPANSION, PEER, Job
from tusou.tables import read_parquet, schema

HERE = Path(__file__).parent
GRACE_SECONDS = 30
"""How long after its cap, and a tenth more, a run is killed."""


class Measurement(NamedTuple):
    row: dict[str, Any]
    phases: pl.DataFrame
    bounds: pl.DataFrame = schema("bounds").empty()
    """The best cost and the bound whenever either moved, by the process's clock."""


def run_job(job: Job) -> Measurement:
    phases, limit = schema("phases").empty(), 1.1 * job.cap + GRACE_SECONDS
    with tempfile.TemporaryDirectory(prefix="tusou-benchmark-") as scratch:
        folder = Path(scratch, "run")
        if job.method == CERTIFY:
            metered(_command(job._replace(method="auto"), folder), limit)
            return Measurement(metered(_command(job, folder), limit), phases)
        if job.method == CERTIFY_BATCH and job.curve:
            return Measurement(_certify_batch(job.subject.path, job.curve.size, Path(scratch)), phases)
        row = metered(_command(job, folder), limit)
        if "marks" in row:
            startup, marks = row.pop("startup"), row.pop("marks")
            bounds = pl.DataFrame(marks, schema=schema("bounds").polars, orient="row")
        elif (folder / "summary.json").exists():
            bounds = read_parquet(folder / "bounds.parquet", "bounds")
            phases = read_parquet(folder / "phases.parquet", "phases")
            startup = phases.filter(phase="startup")["seconds"].item()
        else:
            return Measurement(row, phases)
    # The solve's own clock starts before the imports and the reading of the instance.
    row["solver_seconds"] -= startup
    plans = bounds.drop_nulls("objective").with_columns(
        gap=(1 - pl.col("bound") / pl.col("objective")).fill_nan(0), spent=pl.col("seconds") - startup
    )
    row["first_plan_seconds"] = plans["spent"].min()
    row["plan_wall_seconds"] = plans["seconds"].min()
    row["one_percent_seconds"] = plans.filter(pl.col("gap") <= 0.01)["spent"].min()
    row["early_gap"] = plans.filter(pl.col("seconds") <= EARLY)["gap"].min()
    if job.method.startswith(("shallow", "depth", "always")):
        row["root_bound"] = bounds["bound"].min()
    return Measurement(row, phases, bounds)


def _certify_batch(instance: Path, schedules: int, scratch: Path) -> dict[str, Any]:
    # Imported here, as no other run needs psutil.
    from benchmarks.certify import find_plan, time_batch

    used = time_batch(instance, find_plan(instance, scratch), schedules, scratch / "batch.parquet")
    is_whole = used["schedules"] == schedules
    return used | {
        "outcome": "finished" if is_whole else "failed",
        "message": None if is_whole else f"only {used['schedules']:,} distinct schedules were found",
        "wall_seconds": used["seconds"],
        "candidates_seen": used["schedules"],
        "candidates_rejected": used.get("blocked", 0),
    }


def _command(job: Job, folder: Path) -> list[str]:
    instance = str(job.subject.path)
    if job.method == EXPANSION:
        return [sys.executable, "-P", str(HERE / "expansion.py"), instance]
    if job.method == PEER:
        return [sys.executable, "-P", str(HERE / "peer.py"), instance, str(job.gap), str(job.cap)]
    if job.method == CERTIFY:
        return [sys.executable, "-m", "tusou", "certify", instance, str(folder / "schedule.csv"), "--json"]
    method, _, plain = job.method.partition("-")
    return [
        *(sys.executable, "-m", "tusou", "solve", instance, "--json", "--out", str(folder)),
        *("--method", method, "--gap", str(job.gap), "--time-limit", str(job.cap)),
        *(["--plain"] if plain else []),
        *(["--workers", str(job.curve.size)] if job.curve and job.curve.axis == "workers" else []),
    ]


def metered(command: list[str], kill_after: float) -> dict[str, Any]:
    """What a command used, how it ended, and the fields of the summary that it printed."""
    meter = [sys.executable, "-I", "-S", str(HERE / "meter.py"), str(kill_after)]
    row: dict[str, Any] = json.loads(subprocess.run(meter + command, capture_output=True, check=True).stdout)
    status, output, errors = row.pop("exit_status"), row.pop("output"), row.pop("errors")
    message = errors.strip().rpartition("\n")[2]
    if status is None:
        return row | {"outcome": "killed"}
    if status == 2 and "--method auto" in errors:
        return row | {"outcome": "refused", "message": message}
    if status not in (0, 1) or not output.strip():
        return row | {"outcome": "failed", "message": message or f"exit status {status}"}
    summary: dict[str, Any] = json.loads(output)
    if "verdict" in summary:
        return row | {"outcome": "failed" if status else "finished", "message": summary["verdict"]}
    outcome = "finished" if summary["stop_reason"] == "finished" else "capped"
    return summary | row | {"outcome": outcome, "solver_seconds": summary["seconds"]}
