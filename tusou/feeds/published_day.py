"""The service days in a form that no longer depends on the feed's format."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from tusou.errors import InputError
from tusou.feeds.horizon import Horizon
from tusou.tables.times import DAY


@dataclass(frozen=True)
class Options:
    """What to import. An empty filter lets everything through."""

    horizon: Horizon
    agencies: Sequence[str] = ()
    routes: Sequence[str] = ()
    route_types: Sequence[int] = ()
    platforms: bool = False
    split_at: Sequence[str] = ()
    empty_runs: float | None = None
    drop_coaches: bool = False
    drop_duplicates: bool = False


@dataclass(frozen=True, eq=False)
class Timetable:
    """Times are seconds after the first day's midnight, and bearings are degrees anticlockwise from east.

    - `trains`: trip_id, run, feed_id, role, day, departure, arrival, shift, route, train_number, operator,
      repeats (at a headway), railway (`rail`, `metro`, `tram`...), stock (its mode or power type), block,
      distance (km), and coach (why it looks like one, or null).
      `role` is `chosen`, `empty` (the chosen operators' empty stock) or `other`. `day` is one of the
      horizon's, or the day before or after for a train that may be linked to one of those, or be in its way
      at a platform. `trip_id` is dated. A train follows its `run`, `shift` seconds later.
    - `calls`, in running order: run, station, arrival, departure, lat, lon, stops (false at a timing point
      that is passed), and any of `CALL_DETAILS`. A run that no train follows only shows how the track lies.
    - `stops`: station, stop_id, stop_name, code, merged_by.
    - `links`: from_run, to_run, from_station, to_station, from_call and to_call (null if not stated), rule
      (`require` or `allow`), due (the days on which it is a fault if a train of these runs makes no link).
    """

    format: str
    trains: pl.DataFrame
    calls: pl.DataFrame
    stops: pl.DataFrame
    links: pl.DataFrame
    files: Sequence[str]
    """The labels of the files that it comes from."""


CALL_DETAILS = {
    "call_name": pl.String,  # What a link calls it, where a train may call at one station twice.
    "platform": pl.String,
    "platform_stop": pl.String,  # The stop or timing point that the platform's name belongs to, if any.
    "reverses": pl.Boolean,  # As the feed states it.
    "along": pl.Float64,  # How far the train has come, in any unit.
    "bearing_in": pl.Float64,  # Both bearings point away from the station, along the track.
    "bearing_out": pl.Float64,
    "cusps": pl.Float64,  # How often the shape turns back before the next call...
    "spurs": pl.Float64,  # ...and how often it does so only to go on as before.
}


def before(column: str) -> pl.Expr:
    """A column of `calls` at the same run's previous call."""
    return pl.when(pl.col("run") == pl.col("run").shift()).then(pl.col(column).shift())


def after(column: str) -> pl.Expr:
    return pl.when(pl.col("run") == pl.col("run").shift(-1)).then(pl.col(column).shift(-1))


def past_midnight(calls: pl.DataFrame, least_drop: int) -> pl.DataFrame:
    """Adds a day each time that a run's clock falls by more than `least_drop`; `days` counts them."""
    arrival, departure, days = pl.col("arrival"), pl.col("departure"), pl.col("days")
    on_the_way = (departure.shift().forward_fill().over("run") - arrival > least_drop).fill_null(False)
    while_standing = (arrival - departure > least_drop).fill_null(False)
    return (
        calls.with_columns(days=on_the_way.cast(pl.Int64) + while_standing, standing=while_standing)
        .with_columns(days.cum_sum().over("run"))
        .with_columns(
            time + DAY * (passed - time // DAY).clip(0)
            for time, passed in ((arrival, days - pl.col("standing")), (departure, days))
        )
        .drop("standing")
    )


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
