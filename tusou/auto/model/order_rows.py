"""Order on flows by type: the units in an ordered trip's spots take its arcs without blocking each other.

Every row holds for every certified plan, so a model with them still gives a bound. A group of trips whose
formations are all ordered is modelled exactly. Free arcs need no rows: their units take the positions left.
"""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats, Ints, join
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.key_table import KeyTable
from tusou.auto.model.past_order_rows import PastPositions
from tusou.auto.model.spot_rows import SpotPairs, SpotRows, Spots
from tusou.milp import Builder
from tusou.ordering.rules import rules_of

ANYWHERE = -1
"""In place of the spot of a unit whose formation is not ordered."""


class Rides(NamedTuple):
    """Columns: units of `type` on direct arc `arc` leave spot `source` for spot `target`.

    Either spot may be `ANYWHERE`.
    """

    column: Ints
    arc: Ints
    type: Ints
    source: Ints
    target: Ints


class Positions:
    """Adds the columns and rows on order to `model.builder`."""

    def __init__(self, model: FlowModel) -> None:
        self._model = model
        self._builder = model.builder
        self._arcs = model.queues.direct
        rows_before = self._builder.row_count

        spot_rows = SpotRows(model.base)
        self.spots = spot_rows.spots
        self._pairs = spot_rows.pairs
        self._with_spots = KeyTable(self.spots.trip, self.spots.type)
        """Each (trip, type) that has spots."""

        rides = self.rides = self._add_rides()
        self._limit_rides_without_spot(rides, rides.source, self._arcs.tail)
        self._limit_rides_without_spot(rides, rides.target, self._arcs.head)
        self._keep_spacing(rides)
        self._forbid_blocking(rides)
        self.past = PastPositions(self._builder, model.network, self.spots)
        self.past.tie_rides(rides.column, rides.source, self._arcs.head[rides.arc])
        self.row_count = self._builder.row_count - rows_before

    def sequences(self, values: Floats) -> dict[int, tuple[int, ...]]:
        """Each ordered trip's types from front to rear, in an integral solution."""
        is_taken = values[self.spots.column] > 0.5
        trips = self.spots.trip[is_taken].tolist()
        types = self.spots.type[is_taken].tolist()
        sequences: dict[int, tuple[int, ...]] = {}
        for trip, unit_type in zip(trips, types, strict=True):
            sequences[trip] = (*sequences.get(trip, ()), unit_type)
        return sequences

    def _add_rides(self) -> Rides:
        """A row for each bound arc and type: its flow is shared among the spots at the arc's two ends."""
        builder = self._builder
        direct = self._model.direct
        move, move_type = self._bound_moves_at_spots()
        flows = KeyTable(direct.arc[move], move_type)
        rows = builder.add_rows(len(flows), lower=0, upper=0)
        units = self._model.parcels[direct.parcel[move], move_type]
        builder.add_terms(rows[flows.of_entry], direct.column[move], -units)

        arc, unit_type = flows.parts
        flow, source = self._spots_for(self._arcs.tail[arc], unit_type)
        index, target = self._spots_for(self._arcs.head[arc[flow]], unit_type[flow])
        flow = flow[index]
        source = source[index]
        has_spot = (source != ANYWHERE) | (target != ANYWHERE)
        column = builder.add_columns(len(flow), upper=np.where(has_spot, 1, np.inf), integer=True)
        builder.add_terms(rows[flow], column)
        return Rides(column, arc[flow], unit_type[flow], source, target)

    def _bound_moves_at_spots(self) -> tuple[Ints, Ints]:
        """(move, type) for each type on a bound direct move that has spots at one of the move's ends."""
        direct = self._model.direct
        is_bound = ~self._arcs.free[direct.arc]
        carries_type = self._model.parcels[direct.parcel] > 0
        move, unit_type = np.nonzero(carries_type & is_bound[:, None])
        leaves_spot = self._with_spots.find(direct.trip[move], unit_type) >= 0
        enters_spot = self._with_spots.find(direct.head[move], unit_type) >= 0
        meets_spot = leaves_spot | enters_spot
        return move[meets_spot], unit_type[meets_spot]

    def _spots_for(self, trip: Ints, unit_type: Ints) -> tuple[Ints, Ints]:
        """(index, spot) for each spot that each of these units may have, and then for `ANYWHERE`."""
        index, spot = join(self._with_spots.find(trip, unit_type), self._with_spots.of_entry)
        return np.append(index, np.arange(len(trip))), np.append(spot, np.full(len(trip), ANYWHERE))

    def _limit_rides_without_spot(self, rides: Rides, spot: Ints, trip_of_arc: Ints) -> None:
        """A row for each trip and type: only the units of an option that is not ordered go without a spot.

        `spot` is by ride, at this end of the arcs.
        """
        model = self._model
        options = model.formations
        rows = self._builder.add_rows(len(self._with_spots), upper=0)
        row = self._with_spots.find(trip_of_arc[rides.arc], rides.type)
        is_limited = (spot == ANYWHERE) & (row >= 0)
        self._builder.add_terms(rows[row[is_limited]], rides.column[is_limited])

        of_ordered_trips = np.flatnonzero(model.scope.ordered_trips[options.trip])
        unordered = np.setdiff1d(of_ordered_trips, model.scope.ordered)
        trip, unit_type = self._with_spots.parts
        row, index = join(trip, options.trip[unordered])
        option = unordered[index]
        self._builder.add_terms(rows[row], model.choice[option], -options.counts[option, unit_type[row]])

    def _keep_spacing(self, rides: Rides) -> None:
        """All units on an arc move by one shift of position, after any reversal.

        Each arc has a binary for each shift, and takes at most one. A ride needs the binary of its shift.
        """
        builder = self._builder
        has_both_spots = (rides.source != ANYWHERE) & (rides.target != ANYWHERE)
        arc = rides.arc[has_both_spots]
        source = self.spots.position[rides.source[has_both_spots]]
        target = self.spots.position[rides.target[has_both_spots]]
        carry = rules_of(self._model.network.trips).carries(self._arcs.tail, self._arcs.head)
        shift = target - carry[arc] * source

        shifts = KeyTable(arc, shift - shift.min(initial=0))
        is_shifted = builder.add_columns(len(shifts), upper=1, integer=True)
        arc_of_shift, _ = shifts.parts
        arcs, row_of_shift = np.unique(arc_of_shift, return_inverse=True)
        rows = builder.add_rows(len(arcs), upper=1)
        builder.add_terms(rows[row_of_shift], is_shifted)

        keys = KeyTable(shifts.of_entry, source)
        shift_of_row, _ = keys.parts
        rows = builder.add_rows(len(keys), upper=0)
        builder.add_terms(rows[keys.of_entry], rides.column[has_both_spots])
        builder.add_terms(rows, is_shifted[shift_of_row], -1)

    def _forbid_blocking(self, rides: Rides) -> None:
        """The order of coupling at departures, and then that of decoupling at arrivals."""
        rules = rules_of(self._model.network.trips)
        tail = self._arcs.tail
        head = self._arcs.head
        for spot, trip_of_arc, rank in (
            (rides.target, head, rules.coupling_ranks(tail, head)),
            (rides.source, tail, rules.decoupling_ranks(tail, head)),
        ):
            has_spot = spot != ANYWHERE
            ranked = _RankedArcs(self._builder, self.spots, rides.arc[has_spot], trip_of_arc, rank)
            ranked.sum_rides(rides.column[has_spot], rides.arc[has_spot], spot[has_spot])
            ranked.ride_only_from_taken_spots()
            ranked.keep_ranks_in_order(self._pairs)


