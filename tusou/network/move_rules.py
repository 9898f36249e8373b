"""The rules on a plan's moves, for a search that changes a few links at a time. Order is not judged here."""

from collections import Counter
from collections.abc import Iterable
from itertools import compress

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.network.circulation import Circulation
from tusou.network.depots import DEPOT
from tusou.network.links import Change, Link
from tusou.network.network import TOLERANCE, Network
from tusou.network.stocks import Stock
from tusou.network.timetable import UNKNOWN


def keeps_balance(network: Network, change: Change) -> bool:
    """Whether as many units of each type still start, and end, the day at each station, if they must."""
    if not network.is_balanced:
        return True
    return _overnight(network, change.old) == _overnight(network, change.new)


def try_change(circulation: Circulation, change: Change) -> bool:
    """Make a change, unless it breaks a rule or takes another unit. Returns whether it was made.

    Its moves must exist, and it must pass `keeps_balance`: a search sifts by those two, as they are quick.
    """
    depots = [end for end in change.ends if circulation.is_depot(end)]
    return try_with_starts(circulation, change, {end: Stock(circulation, end).starts for end in depots})


def try_with_starts(circulation: Circulation, change: Change, starts: dict[int, Ints]) -> bool:
    """`try_change`, where each of its depots may need no more `starts` than these, by its end and type."""
    if not _keeps_the_past(circulation, change):
        return False
    circulation.apply(change)
    trips = [end for end in change.ends if end >= 0]
    is_kept = (
        all(_keeps_trip_rules(circulation, trip) for trip in trips)
        and all(_keeps_length(circulation, own) for own in platforms_of(circulation.network, trips))
        and all(_keeps_depot(Stock(circulation, end), most) for end, most in starts.items())
    )
    if not is_kept:
        circulation.apply(change.reverse)
    return is_kept


def platforms_of(network: Network, trips: Iterable[int]) -> list[int]:
    """Those that these trips leave from or arrive at."""
    if not len(network.platforms):
        return []
    ends = network.trips.origin_platform, network.trips.destination_platform
    return sorted({int(platform[trip]) for trip in trips for platform in ends} - {UNKNOWN})


def _overnight(network: Network, links: list[Link]) -> Counter[tuple[str, int, int]]:
    trips = network.trips
    counts: Counter[tuple[str, int, int]] = Counter()
    for tail, head, unit_type in links:
        if tail == DEPOT:
            counts["start", trips.origin[head], unit_type] += 1
        if head == DEPOT:
            counts["end", trips.destination[tail], unit_type] += 1
    return counts


def _keeps_the_past(circulation: Circulation, change: Change) -> bool:
    """Of a change that has not been made. A settled move keeps its units; one into a depot may gain more."""
    past = circulation.network.past
    if not past:
        return True
    gains = {link: gain for link, gain in change.gains.items() if gain}
    tail, head, _ = np.array(list(gains), dtype=np.int64).reshape(-1, 3).T
    for link in compress(gains, past.is_settled(tail, head)):
        is_entry = link[1] < DEPOT
        if not is_entry or circulation.count(link) + gains[link] < past.link_counts[link]:
            return False
    return True


def _keeps_depot(stock: Stock, most_starts: Ints) -> bool:
    return bool((stock.starts <= most_starts).all()) and stock.keeps_limits()


def _keeps_trip_rules(circulation: Circulation, trip: int) -> bool:
    return (
        _keeps_bans(circulation, trip)
        and _keeps_required_arcs(circulation, trip)
        and _has_time_to_couple(circulation, trip)
    )


def _keeps_bans(circulation: Circulation, trip: int) -> bool:
    turns = circulation.network.turns
    if circulation.couples(trip) and not turns.coupling.is_allowed[trip]:
        return False
    return not circulation.decouples(trip) or bool(turns.decoupling.is_allowed[trip])


def _keeps_required_arcs(circulation: Circulation, trip: int) -> bool:
    required = circulation.network.turns.required_after.get(trip, ())
    return all(circulation.carried(tail, head) for tail, head in required)


def _has_time_to_couple(circulation: Circulation, trip: int) -> bool:
    """On every arc into and out of the trip."""
    turns = circulation.network.turns
    if not turns.handling_takes_time:
        return True
    for tail, head in circulation.moves_at(trip):
        if tail >= 0 and head >= 0 and (turn := turns.get(tail, head)):
            decouples, couples = circulation.decouples(tail), circulation.couples(head)
            if turn.slack < turns.handling_time(tail, head, decouples=decouples, couples=couples) - TOLERANCE:
                return False
    return True


def _keeps_length(circulation: Circulation, platform: int) -> bool:
    """Each trip that arrives or leaves fits beside the units that stand there for other trips."""
    network, trips = circulation.network, circulation.network.trips
    length = network.platforms.max_cars[platform]
    stands = np.array(list(circulation.standing[platform].elements()), dtype=np.int64)
    if not len(stands) or length == np.inf:
        return True
    tail, head, unit_type = stands.T
    begin, end = trips.arrival[tail], trips.departure[head]
    cars = network.fleet.cars[unit_type] * (begin < end)
    # At one moment, trips leave before others arrive.
    for own_trip, platform_of, moment in (
        (tail, trips.destination_platform, trips.arrival),
        (head, trips.origin_platform, trips.departure - 1),
    ):
        moving = np.flatnonzero(platform_of == platform)
        standing = _cars_until(begin, cars, moment[moving]) - _cars_until(end, cars, moment[moving])
        others = standing - np.bincount(own_trip, cars, len(trips))[moving]
        is_shared = others > TOLERANCE
        for trip, taken in zip(moving[is_shared].tolist(), others[is_shared].tolist(), strict=True):
            own_cars = sum(network.fleet.cars[own] for _, own in circulation.outs[trip])
            if taken + own_cars > length + TOLERANCE:
                return False
    return True


def _cars_until(times: Ints, cars: Floats, moments: Ints) -> Floats:
    """For each moment: the sum of the cars whose time is no later."""
    order = np.argsort(times)
    running = np.append(0, cars[order].cumsum())
    return np.asarray(running[np.searchsorted(times[order], moments, side="right")])
