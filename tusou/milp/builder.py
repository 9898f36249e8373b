"""Builds a sparse program from whole arrays of columns, rows and terms."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tusou.arrays import Bools, Floats, Ints

FAINT = 1e-5
"""A hundred times HiGHS's tolerance on costs."""
REFUTATION = 1e-4
"""For each unit of the largest dual: far more than the rounding of a sum of rows."""


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost·x, with lower <= x <= upper and row_lower <= matrix·x <= row_upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats

    def corner(self, row_count: int, column_count: int) -> "Program":
        """The first rows and columns alone."""
        return Program(
            cost=self.cost[:column_count],
            lower=self.lower[:column_count],
            upper=self.upper[:column_count],
            integer=self.integer[:column_count],
            matrix=self.matrix[:row_count, :column_count],
            row_lower=self.row_lower[:row_count],
            row_upper=self.row_upper[:row_count],
        )

    def extended(self, more: "Program") -> "Program":
        """With the columns and rows of a `Builder(first_column=...)`."""
        own = self.matrix
        shape = (own.shape[0], more.matrix.shape[1])
        widened = sparse.csr_array((own.data, own.indices, own.indptr), shape=shape)
        names = [field.name for field in fields(self) if field.name != "matrix"]
        arrays = {name: np.concatenate([getattr(self, name), getattr(more, name)]) for name in names}
        return Program(matrix=sparse.vstack([widened, more.matrix], format="csr"), **arrays)

    @cached_property
    def by_column(self) -> sparse.csc_array:
        return self.matrix.tocsc()

    @cached_property
    def entries(self) -> tuple[Ints, Ints, Floats]:
        """The row, the column and the value of each entry of the matrix, row by row."""
        matrix = self.matrix
        row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        return row, matrix.indices, matrix.data

    def restricted(self, free: Bools, values: Floats) -> "Program":
        """The `free` columns and their rows, with the other columns held at these values."""
        held_activity = self.matrix @ np.where(free, 0, values)
        matrix = self.by_column[:, free].tocsr()
        rows = np.diff(matrix.indptr) > 0
        return Program(
            cost=self.cost[free],
            lower=self.lower[free],
            upper=self.upper[free],
            integer=self.integer[free],
            matrix=matrix[rows],
            row_lower=(self.row_lower - held_activity)[rows],
            row_upper=(self.row_upper - held_activity)[rows],
        )

    def without_rows(self, rows: Ints) -> "Program":
        kept = np.delete(np.arange(len(self.row_lower)), rows)
        return replace(
            self, matrix=self.matrix[kept], row_lower=self.row_lower[kept], row_upper=self.row_upper[kept]
        )

    def independent_parts(self, among: Bools) -> Ints:
        """By column: a number that is the same for any two that rows join. It is -1 for those not `among`."""
        matrix = self.by_column[:, among]
        graph = sparse.block_array([[None, matrix.T], [matrix, None]])
        _, labels = connected_components(graph, directed=False)
        part = np.full(len(among), -1)
        part[among] = labels[: matrix.shape[1]]
        return part

    def admits(self, values: Floats) -> bool:
        """Whether values keep every bound and row."""
        keeps_bounds = _is_within(values, self.lower, self.upper).all()
        return bool(keeps_bounds and not self.broken_rows(values).any())

    def broken_rows(self, values: Floats) -> Bools:
        return ~_is_within(self.matrix @ values, self.row_lower, self.row_upper)

    def priced(self, duals: Floats) -> tuple[Floats, float]:
        """Lagrange's costs and constant: with any duals, they give no solution more than it costs."""
        side = np.where(duals > 0, self.row_lower, self.row_upper)
        has_side = np.isfinite(side)
        duals = np.where(has_side, duals, 0)
        side = np.where(has_side, side, 0)
        return self.cost - self.matrix.T @ duals, float(duals @ side)

    def dual_bound(self, duals: Floats) -> float:
        """A bound that holds for any duals, however inexact. It is of use if every column has limits."""
        cost, constant = self.priced(duals)
        return constant + self._least(cost)

    def is_refuted_by(self, duals: Floats) -> bool:
        """Whether these weights add the rows up to one that no columns within their limits can meet."""
        excess = self.without_costs().dual_bound(duals)
        return bool(excess > REFUTATION * np.abs(duals).max(initial=0))

    def without_costs(self) -> "Program":
        return replace(self, cost=np.zeros(len(self.cost)))

    def without_faint_costs(self) -> tuple["Program", float]:
        """The program without the costs that HiGHS would take for nothing, and the least that they add."""
        faint = np.where(np.abs(self.cost) < FAINT, self.cost, 0)
        return replace(self, cost=self.cost - faint), self._least(faint)

    def with_slacks(self, slacks: sparse.csr_array, cost: Floats) -> "Program":
        """With a continuous column from 0 up for each of `slacks`, which has the program's rows."""
        count = len(cost)
        return Program(
            np.append(self.cost, cost),
            np.append(self.lower, np.zeros(count)),
            np.append(self.upper, np.full(count, np.inf)),
            np.append(self.integer, np.zeros(count, dtype=np.bool_)),
            sparse.hstack([self.matrix, slacks], format="csr"),
            self.row_lower,
            self.row_upper,
        )

    def _least(self, cost: Floats) -> float:
        return float(cost @ np.where(cost > 0, self.lower, np.where(cost < 0, self.upper, 0)))


