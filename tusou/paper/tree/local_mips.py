"""Local branching and the RINS-like heuristic: small MIPs around the best plan."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.milp import Highs, Program
from tusou.network.assignment import Assignment
from tusou.network.costs import costs_of
from tusou.paper.model.event_rows import Events, add_events, add_positions_for
from tusou.paper.model.named_blocks import BlockBuilder
from tusou.paper.model.order_linking import Positions
from tusou.paper.model.unit_counts import Counts
from tusou.paper.parameters import Parameters
from tusou.paper.tree.blocked_candidates import blocked_groups, offer_or_rename
from tusou.paper.tree.first_plan import Diver
from tusou.paper.tree.node_lp import Limit
from tusou.paper.tree.templates import Relaxation
from tusou.search.monitor import Monitor, Plan, noise

_MOST_NODES = 200
"""For each subproblem of the strengthened tree."""


class Heuristics:
    """As published they work on x. In the strengthened tree they work on its sums over like units."""

    def __init__(self, monitor: Monitor, relaxation: Relaxation, parameters: Parameters, seed: int) -> None:
        self._monitor, self._relaxation, self._parameters, self._seed = monitor, relaxation, parameters, seed
        self._model = model = relaxation.model
        self._program, self._moves, self._diver = relaxation.program, model.x, None
        if counts := model.counts:
            self._program, self._moves = (
                self._program.corner(counts.row_count, counts.column_count),
                counts.moves,
            )
            self._diver = Diver(monitor, model, counts, self._program, parameters, seed)
        self._centre: Plan | None = None

    def start(self, limits: Sequence[Limit], values: Floats) -> None:
        """For the strengthened tree's first plan: dive, or else search the roundings of the LP's loads."""
        if not (self._diver and self._model.counts):
            return
        with self._monitor.phase("dive"):
            self._diver.dive(limits, "dive", self._relaxation.node)
        if not self._monitor.plan:
            columns, slack = self._model.counts.loads.column, self._parameters.integrality_tolerance
            near = np.floor(values[columns] + slack), np.ceil(values[columns] - slack)
            self._search(self._within(columns, *near), "rounding")

    def improve(self, values: Floats) -> None:
        """Run both at a fractional point. Local branching is not repeated around the same plan."""
        self.rins(values)
        if self._monitor.plan is not self._centre:
            self._centre = self._monitor.plan
            self.local_branching()

    def local_branching(self) -> None:
        """Search the plans within the Hamming radius of the best one."""
        columns, taken = self._incumbent()
        more = BlockBuilder(len(self._program.cost))
        row = more.add_rows(1, upper=self._parameters.local_branching_radius - taken.sum())
        # For general integers this is at most the true distance, so the neighbourhood only grows.
        more.add_terms(row, columns, np.where(taken > 0, -1, 1))
        self._search(self._program.extended(more.build()), "local_branching")

    def rins(self, values: Floats) -> None:
        """Fix what the LP point and the best plan agree on, and search the rest."""
        columns, taken = self._incumbent()
        agree = np.abs(values[columns] - taken) <= self._parameters.rins_tolerance
        self._search(self._within(columns[agree], taken[agree], taken[agree]), "rins")

    def _within(self, columns: Ints, low: Ints | Floats, high: Ints | Floats) -> Program:
        lower, upper = self._program.lower.copy(), self._program.upper.copy()
        lower[columns], upper[columns] = low, high
        return replace(self._program, lower=lower, upper=upper)

    def _incumbent(self) -> tuple[Ints, Ints]:
        """The columns that define a neighbourhood, and their values in the best plan."""
        assert self._monitor.plan
        assignment = self._monitor.plan.assignment
        if counts := self._model.counts:
            return counts.loads.column, self._model.loads(assignment)[counts.loads.trip, counts.loads.type]
        return self._moves.column, self._model.taken(assignment, self._moves)

    def _search(self, program: Program, source: str) -> None:
        monitor = self._monitor
        deadline = monitor.seconds + min(self._parameters.heuristic_seconds, monitor.remaining)
        with monitor.phase(source):
            if counts := self._model.counts:
                self._search_counts(program, counts, source, deadline)
            else:
                while self._search_units(program, source, deadline):
                    pass

    def _search_units(self, program: Program, source: str, deadline: float) -> bool:
        """One solve with the recovered rows. True if it ended on a rejected point, and rows were learnt."""
        relaxation = self._relaxation
        more, positions = BlockBuilder(len(program.cost)), Positions(self._model)
        events, known = Events.of(relaxation.recovered), len(relaxation.recovered)
        add_positions_for(more, positions, events)
        add_events(more, positions, events)
        rejected = False
        for assignment in self._solve(program.extended(more.build()), deadline):
            rejected = not isinstance(self._monitor.offer(assignment, source, node=relaxation.node), Plan)
            if rejected:
                relaxation.recover(assignment)
        return rejected and len(relaxation.recovered) > known

    def _search_counts(self, program: Program, counts: Counts, source: str, deadline: float) -> None:
        """If the best point is blocked, keep its formations outside the blocked groups, and dive."""
        monitor, node = self._monitor, self._relaxation.node
        found = self._solve(program, deadline, mip_max_nodes=_MOST_NODES)
        for assignment in reversed(found):
            if offer_or_rename(monitor, assignment, source, node):
                break
        if found and self._diver and costs_of(monitor.network).of_plan(found[-1]) < monitor.objective:
            blocked = [trip for group in blocked_groups(monitor.network, found[-1]) for trip in group]
            loads, kept = counts.loads, ~np.isin(counts.loads.trip, blocked)
            units = self._model.loads(found[-1])[loads.trip[kept], loads.type[kept]].tolist()
            self._diver.dive(list(map(Limit, loads.column[kept].tolist(), units, units)), source, node)

    def _solve(self, program: Program, deadline: float, **options: Any) -> list[Assignment]:
        """The subproblem's improving points, the best last."""
        monitor = self._monitor
        if monitor.done or monitor.seconds >= deadline:
            return []
        cutoff = monitor.objective - 10 * noise(monitor.objective) if monitor.plan else math.inf
        points: list[Floats] = []
        answer = Highs(program, seed=self._seed, objective_bound=cutoff, **options).solve(
            deadline - monitor.seconds,
            gap=monitor.gap / 10,
            on_solution=points.append,
            on_progress=lambda _: monitor.done,
        )
        if answer.values is not None:
            points.append(answer.values)
        found = (self._model.assignment(p, self._moves) for p in points if p @ program.cost <= cutoff)
        return [assignment for assignment in dict.fromkeys(found) if self._model.is_sound(assignment)]
