"""What a required arc implies: its two trips share a unit, so a family, and often their whole formation."""

from dataclasses import replace

import numpy as np

from tusou.arrays import Bools, Ints, join
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.moves import ArcMoves
from tusou.auto.model.ports import TripEnds
from tusou.auto.model.scope import Scope
from tusou.network import Arcs, Network
from tusou.network.arc_rules import Handling


class RequiredArcs:
    """The connections marked `require` that leave a scope's trips, from `tail` to `head`."""

    def __init__(self, network: Network, scope: Scope) -> None:
        self._network = network
        self._scope = scope
        turns = network.turns
        tail, head = turns.required
        self.tail = tail[scope.trips[tail]]
        self.head = head[scope.trips[tail]]

        self._facts = turns.describe(self.tail, self.head)
        cannot_couple = self._facts.slack < turns.handling_time(self.tail, self.head, decouples=False)
        cannot_decouple = self._facts.slack < turns.handling_time(self.tail, self.head, couples=False)
        self.departures = self._ends(self.head, turns.coupling, cannot_couple)
        self.arrivals = self._ends(self.tail, turns.decoupling, cannot_decouple)

    def narrowed_scope(self) -> Scope:
        """The scope, in which required arcs are direct, and a closed end has no others."""
        scope = self._scope
        return replace(
            scope.listing(np.column_stack([self.tail, self.head])),
            starts=scope.starts & ~self.departures.closed,
            ends=scope.ends & ~self.arrivals.closed,
        )

    def add_rows(self, base: Foundation, arcs: Arcs, moves: ArcMoves) -> None:
        """By family and by type: if one trip has only such units, the arc and the other trip have one.

        One row on the arc's total would be enough for a plan, but lets the LP change family along a train.
        """
        # Between two closed ends, the ports already give both trips one formation.
        is_sole = (np.bincount(self.tail)[self.tail] == 1) & (np.bincount(self.head)[self.head] == 1)
        is_rigid = is_sole & self.arrivals.closed[self.tail] & self.departures.closed[self.head]
        rows = _RequiredRows(base, self.tail[~is_rigid], self.head[~is_rigid], arcs, moves)

        family = self._network.fleet.family
        for number in np.unique(family):
            rows.share_family(family == number)
        shares_its_family = np.bincount(family)[family] > 1
        for unit_type in np.flatnonzero(shares_its_family).tolist():
            rows.share_type(unit_type)

    def _ends(self, trip: Ints, handling: Handling, has_no_time: Bools) -> TripEnds:
        """`trip` and `has_no_time` are by required arc."""
        trip_count = len(self._network.trips)
        required_arcs = np.bincount(trip, minlength=trip_count)
        takes_all = has_no_time | ~handling.is_allowed[trip]
        closed = np.bincount(trip[takes_all], minlength=trip_count) > 0
        spare = self._longest_of_family() - required_arcs[:, None]
        spare[closed] = 0
        return TripEnds(handling, has_required=required_arcs > 0, closed=closed, spare=spare)

    def _longest_of_family(self) -> Ints:
        """By trip and type: the units of its longest formation of that type's family. A slot takes any."""
        options = self._scope.formations
        family = self._network.fleet.family
        family_of_option = family[options.counts.argmax(axis=1)]
        longest = np.zeros((len(self._network.trips), family.max() + 1), dtype=np.int64)
        np.maximum.at(longest, (options.trip, family_of_option), self._scope.option_size)
        return np.maximum(
            longest[:, family], self._scope.longest[:, None] * self._network.trips.is_slot[:, None]
        )


class _RequiredRows:
    """Each family of rows has one row for each of the arcs from `tail` to `head`."""

    def __init__(self, base: Foundation, tail: Ints, head: Ints, arcs: Arcs, moves: ArcMoves) -> None:
        self._base = base
        self._tail = tail
        self._head = head
        self._row_of_move, move = join(arcs.find(tail, head), moves.arc)
        self._column = moves.column[move]
        self._parcel = moves.parcel[move]

    def share_family(self, types: Bools) -> None:
        """If the tail runs with these types' family, the arc carries it. Both trips do, or neither does."""
        base = self._base
        of_family = (base.options.counts @ types > 0).astype(np.int64)
        self._carry(types, self._tail, of_family)
        rows = base.builder.add_rows(len(self._tail), lower=0, upper=0)
        base.add_choice_terms(rows, self._tail, of_family)
        base.add_choice_terms(rows, self._head, -of_family)

    def share_type(self, unit_type: int) -> None:
        """If either trip runs with this type alone, the arc carries it, and the other trip has it."""
        base = self._base
        types = np.arange(len(base.network.fleet)) == unit_type
        has_type = (base.options.counts[:, unit_type] > 0).astype(np.int64)
        has_no_other = np.where(base.options.mixed, 0, has_type)
        for one, other in (self._tail, self._head), (self._head, self._tail):
            self._carry(types, one, has_no_other)
            rows = base.builder.add_rows(len(one), lower=0)
            base.add_choice_terms(rows, other, has_type)
            base.add_choice_terms(rows, one, -has_no_other)

    def _carry(self, types: Bools, trips: Ints, demands: Ints) -> None:
        """The arc carries a parcel with one of these types if its trip's option is 1 in `demands`."""
        base = self._base
        has_such_unit = base.parcels @ types > 0
        rows = base.builder.add_rows(len(trips), lower=0)
        base.builder.add_terms(rows[self._row_of_move], self._column, has_such_unit[self._parcel])
        base.add_choice_terms(rows, trips, -demands)