def slack_columns(
    row_count: int, rows: Ints, sign: ArrayLike, column: Ints | None = None
) -> sparse.csr_array:
    """For `Program.with_slacks`. Each of `rows` has a column of its own, unless `column` numbers them."""
    column = np.arange(len(rows)) if column is None else column
    signs = np.broadcast_to(np.asarray(sign, dtype=np.float64), len(rows))
    return sparse.csr_array((signs, (rows, column)), shape=(row_count, column.max(initial=-1) + 1))


class Builder:
    """Collects a program. Scalars broadcast against arrays, and repeated terms add up.

    With `first_column`, it collects an extension of a program that has so many columns already:
    new columns are numbered after those, and terms may name both.
    """

    def __init__(self, first_column: int = 0) -> None:
        self.column_count = first_column
        self.row_count = 0
        self._columns: list[Floats] = [np.zeros((4, 0))]
        self._rows: list[Floats] = [np.zeros((2, 0))]
        self._terms: list[tuple[Ints, Ints, Floats]] = []
        self.add_terms([], [])

    def add_columns(
        self,
        count: int,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
    ) -> Ints:
        self._columns.append(_stack(count, cost, lower, upper, integer))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def add_rows(self, count: int, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        self._rows.append(_stack(count, lower, upper))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add_terms(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        row, column, value = np.broadcast_arrays(
            np.asarray(rows, dtype=np.int64),
            np.asarray(columns, dtype=np.int64),
            np.asarray(values, dtype=np.float64),
        )
        self._terms.append((row.ravel(), column.ravel(), value.ravel()))

    def build(self) -> Program:
        cost, lower, upper, integer = np.concatenate(self._columns, axis=1)
        row_lower, row_upper = np.concatenate(self._rows, axis=1)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._terms, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(self.row_count, self.column_count))
        matrix.eliminate_zeros()
        return Program(cost, lower, upper, integer > 0, matrix, row_lower, row_upper)


def _is_within(values: Floats, lower: Floats, upper: Floats) -> Bools:
    """To HiGHS's tolerance. NaN is not."""
    return (lower - 1e-6 <= values) & (values <= upper + 1e-6)


def _stack(count: int, *parts: ArrayLike) -> Floats:
    stacked = np.empty((len(parts), count))
    for line, part in zip(stacked, parts, strict=True):
        line[:] = part
    return stacked
