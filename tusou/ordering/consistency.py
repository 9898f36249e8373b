"""The paper's problem C(x̄): orders for a group of trips that meet a set of requirements."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import permutations
from math import factorial

import numpy as np

from tusou.ordering.agreement import Agreement, TooHard, choose
from tusou.ordering.budget import Budget
from tusou.ordering.order_tuning import USUAL_ORDER_TUNING, OrderTuning
from tusou.ordering.placing import place_units
from tusou.ordering.requirements import Continuation, Orders, Precedence, Requirement

_ORDERS_PER_STEP = 8

Units = Mapping[int, tuple[int, ...]]
Pins = Mapping[int, Mapping[int, int]]
"""By trip and unit: a position, from 1, that is not to be changed."""


def find_orders(
    units: Units,
    requirements: Sequence[Requirement],
    pins: Pins | None = None,
    budget: Budget | None = None,
    tuning: OrderTuning = USUAL_ORDER_TUNING,
) -> Orders | None:
    """Orders for the trips of `units` that meet the requirements, or None if there are none.

    Without a `budget` it always decides. With one, it raises `TooHard` rather than overspend.
    """
    short = all(len(members) <= tuning.most_units_listed for members in units.values())
    try:
        if budget:
            budget.begin_trial()
            budget.spend(1 + len(requirements))
        if short:
            return _by_listing(units, requirements, pins or {}, budget)
        return place_units(units, requirements, pins or {}, tuning.most_dead_ends, budget)
    except TooHard:
        if budget:
            raise
        return _by_position_model(units, requirements, pins or {})


def _by_listing(
    units: Units, requirements: Sequence[Requirement], pins: Pins, budget: Budget | None
) -> Orders | None:
    options = {trip: list(permutations(members)) for trip, members in units.items()}
    for trip in pins.keys() & units.keys():
        options[trip] = [o for o in options[trip] if all(o[p - 1] == unit for unit, p in pins[trip].items())]
    carried: dict[tuple[int, int], list[Continuation]] = defaultdict(list)
    for need in requirements:
        if isinstance(need, Precedence):
            options[need.trip] = [o for o in options[need.trip] if o.index(need.ahead) < o.index(need.behind)]
        else:
            carried[need.trip, need.onto].append(need)
    if budget:
        budget.spend(sum(factorial(len(units[need.trip])) for need in requirements) // _ORDERS_PER_STEP)
    agreements = [
        Agreement(
            trip,
            [tuple([c.sign * (o.index(c.first) - o.index(c.second)) for c in pairs]) for o in options[trip]],
            onto,
            [tuple([o.index(c.first) - o.index(c.second) for c in pairs]) for o in options[onto]],
        )
        for (trip, onto), pairs in carried.items()
    ]
    counts = {trip: len(orders) for trip, orders in options.items()}
    chosen = choose(counts, agreements, patience=30) if budget else choose(counts, agreements)
    return None if chosen is None else {trip: options[trip][option] for trip, option in chosen.items()}


def _by_position_model(units: Units, requirements: Sequence[Requirement], pins: Pins) -> Orders | None:
    # Imported here, as most certificates never need a solver and batches should start quickly.
    from tusou.milp import Builder, Highs

    builder = Builder()
    places = {}
    for trip, members in units.items():
        size = len(members)
        grid = builder.add_columns(size * size, upper=1, integer=True).reshape(size, size)
        builder.add_terms(builder.add_rows(size, lower=1, upper=1)[:, None], grid)
        builder.add_terms(builder.add_rows(size, lower=1, upper=1)[None, :], grid)
        places.update({(trip, unit): row for unit, row in zip(members, grid, strict=True)})
        for unit, pinned in pins.get(trip, {}).items():
            builder.add_terms(builder.add_rows(1, lower=1), places[trip, unit][pinned - 1])
    for need in requirements:
        if isinstance(need, Precedence):
            row = builder.add_rows(1, lower=1)
            terms = [(need.trip, need.behind, 1), (need.trip, need.ahead, -1)]
        else:
            row = builder.add_rows(1, lower=0, upper=0)
            terms = [(need.onto, need.first, 1), (need.onto, need.second, -1)]
            terms += [(need.trip, need.first, -need.sign), (need.trip, need.second, need.sign)]
        for trip, unit, sign in terms:
            builder.add_terms(row, places[trip, unit], sign * np.arange(len(units[trip])))
    answer = Highs(builder.build()).solve()
    if answer.infeasible:
        return None
    if answer.values is None:
        raise RuntimeError("HiGHS could not decide whether an order exists")
    position = {key: int(answer.values[row].argmax()) for key, row in places.items()}
    return {
        trip: tuple(unit for _, unit in sorted((position[trip, unit], unit) for unit in members))
        for trip, members in units.items()
    }
