"""Branch and bound in pybnb, for every method. A method says what happens at a node, and which comes next."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import pybnb
from pybnb.dispatcher import DispatcherQueueData

from tusou.search.monitor import Monitor
from tusou.search.team import SHARED


class Open(NamedTuple):
    """A node that waits. `place` is the method's own account of it."""

    bound: float
    place: Any
    depth: int = 0


Explore = Callable[[Open], tuple[float, Iterable[tuple[float, Any]]]]
"""Gives the node's bound, and the bound and place of each child."""
Order = Callable[[Open], tuple[float, ...]]
"""Higher goes first, and among equals the older."""


class Harness:
    """One pybnb queue, explored for a while at a time.

    With a `monitor`, its plan prunes the queue. With a `comm`, pybnb deals the nodes to the other ranks and
    passes their plans on; the dispatcher, rank 0, explores nothing.
    """

    def __init__(
        self,
        nodes: Iterable[Open],
        explore: Explore,
        order: Order,
        *,
        monitor: Monitor | None = None,
        comm: Any = None,
        tolerance: float = 0.0,
    ) -> None:
        self._problem = _Problem(explore, order, monitor)
        self._solver, self._tolerance = pybnb.Solver(comm=comm), tolerance
        queued = [self._problem.wrap(node) for node in nodes]
        self._queue: Any = DispatcherQueueData(queued, None, pybnb.minimize)
        self._best: Any = None

    @property
    def open(self) -> list[Open]:
        """Empty on every rank but the dispatcher."""
        return [_unwrap(node) for node in self._queue.nodes] if self._queue else []

    @property
    def has_plan(self) -> bool:
        """The same on every rank."""
        return self._best is not None

    def reorder(self, order: Order) -> None:
        self._problem.order = order
        for node in self._queue.nodes if self._queue else ():
            self._problem.rank(node, _unwrap(node))

    def grow(self, nodes: int | None, seconds: float | None = None, *, until_plan: bool = False) -> float:
        """Explore for a while. Returns the bound of the whole tree."""
        results = self._solver.solve(
            self._problem,
            best_node=self._best,
            initialize_queue=self._queue,
            queue_strategy="custom",
            queue_tolerance=self._tolerance,
            objective_stop=math.inf if until_plan else None,
            node_limit=nodes,
            time_limit=seconds,
            log=None,
            disable_signal_handlers=True,
        )
        self._queue, self._best = self._solver.save_dispatcher_queue(), results.best_node
        return float(results.bound)


class _State(NamedTuple):
    """`serial` settles ties in the queue. A node that pybnb takes as its best carries the `plan`."""

    place: Any
    serial: int
    plan: Any = None


def _unwrap(node: Any) -> Open:
    return Open(node.bound, node.state.place, node.tree_depth)


class _Problem(pybnb.Problem):  # type: ignore[misc]
    def __init__(self, explore: Explore, order: Order, monitor: Monitor | None) -> None:
        self._explore, self.order, self._monitor = explore, order, monitor
        self._node: Any = None
        self._children: Iterable[tuple[float, Any]] = ()
        self._serial = 0

    def wrap(self, waiting: Open) -> Any:
        node = pybnb.Node()
        node.bound, node.tree_depth, node.objective = waiting.bound, waiting.depth, math.inf
        node.state = _State(waiting.place, self._serial)
        self._serial += 1
        self.rank(node, waiting)
        return node

    def rank(self, node: Any, waiting: Open) -> None:
        """No two nodes tie, so the order does not depend on when the queue was last saved."""
        node.queue_priority = (*self.order(waiting), -node.state.serial)

    def sense(self) -> Any:
        return pybnb.minimize

    def save_state(self, node: Any) -> None:
        """A node's state is all in its place, and the problem has none to save."""

    def load_state(self, node: Any) -> None:
        self._node = node

    def bound(self) -> float:
        bound, self._children = self._explore(_unwrap(self._node))
        return bound

    def objective(self) -> float:
        if self._monitor is None:
            return math.inf
        self._node.state = self._node.state._replace(plan=self._monitor.plan)
        return self._monitor.objective

    def branch(self) -> Iterator[Any]:
        for bound, place in self._children:
            child = self.wrap(Open(max(bound, self._node.bound), place, self._node.tree_depth + 1))
            child.tree_depth = None
            yield child

    def notify_new_best_node(self, node: Any, current: bool) -> None:
        if self._monitor and node.objective < self._monitor.objective:
            self._monitor.offer(node.state.plan.assignment, SHARED, orders=node.state.plan.orders)
