"""A rough solution of a large LP in a fraction of HiGHS's time, which follows small changes of cost cheaply.

This is the primal-dual hybrid gradient method with Halpern restarts. HiGHS has one too, but on flows through
time it needs tens of thousands of iterations. Two things bring that down to about two thousand:

- A column's step is in proportion to its value, so the many columns at zero do not hold back the few in use.
- Equations that share a large column, such as a stock's along the day, take their dual step together.

Its solutions break the rows a little, so they guide a heuristic and prove nothing.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from tusou.arrays import Bools, Floats
from tusou.milp.builder import Program

Singles = NDArray[np.float32]
"""Single precision is enough for a rough solution, and nearly twice as fast."""


@dataclass(frozen=True)
class FirstOrderTuning:
    """A column's *size* is a running mean of its value. Its step is in proportion to that."""

    smallest: float = 0.03
    """The size of a column at zero, which must still be able to come into use."""
    largest: float = 200.0
    """The greatest size, so that no one column sets the pace of its rows."""
    heavy: float = 0.5
    """A column of a greater size ties the dual steps of its equations together."""
    margin: float = 0.02
    """In units of the cost's scale. A round leaves out the columns at zero whose reduced cost is higher."""
    full_rounds: int = 3
    """The first rounds leave nothing out, as reduced costs mean little yet."""


class FirstOrder:
    """`scale` is the size of a large cost. `cost` is in that unit; it and `lower` may be changed."""

    def __init__(self, program: Program, scale: float, tuning: FirstOrderTuning) -> None:
        self._tuning = tuning
        self._columns = _single(program.by_column.T)
        self.cost = (program.cost / scale).astype(np.float32)
        self.lower = program.lower.astype(np.float32)
        self._upper = program.upper.astype(np.float32)
        self._row_lower = program.row_lower.astype(np.float32)
        self._row_upper = program.row_upper.astype(np.float32)
        self._values: Singles = np.zeros_like(self.cost)
        self._duals: Singles = np.zeros_like(self._row_lower)
        self._sizes: Singles = np.full_like(self.cost, tuning.heavy / 2)
        self._rounds = 0

    @property
    def values(self) -> Floats:
        return self._values.astype(np.float64)

    @property
    def reduced_costs(self) -> Floats:
        return np.asarray(self.cost - self._columns @ self._duals, dtype=np.float64)

    def advance(self, iterations: int, strictness: float) -> None:
        """One round. A greater `strictness` does more for the rows and less for the cost."""
        tuning = self._tuning
        self._rounds += 1
        is_cheap = (self.reduced_costs < tuning.margin) | (self._rounds <= tuning.full_rounds)
        is_open = (self._values != 0) | (self.lower > 0) | (is_cheap & (self._upper > 0))
        columns = np.flatnonzero(is_open)
        by_column = self._columns[columns]
        is_touched = np.bincount(by_column.indices, minlength=len(self._duals)) > 0
        rows = np.flatnonzero(is_touched | (self._row_lower > 0) | (self._row_upper < 0))
        by_column = by_column[:, rows]
        by_row = by_column.T.tocsr()
        cost, lower, upper = self.cost[columns], self.lower[columns], self._upper[columns]
        sizes = self._sizes[columns] / strictness
        primal_step = 0.998 * sizes / abs(by_column).sum(axis=1).clip(1e-3)
        dual_step = _DualStep(
            by_column, self._row_lower[rows], self._row_upper[rows], sizes, strictness, tuning
        )

        first_values = values = next_values = self._values[columns]
        first_duals = next_duals = self._duals[rows]
        duals: NDArray[np.floating] = first_duals
        for iteration in range(iterations):
            stepped = values + primal_step * (by_column @ duals - cost)
            next_values = np.minimum(np.maximum(stepped, lower), upper)
            reflected: Singles = 2 * next_values - values
            next_duals = dual_step.take(duals, by_row @ reflected)
            reflected_duals = 2 * next_duals - duals
            # Halpern's anchor: each iterate is drawn back towards the round's first, less and less.
            away = np.float32((iteration + 1) / (iteration + 2))
            values = first_values + away * (reflected - first_values)
            duals = first_duals + away * (reflected_duals - first_duals)
        self._values[columns] = next_values
        self._duals[rows] = next_duals
        self._sizes = np.sqrt(self._sizes * (tuning.smallest + np.abs(self._values)).clip(max=tuning.largest))


class _DualStep:
    """As long as is sure to converge, given the columns' steps: each row's alone, or by a linear solve."""

    def __init__(
        self,
        by_column: sparse.csr_array,
        lower: Singles,
        upper: Singles,
        sizes: Singles,
        strictness: float,
        tuning: FirstOrderTuning,
    ) -> None:
        self._lower = lower
        self._upper = upper
        is_heavy: Bools = sizes * strictness > tuning.heavy
        least = tuning.smallest / strictness
        self._stiffness = (abs(by_column).T @ sizes).clip(least)
        heavy = by_column[is_heavy]
        self._tied = np.intersect1d(heavy.indices, np.flatnonzero(lower == upper))
        self._wanted = lower[self._tied]
        heavy = heavy[:, self._tied]
        weights = sizes[is_heavy] / abs(heavy).sum(axis=1).clip(1e-3)
        light = (abs(by_column).T @ (sizes * ~is_heavy)).clip(least)[self._tied]
        metric = heavy.T @ sparse.diags_array(weights) @ heavy + sparse.diags_array(light)
        self._factors = splu(
            metric.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )

    def take(self, duals: NDArray[np.floating], activity: Singles) -> Singles:
        aim = activity - duals * self._stiffness
        stepped: Singles = (np.minimum(np.maximum(aim, self._lower), self._upper) - aim) / self._stiffness
        stepped[self._tied] = duals[self._tied] + self._factors.solve(self._wanted - activity[self._tied])
        return stepped


def _single(matrix: sparse.csr_array) -> sparse.csr_array:
    parts = matrix.data.astype(np.float32), matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return sparse.csr_array(parts, shape=matrix.shape)
