"""The elastic LP: every limit may be broken at a price, and those that it breaks are why there is no plan."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tusou.arrays import Floats
from tusou.auto.model.limit_rows import (
    BALANCE,
    COVER,
    FLEET,
    FROZEN,
    LENGTH,
    MAX_DAYS,
    MAX_DISTANCE,
    MAX_START,
    MIN_END,
    MIN_VISITS,
    ROOM,
    Limit,
)
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.tuning import ModelTuning
from tusou.milp import Builder, Highs, Program, slack_columns
from tusou.search.monitor import Monitor

EXCEEDED = 1
UNMET = -1
PRICES = {
    (FLEET, EXCEEDED): 0.01,
    (ROOM, EXCEEDED): 10,
    (LENGTH, EXCEEDED): 15,
    (MAX_DISTANCE, EXCEEDED): 30,
    (MAX_DAYS, EXCEEDED): 30,
    (MAX_START, EXCEEDED): 50,
    (MIN_END, UNMET): 50,
    (MIN_VISITS, UNMET): 50,
    (BALANCE, EXCEEDED): 100,
    (BALANCE, UNMET): 100,
    (FROZEN, EXCEEDED): 500,
    (FROZEN, UNMET): 500,
    (COVER, UNMET): 5000,
}
"""Of one unit of strain, by rule and by the way in which it is broken.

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


class _Slacks(NamedTuple):
    """Columns by which one rule may be broken in one way."""

    matrix: sparse.csr_array
    price: Floats
    unit_strains: list[Strain]
    """By column: the strain that a value of 1 stands for."""


def least_strain(relaxation: Relaxation, clock: Monitor) -> list[Strain] | None:
    """None if time runs out. No strain at all means that only whole units or their order leave no plan."""
    tuning = relaxation.scope.tuning
    program, limits = _with_rows_only(relaxation.program, relaxation.model.limits)
    slacks = list(_priced_slacks(limits, len(program.row_lower), tuning))
    matrix = sparse.hstack([part.matrix for part in slacks])
    price = np.concatenate([part.price for part in slacks])
    values = _solve(program.without_costs().with_slacks(matrix, price), clock, tuning)
    if values is None:
        return None
    unit_strains = [strain for part in slacks for strain in part.unit_strains]
    amounts = values[len(program.cost) :].tolist()
    return [
        strain._replace(amount=strain.amount * amount)
        for strain, amount in zip(unit_strains, amounts, strict=True)
        if amount > SLIGHT
    ]


def _priced_slacks(limits: list[Limit], row_count: int, tuning: ModelTuning) -> Iterator[_Slacks]:
    """For each entry of `PRICES` whose rule the model has."""
    rng = np.random.default_rng(0)
    for (rule, sign), price in PRICES.items():
        of_rule = [limit for limit in limits if limit.rule == rule]
        if not of_rule:
            continue
        rows = np.concatenate([limit.number for limit in of_rule])
        place = np.concatenate([limit.place for limit in of_rule])
        # One more car of room serves a place all day, but each type balances, or moves, by itself.
        sharing = rows if rule in (BALANCE, FROZEN) else place
        _, first_row, column = np.unique(sharing, return_index=True, return_inverse=True)
        # Extra units all cost the same, so that the least strain is the fewest of them.
        spread = 1 if rule == FLEET else tuning.strain_price_spread
        yield _Slacks(
            matrix=slack_columns(row_count, rows, -sign, column),
            price=price * rng.uniform(1, spread, len(first_row)),
            unit_strains=[Strain(rule, number, sign) for number in place[first_row].tolist()],
        )


def _with_rows_only(program: Program, limits: list[Limit]) -> tuple[Program, list[Limit]]:
    """Limits on columns become rows, which can have slacks."""
    more = Builder(first_column=len(program.cost))
    upper = program.upper.copy()
    on_rows = [limit for limit in limits if not limit.on_columns]
    on_columns = [limit for limit in limits if limit.on_columns]
    for limit in on_columns:
        is_limited = np.isfinite(upper[limit.number])
        columns = limit.number[is_limited]
        rows = more.add_rows(len(columns), upper=upper[columns])
        more.add_terms(rows, columns)
        upper[columns] = np.inf
        on_rows.append(Limit(limit.rule, limit.place[is_limited], len(program.row_lower) + rows))
    return replace(program, upper=upper).extended(more.build()), on_rows


def _solve(program: Program, clock: Monitor, tuning: ModelTuning) -> Floats | None:
    """By the interior method, or failing that as HiGHS sees fit."""
    point = Highs(program, relax=True).interior(clock.remaining, tuning.strain_tolerance)
    if point:
        return point[0]
    return Highs(program, relax=True).solve(clock.remaining).values
