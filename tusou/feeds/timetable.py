"""One service day in a form that no longer depends on the feed's format."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from tusou.errors import InputError

DAY = 24 * 3600


@dataclass(frozen=True)
class Selection:
    """Which trips to import. An empty filter lets everything through."""

    day: date
    agencies: Sequence[str] = ()
    routes: Sequence[str] = ()
    route_types: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class Timetable:
    """Times are seconds after the service day's midnight, and bearings are degrees anticlockwise from east.

    - `trains`: trip_id, run, departure, arrival, route, train (its public number), block, distance (km, or
      null), switchbacks (reversals between stations), coach (why it looks like one, or null).
      Trips that repeat at a headway share one `run`.
    - `calls`, in running order: run, station, arrival, departure, lat, lon, stops (false at a timing point
      that is passed), reverses (null where the format cannot say), bearing_in and bearing_out (both pointing
      away from the station along the track, or null). A run that no train has still shows how the track lies.
    - `stops`: station, stop_id, stop_name, merged_by.
    """

    format: str
    trains: pl.DataFrame
    calls: pl.DataFrame
    stops: pl.DataFrame


def before(column: str) -> pl.Expr:
    """A column of `calls` at the same run's previous call."""
    return pl.when(pl.col("run") == pl.col("run").shift()).then(pl.col(column).shift())


def after(column: str) -> pl.Expr:
    return pl.when(pl.col("run") == pl.col("run").shift(-1)).then(pl.col(column).shift(-1))


def matching(table: pl.DataFrame, columns: Sequence[str], wanted: Sequence[str], what: str) -> pl.DataFrame:
    """The rows that a filter names: by id (the first column) or, failing that, by any column in any case."""
    if not wanted:
        return table
    chosen = pl.repeat(False, table.height, eager=True)
    for name in map(str.strip, wanted):
        named = (table[columns[0]] == name).fill_null(False)
        if not named.any():
            alike = pl.any_horizontal(pl.col(columns).str.to_lowercase() == name.lower())
            named = table.select(alike.fill_null(False)).to_series()
        if not named.any():
            known = table.select(pl.concat_list(columns).list.drop_nulls().list.unique(maintain_order=True))
            labels = sorted({" / ".join(names) for names in known.to_series().to_list()} - {""})
            raise InputError(f"the feed has no {what} {name!r}. It has: {some_of(labels, 30) or 'none'}")
        chosen |= named
    return table.filter(chosen)


def some_of(names: Sequence[str], most: int = 3) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
