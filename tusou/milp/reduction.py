"""A smaller program with the same optimum. HiGHS's presolve does more, but cannot serve a warm start.

A continuous column is replaced by the rest of an equation that it stands in, where the other columns' bounds
already keep it within its own. That entry of the matrix is a *pivot*.
"""

import numpy as np
from scipy import sparse

from tusou.arrays import Bools, Floats, Ints
from tusou.milp.builder import Program
from tusou.milp.pruning import STALLED

MOST_PASSES = 12
MOST_FILL = 40
"""Entries that one substitution may add."""


class Reduction:
    """`program` has the original's `columns`, among them all that `keep` marks, and costs `offset` less."""

    def __init__(self, program: Program, keep: Bools) -> None:
        self.program = program
        self.offset = 0.0
        self.columns: Ints = np.arange(len(keep))
        self._substitutions: list[tuple[sparse.csr_array, Floats]] = []
        """Of each pass: the old columns are `terms @ new + constant`."""
        for number in range(MOST_PASSES):
            rows_before = len(self.program.row_lower)
            may_go = ~(keep[self.columns] | self.program.integer)
            self._substitute(_pivots(self.program, may_go, seed=number))
            if len(self.program.row_lower) > STALLED * rows_before:
                break

    def restore(self, values: Floats) -> Floats:
        """A solution of the original."""
        for terms, constant in reversed(self._substitutions):
            values = terms @ values + constant
        return values

    def _substitute(self, pivots: Ints) -> None:
        """Take out each pivot's row and column."""
        program = self.program
        height, width = program.matrix.shape
        row, column, value = program.entries
        columns = np.delete(np.arange(width), column[pivots])
        rows = np.delete(np.arange(height), row[pivots])

        # A pivot is 1 or -1, and so its own inverse.
        inverse = sparse.csr_array((value[pivots], (column[pivots], row[pivots])), shape=(width, height))
        terms = (sparse.eye_array(width, format="csr") - inverse @ program.matrix)[:, columns]
        constant = inverse @ np.where(program.row_lower == program.row_upper, program.row_lower, 0)

        matrix = program.matrix[rows] @ terms
        matrix.eliminate_zeros()
        constant_activity = (program.matrix @ constant)[rows]
        self.program = Program(
            cost=terms.T @ program.cost,
            lower=program.lower[columns],
            upper=program.upper[columns],
            integer=program.integer[columns],
            matrix=matrix,
            row_lower=program.row_lower[rows] - constant_activity,
            row_upper=program.row_upper[rows] - constant_activity,
        )
        self.offset += float(program.cost @ constant)
        self.columns = self.columns[columns]
        self._substitutions.append((terms, constant))


def _pivots(program: Program, may_go: Bools, seed: int) -> Ints:
    """Entries that can all be substituted at once. Those that add fewest entries are preferred."""
    row, column, value = program.entries
    row_lengths = np.diff(program.matrix.indptr)
    column_lengths = np.bincount(column, minlength=len(program.cost))
    fill = (row_lengths[row] - 2) * (column_lengths[column] - 2)
    is_fit = _implies_bounds(program) & may_go[column] & (np.abs(value) == 1) & (fill <= MOST_FILL)
    pivots = np.flatnonzero(is_fit)
    tie_breaks = np.random.default_rng(seed).random(len(pivots))
    pivots = pivots[np.argsort(fill[pivots] + tie_breaks)]

    _, first_of_row = np.unique(row[pivots], return_index=True)
    pivots = pivots[np.sort(first_of_row)]
    # Where one pivot's column stands in another's row, the later of the two waits for the next pass.
    one, other = program.matrix[row[pivots]][:, column[pivots]].tocoo().coords
    return np.delete(pivots, np.maximum(one, other)[one != other])


def _implies_bounds(program: Program) -> Bools:
    """By entry: its row is an equation, whose other columns keep the entry's column within its bounds."""
    row, column, value = program.entries
    lower = program.lower[column]
    upper = program.upper[column]
    least_of_others = _sum_of_others(np.minimum(value * lower, value * upper), row, -np.inf)
    most_of_others = _sum_of_others(np.maximum(value * lower, value * upper), row, np.inf)
    # NaN fails both comparisons below.
    side = np.where(program.row_lower == program.row_upper, program.row_lower, np.nan)[row]
    one_end = (side - least_of_others) / value
    other_end = (side - most_of_others) / value
    implies: Bools = (np.minimum(one_end, other_end) >= lower) & (np.maximum(one_end, other_end) <= upper)
    return implies


def _sum_of_others(terms: Floats, row: Ints, infinity: float) -> Floats:
    """By entry: the sum of the other terms of its row, or `infinity` if one of those is infinite."""
    is_infinite = np.isinf(terms)
    finite = np.where(is_infinite, 0, terms)
    rest = np.bincount(row, finite)[row] - finite
    return np.where(np.bincount(row, is_infinite)[row] > is_infinite, infinity, rest)
