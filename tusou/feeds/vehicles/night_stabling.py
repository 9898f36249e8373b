"""Units that wait overnight: they may be shunted, and they carry the operator's workings from day to day."""

from collections import defaultdict
from typing import NamedTuple

import polars as pl

NIGHT_WAIT = 180
"""Minutes. A busy terminus is seldom quiet for much longer, and no unit keeps a platform for so long."""
SHUNTING_REMARK = (
    f"units may be shunted over a night's wait: every station has a resequence_after of {NIGHT_WAIT} "
    "minutes, which frees as long a wait by day too. Raise or clear it where they cannot be. "
    "A max_turnround shorter than the night would need depots"
)


class _Stabled(NamedTuple):
    unit: int
    day: int
    trip_id: str
    arrival: int


def joined_overnight(units: pl.DataFrame, trips: pl.DataFrame, connections: pl.DataFrame) -> pl.DataFrame:
    """Gives each working to the unit of its type that has waited longest there since an earlier day.

    Feeds do not say this. Only a night's wait is used, since it is free and so can block no unit.
    """
    workings = (
        units.join(trips, on="trip_id")
        .sort("departure")
        .group_by("unit")
        .agg(
            pl.first("type_id", "day", "trip_id", "origin", "departure"),
            pl.last("destination", "arrival"),
            last_trip=pl.last("trip_id"),
            last_day=pl.last("day"),
        )
        .sort("departure", "unit")
    )
    forbidden = set(connections.filter(rule="forbid").select("from_trip", "to_trip").iter_rows())
    stabled: dict[tuple[str, str], list[_Stabled]] = defaultdict(list)
    worked_by: dict[int, int] = {}
    for working in workings.iter_rows(named=True):
        waiting = stabled[working["origin"], working["type_id"]]
        ready = [
            other
            for other in waiting
            if other.day < working["day"]
            and working["departure"] - other.arrival >= NIGHT_WAIT * 60
            and (other.trip_id, working["trip_id"]) not in forbidden
        ]
        unit = working["unit"]
        if ready:
            longest = min(ready, key=lambda other: other.arrival)
            waiting.remove(longest)
            unit = longest.unit
        worked_by[working["unit"]] = unit
        ends = _Stabled(unit, working["last_day"], working["last_trip"], working["arrival"])
        stabled[working["destination"], working["type_id"]].append(ends)
    return units.with_columns(pl.col("unit").replace_strict(worked_by))
