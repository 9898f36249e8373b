"""Where a plan by type is blocked. A *blockage* is a list of trips: a group with no order, or a crossing."""

from collections.abc import Collection, Iterable

import numpy as np

from tusou.circulation.sequences import group_of, order_group, order_groups
from tusou.network.circulation import Circulation
from tusou.network.move_rules import platforms_of
from tusou.ordering.rules import rules_of


def all_blockages(circulation: Circulation) -> list[list[int]]:
    unordered = [group.trips for group in order_groups(circulation) if group.is_blocked]
    return unordered + crossings(circulation)


def blockages_near(circulation: Circulation, trips: Collection[int]) -> list[list[int]]:
    """Those that can depend on the moves of these trips."""
    groups = _groups_near(circulation, trips)
    unordered = [group for group in groups if order_group(circulation, group).is_blocked]
    return unordered + crossings(circulation, trips)


def crossings(circulation: Circulation, trips: Collection[int] | None = None) -> list[list[int]]:
    """(tail, head, other tail, other head) for each two stands that cross: all, or those of these trips."""
    if not circulation.standing:
        return []
    network = circulation.network
    wanted = None if trips is None else set(trips)
    found = []
    for platform in sorted(circulation.standing) if wanted is None else platforms_of(network, wanted):
        in_use = circulation.standing[platform].elements()
        stands = sorted({(tail, head) for tail, head, _ in in_use})
        own = [stand for stand in stands if wanted is None or not wanted.isdisjoint(stand)]
        if not own or len(stands) < 2:
            continue
        own_tails, own_heads = np.array(own).T
        tails, heads = np.array(stands).T
        is_crossed = rules_of(network.trips).cross(own_tails[:, None], own_heads[:, None], tails, heads)
        pairs = {tuple(sorted((own[a], stands[b]))) for a, b in np.argwhere(is_crossed)}
        found += [[*one, *other] for one, other in sorted(pairs)]
    return found


def _groups_near(circulation: Circulation, trips: Iterable[int]) -> list[list[int]]:
    mixed = set()
    for trip in trips:
        if circulation.is_mixed(trip):
            mixed.add(trip)
        elif len(circulation.outs[trip]) > 2:
            # It may be lending a free unit to fill a mixed neighbour's gap.
            neighbours = {end for move in circulation.moves_at(trip) for end in move if end >= 0}
            mixed.update(filter(circulation.is_mixed, neighbours))
    groups = []
    while mixed:
        groups.append(group_of(circulation, min(mixed)))
        mixed.difference_update(groups[-1])
    return groups
