"""A certified plan as tables."""

import math
from typing import NamedTuple

import polars as pl

from tusou import clock
from tusou.network import DEPOT, Network
from tusou.ordering.movements import assignment_rows, lookup, trace_movements
from tusou.search.monitor import Plan
from tusou.tables import schema


class Costs(NamedTuple):
    unit_cost: float
    distance_cost: float
    empty_run_cost: float


def plan_movements(network: Network, plan: Plan) -> pl.DataFrame:
    return trace_movements(network, assignment_rows(network, plan.assignment, plan.orders))


def schedule_table(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """Units by type and then in the order of their names, each with its trips in turn."""
    trips = network.trips
    stations = pl.lit(pl.Series(network.station_ids, dtype=pl.String))
    rows = moves.sort("type", _number("unit_id"), "trip").with_columns(
        type_id=pl.lit(pl.Series(network.fleet.type_ids, dtype=pl.String)).gather("type"),
        trip_id=pl.lit(pl.Series(trips.ids, dtype=pl.String)).gather("trip"),
        formation_size=pl.len().over("trip"),
        origin=stations.gather(lookup(trips.origin, "trip")),
        destination=stations.gather(lookup(trips.destination, "trip")),
        departure=clock.from_seconds(lookup(trips.departure, "trip")),
        arrival=clock.from_seconds(lookup(trips.arrival, "trip")),
    )
    return schema("plan").conform(rows)


def _number(unit_id: str) -> pl.Expr:
    return pl.col(unit_id).str.extract(r"(\d+)$").cast(pl.Int64)


def cost_parts(network: Network, moves: pl.DataFrame) -> Costs:
    types, trips, before = (moves[name].to_numpy() for name in ("type", "trip", "before"))
    return Costs(
        math.fsum(network.fleet.unit_cost[types[before == DEPOT]].tolist()),
        math.fsum(network.run_cost[trips, types].tolist()),
        network.settings.empty_run_weight * int(moves["empty"].sum()),
    )
