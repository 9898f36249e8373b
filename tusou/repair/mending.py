"""Mends a blocked schedule at no cost, or finds the shunts that it needs."""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, pairwise

from tusou import clock
from tusou.audit.auditing import check_assignment
from tusou.circulation.circulation import Circulation
from tusou.circulation.unblocking import unblock
from tusou.circulation.unit_naming import Named, name_units, rename
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.ordering.certifier import Conflict, Witness, certify_assignment, certify_groups
from tusou.ordering.explain import UnitIds, listed
from tusou.ordering.requirements import Orders, coupled_trips
from tusou.ordering.rules import rules_of
from tusou.repair.exchanges import exchange_crossed, exchange_in_groups, groups_of
from tusou.repair.least_change import graft, keep_names, keep_visits
from tusou.repair.shunts import Turn, find_shunts

MOST_SHUNTS_TOLD = 25
MOST_SWAPS = 500


@dataclass(frozen=True)
class Repair:
    """The same units, with some duties exchanged. `changed_rows` counts (unit, trip) pairs that are new."""

    assignment: Assignment
    orders: Orders
    changed_units: list[int]
    changed_rows: int
    exchanged: bool
    """False if only depot moves change, and `changed_rows` counts the rows that have them."""

    def describe(self, unit_ids: UnitIds) -> str:
        rows = sum(map(len, self.assignment.duties))
        names = [unit_ids[unit] for unit in self.changed_units]
        who = listed(names) if len(names) <= 8 else f"{len(names)} units"
        change = f"{who} exchange duties" if self.exchanged else f"the depot moves of {who} change"
        return f"Repaired at the same cost: {change}, in {self.changed_rows} of {rows} rows."


@dataclass(frozen=True)
class Shunts:
    """Turn-rounds that clear the schedule as given. `proven` says that no repair at its cost exists."""

    turns: list[Turn]
    proven: bool

    def describe(self, network: Network) -> str:
        trips = network.trips
        places = listed(
            f"at {network.station_ids[trips.destination[i]]} between {trips.names[i]} (arrives "
            f"{clock.show(trips.arrival[i])}) and {trips.names[j]} (leaves {clock.show(trips.departure[j])})"
            for i, j in self.turns[:MOST_SHUNTS_TOLD]
        )
        if (more := len(self.turns) - MOST_SHUNTS_TOLD) > 0:
            places += f", and at {more} more turn-rounds in the table shunts,"
        if self.proven:
            why = "Cannot be repaired: no exchange of duties between like units clears it at the same cost."
        else:
            why = "Not repaired: no exchange of duties that clears it was found, though one may exist."
        return f"{why} Permitting a shunt {places} would clear it as given, with no exchange."


def repair(
    network: Network, assignment: Assignment, given: Orders, conflicts: Sequence[Conflict]
) -> Repair | Shunts:
    """For a valid assignment with no idle unit, and its conflicts. `given` orders stay where they work."""
    blocked = _blocked_groups(network, assignment)
    for mended in _quick_repairs(network, assignment, blocked):
        if accepted := _accept(network, assignment, mended, given):
            return accepted
    # Imported here, as most repairs never need a solver.
    from tusou.repair.relinking import relink

    # A blockage too tangled to shrink within its budget is beyond the program too.
    plain = all(conflict.irreducible for conflict in conflicts)
    relinked = relink(network, assignment, conflicts) if plain else "undecided"
    if isinstance(relinked, Assignment) and (accepted := _accept(network, assignment, relinked, given)):
        return accepted
    return Shunts(find_shunts(network, assignment, blocked), proven=relinked == "impossible")


def _blocked_groups(network: Network, assignment: Assignment) -> list[list[int]]:
    outcomes = certify_groups(rules_of(network.trips), coupled_trips(network, assignment))
    groups = zip(groups_of(network, assignment), outcomes, strict=True)
    return [group for group, outcome in groups if isinstance(outcome, Conflict)]


def _quick_repairs(
    network: Network, assignment: Assignment, blocked: list[list[int]]
) -> Iterator[Assignment]:
    """Candidates, from the least change to the most."""
    if (uncrossed := exchange_crossed(network, assignment)) is not assignment:
        blocked = _blocked_groups(network, uncrossed)
    exchanged = exchange_in_groups(network, uncrossed, blocked)
    yield exchanged
    if named := rename(network, exchanged) or _swapped(network, exchanged):
        left = {trip for group in _blocked_groups(network, exchanged) for trip in group}
        yield graft(network, exchanged, keep_visits(network, exchanged, named[0]), left)


def _swapped(network: Network, assignment: Assignment) -> Named | None:
    """Cleared by a search over tail swaps, which keep the formations and the cost."""
    circulation, swaps = Circulation.of(network, assignment), count()
    left = unblock(circulation, random.Random(0), patience=30, stop=lambda: next(swaps) >= MOST_SWAPS)
    return None if left else name_units(circulation)


def _accept(network: Network, original: Assignment, mended: Assignment, given: Orders) -> Repair | None:
    """The repair, if it passes the audit and the certifier with the same units and cost."""
    if sorted(mended.types) != sorted(original.types) or check_assignment(network, mended):
        return None
    if not math.isclose(mended.cost(network), original.cost(network), rel_tol=1e-12):
        return None
    named = keep_names(original, mended)
    outcome = certify_assignment(network, named, given)
    if not isinstance(outcome, Witness):
        return None
    days = [(_day(original, unit), _day(named, unit)) for unit in range(len(named.duties))]
    units = [unit for unit, (old, new) in enumerate(days) if old != new]
    exchanged = sum(len(new.keys() - old.keys()) for old, new in days)
    rows = exchanged or sum(len(new.items() - old.items()) for old, new in days)
    return Repair(named, outcome.orders, units, rows, exchanged > 0)


def _day(assignment: Assignment, unit: int) -> dict[int, tuple[int, int]]:
    """By trip: the depots before and after it."""
    return dict(zip(assignment.duties[unit], pairwise(assignment.depots_of(unit)), strict=True))
