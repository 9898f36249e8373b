"""What a plan by type asks of its depots: how many units start in each, and who leaves on which visit."""

from collections import Counter, defaultdict, deque

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.network.circulation import Circulation
from tusou.network.depots import DEPOT, depot_end
from tusou.network.network import TOLERANCE


class Stock:
    """One depot through the day. `starts` is the fewest units of each type that must start there."""

    def __init__(self, circulation: Circulation, end: int) -> None:
        self._network = circulation.network
        self._depot = depot_end(end)
        depots = self._network.depots
        # The units of the past's stays are spoken for, so they take room but are no part of the stock.
        settled = self._network.past.links_of_stays.get(end, [])
        others = circulation.housed[end] - Counter(settled) if settled else circulation.housed[end]
        links = np.array([*settled, *others.elements()], dtype=np.int64).reshape(-1, 3)
        tail, head, unit_type = links.T
        self._leaves = tail == end
        trip = np.where(self._leaves, head, tail)
        depot = np.full(len(links), self._depot)
        entered = depots.entries(trip, depot).time
        left = depots.exits(depot, trip).time
        self._time: Floats = np.where(self._leaves, left, entered)
        one_unit = np.eye(len(self._network.fleet), dtype=np.int64)[unit_type]
        self._gain: Ints = np.where(self._leaves[:, None], -one_unit, one_unit)
        """By link and type."""

        # A unit that has entered is of use only once it has stayed long enough.
        ready_or_left = np.where(self._leaves, left, depots.ready(entered, depot))
        is_open = np.arange(len(links)) >= len(settled)
        order = np.lexsort((trip, self._leaves, ready_or_left))
        order = order[is_open[order]]
        self._in_turn = links[order]
        self._settled_starts: Ints = -self._gain[~is_open].sum(axis=0)
        self._open_exits: Ints = -self._gain[is_open & self._leaves].sum(axis=0)
        for_exits = self._settled_starts - np.cumsum(self._gain[order], axis=0).min(axis=0, initial=0)
        for_night = depots.min_end[self._depot] - self._gain.sum(axis=0)
        needed = np.maximum(for_exits, for_night)
        self.starts: Ints = np.maximum(needed, circulation.least_starts.get(end, 0))

    def keeps_limits(self) -> bool:
        """Its room and its limit on starts. A unit that starts there must also run."""
        depots, cars = self._network.depots, self._network.fleet.cars
        exits_first = np.lexsort((~self._leaves, self._time))
        most_cars = self.starts @ cars + np.cumsum(self._gain[exits_first] @ cars).max(initial=0)
        most_starts = np.minimum(depots.max_start[self._depot], self._settled_starts + self._open_exits)
        return bool(
            most_cars <= depots.max_cars[self._depot] + TOLERANCE and (self.starts <= most_starts).all()
        )

    def sources(self) -> dict[tuple[int, int], list[int]]:
        """By (head, type): the trip after which each unit came in, or `DEPOT` if it starts here.

        Units leave first in, first out, so that every one that starts here runs. Frozen trips are left out.
        """
        waiting = [deque([DEPOT] * count) for count in (self.starts - self._settled_starts).tolist()]
        sources = defaultdict(list)
        for tail, head, unit_type in self._in_turn.tolist():
            if head < 0:
                waiting[unit_type].append(tail)
            else:
                sources[head, unit_type].append(waiting[unit_type].popleft())
        return sources
