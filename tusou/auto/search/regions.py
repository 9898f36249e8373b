"""Well-connected parts of the railway."""

import math

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.tuning import RegionTuning
from tusou.network import Network, Trips

_BRANCH_TIE = 1.99
"""A cluster's load is half its trips' ends, so its tie to another is 2 if all its trips go there."""


def draw_region(
    network: Network, size: int, turn: Floats, rng: np.random.Generator, tuning: RegionTuning
) -> Bools:
    """By trip: about `size` of them between nearby stations, around the trip whose `turn` is least."""
    trips, station_count = network.trips, len(network.station_ids)
    size = min(size, len(trips))
    traffic = np.bincount(np.append(trips.origin, trips.destination), minlength=station_count).clip(1)
    has_station = np.zeros(station_count, dtype=np.bool_)
    while (is_inside := has_station[trips.origin] & has_station[trips.destination]).sum() < size:
        is_leaving = has_station[trips.origin] != has_station[trips.destination]
        if is_leaving.any():
            beyond = np.where(has_station[trips.origin], trips.destination, trips.origin)[is_leaving]
            tie = np.bincount(beyond, minlength=station_count) / np.sqrt(traffic)
            has_station[np.argmax(tie * rng.uniform(tuning.least_chance, 1, station_count) ** 2)] = True
        else:
            centre = np.argmin(np.where(is_inside, math.inf, turn))
            has_station[[trips.origin[centre], trips.destination[centre]]] = True
    # Busy stations may bring too many trips. Then a stretch of the day is taken.
    chosen = np.flatnonzero(is_inside)
    if len(chosen) > tuning.overshoot * size + tuning.few_trips:
        first = np.clip(np.argmin(turn[chosen]) - size // 2, 0, len(chosen) - size)
        chosen = chosen[first : first + size]
    return np.bincount(chosen, minlength=len(trips)) > 0


def divide(network: Network, size: int, tuning: RegionTuning, *, apart: bool = False) -> Ints:
    """By trip: the number of its region, in a division of the day into regions of about `size` trips.

    Lines that nothing joins share a region if they fit in one, or only if they are tiny when wanted `apart`.
    """
    trips = network.trips
    most = tuning.slack * len(trips) / max(1, round(len(trips) / size))
    cluster, load = _merge_stations(trips, len(network.station_ids), most, tuning)
    _pack_clusters(cluster, load, room=min(most, tuning.few_trips) if apart else most)
    region = cluster[np.minimum(trips.origin, trips.destination)] * len(trips)
    # A cluster that is too busy all the same is cut into stretches of the day.
    for own in [np.flatnonzero(region == number) for number in np.unique(region)]:
        stretches = math.ceil(len(own) / (tuning.busiest * most))
        region[own] += np.arange(len(own)) * stretches // len(own)
    return np.unique(region, return_inverse=True)[1]


def _merge_stations(
    trips: Trips, station_count: int, most: float, tuning: RegionTuning
) -> tuple[Ints, Floats]:
    """Each station's cluster, and each cluster's *load* of trips.

    First merge the clusters whose trips are most between the two, so that few stations serve several.
    """
    cluster = np.arange(station_count)
    lines, traffic = np.unique(np.sort([trips.origin, trips.destination], axis=0), axis=1, return_counts=True)
    while True:
        ends = np.sort(cluster[lines], axis=0)
        load = np.bincount(ends.ravel(), np.tile(traffic, 2), station_count) / 2
        pairs, pair_of_line = np.unique(ends[0] * station_count + ends[1], return_inverse=True)
        one, other = np.divmod(pairs, station_count)
        tie = np.bincount(pair_of_line, traffic) / np.minimum(load[one], load[other])
        room = np.where(tie > _BRANCH_TIE, tuning.branch_slack * most, most)
        tie *= (one != other) & (load[one] + load[other] <= room)
        if not tie.any():
            return cluster, load
        closest = tie.argmax()
        cluster[cluster == other[closest]] = one[closest]


def _pack_clusters(cluster: Ints, load: Floats, room: float) -> None:
    """In place: the smallest first, each joins the one before while their loads fit the room."""
    host, filled = -1, 0.0
    for small in np.argsort(load)[np.sort(load) > 0]:
        if 0 < filled <= room - load[small]:
            filled += load[small]
        else:
            host, filled = small, load[small]
        cluster[cluster == small] = host
