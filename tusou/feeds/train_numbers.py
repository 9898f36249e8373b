"""Numbers for trains that the feed gives none, by which each can be recognised from day to day."""

import polars as pl

from tusou import clock
from tusou.feeds.trip_notes import Notes
from tusou.tables.times import DAY


def with_train_numbers(trips: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Such as `06:10 West-Quay`. Ids would not do, since many feeds give a train a new one each day."""
    trains = (
        trips.filter(pl.col("train_number").is_null())
        .sort("train", "first")
        .group_by("train")
        .agg(pl.first("train_id", "day", "departure", "origin"), pl.last("arrival", "destination"))
        .sort("arrival", "train_id")
    )
    if trains.is_empty():
        return trips
    sets_out = clock.from_seconds((pl.col("departure") - pl.col("day").cast(pl.Int64) * DAY).clip(0))
    trains = trains.with_columns(made_up=pl.format("{} {}-{}", sets_out, "origin", "destination"))
    place = pl.int_range(1, pl.len() + 1).over("day", "made_up")
    distinct = pl.when(place > 1).then(pl.format("{} ({})", "made_up", place)).otherwise("made_up")
    trains = trains.select("train", trip_id="train_id", made_up=distinct)
    notes.add("numbered", trains, "as " + pl.col("made_up"))
    return (
        trips.join(trains.drop("trip_id"), on="train", how="left", maintain_order="left")
        .with_columns(train_number=pl.coalesce("train_number", "made_up"))
        .drop("made_up")
    )
