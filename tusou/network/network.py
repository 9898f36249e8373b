"""An instance with its ids turned into indices and its tables into arrays."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tusou import clock
from tusou.arrays import Bools, Floats, Ints
from tusou.calendars import Calendar
from tusou.instance import Settings
from tusou.network.arcs import Arcs, list_arcs
from tusou.network.baseline import NO_BASELINE, Baseline
from tusou.network.depots import DEPOT, Depots, depot_end
from tusou.network.past import FrozenPast
from tusou.network.timetable import Platforms, Stations, Trips
from tusou.network.turns import Turns

TOLERANCE = 1e-9
"""Slack on sums of seats and of cars, which may be decimals."""


class MoveTerms(NamedTuple):
    """Of some moves, as in `Facts`."""

    empty: Bools
    replatform: Bools
    distance: Floats
    buffer_short: Floats


@dataclass(frozen=True, eq=False)
class Fleet:
    """Unit types, numbered by id. `max_units` is indexed by family."""

    type_ids: list[str]
    size: Ints
    capacity: Floats
    capacity_first: Floats
    cars: Floats
    unit_cost: Floats
    distance_cost: Floats
    """Of one unit over one unit of distance."""
    family: Ints
    family_ids: list[str]
    max_units: Ints

    def __len__(self) -> int:
        return len(self.type_ids)

    def usable(self, room: Floats) -> Floats:
        """Room in cars, less a remainder that no units can fill. An LP would put part of a unit there."""
        step = int(np.gcd.reduce(self.cars.astype(np.int64))) if (self.cars % 1 == 0).all() else 0
        return np.floor((room + TOLERANCE) / step) * step if step else room


@dataclass(frozen=True, eq=False)
class Network:
    """What every method and check works on. It does not depend on the order of the instance's rows."""

    turns: Turns
    fleet: Fleet
    depots: Depots
    allowed: Bools
    """By trip and type."""
    run_cost: Floats
    """By trip and type: the weighted distance of one unit."""
    settings: Settings
    calendar: Calendar
    baseline: Baseline = NO_BASELINE

    @cached_property
    def past(self) -> FrozenPast:
        until = self.settings.frozen_until
        return FrozenPast(self.baseline, self.depots, clock.seconds_of(until) if until else -math.inf)

    @cached_property
    def guarded_links(self) -> Ints:
        """The baseline's links, if breaking one has a price."""
        return self.baseline.links if self.settings.change_weight else NO_BASELINE.links

    @cached_property
    def prices_operations(self) -> bool:
        return bool(self.stations.operation_weight.any())

    @cached_property
    def has_prices(self) -> bool:
        """Whether operations, buffers or changes cost anything. Then a swap of like units seldom is free."""
        return self.prices_operations or self.turns.prices_buffers or len(self.guarded_links) > 0

    @cached_property
    def trips(self) -> Trips:
        return self.turns.trips

    @property
    def stations(self) -> Stations:
        return self.turns.stations

    @property
    def platforms(self) -> Platforms:
        return self.turns.platforms

    @property
    def station_ids(self) -> list[str]:
        return self.stations.ids

    @property
    def coupling(self) -> Bools:
        """By station: whether units may couple and decouple there."""
        return self.stations.coupling

    @cached_property
    def arcs(self) -> Arcs:
        """Every arc, under the paper's rules alone. It grows with trips², and is for the paper's methods."""
        return list_arcs(self.turns)

    @cached_property
    def longest(self) -> Ints:
        """By trip: the paper's q̄, the most units that any of its allowed families couples."""
        limits = self.allowed * self.fleet.max_units[self.fleet.family]
        return np.asarray(limits.max(axis=1, initial=0), dtype=np.int64)

    def seats_short(self, trips: Ints, seats: Floats, first_seats: Floats) -> tuple[Floats, Floats]:
        """In each class, on trips that are given so many seats. The arguments broadcast."""
        second, first = self.trips.demand[trips] - seats, self.trips.demand_first[trips] - first_seats
        return np.where(second > TOLERANCE, second, 0.0), np.where(first > TOLERANCE, first, 0.0)

    def move_terms(self, tails: Ints, heads: Ints) -> MoveTerms:
        """A move is between two trips, or between a trip and a depot's end."""
        moves = MoveTerms(
            empty=np.zeros(len(tails), dtype=np.bool_),
            replatform=np.zeros(len(tails), dtype=np.bool_),
            distance=np.zeros(len(tails)),
            buffer_short=np.zeros(len(tails)),
        )
        turning = (tails >= 0) & (heads >= 0)
        terms = self.turns.terms(tails[turning], heads[turning])
        moves.replatform[turning] = terms.replatform
        if self.turns.prices_buffers:
            moves.buffer_short[turning] = self.turns.describe(tails[turning], heads[turning]).buffer_short
        entering, leaving = heads < DEPOT, tails < DEPOT
        entries = self.depots.entries(tails[entering], depot_end(heads[entering]))
        exits = self.depots.exits(depot_end(tails[leaving]), heads[leaving])
        for some, own in ((turning, terms), (entering, entries), (leaving, exits)):
            moves.empty[some] = own.empty
            moves.distance[some] = own.distance
        return moves
