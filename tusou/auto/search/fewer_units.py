"""One branch that the tree is slow to settle: does any plan have fewer units than the best?

With brief arcs or stands, the LP may do with a whole unit less than a plan can. HiGHS's cuts refute that in
seconds once the number is held, and then the LP with the plan's number of units gives the bound.
"""

import math
from dataclasses import replace
from functools import partial

from tusou.auto.search.draft import Draft
from tusou.auto.search.pieces import LEAN
from tusou.milp import Answer, Highs, Program
from tusou.search.worker_pool import Clock, Job


class FewerUnits:
    """Asked again for a better plan only if the last one was too dear for any answer to close the gap."""

    share = math.inf

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._tuning = draft.tuning.fewer_units
        self._asked: set[int] = set()
        """The numbers of units."""
        self._as_many: dict[int, float] = {}
        """For those for which it was not enough: the LP's bound with so many."""

    def propose(self, now: float) -> Job | None:
        draft, monitor, tuning = self._draft, self._draft.monitor, self._tuning
        program, all_units = draft.relaxation.program, draft.model.all_units
        if monitor.plan is None or draft.lp is None or not len(draft.model.indicators.column):
            return None
        units = monitor.plan.assignment.unit_count
        effort = tuning.column_effort * len(program.cost)
        is_due = len(program.cost) <= tuning.most_columns and now >= tuning.delay * effort
        if units in self._asked or not is_due or not units - 2 < draft.lp.values[all_units] < units - 0.99:
            return None
        if self._as_many.get(units, math.inf) < monitor.target:
            return None
        self._asked.add(units)
        work = partial(_branch, program, all_units, units, monitor.target, tuning.nodes, draft.judge.seed)
        return Job("fewer units", effort, work, partial(self._take, units))

    def _take(self, units: int, answer: Answer | float) -> None:
        if not isinstance(answer, Answer):
            self._as_many[units] = answer
            self._asked.remove(units)
            return
        self._draft.monitor.raise_bound(answer.bound)
        if answer.values is not None and self._draft.relaxation.is_whole(answer.values):
            self._draft.offer(answer.values, "fewer units")


def _branch(
    program: Program, all_units: int, units: int, target: float, nodes: int, seed: int, clock: Clock
) -> Answer | float:
    """The lesser bound of the two sides, and any solution with fewer `units`.

    If the side with as many falls short of the `target`, only its bound.
    """
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[all_units] = units
    upper[all_units] = units - 1
    as_many = Highs(replace(program, lower=lower), relax=True, seed=seed).solve(clock.remaining).bound
    if as_many < target:
        return as_many
    highs = Highs(replace(program, upper=upper), seed=seed, mip_max_nodes=nodes, **LEAN)
    fewer = highs.solve(clock.remaining, on_progress=lambda bound: bound >= target or clock.remaining <= 0)
    return replace(fewer, bound=min(as_many, fewer.bound))
