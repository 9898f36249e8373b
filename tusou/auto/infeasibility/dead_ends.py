"""Causes that need no solver: a trip that no unit can reach or leave, and legs that no unit can both run."""

from collections.abc import Iterator

import numpy as np

from tusou.arrays import Bools, Ints, locate
from tusou.auto.model.required_arcs import RequiredArcs
from tusou.auto.model.scope import Scope
from tusou.clock import show
from tusou.network import Network


def dead_ends(network: Network, scope: Scope) -> Iterator[str]:
    """`scope` is the whole day."""
    trips, places = network.trips, network.station_ids
    can_come, can_go = _ways(network, scope.most_units > 0)
    for trip in np.flatnonzero(~_has_formation(scope, can_come)).tolist():
        yield (
            f"No unit can reach {trips.title(trip)}, at {places[trips.origin[trip]]} at "
            f"{show(int(trips.departure[trip]))}: no trip or depot with units that suit it connects in time."
        )
    for trip in np.flatnonzero(~_has_formation(scope, can_go)).tolist():
        yield (
            f"No unit can leave {trips.title(trip)}, at {places[trips.destination[trip]]} at "
            f"{show(int(trips.arrival[trip]))}: no later trip or depot that takes its units is in reach."
        )
    yield from _unlike_legs(network, scope)


def _ways(network: Network, suits: Bools) -> tuple[Bools, Bools]:
    """By trip and type: whether such a unit can come from somewhere, and whether it can go somewhere."""
    depots, turns = network.depots, network.turns
    if not len(depots):
        return suits, suits
    trip, depot = np.arange(len(suits))[:, None], np.arange(len(depots))
    can_come = np.isfinite(depots.exits(depot, trip).time) @ depots.takes
    can_go = np.isfinite(depots.entries(trip, depot).time) @ depots.takes

    (tail, start, stop), (odd_tail, odd_head) = turns.stretches
    np.logical_or.at(can_come, odd_head, suits[odd_tail])
    np.logical_or.at(can_go, odd_tail, suits[odd_head])
    offers = np.zeros((len(suits) + 1, suits.shape[1]), dtype=np.int64)
    np.add.at(offers, start, suits[tail])
    np.subtract.at(offers, stop, suits[tail])
    can_come[turns.departures] |= offers.cumsum(axis=0)[:-1] > 0
    takers = np.pad(suits[turns.departures].cumsum(axis=0), ((1, 0), (0, 0)))
    np.logical_or.at(can_go, tail, takers[stop] > takers[start])
    return can_come, can_go


def _has_formation(scope: Scope, types: Bools) -> Bools:
    """By trip: whether it has a formation of only the types that are marked for it."""
    options = scope.formations
    is_possible = ((options.counts == 0) | types[options.trip]).all(axis=1)
    return np.bincount(options.trip, is_possible) > 0


def _unlike_legs(network: Network, scope: Scope) -> Iterator[str]:
    required, options, suits = RequiredArcs(network, scope), scope.formations, scope.most_units > 0
    trips = network.trips
    keys = options.trip * len(options.shapes) + options.shape

    def shapes_of(trip: int) -> Ints:
        return options.shape[slice(*np.searchsorted(options.trip, [trip, trip + 1]))]

    for tail, head in zip(required.tail.tolist(), required.head.tolist(), strict=True):
        opening = (
            f"A unit must go from {trips.title(tail)} to {trips.title(head)}, at "
            f"{network.station_ids[trips.origin[head]]} at {show(int(trips.departure[head]))}"
        )
        is_rigid = required.arrivals.closed[tail] and required.departures.closed[head]
        if not (suits[tail] & suits[head]).any():
            yield f"{opening}, but no type can run both."
        elif is_rigid and (locate(keys, head * len(options.shapes) + shapes_of(tail)) < 0).all():
            yield f"{opening}. The train cannot couple or divide there, and no formation suits both."
