"""Tail swaps: like units exchange the rest of their days, which changes no formation and no cost."""

import random
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tusou.circulation.circulation import Circulation, Link
from tusou.circulation.operating import try_change
from tusou.network import DEPOT, Network, depot_end


class Swap(NamedTuple):
    """Units of these `types` on tail→head and on other_tail→other_head exchange heads."""

    tail: int
    head: int
    other_tail: int
    other_head: int
    types: tuple[int, ...]

    @property
    def old(self) -> list[Link]:
        return [
            (i, j, t)
            for t in self.types
            for i, j in ((self.tail, self.head), (self.other_tail, self.other_head))
        ]

    @property
    def new(self) -> list[Link]:
        return [
            (i, j, t)
            for t in self.types
            for i, j in ((self.tail, self.other_head), (self.other_tail, self.head))
        ]

    @property
    def trips(self) -> list[int]:
        return [trip for trip in self[:4] if trip >= 0]


def try_swap(circulation: Circulation, swap: Swap) -> bool:
    """Make a swap, unless it breaks an operating rule."""
    return try_change(circulation, swap.old, swap.new)


def undo(circulation: Circulation, swap: Swap) -> None:
    circulation.replace(swap.new, swap.old)


def partners(circulation: Circulation, tail: int, head: int, rng: random.Random) -> Iterator[tuple[int, int]]:
    """The arcs with which tail→head could exchange like units, in random order and only as asked for."""
    turns, types = circulation.network.turns, set(circulation.carried(tail, head))
    tails = [] if head < 0 else turns.near(head, outward=False)[:]
    heads = [] if tail < 0 else turns.near(tail, outward=True)[:]
    while tails or heads:
        k = rng.randrange(len(tails) + len(heads))
        if k < len(tails):
            other = tails.pop(k)
            found = {(other, j) for j, unit_type in circulation.outs[other] if unit_type in types}
        else:
            # Arcs from a trip are met among the tails, if there are any.
            other = heads.pop(k - len(tails))
            found = {(i, other) for i, kind in circulation.ins[other] if min(i, head) < 0 and kind in types}
        for arc in sorted(found):
            if is_neutral(circulation.network, tail, head, *arc):
                yield arc


def price(network: Network, tail: int, head: int) -> tuple[float, float] | None:
    """`Network.move_prices` of one move, or None if there is no such move."""
    weights = network.settings
    if tail >= 0 and head >= 0:
        turn = network.turns.get(tail, head)
        if turn is None:
            return None
        return (
            weights.empty_run_weight * turn.empty + weights.replatform_weight * turn.replatform,
            turn.distance,
        )
    if max(tail, head) < 0:
        return None
    return (0.0, 0.0) if DEPOT in (tail, head) else _depot_price(network, tail, head)


@lru_cache(maxsize=50_000)
def _depot_price(network: Network, tail: int, head: int) -> tuple[float, float] | None:
    trip, depot = np.array([max(tail, head)]), np.array([depot_end(min(tail, head))])
    time, distance, empty = (
        network.depots.exits(depot, trip) if tail < 0 else network.depots.entries(trip, depot)
    )
    return (
        (network.settings.empty_run_weight * bool(empty[0]), float(distance[0]))
        if np.isfinite(time[0])
        else None
    )


def is_neutral(network: Network, tail: int, head: int, other_tail: int, other_head: int) -> bool:
    """Whether the crossed arcs exist, and keep the cost and the overnight balance."""
    if tail == other_tail or head == other_head:
        return False
    charge = distance = 0.0
    for i, j, sign in (
        (tail, other_head, 1),
        (other_tail, head, 1),
        (tail, head, -1),
        (other_tail, other_head, -1),
    ):
        if (own := price(network, i, j)) is None:
            return False
        charge, distance = charge + sign * own[0], distance + sign * own[1]
    if abs(charge) + network.settings.distance_weight * abs(distance) > 1e-10:
        return False
    if network.settings.overnight_balance:
        origin, destination = network.trips.origin, network.trips.destination
        starts = [(head, other_head)] * (tail == DEPOT) + [(other_head, head)] * (other_tail == DEPOT)
        ends = [(tail, other_tail)] * (head == DEPOT) + [(other_tail, tail)] * (other_head == DEPOT)
        return all(origin[a] == origin[b] for a, b in starts) and all(
            destination[a] == destination[b] for a, b in ends
        )
    return True


def shared_parcels(mine: list[int], theirs: list[int]) -> list[tuple[int, ...]]:
    """All the units that two loads have in common, then each type alone."""
    common, theirs = [], theirs[:]
    for unit_type in sorted(mine):
        if unit_type in theirs:
            theirs.remove(unit_type)
            common.append(unit_type)
    singles: list[tuple[int, ...]] = [(unit_type,) for unit_type in sorted(set(common))]
    return [tuple(common), *singles] if len(common) > 1 else singles


def swaps_between(
    circulation: Circulation, tail: int, head: int, other_tail: int, other_head: int
) -> list[Swap]:
    """For two arcs that `is_neutral` accepts."""
    loads = circulation.carried(tail, head), circulation.carried(other_tail, other_head)
    return [Swap(tail, head, other_tail, other_head, types) for types in shared_parcels(*loads)]


def added_operations(circulation: Circulation, swap: Swap) -> int:
    """How a swap would change the operations count."""
    tail, head, other_tail, other_head, types = swap
    change = 0
    for i, j in (tail, head), (other_tail, other_head):
        change -= ((i >= 0) + (j >= 0)) * (len(circulation.carried(i, j)) == len(types))
    for i, j in (tail, other_head), (other_tail, head):
        change += ((i >= 0) + (j >= 0)) * (not circulation.carried(i, j))
    return change
