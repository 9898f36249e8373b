"""The formations that may run each trip, as counts of units by type."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from tusou.arrays import Bools, Ints, spread
from tusou.errors import Fault, InputError
from tusou.network.network import TOLERANCE, Network
from tusou.network.workshop_reach import within_limits

MAX_SHAPES = 200_000
"""The most combinations of types that one family may have."""
MAX_OPTIONS = 20_000_000
"""The most (trip, formation) pairs."""


@dataclass(frozen=True, eq=False)
class Formations:
    """Options for trips, sorted by trip: `trip[k]` may run with `shapes[shape[k]]` units of each type.

    A slot takes any mix of units, which would be too many options. It has just one, with no unit, and
    between `least_visits` and `most_visits` of each type beside it. Those are by trip and type.
    """

    shapes: Ints
    trip: Ints
    shape: Ints
    least_visits: Ints
    most_visits: Ints

    @classmethod
    def of(cls, network: Network, counts: Ints) -> "Formations":
        """One option for each trip, from its counts by type. `shapes` also has every part of these."""
        visits = counts * network.trips.is_slot[:, None]
        used, shape = np.unique(counts - visits, axis=0, return_inverse=True)
        parts = {part for row in used.tolist() for part in product(*(range(n + 1) for n in row)) if any(part)}
        parts.update(map(tuple, used.tolist()))
        index = {part: k for k, part in enumerate(sorted(parts))}
        place = np.array([index[tuple(row)] for row in used.tolist()], dtype=np.int64)
        shapes = np.array(list(index), dtype=np.int64)
        return cls(shapes, np.arange(len(counts)), place[shape.ravel()], visits, visits)

    def __len__(self) -> int:
        return len(self.trip)

    @cached_property
    def counts(self) -> Ints:
        """By option and type."""
        return self.shapes[self.shape]

    @cached_property
    def mixed(self) -> Bools:
        """By option: whether it couples unlike types."""
        return np.asarray((self.counts > 0).sum(axis=1) > 1)

    def having(self, counts: Ints) -> Bools:
        """By option: whether it is its trip's formation in these counts by trip and type. A slot's is."""
        return np.asarray((self.counts == counts[self.trip]).all(axis=1) | ~self.counts.any(axis=1))

    def cover(self, network: Network) -> bool:
        """Whether every trip has an option."""
        return len(np.unique(self.trip)) == len(network.trips)

    def holding(self, held: Bools) -> "Formations":
        """The trips that have a held option lose their others."""
        return self.where(held | ~np.isin(self.trip, self.trip[held]))

    def where(self, keep: Bools | Ints) -> "Formations":
        return replace(self, trip=self.trip[keep], shape=self.shape[keep])


def list_formations(network: Network) -> Formations:
    """Every formation that keeps a trip's rules on types, seats, length and counters, and fits the fleet."""
    fleet, trips = network.fleet, network.trips
    families = [_shapes(network, family) for family in range(len(fleet.family_ids))]
    for_slots = np.zeros((min(1, len(network.slots)), len(fleet)), dtype=np.int64)
    shapes = np.concatenate([for_slots, *families])
    seats, cars, uses = shapes @ fleet.capacity, shapes @ fleet.cars, (shapes > 0).T.astype(np.float32)
    lengths = map(network.platforms.length, (trips.origin_platform, trips.destination_platform))
    most_cars, may_lack = (
        np.minimum.reduce([trips.max_cars, *lengths]),
        network.settings.shortage_weight is not None,
    )
    trip, shape = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)]
    allowed = network.allowed & within_limits(network) if fleet.is_limited.any() else network.allowed
    batch = max(1, 5_000_000 // max(1, len(shapes)))
    for first in range(0, len(trips), batch):
        some = np.arange(first, min(first + batch, len(trips)))
        short = network.seats_short(some[:, None], seats, shapes @ fleet.capacity_first)
        rows, columns = np.nonzero(
            (may_lack | (short[0] + short[1] == 0))
            & (cars <= most_cars[some, None] + TOLERANCE)
            & (~allowed[some] @ uses == 0)
            & (trips.is_slot[some, None] != shapes.any(axis=1))
        )
        trip.append(rows + first)
        shape.append(columns)
        if sum(map(len, trip)) > MAX_OPTIONS:
            raise InputError(
                f"the trips have more than {MAX_OPTIONS:,} possible formations in all; "
                "lower max_units in families, or narrow them with max_cars or trip_types"
            )
    most_visits = np.minimum(network.longest[:, None], fleet.size) * network.allowed * trips.is_slot[:, None]
    options = Formations(shapes, np.concatenate(trip), np.concatenate(shape), 0 * most_visits, most_visits)
    return _as_in_the_past(network, options)


def _as_in_the_past(network: Network, options: Formations) -> Formations:
    """A frozen trip keeps only the baseline's formation, and a frozen slot its visits."""
    frozen = np.flatnonzero(options.trip < network.past.trip_count)
    if not len(frozen):
        return options
    counts = network.past.counts(len(network.fleet))
    visits = counts * network.trips.is_slot[: len(counts), None]
    options.least_visits[: len(counts)] = visits
    options.most_visits[: len(counts)] = visits
    is_kept = np.ones(len(options), dtype=np.bool_)
    formations = (counts - visits)[options.trip[frozen]]
    is_kept[frozen] = (options.shapes[options.shape[frozen]] == formations).all(axis=1)
    return options.where(is_kept)


def _shapes(network: Network, family: int) -> Ints:
    fleet = network.fleet
    shapes = np.zeros((1, len(fleet)), dtype=np.int64)
    for unit_type in np.flatnonzero(fleet.family == family):
        room = np.minimum(fleet.max_units[family] - shapes.sum(axis=1), fleet.size[unit_type])
        cars_left = (
            network.trips.max_cars[~network.trips.is_slot].max(initial=0) + TOLERANCE - shapes @ fleet.cars
        )
        if fleet.cars[unit_type] > 0:
            room = np.minimum(room, np.floor(cars_left / fleet.cars[unit_type]).clip(0)).astype(np.int64)
        if (room + 1).sum() > MAX_SHAPES:
            cause = f"its types combine in more than {MAX_SHAPES:,} ways; lower max_units or split the family"
            raise InputError(Fault(cause, "families", column="family_id", value=fleet.family_ids[family]))
        parent, count = spread(np.zeros_like(room), room + 1)
        shapes = shapes[parent]
        shapes[:, unit_type] = count
    return shapes[1:]
