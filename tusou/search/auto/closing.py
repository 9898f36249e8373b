"""The last resort, exact when given time: HiGHS's own branch and cut, with order recovered between solves."""

import math
from collections.abc import Callable

from tusou.arrays import Floats
from tusou.milp import Highs
from tusou.search.auto.judge import Judge
from tusou.search.auto.recovery import examine
from tusou.search.auto.relaxation import Relaxation
from tusou.search.log import Node
from tusou.search.monitor import noise


def close_gap(relaxation: Relaxation, judge: Judge, seed: int) -> None:
    """Each pass proves a bound, and either closes the gap or orders more trips, so the passes end."""
    monitor, whole = judge.monitor, False
    while not monitor.done:
        cutoff = monitor.objective + noise(monitor.objective)
        program = relaxation.whole_program if whole else relaxation.program
        offer, report = _callbacks(relaxation, judge, cutoff)
        answer = Highs(program, seed=seed, objective_bound=cutoff).solve(
            monitor.remaining, gap=0.999 * monitor.gap, on_solution=offer, on_progress=report
        )
        report(answer.bound)
        monitor.log.solver_nodes += answer.nodes
        outcome = "solved" if answer.finished else "stopped"
        bound = answer.bound if math.isfinite(answer.bound) else None
        monitor.log.nodes.append(Node(monitor.seconds, len(monitor.log.nodes), 0, "mip", "types", bound, outcome))
        if monitor.done or not answer.finished or answer.values is None:
            return
        if not relaxation.is_whole(answer.values):
            if whole:
                raise RuntimeError("HiGHS returned fractional flows for integer columns")
            whole = True
            continue
        finer = examine(relaxation, answer.values, judge, "mip")
        if finer is relaxation:
            raise RuntimeError("a plan is blocked on trips whose order was modelled")
        if finer is None:
            return
        relaxation = finer


def _callbacks(
    relaxation: Relaxation, judge: Judge, cutoff: float
) -> tuple[Callable[[Floats], None], Callable[[float], bool]]:
    monitor = judge.monitor

    def offer(values: Floats) -> None:
        if relaxation.program.cost @ values < monitor.objective and relaxation.is_whole(values):
            judge.consider(relaxation.read(values, judge.best), "mip")

    def report(bound: float) -> bool:
        # HiGHS looks only below the cutoff, so what it says above it is not proven.
        monitor.raise_bound(min(bound, cutoff))
        return monitor.done

    return offer, report
