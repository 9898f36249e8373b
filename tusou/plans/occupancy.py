"""Who is where between trips: in each depot, and on each named platform."""

import numpy as np
import polars as pl
from polars import col

from tusou.network import DEPOT, NO_DEPOT, Network
from tusou.ordering.movements import lookup
from tusou.ordering.rules import rules_of
from tusou.plans.legs import named


def list_depot_occupancy(network: Network, legs: pl.DataFrame) -> pl.DataFrame:
    """What each depot holds from the start of the day, where `time` is null, and after each change."""
    depots, count = network.depots, len(network.depots)
    trip, cars, source, target = (
        legs[name].to_numpy() for name in ("trip", "cars", "depot_before", "depot_after")
    )
    # The numbers after the depots' are those of stabling points.
    leaves, enters = (source != NO_DEPOT) & (source < count), target != NO_DEPOT
    starts = leaves & (legs["before"].to_numpy() == DEPOT)
    changes = [
        (np.arange(count), np.full(count, -np.inf), 0, np.zeros(count)),
        (source[starts], np.full(starts.sum(), -np.inf), 1, cars[starts]),
        (source[leaves], depots.exits(source[leaves], trip[leaves]).time, -1, cars[leaves]),
        (target[enters], depots.entries(trip[enters], target[enters]).time, 1, cars[enters]),
    ]
    return (
        pl.concat(
            pl.LazyFrame(
                {"depot": depot, "time": time, "units": np.full(len(time), sign), "cars": sign * length}
            )
            for depot, time, sign, length in changes
        )
        .group_by("depot", "time")
        .sum()
        .sort("depot", "time")
        .select(
            named(depots.ids, "depot").alias("depot"),
            _finite(col("time")).round().cast(pl.Int64),
            col("units").cum_sum().over("depot"),
            col("cars").cum_sum().over("depot").round(6).abs(),
            max_cars=_finite(lookup(depots.max_cars, "depot")),
        )
        .collect()
    )


def list_stands(network: Network, legs: pl.DataFrame) -> pl.DataFrame:
    """Each unit's waits on named platforms. Of those that overlap, the higher `place` is further right."""
    rules, platform = rules_of(network.trips), lookup(network.trips.origin_platform, "trip")
    row = pl.struct(
        train=lookup(rules.arrival_place, "trip").shift(),
        within=-(lookup(rules.front_at_destination, "trip") * col("position")).shift(),
    )
    return (
        legs.lazy()
        .select(
            *("unit", "unit_id", "type_id", "cars", "stand"),
            station="origin",
            platform="origin_platform",
            from_trip=col("trip_id").shift(),
            to_trip="trip_id",
            start=col("end").shift(),
            end="start",
            place=row,
            number=platform,
        )
        .filter("stand")
        .with_columns(
            place=col("place").rank("dense").over("number").cast(pl.Int64),
            max_cars=_finite(lookup(np.append(network.platforms.max_cars, np.inf), "number")),
        )
        .sort("number", "start", "place")
        .drop("stand", "number")
        .collect()
    )


def _finite(values: pl.Expr) -> pl.Expr:
    return pl.when(values.is_finite()).then(values)
