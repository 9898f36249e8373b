"""Tail swaps: like units on two moves exchange the rest of their days, which changes no formation."""

import random
from collections.abc import Iterator

from tusou.network.circulation import Circulation
from tusou.network.costs import costs_of
from tusou.network.links import Change, Move
from tusou.network.move_rules import keeps_balance


def free_swaps(circulation: Circulation, move: Move, other: Move) -> list[Change]:
    """The swaps between two moves that cost nothing. `try_change` judges the other rules."""
    network = circulation.network
    costs = costs_of(network)
    tail, head = move
    other_tail, other_head = other
    if tail == other_tail or head == other_head:
        return []
    if not (costs.has_move(tail, other_head) and costs.has_move(other_tail, head)):
        return []
    swaps = []
    for types in shared_parcels(circulation.carried(*move), circulation.carried(*other)):
        old = [(*own, unit_type) for unit_type in types for own in (move, other)]
        new = [(*own, unit_type) for unit_type in types for own in ((tail, other_head), (other_tail, head))]
        swap = Change(old, new)
        if costs.is_free(circulation, swap) and keeps_balance(network, swap):
            swaps.append(swap)
    return swaps


def random_swaps(circulation: Circulation, move: Move, rng: random.Random) -> Iterator[list[Change]]:
    """The free swaps of a move with each other that has any, in random order and only as asked for."""
    for other in _random_partners(circulation, move, rng):
        if swaps := free_swaps(circulation, move, other):
            yield swaps


def shared_parcels(mine: list[int], theirs: list[int]) -> list[tuple[int, ...]]:
    """All the units that two loads have in common, and then one unit of each of their types."""
    common = []
    left = theirs[:]
    for unit_type in sorted(mine):
        if unit_type in left:
            left.remove(unit_type)
            common.append(unit_type)
    singles: list[tuple[int, ...]] = [(unit_type,) for unit_type in sorted(set(common))]
    return [tuple(common), *singles] if len(common) > 1 else singles


def _random_partners(circulation: Circulation, move: Move, rng: random.Random) -> Iterator[Move]:
    """Moves with a like unit, from a trip that could reach this head or to one that this tail could reach."""
    turns = circulation.network.turns
    tail, head = move
    types = set(circulation.carried(tail, head))
    other_tails = [] if head < 0 else list(turns.near(head, outward=False))
    other_heads = [] if tail < 0 else list(turns.near(tail, outward=True))
    while other_tails or other_heads:
        drawn = int(rng.random() * (len(other_tails) + len(other_heads)))
        if drawn < len(other_tails):
            trip = other_tails.pop(drawn)
            moves = {(trip, end) for end, unit_type in circulation.outs[trip] if unit_type in types}
        else:
            trip = other_heads.pop(drawn - len(other_tails))
            moves = {(end, trip) for end, unit_type in circulation.ins[trip] if unit_type in types}
            if head >= 0:
                # Moves from a trip are met among the tails.
                moves = {(end, trip) for end, _ in moves if end < 0}
        if moves:
            yield from sorted(moves)
