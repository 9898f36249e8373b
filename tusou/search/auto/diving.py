"""Rounds an LP solution to whole formations, a few trips at a time."""

import math

import numpy as np

from tusou.arrays import Floats
from tusou.milp import Answer
from tusou.search.auto.lp import Lp


def dive(lp: Lp, lower: Floats, upper: Floats, steps: int = 40) -> Floats | None:
    """A solution within the bounds with no undecided trip, in some multiple of `steps` LPs, if one is met."""
    relaxation = lp.relaxation
    lower, upper = lower.copy(), upper.copy()
    answer, batch = lp.solve(lower, upper), 0
    while answer.values is not None:
        undecided = relaxation.undecided(answer.values)
        if not undecided.any():
            return answer.values
        batch = batch or math.ceil(undecided.sum() / steps)
        weight = answer.values[relaxation.choice] * undecided[relaxation.formations.trip]
        likeliest = np.argsort(-weight.round(6), kind="stable")[:batch]
        # Two options of one trip cannot both weigh more than a half.
        likeliest = likeliest[: max(1, int((weight[likeliest] > 0.51).sum()))]
        answer = _fix(lp, lower, upper, relaxation.choice[likeliest], answer.bound)
    return None


def _fix(lp: Lp, lower: Floats, upper: Floats, columns: np.ndarray, before: float) -> Answer:
    """Choose these options; or, if that costs a good part of a unit, fewer, or rule the first one out."""
    dear = before + 0.03 * lp.relaxation.network.fleet.unit_cost.max() * len(columns)
    lower[columns] = 1
    chosen = lp.solve(lower, upper)
    if chosen.bound <= dear:
        return chosen
    lower[columns] = 0
    if len(columns) > 1:
        return _fix(lp, lower, upper, columns[: len(columns) // 2], before)
    upper[columns] = 0
    refused = lp.solve(lower, upper)
    if refused.bound < chosen.bound:
        return refused
    lower[columns] = upper[columns] = 1
    return chosen
