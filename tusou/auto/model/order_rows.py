"""Order on flows by type: the units in an ordered trip's slots take its arcs without blocking each other.

Every row holds for every certified plan, so a model with them still gives a bound. A group of trips whose
formations are all ordered is modelled exactly. Free arcs need no rows: their units take the positions left.
"""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats, Ints, join
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.key_table import KeyTable
from tusou.auto.model.past_order_rows import PastPositions
from tusou.auto.model.slot_rows import SlotPairs, SlotRows, Slots
from tusou.milp import Builder
from tusou.ordering.rules import rules_of

ANYWHERE = -1
"""In place of the slot of a unit whose formation is not ordered."""


class Rides(NamedTuple):
    """Columns: units of `type` on direct arc `arc` leave slot `source` for slot `target`.

    Either slot may be `ANYWHERE`.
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

        slot_rows = SlotRows(model.base)
        self.slots = slot_rows.slots
        self._pairs = slot_rows.pairs
        self._slotted = KeyTable(self.slots.trip, self.slots.type)
        """Each (trip, type) that has slots."""

        rides = self._add_rides()
        self._limit_rides_without_slot(rides, rides.source, self._arcs.tail)
        self._limit_rides_without_slot(rides, rides.target, self._arcs.head)
        self._keep_spacing(rides)
        self._forbid_blocking(rides)
        self.past = PastPositions(self._builder, model.network, self.slots)
        self.past.tie_rides(rides.column, rides.source, self._arcs.head[rides.arc])
        self.row_count = self._builder.row_count - rows_before

    def sequences(self, values: Floats) -> dict[int, tuple[int, ...]]:
        """Each ordered trip's types from front to rear, in an integral solution."""
        is_taken = values[self.slots.column] > 0.5
        trips = self.slots.trip[is_taken].tolist()
        types = self.slots.type[is_taken].tolist()
        sequences: dict[int, tuple[int, ...]] = {}
        for trip, unit_type in zip(trips, types, strict=True):
            sequences[trip] = (*sequences.get(trip, ()), unit_type)
        return sequences

    def _add_rides(self) -> Rides:
        """A row for each bound arc and type: its flow is shared among the slots at the arc's two ends."""
        builder = self._builder
        direct = self._model.direct
        move, move_type = self._bound_moves_at_slots()
        flows = KeyTable(direct.arc[move], move_type)
        rows = builder.add_rows(len(flows), lower=0, upper=0)
        units = self._model.parcels[direct.parcel[move], move_type]
        builder.add_terms(rows[flows.of_entry], direct.column[move], -units)

        arc, unit_type = flows.parts
        flow, source = self._slots_for(self._arcs.tail[arc], unit_type)
        index, target = self._slots_for(self._arcs.head[arc[flow]], unit_type[flow])
        flow = flow[index]
        source = source[index]
        has_slot = (source != ANYWHERE) | (target != ANYWHERE)
        column = builder.add_columns(len(flow), upper=np.where(has_slot, 1, np.inf), integer=True)
        builder.add_terms(rows[flow], column)
        return Rides(column, arc[flow], unit_type[flow], source, target)

    def _bound_moves_at_slots(self) -> tuple[Ints, Ints]:
        """(move, type) for each type on a bound direct move that has slots at one of the move's ends."""
        direct = self._model.direct
        is_bound = ~self._arcs.free[direct.arc]
        carries_type = self._model.parcels[direct.parcel] > 0
        move, unit_type = np.nonzero(carries_type & is_bound[:, None])
        leaves_slot = self._slotted.find(direct.trip[move], unit_type) >= 0
        enters_slot = self._slotted.find(direct.head[move], unit_type) >= 0
        meets_slot = leaves_slot | enters_slot
        return move[meets_slot], unit_type[meets_slot]

    def _slots_for(self, trip: Ints, unit_type: Ints) -> tuple[Ints, Ints]:
        """(index, slot) for each slot that each of these units may have, and then for `ANYWHERE`."""
        index, slot = join(self._slotted.find(trip, unit_type), self._slotted.of_entry)
        return np.append(index, np.arange(len(trip))), np.append(slot, np.full(len(trip), ANYWHERE))

    def _limit_rides_without_slot(self, rides: Rides, slot: Ints, trip_of_arc: Ints) -> None:
        """A row for each trip and type: only the units of an option that is not ordered go without a slot.

        `slot` is by ride, at this end of the arcs.
        """
        model = self._model
        options = model.formations
        rows = self._builder.add_rows(len(self._slotted), upper=0)
        row = self._slotted.find(trip_of_arc[rides.arc], rides.type)
        is_limited = (slot == ANYWHERE) & (row >= 0)
        self._builder.add_terms(rows[row[is_limited]], rides.column[is_limited])

        of_ordered_trips = np.flatnonzero(model.scope.ordered_trips[options.trip])
        unordered = np.setdiff1d(of_ordered_trips, model.scope.ordered)
        trip, unit_type = self._slotted.parts
        row, index = join(trip, options.trip[unordered])
        option = unordered[index]
        self._builder.add_terms(rows[row], model.choice[option], -options.counts[option, unit_type[row]])

    def _keep_spacing(self, rides: Rides) -> None:
        """All units on an arc move by one shift of position, after any reversal.

        Each arc has a binary for each shift, and takes at most one. A ride needs the binary of its shift.
        """
        builder = self._builder
        has_both_slots = (rides.source != ANYWHERE) & (rides.target != ANYWHERE)
        arc = rides.arc[has_both_slots]
        source = self.slots.position[rides.source[has_both_slots]]
        target = self.slots.position[rides.target[has_both_slots]]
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
        builder.add_terms(rows[keys.of_entry], rides.column[has_both_slots])
        builder.add_terms(rows, is_shifted[shift_of_row], -1)

    def _forbid_blocking(self, rides: Rides) -> None:
        """The order of coupling at departures, and then that of decoupling at arrivals."""
        rules = rules_of(self._model.network.trips)
        tail = self._arcs.tail
        head = self._arcs.head
        for slot, trip_of_arc, rank in (
            (rides.target, head, rules.coupling_ranks(tail, head)),
            (rides.source, tail, rules.decoupling_ranks(tail, head)),
        ):
            has_slot = slot != ANYWHERE
            ranked = _RankedArcs(self._builder, self.slots, rides.arc[has_slot], trip_of_arc, rank)
            ranked.sum_rides(rides.column[has_slot], rides.arc[has_slot], slot[has_slot])
            ranked.ride_only_from_taken_slots()
            ranked.keep_ranks_in_order(self._pairs)


