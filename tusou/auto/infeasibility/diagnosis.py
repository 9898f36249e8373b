"""Why an infeasible instance has no plan, in a planner's words. Each reason is proven or tested."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from tusou.audit.platform_rules import platform_words
from tusou.auto.infeasibility.dead_ends import dead_ends
from tusou.auto.infeasibility.easings import has_operating_rules
from tusou.auto.infeasibility.inquiry import Inquiry
from tusou.auto.infeasibility.lost_past import faults_of_the_past
from tusou.auto.infeasibility.missed_visits import tell_missed_visits, why_beyond_limits
from tusou.auto.infeasibility.remedy import explain_rules
from tusou.auto.infeasibility.shortage import NO_BALANCE, explain_shortage
from tusou.auto.infeasibility.strain import Strain, least_strain
from tusou.auto.model.limit_rows import BALANCE, COVER, FLEET, FROZEN, LENGTH, MAX_START, MIN_END, ROOM
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.tuning import Tuning
from tusou.errors import InputError
from tusou.network import TOLERANCE, UNKNOWN, Network
from tusou.network.formations import list_formations

MOST_TRIPS_NAMED = 20
NO_ROTATION = "No fleet of any size can repeat the plan, as period_days asks"


def diagnose(inquiry: Inquiry, *, seen_blocked: bool) -> Iterator[str]:
    """Reasons, the quickest to find first. It gives up quietly when the clock runs out."""
    # A larger fleet may have too many formations to list. Then there is no more to say.
    with suppress(InputError):
        yield from _reasons(inquiry, seen_blocked)


def is_plainly_infeasible(network: Network, tuning: Tuning) -> bool:
    """Whether there is a dead end, which a search would be slow to prove, or a past that cannot be kept."""
    if faults_of_the_past(network):
        return True
    if not (len(network.depots) or len(network.turns.required[0])):
        return False
    scope = whole_day(network, list_formations(network), tuning.model)
    return not scope.trips.all() or any(dead_ends(network, scope))


def _enlarged(network: Network) -> Network:
    """With enough units for any formation that could be needed."""
    fleet = network.fleet
    size = fleet.max_units[fleet.family]
    if not (network.settings.overnight_balance or has_operating_rules(network)):
        classes = (network.trips.demand, fleet.capacity), (network.trips.demand_first, fleet.capacity_first)
        for_seats = [np.ceil(demand.max() / np.where(seats > 0, seats, np.inf)) for demand, seats in classes]
        size = np.minimum(size, np.maximum.reduce([*for_seats, fleet.size]).clip(1)).astype(np.int64)
    return replace(network, fleet=replace(fleet, size=size))


def _reasons(inquiry: Inquiry, seen_blocked: bool) -> Iterator[str]:
    network = inquiry.clock.network
    if of_the_past := faults_of_the_past(network):
        yield from _first_few(of_the_past)
        return
    formations = list_formations(_enlarged(network))
    unserved = np.setdiff1d(np.arange(len(network.trips)), formations.trip)
    if len(unserved):
        yield from (_why_unserved(network, trip) for trip in unserved[:MOST_TRIPS_NAMED].tolist())
        if len(unserved) > MOST_TRIPS_NAMED:
            yield f"No formation can serve {len(unserved) - MOST_TRIPS_NAMED} more trips."
        return
    for trip in np.setdiff1d(formations.trip, list_formations(network).trip)[:MOST_TRIPS_NAMED].tolist():
        yield f"The fleet has too few units to make up any formation for {_trip(network, trip)}."
    scope = replace(whole_day(network, formations, inquiry.tuning.model), for_cuts=False)
    if obvious := list(dead_ends(network, scope)):
        yield from _first_few(obvious)
        return
    yield from _explain_strain(inquiry, Relaxation(network, scope), seen_blocked)


def _first_few(causes: list[str]) -> Iterator[str]:
    yield from causes[:MOST_TRIPS_NAMED]
    if len(causes) > MOST_TRIPS_NAMED:
        yield f"There are {len(causes) - MOST_TRIPS_NAMED} more such causes."


def _explain_strain(inquiry: Inquiry, relaxation: Relaxation, seen_blocked: bool) -> Iterator[str]:
    network, clock = relaxation.network, inquiry.clock
    strains = least_strain(relaxation, clock)
    if strains is None:
        return
    yield from _first_few(list(tell_missed_visits(network, strains)))
    if any(strain.rule != FLEET for strain in strains):
        yield from _strain_words(network, strains)
        if has_operating_rules(network):
            yield from explain_rules(inquiry, strains)
        return
    # What the LP cannot see is found by trial, which a large day has time for only if the LP saw nothing.
    tries_rules = has_operating_rules(network) and not (strains and relaxation.is_large)
    if tries_rules:
        ample = replace(network.fleet, size=np.full(len(network.fleet), network.longest.sum()))
        seconds = inquiry.tuning.diagnosis.fleet_trial_share * clock.remaining
        if not inquiry.trial(replace(network, fleet=ample), seconds).plan:
            yield from explain_rules(inquiry, [])
            return
    yield from explain_shortage(inquiry, relaxation, strains, seen_blocked=seen_blocked)
    if tries_rules:
        yield from explain_rules(inquiry, [])


def _strain_words(network: Network, strains: list[Strain]) -> Iterator[str]:
    """For limits that the LP breaks though it may have any number of units."""

    def names(rule: str, name: Callable[[int], str], sign: int = 1) -> str:
        places = sorted({own.place for own in strains if own.rule == rule and sign * own.amount > 0})
        more = [f"{len(places) - MOST_TRIPS_NAMED} more"] * (len(places) > MOST_TRIPS_NAMED)
        return ", ".join([*map(name, places[:MOST_TRIPS_NAMED]), *more])

    station, depot = network.station_ids.__getitem__, network.depots.ids.__getitem__
    if trips := names(COVER, partial(_trip, network), -1):
        yield f"No fleet of any size can run every trip. The rest could run without {trips}."
    if trips := names(FROZEN, partial(_trip, network), -1) or names(FROZEN, partial(_trip, network)):
        yield f"No fleet of any size can keep the moves that are frozen or have begun at {trips}."
    if spare := names(BALANCE, station):
        missing = names(BALANCE, station, -1)
        opening = NO_ROTATION if network.period else NO_BALANCE
        yield f"{opening}: the day leaves units over at {spare}, and too few at {missing}."
    for words, places in (
        ("there is too little room (max_cars) in the depots at", names(ROOM, depot)),
        ("too few may start the day (max_start_units) at", names(MAX_START, depot)),
        ("too many must end the day (min_end_units) at", names(MIN_END, depot, -1)),
        ("there is too little room (max_cars) at", names(LENGTH, partial(platform_words, network))),
    ):
        if places:
            yield f"With any number of units, {words} {places}."


def _trip(network: Network, trip: int) -> str:
    trips = network.trips
    origin = network.station_ids[trips.origin[trip]]
    return f"{trips.title(trip)} ({network.calendar.show(int(trips.departure[trip]))} from {origin})"


def _why_unserved(network: Network, trip: int) -> str:
    fleet, trips = network.fleet, network.trips
    opening = f"No formation can serve {_trip(network, trip)}"
    if beyond_limits := list(why_beyond_limits(network, trip)):
        return f"{opening}: {'; '.join(beyond_limits)}."
    any_seats = replace(_enlarged(network), settings=replace(network.settings, shortage_weight=0.0))
    options = list_formations(any_seats)
    counts = options.counts[options.trip == trip]
    limits = [(trips.max_cars[trip], f"max_cars is {trips.max_cars[trip]:.12g}")]
    for platform, time in (
        (trips.origin_platform, trips.departure),
        (trips.destination_platform, trips.arrival),
    ):
        if platform[trip] != UNKNOWN:
            cars, place = network.platforms.max_cars[platform[trip]], platform_words(network, platform[trip])
            when = network.calendar.show(int(time[trip]))
            limits.append((cars, f"{place}, where it is at {when}, takes {cars:.12g} cars"))
    limit = min(limits, key=lambda own: own[0])
    if not len(counts):
        shortest = fleet.cars[network.allowed[trip]].min()
        return f"{opening}: {limit[1]}, and its shortest unit type has {shortest:.12g}."
    seats, first = counts @ fleet.capacity, counts @ fleet.capacity_first
    best = np.lexsort((-seats, np.add(*network.seats_short(np.array([trip]), seats, first))))[0]
    needs, has = f"{trips.demand[trip]:.12g} seats", f"{seats[best]:.12g}"
    if trips.demand_first[trip] > TOLERANCE:
        needs, has = (
            f"{needs} and {trips.demand_first[trip]:.12g} in first class",
            f"{has} and {first[best]:.12g}",
        )
    units = " + ".join(f"{n} × {name}" for n, name in zip(counts[best], fleet.type_ids, strict=True) if n)
    because = "" if limit is limits[0] else f" {limit[1]}."
    return (
        f"{opening}: it needs {needs}, and the largest formation allowed on it, {units}, has {has}.{because}"
    )
