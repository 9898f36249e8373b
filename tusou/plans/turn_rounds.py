"""A plan's turn-rounds, with the time that each has to spare."""

import numpy as np
import polars as pl
from polars import col

from tusou.network import Network
from tusou.network.arc_rules import FORBID, RULES
from tusou.ordering.movements import lookup
from tusou.plans.legs import TRAIN_OR_SLOT

TIGHTEST = 50
"""So many are listed for people, beside any others that are short of their buffer."""


def list_turn_rounds(network: Network, legs: pl.DataFrame) -> pl.DataFrame:
    """A row for each two trips that units join without a depot, least spare time first.

    Either may be a slot, as the way to and from one takes time and pays for its buffer too.
    """
    trips, stations = network.trips, network.stations
    rule = network.turns.rule(legs["way_in"].to_numpy().clip(0), legs["trip"].to_numpy())
    couples = col("way_in").min().over("trip") != col("way_in").max().over("trip")
    divides = col("way_out").min().over("trip") != col("way_out").max().over("trip")
    coupling = couples * lookup(network.turns.coupling.time, "trip")
    decoupling = divides * lookup(network.turns.decoupling.time, "trip")
    by_unit = legs.lazy().select(
        *("way_in", "trip", "position", "unit_id"),
        station="origin",
        from_station=col("destination").shift(),
        from_trip=col("trip_id").shift(),
        from_train=TRAIN_OR_SLOT.shift(),
        arrival=col("end").shift(),
        to_trip="trip_id",
        to_train=TRAIN_OR_SLOT,
        departure="start",
        connection=pl.Series([None, *RULES[FORBID + 1 :]]).gather(np.maximum(rule - FORBID, 0)),
        spare=col("slack") / 60,
        handling=(coupling + decoupling.shift()) / 60,
        buffer=lookup(stations.buffer[trips.origin], "trip") / 60,
        short="buffer_short",
    )
    return (
        by_unit.filter(col("way_in") >= 0)
        .sort("spare", "trip", "position")
        .group_by("way_in", "trip", maintain_order=True)
        .agg(pl.exclude("position", "unit_id").first(), unit_ids="unit_id", units=pl.len().cast(pl.Int64))
        .with_columns(cost=network.settings.buffer_weight * col("short") * col("units"))
        .drop("way_in", "trip")
        .collect()
    )


def pick_tightest(network: Network, turn_rounds: pl.DataFrame) -> pl.DataFrame:
    """Those to watch. The frozen past, and through trains that `connections` requires, would swamp them."""
    is_to_come = col("departure") >= network.past.until
    chosen = turn_rounds.filter(is_to_come, col("connection").ne_missing("require"))
    return chosen.filter((pl.int_range(pl.len()) < TIGHTEST) | (col("short") > 0))
