"""A plan added up: by part of its cost, by train, by unit and by place."""

import math

import polars as pl
from polars import col

from tusou.audit.prices import broken_links, operation_costs
from tusou.network import DEPOT, Network
from tusou.ordering.movements import lookup
from tusou.plans.changed_moves import list_lost_starts
from tusou.plans.legs import LABELS


def list_trains(network: Network, legs: pl.DataFrame) -> pl.DataFrame:
    """Each trip with its units, front first, and their seats against its demand."""
    fleet = network.fleet
    trains = (
        legs.lazy()
        .filter(~col("is_slot"))
        .with_columns(seats=lookup(fleet.capacity, "type"), seats_first=lookup(fleet.capacity_first, "type"))
        .sort("trip", "position")
        .group_by("trip", maintain_order=True)
        .agg(
            col("trip_id", "origin", "start", "destination", "end", *LABELS).first(),
            col("cars", "seats", "seats_first").sum().round(6),
            unit_ids="unit_id",
            type_ids="type_id",
        )
        .collect()
    )
    trip, seats, seats_first = (trains[name].to_numpy() for name in ("trip", "seats", "seats_first"))
    short, short_first = network.seats_short(trip, seats, seats_first)
    return trains.with_columns(
        demand=network.trips.demand[trip],
        demand_first=network.trips.demand_first[trip],
        short=short.round(6),
        short_first=short_first.round(6),
    )


def list_costs(network: Network, legs: pl.DataFrame, trains: pl.DataFrame) -> pl.DataFrame:
    """The parts of the objective, each with how much there is of what it charges for.

    A part `applies` unless it belongs to a rule that the instance does not use. Only an instance
    with slots has the part `visits`.
    """
    trip, types, before = (legs[name].to_numpy() for name in ("trip", "type", "before"))
    unit_costs, weights = network.fleet.unit_cost[types[before == DEPOT]], network.settings
    empty_runs = int(legs["empty"].sum()) + int(legs["empty_after"].sum())
    changes, short = legs["replatform"].sum(), math.fsum([*trains["short"], *trains["short_first"]])
    is_slot = legs["is_slot"].to_numpy()
    run_costs = network.run_cost[trip, types]
    rows = [
        ("units", "Units", len(unit_costs), math.fsum(unit_costs)),
        ("distance", "Distance", math.fsum(legs["distance"]), math.fsum(run_costs[~is_slot])),
        ("empty_runs", "Empty runs", empty_runs, math.fsum(legs["empty_run_cost"])),
        ("platform_changes", "Changes of platform", changes, weights.replatform_weight * float(changes)),
        ("seats_short", "Seats short", short, (weights.shortage_weight or 0.0) * short),
    ]
    prices = _list_prices(network, legs)
    if len(network.slots):
        prices.append(("visits", "Workshop visits", int(is_slot.sum()), math.fsum(run_costs[is_slot])))
    unused = [part for part, applies in _prices_in_use(network).items() if not applies]
    columns = {"part": pl.String, "label": pl.String, "quantity": pl.Float64, "cost": pl.Float64}
    costs = pl.DataFrame([*rows, *prices], schema=columns, orient="row")
    return costs.with_columns(applies=~col("part").is_in(unused))


def _list_prices(network: Network, legs: pl.DataFrame) -> list[tuple[str, str, float, float]]:
    weights = network.settings
    on_trains = legs.select("trip", "way_in", "way_out").filter(~legs["is_slot"])
    moves = on_trains.select(pl.struct("trip", way).n_unique().alias(way) for way in ("way_in", "way_out"))
    operations = sum(moves.row(0)) - 2 * on_trains["trip"].n_unique()
    operation_cost = 0.0
    if network.prices_operations:
        operation_cost = math.fsum(legs.select(operation_costs(network)).to_series())
    minutes = math.fsum(legs["buffer_short"])
    links = float(broken_links(network, legs)["broken"].sum()) if len(network.baseline.links) else 0.0
    links += len(list_lost_starts(network, legs))
    return [
        ("operations", "Couplings and decouplings", operations, operation_cost),
        ("buffers", "Minutes short of buffers", minutes, weights.buffer_weight * minutes),
        ("changes", "Broken links", links, weights.change_weight * links),
    ]


def _prices_in_use(network: Network) -> dict[str, bool]:
    return {
        "operations": network.prices_operations,
        "buffers": bool(network.stations.buffer.any()),
        "changes": len(network.baseline.trip) > 0,
    }


def list_duties(diagrams: pl.DataFrame) -> pl.DataFrame:
    """Each unit's day in one row. `distance` is that on trips."""
    in_service = col("kind") == "trip"
    return diagrams.group_by("unit", maintain_order=True).agg(
        col("unit_id", "type_id", "origin", "start").first(),
        col("destination", "end").last(),
        trips=in_service.sum().cast(pl.Int64),
        distance=(col("distance") * in_service).sum().round(6),
        empty_distance=(col("distance") * ~in_service).sum().round(6),
    )


def list_places(legs: pl.DataFrame) -> pl.DataFrame:
    """How many units of each type start and end the day at each depot or station."""
    ends = (
        ("before", pl.coalesce("from_depot", "stabling_point", "origin"), 1),
        ("after", pl.coalesce("to_depot", "destination"), 0),
    )
    return (
        pl.concat(
            legs.lazy()
            .filter(col(side) == DEPOT)
            .select(place.alias("place"), "type_id", starting=pl.lit(starts, pl.Int64))
            for side, place, starts in ends
        )
        .group_by("place", "type_id")
        .agg(col("starting").sum(), ending=(1 - col("starting")).sum())
        .sort("place", "type_id")
        .collect()
    )
