"""Turns plans by type into certified plans, or into the trips whose order is at fault."""

import random

from tusou.circulation.unblocking import SwapTuning, unblock
from tusou.circulation.unit_naming import name_units
from tusou.network.circulation import Circulation
from tusou.search.monitor import Monitor, Plan


class Judge:
    """`best` is the circulation behind the monitor's plan."""

    def __init__(self, monitor: Monitor, seed: int, tuning: SwapTuning) -> None:
        self.monitor = monitor
        self.seed = seed
        plan = monitor.plan
        self.best = Circulation.of(monitor.network, plan.assignment, plan.orders) if plan else None
        self._tuning = tuning
        self._rng = random.Random(seed)

    def consider(self, circulation: Circulation, source: str, node: int | None = None) -> list[list[int]]:
        """Unblock in place at no cost, name and certify. Returns the blockages that are left."""
        monitor = self.monitor
        with monitor.phase("ordering"):
            blockages = unblock(circulation, self._rng, self._tuning, stop=lambda: monitor.remaining <= 0)
            assignment, orders = name_units(circulation)
        with monitor.phase("certifying"):
            outcome = monitor.offer(assignment, source, node=node, orders=orders)
        if not isinstance(outcome, Plan):
            if not blockages:
                raise RuntimeError("the certifier rejected a plan that was ordered by type")
            return blockages
        if outcome is monitor.plan:
            self.best = circulation
        return []
