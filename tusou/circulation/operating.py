"""The operating rules around a few trips of a plan by type, for searches that change it a move at a time."""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.circulation.circulation import Circulation, Link
from tusou.circulation.stocks import Stock
from tusou.network import DEPOT, TOLERANCE, UNKNOWN


def try_change(circulation: Circulation, old: list[Link], new: list[Link]) -> bool:
    """Replace links by others that exist, unless that breaks a rule or takes another unit; order aside."""
    ends = {end for link in (*old, *new) for end in link[:2]}
    before = {end: Stock(circulation, end).starts for end in ends if end < DEPOT}
    circulation.replace(old, new)
    trips = [end for end in ends if end >= 0]
    if (
        all(_keeps_ends(circulation, trip) for trip in trips)
        and all(_keeps_length(circulation, platform) for platform in _platforms(circulation, trips))
        and all(
            ((stock := Stock(circulation, end)).starts <= starts).all() and stock.keeps_limits()
            for end, starts in before.items()
        )
    ):
        return True
    circulation.replace(new, old)
    return False


def crossings(circulation: Circulation, trips: Iterable[int] | None = None) -> list[list[int]]:
    """The four trips of each pair of stands that cross: all of them, or those with one of these trips."""
    if not circulation.standing:
        return []
    near, found = None if trips is None else set(trips), []
    for platform in sorted(circulation.standing) if near is None else _platforms(circulation, near):
        stands = sorted({link[:2] for link in +circulation.standing[platform]})
        own = [stand for stand in stands if near is None or not near.isdisjoint(stand)]
        if own and len(stands) > 1:
            crossed = circulation.rules.cross(*np.array(own).T[:, :, None], *np.array(stands).T)
            pairs = {tuple(sorted((own[a], stands[b]))) for a, b in zip(*np.nonzero(crossed), strict=True)}
            found += [[*one, *other] for one, other in sorted(pairs)]
    return found


def _platforms(circulation: Circulation, trips: Iterable[int]) -> list[int]:
    timetable = circulation.network.trips
    if not len(circulation.network.platforms):
        return []
    ends = timetable.origin_platform, timetable.destination_platform
    return sorted({int(end[trip]) for trip in trips for end in ends} - {UNKNOWN})


def _keeps_ends(circulation: Circulation, trip: int) -> bool:
    """Bans, required connections, and time for coupling and decoupling on every arc of the trip."""
    network = circulation.network
    stations, trips = network.stations, network.trips

    def divided(units: list[tuple[int, int]]) -> bool:
        return any(other != units[0][0] for other, _ in units)

    for units, station in (circulation.ins[trip], trips.origin), (circulation.outs[trip], trips.destination):
        if divided(units) and not stations.coupling[station[trip]]:
            return False
    arcs = circulation.arcs_at(trip)
    if not set(arcs).issuperset(network.turns.required_after.get(trip, ())):
        return False
    for tail, head in arcs if network.turns.handling_takes_time else ():
        if tail >= 0 and head >= 0 and (turn := network.turns.get(tail, head)):
            needed = stations.decoupling_time[trips.destination[tail]] * divided(circulation.outs[tail])
            needed += stations.coupling_time[trips.origin[head]] * divided(circulation.ins[head])
            if turn.slack < needed - 1e-7:
                return False
    return True


def _keeps_length(circulation: Circulation, platform: int) -> bool:
    network = circulation.network
    trips, cars, length = network.trips, network.fleet.cars, network.platforms.max_cars[platform]
    links: Ints = np.array(list(circulation.standing[platform].elements()), dtype=np.int64)
    if not len(links) or length == np.inf:
        return True
    tail, head, unit_type = links.T
    begin, end, load = trips.arrival[tail], trips.departure[head], cars[unit_type]

    def cars_by(times: Ints, moments: Ints, side: Literal["left", "right"]) -> Floats:
        order = np.argsort(times)
        return np.asarray(np.append(0, load[order].cumsum())[np.searchsorted(times[order], moments, side)])

    checks: list[tuple[Ints, Ints, Ints, Literal["left", "right"]]] = [
        (trips.destination_platform, trips.arrival, tail, "right"),
        (trips.origin_platform, trips.departure, head, "left"),
    ]
    for platform_of, time, own, side in checks:
        events = np.flatnonzero(platform_of == platform)
        standing = cars_by(begin, time[events], side) - cars_by(end, time[events], side)
        standing -= np.bincount(own, load * (begin < end), len(trips))[events]
        crowded = standing > TOLERANCE
        for trip, taken in zip(events[crowded].tolist(), standing[crowded].tolist(), strict=True):
            if taken + sum(cars[kind] for _, kind in circulation.outs[trip]) > length + TOLERANCE:
                return False
    return True