class _RankedArcs:
    """At one end of the trips: a unit ahead never takes an arc of higher rank than a unit behind.

    The arcs are sorted by trip and rank, and a *step* is an index of that list. For each step and each spot
    of its trip, a column `so_far` says whether the spot's unit takes that arc or one of lower rank.
    Such sums keep the rows short.
    """

    def __init__(self, builder: Builder, spots: Spots, arcs: Ints, trip_of_arc: Ints, rank: Ints) -> None:
        self._builder = builder
        self._spots = spots
        arcs = np.unique(arcs)
        arcs = arcs[np.lexsort((rank[arcs], trip_of_arc[arcs]))]
        self._step_of_arc = np.zeros(len(trip_of_arc), dtype=np.int64)
        self._step_of_arc[arcs] = np.arange(len(arcs))

        # These are by step.
        self._trip = trip_of_arc[arcs]
        self._first_of_trip = np.searchsorted(self._trip, self._trip)
        self._last_of_trip = np.searchsorted(self._trip, self._trip, side="right") - 1

        self._keys = KeyTable(*join(self._trip, spots.trip))
        self._columns = builder.add_columns(len(self._keys), upper=1)

    def sum_rides(self, column: Ints, arc: Ints, spot: Ints) -> None:
        """A row for each step and spot: `so_far` is that of the step before, plus the rides on this arc."""
        builder = self._builder
        rows = builder.add_rows(len(self._keys), lower=0, upper=0)
        builder.add_terms(rows, self._columns, -1)
        step, spot_of_row = self._keys.parts
        is_later = step > self._first_of_trip[step]
        builder.add_terms(rows[is_later], self._so_far(step[is_later] - 1, spot_of_row[is_later]))
        builder.add_terms(rows[self._keys.find(self._step_of_arc[arc], spot)], column)

    def ride_only_from_taken_spots(self) -> None:
        """A row for each spot: it has at most one ride, and none if it is empty."""
        step, spot = self._keys.parts
        is_last = step == self._last_of_trip[step]
        rows = self._builder.add_rows(int(is_last.sum()), upper=0)
        self._builder.add_terms(rows, self._columns[is_last])
        self._builder.add_terms(rows, self._spots.column[spot[is_last]], -1)

    def keep_ranks_in_order(self, pairs: SpotPairs) -> None:
        """A row for each pair of spots and each step but a trip's last:

        (the unit ahead takes a later step) + (the unit behind takes this or an earlier one)
            ≤ (the spot ahead is taken) + (the spot behind is taken) − (both are)
        """
        builder = self._builder
        spots = self._spots
        inner_steps = np.flatnonzero(np.arange(len(self._trip)) < self._last_of_trip)
        index, pair = join(self._trip[inner_steps], spots.trip[pairs.ahead])
        step = inner_steps[index]
        ahead = pairs.ahead[pair]
        behind = pairs.behind[pair]

        rows = builder.add_rows(len(pair), upper=0)
        builder.add_terms(rows, self._so_far(self._last_of_trip[step], ahead))
        builder.add_terms(rows, self._so_far(step, ahead), -1)
        builder.add_terms(rows, self._so_far(step, behind))
        builder.add_terms(rows, [spots.column[ahead], spots.column[behind]], -1)
        builder.add_terms(rows, pairs.column[pair])

    def _so_far(self, step: Ints, spot: Ints) -> Ints:
        return self._columns[self._keys.find(step, spot)]
