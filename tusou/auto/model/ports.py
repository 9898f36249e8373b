"""Ports: rows at each end of a trip, on which the parcels that moves bring or take are those it runs.

Where operations are counted, the whole formation comes to its port, and *splits* divide it. Each split turns
one parcel into two, and is one operation.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints, join, locate
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.key_table import KeyTable
from tusou.auto.model.moves import Moves
from tusou.auto.model.splits import check_split_count, list_splits
from tusou.milp import Builder
from tusou.network.arc_rules import Handling


class TripEnds(NamedTuple):
    """By trip, at its departure or else at its arrival."""

    handling: Handling
    has_required: Bools
    closed: Bools
    """Whether all its units take a required arc, as there is a ban or no time to couple or decouple."""
    spare: Ints
    """By trip and type: the most units of that type's family that the required arcs leave for other moves."""


class SplitColumns(NamedTuple):
    """Column `column[k]` counts the splits of one kind at an end of `trip[k]`."""

    column: Ints
    trip: Ints
    made: Ints
    """Two lines: the ports of the two parcels that it makes."""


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
    divides: Bools
    """By trip: whether splits make those parcels, so that any part of a formation may be one."""
    ends: TripEnds
    splits: SplitColumns
    choice: Ints
    """By port: the column of the option that is its parcel, or -1. Only for trips that `divides` marks."""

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

    def take_one_each(self, builder: Builder, trip: Ints, parcel: Ints, column: Ints) -> None:
        """A row for each of these columns whose parcel a split makes twice: it carries only one of them.

        A plan has one parcel on a move. Without the row, the LP would bring a whole unit by half a split.
        """
        part, rest = self.splits.made
        port = locate(self._keys, trip * len(self.parcels) + parcel)
        is_limited = np.isin(port, part[part == rest])
        port = port[is_limited]
        rows = builder.add_rows(len(port), upper=0)
        builder.add_terms(rows, column[is_limited])
        is_option = self.choice[port] >= 0
        builder.add_terms(rows[is_option], self.choice[port[is_option]], -1)
        for made in part, np.where(rest == part, -1, rest):
            row, split = join(port, made)
            builder.add_terms(rows[row], self.splits.column[split], -1)

    def _port_of(self, trip: Ints, passing: _Unpacked) -> Ints:
        """-1 where there is none."""
        return locate(self._keys, trip[passing.entry] * len(self.parcels) + passing.parcel)

    @cached_property
    def _keys(self) -> Ints:
        return self.trip * len(self.parcels) + self.parcel


def open_ports(base: Foundation, ends: TripEnds, visits: Moves) -> Ports:
    """A row for each trip and parcel: moves have as many as the chosen option has, or as visit a slot.

    Moves add their terms by `Ports.connect`.
    """
    options = base.options
    is_whole = ~ends.handling.is_allowed | ends.closed
    divides = base.scope.counts_operations(base.network, ends.handling) & ~is_whole
    unbroken = is_whole | divides
    passing = _unpack(base.parcels, base.whole_parcel, unbroken[options.trip])
    option = passing.entry
    part_trip, part = _parts_of_options(base, np.flatnonzero(divides[options.trip]))
    ports = KeyTable(
        np.concatenate([options.trip[option], part_trip, visits.trip]),
        np.concatenate([passing.parcel, part, visits.parcel]),
    )

    rows = base.builder.add_rows(len(ports), lower=0, upper=0)
    base.builder.add_terms(rows[ports.of_entry[: len(option)]], base.choice[option], -passing.number)
    base.builder.add_terms(rows[ports.find(visits.trip, visits.parcel)], visits.column, -1)
    trip, parcel = ports.parts
    splits = _add_splits(base, ports, rows, np.flatnonzero(divides[trip]), ends.handling.price)
    choice = np.full(len(ports), -1)
    choice[ports.of_entry[: len(option)]] = base.choice[option]
    return Ports(base.parcels, trip, parcel, rows, unbroken, divides, ends, splits, choice)


def _parts_of_options(base: Foundation, option: Ints) -> tuple[Ints, Ints]:
    """(trip, parcel) for each part of each of these options."""
    shape = base.options.shape[option]
    splits = list_splits(base.options.shapes, np.unique(shape))
    check_split_count(np.bincount(splits.whole, minlength=len(base.options.shapes))[shape].sum())
    index, split = join(shape, splits.whole)
    return base.options.trip[option[index]], len(base.network.fleet) + splits.part[split]


def _add_splits(base: Foundation, ports: KeyTable, rows: Ints, dividing: Ints, price: Floats) -> SplitColumns:
    """A column for each way to divide the parcel of each `dividing` port, at its trip's `price`."""
    first_formation = len(base.network.fleet)
    trip_of_port, parcel_of_port = ports.parts
    shape = parcel_of_port[dividing] - first_formation
    splits = list_splits(base.options.shapes, np.unique(shape))
    one_way_round = np.flatnonzero(splits.part <= splits.rest)
    index, split = join(shape, splits.whole[one_way_round])
    port = dividing[index]
    trip = trip_of_port[port]

    column = base.builder.add_columns(len(port), cost=price[trip], integer=True)
    base.builder.add_terms(rows[port], column)
    split = one_way_round[split]
    made = np.array([ports.find(trip, first_formation + own[split]) for own in (splits.part, splits.rest)])
    base.builder.add_terms(rows[made], column, -1)
    return SplitColumns(column, trip, made)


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
