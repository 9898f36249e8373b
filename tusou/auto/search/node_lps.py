"""A relaxation's LP, solved again and again under other bounds."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.tuning import TreeTuning
from tusou.milp import Basis, Highs
from tusou.search.worker_pool import Clock

_DEVEX = 1
"""Steepest-edge weights are lost with each change of basis, and cost more to rebuild than they save."""

_STALLED = 1.0
"""Seconds, and as many for each 5,000 columns: a hundred times what a node takes.

From a basis, HiGHS now and then goes round without a pivot, which no limit on iterations ends.
"""


class Unsolved(Exception):
    """An LP was cut short, by the clock or by numerical trouble."""


class Vertex(NamedTuple):
    """An LP's optimum. `cost` is a proven bound on it: infinite, and without values, if there is none."""

    cost: float
    values: Floats | None
    basis: Basis | None


class Root(NamedTuple):
    relaxation: Relaxation
    vertex: Vertex
    reduced_costs: Floats


class NodeLp:
    def __init__(self, relaxation: Relaxation, clock: Clock, seed: int) -> None:
        self.relaxation = relaxation
        self.highs = Highs(relaxation.program, relax=True, seed=seed, solver="simplex")
        self._clock = clock
        self._lower, self._upper = relaxation.bounds()
        # From no basis, an interior method beats simplex on a large model with bans, side rows or rivals.
        is_hard = relaxation.has_rivals or relaxation.has_side_rows or relaxation.model.queues.whole.any()
        self._starts_by_interior = relaxation.is_large and is_hard

    def solve(self, lower: Floats, upper: Floats, basis: Basis | None = None) -> Vertex:
        self._prepare(lower, upper, basis)
        answer = None
        if self._starts_by_interior and basis is None:
            answer = self.highs.vertex(self._clock.remaining)
        self._starts_by_interior = False
        if basis is not None:
            answer = self.highs.solve(min(self._clock.remaining, _STALLED * (1 + len(lower) / 5_000)))
            if not answer.finished:
                self.highs.forget_basis()
        if answer is None or not answer.finished:
            answer = self.highs.solve(self._clock.remaining)
        if not answer.finished:
            raise Unsolved
        if answer.infeasible:
            return Vertex(math.inf, None, None)
        # HiGHS's optimum may be too high by its tolerance on each column. A bound from its duals cannot be.
        boxed = self.relaxation.boxed
        node = replace(boxed, lower=lower, upper=np.minimum(upper, boxed.upper))
        return Vertex(node.dual_bound(self.highs.duals()), answer.values, self.highs.basis())

    def estimate(self, lower: Floats, upper: Floats, basis: Basis | None, iterations: int) -> float:
        """A guess at the optimum, from the first few iterations."""
        self._prepare(lower, upper, basis)
        return self.highs.glimpse(iterations)

    def _prepare(self, lower: Floats, upper: Floats, basis: Basis | None) -> None:
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        self._lower[changed] = lower[changed]
        self._upper[changed] = upper[changed]
        self.highs.set_bounds(changed, lower[changed], upper[changed])
        if basis is not None:
            self.highs.set_options(simplex_dual_edge_weight_strategy=_DEVEX)
            self.highs.resume(basis)


def solve_root(relaxation: Relaxation, clock: Clock, seed: int, tuning: TreeTuning) -> Iterator[Root]:
    """The LP's optimum, and again after each round of cuts for as long as they raise it."""
    basis = None
    last_cost = -math.inf
    while True:
        lp = NodeLp(relaxation, clock, seed)
        vertex = lp.solve(*relaxation.bounds(), basis)
        yield Root(relaxation, vertex, lp.highs.reduced_costs())
        if vertex.values is None or vertex.cost - last_cost <= tuning.tailing_off * vertex.cost:
            return
        cuts = relaxation.overlaps.violated(vertex.values)
        if not len(cuts):
            return
        relaxation = relaxation.with_cuts(cuts)
        basis = vertex.basis
        last_cost = vertex.cost
