"""A relaxation's LP, solved again and again under other bounds."""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats
from tusou.milp import Basis, Highs
from tusou.search.auto.relaxation import Relaxation
from tusou.search.monitor import Monitor

DEVEX = 1
"""Steepest-edge weights are lost with each change of basis, and cost more to rebuild than they save."""


class Unsolved(Exception):
    """An LP was cut short, by the clock or by numerical trouble."""


class Vertex(NamedTuple):
    """An LP's optimum, as the cost of a whole plan. Infinite, and without values, if there is none."""

    cost: float
    values: Floats | None
    basis: Basis | None


class Lp:
    def __init__(self, relaxation: Relaxation, monitor: Monitor, seed: int) -> None:
        self.relaxation, self._monitor = relaxation, monitor
        self.highs = Highs(relaxation.program, relax=True, seed=seed)
        self._lower, self._upper = relaxation.bounds()

    def solve(self, lower: Floats, upper: Floats, basis: Basis | None = None) -> Vertex:
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        self._lower[changed], self._upper[changed] = lower[changed], upper[changed]
        self.highs.set_bounds(changed, lower[changed], upper[changed])
        if basis is not None:
            self.highs.set_options(simplex_dual_edge_weight_strategy=DEVEX)
            self.highs.resume(basis)
        answer = self.highs.solve(self._monitor.remaining)
        if not answer.finished:
            raise Unsolved
        basis = None if answer.infeasible else self.highs.basis()
        return Vertex(answer.bound + self.relaxation.kept_cost, answer.values, basis)
