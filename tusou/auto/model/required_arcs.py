"""What a required arc implies: its two trips share a unit, so a family, and often their whole formation."""

from dataclasses import replace

import numpy as np

from tusou.arrays import Bools, Ints, join
from tusou.auto.model.ports import Moves, TripEnds
from tusou.auto.model.scope import Scope
from tusou.milp import Builder
from tusou.network import Arcs, Network


class RequiredArcs:
    """The rows `require` that a scope has still to meet."""

    def __init__(self, network: Network, scope: Scope) -> None:
        self._network, self._scope = network, scope
        trips, turns = network.trips, network.turns
        tail, head = network.turns.required
        kept = scope.kept[scope.kept[:, 1] >= 0]
        is_kept = np.isin(tail * len(trips) + head, kept[:, 0] * len(trips) + kept[:, 1])
        due = scope.trips[tail] & ~is_kept
        self.tail, self.head = tail[due], head[due]
        self._facts = network.turns.describe(self.tail, self.head)
        cannot_couple = self._facts.slack < turns.handling_time(self.tail, self.head, decouples=False)
        cannot_decouple = self._facts.slack < turns.handling_time(self.tail, self.head, couples=False)
        self.departures = self._ends(self.head, trips.origin, cannot_couple)
        self.arrivals = self._ends(self.tail, trips.destination, cannot_decouple)

    def narrowed_scope(self) -> Scope:
        """The scope, in which a closed end has its required arcs and no others."""
        scope = self._scope
        is_open = self._facts.exists & scope.ends[self.tail] & scope.starts[self.head]
        return replace(
            scope,
            starts=scope.starts & ~self.departures.closed,
            ends=scope.ends & ~self.arrivals.closed,
            arcs=np.vstack([scope.arcs, np.column_stack([self.tail, self.head])[is_open]]),
        )

    def add_rows(self, builder: Builder, choice: Ints, arcs: Arcs, moves: Moves, parcels: Ints) -> None:
        """By type and by family: if one trip has only such units, the arc and the other trip have one.

        One row on the arc's total would be enough for a plan, but lets the LP change family along a train.
        """
        # Between two closed ends, the ports already give both trips one formation.
        is_sole = np.bincount(self.tail)[self.tail] + np.bincount(self.head)[self.head] == 2
        loose = ~(self.arrivals.closed[self.tail] & self.departures.closed[self.head] & is_sole)
        tail, head = self.tail[loose], self.head[loose]
        options, family = self._scope.formations, self._network.fleet.family
        arc, move = join(arcs.find(tail, head), moves.place)

        def add_options(rows: Ints, trips: Ints, counted: Bools, sign: int) -> None:
            row, option = join(trips, options.trip[counted])
            builder.add_terms(rows[row], choice[counted][option], sign)

        def carry(types: Bools, trips: Ints, only: Bools) -> None:
            rows = builder.add_rows(len(trips), lower=0)
            builder.add_terms(rows[arc], moves.column[move], (parcels @ types > 0)[moves.parcel[move]])
            add_options(rows, trips, only, -1)

        for number in np.unique(family):
            types = family == number
            of_family = options.counts @ types > 0
            carry(types, tail, of_family)
            rows = builder.add_rows(len(tail), lower=0, upper=0)
            add_options(rows, tail, of_family, 1)
            add_options(rows, head, of_family, -1)
        for unit_type in np.flatnonzero(np.bincount(family)[family] > 1):
            has_type = options.counts[:, unit_type] > 0
            for one, other in (tail, head), (head, tail):
                carry(np.arange(len(family)) == unit_type, one, has_type & ~options.mixed)
                rows = builder.add_rows(len(one), lower=0)
                add_options(rows, other, has_type, 1)
                add_options(rows, one, has_type & ~options.mixed, -1)

    def _ends(self, trip: Ints, station: Ints, has_no_time: Bools) -> TripEnds:
        network, options = self._network, self._scope.formations
        count, family = len(network.trips), network.fleet.family
        required = np.bincount(trip, minlength=count)
        is_whole = has_no_time | ~network.coupling[station[trip]]
        closed = np.bincount(trip[is_whole], minlength=count) > 0
        longest = np.zeros((count, family.max() + 1), dtype=np.int64)
        np.maximum.at(
            longest, (options.trip, family[options.counts.argmax(axis=1)]), options.counts.sum(axis=1)
        )
        spare = (longest[:, family] - required[:, None]) * ~closed[:, None]
        return TripEnds(station, required > 0, closed, spare)
