"""Sign-ons and sign-offs: the moves between the trips' ports and the depots, or the ends of the day."""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Ints, join
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.moves import QueueMoves, SigningMoves, match_moves
from tusou.auto.model.ports import Ports
from tusou.auto.model.queue_rows import may_end_in_queues, may_start_in_queues
from tusou.auto.model.queues import Queues
from tusou.network import DEPOT, depot_end
from tusou.network.costs import costs_of
from tusou.network.depots import DepotMoves


class _Ways(NamedTuple):
    """Parcels may move between port `port[k]` and `far_end[k]`."""

    port: Ints
    far_end: Ints
    integer: Bools
    """Whether the move is in a depot's rows on room, and so must be an integer."""


def sign_on(base: Foundation, inward: Ports, queues: Queues) -> SigningMoves:
    """Add the columns that bring parcels to departures from a depot, or from the start of the day."""
    depots = base.network.depots
    if len(depots):
        trips = np.unique(inward.trip)
        exits = depots.exits(np.arange(len(depots)), trips[:, None])
        ways = _depot_ways(base, inward, trips, exits)
    else:
        tail, head = base.scope.listed.T
        is_listed = np.isin(inward.trip, head[tail == DEPOT])
        is_listed |= np.isin(inward.trip, list(base.network.guarded_starts.values()))
        ways = _plain_ways(is_listed | ~_signs_on_by_queue(base, inward, queues))
    if len(depots.stabling_points):
        ways = _Ways._make(map(np.append, ways, _stabling_ways(base, inward)))
    return _add_moves(base, inward, ways, to_trip=True)


def sign_off(base: Foundation, outward: Ports, queues: Queues, joining: QueueMoves) -> SigningMoves:
    """Add the columns that take parcels from arrivals to a depot, or to the end of the day."""
    depots = base.network.depots
    if len(depots):
        trips = np.unique(outward.trip)
        entries = depots.entries(trips[:, None], np.arange(len(depots)))
        ways = _depot_ways(base, outward, trips, entries)
    else:
        tail, head = base.scope.listed.T
        is_listed = np.isin(outward.trip, tail[head == DEPOT])
        ways = _plain_ways(is_listed | ~_signs_off_by_queue(base, outward, queues, joining))
    return _add_moves(base, outward, ways, to_trip=False)


def _depot_ways(base: Foundation, ports: Ports, trips: Ints, moves: DepotMoves) -> _Ways:
    """Each port with each depot in reach that takes its parcel. `moves` is by `trips` and depot."""
    depots = base.network.depots
    trip_index, depot = np.nonzero(np.isfinite(moves.time))
    way, port = join(trips[trip_index], ports.trip)
    depot = depot[way]

    has_refused_type = (base.parcels > 0) @ ~depots.takes.T
    is_taken = ~has_refused_type[ports.parcel[port], depot]
    depot = depot[is_taken]
    return _Ways(port[is_taken], depot_end(depot), integer=np.isfinite(depots.max_cars[depot]))


def _stabling_ways(base: Foundation, inward: Ports) -> _Ways:
    """Each port with each stabling point in reach that has the units of its parcel."""
    depots, units = base.network.depots, base.network.units
    points = np.arange(len(depots), len(depots.places))
    is_there = units.home == points[:, None]
    stock = is_there @ np.eye(len(base.network.fleet), dtype=np.int64)[units.type]
    has_parcel = (base.parcels[:, None] <= stock).all(axis=2)
    is_in_reach = np.isfinite(depots.exits(points, inward.trip[:, None]).time)
    port, index = np.nonzero(is_in_reach & has_parcel[inward.parcel])
    return _Ways(port, depot_end(points[index]), integer=np.ones(len(port), dtype=np.bool_))


def _plain_ways(is_needed: Bools) -> _Ways:
    """On a day without depots: one way for each port that is marked."""
    port = np.flatnonzero(is_needed)
    return _Ways(port, far_end=np.full(len(port), DEPOT), integer=np.zeros(len(port), dtype=np.bool_))


def _signs_on_by_queue(base: Foundation, inward: Ports, queues: Queues) -> Bools:
    """By port: whether a queue serves its trip, so that its parcels can start their day in that queue."""
    has_its_parcels = inward.unbroken[queues.head] | ~queues.whole
    served = queues.head[has_its_parcels & ~queues.stand]
    return np.isin(inward.trip, served) & may_start_in_queues(base)


def _signs_off_by_queue(base: Foundation, outward: Ports, queues: Queues, joining: QueueMoves) -> Bools:
    """By port: whether its parcels can join a queue at no cost, and end their day by being left in it."""
    if not may_end_in_queues(base):
        return np.zeros(len(outward.trip), dtype=np.bool_)
    is_priced = costs_of(base.network).is_priced(joining.trip, queues.head[joining.place])
    uses_one_port = outward.unbroken[joining.trip] | ~base.is_formation(joining.parcel)
    will_do = ~is_priced & ~queues.stand[joining.place] & uses_one_port

    parcel_count = len(base.parcels)
    port_keys = outward.trip * parcel_count + outward.parcel
    joining_keys = joining.trip * parcel_count + joining.parcel
    return np.isin(port_keys, joining_keys[will_do])


def _past_allows(base: Foundation, tail: Ints, head: Ints) -> Bools:
    past = base.network.past
    allows = past.may_gain(tail, head)
    _, settled = match_moves(past.links, tail, head)
    allows[settled] = True
    return allows


def _add_moves(base: Foundation, ports: Ports, ways: _Ways, *, to_trip: bool) -> SigningMoves:
    """A column, in its port's row, for each way whose parcel the required arcs and the past can spare."""
    ends = (ways.far_end, ports.trip[ways.port]) if to_trip else (ports.trip[ways.port], ways.far_end)
    is_spare = ports.can_spare(ports.trip[ways.port], ports.parcel[ways.port]) & _past_allows(base, *ends)
    port = ways.port[is_spare]
    far_end = ways.far_end[is_spare]
    trip = ports.trip[port]
    integer = ways.integer[is_spare] | ports.divides[trip]
    parcel = ports.parcel[port]
    tail, head = (end[is_spare] for end in ends)
    most = np.where(ports.divides[trip], 1, np.inf)
    column = base.add_moves(parcel, tail, head, integer=integer, most=most)
    base.builder.add_terms(ports.row[port], column)
    return SigningMoves(column, parcel, trip, far_end)
