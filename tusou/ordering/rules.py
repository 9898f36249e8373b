"""The sign rules: who stands where on a platform, and which end of a train leads.

Every other module takes its signs from here. Positions (θ) count from the unit that leads at departure.
"""

from functools import lru_cache

import numpy as np

from tusou.arrays import Ints
from tusou.network import Trips

LEFT, RIGHT = -1, 1


class Rules:
    """The rules for one timetable. Each array is by trip, and each method has a twin for whole arrays.

    - `entry_end`, `exit_end`: the end of the platform by which the trip arrives, and leaves.
    - `front_at_origin`, `front_at_destination`: the end at which position 1 stands.
    - `arrival_place`: of two trips that feed one formation, the higher place stands further right.
    - `departure_place`: of two trips fed by one formation, the higher place stands further right.
    """

    def __init__(self, trips: Trips) -> None:
        self.entry_end: Ints = -trips.arrival_direction
        self.exit_end: Ints = trips.direction
        self.front_at_origin: Ints = trips.direction
        self.front_at_destination: Ints = np.where(trips.reverses, -1, 1) * trips.arrival_direction
        # The last to arrive stands nearest its way in, and the first to leave nearest its way out.
        self.arrival_place: Ints = self.entry_end * (trips.arrival_rank + 1)
        self.departure_place: Ints = self.exit_end * (len(trips) - np.arange(len(trips)))
        # Lists index several times faster than arrays do.
        self._origin: list[int] = self.front_at_origin.tolist()
        self._destination: list[int] = self.front_at_destination.tolist()
        self._arrival: list[int] = self.arrival_place.tolist()
        self._departure: list[int] = self.departure_place.tolist()

    def coupling_rank(self, tail: int, head: int) -> int:
        """Of the units that join `head` by bound arcs, those from the tail of lower rank are ahead."""
        return -self._origin[head] * self._arrival[tail]

    def coupling_ranks(self, tails: Ints, heads: Ints) -> Ints:
        return -self.front_at_origin[heads] * self.arrival_place[tails]

    def decoupling_rank(self, tail: int, head: int) -> int:
        """Of the units that leave `tail` by bound arcs, those for the head of lower rank are ahead."""
        return -self._destination[tail] * self._departure[head]

    def decoupling_ranks(self, tails: Ints, heads: Ints) -> Ints:
        return -self.front_at_destination[tails] * self.departure_place[heads]

    def carry(self, tail: int, head: int) -> int:
        """1 if units on this bound arc keep their order, -1 if it is reversed."""
        return self._destination[tail] * self._origin[head]

    def carries(self, tails: Ints, heads: Ints) -> Ints:
        return self.front_at_destination[tails] * self.front_at_origin[heads]


@lru_cache(maxsize=8)
def rules_of(trips: Trips) -> Rules:
    return Rules(trips)
