"""Where a model's columns act. A *place* is a set of rows that free moves join, such as one type's queues at
one station. A subproblem opens the columns at the places of its trips."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tusou.arrays import Bools
from tusou.auto.model.flows import FlowModel
from tusou.milp import Program


class Places:
    """`program` is the model's, perhaps with more columns. `is_free` marks the model's that cost nothing."""

    def __init__(self, model: FlowModel, program: Program, is_free: Bools) -> None:
        is_local = np.ones(len(program.row_lower))
        is_local[model.wide_rows] = 0
        rows_touched = (sparse.diags_array(is_local) @ abs(program.matrix)).tocsc()
        free_columns = np.flatnonzero(is_free)
        free_moves = rows_touched[:, free_columns[free_columns >= model.lasting_columns]]
        _, place_of_row = connected_components(free_moves @ free_moves.T)
        rows = np.arange(len(place_of_row))
        rows_by_place = sparse.csr_array((np.ones(len(rows)), (place_of_row, rows)))
        self.touched: sparse.csc_array = (rows_by_place @ rows_touched).tocsc()
        """By place and column: not zero if the column acts there."""
        ports = np.append(model.inward.row, model.outward.row)
        self.is_stock: Bools = abs(program.matrix[ports]).sum(axis=0) == 0
        """By column: whether it passes no trip's port."""

    def beside(self, columns: Bools) -> Bools:
        """By column: whether it shares a place with any of these."""
        return np.asarray(self.touched.T @ (self.touched @ columns > 0) > 0)
