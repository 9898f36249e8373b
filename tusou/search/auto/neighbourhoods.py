"""The tree on one region of the incumbent at a time. This gives plans, never bounds."""

import math
from concurrent.futures import Executor
from contextlib import suppress

import numpy as np

from tusou.arrays import Bools
from tusou.circulation.circulation import Circulation
from tusou.circulation.unblocking import groups_near
from tusou.model.flows import Scope
from tusou.network import DEPOT
from tusou.search.auto.judge import Judge
from tusou.search.auto.lp import Unsolved, solve_root
from tusou.search.auto.relaxation import Relaxation
from tusou.search.auto.tree import Tree
from tusou.search.monitor import noise

FIRST_SIZE, LEAST_SIZE, MOST_SIZE = 120, 40, 800
"""Trips whose formations are free. The size grows when a region is solved, and shrinks when one is not."""
SOLVES = 300
"""LPs that a region gets; three times as many while it may yet save a unit."""
REJECTIONS = 5
"""Blocked candidates that a region may meet. Each makes its LP larger."""


class Neighbourhoods:
    def __init__(self, base: Relaxation, judge: Judge, pool: Executor) -> None:
        self._base, self._network, self._judge, self._pool = base, base.network, judge, pool
        self._rng = np.random.default_rng(judge.seed)
        self._size = float(FIRST_SIZE)
        self._visits = np.zeros(len(base.network.trips))

    def sweep(self) -> None:
        """Search regions until they add up to the whole day, or the gap closes."""
        monitor, left = self._judge.monitor, len(self._network.trips)
        while left > 0 and self._judge.best and not monitor.done:
            free, region = self._draw()
            left -= int(free.sum())
            solved = False
            with suppress(Unsolved):
                solved = self._search(self._judge.best, free, region)
            self._size = min(MOST_SIZE, max(LEAST_SIZE, self._size * (1.2 if solved else 0.8)))

    def _search(self, best: Circulation, free: Bools, region: Bools) -> bool:
        """Whether the region was solved: nothing worth having is left in it."""
        monitor = self._judge.monitor
        relaxation = Relaxation(self._network, self._scope(best, free, region))
        *_, (relaxation, root) = solve_root(relaxation, monitor, self._judge.seed)
        tree = Tree(relaxation, root, self._judge, self._pool, "neighbourhood", best)
        # Half of the region's share of the gap may be left behind.
        slack = 0.5 * monitor.gap * monitor.objective * free.mean() + noise(monitor.objective)
        half_a_unit = self._network.fleet.unit_cost.min() / 2
        rejections = 0
        while (room := monitor.objective - tree.bound) > slack:
            if (
                monitor.done
                or rejections > REJECTIONS
                or tree.solves >= SOLVES * (3 if room > half_a_unit else 1)
            ):
                return False
            rejections += tree.step(monitor.objective - max(slack, room / 2)).outcome == "rejected"
        return True

    def _draw(self) -> tuple[Bools, Bools]:
        """Trips to free, and their stations: a well-connected part, around a trip that has had few visits."""
        trips, stations = self._network.trips, len(self._network.station_ids)
        size = min(int(self._size), len(trips))
        region = np.zeros(stations, dtype=np.bool_)
        traffic = np.bincount(np.append(trips.origin, trips.destination), minlength=stations)
        turn = self._visits + self._rng.random(len(trips))
        while (inside := region[trips.origin] & region[trips.destination]).sum() < size:
            crossing = region[trips.origin] != region[trips.destination]
            if crossing.any():
                beyond = np.where(region[trips.origin], trips.destination, trips.origin)[crossing]
                pull = np.bincount(beyond, minlength=stations) / np.sqrt(traffic)
                region[np.argmax(pull * self._rng.uniform(0.3, 1, stations))] = True
            else:
                trip = np.argmin(np.where(inside, math.inf, turn))
                region[[trips.origin[trip], trips.destination[trip]]] = True
        # Busy stations may bring too many trips. Then a stretch of the day is taken.
        chosen = np.flatnonzero(inside)
        if len(chosen) > 1.5 * size:
            first = np.clip(np.argmin(turn[chosen]) - size // 2, 0, len(chosen) - size)
            inside[np.append(chosen[:first], chosen[first + size :])] = False
        self._visits[inside] += 1
        return inside, region

    def _scope(self, best: Circulation, free: Bools, region: Bools) -> Scope:
        """Every move within the region is open. Others are kept, or may only stay on their arcs."""
        network, options, trips, arcs = (
            self._network,
            self._base.formations,
            self._network.trips,
            self._network.arcs,
        )
        starts, ends = region[trips.origin], region[trips.destination]
        # The model has no rows on kept moves, so none is kept at a trip whose order could come into play.
        # The extra entry is for the depot, at index -1.
        watched = np.append(free, False)
        for group in groups_near(best, np.flatnonzero(starts | ends).tolist()):
            watched[group] = True
        links = best.link_array()
        tail, head = links[:, 0], links[:, 1]
        released = np.append(ends, True)[tail] & np.append(starts, True)[head] | watched[tail] | watched[head]
        kept, tail, head = links[~released], tail[released], head[released]

        every = np.arange(len(trips))
        included = starts | ends | np.isin(every, [tail, head])
        # A banned end has one arc, so it is closed if that arc is kept.
        starts = starts & (network.coupling[trips.origin] | ~np.isin(every, kept[:, 1]))
        ends = ends & (network.coupling[trips.destination] | ~np.isin(every, kept[:, 0]))
        is_open = ends[arcs.tail] & starts[arcs.head]
        turning = (tail != DEPOT) & (head != DEPOT)
        is_open[arcs.find(tail[turning], head[turning])] = True
        allowed = self._base.options_in(best) & included[options.trip] | free[options.trip]
        return Scope(options.where(allowed), arcs.where(is_open), kept=kept)
