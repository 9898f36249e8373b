"""The ways in which a formation can stand at one end of a trip."""

import math
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import islice
from typing import NamedTuple

MOST_SEQUENCES = 2000
"""A formation with more orders than this tries only so many, and its hint."""
MOST_PLACINGS = 30_000
"""Where free units could stand in more ways than this, they go between an arc's units only for the hint."""
GAP = -1

Types = tuple[int, ...]
Places = tuple[int, ...]


class End(NamedTuple):
    """One end of a trip: the types on each bound arc from front to rear, and the types on free arcs."""

    bound: tuple[Types, ...]
    free: Types


class Layout(NamedTuple):
    """A sequence of types, the positions of each bound arc's units in it, and the pattern that they make."""

    sequence: Types
    places: tuple[Places, ...]
    patterns: tuple[Types, ...]


class Layouts(NamedTuple):
    """One layout for each sequence and set of patterns, and whether these are all that there are."""

    options: tuple[Layout, ...]
    complete: bool


@lru_cache(maxsize=20_000)
def list_layouts(end: End, hint: Types | None) -> Layouts:
    types = tuple(sorted(sum(end.bound, end.free)))
    sequences = list(islice(_orders(types), MOST_SEQUENCES + 1))
    may_gap = any(len(own) > 1 for own in end.bound)
    placings = math.comb(len(types), len(end.free)) if may_gap else 1
    gaps = placings * len(sequences) <= MOST_PLACINGS
    trials = dict.fromkeys(sequences[:MOST_SEQUENCES], gaps)
    if hint and tuple(sorted(hint)) == types:
        trials[hint] = placings <= 10 * MOST_PLACINGS
    options = tuple(layout for sequence, may in trials.items() for layout in _stand(end, sequence, may))
    return Layouts(options, gaps and len(sequences) <= MOST_SEQUENCES)


def _orders(types: Types) -> Iterator[Types]:
    """The distinct orders of a sorted formation."""
    if len(types) < 2:
        yield types
        return
    for k, first in enumerate(types):
        if k == 0 or first != types[k - 1]:
            yield from ((first, *rest) for rest in _orders(types[:k] + types[k + 1 :]))


def _stand(end: End, sequence: Types, gaps: bool) -> list[Layout]:
    @cache
    def onward(place: int, arc: int, free: Types) -> dict[tuple[Types, ...], tuple[Places, ...]]:
        """Places by patterns, for the arcs from `arc` on."""
        if arc == len(end.bound):
            return {(): ()}
        found: dict[tuple[Types, ...], tuple[Places, ...]] = {}
        if sequence[place] in end.bound[arc]:
            for rest, left in spans(place + 1, _without(end.bound[arc], sequence[place]), free):
                own = (place, *rest)
                pattern = tuple([sequence[k] if k in own else GAP for k in range(place, own[-1] + 1)])
                for patterns, places in onward(own[-1] + 1, arc + 1, left).items():
                    found.setdefault((pattern, *patterns), (own, *places))
        if sequence[place] in free:
            return onward(place + 1, arc, _without(free, sequence[place])) | found
        return found

    def spans(place: int, wanted: Types, free: Types) -> Iterator[tuple[Places, Types]]:
        """Places for an arc's `wanted` units from `place` on, and the free units left outside its gaps."""
        if not wanted:
            yield (), free
            return
        if sequence[place] in wanted:
            for own, left in spans(place + 1, _without(wanted, sequence[place]), free):
                yield (place, *own), left
        if gaps and sequence[place] in free:
            yield from spans(place + 1, wanted, _without(free, sequence[place]))

    return [Layout(sequence, places, patterns) for patterns, places in onward(0, 0, end.free).items()]


def _without(types: Types, unit_type: int) -> Types:
    k = types.index(unit_type)
    return types[:k] + types[k + 1 :]
