"""A plan that repeats: each unit takes over some unit's duty in the next period.

A duty is a unit's list of moves, and `duties` maps each unit to its own.
"""

from collections import defaultdict
from math import inf
from typing import NamedTuple

from tests.oracle import counters
from tests.oracle.moves import by_unit, find_moves

UNKNOWN = counters.Counters(-inf, inf)  # no reading counts until a slot has reset them


class Handover(NamedTuple):
    """Where and when a duty starts or ends."""

    place: str
    time: float


def start_of(railway, move):
    trip = railway.trips[move.second]
    return Handover(move.depot, move.stay.leaves) if move.stay else Handover(trip.origin, trip.departure)


def end_of(railway, move):
    trip = railway.trips[move.first]
    return Handover(move.depot, move.stay.enters) if move.stay else Handover(trip.destination, trip.arrival)


def connects(railway, end, start):
    """Whether a unit that ends one period like this can start the next like that."""
    depot = railway.depots.get(end.place)
    rest = depot.min_stay if depot else railway.duration(end.place, "min_turnround")
    return end.place == start.place and start.time + railway.period - end.time >= rest


def may_follow(railway, duty, following):
    end, start = end_of(railway, duty[-1]), start_of(railway, following[0])
    return duty[0].type == following[0].type and connects(railway, end, start)


def named_cycles(schedule):
    """The lists of units that `next_unit_id` makes, or None unless every unit follows exactly one."""
    named = defaultdict(set)
    for row in schedule:
        named[row["unit_id"]] |= {row.get("next_unit_id")} - {None}
    if any(len(names) != 1 for names in named.values()):
        return None
    following = {unit: name for unit, (name,) in named.items()}
    if set(following.values()) != set(following):
        return None
    cycles = []
    while following:
        cycle = [next(iter(following))]
        while (unit := following.pop(cycle[-1])) != cycle[0]:
            cycle.append(unit)
        cycles.append(cycle)
    return cycles


def in_pairs(cycle):
    return zip(cycle, [*cycle[1:], cycle[0]], strict=True)


def peak(railway, cycle):
    """Twice round, since the first lap only finds out how the counters stand."""
    return counters.peak(railway, UNKNOWN, [*cycle, *cycle])


def cycle_breaches(railway, cycle):
    """The kinds of rule that a cycle of duties breaks."""
    name = cycle[0][0].type
    if not all(may_follow(railway, *pair) for pair in in_pairs(cycle)):
        return {"handover"}
    has_slot = any(move.second in railway.slots for duty in cycle for move in duty)
    if railway.has_limit(name) and not has_slot:
        return {"no slot"}
    return counters.overruns(railway, name, peak(railway, cycle))


def breaches(railway, schedule, duties):
    if (cycles := named_cycles(schedule)) is None:
        return {"next unit"}
    return {kind for cycle in cycles for kind in cycle_breaches(railway, [duties[unit] for unit in cycle])}


def find_cycles(duties, follows, is_sound):
    """The duties, in any form, shared out among sound cycles, or None if they cannot be."""

    def extend(cycle, left):
        closes = follows(cycle[-1], cycle[0]) and is_sound(cycle)
        if closes and (others := find_cycles(left, follows, is_sound)) is not None:
            return [cycle, *others]
        for n, duty in enumerate(left):
            if follows(cycle[-1], duty) and (found := extend([*cycle, duty], [*left[:n], *left[n + 1 :]])):
                return found
        return None

    return extend([duties[0]], duties[1:]) if duties else []


def with_next_units(railway, schedule):
    """The schedule with a `next_unit_id` that works on every row. There must be such a rotation."""
    cycles = find_cycles(
        list(by_unit(find_moves(railway, schedule)).values()),
        lambda duty, following: may_follow(railway, duty, following),
        lambda cycle: not cycle_breaches(railway, cycle),
    )
    following = {one[0].unit: other[0].unit for cycle in cycles for one, other in in_pairs(cycle)}
    return [{**row, "next_unit_id": following[row["unit_id"]]} for row in schedule]
