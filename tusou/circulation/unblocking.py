"""Clears blockages at no cost, by a local search over tail swaps."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain, islice

from tusou.circulation.blockages_by_type import all_blockages, blockages_near, crossings
from tusou.circulation.swaps import random_swaps
from tusou.network.circulation import Circulation
from tusou.network.links import Change, Move
from tusou.network.move_rules import try_change


@dataclass(frozen=True)
class SwapTuning:
    """How hard `unblock` tries."""

    patience: int = 30
    """Swaps that may only move one blockage around, before it is given up. They are far cheaper than rows."""
    shared_patience: int = 600
    """Such swaps for all the blockages together, so that a badly blocked plan is given up sooner."""
    least_patience: int = 6
    """Such swaps that each blockage gets, however many share."""
    partners: int = 36
    """Other moves whose swaps with one move are listed. At a busy station most are alike."""
    tried_swaps: int = 6
    """Of one move's swaps, so many of the tidiest are tried, and as many others at random."""


def unblock(
    circulation: Circulation, rng: random.Random, tuning: SwapTuning, stop: Callable[[], bool]
) -> list[list[int]]:
    """Swap tails in place, never adding a blockage, and return the trips of each that is left."""
    blockages = all_blockages(circulation)
    if not blockages:
        return []
    share = max(tuning.least_patience, tuning.shared_patience // len(blockages))
    for trips in blockages:
        nearby = blockages_near(circulation, _culprits(circulation, trips))
        for _ in range(min(tuning.patience, share) + 1):
            if not nearby or stop():
                break
            swap = _best_swap(circulation, rng.choice(nearby), rng, tuning)
            if swap is None:
                break
            circulation.apply(swap)
            nearby = blockages_near(circulation, swap.trips)
    return all_blockages(circulation)


def _culprits(circulation: Circulation, blockage: list[int]) -> list[int]:
    """The trips at which a swap can help: those whose stands cross, and the mixed ones."""
    crossed = set(chain.from_iterable(crossings(circulation, blockage)))
    return [trip for trip in blockage if trip in crossed or circulation.is_mixed(trip)]


def _best_swap(
    circulation: Circulation, blockage: list[int], rng: random.Random, tuning: SwapTuning
) -> Change | None:
    """The first swap that clears a blockage, or else one that adds none."""
    moves = sorted({move for trip in _culprits(circulation, blockage) for move in circulation.moves_at(trip)})
    rng.shuffle(moves)
    sideways = None
    for move in moves:
        for swap in _sample_swaps(circulation, move, rng, tuning):
            if not try_change(circulation, swap):
                continue
            # Most swaps leave this blockage, which is quicker to see than what they do elsewhere.
            if sideways and blockages_near(circulation, set(swap.trips).intersection(blockage)):
                circulation.apply(swap.reverse)
                continue
            after = len(blockages_near(circulation, swap.trips))
            circulation.apply(swap.reverse)
            before = len(blockages_near(circulation, swap.trips))
            if after < before:
                return swap
            if after == before and (sideways is None or rng.random() < 0.5):
                sideways = swap
    return sideways


def _sample_swaps(
    circulation: Circulation, move: Move, rng: random.Random, tuning: SwapTuning
) -> list[Change]:
    listed = chain.from_iterable(islice(random_swaps(circulation, move, rng), tuning.partners))
    swaps = sorted(listed, key=circulation.added_operations)
    tidiest = swaps[: tuning.tried_swaps]
    others = swaps[tuning.tried_swaps :]
    return tidiest + rng.sample(others, min(len(others), len(tidiest)))
