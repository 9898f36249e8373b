"""Orders for formations too long to list: a search over each unit's position, with propagation.

A *slot* is one unit on one trip. Its possible positions are the bits of an integer.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial

import rustworkx as rx

from tusou.ordering.agreement import TooHard
from tusou.ordering.budget import Budget
from tusou.ordering.requirements import Event, Orders, Precedence

_Slot = tuple[int, int]
_Rule = tuple[list[int], Callable[[list[int]], list[int]]]
"""Some slots, and a function that narrows their possible positions."""


def place_units(
    units: Mapping[int, tuple[int, ...]],
    requirements: Sequence[Event],
    pins: Mapping[int, Mapping[int, int]],
    most_dead_ends: int,
    budget: Budget | None = None,
) -> Orders | None:
    """Orders that meet the requirements, or None if there are none. Raises `TooHard` if it gives up."""
    slots: dict[_Slot, int] = defaultdict(lambda: len(slots))
    rules = list(_rules(units, requirements, slots))
    pinned = {slots[trip, unit]: p for trip in units for unit, p in pins.get(trip, {}).items()}
    for trip, members in units.items():
        rules.append(([slots[trip, unit] for unit in members if (trip, unit) in slots], _distinct))
    possible = [
        1 << pinned[slot] - 1 if slot in pinned else (1 << len(units[trip])) - 1
        for (trip, _), slot in slots.items()
    ]
    found = _search(possible, rules, most_dead_ends, budget)
    if found is None:
        return None
    orders = {}
    for trip, members in units.items():
        # Units that nothing names fill the gaps.
        spare = (unit for unit in members if (trip, unit) not in slots)
        placed = {found[slots[trip, unit]]: unit for unit in members if (trip, unit) in slots}
        orders[trip] = tuple(
            [placed[1 << k] if 1 << k in placed else next(spare) for k in range(len(members))]
        )
    return orders


def _rules(
    units: Mapping[int, tuple[int, ...]], requirements: Sequence[Event], slots: dict[_Slot, int]
) -> Iterator[_Rule]:
    together = defaultdict(list)
    for need in requirements:
        if isinstance(need, Precedence):
            yield [slots[need.trip, need.ahead], slots[need.trip, need.behind]], _in_turn
        else:
            together[need.trip, need.onto, need.sign].append((need.first, need.second))
    for (trip, onto, sign), pairs in together.items():
        members = units[trip]
        graph: rx.PyGraph[None, None] = rx.PyGraph()
        graph.extend_from_edge_list([(members.index(a), members.index(b)) for a, b in pairs])
        for rake in rx.connected_components(graph):
            if len(rake) > 1:
                ends = [slots[end, members[k]] for end in (trip, onto) for k in sorted(rake)]
                yield ends, partial(_shifted_alike, len(members), sign)


def _search(
    possible: list[int], rules: list[_Rule], most_dead_ends: int, budget: Budget | None
) -> list[int] | None:
    """Depth first. It fixes the slot with the fewest positions for the dead ends that it has been in."""
    rules_on: list[list[int]] = [[] for _ in possible]
    for number, (slots, _) in enumerate(rules):
        for slot in slots:
            rules_on[slot].append(number)
    trouble, dead_ends = [len(own) for own in rules_on], 0
    waiting = [(possible, set(range(len(rules))))]
    while waiting:
        possible, stale = waiting.pop()
        if failed := _narrow(possible, rules, rules_on, stale, budget):
            dead_ends += 1
            if dead_ends > most_dead_ends:
                raise TooHard
            for slot in failed:
                trouble[slot] += 1
            continue
        unsettled = [slot for slot, bits in enumerate(possible) if bits & bits - 1]
        if not unsettled:
            return possible
        _, slot = min((possible[slot].bit_count() / trouble[slot], slot) for slot in unsettled)
        first = possible[slot] & -possible[slot]
        for bits in (possible[slot] ^ first, first):
            waiting.append(([*possible[:slot], bits, *possible[slot + 1 :]], set(rules_on[slot])))
    return None


def _narrow(
    possible: list[int], rules: list[_Rule], rules_on: list[list[int]], stale: set[int], budget: Budget | None
) -> list[int]:
    """Apply rules until none changes anything. Returns the slots of one that cannot be met, if any."""
    while stale:
        slots, rule = rules[stale.pop()]
        if budget:
            budget.spend(len(slots))
        for slot, bits in zip(slots, rule([possible[slot] for slot in slots]), strict=True):
            if not bits:
                return slots
            if bits != possible[slot]:
                possible[slot] = bits
                stale.update(rules_on[slot])
    return []


def _in_turn(possible: list[int]) -> list[int]:
    ahead, behind = possible
    return [ahead & (1 << behind.bit_length() - 1) - 1, behind & -2 * (ahead & -ahead)]


def _distinct(possible: list[int]) -> list[int]:
    """Where k units share k positions, no other unit has any of them."""
    for room in set(possible):
        crowd = sum([bits | room == room for bits in possible])
        if crowd > room.bit_count():
            return [0] * len(possible)
        if crowd == room.bit_count():
            possible = [bits if bits | room == room else bits & ~room for bits in possible]
    return possible


def _shifted_alike(length: int, sign: int, possible: list[int]) -> list[int]:
    """A rake's slots on one trip and then on the next: all move along the train by the same amount."""
    half = len(possible) // 2
    before = [_facing(bits, length, sign) for bits in possible[:half]]
    after = [bits << length for bits in possible[half:]]
    kept_before, kept_after = [0] * half, [0] * half
    for shift in range(max(after).bit_length()):
        shared = [old << shift & new for old, new in zip(before, after, strict=True)]
        if all(shared):
            kept_before = [kept | bits >> shift for kept, bits in zip(kept_before, shared, strict=True)]
            kept_after = [kept | bits >> length for kept, bits in zip(kept_after, shared, strict=True)]
    return [_facing(bits, length, sign) for bits in kept_before] + kept_after


@lru_cache(maxsize=10_000)
def _facing(bits: int, length: int, sign: int) -> int:
    return bits if sign == 1 else int(f"{bits:0{length}b}"[::-1], 2)
