"""A plan under maintenance: its cycles, its units' counters, and what each workshop takes."""

import polars as pl
from polars import col

from tusou.audit import counters
from tusou.calendars import DAY
from tusou.network import Network
from tusou.ordering.movements import lookup
from tusou.plans.legs import named

COUNTERS = {"distance_run": "max_distance", "days_run": "max_days"}
"""Each counter's column, and that of its limit."""
HAS_LIMIT = pl.any_horizontal(col(*COUNTERS.values()).is_not_null())


def list_cycles(legs: pl.DataFrame, duties: pl.DataFrame) -> pl.DataFrame:
    """The duties of a plan that repeats, in the order in which one unit comes to run them."""
    slots = legs.group_by("unit").agg(slot_ids=col("trip_id").filter("is_slot"))
    return (
        counters.list_cycles(legs)
        .select("unit", "next_unit_id", "periods", col("cycle").rank("dense").cast(pl.Int64), col("turn") + 1)
        .join(duties, on="unit")
        .join(slots, on="unit")
        .sort("cycle", "turn")
    )


def list_counters(network: Network, legs: pl.DataFrame) -> pl.DataFrame:
    """The legs, with the counters at their `time` and the limits. A cycle without a slot has none."""
    fleet = network.fleet

    def limit(values: pl.Expr) -> pl.Expr:
        return pl.when(values.is_finite()).then(values)

    return (
        counters.run_counters(network, legs)
        .drop_nulls("time_run")
        .with_columns(
            col("distance_run").round(6),
            time=pl.when("is_slot").then("start").otherwise("end"),
            days_run=col("time_run") / DAY,
            last_slot=named(network.trips.ids, "since"),
            max_distance=limit(lookup(fleet.max_distance, "type")),
            max_days=limit(lookup(fleet.max_time / DAY, "type")),
        )
        .sort("unit", "trip")
    )


def list_workshop_use(network: Network, legs: pl.DataFrame, readings: pl.DataFrame) -> pl.DataFrame:
    """A row for each unit in each slot, and one for each slot that stays empty. `readings` are counters."""
    trips, slots = network.trips, network.slots
    offered = pl.DataFrame({"trip": slots.trip, "min_units": slots.min_units, "max_units": slots.max_units})
    visits = legs.filter("is_slot").select("trip", "unit", "unit_id", "type_id")
    on_entry = readings.select("trip", "unit", *COUNTERS, *COUNTERS.values())
    return (
        offered.join(visits.join(on_entry, on=["trip", "unit"]), on="trip", how="left")
        .with_columns(
            slot_id=named(trips.ids, "trip"),
            station=named(network.station_ids, lookup(trips.origin, "trip")),
            start=lookup(trips.departure, "trip"),
            end=lookup(trips.arrival, "trip"),
            units=col("unit").count().over("trip").cast(pl.Int64),
        )
        .sort("station", "trip", "unit")
    )


def share_of_limit(counter: str) -> pl.Expr:
    """Null without a limit. Nothing of a limit of nothing is all of it."""
    return (col(counter) / col(COUNTERS[counter])).fill_nan(1)
