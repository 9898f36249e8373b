"""A leg is one unit on one trip, or in one slot. Every other frame of a plan is drawn from its legs."""

from collections.abc import Sequence

import polars as pl
from polars import col

from tusou.errors import InputError
from tusou.instance import Instance
from tusou.network import Network
from tusou.network.building import with_slots
from tusou.network.numbering import number_rows
from tusou.ordering.movements import lookup, trace_movements

LABELS = ("origin_platform", "destination_platform", "route", "train_number", "operator")
"""The columns of `trips` that a plan repeats, and that many timetables leave empty."""
TRAIN = pl.coalesce("train_number", "trip_id")
"""What a trip is called where its time stands beside it. Unlike `trip_name`, two trips may share it."""
TRAIN_OR_SLOT = pl.when(col("is_slot")).then("slot " + col("trip_id")).otherwise(TRAIN)
"""Likewise for a leg, where nothing else says that it is a visit to a workshop."""


def trace_schedule(network: Network, schedule: pl.DataFrame) -> pl.DataFrame:
    """The movements of one schedule with positions."""
    rows = number_rows(network, schedule).select(
        "unit_id", "position", col("^(depot_before|depot_after|next_unit_id)$"), "trip", "type"
    )
    on_trains = rows.filter(~col("trip").is_in(network.slots.trip.tolist()).fill_null(False))
    if on_trains["position"].has_nulls() or any(
        rows[name].has_nulls() for name in ("unit_id", "trip", "type")
    ):
        raise InputError("the run's schedule has an empty cell, or a trip or type that its instance lacks")
    return trace_in_order(network, rows)


def trace_in_order(network: Network, rows: pl.DataFrame) -> pl.DataFrame:
    """`trace_movements`, with the units numbered as they are shown: by type, then by first departure."""
    first_trip = col("trip").min().over("unit_id")
    rows = rows.sort("type", first_trip, col("unit_id").str.len_chars(), "unit_id", "trip")
    return trace_movements(
        network, rows.with_columns(schedule=0, unit=col("unit_id").rle_id().cast(pl.Int64))
    )


def name_legs(instance: Instance, network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """The movements, with ids as text and with what the instance says of each trip.

    A leg that `is_slot` is in no formation. A unit that leaves a `stabling_point` has no `from_depot`.
    """
    trips, depots = network.trips, network.depots

    def depot(number: str) -> pl.Expr:
        return lookup(pl.Series(depots.schedule_ids, dtype=pl.String), number)

    stabling_point = pl.when(col("depot_before") >= len(depots)).then("depot_before")
    # A schedule may name the next unit on only one of a unit's rows.
    next_unit_id = col("next_unit_id").max().over("unit") if network.period else pl.lit(None, pl.String)
    given = with_slots(instance).lazy().select("trip_id", "origin", "destination", "distance", *LABELS)
    by_type = instance.trip_types.lazy().select("trip_id", "type_id", own_distance="distance")
    return (
        moves.lazy()
        .with_columns(is_slot=lookup(trips.is_slot, "trip"))
        .with_columns(
            type_id=named(network.fleet.type_ids, "type"),
            trip_id=named(trips.ids, "trip"),
            trip_name=named(trips.names, "trip"),
            formation_size=pl.when(~col("is_slot")).then(pl.len().over("trip").cast(pl.Int64)),
            from_depot=depot("depot_before"),
            to_depot=depot("depot_after"),
            stabling_point=named(depots.place_ids, stabling_point),
            next_unit_id=next_unit_id,
            start=lookup(trips.departure, "trip"),
            end=lookup(trips.arrival, "trip"),
            cars=lookup(network.fleet.cars, "type"),
        )
        .join(given, on="trip_id", how="left", maintain_order="left")
        .join(by_type, on=["trip_id", "type_id"], how="left", maintain_order="left")
        .with_columns(day=network.calendar.day_of(col("start")))
        .with_columns(distance=pl.coalesce("own_distance", "distance").cast(pl.Float64))
        .collect()
    )


def named(ids: Sequence[str], number: str | pl.Expr) -> pl.Expr:
    """The id of each number, and null for null."""
    return pl.lit(pl.Series([*ids, None], dtype=pl.String)).gather(number)
