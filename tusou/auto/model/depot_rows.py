"""Depots in the model by type: the units that are ready to leave, and those that take room."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tusou.arrays import Bools, Floats, Ints, join
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.limit_rows import BALANCE, MAX_START, MIN_END, ROOM, Limit
from tusou.auto.model.moves import OvernightUnits, SigningMoves
from tusou.network import DEPOT, TOLERANCE, depot_end

_DAWN = -1e18
"""A time before every other."""


class _Changes(NamedTuple):
    """At `time` a depot gains `units` of a type, times a column."""

    depot: Ints
    type: Ints
    time: Floats
    column: Ints
    units: Ints

    def where(self, keep: Bools | Ints) -> "_Changes":
        return _Changes._make(part[keep] for part in self)


class _Stocks(NamedTuple):
    """By moment at which a depot's units are counted."""

    depot: Ints
    column: Ints
    """By moment and type: the units that are in the depot then."""


class DepotRows:
    """Adds every rule of the depots, which it lists in `limits`, and the columns `starting_units`."""

    def __init__(
        self, base: Foundation, *, leaving: SigningMoves, entering: SigningMoves, running: Ints
    ) -> None:
        """`running` are the columns of the listed units."""
        self._base = base
        self._builder = base.builder
        self._depots = base.network.depots
        self.limits: list[Limit] = []

        self._exits = _traffic(base, leaving, entering=False)
        self._entries = _traffic(base, entering, entering=True)
        self._stays = _settled_stays(base)
        is_open = leaving.trip >= base.network.past.trip_count
        self._open_exits = self._exits.where(np.isin(self._exits.column, leaving.column[is_open]))
        """Those for trips that are not frozen, which any ready unit can make."""
        self._starts = self._add_starts()
        station = self._depots.station[self._starts.depot]
        self.starting_units = OvernightUnits(self._starts.column, self._starts.type, station)

        self._start_at_home(running)
        self._leave_only_when_ready(running)
        self._keep_within_room()
        self._end_with_enough()
        self._forbid_idle_units()
        self._balance_overnight()

    def _add_starts(self) -> _Changes:
        """A column for each depot and type that it takes: the units that start there, up to their limit."""
        depot, unit_type = np.nonzero(self._depots.takes)
        most = self._depots.max_start[depot, unit_type]
        column = self._builder.add_columns(len(depot), upper=most, integer=True)
        self.limits.append(Limit(MAX_START, depot, column, on_columns=True))
        return _Changes(depot, unit_type, np.full(len(depot), _DAWN), column, units=np.ones_like(depot))

    def _start_at_home(self, running: Ints) -> None:
        """The listed units that stand in a depot are among those that start there."""
        at_home = _at_home(self._base, running)
        is_home = np.zeros_like(self._depots.takes)
        is_home[at_home.depot, at_home.type] = True
        self._bound_totals(_joined(self._starts, at_home._replace(units=-at_home.units)), is_home, least=0)

    def _leave_only_when_ready(self, running: Ints) -> None:
        """The stock of units that are ready to leave a depot is never negative.

        If the plan repeats, the count goes on into the next period, until the last unit of this one is back.
        """
        ready = self._entries._replace(time=self._depots.ready(self._entries.time, self._entries.depot))
        no_limit = np.full(self._depots.takes.shape, np.inf)
        late = _at_home(self._base, running)
        late = late.where(np.isfinite(late.time))
        not_yet = late._replace(time=np.full(len(late.time), _DAWN), units=-late.units)
        changes = _joined(ready, self._stays, self._open_exits)
        if period := self._base.network.period:
            again = changes._replace(time=np.round(changes.time + period, 6))
            changes = _joined(changes, again.where(again.time < ready.time.max(initial=0)))
        self._add_stocks(_joined(self._starts, not_yet, late, changes), no_limit, at_peaks=False)

    def _keep_within_room(self) -> None:
        """At each peak, the units of each type fit in the depot, and so do the cars of all types together."""
        fleet = self._base.network.fleet
        max_cars = self._depots.max_cars
        changes = _joined(self._starts, self._entries, self._exits)
        takes_room = np.isfinite(max_cars[changes.depot]) & (fleet.cars[changes.type] > 0)
        most_units = np.floor((max_cars[:, None] + TOLERANCE) / fleet.cars.clip(TOLERANCE))
        peaks = self._add_stocks(changes.where(takes_room), most_units, at_peaks=True)
        depot_of_column = np.repeat(peaks.depot, len(fleet))
        self.limits.append(Limit(ROOM, depot_of_column, peaks.column.ravel(), on_columns=True))
        if len(fleet) > 1:
            rows = self._builder.add_rows(len(peaks.depot), upper=fleet.usable(max_cars[peaks.depot]))
            self._builder.add_terms(rows[:, None], peaks.column, fleet.cars)
            self.limits.append(Limit(ROOM, peaks.depot, rows))

    def _end_with_enough(self) -> None:
        """Starts + entries − exits is at least `min_end_units`."""
        min_end = self._depots.min_end
        is_owed = min_end > 0
        changes = _joined(self._starts, self._entries, self._exits)
        rows = self._bound_totals(changes, is_owed, least=min_end[is_owed])
        depot, _ = np.nonzero(is_owed)
        self.limits.append(Limit(MIN_END, depot, rows))

    def _forbid_idle_units(self) -> None:
        """No more units start in a depot than leave it.

        A unit that runs no trip is no part of a plan, so it cannot make up the fewest that end there.
        """
        may_be_idle = self._base.scope.has_idle_units
        must_run = self._depots.min_end > 0 if may_be_idle else self._depots.takes
        settled_starts = self._stays.where(self._stays.time == _DAWN)
        self._bound_totals(_joined(self._starts, settled_starts, self._open_exits), must_run, most=0)

    def _balance_overnight(self) -> None:
        """If the settings ask for it, as many units of each type enter a depot as leave it."""
        is_balanced = self._depots.takes & self._base.network.is_balanced
        rows = self._bound_totals(_joined(self._entries, self._exits), is_balanced, least=0, most=0)
        depot, _ = np.nonzero(is_balanced)
        self.limits.append(Limit(BALANCE, self._depots.station[depot], rows))

    def _bound_totals(
        self, changes: _Changes, wanted: Bools, *, least: ArrayLike = -np.inf, most: ArrayLike = np.inf
    ) -> Ints:
        """A row on the day's total of these changes, for each depot and type that is `wanted`."""
        changes = changes.where(wanted[changes.depot, changes.type])
        row_at = np.cumsum(wanted).reshape(wanted.shape) - 1
        return self._add_sums(changes, row_at[changes.depot, changes.type], int(wanted.sum()), least, most)

    def _add_stocks(self, changes: _Changes, most: Floats, *, at_peaks: bool) -> _Stocks:
        """Count the units at each peak, or else each trough: the count before, plus the changes since.

        `most` is by depot and type. The counts at peaks are integers: a search that could branch only on
        moves would shift a fraction of a unit from one move to the next without end.
        """
        type_count = most.shape[1]
        changes, last_changes = _up_to_extremes(changes, at_peaks=at_peaks)
        depot = changes.depot[last_changes]
        moment = np.searchsorted(last_changes, np.arange(len(changes.depot)))
        # Changes after a depot's last such moment are in no count.
        is_counted = np.append(depot, -1)[moment] == changes.depot
        row = moment * type_count + changes.type
        rows = self._add_sums(changes.where(is_counted), row[is_counted], len(depot) * type_count, 0, 0)
        column = self._builder.add_columns(len(rows), upper=most[depot].ravel(), integer=at_peaks)

        rows = rows.reshape(-1, type_count)
        column = column.reshape(-1, type_count)
        later = np.flatnonzero(np.diff(depot, prepend=-1) == 0)
        self._builder.add_terms(rows, column, -1)
        self._builder.add_terms(rows[later], column[later - 1])
        return _Stocks(depot, column)

    def _add_sums(self, changes: _Changes, row: Ints, count: int, least: ArrayLike, most: ArrayLike) -> Ints:
        """So many rows, on which the changes, each in its `row`, add up to between `least` and `most`."""
        rows = self._builder.add_rows(count, lower=least, upper=most)
        self._builder.add_terms(rows[row], changes.column, changes.units)
        return rows


