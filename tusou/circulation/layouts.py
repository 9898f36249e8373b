"""The ways in which a formation can stand at one end of a trip.

The units of each bound arc stand together, and the arcs in a fixed order. A free unit may stand anywhere,
also between two units of one arc, where it makes a *gap* in that arc's pattern.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain, islice
from typing import NamedTuple

GAP = -1

Types = tuple[int, ...]
Places = tuple[int, ...]
_PlacesByPatterns = dict[tuple[Types, ...], tuple[Places, ...]]


@dataclass(frozen=True)
class LayoutLimits:
    """How many layouts of one end are listed. Their number grows as the factorial of a train's length."""

    sequences: int = 2000
    """A formation with more sequences than this tries only so many, and its hint."""
    placings: int = 30_000
    """Where sequences and places for free units combine in more ways, only the hint may have gaps."""
    hinted_placings: int = 300_000
    """And with more places for free units than this, not even the hint."""


_USUAL_LIMITS = LayoutLimits()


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
def list_layouts(end: End, hint: Types | None, limits: LayoutLimits = _USUAL_LIMITS) -> Layouts:
    types = tuple(sorted(chain(end.free, *end.bound)))
    sequences = list(islice(_sequences(types), limits.sequences + 1))
    has_room_for_gaps = any(len(own) > 1 for own in end.bound)
    placings = math.comb(len(types), len(end.free)) if has_room_for_gaps else 1
    tries_gaps = placings * len(sequences) <= limits.placings
    may_have_gaps = dict.fromkeys(sequences[: limits.sequences], tries_gaps)
    if hint and tuple(sorted(hint)) == types:
        may_have_gaps[hint] = placings <= limits.hinted_placings
    options = chain.from_iterable(_layouts(end, *trial) for trial in may_have_gaps.items())
    return Layouts(tuple(options), complete=tries_gaps and len(sequences) <= limits.sequences)


def layouts_of(end: End, sequence: Types) -> Layouts:
    """Those of a formation whose sequence is settled."""
    return Layouts(tuple(_layouts(end, sequence, may_have_gaps=True)), complete=True)


def _sequences(types: Types) -> Iterator[Types]:
    """The distinct orders of a sorted formation."""
    if len(types) < 2:
        yield types
        return
    for first in dict.fromkeys(types):
        for rest in _sequences(_without(types, first)):
            yield first, *rest


def _layouts(end: End, sequence: Types, may_have_gaps: bool) -> list[Layout]:
    """Walks the sequence from the front, and gives each place to the next arc or to a free unit."""

    @cache
    def place_arcs(place: int, arc: int, free: Types) -> _PlacesByPatterns:
        """The arcs from `arc` on, in the places from `place` on, with these free units still to place."""
        if arc == len(end.bound):
            return {(): ()}
        found: _PlacesByPatterns = {}
        unit_type = sequence[place]
        if unit_type in end.bound[arc]:
            for rest, free_left in place_units(place + 1, _without(end.bound[arc], unit_type), free):
                own = (place, *rest)
                beyond = own[-1] + 1
                pattern = tuple([sequence[k] if k in own else GAP for k in range(place, beyond)])
                for patterns, places in place_arcs(beyond, arc + 1, free_left).items():
                    found.setdefault((pattern, *patterns), (own, *places))
        if unit_type in free:
            return place_arcs(place + 1, arc, _without(free, unit_type)) | found
        return found

    def place_units(place: int, wanted: Types, free: Types) -> Iterator[tuple[Places, Types]]:
        """Places for an arc's `wanted` units from `place` on, and the free units left outside its gaps."""
        if not wanted:
            yield (), free
            return
        unit_type = sequence[place]
        if unit_type in wanted:
            for rest, free_left in place_units(place + 1, _without(wanted, unit_type), free):
                yield (place, *rest), free_left
        if may_have_gaps and unit_type in free:
            yield from place_units(place + 1, wanted, _without(free, unit_type))

    return [Layout(sequence, places, patterns) for patterns, places in place_arcs(0, 0, end.free).items()]


def _without(types: Types, unit_type: int) -> Types:
    place = types.index(unit_type)
    return types[:place] + types[place + 1 :]
