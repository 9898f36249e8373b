"""Workshops in the model by type: the units in each slot, and enough visits for what a type runs.

Flows carry no counters, so these rows only ask what follows from the limits on average.
"""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.limit_rows import MAX_DAYS, MAX_DISTANCE, MIN_VISITS, Limit
from tusou.auto.model.moves import ListedMoves, Moves
from tusou.calendars import DAY


class Starters(NamedTuple):
    """Column `column[k]` counts `units[k]` units of a type that start the day, with these counters."""

    column: Ints
    type: Ints
    units: Ints
    distance_run: Floats
    time_run: Floats


class WorkshopRows:
    """Adds the columns `totals` at once, and the rest as the flows come to need it."""

    def __init__(self, base: Foundation) -> None:
        self._base = base
        self._builder = base.builder
        self._network = base.network
        self._types = np.flatnonzero(base.network.fleet.is_limited)
        most = base.options.most_visits.sum(axis=0)[self._types]
        self.totals = self._builder.add_columns(len(self._types), upper=most, integer=True)
        """Columns: the visits of each type that has a limit."""
        self.limits: list[Limit] = []
        self.wide_rows: list[Ints] = []
        """Those that join the whole railway."""

    def add_visits(self) -> Moves:
        """A column for the units of each type in each slot, and a row for the slot's size."""
        builder, slots, options = self._builder, self._network.slots, self._base.options
        trip, unit_type = np.nonzero(options.most_visits)
        column = builder.add_columns(
            len(trip),
            cost=self._network.run_cost[trip, unit_type],
            lower=options.least_visits[trip, unit_type],
            upper=options.most_visits[trip, unit_type],
            integer=True,
        )
        rows = builder.add_rows(len(slots), lower=slots.min_units, upper=slots.max_units)
        builder.add_terms(rows[np.searchsorted(slots.trip, trip)], column)
        self.limits.append(Limit(MIN_VISITS, slots.trip, rows))
        self._visits = Moves(column, unit_type, trip)
        return self._visits

    def keep_limits(self, moves: ListedMoves, starters: Starters) -> None:
        """`moves` are all that may be empty runs. A head need only stand for the run's destination."""
        fleet = self._network.fleet
        for unit_type, total in zip(self._types.tolist(), self.totals.tolist(), strict=True):
            own = Starters._make(part[starters.type == unit_type] for part in starters)
            row = self._add_wide_rows(1, lower=0)
            self._builder.add_terms(row, self._visits.column[self._visits.parcel == unit_type])
            self._builder.add_terms(row, total, -1)
            if np.isfinite(fleet.max_distance[unit_type]):
                self._limit_distance(unit_type, total, moves, own)
            if self._network.period:
                self._limit_cycles(unit_type, own)
            elif np.isfinite(fleet.max_time[unit_type]):
                self._limit_time(unit_type, own)

    def _limit_distance(self, unit_type: int, total: int, moves: ListedMoves, starters: Starters) -> None:
        """The type runs at most `max_distance` for each visit, and what its units have left at first."""
        builder, network, options = self._builder, self._network, self._base.options
        most = network.fleet.max_distance[unit_type]
        # The row counts in visits, so that its numbers are of an ordinary size.
        scale = most or 1.0
        row = self._add_wide_rows(1)
        on_trips = options.counts[:, unit_type] * network.distance[options.trip, unit_type]
        on_moves = moves.load[:, unit_type] * network.move_terms(moves.tail, moves.head).distance
        builder.add_terms(row, self._base.choice, on_trips / scale)
        builder.add_terms(row, moves.column, on_moves / scale)
        builder.add_terms(row, total, -most / scale)
        if not network.period:
            builder.add_terms(row, starters.column, starters.units * (starters.distance_run - most) / scale)
        self.limits.append(Limit(MAX_DISTANCE, np.array([unit_type]), row))

    def _limit_cycles(self, unit_type: int, starters: Starters) -> None:
        """Each unit adds a period to a cycle, and each visit covers `max_days` and its own slot."""
        network, visits = self._network, self._visits
        is_own = visits.parcel == unit_type
        length = (network.trips.arrival - network.trips.departure)[visits.trip[is_own]]
        periods = (network.fleet.max_time[unit_type] + length) / network.period
        most_units = self._base.scope.most_units[:, unit_type].sum()
        row = self._add_wide_rows(1)
        self._builder.add_terms(row, starters.column, starters.units)
        # Even without `max_days`, a cycle needs a visit.
        self._builder.add_terms(row, visits.column[is_own], -np.minimum(periods, most_units))
        self.limits.append(Limit(MAX_DAYS, np.array([unit_type]), row))

    def _limit_time(self, unit_type: int, starters: Starters) -> None:
        """At some moments: each unit under way has time left from the start, or has had a visit lately."""
        builder, trips, visits = self._builder, self._network.trips, self._visits
        most = self._network.fleet.max_time[unit_type] + 1
        moments = self._busy_moments()[:, None]
        moments = moments[moments[:, 0] + starters.time_run.max(initial=0) > most]
        rows = self._add_wide_rows(len(moments))
        moment, trip = np.nonzero((trips.departure < moments) & (moments <= trips.arrival))
        self._base.add_choice_terms(rows[moment], trip, self._base.options.counts[:, unit_type])
        has_time = moments + starters.time_run <= most
        builder.add_terms(rows[:, None], starters.column, -starters.units * has_time)
        since = moments - trips.arrival[visits.trip]
        is_recent = (since > 0) & (since <= most) & (visits.parcel == unit_type)
        builder.add_terms(rows[:, None], visits.column, -1.0 * is_recent)
        self.limits.append(Limit(MAX_DAYS, np.full(len(rows), unit_type), rows))

    def _busy_moments(self) -> Ints:
        """The last arrival, and in each half of a day the arrival before which most trips are under way."""
        trips = self._network.trips
        departures, arrivals = (np.sort(time[~trips.is_slot]) for time in (trips.departure, trips.arrival))
        under_way = np.searchsorted(departures, arrivals) - np.searchsorted(arrivals, arrivals)
        half = 2 * arrivals // DAY
        order = np.lexsort((arrivals, under_way, half))
        return np.union1d(arrivals[order[np.diff(half[order], append=-1) != 0]], arrivals[-1:])

    def _add_wide_rows(self, count: int, lower: float = -np.inf) -> Ints:
        self.wide_rows.append(self._builder.add_rows(count, lower=lower, upper=0))
        return self.wide_rows[-1]
