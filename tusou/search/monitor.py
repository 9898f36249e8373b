"""The one place where a plan becomes the incumbent and a bound becomes the bound."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from tusou.audit.auditing import check_assignment
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.network.costs import costs_of
from tusou.ordering.certifier import Conflict, Witness, certify_assignment
from tusou.ordering.requirements import Orders
from tusou.search.log import Candidate, Mark, SearchLog

StopReason = Literal["finished", "time_limit", "node_limit", "interrupted"]
ANY_PLAN = 0.99
"""A gap that the first plan closes."""


@dataclass(frozen=True)
class Plan:
    """A certified assignment, with the order of every coupled trip."""

    assignment: Assignment
    orders: Orders
    cost: float


def noise(cost: float) -> float:
    """Costs closer than this are equal, as far as floating point and HiGHS can tell."""
    return 2e-6 + 1e-9 * abs(cost)


class Monitor:
    """Every method reports here, from any thread, and asks here whether to go on."""

    def __init__(
        self,
        network: Network,
        *,
        gap: float = 0.0,
        time_limit: float = math.inf,
        started: float | None = None,
        parent: "Monitor | None" = None,
    ) -> None:
        """It has no more time than a `parent` has."""
        self._parent = parent
        self.network = network
        self.gap = gap
        self.time_limit = time_limit
        self.started = time.monotonic() if started is None else started
        self.plan: Plan | None = None
        self.bound = -math.inf
        """Proven. Infinite once the instance is proven infeasible."""
        self.unrostered: tuple[float, Assignment] | None = None
        """Under maintenance: the cost of the cheapest plan that keeps all but the counters, and that plan."""
        self.log = SearchLog()
        self.halted: StopReason | None = None
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        """Seconds left; none after `halt`."""
        own = 0.0 if self.halted else max(0.0, self.time_limit - self.seconds)
        return min(own, self._parent.remaining) if self._parent else own

    @property
    def objective(self) -> float:
        return self.plan.cost if self.plan else math.inf

    @property
    def target(self) -> float:
        """The bound that would close the gap."""
        if self.plan is None:
            return math.inf
        cost = self.plan.cost
        return min(cost - noise(cost), cost * (1 - self.gap) + noise(cost))

    @property
    def closed(self) -> bool:
        """Whether the plan is proven within the gap, or the instance proven infeasible."""
        return self.bound >= self.target

    @property
    def done(self) -> bool:
        return self.closed or self.remaining <= 0

    def halt(self, reason: StopReason) -> None:
        self.halted = self.halted or reason

    def offer(
        self, assignment: Assignment, source: str, *, node: int | None = None, orders: Orders | None = None
    ) -> Plan | Conflict:
        """Certify and record a candidate that keeps the network rules, and keep it if it is the cheapest."""
        outcome = certify(self.network, assignment, orders)
        cost = outcome.cost if isinstance(outcome, Plan) else costs_of(self.network).of_plan(assignment)
        conflict = outcome if isinstance(outcome, Conflict) else None
        with self._lock:
            self.log.candidates.append(Candidate(self.seconds, source, node, cost, assignment, conflict))
            if isinstance(outcome, Plan) and cost < self.objective - noise(cost):
                self._move(outcome, self.bound)
        return outcome

    def raise_bound(self, bound: float) -> None:
        """Report a proven lower bound on the cost of every certified plan."""
        with self._lock:
            if bound > self.bound:
                self._move(self.plan, bound)

    def snapshot(self) -> tuple[Plan | None, float, bool, SearchLog]:
        """The plan, the bound, whether they close the gap, and the log, all at one moment."""
        with self._lock:
            return self.plan, self.bound, self.closed, self.log.copy()

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start = self.seconds
        try:
            yield
        finally:
            self.log.phases[name] = self.log.phases.get(name, 0.0) + self.seconds - start

    def _move(self, plan: Plan | None, bound: float) -> None:
        if plan and bound > plan.cost:
            if bound > plan.cost * (1 + 1e-6) + 1e-4:
                raise RuntimeError(f"a bound of {bound} contradicts a certified plan that costs {plan.cost}")
            bound = plan.cost
        self.plan, self.bound = plan, bound
        self.log.marks.append(
            Mark(self.seconds, plan.cost if plan else None, bound if math.isfinite(bound) else None)
        )


def certify(network: Network, assignment: Assignment, orders: Orders | None = None) -> Plan | Conflict:
    """The assignment as a plan, or why it is blocked."""
    outcome = certify_assignment(network, assignment, orders)
    if isinstance(outcome, Witness) and (breaches := check_assignment(network, assignment)):
        raise RuntimeError(f"a method proposed a plan that breaks the network rules: {breaches[0]}")
    return (
        Plan(assignment, outcome.orders, costs_of(network).of_plan(assignment))
        if isinstance(outcome, Witness)
        else outcome
    )
