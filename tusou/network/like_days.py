"""Days of one timetable that are alike, and the trips that are the same on each."""

from collections import Counter
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Ints
from tusou.calendars import DAY
from tusou.network.network import Network

_ALIKE = 0.8
"""Two days are alike if so much of each has a twin on the other. A few late or extra trains do not matter."""

_FEWEST_FOR_A_HABIT = 3
"""Of two days that differ, neither is the usual one."""

_MOSTLY = 0.5
"""A timetable repeats if so many of its trips are on days that have a like one."""


class LikeDays(NamedTuple):
    """*Twins* are trips at one time of day that ask the same of their units."""

    day: Ints
    """By trip."""
    pattern: Ints
    """By trip: a number that twins share. No two trips of a day do, and a slot's is -1."""
    groups: list[list[int]]
    """The days, with like ones together. The first of a group is the most like the others."""

    def trips_of(self, day: int) -> dict[int, int]:
        """By pattern."""
        trips = np.flatnonzero((self.day == day) & (self.pattern >= 0))
        return dict(zip(self.pattern[trips].tolist(), trips.tolist(), strict=True))


@lru_cache(maxsize=2)
def like_days(network: Network) -> LikeDays:
    trips = network.trips
    day = np.searchsorted(network.calendar.starts, trips.departure, side="right") - 1
    traits = np.column_stack(
        [
            *(trips.origin, trips.destination, trips.departure - DAY * day, trips.arrival - DAY * day),
            *(trips.direction, trips.arrival_direction, trips.reverses),
            *(trips.origin_platform, trips.destination_platform),
            *(trips.demand, trips.demand_first, trips.max_cars, network.allowed, network.distance),
        ]
    )
    repeats: Counter[tuple[int, bytes]] = Counter()
    numbers: dict[tuple[bytes, int], int] = {}
    pattern = np.full(len(trips), -1)
    for trip in np.flatnonzero(~trips.is_slot).tolist():
        key = traits[trip].tobytes()
        repeats[day[trip], key] += 1
        pattern[trip] = numbers.setdefault((key, repeats[day[trip], key]), len(numbers))
    days = {own: set(pattern[(day == own) & (pattern >= 0)].tolist()) for own in np.unique(day).tolist()}
    return LikeDays(day, pattern, _group({own: patterns for own, patterns in days.items() if patterns}))


def repeats_days(network: Network) -> bool:
    if not network.calendar.has_several_days:
        return False
    days = like_days(network)
    repeated = [day for group in days.groups if len(group) > 1 for day in group]
    return bool(np.isin(days.day[days.pattern >= 0], repeated).mean() >= _MOSTLY)


def is_repeated(network: Network, links: Ints) -> Bools:
    """By link of a plan: whether the plan has its twin on another day."""
    days = like_days(network)
    ends = links[:, :2]
    day = days.day[np.where(ends[:, 0] >= 0, ends[:, 0], ends[:, 1])]
    twins = np.column_stack([np.where(ends >= 0, days.pattern[ends.clip(0)] + 1, ends), links[:, 2]])
    _, kind = np.unique(twins, axis=0, return_inverse=True)
    on_day = np.zeros((kind.max() + 1, days.day.max() + 1), dtype=np.bool_)
    on_day[kind.ravel(), day] = True
    return np.asarray(on_day.sum(axis=1)[kind.ravel()] > 1)


def repeat_links(network: Network, links: Ints) -> Ints:
    """A plan's links within the first day of each group, on every day of the group that has their trips."""
    days = like_days(network)
    arcs = links[(links[:, :2] >= 0).all(axis=1)]
    repeated = []
    for group in days.groups:
        own = arcs[(days.day[arcs[:, :2]] == group[0]).all(axis=1)]
        for twins in map(days.trips_of, group):
            for (tail, head), unit_type in zip(
                days.pattern[own[:, :2]].tolist(), own[:, 2].tolist(), strict=True
            ):
                if tail in twins and head in twins:
                    repeated.append((twins[tail], twins[head], unit_type))
    return np.array(repeated, dtype=np.int64).reshape(-1, 3)


def usual_turns(network: Network, turns: set[tuple[int, int, bool]]) -> set[tuple[int, int, bool]]:
    """Among like days, those turns that most of them have, on all of them. Elsewhere, the same turns.

    A *turn* is two trips of a unit, and whether it goes straight from one to the other.
    """
    days = like_days(network)
    day, pattern = days.day.tolist(), days.pattern.tolist()
    usual = set(turns)
    for group, nights in product(days.groups, (0, 1)):
        twins = {own: days.trips_of(own) for own in group}
        pairs = [(twins[own], twins[own + nights]) for own in group if own + nights in twins]
        if len(pairs) < _FEWEST_FOR_A_HABIT:
            continue
        everywhere = set.intersection(*map(set, twins.values()))
        counts: Counter[tuple[int, int, bool]] = Counter()
        for tail, head, is_straight in turns:
            if min(tail, head) < 0 or day[head] != day[tail] + nights:
                continue
            if {day[tail], day[head]} <= twins.keys() and {pattern[tail], pattern[head]} <= everywhere:
                usual.remove((tail, head, is_straight))
                counts[pattern[tail], pattern[head], is_straight] += 1
        for (tail, head, is_straight), count in counts.items():
            if 2 * count > len(pairs):
                usual.update((tails[tail], heads[head], is_straight) for tails, heads in pairs)
    return usual


def _group(days: dict[int, set[int]]) -> list[list[int]]:
    """`days` are the patterns of each."""

    def likeness(one: int, other: int) -> float:
        share = len(days[one] & days[other]) / max(len(days[one]), len(days[other]))
        return share if share >= _ALIKE else 0.0

    groups = []
    left = list(days)
    while left:
        first = max(left, key=lambda day: sum(likeness(day, other) for other in left))
        groups.append([first, *(day for day in left if day != first and likeness(first, day))])
        left = [day for day in left if day not in groups[-1]]
    return groups
