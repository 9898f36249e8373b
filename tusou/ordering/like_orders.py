"""Orders that do not depend on the units' numbers, so that like trains of like days are formed alike."""

from itertools import count

from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.ordering.certifier import Witness, certify_order
from tusou.ordering.requirements import Orders, coupled_trips
from tusou.ordering.rules import rules_of


def order_alike(network: Network, assignment: Assignment) -> Orders | None:
    """None if it is blocked. The certifier's witness follows the numbers, so units get new ones by type."""
    numbers = count()
    number_of: dict[tuple[int, int], int] = {}
    """By trip and unit."""
    renumbered = {}
    for trip, members in coupled_trips(network, assignment).items():
        in_turn = sorted(members, key=lambda own: (assignment.types[own.unit], own.before, own.after))
        for own in in_turn:
            number_of[trip, own.unit] = number_of.get((own.before, own.unit), next(numbers))
        renumbered[trip] = [own._replace(unit=number_of[trip, own.unit]) for own in in_turn]
    outcome = certify_order(rules_of(network.trips), renumbered)
    if not isinstance(outcome, Witness):
        return None
    unit_of = {number: unit for (_, unit), number in number_of.items()}
    return {trip: tuple([unit_of[number] for number in order]) for trip, order in outcome.orders.items()}
