"""The links that GTFS blocks imply, and the through trains among them."""

import polars as pl

from tusou.feeds.suspects import in_block_order
from tusou.feeds.vehicles.link_ends import APART, GAP, ONE_TERMINUS_KM, paired, train_events
from tusou.instance import Settings

_LONGEST_CALL = 30 * 60
"""Seconds for which a through train may wait with its passengers aboard."""


def through_links(trains: pl.DataFrame, stays: pl.DataFrame) -> pl.DataFrame:
    """Links between trips that are legs of one train: they share a block and a number, and it runs on."""
    numbered = trains.drop_nulls(["block", "train_number"])
    links = block_links(numbered.with_columns(block=pl.struct("block", "train_number").rank("dense")), stays)
    ways = numbered.join(stays.group_by("run").agg(way="station"), on="run").select("train", "way")
    for end in "from", "to":
        links = links.join(ways.select(pl.all().name.prefix(f"{end}_")), on=f"{end}_train")
    # Some feeds give a whole line or diagram one number, so a train that waits and goes back is another.
    came, goes = pl.col("from_way").list, pl.col("to_way").list
    goes_back = came.contains(goes.last()) | goes.contains(came.first())
    runs_on = (GAP / 60).lt(Settings().min_turnround) | ((GAP <= _LONGEST_CALL) & ~goes_back)
    return links.filter(GAP >= 0, APART <= ONE_TERMINUS_KM, runs_on).with_columns(rule=pl.lit("require"))


def block_links(trains: pl.DataFrame, stays: pl.DataFrame) -> pl.DataFrame:
    """Each train of a block with its next. A block that repeats at a headway holds many vehicles."""
    trains = trains.drop_nulls("block")
    arrivals, departures = (
        train_events(end, stays.filter(is_end), trains).join(
            trains.select("block", "train"), left_on=f"{end}_train", right_on="train"
        )
        for end, is_end in (("from", "is_last"), ("to", "is_first"))
    )
    repeats = pl.col("block").is_in(trains.filter("repeats")["block"].implode())
    in_turn = in_block_order(trains.filter(~repeats), "train").select(from_train="previous", to_train="train")
    in_turn = in_turn.join(arrivals, on="from_train").join(departures, on="to_train")
    arrivals, departures = arrivals.filter(repeats), departures.filter(repeats)
    termini = (
        arrivals.sort("from_train")
        .unique(["block", "from_station"], keep="first")
        .join(departures.sort("to_train").unique(["block", "to_station"], keep="first"), on="block")
        .filter(APART <= ONE_TERMINUS_KM)
        .sort(APART, "to_station")
        .unique(["block", "from_station"], keep="first")
        .select("block", "from_station", terminus="to_station")
    )
    arrivals = arrivals.join(termini, on=["block", "from_station"])
    by_terminus = paired(
        arrivals, departures.with_columns(terminus="to_station"), ["block", "terminus"], stack=True
    )
    return pl.concat([in_turn, by_terminus], how="diagonal").with_columns(rule=pl.lit("allow"), stated=False)
