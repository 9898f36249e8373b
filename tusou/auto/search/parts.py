"""Bounds from parts of the day that are solved apart, and joined by the LP's prices.

The rows that tie parts together are replaced by their duals, and so is the limit on the fleet. That is a
Lagrangian relaxation: the parts' bounds add up to the LP's, and whatever HiGHS adds to one adds to the sum.
Independent parts with units to spare have no such rows, so their sum reaches the optimum without order.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.search.closing import WAIT, Pass
from tusou.auto.search.draft import Draft
from tusou.auto.search.prices import Prices
from tusou.auto.search.regions import divide
from tusou.milp import Answer, Program
from tusou.search.crew import Job

PART = 700
"""Trips."""


@dataclass
class _Part:
    program: Program
    columns: Bools
    """Its own, and a copy of the totals, which here count its units alone."""
    bound: float
    passes: int = 0
    is_idle: bool = True


class Parts:
    share = 0.6

    def __init__(self, draft: Draft, prices: Prices) -> None:
        self._draft, self._prices = draft, prices

    def propose(self, now: float) -> Job | None:
        draft = self._draft
        if (
            self._prices.duals is None
            or draft.is_rough
            or not (idle := [p for p in self._split[0] if p.is_idle])
        ):
            return None
        part, start = min(idle, key=lambda part: part.passes), None
        effort = 2e-4 * len(part.program.cost) * 4**part.passes
        if now < WAIT + 0.7 * effort * len(self._split[0]):
            return None
        part.is_idle = False
        if draft.values is not None:
            start = self._with_own_totals(part, draft.values[: len(part.columns)])
        task = Pass(part.program, start, part.passes, draft.judge.monitor.gap / 4)
        return Job("parts", effort, partial(task.solve, draft.judge.seed), partial(self._take, part))

    def _take(self, part: _Part, answer: Answer | None) -> None:
        if answer is None:
            return
        draft, (parts, constant) = self._draft, self._split
        part.bound, part.passes, part.is_idle = (
            max(part.bound, answer.bound),
            part.passes + 1,
            not answer.finished,
        )
        draft.judge.monitor.log.solver_nodes += answer.nodes
        draft.judge.monitor.raise_bound(constant + sum(part.bound for part in parts))
        if answer.values is not None:
            values = np.zeros(len(part.columns))
            values[part.columns] = answer.values
            draft.adopt(values[draft.relaxation.choice] > 0.5, "parts")

    def _with_own_totals(self, part: _Part, values: Floats) -> Floats:
        program, model = self._draft.relaxation.program, self._draft.relaxation.model
        values = values * part.columns
        values[model.totals] = 0
        for rows, totals in zip(
            self._total_rows, np.split(model.totals, [len(model.fleet_rows)]), strict=True
        ):
            values[totals] = program.matrix[rows] @ values
        return values[part.columns]

    @cached_property
    def _total_rows(self) -> tuple[Ints, Ints]:
        """Those that count each type's units, and those that add the types up."""
        model, fleet_rows = self._draft.relaxation.model, self._draft.relaxation.model.fleet_rows
        return fleet_rows, np.setdiff1d(
            self._draft.relaxation.program.by_column[:, model.totals].indices, fleet_rows
        )

    @cached_property
    def _split(self) -> tuple[list[_Part], float]:
        """The parts, if there are several, and what their costs leave out."""
        relaxation, duals = self._draft.relaxation, self._prices.duals
        assert duals is not None
        program, totals = relaxation.boxed, relaxation.model.totals
        region = divide(relaxation.network, PART, apart=True)[relaxation.formations.trip]
        if not region.any():
            return [], 0.0
        # A place goes to the region with most options there, and any other column to its first place's.
        places = self._draft.places[0][:, : len(program.cost)].sorted_indices()
        options = sparse.csr_array((np.ones(len(region)), region, np.arange(len(region) + 1)))
        owner = (places[:, relaxation.choice] @ options).argmax(axis=1)[
            np.append(places.indices, 0)[places.indptr[:-1]]
        ]
        owner[relaxation.choice], owner[totals] = region, -1
        counting = np.isin(np.arange(len(duals)), np.concatenate(self._total_rows))
        touches = abs(program.matrix)
        inside = [touches @ (owner != number) == 0 for number in range(region.max() + 1)]
        cost, constant = program.priced(duals * ~(counting | np.any(inside, axis=0)))
        scarcity = (-program.priced(duals)[0][totals]).clip(0)
        cost[totals] += scarcity
        constant -= float(scarcity @ program.upper[totals])
        priced = replace(program, cost=cost)
        parts = []
        for number, own in enumerate(inside):
            rows, columns = own | counting, (owner == number) | (owner < 0)
            kept = replace(
                priced,
                matrix=priced.matrix[rows],
                row_lower=priced.row_lower[rows],
                row_upper=priced.row_upper[rows],
            )
            part = kept.restricted(columns, np.zeros(len(columns)))
            used = touches[rows] @ columns > 0
            # Inexact duals leave such costs. HiGHS might put their columns at either end, and count them.
            part, faint = part.without_faint_costs()
            constant += faint
            parts.append(_Part(part, columns, part.dual_bound(duals[rows][used])))
        return parts, constant
