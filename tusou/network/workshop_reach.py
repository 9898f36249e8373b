"""The trips that a type cannot run within its limits, however its units are planned.

Distances are those of the shortest ways over all trips and empty runs, whatever their times.
"""

from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from tusou.arrays import Bools, Floats, Ints
from tusou.network.maintenance import LEEWAY
from tusou.network.network import Network


@lru_cache(maxsize=2)
def least_counters(network: Network) -> tuple[Floats, Floats]:
    """By trip and type: the least distance and time between the two visits around it, or since the start.

    Both are infinite where a rotation has no way to a workshop and back, and 0 for slots.
    """
    distance, time = np.zeros(network.allowed.shape), np.zeros(network.allowed.shape)
    trains = np.flatnonzero(~network.trips.is_slot)
    for unit_type in np.flatnonzero(network.fleet.is_limited).tolist():
        distance[trains, unit_type], time[trains, unit_type] = _of_type(network, unit_type, trains)
    return distance, time


def within_limits(network: Network) -> Bools:
    """By trip and type."""
    distance, time = least_counters(network)
    fleet = network.fleet
    return np.isfinite(time) & (distance <= LEEWAY * fleet.max_distance) & (time <= LEEWAY * fleet.max_time)


def _of_type(network: Network, unit_type: int, trains: Ints) -> tuple[Floats, Floats]:
    trips, slots = network.trips, network.slots
    slot = slots.trip[network.allowed[slots.trip, unit_type] & (slots.max_units > 0)]
    workshops, workshop = np.unique(trips.origin[slot], return_inverse=True)
    railway = csgraph_from_dense(_shortest_links(network, unit_type), null_value=np.inf)
    from_workshop = dijkstra(railway, indices=workshops)[:, trips.origin[trains]]
    own = network.distance[trains, unit_type]
    # By slot and trip: the time from the slot's end to the departure.
    wait = (trips.departure[trains] - trips.arrival[slot, None]).astype(np.float64)
    if network.period:
        wait %= network.period
    wait[(wait < 0) | np.isinf(from_workshop[workshop])] = np.inf
    time = wait.min(axis=0, initial=np.inf) + (trips.arrival - trips.departure)[trains]
    distance = from_workshop.min(axis=0, initial=np.inf) + own
    if network.period:
        to_workshop = dijkstra(railway.T, indices=workshops)[:, trips.destination[trains]]
        distance += to_workshop.min(axis=0, initial=np.inf)
        return distance, np.where(np.isinf(distance), np.inf, time)

    units = network.units
    is_own = units.type == unit_type
    distance_run, time_run = (min(run[is_own], default=0.0) for run in (units.distance_run, units.time_run))
    after_visit = np.where(np.isinf(time), np.inf, distance)
    return np.minimum(after_visit, distance_run + own), np.minimum(time, time_run + trips.arrival[trains])


def _shortest_links(network: Network, unit_type: int) -> Floats:
    """By station and station: the distance of the shortest trip, empty run or connection, if there is one."""
    trips, runs, turns = network.trips, network.trips.empty_runs, network.turns
    links = np.full((len(network.station_ids),) * 2, np.inf)
    allowed = network.allowed[:, unit_type]
    np.minimum.at(
        links, (trips.origin[allowed], trips.destination[allowed]), network.distance[allowed, unit_type]
    )
    np.minimum.at(links, (runs.origin[:-1], runs.destination[:-1]), runs.distance[:-1])
    links[trips.destination[turns.listed_tail], trips.origin[turns.listed_head]] = 0
    return links
