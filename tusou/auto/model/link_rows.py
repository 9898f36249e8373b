"""Rows on another plan's links: those that have a price if lost, and those that the past has settled."""

import numpy as np

from tusou.arrays import Ints
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.limit_rows import FROZEN, Limit
from tusou.auto.model.moves import ListedMoves
from tusou.milp import Builder
from tusou.network import DEPOT

ANY_TYPE = -1
"""In place of a link's type, where a unit of any type will do."""


def price_lost_links(builder: Builder, moves: ListedMoves, links: Ints, price: float) -> Ints:
    """For each distinct link, a column that counts the units by which a plan falls short of it.

    A move counts only if it has columns of its own, so the scope must be `listing` these links.
    """
    distinct, units = np.unique(links, axis=0, return_counts=True)
    rows = builder.add_rows(len(distinct), lower=units)
    lost = builder.add_columns(len(distinct), cost=price, upper=units)
    builder.add_terms(rows, lost)
    _add_units(builder, rows, distinct, moves)
    return lost


def keep_settled_moves(base: Foundation, moves: ListedMoves) -> Limit:
    """A row for each settled move and type: it has the baseline's units, or into a depot at least those."""
    past = base.network.past
    entry, unit_type = np.nonzero(moves.load * past.is_settled(moves.tail, moves.head)[:, None])
    possible = np.column_stack([moves.tail[entry], moves.head[entry], unit_type])
    links, link_of = np.unique(np.vstack([past.links, possible]), axis=0, return_inverse=True)
    units = np.bincount(link_of.ravel()[: len(past.links)], minlength=len(links))
    tail, head, _ = links.T
    rows = base.builder.add_rows(len(links), lower=units, upper=np.where(head < DEPOT, np.inf, units))
    _add_units(base.builder, rows, links, moves)
    return Limit(FROZEN, np.asarray(np.where(head >= 0, head, tail)), rows)


def _add_units(builder: Builder, rows: Ints, links: Ints, moves: ListedMoves) -> None:
    """To each link's row: the units of its type that make its move."""
    # `ANY_TYPE` finds the last entry, which is all the units.
    load = np.column_stack([moves.load, moves.load.sum(axis=1)])
    link, move = moves.matching(links)
    builder.add_terms(rows[link], moves.column[move], load[move, links[link, 2]])
