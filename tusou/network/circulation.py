"""A plan by type: for every trip, where each of its units comes from and goes to."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from tusou.arrays import Ints
from tusou.network.assignment import Assignment
from tusou.network.depots import DEPOT, depot_end
from tusou.network.links import Change, Link, Move, count_operations, trip_ends
from tusou.network.network import Network

Neighbours = list[tuple[int, int]]
"""At one end of a trip: (the far end of its move, its type) for each unit."""


class Circulation:
    """Its links, indexed for a search that changes a few at a time."""

    def __init__(self, network: Network, links: Iterable[Link] = ()) -> None:
        self.network = network
        self.ins: list[Neighbours] = [[] for _ in range(len(network.trips))]
        self.outs: list[Neighbours] = [[] for _ in range(len(network.trips))]
        self.housed: dict[int, Counter[Link]] = defaultdict(Counter)
        """By a depot's end: the links into and out of it."""
        self.standing: dict[int, Counter[Link]] = defaultdict(Counter)
        """By platform: the links that stand there."""
        self.hints: dict[int, tuple[int, ...]] = {}
        """By trip: a front-to-rear sequence of types worth trying, where there are too many to try all."""
        self.least_starts: dict[int, Ints] = {}
        """By a depot's end and type: units that start the day there even if fewer would do."""
        self.past_orders: dict[int, tuple[int, ...]] = {}
        """By frozen trip: the past's units from front to rear, for whole groups whose order was chosen."""
        self._frozen_trips = network.past.trip_count
        self._slots = network.trips.slots
        self._has_places = bool(len(network.depots) or len(network.platforms))
        self._last_depot = depot_end(len(network.depots) - 1)
        """Its end. Those of the stabling points, which keep no stock, are lower."""
        for link in links:
            self.add(link)

    @classmethod
    def of(
        cls, network: Network, assignment: Assignment, orders: Mapping[int, Sequence[int]] | None = None
    ) -> "Circulation":
        """`orders` give the units of coupled trips from front to rear."""
        circulation = cls(network, assignment.links())
        if network.has_maintenance:
            circulation.keep_starts(assignment)
        in_the_past = network.past.numbers_of(assignment.names)
        for trip, units in (orders or {}).items():
            circulation.hints[trip] = tuple([assignment.types[unit] for unit in units])
            if trip < network.past.trip_count:
                circulation.past_orders[trip] = tuple([in_the_past[unit] for unit in units])
        return circulation

    def starts_at(self, end: int) -> Ints:
        """The entry of `least_starts`, to be changed in place."""
        return self.least_starts.setdefault(end, np.zeros(len(self.network.fleet), dtype=np.int64))

    def keep_starts(self, assignment: Assignment) -> None:
        """Let as many units start in each depot as do in an assignment."""
        self.least_starts.clear()
        for unit_type, depots in zip(assignment.types, assignment.depots, strict=False):
            self.starts_at(depot_end(depots[0]))[unit_type] += 1

    def add(self, link: Link) -> None:
        tail, head, unit_type = link
        if tail >= 0:
            self.outs[tail].append((head, unit_type))
        if head >= 0:
            self.ins[head].append((tail, unit_type))
        if self._has_places:
            self._count_at_place(link, 1)

    def remove(self, link: Link) -> None:
        tail, head, unit_type = link
        if tail >= 0:
            self.outs[tail].remove((head, unit_type))
        if head >= 0:
            self.ins[head].remove((tail, unit_type))
        if self._has_places:
            self._count_at_place(link, -1)

    def apply(self, change: Change) -> None:
        for link in change.old:
            self.remove(link)
        for link in change.new:
            self.add(link)

    def links(self) -> Iterator[Link]:
        for trip, (ins, outs) in enumerate(zip(self.ins, self.outs, strict=True)):
            for tail, unit_type in ins:
                if tail < 0:
                    yield tail, trip, unit_type
            for head, unit_type in outs:
                yield trip, head, unit_type

    def link_array(self) -> Ints:
        return np.fromiter(chain.from_iterable(self.links()), dtype=np.int64).reshape(-1, 3)

    def moves_at(self, trip: int) -> list[Move]:
        """Those in use into and out of a trip."""
        inward = {(tail, trip) for tail, _ in self.ins[trip]}
        outward = {(trip, head) for head, _ in self.outs[trip]}
        return sorted(inward | outward)

    def carried(self, tail: int, head: int) -> list[int]:
        """The type of each unit on one move."""
        if tail < 0:
            return [unit_type for other, unit_type in self.ins[head] if other == tail]
        return [unit_type for other, unit_type in self.outs[tail] if other == head]

    def count(self, link: Link) -> int:
        tail, head, unit_type = link
        return self.carried(tail, head).count(unit_type)

    def is_depot(self, end: int) -> bool:
        return self._last_depot <= end < DEPOT

    def is_mixed(self, trip: int) -> bool:
        """Whether its formation has unlike types, or else names that set its units apart."""
        if trip < self._frozen_trips:
            return trip in self.network.past.mixed_trips
        units = self.outs[trip]
        is_train = len(units) > 1 and trip not in self._slots
        return is_train and any(unit_type != units[0][1] for _, unit_type in units)

    def couples(self, trip: int) -> bool:
        """Whether its units come by more than one move."""
        return _has_several_moves(self.ins[trip])

    def decouples(self, trip: int) -> bool:
        return _has_several_moves(self.outs[trip])

    def operations(self) -> int:
        return count_operations(self.network, ((tail, head) for tail, head, _ in self.links()))

    def added_operations(self, change: Change) -> int:
        """How a change that has not been made would alter `operations`."""
        return sum(gain * trip_ends(self.network, move) for move, gain in self.gained_moves(change))

    def gained_moves(self, change: Change) -> Iterator[tuple[Move, int]]:
        """The moves that such a change would bring into use, with 1, and those it would empty, with -1."""
        gains: dict[Move, int] = defaultdict(int)
        for tail, head, _ in change.old:
            gains[tail, head] -= 1
        for tail, head, _ in change.new:
            gains[tail, head] += 1
        for move, gain in gains.items():
            units = len(self.carried(*move))
            if (units + gain > 0) != (units > 0):
                yield move, -1 if units else 1

    def _count_at_place(self, link: Link, units: int) -> None:
        tail, head, _ = link
        lower_end = min(tail, head)
        if self.is_depot(lower_end):
            self.housed[lower_end][link] += units
        elif lower_end >= 0 and (turn := self.network.turns.get(tail, head)) and turn.stand:
            platform = int(self.network.trips.origin_platform[head])
            self.standing[platform][link] += units


def _has_several_moves(units: Neighbours) -> bool:
    return any(other != units[0][0] for other, _ in units)
