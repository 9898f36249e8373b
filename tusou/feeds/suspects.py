"""Trips that would inflate a fleet: coaches, and trains that a feed lists more than once."""

import polars as pl

from tusou.feeds.horizon import Horizon
from tusou.feeds.published_day import Options, after
from tusou.feeds.trip_notes import Notes


def sift(trains: pl.DataFrame, visits: pl.DataFrame, options: Options, notes: Notes) -> pl.DataFrame:
    """Notes the suspects among `trains`, and drops those that the user asked to."""
    drop_coaches, drop_duplicates = options.drop_coaches, options.drop_duplicates
    coaches = trains.drop_nulls("coach")
    notes.add("coach_dropped" if drop_coaches else "coach", coaches, pl.col("coach"))
    if drop_coaches:
        trains = trains.filter(pl.col("coach").is_null())
    twins = _twins(trains, visits, options.horizon)
    notes.add(
        "duplicate_dropped" if drop_duplicates else "duplicate", twins, "as " + pl.col("twin"), other="twin"
    )
    single = trains.join(twins, on="trip_id", how="anti")
    notes.add("overlap", _overlaps(single, visits), "with " + pl.col("twin"), other="twin")
    return single if drop_duplicates else trains


def _twins(trains: pl.DataFrame, visits: pl.DataFrame, horizon: Horizon) -> pl.DataFrame:
    """All but one of the trips with the same ends, times and way. A train with many calls is the one."""
    calls = visits.filter("stops").group_by("run").agg(calls="station")
    same = (pl.col("calls").list.first(), pl.col("calls").list.last().alias("to"), "departure", "arrival")
    alike = (
        trains.join(calls, on="run")
        .filter(pl.struct(same).is_duplicated())
        .sort(
            pl.col("coach").is_not_null(),
            -pl.col("calls").list.len().cast(pl.Int64),
            "day",
            horizon.undated(pl.col("trip_id")),
        )
    )
    twins = []
    for _, group in alike.group_by(same):
        kept: dict[str, list[str]] = {}
        for trip, stations in group.select("trip_id", "calls").iter_rows():
            if twin := next((other for other, way in kept.items() if _lie_along(stations, way)), None):
                twins.append((trip, twin))
            else:
                kept[trip] = stations
    return pl.DataFrame(twins, {"trip_id": pl.String, "twin": pl.String}, orient="row")


def _lie_along(stations: list[str], way: list[str]) -> bool:
    ahead = iter(way)
    return all(station in ahead for station in stations)


def _overlaps(trains: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
    """Trips that share a train number and a timed hop with another, or a block and some minutes."""
    hops = visits.select("run", "station", "departure", to=after("station"), at=after("arrival")).drop_nulls()
    numbered = trains.filter(~pl.col("repeats")).select("trip_id", "run", "day", "train_number").drop_nulls()
    by_hop = (
        hops.join(numbered, on="run")
        .with_columns(twin=pl.min("trip_id").over("day", "train_number", "station", "departure", "to", "at"))
        .filter(pl.col("twin") != pl.col("trip_id"))
    )
    by_block = (
        in_block_order(with_daily_blocks(trains.filter(~pl.col("repeats"))), "trip_id")
        .filter(pl.col("gap") < 0)
        .rename({"previous": "twin"})
    )
    return pl.concat(found.select("trip_id", "twin") for found in (by_hop, by_block)).sort("twin")


def with_daily_blocks(trains: pl.DataFrame) -> pl.DataFrame:
    """A block is one day's work, though the next day's may have the same name."""
    own_block = pl.when(pl.col("block").is_not_null()).then(pl.struct("block", "day").rank("dense"))
    return trains.with_columns(block=own_block)


def in_block_order(trains: pl.DataFrame, name: str) -> pl.DataFrame:
    """Each trip that has one before it in its block, with the `previous` one's `name` and their `gap`."""
    return (
        trains.drop_nulls("block")
        .sort("departure", "arrival", "trip_id")
        .with_columns(
            previous=pl.col(name).shift().over("block"),
            gap=pl.col("departure") - pl.col("arrival").shift().over("block"),
        )
        .drop_nulls("previous")
    )
