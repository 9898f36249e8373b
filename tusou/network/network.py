"""An instance with its ids turned into indices and its tables into arrays."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tusou import clock
from tusou.arrays import Bools, Floats, Ints
from tusou.calendars import DAY, Calendar
from tusou.instance import Settings
from tusou.network.arcs import Arcs, list_arcs
from tusou.network.baseline import NO_BASELINE, Baseline
from tusou.network.depots import DEPOT, Depots, depot_end
from tusou.network.maintenance import ListedUnits, Slots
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
    max_distance: Floats
    max_time: Floats
    """Between two visits to a workshop, in seconds. Like `max_distance`, it is infinite if not limited."""

    def __len__(self) -> int:
        return len(self.type_ids)

    @cached_property
    def is_limited(self) -> Bools:
        """By type: whether its units must visit workshops."""
        return np.isfinite(self.max_distance) | np.isfinite(self.max_time)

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
    distance: Floats
    """By trip and type."""
    run_cost: Floats
    """By trip and type: the weighted distance of one unit, or what it pays for a slot."""
    slots: Slots
    units: ListedUnits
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
    def guarded_starts(self) -> dict[int, int]:
        """By listed unit: its first trip in the baseline, if giving it another has a price."""
        baseline, listed = self.baseline, self.units.number
        if not (self.settings.change_weight and listed):
            return {}
        rows = np.flatnonzero(baseline.before == DEPOT)
        first_trips = zip(baseline.unit[rows].tolist(), baseline.trip[rows].tolist(), strict=True)
        named = ((baseline.unit_ids[unit], trip) for unit, trip in first_trips)
        return {listed[name]: trip for name, trip in named if name in listed}

    @property
    def period(self) -> int:
        """The seconds after which the plan repeats, or 0 if it does not."""
        return DAY * (self.settings.period_days or 0)

    @property
    def is_balanced(self) -> bool:
        """Whether as many units must end the day at each place as start it there."""
        return self.settings.overnight_balance or self.period > 0

    @cached_property
    def has_maintenance(self) -> bool:
        """Whether it has slots, limits, listed units or a period. Then like units differ."""
        return bool(len(self.slots) or self.fleet.is_limited.any() or len(self.units) or self.period)

    @cached_property
    def is_simple(self) -> bool:
        """Whether each trip takes one type, and only flows and platforms tie its moves to others."""
        ties = self.turns.handling_takes_time or np.isfinite(self.depots.max_cars).any()
        has_choice = (self.allowed.sum(axis=1) > 1).any()
        return not (ties or has_choice or self.prices_operations or self.has_maintenance)

    @cached_property
    def prices_operations(self) -> bool:
        return bool(self.stations.operation_weight.any())

    @cached_property
    def has_prices(self) -> bool:
        """Whether operations, buffers or changes cost anything. Then a swap of like units seldom is free."""
        prices_changes = len(self.guarded_links) > 0 or len(self.guarded_starts) > 0
        return self.prices_operations or self.turns.prices_buffers or prices_changes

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

    @cached_property
    def arcs(self) -> Arcs:
        """Every arc, under the paper's rules alone. It grows with trips², and is for the paper's methods."""
        return list_arcs(self.turns)

    @cached_property
    def longest(self) -> Ints:
        """By trip: the paper's q̄, the most units that any of its allowed families couples."""
        limits = self.allowed * self.fleet.max_units[self.fleet.family]
        longest = np.asarray(limits.max(axis=1, initial=0), dtype=np.int64)
        longest[self.slots.trip] = self.slots.max_units
        return longest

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
