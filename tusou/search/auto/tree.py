"""Best-first branch and bound on flows by type, which recovers order where its candidates are blocked."""

import heapq
import math
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import count, takewhile

from tusou.arrays import Floats
from tusou.milp import Answer
from tusou.search.auto.branching import COLUMN, Decision, PseudoCosts, Split, bounds_of, is_lasting, open_splits
from tusou.search.auto.judge import Judge
from tusou.search.auto.lp import Lp
from tusou.search.auto.recovery import examine
from tusou.search.auto.relaxation import Relaxation
from tusou.search.log import Node as NodeRow
import os
PROBES = int(os.environ.get("PROBES", 6))
"""Untried splits that a node evaluates in full before it chooses."""
BASIS = int(os.environ.get("BASIS", 1))


@dataclass(order=True)
class _Node:
    key: tuple[float, int, int]
    bound: float = field(compare=False)
    decisions: tuple[Decision, ...] = field(compare=False)
    basis: object = field(compare=False, default=None)


class Tree:
    """Every certified plan cheaper than the incumbent lies in an open node, so the least open bound is proven."""

    def __init__(self, root: Lp, judge: Judge, pool: Executor, seed: int) -> None:
        self.relaxation = root.relaxation
        self._judge, self._monitor, self._pool, self._seed = judge, judge.monitor, pool, seed
        self._lps = [root, Lp(self.relaxation, self._monitor, seed)]
        self._costs = PseudoCosts()
        self._serial = count()
        self._open: list[_Node] = []
        self._push(self._monitor.bound, (), root.basis())
        self._solves = 0

    def grow(self, solves: int) -> None:
        """Work for about so many LPs, or until the gap closes."""
        last = self._solves + solves
        while self._solves < last and not self._monitor.done:
            # The node leaves the queue only with its outcome, so that a stop in between loses nothing.
            self._process(self._open[0])
            self._monitor.raise_bound(min(self._open[0].bound if self._open else math.inf, self._monitor.objective))

    def best_node(self) -> tuple[Lp, Floats, Floats]:
        """An LP and the bounds of the most promising node, for heuristics to start from."""
        return self._lps[0], *bounds_of(self.relaxation, self._open[0].decisions)

    def _process(self, node: _Node) -> None:
        answer, basis = self._solve(self._lps[0], node.decisions, node.basis)
        self._solves += 1
        bound, values = max(node.bound, answer.bound), answer.values
        heapq.heappop(self._open)
        if values is None:
            outcome = "infeasible"
        elif bound >= self._monitor.target or (self._open and bound > self._open[0].bound + 1e-3 and bound > node.bound + 1e-3):
            outcome = "pruned" if bound >= self._monitor.target else "deferred"
            self._push(bound, node.decisions, basis)
        else:
            outcome = self._settle(replace(node, bound=bound, basis=basis), values)
        log = self._monitor.log.nodes
        shown = bound if values is not None else None
        log.append(NodeRow(self._monitor.seconds, len(log), len(node.decisions), "tree", "types", shown, outcome))

    def _settle(self, node: _Node, values: Floats) -> str:
        if self.relaxation.is_whole(values):
            finer = examine(self.relaxation, values, self._judge, "tree", len(self._monitor.log.nodes))
            if finer is None:
                return "certified"
            if finer is not self.relaxation:
                self._push(node.bound, node.decisions, None)
                self._adopt(finer)
                return "rejected"
        self._branch(node, open_splits(self.relaxation, values))
        return "branched"

    def _branch(self, node: _Node, splits: dict[Split, float]) -> None:
        costs = self._costs
        untried = sorted((s for s in splits if not costs.knows(s)), key=lambda s: (s.trip != COLUMN, round(abs(splits[s] - 0.5), 6)))
        probed = {split: self._probe(node, split, splits[split]) for split in untried[:PROBES]}
        floor = 1e-6 * abs(node.bound) + 1e-9

        def score(split: Split) -> float:
            return math.prod(max(rise, floor) for rise in costs.estimate(split, splits[split]))

        best = max(filter(costs.knows, splits), key=score)
        for at_least, (answer, basis) in enumerate(probed.get(best) or self._probe(node, best, splits[best])):
            if not answer.infeasible:
                self._push(max(node.bound, answer.bound), (*node.decisions, (best, bool(at_least))), basis)

    def _probe(self, node: _Node, split: Split, share: float) -> list[tuple[Answer, object]]:
        """Solve both children, each on its own LP and core."""
        no = self._pool.submit(self._solve, self._lps[1], (*node.decisions, (split, False)), node.basis)
        try:
            yes = self._solve(self._lps[0], (*node.decisions, (split, True)), node.basis)
        finally:
            children = [no.result()]
        children.append(yes)
        self._solves += 2
        ceiling = min(self._monitor.objective, node.bound * 1.05 + 1) - node.bound
        self._costs.learn(split, share, *(min(max(0.0, a.bound - node.bound), ceiling) for a, _ in children))
        return children

    def _solve(self, lp: Lp, decisions: tuple[Decision, ...], basis: object) -> tuple[Answer, object]:
        if basis is not None and (BASIS or not lp.solves):
            lp.resume(basis)
        return lp.solve(*bounds_of(self.relaxation, decisions)), lp.basis()

    def _push(self, bound: float, decisions: tuple[Decision, ...], basis: object) -> None:
        # Among equal bounds the deepest goes first, so that ties end in a plan.
        heapq.heappush(self._open, _Node((round(bound, 6), -len(decisions), next(self._serial)), bound, decisions, basis))

    def _adopt(self, finer: Relaxation) -> None:
        """Go on with more order. Each node falls back to its last ancestor that still has a meaning."""
        ancestors: dict[tuple[Decision, ...], float] = {}
        for node in self._open:
            decisions = tuple(takewhile(lambda d: is_lasting(finer, d[0]), node.decisions))
            ancestors[decisions] = min(node.bound, ancestors.get(decisions, math.inf))
        self.relaxation, self._open = finer, []
        self._lps = [Lp(finer, self._monitor, self._seed) for _ in self._lps]
        self._costs.keep(finer)
        for decisions, bound in ancestors.items():
            self._push(bound, decisions, None)
