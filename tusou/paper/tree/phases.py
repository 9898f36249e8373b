"""The two phases of the search, on one pybnb queue: depth first to a certified plan, then best bound."""

import math

from tusou.paper.parameters import Parameters
from tusou.paper.tree.explorer import Explorer, Place, Verdict
from tusou.search import ranks
from tusou.search.harness import Harness, Open, Order
from tusou.search.monitor import Monitor
from tusou.search.options import Options
from tusou.search.team import Team

ORDERS: dict[str, Order] = {
    "depth_first": lambda node: (node.depth,),
    "best_bound": lambda node: (-round(node.bound, 6), node.depth),
}


def search_tree(monitor: Monitor, options: Options, parameters: Parameters) -> None:
    with Team(monitor) as team:
        with monitor.phase("build"), ranks.all_or_none():
            dispatches = ranks.count() > 1 and ranks.rank() == 0
            explorer = None if dispatches else Explorer(monitor, options, parameters)
        with monitor.phase("tree"):
            _search(monitor, explorer, team, parameters)


def _search(monitor: Monitor, explorer: Explorer | None, team: Team, parameters: Parameters) -> None:
    """pybnb runs in slices of time. Between them the bound is reported, and the ranks pool their finds."""
    phase, limit = "depth_first", parameters.node_limit

    def explore(node: Open) -> tuple[float, list[tuple[float, Place]]]:
        """A node that is not worth solving, or for which no time is left, ends with the bound that it had."""
        assert explorer
        verdict = Verdict(node.bound, "")
        if not monitor.done and node.bound < monitor.target:
            verdict = explorer.explore(node.place, node.bound, node.depth, phase)
        # A bound that this rank proved for the whole tree reaches the others only through its nodes.
        bound = max(verdict.bound, monitor.bound)
        return bound, [(bound, place) for place in verdict.children]

    root, tolerance = Open(-math.inf, Place()), parameters.comparison_tolerance
    tree = Harness([root], explore, ORDERS[phase], monitor=monitor, comm=team.comm, tolerance=tolerance)
    # The root has a slice to itself, so that its bound and plan are known at once.
    bound = tree.grow(1, until_plan=True)
    while True:
        team.pool()
        monitor.raise_bound(min(bound, monitor.objective))
        waiting = len(tree.open)
        if waiting and not monitor.done and limit and len(monitor.log.nodes) >= limit:
            monitor.halt("node_limit")
        if team.agree(not waiting or monitor.done):
            return
        if tree.has_plan and phase == "depth_first":
            phase = "best_bound"
            tree.reorder(ORDERS[phase])
        bound = tree.grow(
            limit and max(1, limit - len(monitor.log.nodes)),
            min(_slice_seconds(monitor, waiting), monitor.remaining),
            until_plan=phase == "depth_first",
        )


def _slice_seconds(monitor: Monitor, waiting: int) -> float:
    """Long enough that saving the queue, or waiting for the slowest rank, costs little."""
    if ranks.count() > 1:
        return max(1.0, monitor.seconds / 4)
    return max(0.5, 2e-4 * waiting)
