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
from tusou.network.circulation import Circulation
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
            return _certified(circulation, plan)
    return plan


def _certified(circulation: Circulation, plan: Plan) -> Plan:
    tidied = certify(circulation.network, *name_units(circulation))
    if not isinstance(tidied, Plan) or tidied.cost > plan.cost + noise(plan.cost):
        raise RuntimeError("tidying raised the cost of a plan or blocked it")
    # A visit can be dearer than the arc that replaces it, in a plan that is not optimal.
    is_cheaper = tidied.cost < plan.cost - noise(plan.cost)
    return tidied if is_cheaper else replace(tidied, cost=plan.cost)