class _RankedArcs:
    """At one end of the trips: a unit ahead never takes an arc of higher rank than a unit behind.

    The arcs are sorted by trip and rank, and a *step* is an index of that list. For each step and each slot
    of its trip, a column `so_far` says whether the slot's unit takes that arc or one of lower rank.
    Such sums keep the rows short.
    """

    def __init__(self, builder: Builder, slots: Slots, arcs: Ints, trip_of_arc: Ints, rank: Ints) -> None:
        self._builder = builder
        self._slots = slots
        arcs = np.unique(arcs)
        arcs = arcs[np.lexsort((rank[arcs], trip_of_arc[arcs]))]
        self._step_of_arc = np.zeros(len(trip_of_arc), dtype=np.int64)
        self._step_of_arc[arcs] = np.arange(len(arcs))

        # These are by step.
        self._trip = trip_of_arc[arcs]
        self._first_of_trip = np.searchsorted(self._trip, self._trip)
        self._last_of_trip = np.searchsorted(self._trip, self._trip, side="right") - 1

        self._keys = KeyTable(*join(self._trip, slots.trip))
        self._columns = builder.add_columns(len(self._keys), upper=1)

    def sum_rides(self, column: Ints, arc: Ints, slot: Ints) -> None:
        """A row for each step and slot: `so_far` is that of the step before, plus the rides on this arc."""
        builder = self._builder
        rows = builder.add_rows(len(self._keys), lower=0, upper=0)
        builder.add_terms(rows, self._columns, -1)
        step, slot_of_row = self._keys.parts
        is_later = step > self._first_of_trip[step]
        builder.add_terms(rows[is_later], self._so_far(step[is_later] - 1, slot_of_row[is_later]))
        builder.add_terms(rows[self._keys.find(self._step_of_arc[arc], slot)], column)

    def ride_only_from_taken_slots(self) -> None:
        """A row for each slot: it has at most one ride, and none if it is empty."""
        step, slot = self._keys.parts
        is_last = step == self._last_of_trip[step]
        rows = self._builder.add_rows(int(is_last.sum()), upper=0)
        self._builder.add_terms(rows, self._columns[is_last])
        self._builder.add_terms(rows, self._slots.column[slot[is_last]], -1)

    def keep_ranks_in_order(self, pairs: SlotPairs) -> None:
        """A row for each pair of slots and each step but a trip's last:

        (the unit ahead takes a later step) + (the unit behind takes this or an earlier one)
            ≤ (the slot ahead is taken) + (the slot behind is taken) − (both are)
        """
        builder = self._builder
        slots = self._slots
        inner_steps = np.flatnonzero(np.arange(len(self._trip)) < self._last_of_trip)
        index, pair = join(self._trip[inner_steps], slots.trip[pairs.ahead])
        step = inner_steps[index]
        ahead = pairs.ahead[pair]
        behind = pairs.behind[pair]

        rows = builder.add_rows(len(pair), upper=0)
        builder.add_terms(rows, self._so_far(self._last_of_trip[step], ahead))
        builder.add_terms(rows, self._so_far(step, ahead), -1)
        builder.add_terms(rows, self._so_far(step, behind))
        builder.add_terms(rows, [slots.column[ahead], slots.column[behind]], -1)
        builder.add_terms(rows, pairs.column[pair])

    def _so_far(self, step: Ints, slot: Ints) -> Ints:
        return self._columns[self._keys.find(step, slot)]
