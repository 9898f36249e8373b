"""Front-to-rear sequences of types: the certifier's question, asked of a plan without unit names.

The bound arcs at each end of a trip stand in one fixed order, so a trip of one type can always be ordered.
Only mixed trips constrain anything, and they pass their order on along arcs that carry two or more units.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from tusou.circulation.circulation import Circulation
from tusou.ordering.matching import Agreement, TooHard, choose

MOST_SEQUENCES = 2000
"""A formation with more orders than this tries only so many, and its hint."""
GAP = -1

Types = tuple[int, ...]


class End(NamedTuple):
    """One end of a trip: the types on each bound arc from front to rear, and the types on free arcs."""

    bound: tuple[Types, ...]
    free: Types


class Layout(NamedTuple):
    """A way to stand at one end: the positions of each bound arc's units, and the pattern that they make."""

    places: tuple[tuple[int, ...], ...]
    patterns: tuple[Types, ...]


class Standing(NamedTuple):
    """A trip's sequence of types, with its layouts at departure and at arrival."""

    sequence: Types
    inward: Layout
    outward: Layout


def inward_end(circulation: Circulation, trip: int) -> tuple[list[int], End]:
    """The tails of the trip's bound arcs from front to rear, and what comes by each."""
    is_bound, rank = circulation.network.arcs.is_bound, circulation.rules.coupling_rank
    units = circulation.ins[trip]
    return _end(units, sorted({i for i, _ in units if is_bound(i, trip)}, key=lambda i: rank(i, trip)))


def outward_end(circulation: Circulation, trip: int) -> tuple[list[int], End]:
    """The heads of the trip's bound arcs from front to rear, and what leaves by each."""
    is_bound, rank = circulation.network.arcs.is_bound, circulation.rules.decoupling_rank
    units = circulation.outs[trip]
    return _end(units, sorted({j for j, _ in units if is_bound(trip, j)}, key=lambda j: rank(trip, j)))


def _end(units: list[tuple[int, int]], others: list[int]) -> tuple[list[int], End]:
    units = sorted(units)
    bound = tuple([tuple([t for k, t in units if k == other]) for other in others])
    return others, End(bound, tuple(sorted([t for k, t in units if k not in others])))


def group_of(circulation: Circulation, trip: int) -> list[int]:
    """The trips whose sequences depend on this mixed trip's: mixed ones, and their unmixed neighbours.

    An unmixed neighbour matters only where a free unit must fill a gap, but two mixed trips may compete
    for that unit, so the group goes on through it at the same end.
    """
    is_bound = circulation.network.arcs.is_bound
    seen = {(trip, True), (trip, False)}
    waiting = list(seen)
    while waiting:
        here, outward = waiting.pop()
        others = [other for other, _ in (circulation.outs if outward else circulation.ins)[here]]
        for other in set(others):
            if (other, not outward) in seen or others.count(other) < 2:
                continue
            if not (is_bound(here, other) if outward else is_bound(other, here)):
                continue
            if circulation.is_mixed(other):
                ends = [(other, True), (other, False)]
            elif circulation.is_mixed(here):
                ends = [(other, not outward)]
            else:
                continue
            seen.update(ends)
            waiting += ends
    return sorted({trip for trip, _ in seen})


class Group(NamedTuple):
    """Trips that are ordered together, and each end's layout if they can be."""

    trips: list[int]
    sequences: dict[int, Types] | None
    layouts: dict[tuple[int, bool], Layout]
    gave_up: bool = False
    """Whether the search for sequences ran out of patience, and so proved nothing."""


