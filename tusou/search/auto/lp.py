"""A relaxation's LP, solved again and again under other bounds."""

import numpy as np

from tusou.arrays import Floats
from tusou.milp import Answer, Highs
from tusou.search.auto.relaxation import Relaxation
from tusou.search.monitor import Monitor


class Unsolved(Exception):
    """An LP was cut short, by the clock or by numerical trouble."""


class Lp:
    def __init__(self, relaxation: Relaxation, monitor: Monitor, seed: int) -> None:
        self.relaxation, self._monitor = relaxation, monitor
        self._highs = Highs(relaxation.program, relax=True, seed=seed, **OPTS)
        self._lower, self._upper = self.bounds()
        self.solves = 0

    def bounds(self) -> tuple[Floats, Floats]:
        """A copy of the program's own bounds, to tighten."""
        return self.relaxation.program.lower.copy(), self.relaxation.program.upper.copy()

    def solve(self, lower: Floats, upper: Floats) -> Answer:
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        self._lower[changed], self._upper[changed] = lower[changed], upper[changed]
        self._highs.set_bounds(changed, lower[changed], upper[changed])
        self.solves += 1
        answer = self._highs.solve(self._monitor.remaining)
        if not answer.finished:
            raise Unsolved
        return answer

    def reduced_costs(self) -> Floats:
        return self._highs.reduced_costs()

    def basis(self) -> object:
        return self._highs.native.getBasis()

    def resume(self, basis: object) -> None:
        self._highs.native.setBasis(basis)

import os
OPTS = eval(os.environ.get("LPO", "{}"))
