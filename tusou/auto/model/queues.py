"""Arcs without listing them: a unit joins a queue of a station's departures, and takes any from there on.

Where waiting is unrestricted a station has one queue. A limit on waiting cuts its day into blocks, each with
a forward queue, which runs from the departure joined to the block's end, and a backward one to its start.
Queues are made from each trip's stretches of departures, so they stand for exactly those arcs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Ints, spread
from tusou.auto.model.scope import Scope
from tusou.auto.tuning import ModelTuning
from tusou.network import Arcs, Network
from tusou.network.arc_rules import DECIMALS, Facts
from tusou.network.arc_stretches import ArcList, Stretches
from tusou.network.costs import costs_of


@dataclass(frozen=True, eq=False)
class Queues:
    """Queues, laid end to end in one list of *places*, and the arcs that they leave out."""

    direct: Arcs
    facts: Facts
    """By direct arc."""
    queue: Ints
    """By place: the number of its queue."""
    head: Ints
    """By place: the trip that may take units there."""
    whole: Bools
    """By place: whether its queue holds formations and parts of them, and not single units."""
    stand: Bools
    """By place: whether its queue's units stand at the trip's platform."""
    tail: Ints
    joins: Ints
    """Units from trip `tail[k]` may join at place `joins[k]`."""


class _Kind(NamedTuple):
    """Arcs of unlike kinds cannot share a queue."""

    whole: bool
    """Whether they carry formations, as one end or the other has a ban or counts its operations."""
    stand: bool
    """Whether they are stands, which take room at their platform."""


_KINDS = (
    _Kind(whole=False, stand=False),
    _Kind(whole=True, stand=False),
    _Kind(whole=False, stand=True),
    _Kind(whole=True, stand=True),
)


class _Departures(NamedTuple):
    """A list of departures that has a copy of every line for each kind of arc."""

    head: Ints
    whole: Bools
    stand: Bools
    is_border: Bools
    """Whether a line begins at each entry. One more, which is true, stands for the end of the list."""


class _Layout(NamedTuple):
    """As in `Queues`. Place k is for entry `departure[k]` of a `_Departures`."""

    queue: Ints
    departure: Ints
    tail: Ints
    joins: Ints


def make_queues(network: Network, scope: Scope) -> Queues:
    """Queues for the arcs of a scope, and as direct arcs those that cannot queue or gain nothing by it."""
    stretches = _open_stretches(network, scope)
    are_stands = _are_stands(network, stretches)
    may_queue = _may_queue(network, scope, stretches, are_stands)
    direct = _arcs_that_cannot_queue(network, scope, stretches, may_queue)

    departures, spans = _copy_by_kind(network, scope, stretches.where(may_queue), are_stands[may_queue])
    is_long = spans.stop - spans.start >= scope.tuning.shortest_queue
    is_queued = is_long | departures.is_border[spans.stop] | departures.stand[spans.start]
    direct.append(_list_arcs(departures.head, spans.where(~is_queued)))

    layout = _lay_out(departures.is_border, spans.where(is_queued))
    layout = _without_unreachable_places(layout)
    arcs, facts = _describe(network, direct)
    return Queues(
        direct=arcs,
        facts=facts,
        queue=layout.queue,
        head=departures.head[layout.departure],
        whole=departures.whole[layout.departure],
        stand=departures.stand[layout.departure],
        tail=layout.tail,
        joins=layout.joins,
    )


def busy_platforms(network: Network, tuning: ModelTuning) -> Ints:
    """Those whose stands have queues."""
    stretches = network.turns.stretches.regular
    stretches = stretches.where(_are_stands(network, stretches))
    platform = network.trips.destination_platform
    platform_count = len(network.platforms)
    stands = np.bincount(platform[stretches.tail], stretches.stop - stretches.start, platform_count)
    arrivals = np.bincount(platform[np.unique(stretches.tail)], minlength=platform_count)
    return np.flatnonzero(stands > tuning.busy_stands * arrivals)


def _open_stretches(network: Network, scope: Scope) -> Stretches:
    """Those that leave the scope's open ends, at a cost that it allows."""
    stretches = network.turns.stretches.regular
    is_open_end = scope.ends & scope.trips
    stretches = _not_begun(network, stretches.where(is_open_end[stretches.tail]))
    if scope.priced:
        return stretches
    first_head = network.turns.departures[stretches.start]
    return stretches.where(~costs_of(network).is_priced(stretches.tail, first_head))


