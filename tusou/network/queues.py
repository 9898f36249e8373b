"""Arcs without listing them: a unit joins a queue of a station's departures, and takes any from there on.

Where waiting is unrestricted a station has one queue. A limit on waiting cuts its day into blocks, each with
a forward queue, which runs from the departure joined to the block's end, and a backward one to its start.
Queues are derived from the arcs themselves, so they stand for exactly those arcs, whatever rule made them.
"""

from dataclasses import dataclass

import numpy as np

from tusou.arrays import Bools, Ints, spread
from tusou.network.arcs import Arcs
from tusou.network.network import Network

SHORTEST_QUEUE = 4
"""A shorter stretch of departures is cheaper as arcs, unless it ends the station's day."""


@dataclass(frozen=True, eq=False)
class Queues:
    """Queues, and the `direct` arcs that they leave out.

    Queues are laid end to end in one list of places. At place k, queue `queue[k]` serves trip `head[k]`,
    with whole formations if `whole[k]`.
    Units from trip `tail[m]` may join at place `joins[m]`, by an empty run if `empty[m]`.
    """

    direct: Arcs
    queue: Ints
    head: Ints
    whole: Bools
    tail: Ints
    joins: Ints
    empty: Bools


def make_queues(network: Network, arcs: Arcs, alone: Bools, sparse: float = 0) -> Queues:
    """Queues for `arcs`, except those that touch a trip marked `alone`.

    Arcs into a station also stay direct if its departures average no more than `sparse` of them.
    """
    origin, trips, stations = network.trips.origin, len(alone), len(network.station_ids)
    arriving, leaving = (np.bincount(at, minlength=stations) for at in (origin[arcs.head], origin))
    crowded = (arriving > sparse * leaving)[origin]
    index = np.flatnonzero(~alone[arcs.tail] & (crowded & ~alone)[arcs.head])
    # Arcs with a ban at either end carry whole formations, so they queue for a second copy of the trips.
    banned = (
        ~network.coupling[network.trips.destination][arcs.tail[index]]
        | ~network.coupling[origin][arcs.head[index]]
    )
    target, station = arcs.head[index] + trips * banned, np.concatenate([origin, origin + stations])
    heads = np.flatnonzero(np.bincount(target, minlength=2 * trips))
    heads = heads[np.argsort(station[heads], kind="stable")]
    place_of = np.zeros(2 * trips, dtype=np.int64)
    place_of[heads] = np.arange(len(heads))
    is_border = np.diff(station[heads], prepend=-1, append=-1) != 0

    # A stretch is a run of consecutive departures from one station that one tail reaches.
    order = np.argsort(arcs.tail[index] * len(heads) + place_of[target], kind="stable")
    index, place = index[order], place_of[target[order]]
    tail = arcs.tail[index]
    first = np.flatnonzero(
        (np.diff(tail, prepend=-1) != 0) | (np.diff(place, prepend=-1) != 1) | is_border[place]
    )
    length = np.diff(first, append=len(index))
    queued = is_border[place[first] + length] | (length >= SHORTEST_QUEUE)
    direct = np.ones(len(arcs), dtype=np.bool_)
    direct[index[np.repeat(queued, length)]] = False
    first, length = first[queued], length[queued]
    start, stop = place[first], place[first] + length

    borders = _borders(is_border, start, stop)
    first_block = np.searchsorted(borders, start, side="right") - 1
    stretch, block = spread(first_block, np.searchsorted(borders, stop) - first_block)
    forward = stop[stretch] >= borders[block + 1]
    # Backward queues follow the forward ones, mirrored, so that every queue runs towards higher places.
    block_of = np.repeat(np.arange(len(borders) - 1), np.diff(borders))
    joins = np.where(forward, np.maximum(start[stretch], borders[block]), 2 * len(heads) - stop[stretch])
    queue = np.concatenate([block_of, 2 * len(borders) - block_of[::-1]])
    # A place matters only once some unit can have joined its queue.
    joined = np.full(2 * len(borders) + 1, len(queue))
    np.minimum.at(joined, queue[joins], joins)
    used = np.arange(len(queue)) >= joined[queue]
    served = np.concatenate([heads, heads[::-1]])[used]
    return Queues(
        direct=arcs.where(direct),
        queue=queue[used],
        head=served % trips,
        whole=served >= trips,
        tail=tail[first][stretch],
        joins=(np.cumsum(used) - 1)[joins],
        empty=arcs.empty[index[first]][stretch],
    )


def _borders(is_border: Bools, start: Ints, stop: Ints) -> Ints:
    """The stations' borders, and as few more as will touch every stretch."""
    borders = np.flatnonzero(is_border).tolist()
    loose = ~(is_border[start] | is_border[stop])
    last = -1
    for high, low in sorted(zip(stop[loose].tolist(), start[loose].tolist(), strict=True)):
        if last < low:
            last = high
            borders.append(high)
    return np.array(sorted(borders), dtype=np.int64)
