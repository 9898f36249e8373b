"""The day's LP by an interior method, which is much faster than simplex where it is large or has rivals."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.search.draft import Draft
from tusou.auto.tuning import RootTuning
from tusou.milp import Highs, Program, slack_columns
from tusou.search.worker_pool import Clock, Job


class _Root(NamedTuple):
    bound: float
    values: Floats | None = None
    duals: Floats | None = None


class RootLp:
    """Gives a bound, which holds however far from optimal the duals are, and the draft's LP solution."""

    share = math.inf

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._tuning = draft.tuning.root
        relaxation = draft.relaxation
        self.is_due = (
            not relaxation.is_plain_flow and len(relaxation.program.cost) > self._tuning.from_columns
        )
        """Whether it is still to give its result, for which other operators wait."""
        self.duals: Floats | None = None
        self._is_started = False

    def propose(self, now: float) -> Job | None:
        if self._is_started or not self.is_due:
            return None
        self._is_started = True
        relaxation, tuning = self._draft.relaxation, self._tuning
        self._draft.monitor.raise_bound(peak_bound(relaxation))
        factor = tuning.depot_effort if len(relaxation.network.depots) else tuning.effort
        effort = factor * len(relaxation.program.cost) ** tuning.effort_exponent
        return Job("root", effort, partial(_solve, relaxation.program, relaxation.boxed, tuning), self._take)

    def _take(self, root: _Root) -> None:
        self.is_due = False
        self._draft.monitor.raise_bound(root.bound)
        if root.values is not None and root.duals is not None:
            self.duals = root.duals
            reduced_costs, _ = self._draft.relaxation.program.priced(root.duals)
            self._draft.take_lp(root.values, reduced_costs)


def peak_bound(relaxation: Relaxation) -> float:
    """At once, and weak: every trip runs, and those that are under way at one moment share no unit."""
    network, options = relaxation.network, relaxation.formations
    running = relaxation.program.cost[relaxation.model.choice]
    least_running = np.full(len(network.trips), math.inf)
    np.minimum.at(least_running, options.trip, running)
    least_with_units = np.full(len(network.trips), math.inf)
    np.minimum.at(least_with_units, options.trip, running + options.counts @ network.fleet.unit_cost)
    for_units = least_with_units - least_running
    # At one moment, trips arrive before others leave.
    in_turn = np.argsort(np.append(network.trips.arrival, network.trips.departure), kind="stable")
    under_way = np.append(-for_units, for_units)[in_turn].cumsum()
    return float(least_running.sum() + under_way.max(initial=0))


def _solve(program: Program, boxed: Program, tuning: RootTuning, clock: Clock) -> _Root:
    if point := Highs(program, relax=True).interior(clock.remaining, tuning.tolerance):
        values, duals = point
        return _Root(boxed.dual_bound(duals), values, duals)
    # There seems to be no solution. If so, the duals of the least shortfall on the rows prove it.
    unmet = np.flatnonzero(program.row_lower > 0)
    slacks = slack_columns(len(program.row_lower), unmet, 1)
    elastic = program.without_costs().with_slacks(slacks, np.ones(len(unmet)))
    point = Highs(elastic, relax=True).interior(clock.remaining, tuning.refuting_tolerance)
    return _Root(math.inf if point and boxed.is_refuted_by(point[1]) else -math.inf)