def _not_begun(network: Network, stretches: Stretches) -> Stretches:
    """Without the arcs that the frozen past has settled, or left no unit for."""
    if not network.past:
        return stretches
    turns, departure = network.turns, network.trips.departure
    first_head = turns.departures[stretches.start]
    earliest = np.ceil(np.round(network.past.until + network.past.lead(stretches.tail, first_head), DECIMALS))
    # Times are counted through the lines' days in turn, so that one search serves them all.
    day = max(departure.max(), earliest.max(initial=0)) + 1
    times = (turns.line * day + departure)[turns.departures]
    start = np.maximum(stretches.start, np.searchsorted(times, turns.line[first_head] * day + earliest))
    is_left = (start < stretches.stop) & network.past.releases[stretches.tail]
    return stretches._replace(start=start).where(is_left)


def _are_stands(network: Network, stretches: Stretches) -> Bools:
    if not len(network.platforms):
        return np.zeros(len(stretches.tail), dtype=np.bool_)
    first_head = network.turns.departures[stretches.start]
    return network.turns.describe(stretches.tail, first_head).stand


def _may_queue(network: Network, scope: Scope, stretches: Stretches, are_stands: Bools) -> Bools:
    """By stretch: whether it is at a busy platform or station, and no rows need its tail's arcs."""
    trips = network.trips
    stands_queue = np.isin(trips.destination_platform, busy_platforms(network, scope.tuning))
    stands_queue[scope.watched] = False
    is_busy_station = _busy_stations(network, scope, stretches.where(~are_stands))
    station = trips.origin[network.turns.departures[stretches.start]]
    is_busy = np.where(are_stands, stands_queue[stretches.tail], is_busy_station[station])
    return np.asarray(is_busy & ~scope.ordered_trips[stretches.tail])


def _busy_stations(network: Network, scope: Scope, stretches: Stretches) -> Bools:
    """By station: whether these stretches have too many arcs into it for them to be direct.

    Direct arcs are for the sake of cuts. One type needs none, so then any arc is too many.
    """
    trips = network.trips
    departures = network.turns.departures
    station_count = len(network.station_ids)
    is_open_start = scope.starts & scope.trips
    _, spans = _among(departures, is_open_start, stretches)
    station = trips.origin[departures[stretches.start]]
    arc_count = np.bincount(station, spans.stop - spans.start, station_count)
    departure_count = np.bincount(trips.origin[is_open_start], minlength=station_count)
    wants_cuts = scope.for_cuts and len(network.fleet) > 1
    quiet_arcs = scope.tuning.quiet_arcs if wants_cuts else 0
    return np.asarray(arc_count > quiet_arcs * departure_count)


def _arcs_that_cannot_queue(
    network: Network, scope: Scope, stretches: Stretches, may_queue: Bools
) -> list[ArcList]:
    """The listed ones, the odd ones, those of stretches that may not queue, and those to ordered trips."""
    departures = network.turns.departures
    is_open_start = scope.starts & scope.trips
    is_open_end = scope.ends & scope.trips
    odd = network.turns.stretches.odd
    is_open_odd = is_open_end[odd.tail] & is_open_start[odd.head] & network.past.may_gain(*odd)
    return [
        scope.listed_arcs,
        ArcList(odd.tail[is_open_odd], odd.head[is_open_odd]),
        _list_arcs(*_among(departures, is_open_start, stretches.where(~may_queue))),
        _list_arcs(*_among(departures, is_open_start & scope.ordered_trips, stretches.where(may_queue))),
    ]


