"""Turns plans by type into certified plans, or into the trips whose order is at fault."""

import random

from tusou.circulation.circulation import Circulation
from tusou.circulation.unblocking import unblock
from tusou.circulation.unit_naming import name_units
from tusou.search.monitor import Monitor, Plan

PATIENCE = 30
"""Swaps are far cheaper than rows on order, so a blocked group gets many."""


class Judge:
    """Keeps the circulation behind the monitor's plan."""

    def __init__(self, monitor: Monitor, seed: int) -> None:
        self.monitor, self.seed = monitor, seed
        plan = monitor.plan
        self.best = Circulation.of(monitor.network, plan.assignment, plan.orders) if plan else None
        self._rng = random.Random(seed)

    def consider(self, circulation: Circulation, source: str, node: int | None = None) -> list[list[int]]:
        """Unblock in place at no cost, name and certify. Returns the groups of trips that stay blocked."""
        monitor = self.monitor
        with monitor.phase("ordering"):
            blocked = unblock(circulation, self._rng, patience=PATIENCE, stop=lambda: monitor.remaining <= 0)
            assignment, orders = name_units(circulation)
        with monitor.phase("certifying"):
            outcome = monitor.offer(assignment, source, node=node, orders=orders)
        if not isinstance(outcome, Plan):
            if not blocked:
                raise RuntimeError("the certifier rejected a plan that was ordered by type")
            return blocked
        if outcome is monitor.plan:
            self.best = circulation
        return []
