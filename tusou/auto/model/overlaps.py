"""Cuts on direct arcs: an arc carries no more units than its two trips have in common.

For any set of types, with counts m and n of them on the two trips, the arc carries at most min(m, n), and so
at most min(m, k) + max(n − k, 0) for every k. Weighted by the trips' options this is linear. Without it, the
LP feeds half of a two-unit train from a train that only ever has one unit.
"""

import numpy as np

from tusou.arrays import Floats, Ints, join
from tusou.auto.model.flows import FlowModel


class Overlaps:
    """A cut is a row (tail, head, set of types, k, whether the tail's count is the one capped at k)."""

    def __init__(self, model: FlowModel) -> None:
        self._model, self._arcs = model, model.queues.direct
        family = model.network.fleet.family
        self._sets = np.unique(
            np.vstack([np.eye(len(family), dtype=np.bool_), family == family[:, None]]), axis=0
        ).T
        self._counts: Ints = model.formations.counts @ self._sets

    def add(self, cuts: Ints) -> None:
        model, builder = self._model, self._model.builder
        tail, head, kind, k, caps_tail = cuts.T
        rows = builder.add_rows(len(cuts), upper=0)
        cut, move = join(self._arcs.find(tail, head), model.direct.place)
        carried = model.parcels[model.direct.parcel[move]] * self._sets.T[kind[cut]]
        builder.add_terms(rows[cut], model.direct.column[move], carried.sum(axis=1))
        for trip, capped in (tail, caps_tail == 1), (head, caps_tail == 0):
            cut, option = join(trip, model.formations.trip)
            count = self._counts[option, kind[cut]]
            share = np.where(capped[cut], np.minimum(count, k[cut]), np.maximum(count - k[cut], 0))
            builder.add_terms(rows[cut], model.choice[option], -share)

    def violated(self, values: Floats) -> Ints:
        """The cuts that a solution breaks."""
        model, direct = self._model, self._model.direct
        least_violation, most_k = model.scope.tuning.least_violation, model.scope.tuning.most_cut_units
        moving = np.flatnonzero(values[direct.column] > least_violation)
        arcs, arc_of = np.unique(direct.place[moving], return_inverse=True)
        flow = np.zeros((len(arcs), self._sets.shape[1]))
        np.add.at(
            flow,
            arc_of,
            model.parcels[direct.parcel[moving]] @ self._sets * values[direct.column[moving], None],
        )

        used = np.flatnonzero(values[model.choice] > 0)
        k = np.arange(1, most_k + 1)
        count, weight = self._counts[used, :, None], values[model.choice[used], None, None]
        capped, excess = np.zeros((2, len(model.network.trips), self._sets.shape[1], most_k))
        np.add.at(capped, model.formations.trip[used], weight * np.minimum(count, k))
        np.add.at(excess, model.formations.trip[used], weight * np.maximum(count - k, 0))
        tail, head = self._arcs.tail[arcs], self._arcs.head[arcs]
        room = np.concatenate([excess[tail] + capped[head], capped[tail] + excess[head]], axis=2)
        arc, kind = np.nonzero(flow > room.min(axis=2) + least_violation)
        best = room[arc, kind].argmin(axis=1)
        return np.column_stack([tail[arc], head[arc], kind, best % most_k + 1, best // most_k])
