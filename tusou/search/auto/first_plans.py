"""Certified plans from the LP: dive, and rule out blocked formations until none is left."""

import numpy as np

from tusou.arrays import Floats
from tusou.search.auto.diving import dive
from tusou.search.auto.judge import Judge
from tusou.search.auto.lp import Lp

ROUNDS = 12
import os

def dive_for_plan(lp: Lp, lower: Floats, upper: Floats, judge: Judge, steps: int = 40) -> None:
    relaxation, options = lp.relaxation, lp.relaxation.formations
    values, like = dive(lp, lower, upper, steps), judge.best
    upper = upper.copy()
    for attempt in range(ROUNDS):
        if os.environ.get("V"): print("  dive", round(judge.monitor.seconds,2), lp.solves, values is not None and relaxation.program.cost @ values)
        if values is None or not relaxation.is_whole(values):
            return
        if relaxation.program.cost @ values >= judge.monitor.objective:
            return
        like = relaxation.read(values, like)
        blocked = judge.consider(like, "dive")
        if not blocked:
            return
        used = (relaxation.traits == np.rint(relaxation.mean_traits(values))[options.trip]).all(axis=1)
        for group in blocked:
            mixed = [trip for trip in group if like.is_mixed(trip)]
            # One trip is enough at first. A blockage that keeps coming back loses all its mixed formations.
            suspects = np.isin(options.trip, mixed if attempt > 3 else [mixed[-attempt % len(mixed)]])
            upper[relaxation.choice[suspects & options.mixed & (used | (attempt > 3))]] = 0
        values = _dive_near(lp, lower, upper, used, steps)


def _dive_near(lp: Lp, lower: Floats, upper: Floats, used: np.ndarray, steps: int) -> Floats | None:
    """Dive again, keeping the last dive's formations wherever the LP does."""
    values = lp.solve(lower, upper).values
    if values is None:
        return None
    choice, near = lp.relaxation.choice, lower.copy()
    near[choice[used & (values[choice] > 0.99)]] = 1
    return dive(lp, near, upper, steps)
