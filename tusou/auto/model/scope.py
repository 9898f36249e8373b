"""Which columns and rows one model has. To hold some of its columns, see `around.subproblem`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Ints
from tusou.auto.tuning import ModelTuning
from tusou.network import Network
from tusou.network.arc_rules import Handling
from tusou.network.arc_stretches import ArcList
from tusou.network.formations import Formations


class Cuts(NamedTuple):
    """The fields of a row of `Scope.cuts`: a cut on the arc from `tail` to `head`. See `overlaps`."""

    tail: Ints
    head: Ints
    type_set: Ints
    """The number of the set of types that it counts."""
    cap: Ints
    caps_tail: Ints
    """1 if the tail's count is the one that is capped, and 0 if the head's is."""


def _no_rows(*width: int) -> Callable[[], Ints]:
    return lambda: np.zeros((0, *width), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Scope:
    """With every formation, and every end and move open, a model's optimum is a bound."""

    formations: Formations
    """The options of the trips that are in the model."""
    starts: Bools
    """By trip: whether arcs may lead to it."""
    ends: Bools
    """By trip: whether arcs may leave it. Units may take any arc from `ends` to `starts`."""
    tuning: ModelTuning
    listed: Ints = field(default_factory=_no_rows(2))
    """Moves, as rows (tail, head), that get columns of their own, even at a queue or an end that is shut."""
    priced: bool = True
    """Whether units may take stretches of arcs that have a cost, or are empty runs."""
    by_parcels: bool = False
    """Whether operations are counted at every station, and not only where they have a price."""
    ordered: Ints = field(default_factory=_no_rows())
    """The options, sorted, whose positions are modelled. Their trips' arcs get columns of their own."""
    watched: Ints = field(default_factory=_no_rows())
    """Trips whose stands all get rows against crossing, where others have them only for their shortest."""
    cuts: Ints = field(default_factory=_no_rows(len(Cuts._fields)))
    """A row for each cut. `Cuts` names its fields."""
    for_cuts: bool = True
    """Whether quiet stations have direct arcs, which admit those cuts but slow every LP."""
    has_idle_units: bool = True
    """Whether the model may count a unit that runs no trip. That is harmless wherever units are minimised."""
    least_fleet_cost: float = 0.0
    """What the units of any plan are proven to cost."""

    def listing(self, moves: Ints) -> "Scope":
        """With these moves `listed` too. Links will do, and repeats do no harm."""
        return replace(self, listed=np.vstack([self.listed, moves[:, :2]]))

    def counts_operations(self, network: Network, handling: Handling) -> Bools:
        """By trip: whether any part of a formation may pass this end as one parcel."""
        return ((handling.price > 0) | self.by_parcels) & ~network.trips.is_slot

    @property
    def listed_arcs(self) -> ArcList:
        return ArcList(*self.listed[(self.listed >= 0).all(axis=1)].T)

    @cached_property
    def trips(self) -> Bools:
        """By trip: whether it is in the model."""
        return np.bincount(self.formations.trip, minlength=len(self.starts)) > 0

    @cached_property
    def most_units(self) -> Ints:
        """By trip and type: the most that any of its formations has, or that a slot takes."""
        most = self.formations.most_visits.copy()
        np.maximum.at(most, self.formations.trip, self.formations.counts)
        return most

    @cached_property
    def option_size(self) -> Ints:
        """By option: its units."""
        return np.asarray(self.formations.counts.sum(axis=1))

    @cached_property
    def longest(self) -> Ints:
        """By trip: the units of its longest formation, or at least as many as a slot takes."""
        longest: Ints = self.formations.most_visits.sum(axis=1)
        np.maximum.at(longest, self.formations.trip, self.option_size)
        return longest

    @cached_property
    def ordered_trips(self) -> Bools:
        """By trip: whether any of its options is ordered."""
        return np.bincount(self.formations.trip[self.ordered], minlength=len(self.starts)) > 0


def whole_day(network: Network, formations: Formations, tuning: ModelTuning) -> Scope:
    """Every arc is open to the trips that have these formations.

    Where the past's names bear on order, it is modelled at once: a frozen formation cannot be mended.
    """
    everywhere = np.ones(len(network.trips), dtype=np.bool_)
    ordered = np.flatnonzero(np.isin(formations.trip, list(network.past.mixed_trips)))
    scope = Scope(formations, starts=everywhere, ends=everywhere, tuning=tuning, ordered=ordered)
    # Under maintenance a spare unit has its uses, so the model's count of units is not just the fewest.
    return replace(scope, has_idle_units=not network.has_maintenance)
