"""Depots: who may use one and when, how many start and end the day there, and its room."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from polars import col

from tusou.audit.breaches import Breaches, Row, cars_words, each_of, minutes, moment, tell
from tusou.audit.fleet_rules import count_overnight
from tusou.network import DEPOT, NO_DEPOT, TOLERANCE, Network
from tusou.ordering.movements import lookup


def depot_rules(network: Network, moves: pl.DataFrame, schedules: list[int]) -> Iterator[Breaches]:
    if len(network.depots):
        yield from _agreed(network, moves)
        yield from usable_depots(network, moves)
        yield from _overnight_counts(network, moves, schedules)
        yield from _room(network, moves)


def tell_assumed_depots(network: Network, moves: pl.DataFrame) -> dict[int, list[str]]:
    """By schedule: which depots were chosen for it, where it names none."""

    def say(row: Row) -> str:
        trips, depot = network.trips.names, network.depots.ids[row["depot"]]
        if row["tail"] == DEPOT:
            stay = f"start the day in {depot}"
        elif row["head"] == DEPOT:
            stay = f"end the day in {depot}"
        else:
            stay = f"visit {depot} between {trips[row['tail']]} and {trips[row['head']]}"
        return f"Unit {row['unit_id']} is assumed to {stay}, the cheapest depot open to it."

    return tell([(_stays(network, moves).filter("assumed"), say)], most=2) if len(network.depots) else {}


def _stays(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """A row for each time that a unit is in a depot, or has to be: after trip `tail`, and before `head`."""
    shared = ("schedule", "unit", "unit_id", "type")
    is_stay = (col.before == DEPOT) | (col.depot_before != NO_DEPOT)
    before = moves.filter(is_stay, col.depot_before < len(network.depots)).select(
        *shared, tail="before", head="trip", depot="depot_before", works="connected", assumed="assumed_before"
    )
    last = moves.filter(col.after == DEPOT).select(
        *shared, tail="trip", head="after", depot="depot_after", works="housed", assumed="assumed_after"
    )
    return pl.concat([before, last]).sort("schedule", "unit", "tail")


def _agreed(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    def say(row: Row) -> str:
        trips = network.trips.names
        return (
            f"Unit {row['unit_id']} goes to {row['sent']} after {trips[row['before']]}, "
            f"but comes from {row['from_depot']} for {trips[row['trip']]}."
        )

    if moves["disputed"].any():
        yield moves.with_columns(sent=col.to_depot.shift()).filter("disputed"), say


def usable_depots(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    def say(row: Row) -> str:
        trips, tail, head = network.trips, row["tail"], row["head"]
        depot = "any depot" if row["depot"] == NO_DEPOT else network.depots.ids[row["depot"]]
        if tail == DEPOT:
            stay = f"start the day in {depot} and run {trips.names[head]}"
        elif head == DEPOT:
            stay = f"end the day in {depot} after {trips.names[tail]}"
        else:
            stay = f"visit {depot} between {trips.names[tail]} and {trips.names[head]}"
        return f"Unit {row['unit_id']} cannot {stay}: {_unusable(network, row)}."

    if not (moves["connected"].all() and moves["housed"].all()):
        yield _stays(network, moves).filter(~col.works), say


def _unusable(network: Network, row: Row) -> str:
    trips, depots, tail, head = network.trips, network.depots, row["tail"], row["head"]
    unit_type = network.fleet.type_ids[row["type"]]
    here, there = network.station_ids[trips.destination[tail]], network.station_ids[trips.origin[head]]
    if row["depot"] == NO_DEPOT:
        way = f"to {there}" if tail == DEPOT else f"from {here}"
        return f"none that takes type {unit_type} is at that station or has an empty run {way}"
    depot, name = np.array([row["depot"]]), depots.ids[row["depot"]]
    [entry], [leaving] = (
        depots.entries(np.array([tail]), depot).time,
        depots.exits(depot, np.array([head])).time,
    )
    if not depots.takes[row["depot"], row["type"]]:
        return f"{name} does not take type {unit_type}"
    if tail != DEPOT and np.isinf(entry):
        return f"there is no empty run from {here} to {name}"
    if np.isinf(leaving):
        return f"there is no empty run from {name} to {there}"
    least = float(depots.min_stay[row["depot"]])
    stay = f", and min_stay is {minutes(least)}" if least else ""
    return f"it gets in at {moment(network, entry)} and must leave at {moment(network, leaving)}{stay}"


def _overnight_counts(network: Network, moves: pl.DataFrame, schedules: list[int]) -> Iterator[Breaches]:
    depots = network.depots

    def units(row: Row, verb: str) -> str:
        depot, unit_type = network.station_ids[row["station"]], network.fleet.type_ids[row["type"]]
        return f"{depot} {verb}s the day with {row[verb]} of type {unit_type}"

    depot, unit_type = np.nonzero(np.isfinite(depots.max_start) | (depots.min_end > 0))
    if not len(depot):
        return
    limits = pl.DataFrame(
        {
            "station": depots.station[depot],
            "type": unit_type,
            "most": depots.max_start[depot, unit_type],
            "least": depots.min_end[depot, unit_type],
        }
    )
    counts = (
        limits.join(each_of(schedules), how="cross")
        .join(count_overnight(network, moves), on=["schedule", "station", "type"], how="left")
        .fill_null(0)
        .sort("station", "type")
    )
    yield (
        counts.filter(col.start > col.most),
        lambda row: f"{units(row, 'start')}, but max_start_units is {row['most']:.10g}.",
    )
    yield (
        counts.filter(col.end < col.least),
        lambda row: f"{units(row, 'end')}, but min_end_units is {row['least']}.",
    )


def _room(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    """Each depot is told once, at its fullest."""
    depots = network.depots

    def say(row: Row) -> str:
        when = "at the start of the day" if np.isinf(row["time"]) else f"at {moment(network, row['time'])}"
        name, room = depots.ids[row["depot"]], depots.max_cars[row["depot"]]
        return f"{name} holds {cars_words(row['cars'])} {when}, and has room for {room:.10g}."

    if np.isinf(depots.max_cars).all():
        return
    stays = _stays(network, moves).filter("works")
    tail, head, depot, unit_type = (stays[name].to_numpy() for name in ("tail", "head", "depot", "type"))
    entry = np.where(tail == DEPOT, -np.inf, depots.entries(tail, depot).time)
    cars, places = network.fleet.cars[unit_type], stays["schedule", "depot"]
    changes = [
        places.with_columns(time=entry, cars=cars),
        places.with_columns(time=depots.exits(depot, head).time, cars=-cars).filter(head != DEPOT),
    ]
    held = (
        pl.concat(changes)
        # A unit that leaves at a moment has made room for one that enters at it.
        .group_by("schedule", "depot", "time")
        .agg(col.cars.sum())
        .sort("depot", "time")
        .with_columns(col.cars.cum_sum().over("schedule", "depot"))
        .filter(col.cars > lookup(depots.max_cars + TOLERANCE, "depot"))
    )
    fullest = held.sort("depot", -col.cars.round(6), "time")
    yield fullest.unique(["schedule", "depot"], keep="first", maintain_order=True), say
