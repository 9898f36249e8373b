"""The fleet as a whole: its size, and where it starts and ends the day."""

from collections.abc import Iterator

import polars as pl
from polars import col

from tusou.audit.breaches import Breaches, Row
from tusou.network import DEPOT, NO_DEPOT, Network
from tusou.ordering.movements import lookup


def fleet_rules(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    yield from _fleet_size(network, moves)
    yield from _balance(network, moves)


def count_overnight(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """By schedule, `station` and type: the units that `start` and `end` the day there, or in its depot."""
    parts = []
    for side, ends, start in (("before", network.trips.origin, 1), ("after", network.trips.destination, 0)):
        own, station = moves.filter(col(side) == DEPOT), lookup(ends, "trip")
        is_housed = col(f"depot_{side}") != NO_DEPOT
        if len(network.depots):
            own = own.filter(is_housed)
        if len(places := network.depots.places):
            station = pl.when(is_housed).then(lookup(places, f"depot_{side}")).otherwise(station)
        parts.append(own.select("schedule", "type", station=station).with_columns(start=start))
    stock = pl.concat(parts).group_by("schedule", "station", "type")
    return stock.agg(col.start.sum(), end=(1 - col.start).sum()).sort("station", "type")


def _fleet_size(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    fleet = network.fleet

    def say(row: Row) -> str:
        unit_type, size = fleet.type_ids[row["type"]], fleet.size[row["type"]]
        return f"The schedule uses {row['units']} of type {unit_type}, but the fleet has {size}."

    used = moves.filter(moves["before"] == DEPOT).group_by("schedule", "type").len("units")
    over = used["units"] > pl.Series(fleet.size[used["type"].to_numpy()])
    if over.any():
        yield used.filter(over).sort("type"), say


def _balance(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    def say(row: Row) -> str:
        station, name = network.station_ids[row["station"]], network.fleet.type_ids[row["type"]]
        return (
            f"{station} starts the day with {row['start']} of type {name} and ends it with {row['end']}, "
            "against overnight_balance."
        )

    if network.settings.overnight_balance:
        yield count_overnight(network, moves).filter(col.start != col.end), say
