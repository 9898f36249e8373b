"""How one unit can get from a trip to its next: straight, by a depot, or into the next period."""

import math
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from tusou.arrays import Ints
from tusou.network import DEPOT, NO_DEPOT, Network, depot_end
from tusou.network.costs import costs_of
from tusou.network.depots import DepotMoves
from tusou.network.links import Link
from tusou.network.maintenance import UNLISTED

_REMEMBERED_PAIRS = 200_000
_Numbers = TypeVar("_Numbers", int, Ints)


def start_of(listed: _Numbers) -> _Numbers:
    """In place of the trip before a unit's first, and back again. That of an `UNLISTED` unit is `DEPOT`."""
    return -2 - listed


class Way(NamedTuple):
    """A way that starts a unit's day pays for the unit."""

    cost: float
    depot: int
    """Or a stabling point, or `NO_DEPOT`."""
    distance: float
    wraps: bool = False
    """Whether it ends one unit's period and starts another's."""
    lateness: float = 0.0
    """The seconds by which the unit is not ready to start its day. Only a search has such a way."""

    def links(self, tail: int, head: int, unit_type: int) -> list[Link]:
        """What it is in the plan by type."""
        if self.depot == NO_DEPOT and not self.wraps:
            return [(max(tail, DEPOT), head, unit_type)] if max(tail, head) >= 0 else []
        end = depot_end(self.depot)
        return [(tail, end, unit_type)] * (tail >= 0) + [(end, head, unit_type)] * (head >= 0)


class _Call(NamedTuple):
    """At a depot: when a unit is ready there after a trip, or else must leave for it, and the move."""

    time: float
    charge: float
    distance: float


_NO_CALL = _Call(-math.inf, 0.0, 0.0)


class Ways:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._costs = costs_of(network)
        self._unit_cost: list[float] = network.fleet.unit_cost.tolist()
        self._distance_cost: list[float] = network.fleet.distance_cost.tolist()
        self._takes: list[list[bool]] = network.depots.takes.tolist()
        depots = network.depots
        every_trip = np.arange(len(network.trips))[:, None]
        entries = depots.entries(every_trip, np.arange(len(depots)))
        self._entries = self._calls(entries._replace(time=depots.ready(entries.time, np.arange(len(depots)))))
        self._exits = self._calls(depots.exits(np.arange(len(depots.places)), every_trip))
        self.between = lru_cache(_REMEMBERED_PAIRS)(self._list)
        """By tail, head and type: the ways, cheapest first. A head of `DEPOT` ends the unit's day."""

    def _calls(self, moves: DepotMoves) -> list[dict[int, _Call]]:
        """By trip and depot in reach."""
        calls: list[dict[int, _Call]] = [{} for _ in moves.time]
        in_reach = np.nonzero(np.isfinite(moves.time))
        charge = self._network.settings.empty_run_weight * moves.empty
        fields = [part[in_reach].tolist() for part in (moves.time, charge, moves.distance)]
        for trip, depot, *call in zip(*(part.tolist() for part in in_reach), *fields, strict=True):
            calls[trip][depot] = _Call(*call)
        return calls

    def _list(self, tail: int, head: int, unit_type: int) -> list[Way]:
        if tail < 0:
            ways = self._first(start_of(tail), head, unit_type)
        elif head < 0:
            ways = self._last(tail, unit_type)
        else:
            ways = self._straight(tail, head, unit_type) + self._by_depots(tail, head, unit_type)
        return sorted(ways)

    def _straight(self, tail: int, head: int, unit_type: int) -> list[Way]:
        network, trips = self._network, self._network.trips
        ways = []
        if turn := network.turns.get(tail, head):
            ways.append(Way(self._costs.of_link(tail, head, unit_type), NO_DEPOT, turn.distance))
        if network.period and not len(network.depots) and trips.destination[tail] == trips.origin[head]:
            back = trips.arrival[tail] + network.stations.min_turnround[trips.origin[head]]
            lateness = _after(back, trips.departure[head] + network.period)
            ways.append(Way(self._unit_cost[unit_type], NO_DEPOT, 0.0, wraps=True, lateness=lateness))
        return ways

    def _by_depots(self, tail: int, head: int, unit_type: int) -> list[Way]:
        ways = []
        period, exits = self._network.period, self._exits[head]
        for depot, entry in self._entries[tail].items():
            if depot not in exits or not self._takes[depot][unit_type]:
                continue
            cost, distance = self._price(entry, exits[depot], unit_type)
            if entry.time <= exits[depot].time:
                ways.append(Way(cost, depot, distance))
            if period:
                lateness = _after(entry.time, exits[depot].time + period)
                ways.append(Way(cost + self._unit_cost[unit_type], depot, distance, True, lateness))
        return ways

    def _first(self, listed: int, head: int, unit_type: int) -> list[Way]:
        network, units = self._network, self._network.units
        is_changed = network.guarded_starts.get(listed, head) != head
        for_change = network.settings.change_weight * is_changed
        if head < 0:
            return [Way(for_change, NO_DEPOT, 0.0)]
        for_unit = self._unit_cost[unit_type] + for_change
        home = NO_DEPOT if listed == UNLISTED else int(units.home[listed])
        if home == NO_DEPOT and not len(network.depots):
            return [Way(for_unit, NO_DEPOT, 0.0)]
        ways = []
        for depot, leaving in self._exits[head].items():
            is_taken = self._takes[depot][unit_type] if depot < len(network.depots) else depot == home
            if is_taken and home in (NO_DEPOT, depot):
                cost, distance = self._price(_NO_CALL, leaving, unit_type)
                lateness = 0.0 if home == NO_DEPOT else _after(units.ready[listed], leaving.time)
                ways.append(Way(for_unit + cost, depot, distance, lateness=lateness))
        return ways

    def _last(self, tail: int, unit_type: int) -> list[Way]:
        if not len(self._network.depots):
            return [Way(0.0, NO_DEPOT, 0.0)]
        ways = []
        for depot, entry in self._entries[tail].items():
            if self._takes[depot][unit_type]:
                cost, distance = self._price(entry, _NO_CALL, unit_type)
                ways.append(Way(cost, depot, distance))
        return ways

    def _price(self, entry: _Call, leaving: _Call, unit_type: int) -> tuple[float, float]:
        """The cost and the distance of both moves."""
        distance = entry.distance + leaving.distance
        return entry.charge + leaving.charge + distance * self._distance_cost[unit_type], distance


def _after(ready: float, due: float) -> float:
    return max(0.0, float(round(ready, 6) - round(due, 6)))


@lru_cache(maxsize=2)
def ways_of(network: Network) -> Ways:
    return Ways(network)
