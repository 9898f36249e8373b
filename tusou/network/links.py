"""A *link* is one unit on one move: (tail, head, type). Many links are an array with a row for each.

An end that is not a trip is negative: `DEPOT` for a sign-on or sign-off, or else a depot's end.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tusou.arrays import Ints
from tusou.network.network import Network

Move = tuple[int, int]
"""(tail, head)"""
Link = tuple[int, int, int]


class Change(NamedTuple):
    """Links that a plan gives up, and those that take their place. Only a slot may gain or lose units."""

    old: list[Link]
    new: list[Link]

    @property
    def trips(self) -> list[int]:
        ends = (end for tail, head, _ in self.old for end in (tail, head))
        return [end for end in dict.fromkeys(ends) if end >= 0]

    @property
    def ends(self) -> set[int]:
        return {end for tail, head, _ in (*self.old, *self.new) for end in (tail, head)}

    @property
    def gains(self) -> Counter[Link]:
        """By link: the units that it gains, or loses if negative."""
        gains = Counter(self.new)
        gains.subtract(self.old)
        return gains

    @property
    def reverse(self) -> "Change":
        return Change(self.new, self.old)


def count_units(network: Network, links: Ints) -> Ints:
    """By trip and type: the units that leave it by these links."""
    tail, _, unit_type = links[links[:, 0] >= 0].T
    counts = np.zeros(network.allowed.shape, dtype=np.int64)
    np.add.at(counts, (tail, unit_type), 1)
    return counts


def count_operations(network: Network, moves: Iterable[Move]) -> int:
    """Couplings and decouplings: over all trips, (distinct moves in − 1) + (distinct moves out − 1)."""
    distinct = set(moves)
    trips = {head for _, head in distinct if head >= 0} - network.trips.slots
    return sum(trip_ends(network, move) for move in distinct) - 2 * len(trips)


def trip_ends(network: Network, move: Move) -> int:
    """How many of a move's two ends are trips, and no slots. Using the move costs an operation at each."""
    tail, head = move
    slots = network.trips.slots
    return (tail >= 0 and tail not in slots) + (head >= 0 and head not in slots)


def station_of(network: Network, links: Ints) -> Ints:
    """Where each link leaves its tail, or, from a depot, where it meets its head."""
    tail, head, _ = links.T
    trips = network.trips
    return np.asarray(np.where(tail < 0, trips.origin[head.clip(0)], trips.destination[tail.clip(0)]))
