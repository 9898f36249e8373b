"""One schedule from any source, judged and ready for a search to start from or a comparison."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from tusou.certifying.batch_verdicts import Batch
from tusou.certifying.schedule_files import list_sources
from tusou.errors import Fault, InputError
from tusou.instance import Instance
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.ordering.movements import assignment_of, name_depots, orders_of
from tusou.ordering.order_tuning import OrderTuning
from tusou.ordering.requirements import Orders
from tusou.tables import read_schedule
from tusou.tables.names import listing


@dataclass(frozen=True)
class Judged:
    schedule_id: str
    verdict: str
    cost: float | None
    reasons: list[str]
    rows: pl.DataFrame
    """As read, with any ids that the instance lacks."""
    assignment: Assignment | None
    """None if it is invalid."""
    unit_ids: list[str]
    """By unit of the assignment."""
    orders: Orders | None
    """Its own where they work, else a witness. None if it is blocked or invalid, as `moves` is."""
    moves: pl.DataFrame | None
    """From `trace_movements`, with the positions of `orders`."""


def judge_one(network: Network, source: object, instance: Instance | None = None) -> Judged:
    """`source` is a file, a run's folder, a frame, a `Result` or a `Certification`.

    The `instance` helps to read planners' layouts. Raises `InputError` unless there is just one schedule.
    """
    return judge_rows(network, read_one(source, instance))


def judge_rows(network: Network, rows: pl.DataFrame) -> Judged:
    """`rows` are those of one schedule, as read."""
    found: dict[str, Any] = {}
    batch = Batch(network, rows.with_columns(schedule=pl.lit(0, pl.Int64)), [found])
    moves = batch.order(mending=None, tuning=OrderTuning())
    assignment, unit_ids = assignment_of(network, batch.moves) if len(batch.moves) else (None, [])
    return Judged(
        rows["schedule_id"][0],
        found["verdict"],
        found.get("cost"),
        found["reasons"],
        rows.drop("schedule_id"),
        assignment,
        unit_ids,
        orders_of(moves) if len(moves) else None,
        name_depots(network, moves) if len(moves) else None,
    )


def read_one(source: object, instance: Instance | None) -> pl.DataFrame:
    sources = list_sources(source)
    if faults := [found for found in sources if isinstance(found, Fault)]:
        raise InputError(faults)
    if len(sources) > 1:
        names = listing([str(found) if isinstance(found, Path) else "a table" for found in sources])
        raise InputError(f"one schedule is needed, but there are several: {names}; name one of them")
    rows = read_schedule(sources[0], instance)
    if len(ids := rows["schedule_id"].unique(maintain_order=True)) > 1:
        cause = f"holds {len(ids):,} schedules ({listing(ids)}), where one is needed"
        raise InputError(Fault(cause, str(sources[0]) if isinstance(sources[0], Path) else "schedule"))
    return rows
