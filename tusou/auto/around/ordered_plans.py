"""From a subproblem to a certified plan: solve it, and bring in the order of whatever blocks."""

from collections.abc import Callable
from typing import NamedTuple

from tusou.auto.around.subproblem import Subproblem
from tusou.auto.judge import Judge
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.recovery import examine
from tusou.milp import Highs


class Limits(NamedTuple):
    """`deadline` is in the monitor's seconds. `nodes` and `gap` are HiGHS's in each of the `rounds`."""

    deadline: float
    rounds: int
    nodes: int
    gap: float = 0.0


def solve_with_order(
    judge: Judge,
    relaxation: Relaxation,
    subproblem_of: Callable[[Relaxation], Subproblem],
    limits: Limits,
    source: str,
) -> bool:
    """Offer a plan to the judge, if one is found. Returns whether it is proven that there is none."""
    monitor = judge.monitor
    for _ in range(limits.rounds):
        subproblem = subproblem_of(relaxation)
        highs = Highs(subproblem.program, seed=judge.seed, mip_max_nodes=limits.nodes)
        seconds = min(limits.deadline - monitor.seconds, monitor.remaining)
        answer = highs.solve(seconds, gap=limits.gap, on_progress=lambda _: monitor.remaining <= 0)
        if answer.values is None:
            return answer.infeasible
        with_more_order = examine(relaxation, subproblem.restore(answer.values), judge, source)
        if with_more_order is None or with_more_order is relaxation:
            break
        relaxation = with_more_order
    return False
