"""The frozen past: the trips that have left by `frozen_until`, their named units, and the moves begun."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.network.baseline import NO_POSITION, Baseline
from tusou.network.depots import DEPOT, Depots, depot_end


class Runner(NamedTuple):
    """A unit of the past on a frozen trip."""

    unit: int
    type: int
    position: int
    way_in: int
    way_on: int | None
    """The move towards its next frozen trip. None if it has none: then it is *released* to the new plan."""


class Stays(NamedTuple):
    """The stays in depots that end with a frozen trip. Such a unit cannot be lent meanwhile."""

    depot: Ints
    type: Ints
    tail: Ints
    """The trip after which it came in, or `DEPOT` if it starts the day there."""
    head: Ints


class FrozenPast:
    """Trips are numbered by departure, so the frozen ones are the first `trip_count`.

    The baseline's units that run any of them are numbered here from 0.
    """

    def __init__(self, baseline: Baseline, depots: Depots, until: float = -math.inf) -> None:
        self.until = until
        self._baseline = baseline
        self._depots = depots
        self._trips = depots.trips
        self.trip_count = int(np.searchsorted(self._trips.departure, until))
        self.rows: Ints = np.flatnonzero(baseline.trip < self.trip_count)
        """Those of the baseline that are on frozen trips."""
        units, first_row, self._unit = np.unique(
            baseline.unit[self.rows], return_index=True, return_inverse=True
        )
        self.unit_ids = [baseline.unit_ids[unit] for unit in units.tolist()]
        self.types: list[int] = baseline.type[self.rows[first_row]].tolist()

    def __bool__(self) -> bool:
        return self.until > -math.inf

    def counts(self, type_count: int) -> Ints:
        """Units by frozen trip and type."""
        counts = np.zeros((self.trip_count, type_count), dtype=np.int64)
        np.add.at(counts, (self._baseline.trip[self.rows], self._baseline.type[self.rows]), 1)
        return counts

    def begins(self, tails: Ints, heads: Ints) -> Floats:
        """When each move begins. A turn-round or a sign-on counts as beginning when its head leaves."""
        trips, depots = self._trips, self._depots
        time = np.where(heads >= 0, trips.departure[heads.clip(0)], np.inf)
        turning = (tails >= 0) & (heads >= 0)
        time[turning] -= self.lead(tails[turning], heads[turning])
        entering = heads < DEPOT
        time[entering] = depots.entries(tails[entering], depot_end(heads[entering])).time
        leaving = tails < DEPOT
        time[leaving] = depots.exits(depot_end(tails[leaving]), heads[leaving]).time
        return np.round(time, 6).astype(np.float64)

    def lead(self, tails: Ints, heads: Ints) -> Floats:
        """By arc: how long before its head's departure it begins."""
        trips = self._trips
        run = trips.run_between(tails, heads)
        # An arc that only `connections` gives has no run, and so no duration.
        duration = np.where(run < 0, 0, trips.empty_runs.duration[run])
        station = trips.origin[heads]
        is_empty = trips.destination[tails] != station
        return np.where(is_empty, duration + self._depots.stations.min_turnround[station], 0)

    def is_settled(self, tails: Ints, heads: Ints) -> Bools:
        """Whether each move has begun, or leads to a frozen trip: it carries what it does in the baseline."""
        if not self:
            return np.zeros(len(tails), dtype=np.bool_)
        return self.begins(tails, heads) < self.until

    def may_gain(self, tails: Ints, heads: Ints) -> Bools:
        """Whether each move can have more units than `links` gives it."""
        has_units_left = (tails < 0) | self.releases[tails.clip(0)]
        return np.asarray(has_units_left & (~self.is_settled(tails, heads) | (heads < DEPOT)))

    @cached_property
    def releases(self) -> Bools:
        """By trip: whether any of its units is left to the new plan."""
        releases = np.arange(len(self._trips)) >= self.trip_count
        for trip, runners in self.runners.items():
            releases[trip] = any(runner.way_on is None for runner in runners)
        return releases

    @cached_property
    def links(self) -> Ints:
        """The baseline's (tail, head, type) for each unit on a settled move."""
        moves = self._baseline.moves
        return moves[self.is_settled(moves[:, 0], moves[:, 1])]

    @cached_property
    def link_counts(self) -> Counter[tuple[int, int, int]]:
        return Counter(map(tuple, self.links.tolist()))

    @cached_property
    def runners(self) -> dict[int, list[Runner]]:
        """By frozen trip."""
        baseline = self._baseline
        goes_on = np.diff(self._unit, append=-1) == 0
        by_row = (baseline.trip, baseline.type, baseline.position, baseline.way_in, baseline.way_out)
        columns = [part.tolist() for part in (self._unit, goes_on, *(own[self.rows] for own in by_row))]
        runners = defaultdict(list)
        for unit, has_next, trip, unit_type, position, way_in, way_out in zip(*columns, strict=True):
            runners[trip].append(Runner(unit, unit_type, position, way_in, way_out if has_next else None))
        return dict(sorted(runners.items()))

    @cached_property
    def mixed_trips(self) -> frozenset[int]:
        """The frozen trips whose order bears on the new plan: they release a unit beside an unlike one.

        A unit that goes on to a frozen trip is like no other, as its name is settled.
        """
        mixed = set()
        for trip, runners in self.runners.items():
            released = [runner.type for runner in runners if runner.way_on is None]
            if trip in self._trips.slots:
                continue
            if released and (len(released) < len(runners) or len(set(released)) > 1):
                mixed.add(trip)
        return frozenset(mixed)

    @cached_property
    def positions(self) -> dict[tuple[int, str], int]:
        """By frozen trip and unit id, where the baseline gives one."""
        return {
            (trip, self.unit_ids[runner.unit]): runner.position
            for trip, runners in self.runners.items()
            for runner in runners
            if runner.position != NO_POSITION
        }

    @cached_property
    def stays(self) -> Stays:
        baseline = self._baseline
        depot = depot_end(baseline.way_in[self.rows])
        rows = self.rows[(depot >= 0) & (depot < len(self._depots))]
        return Stays(
            depot_end(baseline.way_in[rows]), baseline.type[rows], baseline.before[rows], baseline.trip[rows]
        )

    @cached_property
    def links_of_stays(self) -> dict[int, list[tuple[int, int, int]]]:
        """By a depot's end: the links into and out of it that `stays` make."""
        links = defaultdict(list)
        for depot, unit_type, tail, head in zip(*(part.tolist() for part in self.stays), strict=True):
            end = depot_end(depot)
            links[end].append((end, head, unit_type))
            if tail != DEPOT:
                links[end].append((tail, end, unit_type))
        return dict(links)

    def numbers_of(self, names: Sequence[str]) -> dict[int, int]:
        """By place in `names`: its number here, for those that are units of the past."""
        number = {name: unit for unit, name in enumerate(self.unit_ids)}
        return {place: number[name] for place, name in enumerate(names) if name in number}
