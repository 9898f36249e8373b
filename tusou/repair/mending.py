"""Mends a blocked schedule at no cost, or finds the shunts that it needs."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Literal

from tusou.audit.auditing import check_assignment
from tusou.circulation.unblocking import unblock
from tusou.circulation.unit_naming import name_units
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.network.circulation import Circulation
from tusou.network.costs import costs_of
from tusou.network.links import Move
from tusou.ordering.certifier import Conflict, Witness, certify_assignment, certify_groups
from tusou.ordering.explain import UnitIds, listed
from tusou.ordering.past_order import order_the_past
from tusou.ordering.requirements import Orders, coupled_trips
from tusou.ordering.rules import rules_of
from tusou.repair.exchanges import exchange_in_groups, groups_of
from tusou.repair.least_change import graft, keep_units, keep_visits
from tusou.repair.repair_tuning import RepairTuning
from tusou.repair.shunts import find_shunts
from tusou.rostering.balancing import Brief, first_steps, roster_units
from tusou.rostering.handovers import hand_over

MOST_SHUNTS_TOLD = 25
Change = Literal["duties", "visits", "depot moves", "next units"]


@dataclass(frozen=True)
class Repair:
    """The same units, with some duties exchanged. `changed_rows` counts (unit, trip) pairs that are new."""

    assignment: Assignment
    orders: Orders
    changed_units: list[int]
    changed_rows: int
    changes: Change
    """If no duties change, `changed_rows` counts the rows that have what does."""
    saving: float
    """Only under prices or maintenance can a repair be cheaper."""
    more_visits: int

    def describe(self, unit_ids: UnitIds) -> str:
        rows = sum(map(len, self.assignment.duties))
        names = [unit_ids[unit] for unit in self.changed_units]
        who = listed(names) if len(names) <= 8 else f"{len(names)} units"
        change = (
            f"{who} exchange duties" if self.changes == "duties" else f"the {self.changes} of {who} change"
        )
        cost = f"for {self.saving:,.10g} less" if self.saving else "at the same cost"
        words = f"Repaired {cost}: {change}, in {self.changed_rows} of {rows} rows."
        if count := abs(self.more_visits):
            words += (
                f" It has {count} visit{'s' * (count > 1)} {'more' if self.more_visits > 0 else 'fewer'}."
            )
        return words


@dataclass(frozen=True)
class Shunts:
    """Turn-rounds that clear the schedule as given. `proven` says that no repair at its cost exists."""

    turns: list[Move]
    proven: bool

    def describe(self, network: Network) -> str:
        trips, show = network.trips, network.calendar.show
        places = listed(
            f"at {network.station_ids[trips.destination[i]]} between {trips.names[i]} (arrives "
            f"{show(trips.arrival[i])}) and {trips.names[j]} (leaves {show(trips.departure[j])})"
            for i, j in self.turns[:MOST_SHUNTS_TOLD]
        )
        if (more := len(self.turns) - MOST_SHUNTS_TOLD) > 0:
            places += f", and at {more} more turn-rounds in the table shunts,"
        if self.proven:
            cost = "without raising the cost" if network.has_prices else "at the same cost"
            why = f"Cannot be repaired: no exchange of duties between like units clears it {cost}."
        else:
            why = "Not repaired: no exchange of duties that clears it was found, though one may exist."
        return f"{why} Permitting a shunt {places} would clear it as given, with no exchange."


def repair(
    network: Network,
    assignment: Assignment,
    given: Orders,
    conflicts: Sequence[Conflict],
    tuning: RepairTuning,
) -> Repair | Shunts:
    """For a valid assignment with no idle unit, and its conflicts. `given` orders stay where they work."""
    blocked = _blocked_groups(network, assignment)
    if isinstance(order_the_past(network), Conflict):
        return Shunts(find_shunts(network, assignment, blocked, tuning.order), proven=True)
    exchanged = exchange_in_groups(network, assignment, blocked, tuning.renamings, tuning.order)
    if accepted := _accept(network, assignment, exchanged, given):
        return accepted

    def accept(mended: Assignment) -> Repair | None:
        """Naming a plan by type moves many units for nothing, so it is taken only where it has to be."""
        if network.has_maintenance:
            return mend_roster(network, assignment, mended, given, tuning)
        still_blocked = {trip for group in _blocked_groups(network, exchanged) for trip in group}
        grafted = graft(network, exchanged, keep_visits(network, exchanged, mended), still_blocked)
        return _accept(network, assignment, grafted, given) or _accept(network, assignment, mended, given)

    swapped = _swapped(network, exchanged, tuning)
    if swapped and (accepted := accept(swapped)):
        return accepted
    # Imported here, as most repairs never need a solver.
    from tusou.repair.relinking import relink

    # A blockage too tangled to shrink within its budget is beyond the model too.
    is_plain = all(conflict.irreducible for conflict in conflicts)
    relinked = relink(network, assignment, conflicts, tuning) if is_plain else "undecided"
    if isinstance(relinked, Assignment) and (accepted := accept(relinked)):
        return accepted
    return Shunts(find_shunts(network, assignment, blocked, tuning.order), proven=relinked == "impossible")


def mend_roster(
    network: Network, original: Assignment, mended: Assignment, given: Orders, tuning: RepairTuning
) -> Repair | None:
    """Like units exchange duties until they keep the rules on rotations and counters, at no cost.

    `mended` keeps the other rules, and may be `original` itself.
    """
    handed_over = hand_over(network, mended)
    if handed_over is None or not isinstance(certify_assignment(network, handed_over), Witness):
        return None
    cost = costs_of(network).of_plan(original)
    steps = tuning.roster_searches * first_steps(network, handed_over, tuning.rosters)
    brief = Brief(steps, goal=cost, like=original, ceiling=max(cost, costs_of(network).of_plan(handed_over)))
    rostered = roster_units(network, handed_over, brief, tuning.rosters, stop=lambda: False)
    return _accept(network, original, rostered, given) if rostered else None


def _blocked_groups(network: Network, assignment: Assignment) -> list[list[int]]:
    outcomes = certify_groups(rules_of(network.trips), coupled_trips(network, assignment))
    groups = zip(groups_of(network, assignment), outcomes, strict=True)
    return [group for group, outcome in groups if isinstance(outcome, Conflict)]


def _swapped(network: Network, assignment: Assignment, tuning: RepairTuning) -> Assignment | None:
    """Named afresh, after any tail swaps that it needs. Those keep the formations and the cost."""
    circulation = Circulation.of(network, assignment)
    circulation.keep_starts(assignment)
    swaps = count()
    if unblock(circulation, random.Random(0), tuning.swaps, stop=lambda: next(swaps) >= tuning.most_swaps):
        return None
    return name_units(circulation).assignment


def _accept(network: Network, original: Assignment, mended: Assignment, given: Orders) -> Repair | None:
    """The repair, if it passes the audit and the certifier with the same units, and costs nothing."""
    has_its_units = sorted(mended.types) == sorted(original.types) and {*mended.names} == {*original.names}
    if not has_its_units or check_assignment(network, mended):
        return None
    cost, given_cost = costs_of(network).of_plan(mended), costs_of(network).of_plan(original)
    saving = 0.0 if math.isclose(cost, given_cost, rel_tol=1e-12) else given_cost - cost
    if saving < 0 or (saving and not (network.has_prices or network.has_maintenance)):
        return None
    named = keep_units(original, mended)
    outcome = certify_assignment(network, named, given)
    if not isinstance(outcome, Witness):
        return None
    return _compare(network, original, named, outcome.orders, saving)


def _compare(
    network: Network, original: Assignment, named: Assignment, orders: Orders, saving: float
) -> Repair:
    days = [(_day(original, unit), _day(named, unit)) for unit in range(len(named.duties))]
    handed_on = {
        unit for unit, own in enumerate(named.next_units) if (own,) != original.next_units[unit : unit + 1]
    }
    units = [unit for unit, (old, new) in enumerate(days) if old != new or unit in handed_on]
    slots = network.trips.slots
    added = sum(len(slots.intersection(new.keys() - old.keys())) for old, new in days)
    dropped = sum(len(slots.intersection(old.keys() - new.keys())) for old, new in days)
    # The first of these that has any rows is the one that is told.
    rows_by_change: dict[Change, int] = {
        "duties": sum(len(new.keys() - old.keys() - slots) for old, new in days),
        "visits": added + dropped,
        "depot moves": sum(len(new.items() - old.items()) for old, new in days),
        "next units": sum(len(named.duties[unit]) for unit in handed_on),
    }
    change = max(rows_by_change, key=lambda change: rows_by_change[change] > 0)
    return Repair(named, orders, units, rows_by_change[change], change, saving, added - dropped)


def _day(assignment: Assignment, unit: int) -> dict[int, tuple[int, int]]:
    """By trip: the depots before and after it."""
    return dict(zip(assignment.duties[unit], pairwise(assignment.depots_of(unit)), strict=True))
