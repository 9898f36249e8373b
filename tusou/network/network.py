"""An instance with its ids turned into indices and its tables into arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.instance import Settings
from tusou.network.arcs import Arcs


@dataclass(frozen=True, eq=False)
class Trips:
    """Trips numbered by departure, then priority, then id, so every arc leads to a higher number."""

    ids: list[str]
    origin: Ints
    destination: Ints
    departure: Ints
    """Seconds after midnight, as is `arrival`."""
    arrival: Ints
    arrival_rank: Ints
    """Place in the order of arrival, with ties broken as for departures."""
    direction: Ints
    arrival_direction: Ints
    reverses: Bools
    demand: Floats
    max_cars: Floats

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Fleet:
    """Unit types, numbered by id. `max_units` is indexed by family."""

    type_ids: list[str]
    size: Ints
    capacity: Floats
    cars: Floats
    unit_cost: Floats
    family: Ints
    family_ids: list[str]
    max_units: Ints

    def __len__(self) -> int:
        return len(self.type_ids)


@dataclass(frozen=True, eq=False)
class Network:
    """What every method and check works on. It does not depend on the order of the instance's rows."""

    trips: Trips
    fleet: Fleet
    arcs: Arcs
    station_ids: list[str]
    coupling: Bools
    """By station: whether units may couple and decouple there."""
    allowed: Bools
    """By trip and type."""
    run_cost: Floats
    """By trip and type: the weighted distance of one unit."""
    settings: Settings

    @cached_property
    def longest(self) -> Ints:
        """By trip: the paper's q̄, the most units that any of its allowed families couples."""
        limits = self.allowed * self.fleet.max_units[self.fleet.family]
        return np.asarray(limits.max(axis=1, initial=0), dtype=np.int64)


TOLERANCE = 1e-9
"""Slack on sums of seats and of cars, which may be decimals."""
