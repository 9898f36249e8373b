"""Turns plans by type into certified plans, or into the trips whose order is at fault."""

import math
import random

from tusou.circulation.unblocking import SwapTuning, unblock
from tusou.circulation.unit_naming import name_units
from tusou.network.assignment import Assignment
from tusou.network.circulation import Circulation
from tusou.network.costs import costs_of
from tusou.ordering.certifier import Witness, certify_assignment
from tusou.ordering.like_orders import order_alike
from tusou.ordering.requirements import Orders
from tusou.rostering.balancing import Brief, effort_of, first_steps, roster_units
from tusou.rostering.handovers import hand_over
from tusou.rostering.roster_tuning import RosterTuning
from tusou.search.monitor import ANY_PLAN, Monitor, Plan, noise


class Judge:
    """`best` is the circulation behind the monitor's plan."""

    def __init__(
        self,
        monitor: Monitor,
        seed: int,
        swaps: SwapTuning,
        rosters: RosterTuning | None = None,
        like: Assignment | None = None,
        leeway: float = 0.0,
    ) -> None:
        """Under maintenance, rosters follow the duties of `like`, or else those of the best plan.

        One may cost the part `leeway` more than its plan by type, if it follows them better for that.
        """
        self.monitor = monitor
        self.seed = seed
        plan = monitor.plan
        self.best = Circulation.of(monitor.network, plan.assignment, plan.orders) if plan else None
        self.rostering_effort = 0.0
        """Of the last plan that was considered."""
        self._swaps = swaps
        self._rosters = rosters or RosterTuning()
        self._like = like
        self._leeway = leeway
        self._rng = random.Random(seed)

    def consider(self, circulation: Circulation, source: str, node: int | None = None) -> list[list[int]]:
        """Unblock in place at no cost, name and certify. Returns the blockages that are left.

        Under maintenance, a plan without any may still give no certified plan, or a dearer one.
        """
        monitor = self.monitor
        with monitor.phase("ordering"):
            blockages = unblock(circulation, self._rng, self._swaps, stop=lambda: monitor.remaining <= 0)
            assignment, orders = name_units(circulation)
        if monitor.network.has_maintenance and self._is_ordered(assignment, orders):
            self._roster(assignment, source, node)
            return []
        with monitor.phase("certifying"):
            outcome = monitor.offer(assignment, source, node=node, orders=orders)
        if not isinstance(outcome, Plan):
            if not blockages:
                raise RuntimeError("the certifier rejected a plan that was ordered by type")
            return blockages
        if outcome is monitor.plan:
            self.best = circulation
        return []

    def brief(self, cost: float, steps: int) -> Brief:
        """For rostering a plan of this cost. It may stop at that cost, or once the gap is closed."""
        monitor = self.monitor
        like = self._like or (monitor.plan.assignment if monitor.plan else None)
        closing_cost = monitor.bound / (1 - monitor.gap) if monitor.gap < ANY_PLAN else math.inf
        goal = max(cost * (1 + self._leeway), closing_cost)
        return Brief(steps, goal, like, self._rng.randrange(2**31), is_thorough=self._leeway > 0)

    def accept(self, rostered: Assignment, source: str, node: int | None = None) -> None:
        """Certify a plan that keeps every rule."""
        monitor = self.monitor
        with monitor.phase("certifying"):
            outcome = monitor.offer(
                rostered, source, node=node, orders=order_alike(monitor.network, rostered)
            )
        if not isinstance(outcome, Plan):
            raise RuntimeError("the certifier rejected a plan that was ordered by unit")
        if outcome is monitor.plan:
            self.best = Circulation.of(monitor.network, outcome.assignment, outcome.orders)

    def _is_ordered(self, assignment: Assignment, orders: Orders) -> bool:
        with self.monitor.phase("certifying"):
            return isinstance(certify_assignment(self.monitor.network, assignment, orders), Witness)

    def _roster(self, named: Assignment, source: str, node: int | None) -> None:
        monitor, network = self.monitor, self.monitor.network
        with monitor.phase("rostering"):
            assignment = hand_over(network, named)
            if assignment is None:
                return
            cost = costs_of(network).of_plan(assignment)
            if cost + noise(cost) >= monitor.objective:
                return
            if monitor.unrostered is None or cost <= monitor.unrostered[0]:
                monitor.unrostered = cost, assignment
            brief = self.brief(cost, first_steps(network, assignment, self._rosters))
            self.rostering_effort = effort_of(brief.steps, assignment, self._rosters)
            rostered = roster_units(network, assignment, brief, self._rosters, lambda: monitor.remaining <= 0)
        if rostered:
            self.accept(rostered, source, node)
