"""The elastic LP: every limit may be broken at a price, and those that it breaks are why there is no plan."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tusou.arrays import Floats
from tusou.auto.model.limit_rows import BALANCE, COVER, FLEET, LENGTH, MAX_START, MIN_END, ROOM, Limit
from tusou.auto.model.relaxation import Relaxation
from tusou.milp import Builder, Highs, Program, slack_columns
from tusou.search.monitor import Monitor

PRICES = {
    (FLEET, 1): 0.01,
    (ROOM, 1): 10,
    (LENGTH, 1): 15,
    (MAX_START, 1): 50,
    (MIN_END, -1): 50,
    (BALANCE, 1): 100,
    (BALANCE, -1): 100,
    (COVER, -1): 5000,
}
"""By rule, and by whether it is exceeded (1) or fallen short of (-1).

Units cost next to nothing, so another limit is broken only if no fleet would do. A trip is left without
units only if no limit helps.
"""
SLIGHT = 1e-3
"""A smaller amount is the solver's error."""


class Strain(NamedTuple):
    """The `rule` at `place`, as `Limit` numbers them, is exceeded by `amount`; if negative, it is not met."""

    rule: str
    place: int
    amount: float


def least_strain(relaxation: Relaxation, clock: Monitor) -> list[Strain] | None:
    """None if time runs out. No strain at all means that only whole units or their order leave no plan."""
    program, limits = _with_rows_only(relaxation.program, relaxation.model.limits)
    rng = np.random.default_rng(0)
    kinds, slacks, prices = [], [], []
    for (rule, sign), price in PRICES.items():
        own = [limit for limit in limits if limit.rule == rule]
        if not own:
            continue
        rows = np.concatenate([limit.number for limit in own])
        place = np.concatenate([limit.place for limit in own])
        # One more car of room serves a place all day, but each type balances by itself.
        group = rows if rule == BALANCE else place
        first, column = np.unique(group, return_index=True, return_inverse=True)[1:]
        kinds += [(rule, number, sign) for number in place[first].tolist()]
        slacks.append(slack_columns(len(program.row_lower), rows, -sign, column))
        # With equal prices, the interior method would spread the strain over every place that could take it.
        prices.append(price * rng.uniform(1, 1 if rule == FLEET else 1.2, len(first)))
    elastic = program.without_costs()
    values = _solve(elastic.with_slacks(sparse.hstack(slacks), np.concatenate(prices)), clock)
    if values is None:
        return None
    amounts = values[len(program.cost) :].tolist()
    return [
        Strain(rule, place, sign * amount)
        for (rule, place, sign), amount in zip(kinds, amounts, strict=True)
        if amount > SLIGHT
    ]


def _with_rows_only(program: Program, limits: list[Limit]) -> tuple[Program, list[Limit]]:
    """Limits on columns become rows, which can have slacks."""
    more, upper = Builder(first_column=len(program.cost)), program.upper.copy()
    on_rows = [limit for limit in limits if not limit.on_columns]
    for rule, place, columns, _ in (limit for limit in limits if limit.on_columns):
        is_limited = np.isfinite(upper[columns])
        rows = more.add_rows(int(is_limited.sum()), upper=upper[columns[is_limited]])
        more.add_terms(rows, columns[is_limited])
        upper[columns] = np.inf
        on_rows.append(Limit(rule, place[is_limited], len(program.row_lower) + rows))
    return replace(program, upper=upper).extended(more.build()), on_rows


def _solve(program: Program, clock: Monitor) -> Floats | None:
    if point := Highs(program, relax=True).interior(clock.remaining, 1e-7):
        return point[0]
    return Highs(program, relax=True).solve(clock.remaining).values
