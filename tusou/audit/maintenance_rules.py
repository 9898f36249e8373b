"""Workshops' slots, the units that are listed, and the limits between two visits."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from polars import col

from tusou.audit.breaches import Breaches, Row, each_of, moment, trip_words
from tusou.audit.counters import run_counters
from tusou.calendars import DAY
from tusou.network import DEPOT, NO_DEPOT, Network
from tusou.network.maintenance import LEEWAY, UNLISTED
from tusou.network.numbering import listed_numbers
from tusou.ordering.explain import listed
from tusou.ordering.movements import lookup


def slot_rules(network: Network, formations: pl.DataFrame, schedules: list[int]) -> Iterator[Breaches]:
    slots = network.slots
    if not len(slots):
        return

    def has(row: Row) -> str:
        count = {0: "no unit", 1: "1 unit"}.get(row["units"], f"{row['units']} units")
        return f"{trip_words(network, row['trip'])} has {count}"

    limits = pl.DataFrame({"trip": slots.trip, "least": slots.min_units, "most": slots.max_units})
    taken = formations.select("schedule", "trip", "units")
    too_full = taken.join(limits, on="trip").filter(col.units > col.most)
    yield too_full.sort("trip"), lambda row: f"{has(row)}, but max_units is {row['most']}."
    wanted = each_of(schedules).join(limits.filter(col.least > 0), how="cross")
    too_empty = (
        wanted.join(taken, on=["schedule", "trip"], how="left").fill_null(0).filter(col.units < col.least)
    )
    yield too_empty.sort("trip"), lambda row: f"{has(row)}, but min_units is {row['least']}."


def unit_rules(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    """Only listed units run, as their own types, and each starts where it stands."""
    units, types = network.units, network.fleet.type_ids
    if not len(units):
        return
    firsts = moves.filter(col.before == DEPOT)
    firsts = firsts.with_columns(listed=listed_numbers(network, firsts))

    def unlisted(row: Row) -> str:
        own = types[row["type"]]
        return f"Unit {row['unit_id']} is not in the table units, which lists those of type {own}."

    def retyped(row: Row) -> str:
        own = types[units.type[row["listed"]]]
        return f"Unit {row['unit_id']} runs as type {types[row['type']]}, but the table units says {own}."

    yield firsts.filter(col.listed == UNLISTED, lookup(units.lists(len(types)), "type")), unlisted
    firsts = firsts.filter(col.listed != UNLISTED)
    yield firsts.filter(col.type != lookup(units.type, "listed")), retyped
    yield _starts_at_home(network, firsts.with_columns(home=lookup(units.home, "listed")))


def _starts_at_home(network: Network, firsts: pl.DataFrame) -> Breaches:
    trips, depots = network.trips, network.depots

    def say(row: Row) -> str:
        opening = f"Unit {row['unit_id']} stands at {depots.place_ids[row['home']]}"
        trip = trips.names[row["trip"]]
        if row["depot_before"] != row["home"]:
            return f"{opening}, but comes from {depots.place_ids[row['depot_before']]} for {trip}."
        if np.isinf(row["leaves"]):
            origin = network.station_ids[trips.origin[row["trip"]]]
            return f"{opening}, and no empty run goes from there to {origin} for {trip}."
        ready, leaves = moment(network, row["ready"]), moment(network, row["leaves"])
        return f"{opening} until {ready}, but must leave at {leaves} for {trip}."

    firsts = firsts.filter(col.home != NO_DEPOT)
    firsts = firsts.with_columns(
        leaves=depots.exits(firsts["home"].to_numpy(), firsts["trip"].to_numpy()).time,
        ready=lookup(network.units.ready, "listed"),
    )
    # The rules on depots tell of one that is out of reach.
    is_stranded = col.leaves.is_infinite() & (col.home >= len(depots))
    is_early = col.leaves.is_finite() & (col.leaves < col.ready)
    return firsts.filter((col.depot_before != col.home) | is_stranded | is_early), say


def counter_rules(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    """For movements that keep every other rule. Each limit is told where a unit first passes it."""
    fleet, trips = network.fleet, network.trips
    rows = run_counters(network, moves.filter(lookup(fleet.is_limited, "type"))).with_columns(
        max_distance=lookup(fleet.max_distance, "type"), max_time=lookup(fleet.max_time, "type")
    )

    def since(row: Row) -> str:
        if row["since"] is not None:
            return f"since {trips.names[row['since']]}"
        return "since its last visit" if row["unit_id"] in network.units.number else "since the start"

    def when(row: Row) -> str:
        trip: int = row["trip"]
        event, times = ("enters", trips.departure) if row["is_slot"] else ("arrives with", trips.arrival)
        word = "on" if network.calendar.has_several_days else "at"
        return f"when it {event} {trips.names[trip]} {word} {moment(network, times[trip])}"

    def too_far(row: Row) -> str:
        run, place = row["distance_run"], when(row)
        if run <= row["max_distance"] * LEEWAY:
            run += row["distance_after"]
            place = f"when it reaches depot {network.depots.ids[row['depot_after']]} at the end"
        limit = f"may run {row['max_distance']:,.10g}"
        return f"Unit {row['unit_id']} has run {run:,.10g} {since(row)}, and {limit}, {place}."

    def too_long(row: Row) -> str:
        # Rounded up, so that it never looks as if it met the limit.
        days = np.ceil(round(100 * row["time_run"] / DAY, 6)) / 100
        limit = f"may go {row['max_time'] / DAY:,.6g}"
        return f"Unit {row['unit_id']} has gone {days:,.10g} days {since(row)}, and {limit}, {when(row)}."

    def first_of_stint(is_over: pl.Expr) -> pl.DataFrame:
        return rows.filter(is_over).filter(col.stint.is_first_distinct())

    ends_horizon = (col.after == DEPOT) & (network.period == 0)
    at_the_end = col.distance_run * ~col.is_slot + col.distance_after * ends_horizon
    furthest = pl.max_horizontal("distance_run", at_the_end)
    yield first_of_stint(furthest > col.max_distance * LEEWAY), too_far
    yield first_of_stint(col.time_run > col.max_time * LEEWAY), too_long
    yield _cycles_without_slot(network, rows)


def _cycles_without_slot(network: Network, rows: pl.DataFrame) -> Breaches:
    def say(row: Row) -> str:
        unit_type = network.fleet.type_ids[row["type"]]
        return f"The cycle of {listed(row['unit_id'])} takes no slot, though type {unit_type} has a limit."

    cycles = rows.filter(col.time_run.is_null()).group_by("schedule", "stint", maintain_order=True)
    return cycles.agg(col.type.first(), col.unit_id.unique(maintain_order=True)), say
