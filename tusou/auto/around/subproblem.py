"""The part of a model that is solved again around a plan."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.link_rows import price_lost_links
from tusou.milp import Builder, Program


class Near(NamedTuple):
    """Links to stay near. A solution that keeps one is cheaper by `reward` than one that loses it.

    A move counts only if it has columns of its own, so the scope must be `listing` these links.
    """

    links: Ints
    reward: float


class Subproblem:
    """`program` has the `allowed` columns in their order, and then those that count the links that are lost.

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
        self.program = _staying_near(model, whole, near) if near else whole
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


def _staying_near(model: FlowModel, program: Program, near: Sequence[Near]) -> Program:
    moves = model.listed_moves()
    more = Builder(len(program.cost))
    for links, reward in near:
        price_lost_links(more, moves, links, reward)
    return program.extended(more.build())
