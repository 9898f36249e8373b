"""Named units and the trips that they run, before any order is chosen."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, pairwise
from typing import NamedTuple

import numpy as np

from tusou.arrays import Ints
from tusou.network.depots import DEPOT, NO_DEPOT, depot_end
from tusou.network.links import Link, count_operations
from tusou.network.network import Network
from tusou.tables.names import fold


@dataclass(frozen=True)
class Assignment:
    """The paper's x: unit h has type `types[h]` and runs `duties[h]`, in order. A duty may be empty."""

    types: tuple[int, ...]
    duties: tuple[tuple[int, ...], ...]
    depots: tuple[tuple[int, ...], ...] = ()
    """By unit: the depot before each trip, or `NO_DEPOT`, and that after the last.

    The first may be a stabling point. Empty without either kind of place.
    """
    names: tuple[str, ...] = ()
    """By unit: the id that the frozen past or the table `units` gives it, or else "". Empty without both."""
    next_units: tuple[int, ...] = ()
    """By unit: the one whose duty it runs in the next period. Empty unless the plan repeats."""

    def depots_of(self, unit: int) -> tuple[int, ...]:
        return self.depots[unit] if self.depots else (NO_DEPOT,) * (len(self.duties[unit]) + 1)

    def moves(self) -> Iterator[tuple[int, int, int]]:
        """(unit, tail, head) for every move. A visit to a depot is two: into its end, and out of it."""
        for unit, duty in enumerate(self.duties):
            if not duty:
                continue
            for (tail, head), depot in zip(
                pairwise((DEPOT, *duty, DEPOT)), self.depots_of(unit), strict=True
            ):
                if depot == NO_DEPOT:
                    yield unit, tail, head
                    continue
                if tail != DEPOT:
                    yield unit, tail, depot_end(depot)
                if head != DEPOT:
                    yield unit, depot_end(depot), head

    def links(self) -> Iterator[Link]:
        return ((tail, head, self.types[unit]) for unit, tail, head in self.moves())

    def link_array(self) -> Ints:
        return np.fromiter(chain.from_iterable(self.links()), dtype=np.int64).reshape(-1, 3)

    @property
    def working_types(self) -> list[int]:
        """The type of each unit that is not idle."""
        return [unit_type for unit_type, duty in zip(self.types, self.duties, strict=True) if duty]

    @property
    def unit_count(self) -> int:
        return len(self.working_types)

    def operations(self, network: Network) -> int:
        return count_operations(network, ((tail, head) for tail, head, _ in self.links()))

    def unit_ids(self, network: Network, given: Sequence[str] = (), taken: Iterable[str] = ()) -> list[str]:
        """By unit: the id in `given`, or else in `names`. An idle unit has none.

        The others get ids such as `E4-2`, counted within each type by first departure, but for any `taken`.
        """
        ids = list(given or self.names or [""] * len(self.types))
        used = {fold(name) for name in (*ids, *taken, *network.units.ids) if name}
        new_ids = [unused_ids(type_id, used) for type_id in network.fleet.type_ids]
        for unit in sorted(range(len(ids)), key=self.duties.__getitem__):
            if self.duties[unit] and not ids[unit]:
                ids[unit] = next(new_ids[self.types[unit]])
        return ids


class Cut(NamedTuple):
    """A point in a unit's day: after so many trips, which it keeps."""

    unit: int
    kept: int


def exchange_tails(assignment: Assignment, one: Cut, other: Cut) -> Assignment:
    """Two units exchange the rest of their days, depots and all."""

    def crossed(days: tuple[tuple[int, ...], ...]) -> tuple[tuple[int, ...], ...]:
        changed = list(days)
        for own, partner in ((one, other), (other, one)) if days else ():
            changed[own.unit] = days[own.unit][: own.kept] + days[partner.unit][partner.kept :]
        return tuple(changed)

    next_units = list(assignment.next_units)
    if next_units:
        next_units[one.unit], next_units[other.unit] = next_units[other.unit], next_units[one.unit]
    duties, depots = crossed(assignment.duties), crossed(assignment.depots)
    return replace(assignment, duties=duties, depots=depots, next_units=tuple(next_units))


def unused_ids(type_id: str, used: set[str]) -> Iterator[str]:
    """`used` are folded."""
    ids = (f"{type_id}-{number}" for number in count(1))
    return (name for name in ids if not used or fold(name) not in used)
