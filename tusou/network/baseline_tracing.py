"""From the table `baseline` to its units' moves, which are found as those of any schedule are."""

import numpy as np
import polars as pl
from polars import col

from tusou.arrays import Bools, Ints
from tusou.network.baseline import NO_POSITION, Baseline
from tusou.network.depot_choice import trace_depots
from tusou.network.depots import DEPOT, NO_DEPOT, depot_end
from tusou.network.network import Network
from tusou.network.numbering import listed_numbers, number_rows


def trace_baseline(network: Network, table: pl.DataFrame) -> Baseline:
    """Rows of unknown trips or types are dropped."""
    rows = number_rows(network, table).drop_nulls(["trip", "type"]).sort("unit", "trip")
    unit = rows["unit"].rle_id().cast(pl.Int64).to_numpy()
    trip = rows["trip"].to_numpy()
    types = rows["type"].to_numpy()
    follows = np.diff(unit, prepend=-1) == 0
    is_last = np.diff(unit, append=-1) != 0
    before = np.where(follows, np.roll(trip, 1), DEPOT)
    has_arc = follows & network.turns.describe(np.roll(trip, 1), trip).exists
    depot = trace_depots(network, rows, before, is_last, has_arc)

    names_before, is_lost_before = _named(rows, "from_depot", "depot_before")
    names_after, is_lost_after = _named(rows, "to_depot", "depot_after")
    is_sent = follows & np.roll(names_after, 1)
    # Where only one trip names the depot between two, and it is no depot any more, both moves are lost.
    is_lost_in = np.where(names_before, is_lost_before, follows & np.roll(is_lost_after, 1))
    is_lost_out = np.where(names_after, is_lost_after, ~is_last & np.roll(is_lost_before, -1))
    # A cancelled trip may leave a unit sent to one depot and fetched from another. It went where it was sent.
    depot_after = np.where(names_after, rows["depot_after"].fill_null(NO_DEPOT).to_numpy(), depot.after)

    is_turning = follows & (depot.before == NO_DEPOT)
    can_leave, can_enter = _depot_moves_exist(network, depot.before, depot_after, trip, types)
    can_leave = np.where(follows, can_leave, _can_start(network, rows, depot.before, can_leave))
    has_way_in = np.where(is_turning, has_arc, can_leave) & ~is_lost_in
    turns_after = np.roll(is_turning, -1)
    is_kept_visit = depot.connected & ~depot.disputed & (~follows | np.roll(~is_lost_out, 1))
    return Baseline(
        unit_ids=rows["unit_id"].unique(maintain_order=True).to_list(),
        unit=unit,
        type=types,
        trip=trip,
        position=rows["position"].fill_null(NO_POSITION).to_numpy(),
        before=before,
        way_in=np.where(is_turning, before, depot_end(depot.before)),
        way_out=np.where(turns_after, np.roll(trip, -1), depot_end(depot_after)),
        has_way_in=has_way_in,
        has_way_out=np.where(turns_after, np.roll(has_arc, -1), can_enter) & ~is_lost_out,
        is_connected=has_way_in & (is_turning | is_kept_visit),
        is_link=follows & ~names_before & ~is_sent,
    )


def _named(rows: pl.DataFrame, name: str, number: str) -> tuple[Bools, Bools]:
    """By row: whether it names a depot in this column, and whether that is one which the day lacks."""
    is_named = col(name).is_not_null()
    flags = rows.select(is_named, is_lost=is_named & col(number).is_null())
    return flags[name].to_numpy(), flags["is_lost"].to_numpy()


def _can_start(network: Network, rows: pl.DataFrame, depot: Ints, can_leave: Bools) -> Bools:
    """By row, if it is its unit's first: `can_leave`, but a listed unit only from its home, once ready."""
    units = network.units
    listed = listed_numbers(network, rows)
    home = units.homes_of(listed)
    has_home = home != NO_DEPOT
    leaves = network.depots.exits(home[has_home], rows["trip"].to_numpy()[has_home]).time
    can_start = (can_leave | (home >= len(network.depots))) & (~has_home | (depot == home))
    can_start[has_home] &= np.isfinite(leaves) & (leaves >= units.ready[listed[has_home]])
    return np.asarray(can_start)


def _depot_moves_exist(
    network: Network, before: Ints, after: Ints, trip: Ints, types: Ints
) -> tuple[Bools, Bools]:
    """By row: whether the depot before it, and that after it, is in reach and takes its type."""
    depots = network.depots
    if not len(depots):
        anywhere = np.ones(len(trip), dtype=np.bool_)
        return anywhere, anywhere
    before = np.where(before < len(depots), before, NO_DEPOT)
    can_leave = (
        (before != NO_DEPOT) & depots.takes[before, types] & np.isfinite(depots.exits(before, trip).time)
    )
    can_enter = (
        (after != NO_DEPOT) & depots.takes[after, types] & np.isfinite(depots.entries(trip, after).time)
    )
    return can_leave, can_enter
