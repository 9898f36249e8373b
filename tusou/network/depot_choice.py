"""The depots that a schedule's units use: those that it names, and elsewhere the cheapest that will do."""

from typing import NamedTuple

import numpy as np
import polars as pl

from tusou.arrays import Bools, Ints
from tusou.network.depots import DEPOT, NO_DEPOT
from tusou.network.network import Network
from tusou.network.numbering import listed_numbers

_MOST_CELLS = 2_000_000
"""Moves times depots that are weighed at once."""


class DepotTrace(NamedTuple):
    """By row. `ordering.movements.trace_movements` says what each means."""

    before: Ints
    after: Ints
    assumed_before: Bools
    assumed_after: Bools
    connected: Bools
    disputed: Bools
    housed: Bools


def trace_depots(network: Network, rows: pl.DataFrame, tail: Ints, last: Bools, has_arc: Bools) -> DepotTrace:
    """For rows sorted by unit and trip. Each has the trip before it, whether it is its unit's last, and
    whether an arc leads to it.

    A listed unit starts at its home unless the row names a depot. Whether it can is for the audit to say.
    """
    if not len(network.units):
        return _trace(network, rows, tail, last, has_arc)
    home = network.units.homes_of(listed_numbers(network, rows))
    named = rows["depot_before"].fill_null(NO_DEPOT).to_numpy() if "depot_before" in rows else NO_DEPOT
    first = np.where((tail == DEPOT) & (named == NO_DEPOT), home, named)
    is_stabled = first >= len(network.depots)
    rows = rows.with_columns(depot_before=np.where(is_stabled, NO_DEPOT, first))
    trace = _trace(network, rows, tail, last, has_arc)
    return trace._replace(
        before=np.where(is_stabled, first, trace.before),
        assumed_before=trace.assumed_before & ~is_stabled,
        connected=trace.connected | is_stabled,
    )


def _trace(network: Network, rows: pl.DataFrame, tail: Ints, last: Bools, has_arc: Bools) -> DepotTrace:
    none, no = np.full(len(rows), NO_DEPOT), np.zeros(len(rows), dtype=np.bool_)
    if not len(network.depots):
        return DepotTrace(none, none, no, no, ~no, no, ~no)
    trip, types = rows["trip"].to_numpy(), rows["type"].to_numpy()
    before, after = (
        rows[name].fill_null(NO_DEPOT).to_numpy() if name in rows.columns else none
        for name in ("depot_before", "depot_after")
    )
    sent = np.where(tail == DEPOT, NO_DEPOT, np.roll(after, 1))
    disputed = (before != NO_DEPOT) & (sent != NO_DEPOT) & (before != sent)
    named = np.where(before == NO_DEPOT, sent, before)
    before, connected = _choose(network, tail, trip, types, named, (named != NO_DEPOT) | ~has_arc)
    final, housed = _choose(network, trip, np.full_like(trip, DEPOT), types, after, last)
    assumed = (named == NO_DEPOT) & (before != NO_DEPOT)
    return DepotTrace(
        before,
        np.where(last, final, np.roll(before, -1)),
        assumed,
        np.where(last, (after == NO_DEPOT) & (final != NO_DEPOT), np.roll(assumed, -1)),
        connected,
        disputed,
        housed,
    )


def _choose(
    network: Network, tail: Ints, head: Ints, types: Ints, named: Ints, wanted: Bools
) -> tuple[Ints, Bools]:
    """For each wanted pair of trips: the named depot or the cheapest that works, and whether it does."""
    depots, chosen, works = network.depots, named.copy(), ~wanted
    every, rows = np.arange(len(depots)), np.flatnonzero(wanted)
    for some in np.array_split(rows, 1 + len(rows) * len(depots) // _MOST_CELLS):
        comes, goes = tail[some, None] != DEPOT, head[some, None] != DEPOT
        entry, leaving = depots.entries(tail[some, None], every), depots.exits(every, head[some, None])
        ready, due = (
            np.where(comes, depots.ready(entry.time, every), -1e18),
            np.where(goes, leaving.time, 1e18),
        )
        possible = (ready <= due) & depots.takes.T[types[some]]
        possible &= (named[some, None] == NO_DEPOT) | (named[some, None] == every)
        cost = network.settings.empty_run_weight * (1.0 * (comes & entry.empty) + (goes & leaving.empty))
        cost += (comes * entry.distance + goes * leaving.distance) * network.fleet.distance_cost[
            types[some], None
        ]
        cost = np.where(possible, cost, np.inf)
        # Sums of decimals that are equal on paper are a tie.
        first = (cost <= cost.min(axis=1, keepdims=True) * (1 + 1e-12)).argmax(axis=1)
        works[some] = possible.any(axis=1)
        chosen[some] = np.where(works[some], first, named[some])
    return chosen, works
