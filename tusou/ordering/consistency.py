"""The paper's problem C(x̄): orders for a group of trips that meet a set of requirements."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import permutations
from math import factorial

from tusou.ordering.agreement import Agreement, TooHard, choose
from tusou.ordering.budget import Budget
from tusou.ordering.order_tuning import USUAL_ORDER_TUNING, OrderTuning
from tusou.ordering.placing import place_units
from tusou.ordering.requirements import (
    Continuation,
    Event,
    Orders,
    Pinned,
    Pins,
    Precedence,
    Requirement,
    split_pins,
)

_ORDERS_PER_STEP = 8

Units = Mapping[int, tuple[int, ...]]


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
    events, pins = split_pins(requirements, pins)
    try:
        if budget:
            budget.begin_trial()
            budget.spend(1 + len(requirements))
        if short:
            return _by_listing(units, events, pins, budget)
        return place_units(units, events, pins, tuning.most_dead_ends, budget)
    except TooHard:
        if budget:
            raise
        return _by_position_model(units, events, pins)


def _by_listing(
    units: Units, requirements: Sequence[Event], pins: Pins, budget: Budget | None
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


def _by_position_model(units: Units, events: Sequence[Event], pins: Pins) -> Orders | None:
    # Imported here, as most certificates never need a solver and batches should start quickly.
    from tusou.milp import Builder, Highs
    from tusou.ordering.position_rows import add_positions, read_positions

    builder = Builder()
    pinned = [Pinned(trip, *pin) for trip in units for pin in pins.get(trip, {}).items()]
    places = add_positions(builder, units, [*pinned, *events])
    answer = Highs(builder.build()).solve()
    if answer.infeasible:
        return None
    if answer.values is None:
        raise RuntimeError("HiGHS could not decide whether an order exists")
    return read_positions(places, answer.values)
