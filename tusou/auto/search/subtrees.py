"""One job of the tree: a few open nodes and their subtrees, explored in pybnb for so many LPs."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.search.node_lps import NodeLp, Unsolved
from tusou.auto.search.type_branching import COLUMN, Decision, Split, bounds_of, key_of, open_splits
from tusou.auto.tuning import TreeTuning
from tusou.milp import Basis
from tusou.search.harness import Harness, Open
from tusou.search.monitor import noise
from tusou.search.pseudo_costs import PseudoCosts
from tusou.search.worker_pool import Clock


class NodeState(NamedTuple):
    """What the harness keeps as a node's `place`."""

    decisions: tuple[Decision, ...] = ()
    basis: Basis | None = None
    undecided_trips: int = 0
    is_rejected: bool = False
    """Its optimum was blocked although its order is modelled, so its positions must be branched on."""


class Aim(NamedTuple):
    """What a job is for. Nodes below `ceiling` go first, the nearest to a plan; then the least bound."""

    ceiling: float
    target: float
    """Nodes from this bound on are left open."""

    def rank(self, node: Open) -> tuple[float, ...]:
        if node.bound < self.ceiling:
            return 1, -node.place.undecided_trips, -node.bound
        # Among equal bounds the deepest goes first, so that ties end in a plan.
        return 0, -round(node.bound, 6), len(node.place.decisions)


class Observation(NamedTuple):
    """For the pseudo-costs: a split had this share of the solution, and one side raised the LP so much."""

    key: int
    share: float
    rise: float
    is_up: bool


@dataclass
class Explored:
    """Every plan in the nodes that a job got is in one that it leaves `open` or `whole`."""

    open: list[Open] = field(default_factory=list)
    whole: list[tuple[Open, Floats]] = field(default_factory=list)
    """Nodes whose optimum is a candidate, for the judge to settle."""
    visited: list[tuple[Open, str]] = field(default_factory=list)
    """With the outcome of each, for the log."""
    observations: list[Observation] = field(default_factory=list)
    cuts: set[tuple[int, ...]] = field(default_factory=set)


_Children = list[tuple[float, NodeState]]


def explore_subtrees(
    relaxation: Relaxation,
    nodes: list[Open],
    costs: PseudoCosts,
    aim: Aim,
    tuning: TreeTuning,
    seed: int,
    clock: Clock,
) -> Explored:
    explorer = _Explorer(NodeLp(relaxation, clock, seed), costs, aim, tuning)
    Harness(nodes, explorer.explore, aim.rank).grow(None)
    return explorer.explored


class _Explorer:
    def __init__(self, lp: NodeLp, costs: PseudoCosts, aim: Aim, tuning: TreeTuning) -> None:
        self.explored = Explored()
        self._lp = lp
        self._relaxation = lp.relaxation
        self._costs = costs
        self._aim = aim
        self._tuning = tuning
        self._solves_left = tuning.solves

    def explore(self, node: Open) -> tuple[float, _Children]:
        """Once the job is over, every node is handed back as it is."""
        if self._solves_left > 0 and node.bound < self._aim.target:
            try:
                return self._settle(node)
            except Unsolved:
                self._solves_left = 0
                self.explored.visited.append((node, "stopped"))
        self.explored.open.append(node)
        return node.bound, []

    def _settle(self, waiting: Open) -> tuple[float, _Children]:
        relaxation = self._relaxation
        vertex = self._lp.solve(*bounds_of(relaxation, waiting.place.decisions), waiting.place.basis)
        self._solves_left -= 1
        state = waiting.place._replace(basis=vertex.basis)
        node = Open(max(waiting.bound, vertex.cost), state, len(state.decisions))
        if vertex.values is None:
            self.explored.visited.append((node, "infeasible"))
            return node.bound, []
        if node.bound > waiting.bound + self._tuning.stale_rise * noise(node.bound):
            # Rows have been added since its last solve, and other nodes may now be better.
            return node.bound, [(node.bound, state._replace(is_rejected=False))]
        if relaxation.is_whole(vertex.values) and not state.is_rejected:
            self.explored.whole.append((node, vertex.values))
            self._solves_left = 0
            return node.bound, []
        children = self._branch(node, vertex.values)
        self.explored.visited.append((node, "branched"))
        return node.bound, children

    def _branch(self, node: Open, values: Floats) -> _Children:
        relaxation = self._relaxation
        splits = open_splits(relaxation, values)
        if not splits:
            # Split too finely for the tolerance, or blocked in a way that the model cannot see.
            raise Unsolved
        self.explored.cuts.update(map(tuple, relaxation.overlaps.violated(values).tolist()))
        split = self._choose(node, splits)
        children = []
        for is_up in False, True:
            decisions = (*node.place.decisions, (split, is_up))
            child = self._lp.solve(*bounds_of(relaxation, decisions), node.place.basis)
            self._observe(node, split, splits[split], child.cost, is_up)
            if child.values is not None:
                undecided_trips = int(relaxation.undecided(child.values).sum())
                children.append((child.cost, NodeState(decisions, child.basis, undecided_trips)))
        return children

    def _choose(self, node: Open, splits: dict[Split, float]) -> Split:
        """By the product of the pseudo-costs, after estimates for some splits that have none."""
        keys = {split: key_of(self._relaxation, split) for split in splits}
        tries = self._costs.tries[0]
        untried = [split for split in splits if not tries[keys[split]]]
        # Totals of units first, and then the most evenly divided.
        untried.sort(key=lambda split: (split.trip != COLUMN, round(abs(splits[split] - 0.5), 6)))
        for split in untried[: self._tuning.probes]:
            for is_up in False, True:
                bounds = bounds_of(self._relaxation, (*node.place.decisions, (split, is_up)))
                estimate = self._lp.estimate(*bounds, node.place.basis, self._tuning.probe_iterations)
                self._observe(node, split, splits[split], estimate, is_up)
        known = [split for split in splits if tries[keys[split]]]
        rises = self._costs.rises(np.array([keys[s] for s in known]), np.array([splits[s] for s in known]))
        # A side that rises by nothing must not hide what the other does.
        least_rise = 1e-6 * node.bound + 1e-9
        return known[int(np.argmax(rises.clip(least_rise).prod(axis=0)))]

    def _observe(self, node: Open, split: Split, share: float, cost: float, is_up: bool) -> None:
        self._solves_left -= 1
        most = min(self._aim.target, self._tuning.greatest_rise * node.bound + 1)
        rise = max(0.0, min(cost, most) - node.bound)
        key = key_of(self._relaxation, split)
        self._costs.learn(key, share, rise, up=is_up)
        self.explored.observations.append(Observation(key, share, rise, is_up))
