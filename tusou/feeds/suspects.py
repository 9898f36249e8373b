"""Trips that would inflate a fleet: coaches, and trains that a feed lists more than once."""

import polars as pl

from tusou.feeds.notes import Notes
from tusou.feeds.timetable import after


def sift(
    trains: pl.DataFrame, visits: pl.DataFrame, notes: Notes, *, drop_coaches: bool, drop_duplicates: bool
) -> pl.DataFrame:
    """Notes the suspects among `trains`, and drops those that the user asked to."""
    coaches = trains.drop_nulls("coach")
    notes.add("coach_dropped" if drop_coaches else "coach", coaches, pl.col("coach"))
    if drop_coaches:
        trains = trains.filter(pl.col("coach").is_null())
    twins = _twins(trains, visits)
    notes.add("duplicate_dropped" if drop_duplicates else "duplicate", twins, "as " + pl.col("twin"))
    single = trains.join(twins, on="trip_id", how="anti")
    notes.add("overlap", _overlaps(single, visits), "with " + pl.col("twin"))
    return single if drop_duplicates else trains


def _twins(trains: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
    """All but one of the trips with the same ends and times. A train with many calls is the one."""
    ends = visits.group_by("run").agg(
        origin=pl.first("station"), destination=pl.last("station"), calls=pl.len()
    )
    same = ("origin", "destination", "departure", "arrival")
    return (
        trains.join(ends, on="run")
        .sort(pl.col("coach").is_not_null(), -pl.col("calls").cast(pl.Int64), "trip_id")
        .with_columns(twin=pl.first("trip_id").over(same))
        .filter(pl.col("twin") != pl.col("trip_id"))
    )


def _overlaps(trains: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
    """Trips that share a train number and a timed hop with another, or a block and some minutes."""
    hops = visits.select("run", "station", "departure", to=after("station"), at=after("arrival")).drop_nulls()
    numbered = (
        trains.filter(pl.col("trip_id") == pl.col("run")).select("trip_id", "run", "train").drop_nulls()
    )
    by_hop = (
        hops.join(numbered, on="run")
        .with_columns(twin=pl.min("trip_id").over("train", "station", "departure", "to", "at"))
        .filter(pl.col("twin") != pl.col("trip_id"))
    )
    by_block = _in_blocks(trains).filter(pl.col("gap") < 0).rename({"previous": "twin"})
    return pl.concat(found.select("trip_id", "twin") for found in (by_hop, by_block)).sort("twin")


def _in_blocks(trains: pl.DataFrame) -> pl.DataFrame:
    """Each trip that has one before it in its block, with that trip's id and the `gap` between them."""
    return (
        trains.drop_nulls("block")
        .sort("departure", "arrival", "trip_id")
        .with_columns(
            previous=pl.col("trip_id").shift().over("block"),
            gap=pl.col("departure") - pl.col("arrival").shift().over("block"),
        )
        .drop_nulls("previous")
    )


def through_workings(trips: pl.DataFrame, min_turnround: float, notes: Notes) -> pl.DataFrame:
    """The `connections` that let a block's units run on where the stop is shorter than a turn-round.

    Some feeds cut a through train in two at a central station, and each half would need its own units.
    """
    arrivals = trips.select(previous="trip_id", origin="destination")
    links = (
        _in_blocks(trips)
        .filter(pl.col("gap").is_between(0, min_turnround * 60, closed="left"))
        .join(arrivals, on=["previous", "origin"], maintain_order="left")
        .select(from_trip="previous", to_trip="trip_id", rule=pl.lit("allow"))
    )
    notes.add("through", links.rename({"from_trip": "trip_id"}), "as " + pl.col("to_trip"))
    return links
