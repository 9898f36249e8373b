"""Gives each duty of a plan by type a listed unit, or the duty that follows it in the next period."""

import math
from dataclasses import replace

import numpy as np

from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.rostering.ways import Way, start_of, ways_of

_LATE = 1e3
"""Being late is worse than any cost, as each is divided by the greatest."""


def hand_over(network: Network, assignment: Assignment) -> Assignment | None:
    """With `names` or `next_units` filled in, and its moves as they are. A unit may not be ready in time.

    None if the duties start in other places than the units are. Names that it has already stay.
    """
    names = list(assignment.names or [""] * len(assignment.types))
    next_units = [0] * len(assignment.types)
    for unit_type in sorted(set(assignment.types)):
        duties = [unit for unit, own in enumerate(assignment.types) if own == unit_type]
        if network.period:
            ways = [[_wrap(network, assignment, unit, other) for other in duties] for unit in duties]
        else:
            listed = np.flatnonzero(network.units.type == unit_type).tolist()
            duties = [unit for unit in duties if listed and not names[unit]]
            listed = [unit for unit in listed if network.units.ids[unit] not in names]
            ways = [[_start(network, assignment, unit, other) for other in listed] for unit in duties]
        partners = _match(ways)
        if partners is None:
            return None
        for unit, partner in zip(duties, partners, strict=True):
            if network.period:
                next_units[unit] = duties[partner]
            else:
                names[unit] = network.units.ids[listed[partner]]
    if network.period:
        return replace(assignment, next_units=tuple(next_units))
    return replace(assignment, names=tuple(names) if any(names) else ())


def find_way(
    network: Network, tail: int, head: int, unit_type: int, depot: int, *, wraps: bool
) -> Way | None:
    ways = ways_of(network).between(tail, head, unit_type)
    return next((way for way in ways if way.depot == depot and way.wraps == wraps), None)


def _wrap(network: Network, assignment: Assignment, unit: int, next_unit: int) -> Way | None:
    depot = assignment.depots_of(unit)[-1]
    if depot != assignment.depots_of(next_unit)[0]:
        return None
    tail, head = assignment.duties[unit][-1], assignment.duties[next_unit][0]
    return find_way(network, tail, head, assignment.types[unit], depot, wraps=True)


def _start(network: Network, assignment: Assignment, unit: int, listed: int) -> Way | None:
    head, depot = assignment.duties[unit][0], assignment.depots_of(unit)[0]
    way = find_way(network, start_of(listed), head, assignment.types[unit], depot, wraps=False)
    if way is None or listed not in network.guarded_starts:
        return way
    # It would pay for a change if it were left idle too.
    return way._replace(cost=way.cost - network.settings.change_weight)


def _match(ways: list[list[Way | None]]) -> list[int] | None:
    """A different column for each row, with the fewest late ways and then the least cost."""
    # Imported here, as it is slow to import and few runs need it.
    from scipy.optimize import linear_sum_assignment

    if not ways:
        return []
    scale = max((abs(way.cost) for row in ways for way in row if way), default=0.0) or 1.0
    cost = [
        [way.cost / scale + _LATE * (way.lateness > 0) if way else math.inf for way in row] for row in ways
    ]
    try:
        rows, columns = linear_sum_assignment(np.array(cost))
    except ValueError:
        return None
    return list(columns.tolist()) if len(rows) == len(ways) else None
