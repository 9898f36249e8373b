"""The arcs that have columns of their own, and the rules on them for coupling times."""

import numpy as np

from tusou.arrays import Bools, Ints, join, locate
from tusou.auto.model.ports import Indicators, Moves, Ports, add_moves
from tusou.auto.model.queues import Queues
from tusou.auto.model.scope import Scope
from tusou.milp import Builder
from tusou.network import Network


class DirectArcs:
    """Adds the columns `moves`, and their rows."""

    def __init__(
        self,
        builder: Builder,
        network: Network,
        scope: Scope,
        choice: Ints,
        queues: Queues,
        outward: Ports,
        inward: Ports,
    ) -> None:
        self._builder, self._network, self._scope, self._choice = builder, network, scope, choice
        self._queues, self._outward, self._inward = queues, outward, inward
        self._formations, self._parcels = scope.formations, inward.parcels
        self.moves, self._brief = self._run()

    def _run(self) -> tuple[Moves, Bools]:
        """From `trip`, on the direct arc numbered `place`; and which are on brief arcs.

        A *brief* arc has no time for decoupling, and carries its tail's whole formation; or none for
        coupling, and carries its head's; or time for either but not both, and has columns of both kinds.
        """
        arcs, facts = self._queues.direct, self._queues.facts
        turns, trips = self._network.turns, self._network.trips
        banned_head = self._inward.banned[arcs.head]
        brief = facts.slack < turns.handling_time(arcs.tail, arcs.head)
        all_leave = facts.slack < turns.handling_time(arcs.tail, arcs.head, couples=False)
        all_come = facts.slack < turns.handling_time(arcs.tail, arcs.head, decouples=False)
        # Where an end is whole anyway, the other end is free to use the time.
        either = brief & ~all_leave & ~all_come
        either &= (
            self._network.coupling[trips.destination[arcs.tail]]
            & self._network.coupling[trips.origin[arcs.head]]
        )
        plain = ~(all_leave | all_come | either)
        formations = self._formations.trip, len(self._network.fleet) + self._formations.shape
        kinds = [
            # A ban at either end decides the parcels.
            (plain & banned_head, arcs.head, (self._inward.trip, self._inward.parcel)),
            (plain & ~banned_head, arcs.tail, (self._outward.trip, self._outward.parcel)),
            (all_leave | either, arcs.tail, formations),
            ((all_come & ~all_leave) | either, arcs.head, formations),
        ]
        found = []
        for number, (some, end, (trip, parcel)) in enumerate(kinds):
            index, port = join(end[some], trip)
            found.append((np.flatnonzero(some)[index], parcel[port], np.full(len(port), number)))
        arc, parcel, kind = map(np.concatenate, zip(*found, strict=True))
        tail, head = arcs.tail[arc], arcs.head[arc]
        whole_tail, whole_head = kind == 2, (kind == 3) | all_come[arc]
        fits = self._outward.fits(tail, parcel) & self._inward.fits(head, parcel)
        fits &= ~whole_head | (self._option(head, parcel) >= 0)
        most = self._scope.most_units
        fits &= (self._parcels[parcel] <= np.minimum(most[tail], most[head])).all(axis=1)
        for ports, trip, whole in (self._outward, tail, whole_tail), (self._inward, head, whole_head):
            is_spare = ports.can_spare(trip, parcel) & ~(whole & ports.ends.has_required[trip])
            fits &= facts.required[arc] | is_spare
        arc, parcel, tail, head = arc[fits], parcel[fits], tail[fits], head[fits]

        tied = (
            self._scope.ordered_trips[tail]
            | self._scope.ordered_trips[head]
            | (facts.stand | facts.required)[arc]
        )
        once = (whole_tail | whole_head)[fits]
        column = add_moves(
            self._builder,
            self._network,
            self._parcels,
            parcel,
            tail,
            head,
            tied | (parcel >= len(self._network.fleet)),
            np.where(once, 1, np.inf),
        )
        for ports, trip, whole in (
            (self._outward, tail, whole_tail[fits]),
            (self._inward, head, whole_head[fits]),
        ):
            ports.connect(self._builder, trip, parcel, column)
            # The ports of a closed end take whole formations anyway.
            tested = whole & ~ports.ends.closed[trip]
            options, row = np.unique(self._option(trip[tested], parcel[tested]), return_inverse=True)
            rows = self._builder.add_rows(len(options), upper=0)
            self._builder.add_terms(rows[row], column[tested])
            self._builder.add_terms(rows, self._choice[options], -1)
            self._fit_parcels(trip, parcel, column, whole)
        return Moves(column, parcel, tail, arc), once & ~facts.required[arc]

    def indicators(self) -> Indicators:
        """A binary for each brief arc, whatever it carries."""
        arcs, row = np.unique(self.moves.place[self._brief], return_inverse=True)
        used, rows = (
            self._builder.add_columns(len(arcs), upper=1, integer=True),
            self._builder.add_rows(len(arcs), lower=0, upper=0),
        )
        self._builder.add_terms(rows[row], self.moves.column[self._brief])
        self._builder.add_terms(rows, used, -1)
        return Indicators(used, self._queues.direct.tail[arcs], self._queues.direct.head[arcs])

    def _fit_parcels(self, trip: Ints, parcel: Ints, column: Ints, whole: Bools) -> None:
        """A formation of n units has room for n // k parcels of k. The ports alone would allow n / k."""
        size, options = self._parcels.sum(axis=1)[parcel], self._formations
        for k in np.unique(size[~whole & (size > 1)]).tolist():
            trips = np.unique(trip[~whole & (size == k)])
            rows = self._builder.add_rows(len(trips), upper=0)
            for own, columns, units in (
                (trip, column, size // k),
                (options.trip, self._choice, -(options.counts.sum(axis=1) // k)),
            ):
                row, index = join(trips, own)
                self._builder.add_terms(rows[row], columns[index], units[index])

    def _option(self, trip: Ints, parcel: Ints) -> Ints:
        """The option by which each trip runs with exactly this parcel, or -1."""
        options, width = self._formations, len(self._parcels)
        return locate(options.trip * width + len(self._network.fleet) + options.shape, trip * width + parcel)
