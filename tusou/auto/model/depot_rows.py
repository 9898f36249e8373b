"""Depots in the model by type: the units that are ready to leave, and those that take room."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.limit_rows import BALANCE, MAX_START, MIN_END, ROOM, Limit
from tusou.auto.model.ports import Moves
from tusou.auto.model.scope import Scope
from tusou.milp import Builder
from tusou.network import DEPOT, TOLERANCE, Network, depot_end

_CONSTANT = -1
_DAWN = -1e18


class _Changes(NamedTuple):
    """At `time` a depot gains `units` of a type, times a column unless that is `_CONSTANT`."""

    depot: Ints
    type: Ints
    time: Floats
    column: Ints
    units: Ints

    def where(self, keep: Bools | Ints) -> "_Changes":
        return _Changes._make(part[keep] for part in self)


def stock_depots(
    builder: Builder, network: Network, scope: Scope, leaving: Moves, entering: Moves, parcels: Ints
) -> tuple[tuple[Ints, Ints, Ints], list[Limit]]:
    """Add every rule of the depots. Returns (columns, types, stations) of starting units, and the limits."""
    depots, cars = network.depots, network.fleet.cars
    exits, entries = (
        _traffic(network, moves, scope.kept, parcels, sign) for moves, sign in ((leaving, -1), (entering, 1))
    )
    depot, unit_type = np.nonzero(depots.takes)
    starting = builder.add_columns(len(depot), upper=depots.max_start[depot, unit_type], integer=True)
    starts = _changes(depot, unit_type, _DAWN, starting, 1)
    limits = [Limit(MAX_START, depot, starting, on_columns=True)]

    ready = entries._replace(time=depots.ready(entries.time, entries.depot))
    _count(builder, _joined(starts, ready, exits), np.full(depots.takes.shape, np.inf), peaks=False)
    inside = _joined(starts, entries, exits)
    inside = inside.where(np.isfinite(depots.max_cars[inside.depot]) & (cars[inside.type] > 0))
    # These are integers of their own: a search that sees only moves chases half a unit for ever.
    most = np.floor((depots.max_cars[:, None] + TOLERANCE) / cars.clip(TOLERANCE))
    peak, held = _count(builder, inside, most, peaks=True)
    limits.append(Limit(ROOM, np.repeat(peak, len(cars)), held.ravel(), on_columns=True))
    if len(cars) > 1:
        rows = builder.add_rows(len(peak), upper=network.fleet.usable(depots.max_cars[peak]))
        builder.add_terms(rows[:, None], held, cars)
        limits.append(Limit(ROOM, peak, rows))

    owed = depots.min_end > 0
    rows = _bound_sums(builder, _joined(starts, entries, exits), owed, depots.min_end[owed], np.inf)
    limits.append(Limit(MIN_END, np.nonzero(owed)[0], rows))
    # A unit that runs no trip is no part of a plan, so it cannot make up the fewest that end there.
    must_run = owed if scope.has_idle_units else depots.takes
    _bound_sums(builder, _joined(starts, exits), must_run, -np.inf, 0)
    balanced = depots.takes & network.settings.overnight_balance
    rows = _bound_sums(builder, _joined(entries, exits), balanced, 0, 0)
    limits.append(Limit(BALANCE, depots.station[np.nonzero(balanced)[0]], rows))
    return (starting, unit_type, depots.station[depot]), limits


def _traffic(network: Network, moves: Moves, kept: Ints, parcels: Ints, sign: int) -> _Changes:
    """Into depots if `sign` is 1, and out of them if it is -1: by these moves, and by kept links."""
    move, unit_type = np.nonzero(parcels[moves.parcel])
    links = kept[:, [1, 0, 2]] if sign > 0 else kept
    end, kept_trip, kept_type = links[links[:, 0] < DEPOT].T
    trip, depot = np.append(moves.trip[move], kept_trip), depot_end(np.append(moves.place[move], end))
    return _Changes(
        depot,
        np.append(unit_type, kept_type),
        (network.depots.entries(trip, depot) if sign > 0 else network.depots.exits(depot, trip)).time,
        np.append(moves.column[move], np.full_like(end, _CONSTANT)),
        sign * np.append(parcels[moves.parcel[move], unit_type], np.ones_like(end)),
    )


def _changes(depot: Ints, unit_type: Ints, time: float, column: ArrayLike, units: ArrayLike) -> _Changes:
    return _Changes(*np.broadcast_arrays(depot, unit_type, time, column, units))


def _joined(*changes: _Changes) -> _Changes:
    return _Changes(*map(np.concatenate, zip(*changes, strict=True)))


def _add_rows(
    builder: Builder, changes: _Changes, row: Ints, count: int, least: ArrayLike, most: ArrayLike
) -> Ints:
    """Rows on which these changes add up to between `least` and `most`."""
    fixed = changes.column == _CONSTANT
    constant = np.bincount(row[fixed], changes.units[fixed], count)
    rows = builder.add_rows(count, lower=np.subtract(least, constant), upper=np.subtract(most, constant))
    builder.add_terms(rows[row[~fixed]], changes.column[~fixed], changes.units[~fixed])
    return rows


def _bound_sums(
    builder: Builder, changes: _Changes, wanted: Bools, least: ArrayLike, most: ArrayLike
) -> Ints:
    """A row for each wanted depot and type."""
    own, row = changes.where(wanted[changes.depot, changes.type]), np.cumsum(wanted).reshape(wanted.shape) - 1
    return _add_rows(builder, own, row[own.depot, own.type], int(wanted.sum()), least, most)


def _count(builder: Builder, changes: _Changes, most: Floats, *, peaks: bool) -> tuple[Ints, Ints]:
    """The depot of each peak, or else each trough, and columns by type for the units that are in it then.

    At one time, the changes that lead away from such a moment come first.
    """
    towards = (changes.units > 0) == peaks
    order = np.lexsort((towards, changes.time, changes.depot))
    changes, towards = changes.where(order), towards[order]
    turns = np.flatnonzero(towards & ((np.diff(changes.depot, append=-1) != 0) | ~np.roll(towards, -1)))
    depot, types = changes.depot[turns], most.shape[1]
    moment = np.searchsorted(turns, np.arange(len(towards)))
    counts = np.append(depot, -1)[moment] == changes.depot
    rows = _add_rows(
        builder, changes.where(counts), (moment * types + changes.type)[counts], len(turns) * types, 0, 0
    )
    level = builder.add_columns(len(rows), upper=most[depot].ravel(), integer=peaks).reshape(-1, types)
    later = np.diff(depot, prepend=-1) == 0
    builder.add_terms(rows.reshape(-1, types), level, -1)
    builder.add_terms(rows.reshape(-1, types)[later], level[np.flatnonzero(later) - 1])
    return depot, level
