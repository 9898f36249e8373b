"""The order of the frozen past's named units, as far as the past alone decides it."""

from functools import lru_cache

from tusou.network import Network
from tusou.ordering.certifier import Conflict, Witness, certify_order, list_groups
from tusou.ordering.consistency import Units
from tusou.ordering.requirements import FREE, Coupled, Member, Requirement
from tusou.ordering.rules import rules_of


@lru_cache(maxsize=8)
def order_the_past(network: Network) -> Witness | Conflict:
    """Its units must all be able to come as they did."""
    return certify_order(rules_of(network.trips), _coupled(network))


@lru_cache(maxsize=8)
def groups_of_the_past(network: Network) -> list[tuple[Units, list[Requirement]]]:
    return list_groups(rules_of(network.trips), _coupled(network))


def _coupled(network: Network) -> Coupled:
    """A released unit may yet go anywhere, so it counts as free."""
    is_bound = network.turns.is_bound
    return {
        trip: [
            Member(
                unit=runner.unit,
                before=runner.way_in if is_bound(runner.way_in, trip) else FREE,
                after=runner.way_on if runner.way_on is not None and is_bound(trip, runner.way_on) else FREE,
                position=runner.position,
            )
            for runner in runners
        ]
        for trip, runners in network.past.runners.items()
        if len(runners) > 1
    }
