"""Trips that `frequencies.txt` repeats at a headway."""

import polars as pl

from tusou import clock
from tusou.errors import InputError
from tusou.feeds import feed_limits as limits
from tusou.feeds.gtfs.gtfs_files import GtfsFiles, number, seconds
from tusou.feeds.horizon import Horizon
from tusou.feeds.trip_notes import Notes
from tusou.tables.limits import MAX_HOURS
from tusou.tables.times import DAY

_END_OF_NIGHT = 4 * 3600


def repeated(
    files: GtfsFiles, runs: pl.DataFrame, listed: pl.Series, horizon: Horizon, notes: Notes
) -> pl.DataFrame:
    """A train for each run, or each departure that a period gives it. `listed` are all the feed's trips."""
    periods = files.read("frequencies", ["trip_id", "start_time", "end_time", "headway_secs"], needed=False)
    unlisted = periods.filter(~pl.col("trip_id").is_in(listed.implode()).fill_null(False))
    files.doubt("frequencies", unlisted, "trip_id", "is not in trips.txt, so the period is not used")
    periods = periods.rename({"trip_id": "run"}).join(runs, on="run", maintain_order="left")
    start, end, headway = seconds("start_time"), seconds("end_time"), number("headway_secs").clip(0, 1e9)
    # An end before the start may be the next day's, or the two may be swapped.
    wraps = (start - end > DAY // 2) | ((end < _END_OF_NIGHT) & (start >= _END_OF_NIGHT))
    end = pl.when(wraps).then(end + DAY).otherwise(end)
    duration = pl.col("arrival") - pl.col("departure")
    files.check(
        "frequencies",
        periods,
        {
            "start_time": (start.is_not_null(), "is not a time"),
            "end_time": (
                (end >= start.fill_null(0)) & (end + duration < MAX_HOURS * 3600 - 60),
                f"must be a time after start_time that lets the trip end within {MAX_HOURS} hours",
            ),
            "headway_secs": (headway >= 1, "must be a number of seconds, 1 or more"),
        },
    )
    own = (pl.col("role") == "chosen") & horizon.holds_any(pl.col("days"))
    wrapped = periods.filter(own, wraps).with_columns(trip_id="run")
    notes.add("midnight", wrapped, pl.format("frequencies.txt, row {}", "row"))
    # The end is exclusive, but a period that ends as it starts is how some feeds write one departure.
    periods = periods.with_columns(
        start=start, end=pl.max_horizontal(end, start + 1), step=headway.cast(pl.Int64)
    )
    single = runs.join(periods, on="run", how="anti").with_columns(
        trip_id="run", shift=pl.lit(0, pl.Int64), repeats=False
    )
    count = periods.select(((pl.col("end") - pl.col("start")) / pl.col("step")).ceil().sum()).item()
    limits.check_trips(files.label_of("frequencies"), single.filter(own).height + int(count), horizon.days)
    repeats = (
        periods.with_columns(start=pl.int_ranges("start", "end", "step"))
        .explode("start")
        .unique(["run", "start"])
        .with_columns(
            trip_id=pl.col("run") + "@" + clock.from_seconds(pl.col("start")),
            departure="start",
            arrival=pl.col("start") + duration,
            shift=pl.col("start") - pl.col("departure"),
            repeats=True,
        )
    )
    notes.add("repeated", repeats.filter(own))
    trains = pl.concat([single, repeats.select(single.columns)])
    if (clash := trains.filter(pl.col("trip_id").is_duplicated())).height:
        raise InputError(
            f"{files.label}: a repeated trip would take the id {clash['trip_id'][0]!r} of another"
        )
    return trains
