"""Trips, the empty runs that may join them, and the stations' rules, as arrays. Times are seconds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tusou.arrays import Bools, Floats, Ints, locate

UNKNOWN = -1
"""In place of the platform of a trip that names none."""


@dataclass(frozen=True, eq=False)
class Stations:
    """Every place that a trip, depot, slot or unit names, numbered by id. An unset limit is infinite."""

    ids: list[str]
    min_turnround: Floats
    max_turnround: Floats
    resequence_after: Floats
    coupling: Bools
    coupling_time: Floats
    decoupling_time: Floats
    replatform_time: Floats
    buffer: Floats
    operation_weight: Floats


@dataclass(frozen=True, eq=False)
class EmptyRuns:
    """Sorted by origin and destination. A last, blank entry answers for the -1 of a run not found."""

    station_count: int
    origin: Ints
    destination: Ints
    duration: Floats
    distance: Floats
    resequence: Bools
    direction: Ints
    """0 if the run has no sides of its own, as is `arrival_direction`."""
    arrival_direction: Ints
    reverses: Bools

    def find(self, origins: Ints, destinations: Ints) -> Ints:
        return locate(self._keys, origins * self.station_count + destinations)

    @cached_property
    def _keys(self) -> Ints:
        return (self.origin * self.station_count + self.destination)[:-1]


@dataclass(frozen=True, eq=False)
class Trips:
    """Trips numbered by departure, then priority, then id, so every arc leads to a higher number.

    A workshop's slot is among them, as a trip from its station to itself that may have no unit.
    """

    ids: list[str]
    names: list[str]
    """For people to read; see `name_trips`."""
    numbers: list[str | None]
    """Each `train_number`."""
    origin: Ints
    destination: Ints
    departure: Ints
    arrival: Ints
    arrival_rank: Ints
    """Place in the order of arrival, with ties broken as for departures."""
    direction: Ints
    arrival_direction: Ints
    reverses: Bools
    demand: Floats
    demand_first: Floats
    max_cars: Floats
    origin_platform: Ints
    destination_platform: Ints
    is_slot: Bools
    empty_runs: EmptyRuns

    def __len__(self) -> int:
        return len(self.ids)

    def title(self, trip: int) -> str:
        """`train 903`, or else `trip t1`, for a sentence that tells by a time which trip it means."""
        if self.is_slot[trip]:
            return f"slot {self.ids[trip]}"
        number = self.numbers[trip]
        return f"trip {self.ids[trip]}" if number is None else f"train {number}"

    @cached_property
    def slots(self) -> frozenset[int]:
        """`is_slot`, for loops."""
        return frozenset(np.flatnonzero(self.is_slot).tolist())

    @cached_property
    def name_by_id(self) -> dict[str, str]:
        return dict(zip(self.ids, self.names, strict=True))

    def run_between(self, tails: Ints, heads: Ints) -> Ints:
        """The empty run from each tail's destination to its head's origin, or -1."""
        return self.empty_runs.find(self.destination[tails], self.origin[heads])


@dataclass(frozen=True, eq=False)
class Platforms:
    """Those that trips name, numbered by station and id. Closures are sorted by platform and end."""

    ids: list[str]
    station: Ints
    max_cars: Floats
    closed: Ints
    """By closure: its platform."""
    closed_from: Ints
    closed_until: Ints

    def __len__(self) -> int:
        return len(self.ids)

    def length(self, platforms: Ints) -> Floats:
        """`max_cars`, with no limit at an `UNKNOWN` platform."""
        return np.append(self.max_cars, np.inf)[platforms]

    def open_until(self, platforms: Ints, times: Ints) -> Floats:
        """The latest that a stand which begins at each time may end."""
        until = np.full(len(platforms), np.inf)
        for platform in np.intersect1d(platforms, self.closed).tolist():
            own, here = self.closed == platform, platforms == platform
            soonest = np.minimum.accumulate(np.append(self.closed_from[own], np.inf)[::-1])[::-1]
            until[here] = soonest[np.searchsorted(self.closed_until[own], times[here], side="right")]
        return until
