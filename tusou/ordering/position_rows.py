"""Requirements on order as the rows of an integer program."""

from collections.abc import Mapping, Sequence

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.milp import Builder
from tusou.ordering.requirements import Orders, Pinned, Precedence, Requirement


def add_positions(
    builder: Builder, units: Mapping[int, tuple[int, ...]], requirements: Sequence[Requirement]
) -> dict[tuple[int, int], Ints]:
    """By trip and unit: a binary for each position, from the front, that says whether it stands there."""
    places = {}
    for trip, members in units.items():
        size = len(members)
        grid = builder.add_columns(size * size, upper=1, integer=True).reshape(size, size)
        builder.add_terms(builder.add_rows(size, lower=1, upper=1)[:, None], grid)
        builder.add_terms(builder.add_rows(size, lower=1, upper=1)[None, :], grid)
        places.update({(trip, unit): row for unit, row in zip(members, grid, strict=True)})
    for need in requirements:
        if isinstance(need, Pinned):
            builder.add_terms(builder.add_rows(1, lower=1), places[need.trip, need.unit][need.position - 1])
            continue
        if isinstance(need, Precedence):
            row = builder.add_rows(1, lower=1)
            terms = [(need.trip, need.behind, 1), (need.trip, need.ahead, -1)]
        else:
            row = builder.add_rows(1, lower=0, upper=0)
            terms = [(need.onto, need.first, 1), (need.onto, need.second, -1)]
            terms += [(need.trip, need.first, -need.sign), (need.trip, need.second, need.sign)]
        for trip, unit, sign in terms:
            builder.add_terms(row, places[trip, unit], sign * np.arange(len(units[trip])))
    return places


def read_positions(places: Mapping[tuple[int, int], Ints], values: Floats) -> Orders:
    """The orders of a whole solution."""
    orders: Orders = {}
    for trip, _, unit in sorted((trip, values[row].argmax(), unit) for (trip, unit), row in places.items()):
        orders[trip] = (*orders.get(trip, ()), unit)
    return orders
