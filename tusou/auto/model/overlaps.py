"""Cuts on direct arcs: an arc carries no more units than its two trips have in common.

For any set of types, with counts m and n of them on the two trips, the arc carries at most min(m, n), and so
at most min(m, k) + max(n − k, 0) for every *cap* k. Weighted by the trips' options this is linear. Without
it, the LP feeds half of a two-unit train from a train that only ever has one unit.
"""

import numpy as np

from tusou.arrays import Bools, Floats, Ints, join
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.scope import Cuts


class Overlaps:
    """Finds and adds cuts. They come and go as an array with a row for each, whose fields `Cuts` names."""

    def __init__(self, model: FlowModel) -> None:
        self._model = model
        self._arcs = model.queues.direct
        self._tuning = model.scope.tuning
        family = model.network.fleet.family
        single_types = np.eye(len(family), dtype=np.bool_)
        families = family == family[:, None]
        type_sets = np.unique(np.vstack([single_types, families]), axis=0)
        self._set_count = len(type_sets)
        self._in_option: Ints = model.formations.counts @ type_sets.T
        """By option and set of types: its units of those."""
        self._in_parcel: Ints = model.parcels @ type_sets.T

    def add(self, cut_rows: Ints) -> None:
        """A row for each cut: the arc's units are at most one trip's up to the cap, and the other's above."""
        builder = self._model.builder
        direct = self._model.direct
        cuts = Cuts(*cut_rows.T)
        rows = builder.add_rows(len(cut_rows), upper=0)
        cut, move = join(self._arcs.find(cuts.tail, cuts.head), direct.arc)
        carried = self._in_parcel[direct.parcel[move], cuts.type_set[cut]]
        builder.add_terms(rows[cut], direct.column[move], carried)
        self._subtract_share(rows, cuts, cuts.tail, is_capped=cuts.caps_tail == 1)
        self._subtract_share(rows, cuts, cuts.head, is_capped=cuts.caps_tail == 0)

    def violated(self, values: Floats) -> Ints:
        """The cuts that a solution breaks: the worst one for each arc and set of types."""
        arcs, carried = self._carried(values)
        tail = self._arcs.tail[arcs]
        head = self._arcs.head[arcs]
        up_to_cap, above_cap = self._shares(values)
        room_if_head_capped = above_cap[tail] + up_to_cap[head]
        room_if_tail_capped = up_to_cap[tail] + above_cap[head]
        room = np.concatenate([room_if_head_capped, room_if_tail_capped], axis=2)

        arc, type_set = np.nonzero(carried > room.min(axis=2) + self._tuning.least_violation)
        tightest = room[arc, type_set].argmin(axis=1)
        caps_tail, cap_index = np.divmod(tightest, self._tuning.most_cut_units)
        return np.column_stack(Cuts(tail[arc], head[arc], type_set, cap=cap_index + 1, caps_tail=caps_tail))

    def _subtract_share(self, rows: Ints, cuts: Cuts, trip: Ints, *, is_capped: Bools) -> None:
        """In each cut's row: its trip's units up to the cap if `is_capped`, and otherwise those above it."""
        model = self._model
        cut, option = join(trip, model.formations.trip)
        units = self._in_option[option, cuts.type_set[cut]]
        cap = cuts.cap[cut]
        share = np.where(is_capped[cut], np.minimum(units, cap), np.maximum(units - cap, 0))
        model.builder.add_terms(rows[cut], model.choice[option], -share)

    def _carried(self, values: Floats) -> tuple[Ints, Floats]:
        """The direct arcs in use, and by arc and set of types the units that they carry.

        A slot's option does not tell its units, so its arcs are left out.
        """
        direct, is_slot = self._model.direct, self._model.network.trips.is_slot
        is_moving = values[direct.column] > self._tuning.least_violation
        moving = np.flatnonzero(is_moving & ~is_slot[direct.trip] & ~is_slot[direct.head])
        arcs, arc_of_move = np.unique(direct.arc[moving], return_inverse=True)
        units = self._in_parcel[direct.parcel[moving]] * values[direct.column[moving], None]
        carried = np.zeros((len(arcs), self._set_count))
        np.add.at(carried, arc_of_move, units)
        return arcs, carried

    def _shares(self, values: Floats) -> tuple[Floats, Floats]:
        """By trip, set of types and cap: its units up to the cap, and above it, as means over its options."""
        model = self._model
        used = np.flatnonzero(values[model.choice] > 0)
        trip = model.formations.trip[used]
        units = self._in_option[used, :, None]
        weight = values[model.choice[used], None, None]
        caps = np.arange(1, self._tuning.most_cut_units + 1)

        shape = (len(model.network.trips), self._set_count, len(caps))
        up_to_cap = np.zeros(shape)
        above_cap = np.zeros(shape)
        np.add.at(up_to_cap, trip, weight * np.minimum(units, caps))
        np.add.at(above_cap, trip, weight * np.maximum(units - caps, 0))
        return up_to_cap, above_cap
