"""A unit's two counters: how far it has run, and for how long, since it last left a workshop."""

from typing import NamedTuple

DAY = 86400
TOLERANCE = 1e-9  # relative, so that a limit that is met exactly survives rounding


class Counters(NamedTuple):
    distance: float = 0
    since: float = 0  # the moment from which the days count


class Reading(NamedTuple):
    distance: float = 0
    days: float = 0


def highest(readings):
    return Reading(*map(max, zip(Reading(), *readings, strict=True)))


def at_dawn(railway, unit):
    listed = railway.units.get(unit)
    return Counters(listed.distance_run, -listed.days_run * DAY) if listed else Counters()


def _empty_distance(railway, move):
    if move.stay:
        return sum(move.stay.empty_runs)
    return railway.arcs[move.first, move.second].distance if move.by_arc else 0


def advance(railway, counters, move):
    """Makes the move and the trip that it leads to. Gives the reading to be judged, and the new counters."""
    distance = counters.distance + _empty_distance(railway, move)
    if not move.second:
        # Days are not judged once the last trip is in.
        return Reading(distance), Counters(distance, counters.since)
    trip = railway.trips[move.second]
    if trip.slot:
        return Reading(distance, (trip.departure - counters.since) / DAY), Counters(0, trip.arrival)
    distance += trip.distances.get(move.type, 0)
    return Reading(distance, (trip.arrival - counters.since) / DAY), Counters(distance, counters.since)


def peak(railway, counters, duties):
    """The highest readings of a unit that runs these duties, each a list of moves, one in each period."""
    readings = []
    for duty in duties:
        for move in duty:
            reading, counters = advance(railway, counters, move)
            readings.append(reading)
        counters = counters._replace(since=counters.since - railway.period)
    return highest(readings)


def overruns(railway, name, reading):
    """Which limits of the type the reading exceeds."""
    limits = railway.types[name].limits
    return {
        kind
        for kind, value, limit in zip(Reading._fields, reading, limits, strict=True)
        if value > limit * (1 + TOLERANCE)
    }
