"""Bounds from parts of the day that are solved apart, and joined by the LP's prices.

The rows that tie parts together are replaced by their duals, and so is the limit on the fleet. That is a
Lagrangian relaxation: the parts' bounds add up to the LP's, and whatever HiGHS adds to one adds to the sum.
Independent parts with units to spare have no such rows, so their sum reaches the optimum without order.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.search.closing import Pass
from tusou.auto.search.draft import Draft
from tusou.auto.search.draft_changes import adopt
from tusou.auto.search.regions import divide
from tusou.auto.search.root_lp import RootLp
from tusou.milp import Answer, Program
from tusou.search.worker_pool import Job

_SHARED = -1
"""The owner of the totals. Each part has a copy of them, which counts its own units."""


@dataclass
class _Part:
    program: Program
    columns: Bools
    """Of the day's model: its own, and the totals."""
    bound: float
    passes: int = 0
    is_idle: bool = True


class _Division(NamedTuple):
    parts: list[_Part]
    constant: float
    """What their costs leave out of the day's."""


class Parts:
    def __init__(self, draft: Draft, root: RootLp) -> None:
        self._draft = draft
        self._root = root
        self._tuning = draft.tuning.parts
        self.share = self._tuning.share

    def propose(self, now: float) -> Job | None:
        draft, tuning, closing = self._draft, self._tuning, self._draft.tuning.closing
        if self._root.duals is None or draft.awaits_dives:
            return None
        parts = self._division.parts
        part = min((part for part in parts if part.is_idle), key=lambda part: part.passes, default=None)
        if part is None:
            return None
        effort = tuning.column_effort * len(part.program.cost) * closing.effort_growth**part.passes
        if now < closing.delay + tuning.delay * effort * len(parts):
            return None
        part.is_idle = False
        task = Pass(
            part.program, self._start(part), part.passes, tuning.gap_share * draft.monitor.gap, closing
        )
        return Job("parts", effort, partial(task.solve, draft.judge.seed), partial(self._take, part))

    def _take(self, part: _Part, answer: Answer | None) -> None:
        if answer is None:
            return
        draft, division = self._draft, self._division
        part.bound = max(part.bound, answer.bound)
        part.passes += 1
        part.is_idle = not answer.finished
        draft.monitor.log.solver_nodes += answer.nodes
        draft.monitor.raise_bound(division.constant + sum(part.bound for part in division.parts))
        if answer.values is not None:
            values = np.zeros(len(part.columns))
            values[part.columns] = answer.values
            adopt(draft, values[draft.model.choice] > 0.5, "parts")

    def _start(self, part: _Part) -> Floats | None:
        """The draft's values in the part, with totals that count the part's units alone."""
        draft, model = self._draft, self._draft.model
        if draft.values is None:
            return None
        matrix = draft.relaxation.program.matrix
        values = draft.values[: draft.extra_units.start] * part.columns
        values[model.totals] = 0
        values[model.units] = matrix[model.fleet_rows] @ values
        values[np.setdiff1d(model.totals, model.units)] = matrix[self._sum_rows] @ values
        return values[part.columns]

    @cached_property
    def _sum_rows(self) -> Ints:
        """Those that add the types' units up, by family and in all."""
        model = self._draft.model
        rows_of_totals = self._draft.relaxation.program.by_column[:, model.totals].indices
        return np.setdiff1d(rows_of_totals, model.fleet_rows)

    @cached_property
    def _division(self) -> _Division:
        """No parts, unless there are several."""
        draft, duals = self._draft, self._root.duals
        assert duals is not None
        program = draft.relaxation.boxed
        region = divide(draft.relaxation.network, self._tuning.trips, draft.tuning.regions, apart=True)
        if not region.any():
            return _Division([], 0.0)
        owner = self._owners(region[draft.relaxation.formations.trip])
        counts_units = np.isin(np.arange(len(duals)), np.append(draft.model.fleet_rows, self._sum_rows))
        touches = abs(program.matrix)
        own_rows = [touches @ (owner != number) == 0 for number in range(region.max() + 1)]
        priced, constant = self._priced(duals, is_kept=counts_units | np.any(own_rows, axis=0))
        parts = []
        for number, own in enumerate(own_rows):
            rows = own | counts_units
            columns = (owner == number) | (owner == _SHARED)
            alone = priced.without_rows(np.flatnonzero(~rows)).restricted(columns, np.zeros(len(columns)))
            # Inexact duals leave such costs. HiGHS might put their columns at either end, and count them.
            alone, faint = alone.without_faint_costs()
            constant += faint
            own_duals = duals[rows][touches[rows] @ columns > 0]
            parts.append(_Part(alone, columns, alone.dual_bound(own_duals)))
        return _Division(parts, constant)

    def _owners(self, region: Ints) -> Ints:
        """By column, from the region of each option: that with the most options at its first place."""
        draft, model = self._draft, self._draft.model
        places = draft.places.touched[:, : draft.extra_units.start].sorted_indices()
        in_region = sparse.csr_array((np.ones(len(region)), region, np.arange(len(region) + 1)))
        owner_of_place = (places[:, model.choice] @ in_region).argmax(axis=1)
        first_place = np.append(places.indices, 0)[places.indptr[:-1]]
        owner: Ints = owner_of_place[first_place]
        owner[model.choice] = region
        owner[model.totals] = _SHARED
        return owner

    def _priced(self, duals: Floats, is_kept: Bools) -> tuple[Program, float]:
        """With prices for the fleet's size and the rows that are not kept; and the prices' constant."""
        program, totals = self._draft.relaxation.boxed, self._draft.model.totals
        cost, constant = program.priced(duals * ~is_kept)
        reduced_costs, _ = program.priced(duals)
        scarcity = (-reduced_costs[totals]).clip(0)
        cost[totals] += scarcity
        constant -= float(scarcity @ program.upper[totals])
        return replace(program, cost=cost), constant
