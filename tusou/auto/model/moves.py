"""The model's blocks of columns that move units, each with the names of what its columns stand for."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tusou.arrays import Ints, join


@dataclass(frozen=True, eq=False)
class Moves:
    """Column `column[k]` counts parcels of the kind `parcel[k]` that pass one end of `trip[k]`."""

    column: Ints
    parcel: Ints
    trip: Ints


@dataclass(frozen=True, eq=False)
class ArcMoves(Moves):
    """From `trip` to `head`, by a direct arc."""

    head: Ints
    arc: Ints
    """Its number in `Queues.direct`."""


@dataclass(frozen=True, eq=False)
class QueueMoves(Moves):
    """From `trip` into a queue, or out of a queue to `trip`."""

    place: Ints
    """Where they join or leave, as `Queues` numbers the places."""


@dataclass(frozen=True, eq=False)
class SigningMoves(Moves):
    """Sign-ons before `trip`, or sign-offs after it. Where there are depots, these make the visits too."""

    far_end: Ints
    """A depot's end, or `DEPOT` on a day without depots."""


class OvernightUnits(NamedTuple):
    """Column `column[k]` counts parcels of the kind `parcel[k]` that start, or end, the day at a station."""

    column: Ints
    parcel: Ints
    station: Ints


class ListedMoves(NamedTuple):
    """Columns whose two ends are known. An end is a trip or a depot's end."""

    column: Ints
    tail: Ints
    head: Ints
    load: Ints
    """By column and type: the units of its parcel."""

    def matching(self, moves: Ints) -> tuple[Ints, Ints]:
        """Every (k, m) such that row k of `moves`, which begins with a tail and a head, is entry m's move."""
        return match_moves(moves, self.tail, self.head)

    def carrying(self, links: Ints) -> Ints:
        """For each move of these links, a column whose parcel is all its units, if there is one."""
        moves, load = loads_of(links, self.load.shape[1])
        move, entry = self.matching(moves)
        is_whole_load = (self.load[entry] == load[move]).all(axis=1)
        _, first_of_move = np.unique(move[is_whole_load], return_index=True)
        return np.asarray(self.column[entry[is_whole_load][first_of_move]])


def match_moves(moves: Ints, tail: Ints, head: Ints) -> tuple[Ints, Ints]:
    """Every (k, m) such that row k of `moves` begins with `tail[m]` and `head[m]`."""
    # Ends may be negative, so a key needs room for the heads on both sides of zero.
    span = 2 * max(np.abs(moves).max(initial=0), np.abs(head).max(initial=0)) + 1
    return join(moves[:, 0] * span + moves[:, 1], tail * span + head)


def loads_of(links: Ints, type_count: int) -> tuple[Ints, Ints]:
    """The distinct moves of these links, and by move and type their units."""
    moves, move_of_link = np.unique(links[:, :2], axis=0, return_inverse=True)
    load = np.zeros((len(moves), type_count), dtype=np.int64)
    np.add.at(load, (move_of_link.ravel(), links[:, 2]), 1)
    return moves, load


@dataclass(frozen=True, eq=False)
class Indicators:
    """Binaries for the use of brief arcs and of stands. With these held, the rest is nearly a plain flow."""

    column: Ints
    tail: Ints
    head: Ints

    @classmethod
    def joined(cls, *parts: "Indicators") -> "Indicators":
        return cls(
            column=np.concatenate([part.column for part in parts]),
            tail=np.concatenate([part.tail for part in parts]),
            head=np.concatenate([part.head for part in parts]),
        )
