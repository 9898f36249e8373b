"""Platforms' lengths: as a trip arrives or leaves, its cars and those that stand for other trips must fit.

The standing cars are a running total along each platform's day, so a stand is in two rows however long it is.
"""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints, join
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.limit_rows import LENGTH, Limit
from tusou.auto.model.stands import QUEUE, Stands
from tusou.network import Network, Trips


class _Terms(NamedTuple):
    """The cars of stand `stand[k]` count `sign[k]` times at check `check[k]`."""

    check: Ints
    stand: Ints
    sign: Ints


class _Checks:
    """The arrivals and departures at which length is checked, by platform and then by time.

    An *event* is a trip's number for its departure, and that plus the number of trips for its arrival.
    A check counts the stands as they are just before a departure, or just after an arrival.
    """

    def __init__(self, trips: Trips, wanted: Bools) -> None:
        """`wanted` is by event."""
        self._trips = trips
        self._platform_of_event = _platforms_of_events(trips)
        # Each second has two moments: an even one before its stands begin and end, and an odd one after.
        moments_in_day = 2 * int(trips.arrival.max()) + 2
        before = self._platform_of_event * moments_in_day + 2 * np.append(trips.departure, trips.arrival)
        self._moment_after = before + 1
        is_arrival = np.arange(len(wanted)) >= len(trips)
        checked_at = np.where(is_arrival, self._moment_after, before)

        events = np.flatnonzero(wanted)
        self.event: Ints = events[np.argsort(checked_at[events], kind="stable")]
        self.platform: Ints = self._platform_of_event[self.event]
        self.trip: Ints = self.event % len(trips)
        self._moment = checked_at[self.event]
        self._check_of_event = np.full(len(wanted), -1)
        self._check_of_event[self.event] = np.arange(len(self.event))

    def __len__(self) -> int:
        return len(self.event)

    def changes(self, tail: Ints, head: Ints) -> _Terms:
        """What these stands add to the cars at each check, against the check before."""
        stand, event = self._events(tail, head)
        next_check = np.searchsorted(self._moment, self._moment_after[event])
        past_the_last = -2
        is_met = np.append(self.platform, past_the_last)[next_check] == self._platform_of_event[event]
        sign = np.where(event >= len(self._trips), 1, -1)
        return _Terms(next_check[is_met], stand[is_met], sign[is_met])

    def own(self, tail: Ints, head: Ints) -> _Terms:
        """The stands that are in the total at their own trip's check, and must not count twice."""
        is_queued = (tail == QUEUE) | (head == QUEUE)
        takes_time = is_queued | (self._trips.arrival[tail] < self._trips.departure[head])
        stand, event = self._events(tail, head)
        check = self._check_of_event[event]
        is_counted = takes_time[stand] & (check >= 0)
        return _Terms(check[is_counted], stand[is_counted], np.full(int(is_counted.sum()), -1))

    def others(self, tail: Ints, head: Ints) -> Floats:
        """At each check: how many of these stands are there for other trips."""
        change = self._total(self.changes(tail, head))
        running = np.cumsum(change)
        first_of_platform = np.searchsorted(self.platform, self.platform)
        of_earlier_platforms = (running - change)[first_of_platform]
        return running - of_earlier_platforms + self._total(self.own(tail, head))

    def _events(self, tail: Ints, head: Ints) -> tuple[Ints, Ints]:
        """(stand, event) for the arrivals that begin these stands, and the departures that end them."""
        begun = np.flatnonzero(tail != QUEUE)
        ended = np.flatnonzero(head != QUEUE)
        return np.append(begun, ended), np.append(tail[begun] + len(self._trips), head[ended])

    def _total(self, terms: _Terms) -> Floats:
        return np.bincount(terms.check, terms.sign, len(self)).astype(np.float64)


def keep_lengths(base: Foundation, stands: Stands) -> Limit:
    """A row at each check: the standing cars, less the trip's own among them, and the trip's cars all fit."""
    builder = base.builder
    network = base.network
    checks = _needed_checks(network, stands)
    standing = _count_standing_cars(base, checks, stands)

    room = network.fleet.usable(network.platforms.max_cars[checks.platform])
    rows = builder.add_rows(len(checks), upper=room)
    builder.add_terms(rows, standing)
    _add_cars(base, rows, stands, checks.own(stands.tail, stands.head))
    check, option = join(checks.trip, base.options.trip)
    builder.add_terms(rows[check], base.choice[option], base.options.counts[option] @ network.fleet.cars)
    return Limit(LENGTH, checks.platform, rows)


def _count_standing_cars(base: Foundation, checks: _Checks, stands: Stands) -> Ints:
    """A column for each check: the cars at the check before, plus those that came, less those that left."""
    builder = base.builder
    standing = builder.add_columns(len(checks))
    rows = builder.add_rows(len(checks), lower=0, upper=0)
    builder.add_terms(rows, standing, -1)
    later = np.flatnonzero(np.diff(checks.platform, prepend=-1) == 0)
    builder.add_terms(rows[later], standing[later - 1])
    _add_cars(base, rows, stands, checks.changes(stands.tail, stands.head))
    return standing


def _add_cars(base: Foundation, rows: Ints, stands: Stands, terms: _Terms) -> None:
    cars = stands.load @ base.network.fleet.cars
    base.builder.add_terms(rows[terms.check], stands.column[terms.stand], terms.sign * cars[terms.stand])


def _needed_checks(network: Network, stands: Stands) -> _Checks:
    """Those at which another trip's units may be standing. Formations are listed only if they fit alone."""
    trips = network.trips
    has_length = np.isfinite(network.platforms.length(_platforms_of_events(trips)))
    every = _Checks(trips, has_length)

    direct = stands.where(stands.is_direct)
    meets_stand = every.others(direct.tail, direct.head) > 0
    platforms_with_queues = trips.destination_platform[stands.tail[stands.head == QUEUE]]
    is_needed = meets_stand | np.isin(every.platform, platforms_with_queues)

    wanted = np.zeros_like(has_length)
    wanted[every.event[is_needed]] = True
    return _Checks(trips, wanted)


def _platforms_of_events(trips: Trips) -> Ints:
    return np.append(trips.origin_platform, trips.destination_platform)
