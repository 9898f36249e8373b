"""A plan that repeats: each unit takes over exactly one unit's trips, and is there in time for them."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from polars import col

from tusou.audit.breaches import Breaches, Row, minutes, moment
from tusou.network import DEPOT, Network
from tusou.ordering.explain import listed


def rotation_rules(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    """For movements that keep the rules of one period."""
    if not network.period:
        return
    units = moves.group_by("schedule", "unit", maintain_order=True).agg(
        col("unit_id", "type").first(), next_ids=col.next_unit_id.drop_nulls().unique(maintain_order=True)
    )
    yield from _one_next_unit(units)
    named = units.filter(col.next_ids.list.len() == 1).with_columns(next_unit_id=col.next_ids.list.first())
    yield from _taken_over_once(named)

    def unknown(row: Row) -> str:
        return f"Unit {row['unit_id']} has the next_unit_id {row['next_unit_id']}, which runs nothing."

    pair = ["schedule", "next_unit_id"]
    firsts = moves.filter(col.before == DEPOT).select(
        "schedule", next_unit_id="unit_id", next_type="type", head="trip", start_depot="depot_before"
    )
    lasts = moves.filter(col.after == DEPOT).select("schedule", "unit", tail="trip", end_depot="depot_after")
    yield named.join(firsts, on=pair, how="anti", maintain_order="left"), unknown
    handovers = named.join(firsts, on=pair, maintain_order="left")
    yield from _handovers(network, handovers.join(lasts, on=["schedule", "unit"], maintain_order="left"))


def _one_next_unit(units: pl.DataFrame) -> Iterator[Breaches]:
    def several(row: Row) -> str:
        return f"Unit {row['unit_id']} has more than one next_unit_id: {listed(row['next_ids'])}."

    count = col.next_ids.list.len()
    has_none = count.max().over("schedule") == 0
    advice = "with period_days, each unit must say whose trips it runs in the next period"
    without_column = units.filter(has_none).filter(col.schedule.is_first_distinct())
    yield without_column, lambda _: f"The schedule has no next_unit_id: {advice}."
    yield units.filter(count == 0, ~has_none), lambda row: f"Unit {row['unit_id']} has no next_unit_id."
    yield units.filter(count > 1), several


def _taken_over_once(named: pl.DataFrame) -> Iterator[Breaches]:
    def say(row: Row) -> str:
        return f"Units {listed(row['unit_id'])} each take over the trips of {row['next_unit_id']}."

    takers = named.group_by("schedule", "next_unit_id", maintain_order=True).agg("unit_id")
    yield takers.filter(col.unit_id.list.len() > 1), say


def _handovers(network: Network, handovers: pl.DataFrame) -> Iterator[Breaches]:
    trips, depots, types = network.trips, network.depots, network.fleet.type_ids
    tail, head, end_depot, start_depot = (
        handovers[name].to_numpy() for name in ("tail", "head", "end_depot", "start_depot")
    )
    if len(depots):
        ends_at, starts_at = depots.station[end_depot], depots.station[start_depot]
        comes, goes = depots.entries(tail, end_depot).time, depots.exits(start_depot, head).time
        least, rule = depots.min_stay[end_depot], "min_stay"
    else:
        ends_at, starts_at = trips.destination[tail], trips.origin[head]
        comes, goes = trips.arrival[tail].astype(np.float64), trips.departure[head].astype(np.float64)
        least, rule = network.stations.min_turnround[ends_at], "min_turnround"
    rows = handovers.with_columns(
        ends_at=ends_at, starts_at=starts_at, comes=comes, goes=goes + network.period, least=least
    )

    def cannot(row: Row) -> str:
        return f"Unit {row['unit_id']} cannot take over from {row['next_unit_id']} in the next period"

    def unlike(row: Row) -> str:
        return f"{cannot(row)}: it is of type {types[row['type']]}, and not {types[row['next_type']]}."

    def elsewhere(row: Row) -> str:
        here, there = network.station_ids[row["ends_at"]], network.station_ids[row["starts_at"]]
        return f"{cannot(row)}: it ends at {here}, and that one starts at {there}."

    def late(row: Row) -> str:
        times = f"at {moment(network, row['comes'])} and must leave at {moment(network, row['goes'])}"
        wait = f", and {rule} is {minutes(row['least'])}" if row["least"] else ""
        return f"{cannot(row)}: it reaches {network.station_ids[row['ends_at']]} {times}{wait}."

    is_late = (col.comes + col.least).round(6) > col.goes.round(6)
    yield rows.filter(col.type != col.next_type), unlike
    yield rows.filter(col.ends_at != col.starts_at), elsewhere
    yield rows.filter(col.ends_at == col.starts_at, is_late), late
