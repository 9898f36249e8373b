"""Each trip's formation: its types, its length, its seats, and where it may be coupled."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import polars as pl
from polars import col

from tusou.audit.breaches import MOST_TOLD, Breaches, Row, trip_words
from tusou.network import TOLERANCE, Network
from tusou.ordering.movements import lookup


def gather_formations(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """A row for each trip or slot that a schedule has. `short` and `short_first` are the seats it lacks."""
    fleet, unit_type = network.fleet, moves["type"].to_numpy()
    traits = {
        "seats": fleet.capacity,
        "seats_first": fleet.capacity_first,
        "cars": fleet.cars,
        "family": fleet.family,
    }
    formations = (
        moves["schedule", "trip", "way_in", "way_out"]
        .hstack([pl.Series(name, values[unit_type]) for name, values in traits.items()])
        # A row that is repeated has been reported already, and adds no unit.
        .filter(moves["before"] != moves["trip"])
        .group_by("schedule", "trip")
        .agg(
            col("seats", "seats_first", "cars").sum(),
            col.family.min(),
            other_family=col.family.max(),
            units=pl.len(),
            couples=col.way_in.min() != col.way_in.max(),
            decouples=col.way_out.min() != col.way_out.max(),
        )
    )
    short = network.seats_short(*(formations[name].to_numpy() for name in ("trip", "seats", "seats_first")))
    return formations.hstack([pl.Series("short", short[0]), pl.Series("short_first", short[1])])


def formation_rules(
    network: Network, moves: pl.DataFrame, formations: pl.DataFrame, schedules: list[int]
) -> Iterator[Breaches]:
    yield from _type_allowed(network, moves)
    if len(network.slots):
        formations = formations.filter(~network.trips.is_slot[formations["trip"].to_numpy()])
    yield from _covered(network, formations, schedules)
    yield from _limits(network, formations)


def _type_allowed(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    def say(row: Row) -> str:
        trip, unit_type = trip_words(network, row["trip"]), network.fleet.type_ids[row["type"]]
        return f"{trip} does not take type {unit_type}, but has unit {row['unit_id']}."

    allowed = network.allowed[moves["trip"].to_numpy(), moves["type"].to_numpy()]
    if not allowed.all():
        yield moves.filter(~allowed), say


def _covered(network: Network, formations: pl.DataFrame, schedules: list[int]) -> Iterator[Breaches]:
    trains = np.flatnonzero(~network.trips.is_slot)
    count = len(trains)
    if len(formations) == count * len(schedules):
        return
    covered = dict(formations.group_by("schedule").len().iter_rows())
    short = pl.DataFrame(
        [(s, count - covered.get(s, 0)) for s in schedules if covered.get(s, 0) < count],
        schema={"schedule": pl.Int64, "total": pl.Int64},
        orient="row",
    )
    # The missed trips that are told lie among these. All would be too many for thousands of tiny schedules.
    first = pl.int_ranges((count - col.total + MOST_TOLD).clip(upper_bound=count))
    wanted = short.with_columns(trip=first).explode("trip").with_columns(trip=lookup(trains, "trip"))
    missed = wanted.join(formations, on=["schedule", "trip"], how="anti").sort("trip")
    yield missed, lambda row: f"{trip_words(network, row['trip'])} has no unit."


def _limits(network: Network, formations: pl.DataFrame) -> Iterator[Breaches]:
    trips, fleet, trip = network.trips, network.fleet, formations["trip"].to_numpy()

    def say(words: str, row: Row) -> str:
        trip = row["trip"]
        return f"{trip_words(network, trip)} " + words.format(
            **row,
            one=fleet.family_ids[row["family"]],
            other=fleet.family_ids[row["other_family"]],
            demand=trips.demand[trip],
            demand_first=trips.demand_first[trip],
            origin=network.station_ids[trips.origin[trip]],
            destination=network.station_ids[trips.destination[trip]],
        )

    limited = formations.with_columns(
        max_units=fleet.max_units[formations["family"].to_numpy()],
        max_cars=trips.max_cars[trip],
        may_couple=network.turns.coupling.is_allowed[trip],
        may_decouple=network.turns.decoupling.is_allowed[trip],
    )
    mixed, unpriced = col.family != col.other_family, network.settings.shortage_weight is None
    rules = {
        "has units of families {one} and {other}, which do not couple.": mixed,
        "has {units} units, but family {one} couples at most {max_units}.": ~mixed
        & (col.units > col.max_units),
        "has {cars:.10g} cars, but its platforms take {max_cars:.10g}.": col.cars > col.max_cars + TOLERANCE,
        "has {seats:.10g} seats, but needs {demand:.10g}.": (col.short > 0) & unpriced,
        "has {seats_first:.10g} first-class seats, but needs {demand_first:.10g}.": (col.short_first > 0)
        & unpriced,
        "is formed by coupling at {origin}, where that is banned.": col.couples & ~col.may_couple,
        "ends with decoupling at {destination}, where that is banned.": col.decouples & ~col.may_decouple,
    }
    for broken in limited.select(**rules):
        if broken.any():
            yield limited.filter(broken).sort("trip"), partial(say, broken.name)
