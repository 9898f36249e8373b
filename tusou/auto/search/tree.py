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
from tusou.auto.search.node_lps import Root, Unsolved, solve_root
from tusou.auto.search.root_lp import RootLp
from tusou.auto.search.subtrees import Aim, Explored, NodeState, explore_subtrees
from tusou.auto.search.type_branching import Decision, is_lasting, key_count, lasting_key_count
from tusou.auto.tuning import TreeTuning
from tusou.search.harness import Open
from tusou.search.log import Node
from tusou.search.pseudo_costs import PseudoCosts
from tusou.search.worker_pool import Clock, Job


class Tree:
    """Every plan that is cheaper than the best lies in an open node, here or lent to a job."""

    def __init__(self, draft: Draft, root_lp: RootLp) -> None:
        self._draft = draft
        self._root_lp = root_lp
        self._judge = draft.judge
        self._monitor = draft.monitor
        self._tuning = draft.tuning.tree
        self._relaxation = draft.relaxation
        """The draft's at first, and later with cuts and with more order."""
        self._open: list[Open] = []
        self._lent: list[list[Open]] = []
        self._least_settled = math.inf
        """The least bound of a node whose optimum was a plan. It is that plan's cost, but for tolerances."""
        self._has_root = False
        self._is_stuck = False
        self._costs = PseudoCosts(0)
        self._new_cuts: set[tuple[int, ...]] = set()
        self._aims = cycle(self._tuning.aims)

    @property
    def share(self) -> float:
        if not self._has_root:
            return math.inf
        return self._tuning.small_share if self._columns < self._tuning.small_columns else self._tuning.share

    @property
    def _columns(self) -> int:
        return len(self._relaxation.program.cost)

    def propose(self, now: float) -> Job | None:
        if self._root_lp.is_due or self._is_stuck:
            return None
        return self._subtree_job(now) if self._has_root else self._root_job(now)

    def _root_job(self, now: float) -> Job | None:
        relaxation, tuning = self._relaxation, self._tuning
        is_hard = relaxation.has_rivals or relaxation.has_side_rows
        factor = tuning.hard_root_effort if is_hard else tuning.root_effort
        effort = factor * self._columns**tuning.root_effort_exponent
        adds_little = self._root_lp.duals is not None and self._columns > tuning.late_root_columns
        if adds_little and now < tuning.root_delay * effort:
            return None
        self._has_root = True
        if self._draft.lp and not relaxation.scope.for_cuts:
            self._relaxation = Relaxation(relaxation.network, replace(relaxation.scope, for_cuts=True))
        work = partial(_last_root, self._relaxation, tuning, self._judge.seed)
        return Job("root", effort, work, self._take_root)

    def _subtree_job(self, now: float) -> Job | None:
        tuning, columns = self._tuning, self._columns
        effort = tuning.solves * tuning.solve_effort * columns * max(1, columns / tuning.small_columns)
        if columns > tuning.small_columns and now < tuning.delay * effort:
            return None
        aim = self._next_aim()
        useful = sorted((node for node in self._open if node.bound < aim.target), key=aim.rank, reverse=True)
        # Every other node is left for the next worker.
        nodes = useful[: 2 * tuning.first_nodes : 2]
        if not nodes:
            return None
        self._open = [node for node in self._open if not any(node is lent for lent in nodes)]
        self._lent.append(nodes)
        costs = deepcopy(self._costs)
        work = partial(explore_subtrees, self._relaxation, nodes, costs, aim, tuning, self._judge.seed)
        return Job("tree", effort, work, partial(self._take_subtrees, self._relaxation, nodes))

    def _next_aim(self) -> Aim:
        monitor = self._monitor
        ceilings = {
            "bound": -math.inf,
            "near": monitor.bound / (1 - max(monitor.gap, self._tuning.nearest)),
            "wide": (monitor.bound + monitor.objective) / 2,
        }
        return Aim(min(monitor.target, ceilings[next(self._aims)]), monitor.target)

    def _take_root(self, root: Root | None) -> None:
        if root is None:
            self._is_stuck = True
            return
        self._relaxation = root.relaxation
        cost, values, basis = root.vertex
        self._monitor.raise_bound(cost)
        if values is None:
            return
        if self._draft.lp is None:
            self._draft.take_lp(values, root.reduced_costs)
        self._costs = PseudoCosts(key_count(root.relaxation))
        node = Open(cost, NodeState(basis=basis))
        if root.relaxation.is_whole(values):
            self._examine(root.relaxation, node, values)
        else:
            self._open = [node]

    def _take_subtrees(self, relaxation: Relaxation, lent: list[Open], explored: Explored) -> None:
        """`relaxation` is the one that the job had."""
        monitor = self._monitor
        self._lent = [nodes for nodes in self._lent if nodes is not lent]
        for node, outcome in explored.visited:
            self._record(node, outcome)
            self._is_stuck |= outcome == "stopped"
        self._reopen(relaxation, explored.open)
        if self._has_columns_of(relaxation):
            self._new_cuts |= explored.cuts
            for key, share, rise, is_up in explored.observations:
                self._costs.learn(key, share, rise, up=is_up)
        for node, values in explored.whole:
            self._examine(relaxation, node, values)
        self._open = [node for node in self._open if node.bound < monitor.objective]
        open_bounds = [node.bound for nodes in (self._open, *self._lent) for node in nodes]
        monitor.raise_bound(min([monitor.objective, self._least_settled, *open_bounds]))
        self._add_cuts()

    def _add_cuts(self) -> None:
        relaxation, tuning = self._relaxation, self._tuning
        has_room = tuning.rows_per_cut * len(relaxation.scope.cuts) < len(relaxation.program.row_lower)
        if not has_room or len(self._new_cuts) < tuning.cut_batch:
            return
        cuts = self._new_cuts - set(map(tuple, relaxation.scope.cuts.tolist()))
        self._new_cuts = set()
        if cuts:
            self._relaxation = relaxation.with_cuts(np.array(sorted(cuts)))

    def _examine(self, relaxation: Relaxation, node: Open, values: Floats) -> None:
        """Settle a node whose optimum in this relaxation is whole."""
        if node.bound >= self._monitor.objective:
            return
        if not self._has_columns_of(relaxation):
            self._reopen(relaxation, [node])
            return
        number = len(self._monitor.log.nodes)
        with_more_order = examine(self._relaxation, values, self._judge, "tree", number)
        if node.depth or with_more_order:
            self._record(node, "rejected" if with_more_order else "certified")
        if with_more_order is None:
            self._least_settled = min(self._least_settled, node.bound)
        elif with_more_order is self._relaxation:
            self._open.append(node._replace(place=node.place._replace(is_rejected=True)))
        else:
            nodes = [*self._open, node]
            self._open = []
            self._relaxation = with_more_order
            self._reopen(relaxation, nodes)
            self._costs = self._costs.first(lasting_key_count(with_more_order), key_count(with_more_order))

    def _reopen(self, relaxation: Relaxation, nodes: list[Open]) -> None:
        """If more is ordered since, each node falls back to its last ancestor that still has a meaning."""
        if self._has_columns_of(relaxation):
            self._open += nodes
            return
        ancestors: dict[tuple[Decision, ...], Open] = {}
        for node in sorted(nodes, key=lambda node: node.bound):
            decisions = tuple(takewhile(partial(is_lasting, self._relaxation), node.place.decisions))
            state = NodeState(decisions, None, node.place.undecided_trips)
            ancestors.setdefault(decisions, Open(node.bound, state, len(decisions)))
        self._open += ancestors.values()

    def _has_columns_of(self, other: Relaxation) -> bool:
        scope = self._relaxation.scope
        return scope.ordered is other.scope.ordered and scope.watched is other.scope.watched

    def _record(self, node: Open, outcome: str) -> None:
        log = self._monitor.log
        bound = node.bound if math.isfinite(node.bound) else None
        log.nodes.append(
            Node(self._monitor.seconds, len(log.nodes), node.depth, "tree", "types", bound, outcome)
        )


def _last_root(relaxation: Relaxation, tuning: TreeTuning, seed: int, clock: Clock) -> Root | None:
    """After the last round of cuts that there was time for, if any."""
    last = None
    try:
        for root in solve_root(relaxation, clock, seed, tuning):
            last = root
    except Unsolved:
        pass
    return last
