"""Fewer couplings and shorter, first-in-first-out turn-rounds, at no cost and without losing the certificate.

Formations, moves that have a cost and the units of each type stay. Only turn-rounds within a station change.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tusou.auto.tidying.local_changes import drop_visits, keep_platforms, merge_moves
from tusou.auto.tidying.repacking import repack
from tusou.auto.tuning import Tuning
from tusou.circulation.unit_naming import name_units
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.network.circulation import Circulation
from tusou.network.costs import costs_of
from tusou.ordering.like_orders import order_alike
from tusou.ordering.requirements import Orders
from tusou.rostering.balancing import Brief, first_steps, roster_units
from tusou.rostering.handovers import hand_over
from tusou.rostering.roster_tuning import RosterTuning
from tusou.search.monitor import Plan, certify, noise


def tidy_plan(
    network: Network, plan: Plan, remaining: Callable[[], float], seed: int, workers: int, tuning: Tuning
) -> Plan:
    """A plan that costs no more and has no more operations; the same plan if the seconds run out first."""

    def stop() -> bool:
        return remaining() <= 0

    if stop():
        return plan
    given = Circulation.of(network, plan.assignment, plan.orders)
    units = np.bincount(plan.assignment.working_types, minlength=len(network.fleet))
    most_operations = given.operations()
    repacked = repack(given, units, remaining, seed, workers, tuning)
    for circulation in [repacked, given] if repacked else [given]:
        merge_moves(circulation, stop)
        keep_platforms(circulation, stop)
        spare_operations = most_operations - circulation.operations()
        if spare_operations >= 0:
            drop_visits(circulation, spare_operations, stop)
            if network.has_maintenance:
                return _rostered(circulation, plan, seed, tuning.rosters, stop)
            return _certified(network, *name_units(circulation), plan)
    return plan


def _rostered(
    circulation: Circulation, plan: Plan, seed: int, tuning: RosterTuning, stop: Callable[[], bool]
) -> Plan:
    """New turn-rounds mix the units' duties, so the counters must be seen to again, and that may fail.

    The search goes on for all its steps, as it may also save a visit that the gap had room for.
    """
    network = circulation.network
    for assignment in hand_over(network, name_units(circulation).assignment), plan.assignment:
        if assignment is None:
            continue
        brief = Brief(
            first_steps(network, assignment, tuning), plan.cost, plan.assignment, seed, is_thorough=True
        )
        rostered = roster_units(network, assignment, brief, tuning, stop)
        if rostered and costs_of(network).of_plan(rostered) <= plan.cost + noise(0):
            return _certified(network, rostered, order_alike(network, rostered), plan)
    return plan


def _certified(network: Network, assignment: Assignment, orders: Orders | None, plan: Plan) -> Plan:
    tidied = certify(network, assignment, orders)
    if not isinstance(tidied, Plan) or tidied.cost > plan.cost + noise(plan.cost):
        raise RuntimeError("tidying raised the cost of a plan or blocked it")
    # A visit can be dearer than the arc that replaces it, in a plan that is not optimal.
    is_cheaper = tidied.cost < plan.cost - noise(plan.cost)
    return tidied if is_cheaper else replace(tidied, cost=plan.cost)
