"""HiGHS's branch and cut on the model with a path for each unit, which is exact under maintenance."""

import math
from functools import cached_property, partial

from tusou.auto.model.path_rows import UnitPaths, count_steps
from tusou.auto.search.closing import Pass
from tusou.auto.search.draft import Draft
from tusou.milp import Answer
from tusou.rostering.balancing import Brief, roster_units
from tusou.search.worker_pool import Job


class UnitClosing:
    """Each pass has more nodes than the last. A day whose model would be too large has none."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._monitor = draft.monitor
        self._tuning = draft.tuning.unit_closing
        self.share = self._tuning.share
        steps = count_steps(draft.relaxation.network, draft.relaxation.scope)
        self._effort = self._tuning.effort * steps**self._tuning.effort_exponent
        self._passes = 0
        self._is_busy = steps > self._tuning.most_steps

    @cached_property
    def _paths(self) -> UnitPaths:
        return UnitPaths(self._draft.relaxation.network, self._draft.relaxation.scope)

    def propose(self, now: float) -> Job | None:
        draft, monitor = self._draft, self._monitor
        if self._is_busy or now < self._tuning.delay * self._effort:
            return None
        self._is_busy = True
        closing = draft.tuning.closing
        number = self._tuning.first_pass + self._passes
        gap = closing.gap_margin * monitor.gap
        task = Pass(self._paths.program, None, number, gap, closing, monitor.target, self._tuning.tolerance)
        return Job("paths", self._effort, partial(task.solve, draft.judge.seed), self._take)

    def _take(self, answer: Answer | None) -> None:
        if answer is None:
            return
        monitor, network = self._monitor, self._monitor.network
        monitor.log.solver_nodes += answer.nodes
        if answer.values is not None and answer.objective < monitor.objective:
            # This drops needless visits, and refuses a plan that keeps a limit only within HiGHS's tolerance.
            plan = self._paths.read(answer.values)
            rostered = roster_units(network, plan, Brief(steps=0), self._draft.tuning.rosters, lambda: False)
            if rostered:
                self._draft.judge.accept(rostered, "paths")
        monitor.raise_bound(answer.bound)
        if answer.finished and not monitor.done:
            monitor.halt("finished")
        self._passes += 1
        self._effort *= self._draft.tuning.closing.effort_growth
        self._is_busy = not math.isfinite(answer.bound)