def _copy_by_kind(
    network: Network, scope: Scope, stretches: Stretches, are_stands: Bools
) -> tuple[_Departures, Stretches]:
    """The departures that queues may serve, once for each kind, and each stretch in the copy of its kind."""
    may_be_served = scope.starts & scope.trips & ~scope.ordered_trips
    heads, spans = _among(network.turns.departures, may_be_served, stretches)
    has_arcs = spans.start < spans.stop
    spans = spans.where(has_arcs)
    are_stands = are_stands[has_arcs]
    arrives_whole, leaves_whole = (
        ~handling.is_allowed | scope.counts_operations(network, handling)
        for handling in (network.turns.decoupling, network.turns.coupling)
    )
    are_whole = arrives_whole[spans.tail] | leaves_whole[heads[spans.start]]

    shift = np.zeros_like(spans.start)
    for copy, kind in enumerate(_KINDS):
        shift[(are_whole == kind.whole) & (are_stands == kind.stand)] = copy * len(heads)
    begins_line = np.diff(network.turns.line[heads], prepend=-1) != 0
    departures = _Departures(
        head=np.tile(heads, len(_KINDS)),
        whole=np.repeat([kind.whole for kind in _KINDS], len(heads)),
        stand=np.repeat([kind.stand for kind in _KINDS], len(heads)),
        is_border=np.append(np.tile(begins_line, len(_KINDS)), True),
    )
    return departures, Stretches(spans.tail, spans.start + shift, spans.stop + shift)


def _lay_out(is_border: Bools, spans: Stretches) -> _Layout:
    """A forward and a backward queue for every block, and where each stretch joins those that it meets.

    The backward queues follow the forward ones, mirrored, so that every queue runs towards higher places.
    """
    borders = _block_borders(is_border, spans)
    departure = np.arange(len(is_border) - 1)
    block_of_departure = np.repeat(np.arange(len(borders) - 1), np.diff(borders))
    backward_queue = 2 * len(borders) - block_of_departure

    first_block = np.searchsorted(borders, spans.start, side="right") - 1
    block_count = np.searchsorted(borders, spans.stop) - first_block
    span, block = spread(first_block, block_count)
    reaches_block_end = spans.stop[span] >= borders[block + 1]
    forward_place = np.maximum(spans.start[span], borders[block])
    backward_place = 2 * len(departure) - spans.stop[span]
    return _Layout(
        queue=np.concatenate([block_of_departure, backward_queue[::-1]]),
        departure=np.concatenate([departure, departure[::-1]]),
        tail=spans.tail[span],
        joins=np.where(reaches_block_end, forward_place, backward_place),
    )


def _block_borders(is_border: Bools, spans: Stretches) -> Ints:
    """The borders of the lines, and as few more as will touch every stretch."""
    borders = np.flatnonzero(is_border).tolist()
    untouched = spans.where(~(is_border[spans.start] | is_border[spans.stop]))
    last_added = -1
    for stop, start in sorted(zip(untouched.stop.tolist(), untouched.start.tolist(), strict=True)):
        if last_added < start:
            last_added = stop
            borders.append(stop)
    return np.array(sorted(borders), dtype=np.int64)


def _without_unreachable_places(layout: _Layout) -> _Layout:
    """A place matters only once some unit can have joined its queue."""
    place_count = len(layout.queue)
    first_join = np.full(layout.queue.max(initial=0) + 1, place_count)
    np.minimum.at(first_join, layout.queue[layout.joins], layout.joins)
    is_reached = np.arange(place_count) >= first_join[layout.queue]
    new_place = np.cumsum(is_reached) - 1
    return _Layout(
        queue=layout.queue[is_reached],
        departure=layout.departure[is_reached],
        tail=layout.tail,
        joins=new_place[layout.joins],
    )


def _among(departures: Ints, wanted: Bools, stretches: Stretches) -> tuple[Ints, Stretches]:
    """The departures of the wanted trips, and the stretches as *spans*: ranges of that shorter list."""
    is_wanted = wanted[departures]
    wanted_before = np.append(0, np.cumsum(is_wanted))
    spans = Stretches(stretches.tail, wanted_before[stretches.start], wanted_before[stretches.stop])
    return departures[is_wanted], spans


def _list_arcs(heads: Ints, spans: Stretches) -> ArcList:
    span, entry = spread(spans.start, spans.stop - spans.start)
    return ArcList(spans.tail[span], heads[entry])


def _describe(network: Network, lists: list[ArcList]) -> tuple[Arcs, Facts]:
    """The arcs of these lists, once each and sorted. A scope may list one that the day does not have."""
    trip_count = len(network.trips)
    arcs = ArcList.union(lists, trip_count)
    facts = network.turns.describe(*arcs)
    if not facts.exists.all():
        return _describe(network, [arcs.where(facts.exists)])
    return Arcs(trip_count, arcs.tail, arcs.head, facts.empty, facts.free), facts
