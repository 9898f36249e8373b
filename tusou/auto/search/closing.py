"""HiGHS's own branch and cut on the whole day, with ever more nodes, and order recovered between passes."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.auto.recovery import examine
from tusou.auto.search.draft import Draft
from tusou.auto.search.pieces import LEAN
from tusou.auto.tuning import ClosingTuning
from tusou.milp import Answer, Highs, Program
from tusou.search.log import Node
from tusou.search.worker_pool import Clock, Job

_USUAL_TOLERANCE = 1e-6
_CAREFUL_TOLERANCE = 1e-9
_MOST_NODES = 2**31 - 1


class Pass(NamedTuple):
    """One run of HiGHS. From a start, pass 0 is only for the bound that its first cuts give."""

    program: Program
    start: Floats | None
    number: int
    gap: float
    tuning: ClosingTuning
    target: float = math.inf
    """A bound that is enough."""
    tolerance: float = _USUAL_TOLERANCE

    @property
    def is_brief(self) -> bool:
        return self.start is not None and self.number == 0

    def solve(self, seed: int, clock: Clock) -> Answer | None:
        """None if time was up before anything was known."""
        bounds_seen = set()

        def is_enough(bound: float) -> bool:
            bounds_seen.add(bound)
            has_cut_enough = self.is_brief and len(bounds_seen) > self.tuning.first_bounds
            return bound >= self.target or clock.remaining <= 0 or has_cut_enough

        highs = Highs(self.program, seed=seed + self.number, mip_feasibility_tolerance=self.tolerance)
        highs.set_options(mip_max_nodes=min(self.tuning.node_growth ** (self.number + 1), _MOST_NODES))
        if self.is_brief:
            highs.set_options(**LEAN)
        answer = highs.solve(clock.remaining, gap=self.gap, start=self.start, on_progress=is_enough)
        return None if answer.bound == -math.inf and clock.remaining <= 0 else answer


def solve_apart(whole: Pass, choice: Ints, totals: Ints, seed: int, clock: Clock) -> Answer | None:
    """Parts that share only the fleet each get all of it. If they overdraw it, the day is solved as one.

    One tree on all would be as large as the product of theirs.
    """
    program = whole.program
    count = len(program.cost)
    fleet_rows = np.unique(program.by_column[:, totals].indices)
    part = program.without_rows(fleet_rows).independent_parts(np.ones(count, dtype=np.bool_))
    # Columns that no trip's options reach, such as an idle depot's, go with the first trip.
    part[~np.isin(part, part[choice])] = part[choice[0]]
    if np.bincount(part).max() > whole.tuning.lopsided * count:
        return whole.solve(seed, clock)
    values = np.zeros(count)
    answers = []
    for number in np.unique(part):
        own = part == number
        own[totals] = True
        alone = whole._replace(program=program.restricted(own, np.zeros(count)), start=None, target=math.inf)
        answer = alone.solve(seed, clock)
        if answer is None or answer.infeasible:
            return answer
        answers.append(answer)
        values[own] += np.nan if answer.values is None else answer.values
    finished = all(answer.finished for answer in answers)
    bound = sum(answer.bound for answer in answers)
    nodes = sum(answer.nodes for answer in answers)
    iterations = sum(answer.iterations for answer in answers)
    if program.admits(values):
        return Answer(finished, bound, float(program.cost @ values), values, nodes, iterations)
    return whole.solve(seed, clock) if finished else Answer(False, bound, nodes=nodes, iterations=iterations)


class Closing:
    """Exact when given time: a pass that finishes either closes the gap or orders more, so the passes end."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._monitor = draft.monitor
        self._tuning = draft.tuning.closing
        self._relaxation = draft.relaxation
        self._passes = 0
        self._effort: float | None = None
        """Of the next pass, once one has shown it."""
        self._is_busy = False
        self._is_careful = False
        """Whether a pass has finished and still left the gap open."""

    @property
    def share(self) -> float:
        is_quick = self._effort is not None and self._effort < self._tuning.quick_effort
        return self._tuning.quick_share if is_quick else self._tuning.share

    def propose(self, now: float) -> Job | None:
        relaxation, tuning, seed = self._relaxation, self._tuning, self._draft.judge.seed
        columns = len(relaxation.program.cost)
        factor = tuning.parcel_effort if relaxation.network.prices_operations else tuning.first_effort
        effort = self._effort or factor * columns**tuning.effort_exponent
        largeness = max(1, columns / relaxation.scope.tuning.large_columns)
        # Near a baseline, what a first dive leaves open is mostly the bound, which HiGHS's cuts raise best.
        is_replan = len(relaxation.network.guarded_links) > 0 and not self._draft.awaits_dives
        delay = 0.0 if is_replan else tuning.delay
        if self._is_busy or now < (delay + effort) * largeness:
            return None
        self._is_busy = True
        # A plan by type within the gap may cost more once it is rostered.
        gap = 0.0 if self._is_careful and relaxation.network.has_maintenance else self._monitor.gap
        gap *= tuning.gap_margin
        whole = Pass(relaxation.program, self._start(), self._passes, gap, tuning, self._monitor.target)
        if self._is_careful:
            careful = whole._replace(program=relaxation.whole_program, tolerance=_CAREFUL_TOLERANCE)
            work = partial(careful.solve, seed)
        else:
            work = partial(solve_apart, whole, relaxation.model.choice, relaxation.model.totals, seed)
        growth = tuning.growth_after_brief if whole.is_brief else tuning.effort_growth
        return Job("closing", effort, work, partial(self._take, growth))

    def _start(self) -> Floats | None:
        """The draft, if it is a solution of this model."""
        draft = self._draft
        if self._relaxation is not draft.relaxation or draft.values is None or draft.lacks_units:
            return None
        return draft.values[: draft.extra_units.start]

    def _take(self, growth: float, answer: Answer | None) -> None:
        if answer is None:
            return
        monitor, tuning, solved = self._monitor, self._tuning, self._relaxation
        self._is_busy = False
        # The next pass is like this one if it only has more order, and otherwise several times longer.
        effort = tuning.least_effort + self._draft.tuning.loop.iteration_effort * answer.iterations
        self._effort = effort if answer.finished else effort * growth
        monitor.raise_bound(answer.bound)
        self._record(answer)
        if answer.values is not None and answer.objective < monitor.objective:
            self._examine(answer.values)
        if not answer.finished and math.isfinite(answer.bound):
            self._passes += 1
        elif self._relaxation is solved and not monitor.done:
            # Fractional flows, HiGHS's tolerances or an error have left something open.
            if self._is_careful and solved.network.has_maintenance:
                # The model by type has no more to give, but the counters may.
                self._is_busy = True
            elif self._is_careful:
                monitor.halt("finished")
            self._is_careful = True

    def _examine(self, values: Floats) -> None:
        draft, relaxation = self._draft, self._relaxation
        if not relaxation.is_whole(values):
            return
        if relaxation is draft.relaxation:
            draft.offer(values, "mip")
        self._relaxation = examine(relaxation, values, draft.judge, "mip") or relaxation

    def _record(self, answer: Answer) -> None:
        log = self._monitor.log
        log.solver_nodes += answer.nodes
        bound = answer.bound if math.isfinite(answer.bound) else None
        outcome = "solved" if answer.finished else "stopped"
        log.nodes.append(Node(self._monitor.seconds, len(log.nodes), 0, "mip", "types", bound, outcome))
