"""The part of a model that is solved again around a plan."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.flows import FlowModel
from tusou.milp import Builder, Program

ANY_TYPE = -1
"""In place of a link's type, where a unit of any type will do."""


class Near(NamedTuple):
    """Links to stay near. Each that a solution keeps takes `reward` off its cost.

    A move counts only if it has columns of its own, so the scope must be `listing` these links.
    """

    links: Ints
    reward: float


class Subproblem:
    """`program` has the `allowed` columns in their order, and then those that count the links that are kept.

    The other columns are held at their values in `held`, or at zero without it. `whole` is the program of
    `model`, perhaps with other costs, and with more columns and rows after the model's.
    """

    def __init__(
        self,
        model: FlowModel,
        whole: Program,
        *,
        allowed: Bools | None = None,
        held: Floats | None = None,
        near: Sequence[Near] = (),
    ) -> None:
        width = len(whole.cost)
        self.allowed: Bools = np.ones(width, dtype=np.bool_) if allowed is None else allowed
        self.held = held
        self._values = np.zeros(width) if held is None else held
        self.program = _with_rewards(model, whole, near) if near else whole
        if allowed is not None:
            counters = (0, len(self.program.cost) - width)
            is_open = np.pad(allowed, counters, constant_values=True)
            self.program = self.program.restricted(is_open, np.pad(self._values, counters))

    def place_of(self, columns: Ints) -> Ints:
        """The numbers in `program` of some allowed columns."""
        return np.asarray(np.cumsum(self.allowed)[columns] - 1)

    def restore(self, solution: Floats) -> Floats:
        """A solution of `program` as one of `whole`."""
        values = self._values.copy()
        values[self.allowed] = solution[: self.allowed.sum()]
        return values


def _with_rewards(model: FlowModel, program: Program, near: Sequence[Near]) -> Program:
    """For each distinct link, a column that counts the units which still make it, up to those that did."""
    moves = model.listed_moves()
    # `ANY_TYPE` finds the last entry, which is all the units.
    load = np.column_stack([moves.load, moves.load.sum(axis=1)])
    more = Builder(len(program.cost))
    for links, reward in near:
        distinct, units = np.unique(links, axis=0, return_counts=True)
        unit_type = distinct[:, 2]
        rows = more.add_rows(len(distinct), lower=0)
        kept = more.add_columns(len(distinct), cost=-reward, upper=units)
        more.add_terms(rows, kept, -1)
        link, move = moves.matching(distinct)
        more.add_terms(rows[link], moves.column[move], load[move, unit_type[link]])
    return program.extended(more.build())
