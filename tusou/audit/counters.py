"""Each unit's distance and time since its last visit to a workshop, round its cycle if the plan repeats."""

import numpy as np
import polars as pl
from polars import col

from tusou.network import DEPOT, Network
from tusou.network.numbering import listed_numbers
from tusou.ordering.movements import lookup

_UNIT = ["schedule", "unit"]


def list_cycles(moves: pl.DataFrame) -> pl.DataFrame:
    """By `schedule` and `unit` of rotations in which each unit follows one: its `cycle`, its `turn` in that
    from 0, and the cycle's `periods`. A cycle is numbered, and begins, by its first unit."""
    units = moves.group_by(_UNIT, maintain_order=True).agg(
        col.unit_id.first(), col.next_unit_id.drop_nulls().first()
    )
    rows = units.select("schedule", next_unit_id="unit_id").with_row_index("next_row")
    following = units.join(rows, on=["schedule", "next_unit_id"], how="left", maintain_order="left")
    next_row = following["next_row"].to_list()
    cycle, turn = [-1] * len(units), [0] * len(units)
    for first in range(len(units)):
        row, count = first, 0
        while cycle[row] < 0:
            cycle[row], turn[row] = first, count
            row, count = next_row[row], count + 1
    placed = units.with_columns(pl.Series("cycle", cycle, pl.Int64), pl.Series("turn", turn, pl.Int64))
    return placed.with_columns(periods=pl.len().over("cycle").cast(pl.Int64))


def run_counters(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """Movements that keep the other rules, in the order in which units make them. Adds:

    - `distance_run`, `time_run`: the counters as the trip arrives, or as the slot starts;
    - `since`: the slot at whose end they were 0, or null if they have run from the start;
    - `stint`: a number for the rows from one such moment up to and including the next slot;
    - `is_slot`.

    In a cycle without a slot the counters would grow for ever, and they are null.
    """
    trips = network.trips
    moves = moves.with_columns(is_slot=lookup(trips.is_slot, "trip"))
    rows = _round_cycles(network, moves) if network.period else _from_the_start(network, moves)
    follows_slot = col.is_slot.shift(fill_value=False) & ~col.opens
    rows = rows.with_columns(
        stint=(col.opens | follows_slot).cum_sum(),
        since=pl.when(follows_slot).then(col.trip.shift()).otherwise("first_since"),
        distance_before=pl.when("opens").then("first_distance").otherwise(col.distance_after.shift()),
        reset=pl.when(follows_slot)
        .then((lookup(trips.arrival, "trip") + col.offset).shift())
        .otherwise("first_reset"),
    )
    own_distance = lookup(network.distance.ravel(), col.trip * len(network.fleet) + col.type)
    step = col.distance_before + (col.empty_distance - col.distance_after) + own_distance
    moment = lookup(np.where(trips.is_slot, trips.departure, trips.arrival), "trip") + col.offset
    return rows.with_columns(step=step, moment=moment).select(
        *moves.columns,
        "stint",
        col.since.first().over("stint"),
        distance_run=pl.when(col.first_reset.is_not_null()).then(col.step.cum_sum().over("stint")),
        time_run=col.moment - col.reset.first().over("stint"),
    )


def _from_the_start(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """Adds whether a row `opens` a unit's horizon, and its counters there."""
    distance_run, time_run = network.units.counters_of(listed_numbers(network, moves))
    return moves.with_columns(
        opens=col.before == DEPOT,
        offset=0,
        first_since=pl.lit(None, pl.Int64),
        first_distance=distance_run,
        first_reset=-time_run,
    )


def _round_cycles(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """Likewise, with each cycle opened after its last slot. `offset` is the start of a row's period."""
    cycles = list_cycles(moves).select(*_UNIT, "cycle", "turn", "periods")
    rows = moves.join(cycles, on=_UNIT).sort("cycle", "turn", "trip")
    is_after_last_slot = col.is_slot.cum_sum(reverse=True).over("cycle") == 0
    rows = rows.with_columns(turn=col.turn - col.periods * is_after_last_slot).sort("cycle", "turn", "trip")
    rows = rows.with_columns(offset=col.turn * network.period, opens=col.cycle.is_first_distinct())
    rows = rows.with_columns(ends=lookup(network.trips.arrival, "trip") + col.offset)
    last_slot_ends = pl.when("is_slot").then(col.ends - col.periods * network.period)
    return rows.with_columns(
        first_since=pl.when("is_slot").then("trip").last().over("cycle"),
        first_distance=col.distance_after.last().over("cycle"),
        first_reset=last_slot_ends.last().over("cycle").cast(pl.Float64),
    )
