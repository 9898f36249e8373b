"""The arcs that have columns of their own, and the rules on them for coupling times.

A *brief* arc has no time for decoupling, and carries its tail's whole formation; or none for coupling, and
carries its head's; or time for either but not both, and has columns of both kinds.
"""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Ints, join, locate
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.moves import ArcMoves, Indicators
from tusou.auto.model.ports import Ports
from tusou.auto.model.queues import Queues


class _Haste(NamedTuple):
    """By direct arc: what its lack of time asks of the units that take it."""

    all_leave: Bools
    """They must be all of the tail's."""
    all_come: Bools
    """They must be all of the head's."""
    either: Bools
    """They must be all of the tail's, or else all of the head's."""


class _Loads(NamedTuple):
    """By column to be: the direct arc numbered `arc` carries `parcel`."""

    arc: Ints
    parcel: Ints
    whole_tail: Bools
    """Whether the parcel must be the tail's whole formation."""
    whole_head: Bools

    def where(self, keep: Bools) -> "_Loads":
        return _Loads._make(part[keep] for part in self)


class DirectArcs:
    """Adds the columns `moves`, and their rows."""

    def __init__(self, base: Foundation, queues: Queues, outward: Ports, inward: Ports) -> None:
        self._base = base
        self._arcs = queues.direct
        self._facts = queues.facts
        self._outward = outward
        self._inward = inward

        loads = self._list_loads()
        loads = loads.where(self._can_be_carried(loads))
        self.moves = self._add_columns(loads)
        self._attach(outward, self.moves.trip, loads.whole_tail)
        self._attach(inward, self.moves.head, loads.whole_head)
        # A required arc is always used, so it needs no indicator. Nor does an end whose splits say the same.
        binds_tail = loads.whole_tail & ~outward.divides[self.moves.trip]
        binds_head = loads.whole_head & ~inward.divides[self.moves.head]
        self._needs_indicator = (binds_tail | binds_head) & ~self._facts.required[loads.arc]

    def add_indicators(self) -> Indicators:
        """A binary for each brief arc, which is the sum of its columns: whether it carries anything."""
        builder = self._base.builder
        arcs, row_of_move = np.unique(self.moves.arc[self._needs_indicator], return_inverse=True)
        used = builder.add_columns(len(arcs), upper=1, integer=True)
        rows = builder.add_rows(len(arcs), lower=0, upper=0)
        builder.add_terms(rows[row_of_move], self.moves.column[self._needs_indicator])
        builder.add_terms(rows, used, -1)
        return Indicators(used, self._arcs.tail[arcs], self._arcs.head[arcs])

    def _haste(self) -> _Haste:
        network = self._base.network
        tail = self._arcs.tail
        head = self._arcs.head
        slack = self._facts.slack
        all_leave = slack < network.turns.handling_time(tail, head, couples=False)
        all_come = slack < network.turns.handling_time(tail, head, decouples=False)
        no_time_for_both = slack < network.turns.handling_time(tail, head)
        # Where a ban keeps one end whole anyway, the other end is free to use the time.
        may_decouple = network.turns.decoupling.is_allowed[tail]
        may_couple = network.turns.coupling.is_allowed[head]
        either = no_time_for_both & ~all_leave & ~all_come & may_decouple & may_couple
        return _Haste(all_leave, all_come, either)

    def _list_loads(self) -> _Loads:
        """For each arc, the parcels that one of its ends offers."""
        arcs = self._arcs
        haste = self._haste()
        has_time = ~(haste.all_leave | haste.all_come | haste.either)
        # A ban at either end decides the parcels.
        head_decides = self._inward.unbroken[arcs.head]
        of_tail = haste.all_leave | haste.either
        of_head = (haste.all_come & ~haste.all_leave) | haste.either
        never = np.zeros_like(has_time)
        parts = (
            _port_loads(has_time & head_decides, arcs.head, self._inward),
            _port_loads(has_time & ~head_decides, arcs.tail, self._outward),
            self._formation_loads(of_tail, arcs.tail, whole_tail=of_tail, whole_head=haste.all_come),
            self._formation_loads(of_head, arcs.head, whole_tail=never, whole_head=of_head),
        )
        return _Loads._make(map(np.concatenate, zip(*parts, strict=True)))

    def _formation_loads(self, wanted: Bools, trip: Ints, *, whole_tail: Bools, whole_head: Bools) -> _Loads:
        """Each wanted arc with each whole formation of its `trip`. The arguments are by arc."""
        index, option = join(trip[wanted], self._base.options.trip)
        arc = np.flatnonzero(wanted)[index]
        return _Loads(arc, self._base.whole_parcel[option], whole_tail[arc], whole_head[arc])

    def _can_be_carried(self, loads: _Loads) -> Bools:
        """Whether both trips can have the parcel, beside what their required arcs take."""
        parcel = loads.parcel
        tail = self._arcs.tail[loads.arc]
        head = self._arcs.head[loads.arc]
        most = self._base.scope.most_units
        has_ports = self._outward.fits(tail, parcel) & self._inward.fits(head, parcel)
        suits_head = ~loads.whole_head | (self._option(head, parcel) >= 0)
        is_within_both = (self._base.parcels[parcel] <= np.minimum(most[tail], most[head])).all(axis=1)
        tail_spares = _spares(self._outward, tail, parcel, loads.whole_tail)
        head_spares = _spares(self._inward, head, parcel, loads.whole_head)
        is_available = self._facts.required[loads.arc] | (tail_spares & head_spares)
        return np.asarray(has_ports & suits_head & is_within_both & is_available)

    def _add_columns(self, loads: _Loads) -> ArcMoves:
        base = self._base
        tail = self._arcs.tail[loads.arc]
        head = self._arcs.head[loads.arc]
        is_ordered = base.scope.ordered_trips[tail] | base.scope.ordered_trips[head]
        is_in_other_rows = is_ordered | self._facts.stand[loads.arc] | self._facts.required[loads.arc]
        # At an end that divides, two parcels on one arc would be dearer than the two as one.
        has_splits = self._outward.divides[tail] | self._inward.divides[head]
        column = base.add_moves(
            loads.parcel,
            tail,
            head,
            integer=is_in_other_rows | base.is_formation(loads.parcel),
            most=np.where(loads.whole_tail | loads.whole_head | has_splits, 1, np.inf),
        )
        return ArcMoves(column, loads.parcel, trip=tail, head=head, arc=loads.arc)

    def _attach(self, ports: Ports, trip: Ints, whole: Bools) -> None:
        """The rows at one end of the moves. `trip` is that end, and `whole` whether it is taken whole."""
        ports.connect(self._base.builder, trip, self.moves.parcel, self.moves.column)
        # The ports of a closed end take whole formations anyway.
        self._tie_to_options(trip, whole & ~ports.ends.closed[trip])
        is_slot = self._base.network.trips.is_slot[trip]
        self._fit_parcels(trip, needs_row=~whole & ~ports.divides[trip] & ~is_slot)
        # An empty run is seldom used in part, and its rows would be most of these.
        some = ~self._facts.empty[self.moves.arc] & self._base.scope.for_cuts
        ports.take_one_each(self._base.builder, trip[some], self.moves.parcel[some], self.moves.column[some])

    def _tie_to_options(self, trip: Ints, whole: Bools) -> None:
        """A row for each option: moves carry it as a trip's whole formation only if the trip runs with it."""
        builder = self._base.builder
        option = self._option(trip[whole], self.moves.parcel[whole])
        options, row_of_move = np.unique(option, return_inverse=True)
        rows = builder.add_rows(len(options), upper=0)
        builder.add_terms(rows[row_of_move], self.moves.column[whole])
        builder.add_terms(rows, self._base.choice[options], -1)

    def _fit_parcels(self, trip: Ints, needs_row: Bools) -> None:
        """A formation of n units has room for n // k parcels of k. The ports alone would allow n / k."""
        base = self._base
        size = base.parcel_size[self.moves.parcel]
        for k in np.unique(size[needs_row & (size > 1)]).tolist():
            trips = np.unique(trip[needs_row & (size == k)])
            rows = base.builder.add_rows(len(trips), upper=0)
            row, move = join(trips, trip)
            base.builder.add_terms(rows[row], self.moves.column[move], size[move] // k)
            base.add_choice_terms(rows, trips, -(base.scope.option_size // k))

    def _option(self, trip: Ints, parcel: Ints) -> Ints:
        """The option by which each trip runs with exactly this parcel, or -1."""
        base = self._base
        parcel_count = len(base.parcels)
        option_keys = base.options.trip * parcel_count + base.whole_parcel
        return locate(option_keys, trip * parcel_count + parcel)


def _port_loads(wanted: Bools, trip: Ints, ports: Ports) -> _Loads:
    """Each wanted arc with each parcel that passes the ports of its `trip`. Both are by arc."""
    index, port = join(trip[wanted], ports.trip)
    never = np.zeros(len(port), dtype=np.bool_)
    return _Loads(np.flatnonzero(wanted)[index], ports.parcel[port], whole_tail=never, whole_head=never)


def _spares(ports: Ports, trip: Ints, parcel: Ints, whole: Bools) -> Bools:
    """Whether each parcel leaves a unit for every required arc at this end of its trip."""
    leaves_none = whole & ports.ends.has_required[trip]
    return ports.can_spare(trip, parcel) & ~leaves_none
