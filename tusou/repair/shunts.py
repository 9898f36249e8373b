"""Turn-rounds at which a shunt would clear a blockage."""

from collections.abc import Collection

import numpy as np

from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.network.links import Move
from tusou.ordering.budget import Budget
from tusou.ordering.certifier import Conflict, try_groups
from tusou.ordering.crossings import find_crossings, stands_of
from tusou.ordering.order_tuning import OrderTuning
from tusou.ordering.requirements import (
    FREE,
    Continuation,
    Coupled,
    Member,
    Pinned,
    Requirement,
    coupled_trips,
)
from tusou.ordering.rules import Rules, rules_of


def find_shunts(
    network: Network, assignment: Assignment, blocked: list[list[int]], tuning: OrderTuning
) -> list[Move]:
    """Arcs that, all made free, clear the crossings and the `blocked` groups. None is found to be spare."""
    rules, trips, coupled = rules_of(network.trips), network.trips, coupled_trips(network, assignment)
    groups = [{trip: coupled[trip] for trip in group} for group in blocked]
    _, tails, heads = stands_of(network, assignment)
    tails, heads = np.unique([tails, heads], axis=1)
    stands = {turn: k for k, turn in enumerate(zip(tails.tolist(), heads.tolist(), strict=True))}
    standing, platform = np.ones(len(stands), dtype=np.bool_), trips.origin_platform[heads]
    chosen: set[Move] = set()

    def wait(turn: Move) -> int:
        # A long turn-round is the likeliest to leave time for a shunt.
        return int(trips.departure[turn[1]] - trips.arrival[turn[0]])

    def shunt(turn: Move, permitted: bool) -> None:
        (chosen.add if permitted else chosen.remove)(turn)
        if turn in stands:
            standing[stands[turn]] = not permitted

    def crossed(stand: int) -> bool:
        others = standing & (platform == platform[stand])
        return bool(rules.cross(tails[[stand]], heads[[stand]], tails[others], heads[others]).any())

    zeros = np.zeros_like(tails)
    while pairs := list(find_crossings(network, *(part[standing] for part in (zeros, zeros, tails, heads)))):
        for _, pair in pairs:
            shunt(max(((tail, head) for _, tail, head in pair), key=wait), True)
    for group in groups:
        choosing = Budget(tuning)
        while conflicts := _conflicts(rules, group, chosen, Budget(tuning, tuning.trial_steps)):
            turns = dict.fromkeys(turn for need in conflicts[0].requirements for turn in _turns(need))
            merit = {t: (-len(_conflicts(rules, group, {*chosen, t}, choosing)), wait(t)) for t in turns}
            shunt(max(merit, key=merit.__getitem__), True)
    for turn in sorted(sorted(chosen), key=wait):
        shunt(turn, False)
        near = (group for group in groups if turn[0] in group or turn[1] in group)
        if (turn in stands and crossed(stands[turn])) or any(
            _conflicts(rules, g, chosen, Budget(tuning, tuning.trial_steps)) for g in near
        ):
            shunt(turn, True)
    return sorted(chosen)


def _turns(need: Requirement) -> list[Move]:
    if isinstance(need, Pinned):
        return []
    if isinstance(need, Continuation):
        return [(need.trip, need.onto)]
    others = (need.ahead_via, need.behind_via)
    return [(other, need.trip) if need.event == "coupling" else (need.trip, other) for other in others]


def _conflicts(rules: Rules, group: Coupled, freed: Collection[Move], budget: Budget) -> list[Conflict]:
    shunted = {
        trip: [
            Member(unit, FREE if (i, trip) in freed else i, FREE if (trip, j) in freed else j, position)
            for unit, i, j, position in members
        ]
        for trip, members in group.items()
    }
    return try_groups(rules, shunted, budget)
