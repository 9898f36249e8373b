"""Clears blockages at no cost, by a local search over tail swaps."""

import random
from collections.abc import Callable, Collection, Iterable
from itertools import islice

from tusou.circulation.circulation import Circulation
from tusou.circulation.operating import crossings
from tusou.circulation.sequences import group_of, order_group, order_groups
from tusou.circulation.swaps import Swap, added_operations, partners, swaps_between, try_swap, undo

SWAPS_PER_ARC = 12
"""At a busy station most swaps of an arc are alike, so only a sample is tried."""
SHARED_PATIENCE, LEAST_PATIENCE = 600, 6
"""Many blockages share so many swaps, but each gets at least the second number."""


def groups_near(circulation: Circulation, trips: Iterable[int]) -> list[list[int]]:
    """The groups whose order can depend on the arcs at these trips."""
    seeds = set()
    for trip in trips:
        if circulation.is_mixed(trip):
            seeds.add(trip)
        elif len(circulation.outs[trip]) > 2:
            # It may be lending a free unit to fill a mixed neighbour's gap.
            others = {other for arc in circulation.arcs_at(trip) for other in arc if other >= 0}
            seeds.update(filter(circulation.is_mixed, others))
    groups = []
    while seeds:
        groups.append(group_of(circulation, min(seeds)))
        seeds.difference_update(groups[-1])
    return groups


def blocked_near(circulation: Circulation, trips: Collection[int]) -> list[list[int]]:
    """The trips of each group that has no order, and of each pair of stands that cross."""
    groups = [g for g in groups_near(circulation, trips) if order_group(circulation, g).sequences is None]
    return groups + crossings(circulation, trips)


def all_blocked(circulation: Circulation) -> list[list[int]]:
    return [g.trips for g in order_groups(circulation) if g.sequences is None] + crossings(circulation)


def unblock(
    circulation: Circulation, rng: random.Random, patience: int = 8, stop: Callable[[], bool] = lambda: False
) -> list[list[int]]:
    """Swap tails in place, never adding a blockage, and return the trips of each that is left.

    One is given up after `patience` swaps that only move it around.
    """
    waiting = all_blocked(circulation)
    if not waiting:
        return []
    patience = min(patience, max(LEAST_PATIENCE, SHARED_PATIENCE // len(waiting)))
    for trips in waiting:
        blocked = blocked_near(circulation, _culprits(circulation, trips))
        for _ in range(patience + 1):
            if not blocked or stop():
                break
            swap = _best_swap(circulation, rng.choice(blocked), rng)
            if swap is None:
                break
            circulation.replace(swap.old, swap.new)
            blocked = blocked_near(circulation, swap.trips)
    return all_blocked(circulation)


def _culprits(circulation: Circulation, trips: list[int]) -> list[int]:
    """Those at which a swap can help: where stands cross, or else the mixed ones."""
    crossed = {trip for four in crossings(circulation, trips) for trip in four}
    return [trip for trip in trips if trip in crossed or circulation.is_mixed(trip)]


def _best_swap(circulation: Circulation, group: list[int], rng: random.Random) -> Swap | None:
    """A tidy swap that clears a blockage, else one that adds none."""
    arcs = sorted({arc for trip in _culprits(circulation, group) for arc in circulation.arcs_at(trip)})
    rng.shuffle(arcs)
    level = None
    for swap in (swap for arc in arcs for swap in _sample_swaps(circulation, *arc, rng)):
        if not try_swap(circulation, swap):
            continue
        # Most swaps leave this group blocked, which is quicker to see than what they do elsewhere.
        hopeless = level is not None and blocked_near(circulation, set(swap.trips).intersection(group))
        after = 0 if hopeless else len(blocked_near(circulation, swap.trips))
        undo(circulation, swap)
        if not hopeless:
            before = len(blocked_near(circulation, swap.trips))
            if after < before:
                return swap
            if after == before and (level is None or rng.random() < 0.5):
                level = swap
    return level


def _sample_swaps(circulation: Circulation, tail: int, head: int, rng: random.Random) -> list[Swap]:
    """An arc's tidiest swaps, and as many others at random."""
    others = islice(partners(circulation, tail, head, rng), 3 * SWAPS_PER_ARC)
    swaps = [swap for other in others for swap in swaps_between(circulation, tail, head, *other)]
    swaps.sort(key=lambda swap: added_operations(circulation, swap))
    tidiest, rest = swaps[: SWAPS_PER_ARC // 2], swaps[SWAPS_PER_ARC // 2 :]
    return tidiest + rng.sample(rest, min(len(rest), len(tidiest)))
