"""Workshops' slots and real units, as arrays. `audit.counters` says how a unit's counters run."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.network.depots import NO_DEPOT

UNLISTED = -1
"""In place of the number of a unit that the table `units` does not have."""
LEEWAY = 1 + 1e-9
"""A counter may be so many times its limit, as sums of decimals that meet it on paper may not quite."""


@dataclass(frozen=True, eq=False)
class Slots:
    """In the order of their numbers among the trips."""

    trip: Ints
    min_units: Ints
    max_units: Ints

    def __len__(self) -> int:
        return len(self.trip)


@dataclass(frozen=True, eq=False)
class ListedUnits:
    """The table `units`, numbered by id. The counters are those at 0:00, and times are seconds."""

    ids: list[str]
    type: Ints
    home: Ints
    """The depot or stabling point in which it stands, or `NO_DEPOT` if it may start as any unit does."""
    ready: Floats
    """Minus infinity for one that is ready from the start."""
    distance_run: Floats
    time_run: Floats

    def __len__(self) -> int:
        return len(self.ids)

    def counts(self, type_count: int) -> Ints:
        """By type."""
        return np.bincount(self.type, minlength=type_count)

    def lists(self, type_count: int) -> Bools:
        """By type: whether only listed units of it may run."""
        return self.counts(type_count) > 0

    def homes_of(self, units: Ints) -> Ints:
        """Some may be `UNLISTED`, and so have none."""
        return np.append(self.home, NO_DEPOT)[units]

    def counters_of(self, units: Ints) -> tuple[Floats, Floats]:
        """Distance and time. An `UNLISTED` unit starts from 0."""
        return np.append(self.distance_run, 0.0)[units], np.append(self.time_run, 0.0)[units]

    @cached_property
    def number(self) -> dict[str, int]:
        return {name: unit for unit, name in enumerate(self.ids)}
