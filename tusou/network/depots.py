"""Depots, and the moves between them and the trips."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.network.timetable import Stations, Trips

DEPOT = -1
"""The far end of a sign-on or sign-off. Where there are depots, each has its own number below this."""
NO_DEPOT = -1

_Number = TypeVar("_Number", int, Ints)


def depot_end(depot: _Number) -> _Number:
    """A depot's number as the far end of an arc, and back again. `NO_DEPOT` is `DEPOT`."""
    return -2 - depot


class DepotMoves(NamedTuple):
    """When units enter or leave their depots, by what distance, and whether by an empty run.

    The time of a move that is out of reach is infinite: too late for an entry, and too early for an exit.
    """

    time: Floats
    distance: Floats
    empty: Bools


@dataclass(frozen=True, eq=False)
class Depots:
    """Numbered by id. `takes`, `max_start` and `min_end` are by depot and type.

    A *stabling point* is any other station at which a listed unit stands. Units only leave one, as they
    would a depot, and it has none of a depot's rules. Their numbers follow the depots'.
    """

    station: Ints
    max_cars: Floats
    min_stay: Floats
    takes: Bools
    max_start: Floats
    min_end: Ints
    stabling_points: Ints
    trips: Trips
    stations: Stations

    def __len__(self) -> int:
        return len(self.station)

    @property
    def ids(self) -> list[str]:
        return [self.stations.ids[station] for station in self.station]

    @cached_property
    def places(self) -> Ints:
        """The station of each depot, and then of each stabling point."""
        return np.append(self.station, self.stabling_points)

    @property
    def place_ids(self) -> list[str]:
        return [self.stations.ids[station] for station in self.places]

    @property
    def schedule_ids(self) -> list[str | None]:
        """By number: what a schedule says, which is nothing for a stabling point or for `NO_DEPOT`."""
        return [*self.ids, *[None] * len(self.stabling_points), None]

    def entries(self, tails: Ints, depots: Ints) -> DepotMoves:
        """Moves into depots after these trips. The arguments broadcast."""
        station = self.trips.destination[tails]
        lead, distance, empty = self._way(station, station, self.station[depots])
        return DepotMoves(np.round(self.trips.arrival[tails] + lead, 6), distance, empty)

    def exits(self, depots: Ints, heads: Ints) -> DepotMoves:
        """Moves out of depots or stabling points for these trips. The arguments broadcast."""
        station = self.trips.origin[heads]
        lead, distance, empty = self._way(station, self.places[depots], station)
        return DepotMoves(np.round(self.trips.departure[heads] - lead, 6), distance, empty)

    def ready(self, entered: Floats, depots: Ints) -> Floats:
        """When units that entered at these times may leave again."""
        return np.round(entered + self.min_stay[depots], 6)

    def can_stay(self, tail: int, depot: int, head: int) -> bool:
        """Whether a unit that enters after one trip is in time for another. One, not both, may be `DEPOT`."""
        if DEPOT in (tail, head):
            return tail != head
        same = np.array([depot])
        ready = self.ready(self.entries(np.array([tail]), same).time, same)
        return bool((ready <= self.exits(same, np.array([head])).time).all())

    def _way(self, station: Ints, origin: Ints, destination: Ints) -> tuple[Floats, Floats, Bools]:
        runs = self.trips.empty_runs
        run, empty = runs.find(origin, destination), origin != destination
        lead = self.stations.min_turnround[station] + np.where(empty, runs.duration[run], 0)
        return lead, runs.distance[run], empty
