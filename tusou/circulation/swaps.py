"""Tail swaps: like units exchange the rest of their days, which changes no formation and no cost."""

import random
from collections.abc import Iterator
from typing import NamedTuple

from tusou.circulation.circulation import Circulation
from tusou.network import DEPOT


class Swap(NamedTuple):
    """Units of these `types` on tail→head and on other_tail→other_head exchange heads."""

    tail: int
    head: int
    other_tail: int
    other_head: int
    types: tuple[int, ...]

    @property
    def inverse(self) -> "Swap":
        return Swap(self.tail, self.other_head, self.other_tail, self.head, self.types)

    @property
    def trips(self) -> list[int]:
        return [trip for trip in self[:4] if trip != DEPOT]


def make(circulation: Circulation, swap: Swap) -> None:
    tail, head, other_tail, other_head, types = swap
    for unit_type in types:
        circulation.remove(tail, head, unit_type)
        circulation.remove(other_tail, other_head, unit_type)
        circulation.add(tail, other_head, unit_type)
        circulation.add(other_tail, head, unit_type)


def carried(circulation: Circulation, tail: int, head: int) -> list[int]:
    """The types on one arc."""
    if tail == DEPOT:
        return [unit_type for other, unit_type in circulation.ins[head] if other == DEPOT]
    return [unit_type for other, unit_type in circulation.outs[tail] if other == head]


def arcs_at(circulation: Circulation, trip: int) -> list[tuple[int, int]]:
    """The arcs in use into and out of a trip."""
    inward = {(tail, trip) for tail, _ in circulation.ins[trip]}
    return sorted(inward | {(trip, head) for head, _ in circulation.outs[trip]})


def partners(circulation: Circulation, tail: int, head: int, rng: random.Random) -> Iterator[tuple[int, int]]:
    """The arcs in use with which tail→head could exchange heads, in random order and only as asked for."""
    arcs = circulation.network.arcs
    tails = [] if head == DEPOT else arcs.entering(head)
    heads = [] if tail == DEPOT else list(arcs.leaving(tail))
    while tails or heads:
        k = rng.randrange(len(tails) + len(heads))
        if k < len(tails):
            other = tails.pop(k)
            found = {(other, j) for j, _ in circulation.outs[other]}
        else:
            # Arcs from a trip are met among the tails, if there are any.
            other = heads.pop(k - len(tails))
            found = {(i, other) for i, _ in circulation.ins[other] if DEPOT in (i, head)}
        yield from (arc for arc in sorted(found) if is_neutral(circulation, tail, head, *arc))


def is_neutral(circulation: Circulation, tail: int, head: int, other_tail: int, other_head: int) -> bool:
    """Whether the crossed arcs exist, and keep the cost and the overnight balance."""
    if tail == other_tail or head == other_head or tail == other_head == DEPOT or other_tail == head == DEPOT:
        return False
    network = circulation.network
    leaving, empty_runs = network.arcs.leaving, 0
    for i, j, sign in (
        (tail, other_head, 1),
        (other_tail, head, 1),
        (tail, head, -1),
        (other_tail, other_head, -1),
    ):
        if i != DEPOT and j != DEPOT:
            kind = leaving(i).get(j)
            if kind is None:
                return False
            empty_runs += sign * kind.empty
    if empty_runs and network.settings.empty_run_weight:
        return False
    if network.settings.overnight_balance:
        origin, destination = network.trips.origin, network.trips.destination
        starts = [(head, other_head)] * (tail == DEPOT) + [(other_head, head)] * (other_tail == DEPOT)
        ends = [(tail, other_tail)] * (head == DEPOT) + [(other_tail, tail)] * (other_head == DEPOT)
        return all(origin[a] == origin[b] for a, b in starts) and all(
            destination[a] == destination[b] for a, b in ends
        )
    return True


def swaps_between(
    circulation: Circulation, tail: int, head: int, other_tail: int, other_head: int
) -> list[Swap]:
    """For two arcs that `is_neutral` accepts: all the units that they share, then each type alone."""
    mine, theirs = sorted(carried(circulation, tail, head)), carried(circulation, other_tail, other_head)
    sizes = len(mine), len(theirs)
    common = []
    for unit_type in mine:
        if unit_type in theirs:
            theirs.remove(unit_type)
            common.append(unit_type)
    parcels = [tuple(common)] if common else []
    if len(common) > 1:
        parcels += [(unit_type,) for unit_type in sorted(set(common))]
    # A banned end has one arc, so all of that arc's units go or none does.
    least = max(
        sizes[0] * circulation.is_banned(tail, head), sizes[1] * circulation.is_banned(other_tail, other_head)
    )
    return [Swap(tail, head, other_tail, other_head, types) for types in parcels if len(types) >= least]


def added_operations(circulation: Circulation, swap: Swap) -> int:
    """How a swap would change the operations count."""
    tail, head, other_tail, other_head, types = swap
    change = 0
    for i, j in (tail, head), (other_tail, other_head):
        change -= ((i != DEPOT) + (j != DEPOT)) * (len(carried(circulation, i, j)) == len(types))
    for i, j in (tail, other_head), (other_tail, head):
        change += ((i != DEPOT) + (j != DEPOT)) * (not carried(circulation, i, j))
    return change
