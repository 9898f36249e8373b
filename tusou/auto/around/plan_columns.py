"""Sets of a model's columns, for a subproblem that stays with a plan's own moves."""

import numpy as np

from tusou.arrays import Bools, Ints, join
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.moves import loads_of, match_moves


def hard_moves(model: FlowModel) -> Ints:
    """The columns that make the flows more than a network: of parcels, and of arcs with indicators."""
    with_indicators = np.column_stack([model.indicators.tail, model.indicators.head])
    _, move = match_moves(with_indicators, model.direct.trip, model.direct.head)
    return np.concatenate([*model.parcel_moves, model.direct.column[move]])


def columns_along(model: FlowModel, links: Ints) -> Bools:
    """By column: whether a solution needs it to make these moves, or others by the same queues."""
    is_needed = np.ones(model.builder.column_count, dtype=np.bool_)
    listed = model.listed_moves()
    is_needed[listed.column] = False
    _, own = listed.matching(links)
    is_needed[listed.column[own]] = True
    # Where parcels are counted, each move has just one.
    moves, load = loads_of(links, len(model.network.fleet))
    for passing, end, ports in (model.joining, 0, model.outward), (model.taking, 1, model.inward):
        entry, move = join(passing.trip, moves[:, end])
        is_its_load = (model.parcels[passing.parcel[entry]] == load[move]).all(axis=1)
        is_needed[passing.column[ports.divides[passing.trip]]] = False
        is_needed[passing.column[entry[is_its_load]]] = True
    return is_needed