def _traffic(base: Foundation, moves: SigningMoves, *, entering: bool) -> _Changes:
    """The entries into depots, or else the exits from them, that these moves make."""
    depots = base.network.depots
    load = base.parcels[moves.parcel]
    move, unit_type = np.nonzero(load * (depot_end(moves.far_end) < len(depots))[:, None])
    trip = moves.trip[move]
    depot = depot_end(moves.far_end[move])
    units = load[move, unit_type]
    way = depots.entries(trip, depot) if entering else depots.exits(depot, trip)
    return _Changes(depot, unit_type, way.time, moves.column[move], units if entering else -units)


def _at_home(base: Foundation, running: Ints) -> _Changes:
    """Each listed unit that stands in a depot, as it becomes ready. One of the past is spoken for already."""
    network, units = base.network, base.network.units
    ready = np.where(np.isin(units.ids, network.past.unit_ids), -np.inf, units.ready)
    changes = _Changes(units.home, units.type, ready, running, units=np.ones_like(running))
    return changes.where((units.home >= 0) & (units.home < len(network.depots)))


def _settled_stays(base: Foundation) -> _Changes:
    """A unit that a frozen trip takes from a depot is spoken for from the moment that it is ready there."""
    depots, stays = base.network.depots, base.network.past.stays
    ready = depots.ready(depots.entries(stays.tail, stays.depot).time, stays.depot)
    time = np.where(stays.tail == DEPOT, _DAWN, ready)
    # The one option of the frozen trip serves as the constant 1.
    stay, option = join(stays.head, base.options.trip)
    return _Changes(stays.depot[stay], stays.type[stay], time[stay], base.choice[option], -np.ones_like(stay))


def _up_to_extremes(changes: _Changes, *, at_peaks: bool) -> tuple[_Changes, Ints]:
    """The changes by depot and time, and the index of each that is the last before a peak, or else a trough.

    At one time, the changes that lead away from such a moment come first.
    """
    is_gain = changes.units > 0
    leads_towards = is_gain if at_peaks else ~is_gain
    order = np.lexsort((leads_towards, changes.time, changes.depot))
    changes = changes.where(order)
    leads_towards = leads_towards[order]
    is_last_of_depot = np.diff(changes.depot, append=-1) != 0
    next_leads_away = ~np.roll(leads_towards, -1)
    return changes, np.flatnonzero(leads_towards & (is_last_of_depot | next_leads_away))


def _joined(*parts: _Changes) -> _Changes:
    return _Changes._make(map(np.concatenate, zip(*parts, strict=True)))
