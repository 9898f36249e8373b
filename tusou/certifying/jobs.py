"""Cuts the input into jobs of even size, and does one job.

Rows wait, and travel between processes, as Parquet in memory: a few bytes each, where a frame takes eighty.
"""

import io
import os
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl
from polars import col

from tusou.certifying.batch_tuning import BatchTuning
from tusou.certifying.batch_verdicts import judge
from tusou.certifying.streaming import Irregular, read_blocks
from tusou.errors import Fault, InputError
from tusou.instance import Instance
from tusou.network import Network
from tusou.repair.repair_tuning import RepairTuning
from tusou.tables import read_schedule, schema

_MOST_FAULTS = 10


@dataclass(frozen=True)
class Brief:
    """What all the jobs of a batch share."""

    instance: Instance
    network: Network
    mending: RepairTuning | None
    """None if no repair is asked for."""
    tuning: BatchTuning


@dataclass
class Portion:
    """Whole schedules from one source. The `schedule` column of `blocks` indexes `ids`."""

    file: str | None
    ids: list[str]
    blocks: list[bytes] = field(default_factory=list)
    rows: int = 0


@dataclass(frozen=True)
class Unreadable:
    file: str | None
    faults: tuple[Fault, ...]


@dataclass
class Job:
    parts: list[Path | Portion | Unreadable] = field(default_factory=list)
    work: int = 0
    """In rows, roughly."""


@dataclass(frozen=True)
class Sheet:
    """A job's results. The `schedule` column of each packed table indexes `ids` and `files`."""

    ids: list[str]
    files: list[str | None]
    tables: dict[str, bytes]
    warnings: list[str]


def plan_jobs(sources: Iterable[object], instance: Instance, tuning: BatchTuning) -> list[Job]:
    """Jobs that keep the order of the sources, and of the schedules in each."""
    jobs = [Job()]
    per_job = max(1, tuning.job_rows // max(30, len(instance.trips) * 3 // 2))
    for source in sources:
        for part, work in _parts(source, instance, per_job, tuning):
            if jobs[-1].parts and jobs[-1].work + work > tuning.job_rows:
                jobs.append(Job())
            jobs[-1].parts.append(part)
            jobs[-1].work += work
    return jobs


def _parts(
    source: object, instance: Instance, per_job: int, tuning: BatchTuning
) -> list[tuple[Path | Portion | Unreadable, int]]:
    if isinstance(source, Fault):
        return [(Unreadable(_printable(source.file or ""), (source,)), 1)]
    file = _printable(source) if isinstance(source, Path) else None
    if isinstance(source, Path):
        with suppress(OSError, Irregular):
            if (size := source.stat().st_size) < tuning.small_bytes:
                return [(source, tuning.rows_per_file + size // (2 if source.suffix == ".parquet" else 20))]
            return [
                (portion, portion.rows) for portion in _portions(file, read_blocks(source, tuning), per_job)
            ]
    try:
        blocks = read_schedule(source, instance).iter_slices(10 * tuning.job_rows)
    except InputError as error:
        return [(Unreadable(file, error.faults), 1)]
    return [(portion, portion.rows) for portion in _portions(file, blocks, per_job)]


def _portions(file: str | None, blocks: Iterable[pl.DataFrame], per_job: int) -> list[Portion]:
    """A schedule's rows may lie anywhere in its file."""
    numbers: dict[str, int] = {}
    portions: dict[int, Portion] = defaultdict(lambda: Portion(file, []))
    for block in blocks:
        ids = block["schedule_id"].unique(maintain_order=True).to_list()
        for name in ids:
            if name not in numbers:
                portions[len(numbers) // per_job].ids.append(name)
                numbers[name] = len(numbers)
        number = col.schedule_id.replace_strict(ids, [numbers[name] for name in ids], return_dtype=pl.Int64)
        rows = block.with_columns(schedule=number).drop("schedule_id")
        rows = rows.with_columns(portion=col.schedule // per_job, schedule=col.schedule % per_job)
        for (index,), part in rows.partition_by("portion", as_dict=True, include_key=False).items():
            portions[index].blocks.append(_pack(part))
            portions[index].rows += len(part)
    return list(portions.values())


def do_job(brief: Brief, job: Job) -> Sheet:
    """Read and judge a job's schedules."""
    ids: list[str] = []
    files: list[str | None] = []
    verdicts: list[dict[str, Any]] = []
    frames = [_numbered(schema("schedule").empty(), [], 0)]
    with noting_warnings() as noted:
        for part in job.parts:
            file = _printable(part) if isinstance(part, Path) else part.file
            try:
                names, rows = _read(part, brief.instance, len(ids))
                frames.append(rows)
                verdicts += [{"file": file} for _ in names]
            except InputError as error:
                names = [Path(file or "schedule").stem or file or ""]
                verdicts.append({"file": file, "verdict": "unreadable", "reasons": _reasons(error.faults)})
            ids += names
            files += [file] * len(names)
    tables = judge(
        brief.network, pl.concat(frames, rechunk=True), verdicts, brief.mending, brief.tuning.order
    )
    return Sheet(ids, files, {name: _pack(t) for name, t in tables.items()}, noted)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """The readers' warnings, in a list that is filled when the block ends."""
    noted: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield noted
    noted += (_printable(str(warning.message)) for warning in caught)


def _read(
    part: Path | Portion | Unreadable, instance: Instance, first: int
) -> tuple[list[str], pl.DataFrame]:
    if isinstance(part, Unreadable):
        raise InputError(part.faults)
    if isinstance(part, Portion):
        return part.ids, pl.concat(map(pl.read_parquet, part.blocks)).with_columns(col.schedule + first)
    rows = read_schedule(part, instance)
    ids = rows["schedule_id"].unique(maintain_order=True).to_list()
    return ids, _numbered(rows, ids, first)


def _numbered(rows: pl.DataFrame, ids: list[str], first: int) -> pl.DataFrame:
    number = rows["schedule_id"].cast(pl.Enum(ids)).to_physical().cast(pl.Int64) + first
    return rows.drop("schedule_id").hstack([number.alias("schedule")])


def _reasons(faults: tuple[Fault, ...]) -> list[str]:
    more = [f"{len(faults) - _MOST_FAULTS} more faults."] if len(faults) > _MOST_FAULTS else []
    return [_printable(str(fault)) for fault in faults[:_MOST_FAULTS]] + more


def _printable(text: str | Path) -> str:
    """A file's name need not be valid Unicode, but a table's text must."""
    return os.fspath(text).encode(errors="backslashreplace").decode()


def _pack(frame: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    frame.write_parquet(buffer, statistics=False, compression_level=1)
    return buffer.getvalue()
