"""Whether the units of a plan that balances overnight are back in time to run it again the next day."""

import warnings
from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.tables.times import DAY


class _Handovers(NamedTuple):
    """By unit: the station or depot where its day begins or ends, and when it is needed or free there."""

    place: Ints
    time: Floats


def warn_of_overnight_overlap(network: Network, assignment: Assignment) -> list[str]:
    """`overnight_balance` counts the units at each place, but not when they come. Returns any warning."""
    show = network.calendar.show
    for unit_type, type_id in enumerate(network.fleet.type_ids):
        units = [h for h, duty in enumerate(assignment.duties) if duty and assignment.types[h] == unit_type]
        needed, free = _starts(network, assignment, units), _ends(network, assignment, units)
        late = _first_late(needed, free)
        if late and not _others_can_cover(network, needed, free):
            place, again, ready = late
            message = (
                f"the plan cannot run again the next day: a unit of type {type_id} is needed at "
                f"{network.stations.ids[place]} at {show(round(again))}, but none is ready until "
                f"{show(round(ready))}. overnight_balance only counts units; set period_days to plan a "
                "rotation, which times the night"
            )
            warnings.warn(message, stacklevel=4)
            return [message]
    return []


def _starts(network: Network, assignment: Assignment, units: list[int]) -> _Handovers:
    """In the next period. A timetable of several days repeats after the nearest whole number of them."""
    trips, depots = network.trips, network.depots
    period = DAY * max(1, round(int(trips.arrival.max() - trips.departure.min()) / DAY))
    first = np.array([assignment.duties[unit][0] for unit in units], dtype=np.int64)
    if not len(depots):
        return _Handovers(trips.origin[first], trips.departure[first].astype(np.float64) + period)
    depot = np.array([assignment.depots_of(unit)[0] for unit in units], dtype=np.int64)
    return _Handovers(depots.station[depot], depots.exits(depot, first).time + period)


def _ends(network: Network, assignment: Assignment, units: list[int]) -> _Handovers:
    trips, depots = network.trips, network.depots
    last = np.array([assignment.duties[unit][-1] for unit in units], dtype=np.int64)
    if not len(depots):
        station = trips.destination[last]
        return _Handovers(station, trips.arrival[last] + network.stations.min_turnround[station])
    depot = np.array([assignment.depots_of(unit)[-1] for unit in units], dtype=np.int64)
    return _Handovers(depots.station[depot], depots.ready(depots.entries(last, depot).time, depot))


def _first_late(needed: _Handovers, free: _Handovers) -> tuple[int, float, float] | None:
    """A place, when a unit is needed there, and when one is ready. At each, the first free is first to go."""
    starts, ends = (sorted(zip(*handovers, strict=True)) for handovers in (needed, free))
    pairs = zip(starts, ends, strict=True)
    return next(((place, again, ready) for (place, again), (_, ready) in pairs if ready > again), None)


def _others_can_cover(network: Network, needed: _Handovers, free: _Handovers) -> bool:
    """Whether each duty can have a unit in time, if units may also run empty during the night."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    runs = network.trips.empty_runs
    in_time = []
    for place, ready in zip(*free, strict=True):
        run = runs.find(np.full_like(needed.place, place), needed.place)
        journey = np.where(
            run >= 0, runs.duration[run] + network.stations.min_turnround[needed.place], np.inf
        )
        in_time.append(ready + np.where(needed.place == place, 0, journey) <= needed.time)
    return bool((maximum_bipartite_matching(csr_array(np.array(in_time))) >= 0).all())
