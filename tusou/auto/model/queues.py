"""Arcs without listing them: a unit joins a queue of a station's departures, and takes any from there on.

Where waiting is unrestricted a station has one queue. A limit on waiting cuts its day into blocks, each with
a forward queue, which runs from the departure joined to the block's end, and a backward one to its start.
Queues are made from each trip's stretches of departures, so they stand for exactly those arcs.
"""

from dataclasses import dataclass

import numpy as np

from tusou.arrays import Bools, Ints, spread
from tusou.auto.model.scope import Scope
from tusou.auto.tuning import ModelTuning
from tusou.network import Arcs, Network
from tusou.network.costs import costs_of
from tusou.network.turns import Facts, Stretches


@dataclass(frozen=True, eq=False)
class Queues:
    """Queues, and the `direct` arcs that they leave out, with the `facts` of those.

    Queues are laid end to end in one list of places. At place k, queue `queue[k]` serves trip `head[k]`,
    with whole formations if `whole[k]`, and with units that stand at its platform if `stand[k]`.
    Units from trip `tail[m]` may join at place `joins[m]`.
    """

    direct: Arcs
    facts: Facts
    queue: Ints
    head: Ints
    whole: Bools
    stand: Bools
    tail: Ints
    joins: Ints


def make_queues(network: Network, scope: Scope) -> Queues:
    """Queues for the arcs of a scope, except those that touch a trip whose order it models.

    Arcs into a quiet station also stay direct, if the scope is for cuts. One type needs none.
    """
    sparse = scope.tuning.quiet_arcs if scope.for_cuts and len(network.fleet) > 1 else 0
    turns, trips, alone = network.turns, network.trips, scope.ordered_trips
    starts, ends = scope.starts & scope.trips, scope.ends & scope.trips
    stretches, (odd_tail, odd_head) = turns.stretches
    stretches = stretches.where(ends[stretches.tail])
    if not scope.priced:
        stretches = stretches.where(
            ~costs_of(network).is_priced(stretches.tail, turns.departures[stretches.start])
        )
    reachable, spans = _among(turns.departures, starts, stretches)
    station, stands = trips.origin[turns.departures[stretches.start]], _are_stands(network, stretches)
    arriving = np.bincount(station, (spans.stop - spans.start) * ~stands, len(network.station_ids))
    crowded = arriving > sparse * np.bincount(trips.origin[starts], minlength=len(arriving))
    has_queue = np.isin(trips.destination_platform, busy_platforms(network, scope.tuning))
    has_queue[scope.watched] = False
    shared = np.where(stands, has_queue[stretches.tail], crowded[station])
    shared &= ~alone[stretches.tail]
    odd = ends[odd_tail] & starts[odd_head]
    direct = [
        (scope.arcs[:, 0], scope.arcs[:, 1]),
        (odd_tail[odd], odd_head[odd]),
        _listed(reachable, spans.where(~shared)),
        _listed(*_among(turns.departures, starts & alone, stretches.where(shared))),
    ]

    # Arcs with a ban at either end carry whole formations, and stands take room at their platform.
    # So each of the four kinds queues for a copy of the trips that is its own.
    heads, spans = _among(turns.departures, starts & ~alone, stretches.where(shared))
    spans, stands = spans.where(spans.start < spans.stop), stands[shared][spans.start < spans.stop]
    banned = (
        ~network.coupling[trips.destination[spans.tail]] | ~network.coupling[trips.origin[heads[spans.start]]]
    )
    shift = len(heads) * (banned + 2 * stands)
    spans = Stretches(spans.tail, spans.start + shift, spans.stop + shift)
    kind, heads = np.repeat(np.arange(4), len(heads)), np.tile(heads, 4)
    is_border = np.diff(kind * len(trips) + turns.line[heads], prepend=-1, append=-1) != 0
    queued = stands | is_border[spans.stop] | (spans.stop - spans.start >= scope.tuning.shortest_queue)
    direct.append(_listed(heads, spans.where(~queued)))
    tail, start, stop = spans.where(queued)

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
    arcs, facts = _describe(network, np.concatenate([i * len(trips) + j for i, j in direct]), scope.priced)
    kind = np.append(kind, kind[::-1])[used]
    return Queues(
        direct=arcs,
        facts=facts,
        queue=queue[used],
        head=np.append(heads, heads[::-1])[used],
        whole=kind % 2 == 1,
        stand=kind >= 2,
        tail=tail[stretch],
        joins=(np.cumsum(used) - 1)[joins],
    )


def busy_platforms(network: Network, tuning: ModelTuning) -> Ints:
    """Those whose stands have queues."""
    stretches, platform = network.turns.stretches[0], network.trips.destination_platform
    stretches = stretches.where(_are_stands(network, stretches))
    count = len(network.platforms)
    stands = np.bincount(platform[stretches.tail], stretches.stop - stretches.start, count)
    arrivals = np.bincount(platform[np.unique(stretches.tail)], minlength=count)
    return np.flatnonzero(stands > tuning.busy_stands * arrivals)


def _are_stands(network: Network, stretches: Stretches) -> Bools:
    if not len(network.platforms):
        return np.zeros(len(stretches.tail), dtype=np.bool_)
    return network.turns.describe(stretches.tail, network.turns.departures[stretches.start]).stand


def _among(departures: Ints, wanted: Bools, stretches: Stretches) -> tuple[Ints, Stretches]:
    """The wanted departures, and the stretches as places among those."""
    place = np.append(0, np.cumsum(wanted[departures]))
    return departures[wanted[departures]], Stretches(
        stretches.tail, place[stretches.start], place[stretches.stop]
    )


def _listed(heads: Ints, stretches: Stretches) -> tuple[Ints, Ints]:
    index, place = spread(stretches.start, stretches.stop - stretches.start)
    return stretches.tail[index], heads[place]


def _describe(network: Network, keys: Ints, priced: bool) -> tuple[Arcs, Facts]:
    tail, head = np.divmod(np.unique(keys), len(network.trips))
    if not priced:
        unpriced = ~costs_of(network).is_priced(tail, head)
        tail, head = tail[unpriced], head[unpriced]
    facts = network.turns.describe(tail, head)
    return Arcs(len(network.trips), tail, head, facts.empty, facts.free), facts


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
