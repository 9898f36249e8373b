"""The columns that move units which stand at a named platform."""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Ints
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.moves import ArcMoves, QueueMoves
from tusou.auto.model.queues import Queues
from tusou.network import Trips

QUEUE = -1
"""In place of the far end of a move into or out of a platform's queue."""


class Stands(NamedTuple):
    """By column. A direct arc has both a `tail` and a `head`; a move of a queue has only one of them."""

    column: Ints
    tail: Ints
    head: Ints
    load: Ints
    """By column and type: the units of its parcel."""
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
    base: Foundation, queues: Queues, direct: ArcMoves, joining: QueueMoves, taking: QueueMoves
) -> Stands:
    parts = (
        _on_arcs(base, queues, direct),
        _into_queues(base, queues, joining),
        _out_of_queues(base, queues, taking),
    )
    return Stands._make(map(np.concatenate, zip(*parts, strict=True)))


def _on_arcs(base: Foundation, queues: Queues, direct: ArcMoves) -> Stands:
    moves = Stands(
        column=direct.column,
        tail=direct.trip,
        head=direct.head,
        load=base.parcels[direct.parcel],
        first_head=direct.head,
        last_arrival=base.network.trips.arrival_rank[direct.trip],
        required=queues.facts.required[direct.arc],
    )
    return moves.where(queues.facts.stand[direct.arc])


def _into_queues(base: Foundation, queues: Queues, joining: QueueMoves) -> Stands:
    moves = Stands(
        column=joining.column,
        tail=joining.trip,
        head=np.full_like(joining.trip, QUEUE),
        load=base.parcels[joining.parcel],
        first_head=_first_heads(queues)[joining.place],
        last_arrival=base.network.trips.arrival_rank[joining.trip],
        required=np.zeros(len(joining.column), dtype=np.bool_),
    )
    return moves.where(queues.stand[joining.place])


def _out_of_queues(base: Foundation, queues: Queues, taking: QueueMoves) -> Stands:
    moves = Stands(
        column=taking.column,
        tail=np.full_like(taking.trip, QUEUE),
        head=taking.trip,
        load=base.parcels[taking.parcel],
        first_head=taking.trip,
        last_arrival=_last_arrivals(base.network.trips, queues)[taking.place],
        required=np.zeros(len(taking.column), dtype=np.bool_),
    )
    return moves.where(queues.stand[taking.place])


def _first_heads(queues: Queues) -> Ints:
    """By place: the earliest trip that its queue serves from there on."""
    # A queue runs forward or backward in time, so that trip is at one end or the other.
    last_place = np.searchsorted(queues.queue, queues.queue, side="right") - 1
    return np.minimum(queues.head, queues.head[last_place])


def _last_arrivals(trips: Trips, queues: Queues) -> Ints:
    """By place: the highest `arrival_rank` of the trips that join its queue there or before."""
    # Each queue's ranks are lifted above those of the queue before, so one running maximum serves them all.
    lift = queues.queue * len(trips)
    latest = lift.copy()
    np.maximum.at(latest, queues.joins, lift[queues.joins] + trips.arrival_rank[queues.tail])
    return np.maximum.accumulate(latest) - lift
