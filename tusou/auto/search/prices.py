"""The day's LP by an interior method, which is much faster than simplex where it is large or has rivals."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.search.draft import Draft
from tusou.milp import Highs, Program, slack_columns
from tusou.search.crew import Clock, Job

SMALL = 5_000
"""With fewer columns, or a plain flow, the tree's own root is quick and gives the guide."""
PACE, DEPOT_PACE = 4e-7, 1.2e-6
"""Factors of the effort. Depots' stocks tie every station to every other, and slow the method."""
TOLERANCE, ROUGH_TOLERANCE = 1e-7, 1e-3
"""On the gap of the day's LP, and of the one that refutes it. A loose one cannot make a bound false."""


class _Root(NamedTuple):
    bound: float
    point: tuple[Floats, Floats] | None = None
    """Values and duals."""


class Prices:
    """A bound, which holds however far from optimal the duals are, and the draft's guide."""

    share = math.inf

    def __init__(self, draft: Draft) -> None:
        self._draft, relaxation = draft, draft.relaxation
        self.is_due = not relaxation.is_plain_flow and len(relaxation.program.cost) > SMALL
        self.duals: Floats | None = None
        self._is_started = False

    def propose(self, now: float) -> Job | None:
        if self._is_started or not self.is_due:
            return None
        self._is_started, relaxation = True, self._draft.relaxation
        self._draft.judge.monitor.raise_bound(peak_bound(relaxation))
        pace = DEPOT_PACE if len(relaxation.network.depots) else PACE
        effort = pace * len(relaxation.program.cost) ** 1.45
        return Job("root", effort, partial(_solve, relaxation.program, relaxation.boxed), self._take)

    def _take(self, root: _Root) -> None:
        self.is_due = False
        self._draft.judge.monitor.raise_bound(root.bound)
        if root.point:
            values, self.duals = root.point
            self._draft.follow(values, self._draft.relaxation.program.priced(self.duals)[0])


def peak_bound(relaxation: Relaxation) -> float:
    """At once, and weak: every trip runs, and those that are under way at one moment share no unit."""
    trips, options = relaxation.network.trips, relaxation.formations
    running, (alone, with_units) = (
        relaxation.program.cost[relaxation.choice],
        np.full((2, len(trips)), math.inf),
    )
    np.minimum.at(alone, options.trip, running)
    np.minimum.at(with_units, options.trip, running + options.counts @ relaxation.network.fleet.unit_cost)
    changes = np.append(alone - with_units, with_units - alone)
    by_time = np.argsort(np.append(trips.arrival, trips.departure), kind="stable")
    return float(alone.sum() + changes[by_time].cumsum().max(initial=0))


def _solve(program: Program, boxed: Program, clock: Clock) -> _Root:
    if point := Highs(program, relax=True).interior(clock.remaining, TOLERANCE):
        return _Root(boxed.dual_bound(point[1]), point)
    # There seems to be no solution. If so, the duals of the least shortfall on the rows prove it.
    unmet = np.flatnonzero(program.row_lower > 0)
    slacks = slack_columns(len(program.row_lower), unmet, 1)
    elastic = program.without_costs().with_slacks(slacks, np.ones(len(unmet)))
    point = Highs(elastic, relax=True).interior(clock.remaining, ROUGH_TOLERANCE)
    return _Root(math.inf if point and boxed.is_refuted_by(point[1]) else -math.inf)