def order_group(circulation: Circulation, trips: list[int]) -> Group:
    """Choose sequences for one result of `group_of`. `sequences` is None if the group is blocked."""
    mixed = {trip for trip in trips if circulation.is_mixed(trip)}
    ins = {trip: inward_end(circulation, trip) for trip in trips}
    outs = {trip: outward_end(circulation, trip) for trip in trips}
    # A mixed trip is one variable, 2·trip. An unmixed trip's two ends are independent: 2·trip and 2·trip + 1.
    options: dict[int, tuple[Standing, ...]] = {}
    for trip in sorted(mixed):
        options[2 * trip] = _standings(ins[trip][1], outs[trip][1], circulation.hints.get(trip))
        if not options[2 * trip]:
            return Group(trips, None, {})

    def variable(trip: int, outward: bool) -> int:
        if trip in mixed:
            return 2 * trip
        others, end = (outs if outward else ins)[trip]
        # No gap is ever needed towards another unmixed trip, and none may be left.
        loose = tuple([other in mixed for other in others])
        options[2 * trip + outward] = _unmixed_standings(end, loose)
        return 2 * trip + outward

    agreements = []
    for tail in trips:
        heads, end = outs[tail]
        for k, head in enumerate(heads):
            if len(end.bound[k]) > 1 and head in ins and (tail in mixed or head in mixed):
                one, other = variable(tail, True), variable(head, False)
                m, step = ins[head][0].index(tail), circulation.rules.carry(tail, head)
                leaving = [option.outward.patterns[k][::step] for option in options[one]]
                joining = [option.inward.patterns[m] for option in options[other]]
                agreements.append(Agreement(one, leaving, other, joining))
    try:
        chosen = choose({key: len(values) for key, values in options.items()}, agreements, patience=100_000)
    except TooHard:
        return Group(trips, None, {}, gave_up=True)
    if chosen is None:
        return Group(trips, None, {})
    sequences, layouts = {}, {}
    for key, index in chosen.items():
        trip, standing = key // 2, options[key][index]
        if trip in mixed:
            sequences[trip] = standing.sequence
            layouts[trip, False], layouts[trip, True] = standing.inward, standing.outward
        else:
            layouts[trip, bool(key % 2)] = standing.inward
    return Group(trips, sequences, layouts)


def order_groups(circulation: Circulation) -> list[Group]:
    """Every group of the plan, ordered where it can be."""
    groups, seen = [], set()
    for trip in range(len(circulation.outs)):
        if trip not in seen and circulation.is_mixed(trip):
            groups.append(order_group(circulation, group_of(circulation, trip)))
            seen.update(groups[-1].trips)
    return groups


@lru_cache(maxsize=100_000)
def _standings(inward: End, outward: End, hint: Types | None) -> tuple[Standing, ...]:
    types = _types(inward)
    sequences = list(islice(_orders(types), MOST_SEQUENCES))
    if hint and tuple(sorted(hint)) == types and hint not in sequences:
        sequences.append(hint)
    return tuple(
        Standing(sequence, first, second)
        for sequence in sequences
        for first in _layouts(inward, sequence)
        for second in _layouts(outward, sequence)
    )


@lru_cache(maxsize=10_000)
def _unmixed_standings(end: End, loose: tuple[bool, ...]) -> tuple[Standing, ...]:
    types = _types(end)
    return tuple(
        Standing(types, layout, layout)
        for layout in _layouts(end, types)
        if all(may or GAP not in pattern for may, pattern in zip(loose, layout.patterns, strict=True))
    )


def _types(end: End) -> Types:
    return tuple(sorted(sum(end.bound, end.free)))


def _orders(types: Types) -> Iterator[Types]:
    """The distinct orders of a sorted formation."""
    if len(types) < 2:
        yield types
        return
    for k, first in enumerate(types):
        if k == 0 or first != types[k - 1]:
            yield from ((first, *rest) for rest in _orders(types[:k] + types[k + 1 :]))


@lru_cache(maxsize=100_000)
def _layouts(end: End, sequence: Types) -> tuple[Layout, ...]:
    """One layout for each distinct set of patterns in which the end's arcs can take the sequence."""
    found: dict[tuple[Types, ...], Layout] = {}
    for bound in _bound_places(sequence, 0, end.free):
        places, start = [], 0
        for types in end.bound:
            places.append(bound[start : start + len(types)])
            start += len(types)
            if tuple(sorted(sequence[place] for place in places[-1])) != types:
                break
        else:
            patterns = tuple(
                tuple(sequence[place] if place in own else GAP for place in range(own[0], own[-1] + 1))
                for own in places
            )
            found.setdefault(patterns, Layout(tuple(places), patterns))
    return tuple(found.values())


def _bound_places(sequence: Types, place: int, free: Types) -> Iterator[tuple[int, ...]]:
    """The positions from `place` on that are left for bound units, for each way to stand the free ones."""
    if not free:
        yield tuple(range(place, len(sequence)))
    elif place < len(sequence):
        if sequence[place] in free:
            k = free.index(sequence[place])
            yield from _bound_places(sequence, place + 1, free[:k] + free[k + 1 :])
        if len(sequence) - place > len(free):
            yield from ((place, *rest) for rest in _bound_places(sequence, place + 1, free))
