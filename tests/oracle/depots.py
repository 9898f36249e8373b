"""A depot is a yard that units drive in and out of."""

from collections import Counter
from math import inf
from typing import NamedTuple

DAWN, DUSK = -inf, inf


class Stay(NamedTuple):
    """A unit's time in a depot: from DAWN if it starts the day there, and until DUSK if it ends it there."""

    depot: str
    type: str
    enters: float
    leaves: float
    empty_runs: tuple  # the distance of each


def stay(railway, depot, name, before, after):
    """The stay of a unit of type `name` between two trips (or None), if the depot is open and near enough."""
    if depot not in railway.depots or not railway.takes(depot, name):
        return None
    found = _within_reach(railway, depot, name, before, after)
    return found if found and found.leaves - found.enters >= railway.depots[depot].min_stay else None


def stay_at_home(railway, unit, name, first_trip):
    """A listed unit's wait at its own station, which need be no depot, whether or not it is ready in time."""
    home = railway.home(unit)
    return (stay if home in railway.depots else _within_reach)(railway, home, name, None, first_trip)


def _within_reach(railway, depot, name, before, after):
    times, runs = [DAWN, DUSK], []
    for side, trip in enumerate(railway.trips.get(trip) for trip in (before, after)):
        if trip:
            station = trip.origin if side else trip.destination
            takes = railway.duration(station, "min_turnround")
            if station != depot:
                if not (run := railway.empty_runs.get((depot, station) if side else (station, depot))):
                    return None
                takes += run.duration
                runs.append(run.distance)
            times[side] = trip.departure - takes if side else trip.arrival + takes
    return Stay(depot, name, *times, tuple(runs))


def stay_cost(railway, stay):
    return sum(railway.empty_run_cost(distance, stay.type) for distance in stay.empty_runs)


def stays(railway, name, before, after):
    """Every possible stay, cheapest first, and then by the depot's id."""
    found = (stay(railway, depot, name, before, after) for depot in railway.depots)
    return sorted(filter(None, found), key=lambda stay: (stay_cost(railway, stay), stay.depot))


def has_room(railway, stays):
    """Whether no depot is ever too full. It is fullest just as some unit comes in."""
    return all(
        sum(
            railway.types[other.type].cars
            for other in stays
            if other.depot == one.depot and other.enters <= one.enters < other.leaves
        )
        <= railway.depots[one.depot].max_cars
        for one in stays
        if one.depot in railway.depots
    )


def starts_and_ends(stays):
    starts = Counter((stay.depot, stay.type) for stay in stays if stay.enters == DAWN)
    return starts, Counter((stay.depot, stay.type) for stay in stays if stay.leaves == DUSK)


def few_enough_start(railway, starts):
    return all(starts[key] <= most for key, (most, _) in railway.depot_types.items())


def enough_end(railway, ends):
    return all(ends[key] >= fewest for key, (_, fewest) in railway.depot_types.items())
