"""Ports: rows at each end of a trip, on which the parcels that moves bring or take are those it runs."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Ints, locate
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.key_table import KeyTable
from tusou.milp import Builder


class TripEnds(NamedTuple):
    """By trip, at its departure or else at its arrival."""

    station: Ints
    has_required: Bools
    closed: Bools
    """Whether all its units take a required arc, as there is a ban or no time to couple or decouple."""
    spare: Ints
    """By trip and type: the most units of that type's family that the required arcs leave for other moves."""


class _Unpacked(NamedTuple):
    """Entry `entry[k]` of a list of parcels passes a port as `number[k]` parcels of the kind `parcel[k]`."""

    entry: Ints
    parcel: Ints
    number: Ints


@dataclass(frozen=True, eq=False)
class Ports:
    """The (trip, parcel) pairs at one end of the trips, sorted, with the rows that balance them."""

    parcels: Ints
    """As in `Foundation`."""
    trip: Ints
    parcel: Ints
    row: Ints
    unbroken: Bools
    """By trip: whether parcels pass as they are. Elsewhere they pass as their single units."""
    ends: TripEnds
    handled: Ints
    """By port: the column that counts its parcels. Empty where the option decides their number."""

    def can_spare(self, trip: Ints, parcel: Ints) -> Bools:
        """Whether each trip may have its parcel on a move that is not required."""
        size = self.parcels.sum(axis=1)
        # A parcel has one family, so any of its types will do.
        unit_type = self.parcels.argmax(axis=1)
        return np.asarray(size[parcel] <= self.ends.spare[trip, unit_type[parcel]])

    def fits(self, trip: Ints, parcel: Ints) -> Bools:
        """Whether each trip has the ports for its parcel."""
        passing = _unpack(self.parcels, parcel, self.unbroken[trip])
        lacks_port = self._port_of(trip, passing) < 0
        return np.asarray(np.bincount(passing.entry[lacks_port], minlength=len(trip)) == 0)

    def connect(self, builder: Builder, trip: Ints, parcel: Ints, column: Ints) -> None:
        """Let columns move these parcels through their trips' ports."""
        passing = _unpack(self.parcels, parcel, self.unbroken[trip])
        port = self._port_of(trip, passing)
        builder.add_terms(self.row[port], column[passing.entry], passing.number)

    def _port_of(self, trip: Ints, passing: _Unpacked) -> Ints:
        """-1 where there is none."""
        return locate(self._keys, trip[passing.entry] * len(self.parcels) + passing.parcel)

    @cached_property
    def _keys(self) -> Ints:
        return self.trip * len(self.parcels) + self.parcel


def open_ports(base: Foundation, ends: TripEnds) -> Ports:
    """A row for each trip and parcel: moves have as many as the chosen option has.

    Moves add their terms by `Ports.connect`.
    """
    options = base.options
    unbroken = ~base.network.coupling[ends.station] | ends.closed
    passing = _unpack(base.parcels, base.whole_parcel, unbroken[options.trip])
    option = passing.entry
    ports = KeyTable(options.trip[option], passing.parcel)

    rows = base.builder.add_rows(len(ports), lower=0, upper=0)
    base.builder.add_terms(rows[ports.of_entry], base.choice[option], -passing.number)
    trip, parcel = ports.parts
    return Ports(base.parcels, trip, parcel, rows, unbroken, ends, handled=np.zeros(0, dtype=np.int64))


def _unpack(parcels: Ints, parcel: Ints, unbroken: Bools) -> _Unpacked:
    """Each parcel as it is where `unbroken`, and elsewhere as its single units."""
    whole = np.flatnonzero(unbroken)
    broken = np.flatnonzero(~unbroken)
    contents = parcels[parcel[broken]]
    index, unit_type = np.nonzero(contents)
    return _Unpacked(
        entry=np.concatenate([whole, broken[index]]),
        parcel=np.concatenate([parcel[whole], unit_type]),
        number=np.concatenate([np.ones_like(whole), contents[index, unit_type]]),
    )
