"""The paper's active ordering instances: what an assignment's movements demand of its positions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from tusou.network import DEPOT, Network
from tusou.network.assignment import Assignment
from tusou.network.baseline import NO_POSITION
from tusou.ordering.rules import Rules

FREE = DEPOT
"""In place of the trip at the far end of a free arc."""

Orders = dict[int, tuple[int, ...]]
"""By trip: its units from front to rear. A trip with one unit may be left out."""
Pins = Mapping[int, Mapping[int, int]]
"""By trip and unit: a position, from 1, that is not to be changed."""


class Member(NamedTuple):
    """A unit on a trip, with the trips before and after it where its arc is bound, else `FREE`."""

    unit: int
    before: int
    after: int
    position: int = NO_POSITION
    """That which the frozen past gives it."""


Coupled = Mapping[int, Sequence[Member]]
"""By trip, for the trips that have two or more units, and are no slots."""


class Precedence(NamedTuple):
    """On `trip`, unit `ahead` is before unit `behind`, because of the trips they come from or go to."""

    event: Literal["coupling", "decoupling"]
    trip: int
    ahead: int
    behind: int
    ahead_via: int
    behind_via: int


class Continuation(NamedTuple):
    """Units `first` < `second` go from `trip` to `onto` together; their spacing is multiplied by `sign`."""

    trip: int
    onto: int
    first: int
    second: int
    sign: int


class Pinned(NamedTuple):
    """`trip` is frozen, and left with `unit` in this position."""

    trip: int
    unit: int
    position: int


Event = Precedence | Continuation
Requirement = Event | Pinned


def coupled_trips(network: Network, assignment: Assignment) -> Coupled:
    """Who runs each coupled trip. The assignment must use only arcs of the network."""
    stops: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    before = DEPOT
    for unit, tail, head in assignment.moves():
        if tail >= 0:
            stops[tail].append((unit, before, head))
        before = tail
    bound = network.turns.is_bound
    positions = network.past.positions
    return {
        trip: [
            Member(
                unit,
                before if bound(before, trip) else FREE,
                after if bound(trip, after) else FREE,
                positions.get((trip, assignment.names[unit]), NO_POSITION) if positions else NO_POSITION,
            )
            for unit, before, after in units
        ]
        for trip, units in sorted(stops.items())
        if len(units) > 1 and trip not in network.trips.slots
    }


def list_requirements(rules: Rules, coupled: Coupled) -> list[Requirement]:
    found: list[Requirement] = []
    for trip, members in coupled.items():
        found += [Pinned(trip, own.unit, own.position) for own in members if own.position != NO_POSITION]
        for one, other in combinations(members, 2):
            if FREE not in (one.before, other.before) and one.before != other.before:
                leads = rules.coupling_rank(one.before, trip) < rules.coupling_rank(other.before, trip)
                a, b = (one, other) if leads else (other, one)
                found.append(Precedence("coupling", trip, a.unit, b.unit, a.before, b.before))
            if FREE in (one.after, other.after):
                continue
            if one.after == other.after:
                first, second = sorted((one.unit, other.unit))
                found.append(Continuation(trip, one.after, first, second, rules.carry(trip, one.after)))
            else:
                leads = rules.decoupling_rank(trip, one.after) < rules.decoupling_rank(trip, other.after)
                a, b = (one, other) if leads else (other, one)
                found.append(Precedence("decoupling", trip, a.unit, b.unit, a.after, b.after))
    return found


def split_pins(requirements: Iterable[Requirement], given: Pins | None = None) -> tuple[list[Event], Pins]:
    """The events, and the positions that are pinned or else `given`."""
    events = []
    pins = dict(given or {})
    for need in requirements:
        if isinstance(need, Pinned):
            pins[need.trip] = {**pins.get(need.trip, {}), need.unit: need.position}
        else:
            events.append(need)
    return events, pins


def unmet(requirements: Iterable[Requirement], orders: Orders) -> list[Requirement]:
    """The requirements that these orders break."""
    return [requirement for requirement in requirements if not _holds(requirement, orders)]


def _holds(requirement: Requirement, orders: Orders) -> bool:
    here = orders[requirement.trip].index
    if isinstance(requirement, Precedence):
        return here(requirement.ahead) < here(requirement.behind)
    if isinstance(requirement, Pinned):
        return here(requirement.unit) + 1 == requirement.position
    _, onto, first, second, sign = requirement
    there = orders[onto].index
    return there(first) - there(second) == sign * (here(first) - here(second))
