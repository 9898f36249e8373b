"""Measurements on disk. Each invocation, a batch, has its own Parquet files."""

import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import polars as pl

from benchmarks.jobs import Curve, Job, Target
from benchmarks.machine import describe_machine, measured_commit
from benchmarks.running import Measurement
from tusou.tables import check_output_folder, output_file, read_parquet, schema, write_parquet

RUNS, PHASES, BOUNDS = "benchmark_runs", "benchmark_phases", "benchmark_bounds"


class Batch:
    """Saves after every run, so that a batch that is cut off keeps what it measured."""

    def __init__(self, folder: Path, command: str) -> None:
        check_output_folder(folder, kind="benchmark")
        self._folder = folder
        self._name = f"{datetime.now(UTC):%Y%m%dT%H%M%S.%f}-{os.getpid()}"
        self._common = {
            "batch": self._name,
            "command": command,
            "commit": measured_commit(),
            **describe_machine(),
        }
        self._tables = {name: schema(name).empty() for name in (PHASES, BOUNDS, RUNS)}

    def add(self, job: Job, measurement: Measurement) -> None:
        subject, run = job.subject, len(self._tables[RUNS])
        row: dict[str, Any] = {
            **measurement.row,
            **self._common,
            **subject.sizes,
            **subject.known_range,
            **_columns("target", job.target),
            **_columns("curve", job.curve),
            "run": run,
            "instance": subject.name,
            "kind": subject.kind,
            "path": str(subject.path),
            "series": subject.series,
            "method": job.method,
            "wanted_gap": job.gap,
            "cap_seconds": job.cap,
        }
        for table, rows in (PHASES, measurement.phases), (BOUNDS, measurement.bounds):
            self._append(table, rows.with_columns(batch=pl.lit(self._name), run=pl.lit(run)))
        self._append(RUNS, pl.DataFrame([row], schema=schema(RUNS).polars))

    def _append(self, table: str, rows: pl.DataFrame) -> None:
        self._tables[table] = pl.concat([self._tables[table], schema(table).conform(rows)])
        with output_file(self._folder / table / f"{self._name}.parquet") as staging:
            write_parquet(self._tables[table], staging, table)


def _columns(prefix: str, fields: Target | Curve | None) -> dict[str, object]:
    return {f"{prefix}_{name}": value for name, value in fields._asdict().items()} if fields else {}


def still_to_run(jobs: list[Job], folder: Path) -> list[Job]:
    """Without the instances whose runs are all in the folder. The rest run whole, for the ratios."""
    columns = ("path", "method", "wanted_gap", "cap_seconds", "curve_size")
    done = set(read_table([folder], RUNS).select(columns).iter_rows())
    unfinished = {
        job.subject
        for job in jobs
        if (str(job.subject.path), job.method, job.gap, job.cap, job.curve and job.curve.size) not in done
    }
    return [job for job in jobs if job.subject in unfinished]


def read_table(folders: list[Path], table: str) -> pl.DataFrame:
    """The rows of every batch in the folders."""
    paths = sorted({path.resolve() for folder in folders for path in (folder / table).glob("*.parquet")})
    return pl.concat([schema(table).empty(), *(read_parquet(path, table) for path in paths)])
