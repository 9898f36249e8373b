"""Which day takes trains that are tied together across two service days: the earlier."""

import polars as pl

from tusou.feeds.horizon import Horizon
from tusou.feeds.signed_groups import SignedGroups
from tusou.feeds.trip_notes import Notes
from tusou.tables.times import DAY

_LONGEST_SEQUEL = DAY // 2
"""Linked trains that still set out this long after the tie are a day's work, not the end of a journey."""


def trains_of_the_days(
    trains: pl.DataFrame, required: pl.DataFrame, horizon: Horizon, notes: Notes
) -> pl.DataFrame:
    """The horizon's trains, less those that end last night's journeys, and with those that end its last.

    A tie between two of its own days is a link like any other.
    """
    ties, daily_id = _ties(required), horizon.undated(pl.col("trip_id"))
    sequels = _sequels(trains, required, ties, horizon)
    tonight, last_night = sequels.filter(day=horizon.days), sequels.filter(day=0)
    # Where a later night's train takes the place of last night's, each still runs once a day, or a horizon.
    later = sequels.filter(pl.col("day").is_in([1, horizon.days])).select(daily_id).to_series()
    replaced = last_night.filter(daily_id.is_in(later.implode()).all().over("group"))
    today = trains.filter(horizon.holds()).join(replaced, on="train", how="anti")
    notes.add("day_before", replaced)
    from_outside = ties.filter(~horizon.holds(pl.col("tied_day")))
    cut_off = pl.concat([last_night["train"], from_outside["train"]])
    notes.add("overnight", today.filter(pl.col("train").is_in(cut_off.implode())))
    taken = pl.col("trip_id").is_in(today["trip_id"].implode())
    tonight = tonight.with_columns(pl.when(taken).then(pl.col("trip_id") + "+1").otherwise("trip_id"))
    notes.add("day_after", tonight)
    return pl.concat([today, tonight.select(today.columns)])


def _ties(required: pl.DataFrame) -> pl.DataFrame:
    """For each link between two days: the later `train`, when it is `tied_at`, and what it is `tied_to`."""
    onward = required.filter(pl.col("from_day") < pl.col("to_day"))
    back = required.filter(pl.col("from_day") > pl.col("to_day"))
    return pl.concat(
        [
            onward.select(train="to_train", tied_at="to_time", tied_to="from_id", tied_day="from_day"),
            back.select(train="from_train", tied_at="from_time", tied_to="to_id", tied_day="to_day"),
        ]
    )


def _sequels(
    trains: pl.DataFrame, required: pl.DataFrame, ties: pl.DataFrame, horizon: Horizon
) -> pl.DataFrame:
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
    tied_onward = ties.select(horizon.undated(pl.col("tied_to"))).to_series()
    goes_on = horizon.undated(pl.col("trip_id")).is_in(tied_onward.implode())
    return trains.filter(ends_soon.over("group"), ~goes_on.any().over("group"))
