"""A smaller program with exactly the same solutions, for one in which most columns have been held."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tusou.arrays import Bools, Floats, Ints
from tusou.milp.builder import Program

MOST_PASSES = 8
STALLED = 0.98
"""A pass that leaves a greater part of the rows is the last."""
TOLERANCE = 1e-9


class Pruning:
    """Column k of `program` stands for the original's `columns[k]`, and for any that must equal it.

    `place` gives each original column's new number, or -1 if it is held. The `first` columns keep theirs.
    """

    def __init__(self, program: Program, first: int = 0) -> None:
        self.program = program
        self.offset = 0.0
        """The cost of the held columns."""
        self.columns: Ints = np.arange(len(program.cost))
        self.place = self.columns.copy()
        self._first = first
        self._held = np.zeros(len(program.cost))
        for _ in range(MOST_PASSES):
            rows_before = len(self.program.row_lower)
            self._merge(_without_idle_rows(self.program))
            if len(self.program.row_lower) > STALLED * rows_before:
                break

    def restore(self, values: Floats) -> Floats:
        """A solution of the original."""
        return np.asarray(self._held + np.append(values, 0)[self.place])

    def _merge(self, program: Program) -> None:
        """Hold the columns that their bounds fix, and merge those that a row makes equal."""
        groups, group = _equal_columns(program, self._first)
        lower = np.full(groups, -np.inf)
        upper = np.full(groups, np.inf)
        np.maximum.at(lower, group, program.lower)
        np.minimum.at(upper, group, program.upper)
        stays = (lower != upper) | (np.arange(groups) < self._first)
        held = np.where(stays, 0, lower)[group]
        place = np.where(stays, np.cumsum(stays) - 1, -1)[group]

        kept = np.flatnonzero(place >= 0)
        merging = sparse.csr_array((np.ones(len(kept)), (kept, place[kept])), (len(group), int(stays.sum())))
        matrix = program.matrix @ merging
        matrix.eliminate_zeros()
        held_activity = program.matrix @ held
        self.program = Program(
            cost=program.cost @ merging,
            lower=lower[stays],
            upper=upper[stays],
            integer=program.integer @ merging > 0,
            matrix=matrix,
            row_lower=program.row_lower - held_activity,
            row_upper=program.row_upper - held_activity,
        )

        self.offset += float(program.cost @ held)
        self._held += np.append(held, 0)[self.place]
        self.place = np.append(place, -1)[self.place]
        _, first_of_group = np.unique(group, return_index=True)
        self.columns = self.columns[first_of_group[stays]]


def _equal_columns(program: Program, first: int) -> tuple[int, Ints]:
    """The groups that rows of the form x - y = 0 join: how many, and each column's. The `first` join none."""
    matrix = program.matrix
    has_two_terms = np.diff(matrix.indptr) == 2
    entry = matrix.indptr[:-1][has_two_terms & (program.row_lower == 0) & (program.row_upper == 0)]
    one = matrix.indices[entry]
    other = matrix.indices[entry + 1]
    joins = (matrix.data[entry] == -matrix.data[entry + 1]) & (np.minimum(one, other) >= first)
    count = len(program.cost)
    pairs = sparse.coo_array((np.ones(joins.sum()), (one[joins], other[joins])), (count, count))
    groups, group = connected_components(pairs, directed=False)
    return groups, group


def _without_idle_rows(program: Program) -> Program:
    """Rows with one term, or that can only just be met, become bounds. Repeated and slack rows go."""
    least, most = _activity_range(program)
    is_slack = (least >= program.row_lower - TOLERANCE) & (most <= program.row_upper + TOLERANCE)
    has_one_term = np.diff(program.matrix.indptr) == 1
    lower, upper = _implied_bounds(program, least, most, has_one_term)
    rows = _distinct_rows(program, np.flatnonzero(~is_slack & ~has_one_term))
    return Program(
        cost=program.cost,
        lower=lower,
        upper=upper,
        integer=program.integer,
        matrix=program.matrix[rows],
        row_lower=program.row_lower[rows],
        row_upper=program.row_upper[rows],
    )


def _activity_range(program: Program) -> tuple[Floats, Floats]:
    """The least and the most that each row's terms can add up to within the columns' bounds."""
    row, column, value = program.entries
    at_lower = value * program.lower[column]
    at_upper = value * program.upper[column]
    height = len(program.row_lower)
    least: Floats = np.bincount(row, np.minimum(at_lower, at_upper), height).astype(np.float64)
    most: Floats = np.bincount(row, np.maximum(at_lower, at_upper), height).astype(np.float64)
    return least, most


def _implied_bounds(
    program: Program, least: Floats, most: Floats, has_one_term: Bools
) -> tuple[Floats, Floats]:
    """The columns' bounds, tightened by the rows that have one term or can only just be met."""
    row, column, value = program.entries
    lower = program.lower.copy()
    upper = program.upper.copy()

    needs_least = (least == program.row_upper)[row]
    needs_most = (most == program.row_lower)[row]
    at_lower = column[np.where(value > 0, needs_least, needs_most)]
    at_upper = column[np.where(value > 0, needs_most, needs_least)]
    upper[at_lower] = program.lower[at_lower]
    lower[at_upper] = program.upper[at_upper]

    alone = has_one_term[row]
    one_end = program.row_lower[row[alone]] / value[alone]
    other_end = program.row_upper[row[alone]] / value[alone]
    np.maximum.at(lower, column[alone], np.minimum(one_end, other_end))
    np.minimum.at(upper, column[alone], np.maximum(one_end, other_end))

    lower = np.where(program.integer, np.ceil(lower - TOLERANCE), lower)
    upper = np.where(program.integer, np.floor(upper + TOLERANCE), upper)
    return lower, upper


def _distinct_rows(program: Program, rows: Ints) -> Ints:
    """Those of `rows` that repeat no earlier one. Rows are compared by their values at two random points."""
    points = np.random.default_rng(0).random((len(program.cost), 2))
    keys = np.column_stack([program.matrix[rows] @ points, program.row_lower[rows], program.row_upper[rows]])
    _, firsts = np.unique(keys, axis=0, return_index=True)
    return rows[np.sort(firsts)]
