"""Causes that need no solver: a trip that no unit can reach or leave, and legs that no unit can both run."""

from collections.abc import Iterator

import numpy as np

from tusou.arrays import Bools
from tusou.auto.model.required_arcs import RequiredArcs
from tusou.auto.model.scope import Scope
from tusou.network import Network


def dead_ends(network: Network, scope: Scope) -> Iterator[str]:
    """`scope` is the whole day."""
    trips, show = network.trips, network.calendar.show
    stations = network.station_ids
    suits = scope.most_units > 0
    for trip in np.flatnonzero(~_has_formation(scope, _can_come(network, suits))).tolist():
        yield (
            f"No unit can reach {trips.title(trip)}, at {stations[trips.origin[trip]]} at "
            f"{show(int(trips.departure[trip]))}: no trip or depot with units that suit it connects in time."
        )
    for trip in np.flatnonzero(~_has_formation(scope, _can_go(network, suits))).tolist():
        yield (
            f"No unit can leave {trips.title(trip)}, at {stations[trips.destination[trip]]} at "
            f"{show(int(trips.arrival[trip]))}: no later trip or depot that takes its units is in reach."
        )
    yield from _unlike_legs(network, scope, suits)


def _can_come(network: Network, suits: Bools) -> Bools:
    """By trip and type, as `suits` is: whether such a unit can come from a depot or from a trip it suits."""
    depots = network.depots
    if not len(depots):
        return suits
    every_trip = np.arange(len(suits))[:, None]
    reaches_depot = np.isfinite(depots.exits(np.arange(len(depots)), every_trip).time)
    can_come: Bools = reaches_depot @ depots.takes
    units = network.units
    for unit in np.flatnonzero(units.home >= len(depots)).tolist():
        leaves = depots.exits(units.home[[unit]], every_trip[:, 0]).time
        can_come[:, units.type[unit]] |= np.isfinite(leaves) & (leaves >= units.ready[unit])

    stretches, odd = network.turns.stretches
    np.logical_or.at(can_come, odd.head, suits[odd.tail])
    # Along the departures, count the stretches with each type that have started and not yet stopped.
    change = np.zeros((len(suits) + 1, suits.shape[1]), dtype=np.int64)
    np.add.at(change, stretches.start, suits[stretches.tail])
    np.subtract.at(change, stretches.stop, suits[stretches.tail])
    can_come[network.turns.departures] |= change.cumsum(axis=0)[:-1] > 0
    return can_come


def _can_go(network: Network, suits: Bools) -> Bools:
    """By trip and type, as `suits` is: whether such a unit can go to a depot or to a trip that it suits."""
    depots = network.depots
    if not len(depots):
        return suits
    every_trip = np.arange(len(suits))[:, None]
    reaches_depot = np.isfinite(depots.entries(every_trip, np.arange(len(depots))).time)
    can_go: Bools = reaches_depot @ depots.takes

    stretches, odd = network.turns.stretches
    np.logical_or.at(can_go, odd.tail, suits[odd.head])
    suited_before = np.zeros((len(suits) + 1, suits.shape[1]), dtype=np.int64)
    suited_before[1:] = suits[network.turns.departures].cumsum(axis=0)
    has_suited_head = suited_before[stretches.stop] > suited_before[stretches.start]
    np.logical_or.at(can_go, stretches.tail, has_suited_head)
    return can_go


def _has_formation(scope: Scope, types: Bools) -> Bools:
    """By trip: whether it has a formation of only the types that are marked for it."""
    options = scope.formations
    is_possible = ((options.counts == 0) | types[options.trip]).all(axis=1)
    return np.bincount(options.trip, is_possible) > 0


def _unlike_legs(network: Network, scope: Scope, suits: Bools) -> Iterator[str]:
    """Required arcs whose two trips have no type in common, or must have one formation and cannot."""
    trips, show = network.trips, network.calendar.show
    required = RequiredArcs(network, scope)
    for tail, head in zip(required.tail.tolist(), required.head.tolist(), strict=True):
        opening = (
            f"A unit must go from {trips.title(tail)} to {trips.title(head)}, at "
            f"{network.station_ids[trips.origin[head]]} at {show(int(trips.departure[head]))}"
        )
        is_rigid = required.arrivals.closed[tail] and required.departures.closed[head]
        if not (suits[tail] & suits[head]).any():
            yield f"{opening}, but no type can run both."
        elif is_rigid and _shapes_of(scope, tail).isdisjoint(_shapes_of(scope, head)):
            yield f"{opening}. The train cannot couple or divide there, and no formation suits both."


def _shapes_of(scope: Scope, trip: int) -> set[int]:
    options = scope.formations
    start, stop = np.searchsorted(options.trip, [trip, trip + 1])
    return set(options.shape[start:stop].tolist())
