"""Exchanges of duties between like units of one train. They change names, and no link by type."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from tusou.network import Network
from tusou.network.assignment import Assignment, Cut, exchange_tails
from tusou.ordering.budget import Budget
from tusou.ordering.certifier import Conflict, list_groups, try_groups
from tusou.ordering.order_tuning import OrderTuning
from tusou.ordering.requirements import Coupled, Precedence, coupled_trips, split_pins
from tusou.ordering.rules import Rules, rules_of

_Exchange = tuple[int, int, int]
"""(trip, unit, unit): after that trip, each runs the rest of the other's day."""


def groups_of(network: Network, assignment: Assignment) -> list[list[int]]:
    """The sets of trips whose orders depend on each other."""
    coupled = coupled_trips(network, assignment)
    return [list(units) for units, _ in list_groups(rules_of(network.trips), coupled)]


def exchange_in_groups(
    network: Network,
    assignment: Assignment,
    blocked: Iterable[list[int]],
    most_tried: int,
    tuning: OrderTuning,
) -> Assignment:
    """Clear each blocked group that a few exchanges between units of one train can clear. No arc changes."""
    rules = rules_of(network.trips)
    for group in blocked:
        trips = set(group)
        nearby = [unit for unit, duty in enumerate(assignment.duties) if not trips.isdisjoint(duty)]
        part = select_units(assignment, nearby)
        coupled = {trip: units for trip, units in coupled_trips(network, part).items() if trip in trips}
        for trip, *pair in _fewest_exchanges(rules, part.types, coupled, most_tried, tuning):
            cuts = [Cut(nearby[k], assignment.duties[nearby[k]].index(trip) + 1) for k in pair]
            assignment = exchange_tails(assignment, *cuts)
    return assignment


def select_units(assignment: Assignment, units: Sequence[int]) -> Assignment:
    """Their next units stay only if all are taken."""
    place = {unit: number for number, unit in enumerate(units)}
    repeats = len(assignment.next_units) == len(units)
    return Assignment(
        tuple([assignment.types[unit] for unit in units]),
        tuple([assignment.duties[unit] for unit in units]),
        tuple([assignment.depots[unit] for unit in units if assignment.depots]),
        tuple([assignment.names[unit] for unit in units if assignment.names]),
        tuple([place[assignment.next_units[unit]] for unit in units if repeats]),
    )


def _fewest_exchanges(
    rules: Rules, types: tuple[int, ...], coupled: Coupled, most_tried: int, tuning: OrderTuning
) -> list[_Exchange]:
    """Breadth first, over the exchanges that each conflict suggests. Empty if none was found."""
    queue: list[tuple[Coupled, list[_Exchange]]] = [(coupled, [])]
    budget = Budget(tuning)
    for group, made in queue:
        if not (conflicts := try_groups(rules, group, budget)):
            return made
        for exchange in _suggested(types, group, min(conflicts, key=lambda c: len(c.requirements))):
            if len(queue) < most_tried and exchange not in made:
                queue.append((_exchanged(group, exchange), [*made, exchange]))
    return []


def _suggested(types: tuple[int, ...], group: Coupled, conflict: Conflict) -> Iterator[_Exchange]:
    """Latest first, as the remaining duties are then the shortest."""
    events, _ = split_pins(conflict.requirements)
    for need in reversed(events):
        named = (need.ahead, need.behind) if isinstance(need, Precedence) else (need.first, need.second)
        for a, b in combinations(group[need.trip], 2):
            if types[a.unit] == types[b.unit] and a.after != b.after and {a.unit, b.unit} & set(named):
                yield need.trip, a.unit, b.unit


def _exchanged(group: Coupled, exchange: _Exchange) -> Coupled:
    trip, one, other = exchange
    partner = {one: other, other: one}
    after = {member.unit: member.after for member in group[trip]}
    changed = dict(group)
    changed[trip] = [m._replace(after=after[partner.get(m.unit, m.unit)]) for m in group[trip]]
    for later in group:
        if later > trip:
            changed[later] = [m._replace(unit=partner.get(m.unit, m.unit)) for m in group[later]]
    return changed
