"""The columns that move units which stand at a named platform."""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Ints
from tusou.auto.model.ports import Moves
from tusou.auto.model.queues import Queues
from tusou.network import Network

QUEUE = -1
"""In place of the far end of a move into or out of a platform's queue."""


class Stands(NamedTuple):
    """By column. A direct arc has both a `tail` and a `head`; a move of a queue has only one of them."""

    column: Ints
    tail: Ints
    head: Ints
    load: Ints
    """By type as well."""
    first_head: Ints
    """The first trip that its units may leave on."""
    last_arrival: Ints
    """The `arrival_rank` of the last trip that they may have come on."""
    required: Bools

    @property
    def is_direct(self) -> Bools:
        return np.asarray((self.tail != QUEUE) & (self.head != QUEUE))

    def where(self, keep: Bools) -> "Stands":
        return Stands._make(part[keep] for part in self)


def list_stands(
    network: Network, queues: Queues, direct: Moves, joining: Moves, taking: Moves, parcels: Ints
) -> Stands:
    rank, count = network.trips.arrival_rank, len(network.trips)
    # A queue runs forward or backward in time, so its first departure is at one end or the other.
    last_place = np.searchsorted(queues.queue, queues.queue, side="right") - 1
    first_head = np.minimum(queues.head, queues.head[last_place])
    latest = queues.queue * count
    np.maximum.at(latest, queues.joins, queues.queue[queues.joins] * count + rank[queues.tail])
    last_arrival = np.maximum.accumulate(latest) % count

    def stands(moves: Moves, tail: Ints, head: Ints, first: Ints, last: Ints, required: Bools) -> Stands:
        return Stands(moves.column, tail, head, parcels[moves.parcel], first, last, required)

    head, required = queues.direct.head[direct.place], queues.facts.required[direct.place]
    on_arcs = stands(direct, direct.trip, head, head, rank[direct.trip], required)
    open_end = np.full_like(joining.trip, QUEUE)
    joins = stands(
        joining, joining.trip, open_end, first_head[joining.place], rank[joining.trip], open_end > 0
    )
    open_end = np.full_like(taking.trip, QUEUE)
    takes = stands(taking, open_end, taking.trip, taking.trip, last_arrival[taking.place], open_end > 0)
    parts = (
        on_arcs.where(queues.facts.stand[direct.place]),
        joins.where(queues.stand[joining.place]),
        takes.where(queues.stand[taking.place]),
    )
    return Stands._make(map(np.concatenate, zip(*parts, strict=True)))


def kept_stands(network: Network, kept: Ints) -> Ints:
    """The rows (tail, head, type) of `Scope.kept` that are stands."""
    turning = kept[(kept[:, :2] >= 0).all(axis=1)]
    return turning[network.turns.describe(turning[:, 0], turning[:, 1]).stand]
