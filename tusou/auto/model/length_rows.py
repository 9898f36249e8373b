"""Platforms' lengths: as a trip arrives or leaves, its cars and those that stand for other trips must fit.

The standing cars are a running total along each platform's day, so a stand is in two rows however long it is.
"""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints, join
from tusou.auto.model.limit_rows import LENGTH, Limit
from tusou.auto.model.scope import Scope
from tusou.auto.model.stands import QUEUE, Stands, kept_stands
from tusou.milp import Builder
from tusou.network import Network
from tusou.network.links import count_units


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

    def __init__(self, network: Network, wanted: Bools) -> None:
        trips = self._trips = network.trips
        self._platform = np.append(trips.origin_platform, trips.destination_platform)
        self._span = 2 * int(trips.arrival.max()) + 2
        self._moment = self._platform * self._span + np.append(2 * trips.departure, 2 * trips.arrival + 1)
        events = np.flatnonzero(wanted)
        self.event: Ints = events[np.argsort(self._moment[events], kind="stable")]
        self.platform: Ints = self._platform[self.event]
        self.trip: Ints = self.event % len(trips)
        self._check = np.full(len(wanted), -1)
        self._check[self.event] = np.arange(len(self.event))

    def changes(self, tail: Ints, head: Ints) -> _Terms:
        """What these stands add to the cars at each check, against the check before."""
        arrives, leaves = np.flatnonzero(tail != QUEUE), np.flatnonzero(head != QUEUE)
        event = np.append(tail[arrives] + len(self._trips), head[leaves])
        since = self._moment[event] | 1
        check = np.searchsorted(self._moment[self.event], since)
        is_met = np.append(self.platform, -2)[check] == self._platform[event]
        sign = np.repeat([1, -1], [len(arrives), len(leaves)])
        return _Terms(check[is_met], np.append(arrives, leaves)[is_met], sign[is_met])

    def own(self, tail: Ints, head: Ints) -> _Terms:
        """The stands that are in the total at their own trip's check, and must not count twice."""
        lasts = (tail == QUEUE) | (head == QUEUE) | (self._trips.arrival[tail] < self._trips.departure[head])
        arrives, leaves = np.flatnonzero(lasts & (tail != QUEUE)), np.flatnonzero(lasts & (head != QUEUE))
        check = self._check[np.append(tail[arrives] + len(self._trips), head[leaves])]
        stand = np.append(arrives, leaves)[check >= 0]
        return _Terms(check[check >= 0], stand, np.full(len(stand), -1))

    def total(self, terms: _Terms, weight: Ints | Floats) -> Floats:
        return np.bincount(terms.check, terms.sign * weight[terms.stand], len(self.event)).astype(np.float64)

    def others(self, tail: Ints, head: Ints, weight: Ints | Floats) -> Floats:
        """At each check: the weight of these stands that are there for other trips."""
        change = self.total(self.changes(tail, head), weight)
        running = np.cumsum(change)
        before = (running - change)[np.searchsorted(self.platform, self.platform)]
        return running - before + self.total(self.own(tail, head), weight)


def keep_lengths(builder: Builder, network: Network, scope: Scope, choice: Ints, stands: Stands) -> Limit:
    cars, options = network.fleet.cars, scope.formations
    kept = kept_stands(network, scope.kept)
    checks = _needed_checks(network, stands, kept)
    load = stands.load @ cars

    standing = builder.add_columns(len(checks.event))
    rows = builder.add_rows(len(standing), lower=0, upper=0)
    builder.add_terms(rows, standing, -1)
    later = np.flatnonzero(np.diff(checks.platform, prepend=-1) == 0)
    builder.add_terms(rows[later], standing[later - 1])
    check, stand, sign = checks.changes(stands.tail, stands.head)
    builder.add_terms(rows[check], stands.column[stand], sign * load[stand])

    room = network.fleet.usable(network.platforms.max_cars[checks.platform])
    room = room - checks.others(kept[:, 0], kept[:, 1], cars[kept[:, 2]])
    outside = count_units(network, scope.kept) @ cars * ~scope.trips
    rows = builder.add_rows(len(standing), upper=room - outside[checks.trip])
    builder.add_terms(rows, standing)
    check, stand, sign = checks.own(stands.tail, stands.head)
    builder.add_terms(rows[check], stands.column[stand], sign * load[stand])
    check, option = join(checks.trip, options.trip)
    builder.add_terms(rows[check], choice[option], options.counts[option] @ cars)
    return Limit(LENGTH, checks.platform, rows)


def _needed_checks(network: Network, stands: Stands, kept: Ints) -> _Checks:
    """Those at which another trip's units may be standing. Formations are listed only if they fit alone."""
    trips = network.trips
    platform = np.append(trips.origin_platform, trips.destination_platform)
    every = _Checks(network, np.isfinite(network.platforms.length(platform)))
    tail = np.append(stands.tail[stands.is_direct], kept[:, 0])
    head = np.append(stands.head[stands.is_direct], kept[:, 1])
    queued = trips.destination_platform[stands.tail[stands.head == QUEUE]]
    needed = (every.others(tail, head, np.ones(len(tail))) > 0) | np.isin(every.platform, queued)
    return _Checks(network, np.isin(np.arange(len(platform)), every.event[needed]))
