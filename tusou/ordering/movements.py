"""Many schedules as one frame of movements: who runs each trip, coming from where and going where."""

from itertools import chain

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tusou.network import DEPOT, Network
from tusou.network.assignment import Assignment
from tusou.ordering.requirements import FREE, Orders


def lookup(values: NDArray[np.generic], index: str | pl.Expr) -> pl.Expr:
    """`values[index]`, for a column of indices."""
    return pl.lit(pl.Series(values)).gather(index)


def assignment_rows(network: Network, assignment: Assignment, orders: Orders | None = None) -> pl.DataFrame:
    """One assignment as rows for `trace_movements`. Without `orders` it has no positions."""
    unit = np.repeat(np.arange(len(assignment.duties)), [len(duty) for duty in assignment.duties])
    trip = np.fromiter(chain.from_iterable(assignment.duties), dtype=np.int64)
    positions = [
        None if orders is None else orders.get(t, (u,)).index(u) + 1
        for u, t in zip(unit.tolist(), trip.tolist(), strict=True)
    ]
    return pl.DataFrame(
        {
            "schedule": np.zeros_like(unit),
            "unit": unit,
            "unit_id": pl.Series(assignment.unit_ids(network), dtype=pl.String).gather(unit),
            "type": np.array(assignment.types, dtype=np.int64)[unit],
            "trip": trip,
            "position": pl.Series(positions, dtype=pl.Int64),
        }
    )


def trace_movements(network: Network, rows: pl.DataFrame) -> pl.DataFrame:
    """Follow each unit through rows that are sorted by `schedule`, `unit` and `trip`. Adds:

    - `before`, `after`: its trips either side, or `DEPOT`;
    - `bound_before`, `bound_after`: the same where the arc is bound, else `FREE`;
    - `connected`: whether the network has the arc that it comes by; `empty`: whether that is an empty run.
    """
    schedule, unit, trip = (rows[name].to_numpy() for name in ("schedule", "unit", "trip"))
    follows = (schedule == np.roll(schedule, 1)) & (unit == np.roll(unit, 1))
    follows[:1] = False
    arc = np.where(follows, network.arcs.find(np.roll(trip, 1), trip), -1)
    found = arc >= 0
    bound, empty = np.zeros_like(found), np.zeros_like(found)
    bound[found], empty[found] = ~network.arcs.free[arc[found]], network.arcs.empty[arc[found]]
    added = {
        "before": np.where(follows, np.roll(trip, 1), DEPOT),
        "after": np.roll(np.where(follows, trip, DEPOT), -1),
        "bound_before": np.where(bound, np.roll(trip, 1), FREE),
        "bound_after": np.roll(np.where(bound, trip, FREE), -1),
        "connected": found | ~follows,
        "empty": empty,
    }
    return rows.hstack([pl.Series(name, values) for name, values in added.items()])
