"""Parcels, the ports by which they pass the ends of trips, and the columns that move them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tusou.arrays import Bools, Ints, locate
from tusou.milp import Builder
from tusou.network import Network
from tusou.network.costs import costs_of


@dataclass(frozen=True, eq=False)
class Moves:
    """Columns that count parcels. `trip` and `place` are read as each kind of move says."""

    column: Ints
    parcel: Ints
    trip: Ints
    place: Ints


@dataclass(frozen=True, eq=False)
class Indicators:
    """Binaries for the use of brief arcs and of stands. With these held, the rest is nearly a plain flow."""

    column: Ints
    tail: Ints
    head: Ints

    @classmethod
    def joined(cls, *parts: "Indicators") -> "Indicators":
        return cls(
            np.concatenate([part.column for part in parts]),
            np.concatenate([part.tail for part in parts]),
            np.concatenate([part.head for part in parts]),
        )


class TripEnds(NamedTuple):
    """By trip, at its departure or else at its arrival."""

    station: Ints
    has_required: Bools
    closed: Bools
    """Whether all its units take a required arc, as there is a ban or no time to couple or decouple."""
    spare: Ints
    """By type as well: the most units of that type's family that the required arcs leave for other moves."""


def add_moves(
    builder: Builder,
    network: Network,
    parcels: Ints,
    parcel: Ints,
    tail: Ints,
    head: Ints,
    integer: ArrayLike = False,
    most: ArrayLike = np.inf,
) -> Ints:
    """Once formations are whole, each type is a network flow, and only side constraints need integers."""
    size, distance_cost = parcels.sum(axis=1), parcels @ network.fleet.distance_cost
    cost = costs_of(network).of_moves(tail, head, distance_cost[parcel], size[parcel])
    return builder.add_columns(len(parcel), cost=cost, upper=most, integer=integer)


def unpack(parcels: Ints, whole: Bools, parcel: Ints) -> tuple[Ints, Ints, Ints]:
    """(index, parcel, count): each parcel as it is where `whole`, and elsewhere as its single units."""
    kept, split = np.flatnonzero(whole), np.flatnonzero(~whole)
    index, unit_type = np.nonzero(parcels[parcel[split]])
    return (
        np.concatenate([kept, split[index]]),
        np.concatenate([parcel[kept], unit_type]),
        np.concatenate([np.ones_like(kept), parcels[parcel[split[index]], unit_type]]),
    )


@dataclass(frozen=True, eq=False)
class Ports:
    """The (trip, parcel) pairs at one end of the trips, sorted, with the rows that balance them."""

    parcels: Ints
    """By parcel and type. The first parcels are one unit of each type, and the rest are formations."""
    trip: Ints
    parcel: Ints
    row: Ints
    banned: Bools
    """By trip: whether parcels pass unbroken."""
    ends: TripEnds

    def can_spare(self, trip: Ints, parcel: Ints) -> Bools:
        """Whether each trip may have its parcel on a move that is not required."""
        size, unit_type = self.parcels.sum(axis=1), self.parcels.argmax(axis=1)
        return np.asarray(size[parcel] <= self.ends.spare[trip, unit_type[parcel]])

    def fits(self, trip: Ints, parcel: Ints) -> Bools:
        """Whether each trip has the ports for its parcel."""
        index, port, _ = self._find(trip, parcel)
        return np.asarray(np.bincount(index[port < 0], minlength=len(trip)) == 0)

    def connect(self, builder: Builder, trip: Ints, parcel: Ints, column: Ints) -> None:
        """Let columns move these parcels through their trips' ports."""
        index, port, count = self._find(trip, parcel)
        builder.add_terms(self.row[port], column[index], count)

    def _find(self, trip: Ints, parcel: Ints) -> tuple[Ints, Ints, Ints]:
        index, piece, count = unpack(self.parcels, self.banned[trip], parcel)
        return index, locate(self._keys, trip[index] * len(self.parcels) + piece), count

    @cached_property
    def _keys(self) -> Ints:
        return self.trip * len(self.parcels) + self.parcel
