"""The two ends of a link: one train's arrival (`from`) and another's departure (`to`)."""

from collections.abc import Sequence

import polars as pl

from tusou.feeds.geometry import kilometres

ONE_TERMINUS_KM = 1.0
GAP = pl.col("to_time") - pl.col("from_time")
APART = (
    pl.when(pl.col("from_station") == pl.col("to_station"))
    .then(0)
    .otherwise(kilometres(*(pl.col(f"{end}_{axis}") for end in ("from", "to") for axis in ("lat", "lon"))))
)


def stays_of(visits: pl.DataFrame) -> pl.DataFrame:
    """The visits at which a train stops, and whether each `is_first` or `is_last` on its run."""
    return visits.filter("stops").with_columns(
        is_first=pl.col("neighbour_in").is_null(), is_last=pl.col("neighbour_out").is_null()
    )


def train_events(end: str, stays: pl.DataFrame, trains: pl.DataFrame, *keep: str) -> pl.DataFrame:
    """Each train's arrival (`from`) or departure (`to`) at those of the `stays` that are on its run."""
    time, is_end = ("arrival", "is_last") if end == "from" else ("departure", "is_first")
    of_trains = trains.select("run", "train", "day", "shift", id="trip_id", at_end=time)
    on_the_way = pl.coalesce(time, "time") + pl.col("shift")
    timed = stays.join(of_trains, on="run").with_columns(
        time=pl.when(is_end).then("at_end").otherwise(on_the_way), end=is_end
    )
    columns = ("train", "id", "day", "place", "station", "lat", "lon", "time", "end")
    return timed.select(*keep, pl.col(columns).name.prefix(f"{end}_"))


def paired(
    arrivals: pl.DataFrame, departures: pl.DataFrame, key: Sequence[str], *, stack: bool
) -> pl.DataFrame:
    """Pairs each departure with the arrival just before it. In a `stack`, earlier ones wait their turn."""
    events = pl.concat(
        frame.select(*key, train=f"{end}_train", time=f"{end}_time", step=pl.lit(step)).with_row_index("row")
        for frame, end, step in ((arrivals, "from", 1), (departures, "to", -1))
    ).sort("time", -pl.col("step"), "train")
    depth = pl.col("step").cum_sum().over(key) + (pl.col("step") < 0) if stack else pl.lit(0)
    last = pl.when(pl.col("step") > 0).then("row").shift().over(*key, "depth")
    pairs = events.with_columns(depth=depth).with_columns(last=last).filter(step=-1).drop_nulls("last")
    return arrivals[pairs["last"]].hstack(departures[pairs["row"]].drop(key))
