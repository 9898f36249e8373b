"""The calls of the chosen GTFS trips. A fault at either end drops the trip; one on the way does not."""

import polars as pl

from tusou.feeds import feed_limits as limits
from tusou.feeds.gtfs.gtfs_files import GtfsFiles, number, seconds
from tusou.feeds.published_day import after, before, past_midnight
from tusou.feeds.trip_notes import Notes
from tusou.tables.limits import MAX_HOURS
from tusou.tables.times import DAY

_PLACED_CAUSE = pl.format("stop_times.txt, row {}: {}", "row", "cause")


def read_stop_times(files: GtfsFiles) -> pl.DataFrame:
    # The reference has no `track`, but some railways add it.
    optional = ["arrival_time", "departure_time", "shape_dist_traveled", "track"]
    rows = files.read("stop_times", ["trip_id", "stop_id", "stop_sequence"], optional)
    nameless = rows.filter(pl.col("trip_id").is_null())
    files.doubt("stop_times", nameless, "trip_id", "is empty, so the call is not used")
    return rows.drop_nulls("trip_id")


def read_calls(
    files: GtfsFiles, stop_times: pl.DataFrame, trips: pl.DataFrame, stops: pl.DataFrame, notes: Notes
) -> pl.DataFrame:
    """In running order: run, stop_id, arrival, departure, travelled (in the feed's unit), track, lat, lon."""
    calls = (
        stop_times.rename({"trip_id": "run"})
        .join(trips, on="run", how="semi")
        .pipe(_with_seconds, "arrival_time")
        .pipe(_with_seconds, "departure_time")
        .with_columns(
            sequence=number("stop_sequence"),
            arrival=pl.coalesce("arrival_time_seconds", "departure_time_seconds"),
            departure=pl.coalesce("departure_time_seconds", "arrival_time_seconds"),
            travelled=number("shape_dist_traveled"),
        )
        .sort("run", "sequence", "row")
        .pipe(_with_repeats_in_order, notes)
        .join(
            stops.select("stop_id", "lat", "lon", known=True), on="stop_id", how="left", maintain_order="left"
        )
    )
    longest = calls.select(pl.len().over("run").max()).item() or 0
    limits.check_count(files.label_of("stop_times"), longest, limits.MAX_CALLS, "calls in one trip")
    without = trips.join(calls, on="run", how="anti").rename({"run": "trip_id"})
    notes.add("unusable", without, pl.format("trips.txt, row {}: it has no calls in stop_times.txt", "row"))
    calls = _without_faults(calls, notes)
    calls = _in_time_order(_unwrapped(calls, notes), notes)
    notes.add("midnight", calls.filter("wrapped").rename({"run": "trip_id"}))
    return calls.select("run", "stop_id", "arrival", "departure", "travelled", "track", "lat", "lon")


def _with_seconds(calls: pl.DataFrame, column: str) -> pl.DataFrame:
    """Times repeat, so each distinct one is read once."""
    read = calls.select(column).unique().with_columns(seconds(column).alias(f"{column}_seconds"))
    return calls.join(read, on=column, how="left")


def _with_repeats_in_order(calls: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Where a trip repeats a `stop_sequence`, its times give the order. Only copies of a call are dropped."""
    repeats = calls.filter(pl.col("sequence") == before("sequence"))
    if repeats.is_empty():
        return calls
    detail = pl.format("stop_times.txt, row {}: stop_sequence {}", "row", "stop_sequence")
    notes.add("repeated_sequence", repeats.rename({"run": "trip_id"}), detail)
    # Some feeds write 00:00 for no time, and some 00:20 for 24:20.
    time = pl.col("departure").replace(0, None).forward_fill().backward_fill()
    time += DAY * (time.first() - time > DAY // 2).cast(pl.Int64)
    order = pl.when(pl.col("run").is_in(repeats["run"].implode())).then(time.over("run"))
    calls = calls.sort("run", order, "sequence", "row")
    return calls.unique(
        ["run", "sequence", "stop_id", "arrival", "departure"], keep="first", maintain_order=True
    )


def _without_faults(calls: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    is_first, is_last = before("row").is_null(), after("row").is_null()

    def is_garbled(column: str) -> pl.Expr:
        return pl.col(column).is_not_null() & pl.col(f"{column}_seconds").is_null()

    def says(column: str, cause: str) -> pl.Expr:
        return pl.format(f"{column} '{{}}' {cause}", pl.col(column).fill_null(""))

    cause = (
        pl.when(pl.col("sequence").is_null())
        .then(says("stop_sequence", "is not a number"))
        .when(pl.col("known").is_null())
        .then(says("stop_id", "is not in stops.txt"))
        .when(is_garbled("arrival_time"), ~is_first)
        .then(says("arrival_time", "is not a time"))
        .when(is_garbled("departure_time"), ~is_last)
        .then(says("departure_time", "is not a time"))
        .when(is_first, is_last)
        .then(pl.lit("the trip has only this call"))
        .when(is_first | is_last, pl.col("arrival").is_null())
        .then(pl.lit("a trip's first and last calls need a time"))
    )
    calls = calls.with_columns(cause=cause, fatal=cause.is_not_null() & (is_first | is_last))
    calls = _drop_trips(calls, calls.filter("fatal"), notes)
    notes.add("skipped_call", calls.drop_nulls("cause").rename({"run": "trip_id"}), _PLACED_CAUSE)
    return calls.filter("known")


def _unwrapped(calls: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Some feeds write 00:20 for 24:20, and some 00:00 for no time. A time out of order is not believed."""
    times = arrival, departure = pl.col("arrival"), pl.col("departure")
    is_end = before("row").is_null() | after("row").is_null()
    calls = calls.with_columns(pl.when(is_end | (time > 0)).then(time) for time in times)
    last, coming = departure.shift().forward_fill().over("run"), arrival.shift(-1).backward_fill().over("run")
    # A lone slip, between two calls that are in order, is not a day going by.
    slip = (coming - last).is_between(0, DAY // 8) & ((arrival - last).abs() > DAY // 2)
    calls = calls.with_columns(timed=arrival.is_not_null(), slip=slip.fill_null(False))
    calls = past_midnight(calls.with_columns(pl.when(~pl.col("slip")).then(time) for time in times), DAY // 2)
    start, end = pl.first("departure").over("run"), pl.last("arrival").over("run")
    calls = calls.with_columns(
        (pl.when(is_end | time.is_between(start, end)).then(time) for time in times),
        wrapped=pl.col("days") > 0,
        cause=pl.lit("the time is out of order"),
    )
    disordered = calls.filter("timed", arrival.is_null(), start <= end)
    notes.add("skipped_call", disordered.rename({"run": "trip_id"}), _PLACED_CAUSE)
    return calls


def _in_time_order(calls: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    cause = (
        pl.when(pl.col("arrival") < pl.first("departure").over("run"))
        .then(pl.lit("the trip arrives before it departs"))
        .when(pl.col("arrival") >= MAX_HOURS * 3600 - 60)
        .then(pl.lit(f"the trip arrives past the limit of {MAX_HOURS} hours"))
    )
    faulty = calls.with_columns(cause=cause).filter(after("row").is_null()).drop_nulls("cause")
    return _drop_trips(calls, faulty, notes)


def _drop_trips(calls: pl.DataFrame, faulty: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    notes.add("unusable", faulty.rename({"run": "trip_id"}), _PLACED_CAUSE)
    return calls.join(faulty, on="run", how="anti", maintain_order="left")
