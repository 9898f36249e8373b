"""Branch and bound on flows by type, which recovers order where its candidates are blocked."""

import math
from copy import deepcopy
from dataclasses import replace
from functools import partial
from itertools import cycle, takewhile

import numpy as np

from tusou.arrays import Floats
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.recovery import examine
from tusou.auto.search.draft import Draft
from tusou.auto.search.lp import Unsolved, Vertex, solve_root
from tusou.auto.search.prices import Prices
from tusou.auto.search.spells import Findings, Orders, Place, run_spell
from tusou.auto.search.type_branching import Decision, is_lasting, key_count
from tusou.search.crew import Clock, Job
from tusou.search.harness import Open
from tusou.search.log import Node
from tusou.search.pseudo_costs import PseudoCosts

SOLVES = 60
"""LPs in a spell."""
SHARE = 4
"""Nodes that a spell starts with, at most."""
CUT_BATCH = 60
"""New cuts mean a new model, so they wait until there are so many."""
LARGE = 50_000
"""Columns."""
SMALL = 12_000
"""Up to so many columns, the tree does better than neighbourhoods and HiGHS's own."""


class Tree:
    """Every plan that is cheaper than the best lies in an open node, here or lent to a spell."""

    def __init__(self, draft: Draft, prices: Prices) -> None:
        self.relaxation, self._draft, self._prices = draft.relaxation, draft, prices
        self._judge, self._monitor = draft.judge, draft.judge.monitor
        self._open: list[Open] = []
        self._lent: list[list[Open]] = []
        self._settled = math.inf
        """The least bound of a node whose optimum was a plan. It is that plan's cost, but for tolerances."""
        self._has_root = self._is_stuck = False
        self._cuts: set[tuple[int, ...]] = set()
        self._aims = cycle(["bound", "near", "bound", "near", "wide", "bound", "near"])

    @property
    def share(self) -> float:
        if not self._has_root:
            return math.inf
        return 4 if len(self.relaxation.program.cost) < SMALL else 0.1

    def propose(self, now: float) -> Job | None:
        monitor, columns = self._monitor, len(self.relaxation.program.cost)
        if self._prices.is_due or self._is_stuck:
            return None
        if not self._has_root:
            effort = (
                9e-7 if self.relaxation.has_rivals or self.relaxation.has_side_rows else 3e-7
            ) * columns**1.5
            # On a large day it takes long, and adds little to the interior method's bound.
            if self._prices.duals is not None and columns > LARGE and now < 5 * effort:
                return None
            self._has_root, scope = True, self.relaxation.scope
            if self._draft.guide and not scope.for_cuts:
                self.relaxation = Relaxation(self.relaxation.network, replace(scope, for_cuts=True))
            return Job("root", effort, partial(_solve_root, self.relaxation, self._judge.seed), self._plant)
        effort = SOLVES * 1.2e-6 * columns * max(1, columns / SMALL)
        if columns > SMALL and now < 4 * effort:
            return None
        ceilings = {
            "bound": -math.inf,
            "near": monitor.bound / (1 - max(monitor.gap, 0.0005)),
            "wide": (monitor.bound + monitor.objective) / 2,
        }
        orders = Orders(min(monitor.target, ceilings[next(self._aims)]), monitor.target, SOLVES)
        useful = sorted((n for n in self._open if n.bound < orders.target), key=orders.rank, reverse=True)
        # Every other node is left for the next worker.
        if not (nodes := useful[: 2 * SHARE : 2]):
            return None
        self._open = [node for node in self._open if not any(node is lent for lent in nodes)]
        self._lent.append(nodes)
        work = partial(run_spell, self.relaxation, nodes, deepcopy(self._costs), orders, self._judge.seed)
        return Job("tree", effort, work, partial(self._take, self.relaxation, nodes))

    def _plant(self, roots: list[tuple[Relaxation, Vertex]]) -> None:
        self._is_stuck = not roots
        for self.relaxation, root in roots:
            self._monitor.raise_bound(root.cost)
            if root.values is None:
                return
            if self._draft.guide is None and root.reduced_costs is not None:
                self._draft.follow(root.values, root.reduced_costs)
            self._costs, node = (
                PseudoCosts(key_count(self.relaxation)),
                Open(root.cost, Place((), root.basis)),
            )
            if self.relaxation.is_whole(root.values):
                self._examine(self.relaxation, node, root.values)
            else:
                self._open = [node]

    def _take(self, relaxation: Relaxation, lent: list[Open], findings: Findings) -> None:
        monitor = self._monitor
        self._lent = [nodes for nodes in self._lent if nodes is not lent]
        for node, outcome in findings.visited:
            self._record(node, outcome)
            self._is_stuck |= outcome == "stopped"
        self._reopen(relaxation, findings.open)
        if self._has_columns_of(relaxation):
            self._cuts |= findings.cuts
            for key, share, rise, side in findings.lessons:
                self._costs.learn(key, share, rise, up=side)
        for node, values in findings.whole:
            self._examine(relaxation, node, values)
        self._open = [node for node in self._open if node.bound < monitor.objective]
        bounds = [node.bound for nodes in (self._open, *self._lent) for node in nodes]
        monitor.raise_bound(min([monitor.objective, self._settled, *bounds]))
        # Beyond a third of the rows, cuts slow each LP more than they shorten the search.
        room = 3 * len(self.relaxation.scope.cuts) < len(self.relaxation.program.row_lower)
        if room and len(self._cuts) >= CUT_BATCH:
            cuts = self._cuts - set(map(tuple, self.relaxation.scope.cuts.tolist()))
            self._cuts = set()
            if cuts:
                self.relaxation = self.relaxation.with_cuts(np.array(sorted(cuts)))

    def _examine(self, relaxation: Relaxation, node: Open, values: Floats) -> None:
        if node.bound >= self._monitor.objective:
            return
        if not self._has_columns_of(relaxation):
            self._reopen(relaxation, [node])
            return
        finer = examine(self.relaxation, values, self._judge, "tree", len(self._monitor.log.nodes))
        if node.depth or finer:
            self._record(node, "rejected" if finer else "certified")
        if finer is None:
            self._settled = min(self._settled, node.bound)
        elif finer is self.relaxation:
            self._open.append(node._replace(place=node.place._replace(is_rejected=True)))
        else:
            nodes, self._open, self.relaxation = [*self._open, node], [], finer
            self._reopen(relaxation, nodes)
            lasting = key_count(finer) - len(finer.program.cost) + finer.model.totals[-1] + 1
            self._costs = self._costs.first(lasting, key_count(finer))

    def _reopen(self, relaxation: Relaxation, nodes: list[Open]) -> None:
        """If more is ordered since, each node falls back to its last ancestor that still has a meaning."""
        if self._has_columns_of(relaxation):
            self._open += nodes
            return
        ancestors: dict[tuple[Decision, ...], Open] = {}
        for node in sorted(nodes, key=lambda node: node.bound):
            lasting = tuple(takewhile(lambda d: is_lasting(self.relaxation, d[0]), node.place.decisions))
            ancestors.setdefault(
                lasting, Open(node.bound, Place(lasting, None, node.place.undecided), len(lasting))
            )
        self._open += ancestors.values()

    def _has_columns_of(self, other: Relaxation) -> bool:
        scope = self.relaxation.scope
        return scope.ordered is other.scope.ordered and scope.watched is other.scope.watched

    def _record(self, node: Open, outcome: str) -> None:
        monitor, bound = self._monitor, node.bound if math.isfinite(node.bound) else None
        monitor.log.nodes.append(
            Node(monitor.seconds, len(monitor.log.nodes), node.depth, "tree", "types", bound, outcome)
        )


def _solve_root(relaxation: Relaxation, seed: int, clock: Clock) -> list[tuple[Relaxation, Vertex]]:
    """The last round of cuts that there was time for, if any."""
    roots = []
    try:
        for root in solve_root(relaxation, clock, seed):
            roots = [root]
    except Unsolved:
        pass
    return roots
