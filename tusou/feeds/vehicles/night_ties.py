"""Which day takes trains that are tied together across two service days: the earlier."""

import polars as pl

from tusou.feeds.signed_groups import SignedGroups
from tusou.feeds.trip_notes import Notes
from tusou.tables.times import DAY

_LONGEST_SEQUEL = DAY // 2
"""Linked trains that still set out this long after the tie are a day's work, not the end of a journey."""


def trains_of_the_day(trains: pl.DataFrame, required: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """The day's trains, less those that end last night's journeys, and with those that end tonight's."""
    ties = _ties(required)
    sequels = _sequels(trains, required, ties)
    tonight, last_night = sequels.filter(day=1), sequels.filter(day=0)
    # Where tonight's train takes the place of last night's, each still runs once a day.
    replaced = last_night.filter(pl.col("trip_id").is_in(tonight["trip_id"].implode()).all().over("group"))
    today = trains.filter(day=0).join(replaced, on="train", how="anti")
    notes.add("day_before", replaced)
    cut_off = pl.concat([last_night["train"], ties["train"]])
    notes.add("overnight", today.filter(pl.col("train").is_in(cut_off.implode())))
    taken = pl.col("trip_id").is_in(today["trip_id"].implode())
    tonight = tonight.with_columns(pl.when(taken).then(pl.col("trip_id") + "+1").otherwise("trip_id"))
    notes.add("day_after", tonight)
    return pl.concat([today, tonight.select(today.columns)])


def _ties(required: pl.DataFrame) -> pl.DataFrame:
    """For each link between two days: the later day's `train`, when it is `tied_at`, and `tied_to` what."""
    onward = required.filter(pl.col("from_day") < pl.col("to_day"))
    back = required.filter(pl.col("from_day") > pl.col("to_day"))
    return pl.concat(
        [
            onward.select(train="to_train", tied_at="to_time", tied_to="from_id"),
            back.select(train="from_train", tied_at="from_time", tied_to="to_id"),
        ]
    )


def _sequels(trains: pl.DataFrame, required: pl.DataFrame, ties: pl.DataFrame) -> pl.DataFrame:
    """The trains that end a journey of the day before theirs, each with its `group` of linked trains."""
    groups = SignedGroups[int]()
    within = required.filter(pl.col("from_day") == pl.col("to_day"))
    for pair in within.select("from_train", "to_train").iter_rows():
        groups.link(*pair)
    group = pl.Series([groups.find(train)[0] for train in trains["train"]], dtype=pl.Int64)
    first_ties = ties.group_by("train").agg(pl.min("tied_at"))
    trains = trains.with_columns(group=group).join(first_ties, on="train", how="left", maintain_order="left")
    ends_soon = pl.max("departure") - pl.min("tied_at") < _LONGEST_SEQUEL
    # A chain that is tied to the following day as well has no end, so it stays on its own day.
    goes_on = pl.col("trip_id").is_in(ties["tied_to"].implode())
    return trains.filter(ends_soon.over("group"), ~goes_on.any().over("group"))
