"""What one model decides: the whole day, or some turn-rounds among moves that are kept."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Ints
from tusou.auto.tuning import ModelTuning
from tusou.network import Network
from tusou.network.formations import Formations


class KeptLinks(NamedTuple):
    """The fields of a row of `Scope.kept`: a unit of `type` moves from `tail` to `head`.

    An end that is no trip is negative, as in `network.links`.
    """

    tail: Ints
    head: Ints
    type: Ints

    def where(self, keep: Bools) -> "KeptLinks":
        return KeptLinks._make(part[keep] for part in self)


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
    """With every formation, every end open and nothing kept, a model's optimum is a bound."""

    formations: Formations
    """The options of the trips that are in the model."""
    starts: Bools
    """By trip: whether arcs may lead to it."""
    ends: Bools
    """By trip: whether arcs may leave it. Units may take any arc from `ends` to `starts`."""
    tuning: ModelTuning
    arcs: Ints = field(default_factory=_no_rows(2))
    """Arcs, as rows (tail, head), that get columns of their own even where a queue has them."""
    kept: Ints = field(default_factory=_no_rows(len(KeptLinks._fields)))
    """A row for each unit's move that is decided already. `kept_links` names its fields."""
    priced: bool = True
    """Whether moves are open that have a cost, or are empty runs."""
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

    @cached_property
    def kept_links(self) -> KeptLinks:
        return KeptLinks(*self.kept.T)

    @cached_property
    def trips(self) -> Bools:
        """By trip: whether it is in the model."""
        return np.bincount(self.formations.trip, minlength=len(self.starts)) > 0

    @cached_property
    def most_units(self) -> Ints:
        """By trip and type: the most that any of its formations has."""
        type_count = self.formations.shapes.shape[1]
        most = np.zeros((len(self.starts), type_count), dtype=np.int64)
        np.maximum.at(most, self.formations.trip, self.formations.counts)
        return most

    @cached_property
    def option_size(self) -> Ints:
        """By option: its units."""
        return np.asarray(self.formations.counts.sum(axis=1))

    @cached_property
    def longest(self) -> Ints:
        """By trip: the units of its longest formation."""
        longest = np.zeros(len(self.starts), dtype=np.int64)
        np.maximum.at(longest, self.formations.trip, self.option_size)
        return longest

    @cached_property
    def ordered_trips(self) -> Bools:
        """By trip: whether any of its options is ordered."""
        return np.bincount(self.formations.trip[self.ordered], minlength=len(self.starts)) > 0


def whole_day(network: Network, formations: Formations, tuning: ModelTuning) -> Scope:
    """Every arc is open to the trips that have these formations."""
    everywhere = np.ones(len(network.trips), dtype=np.bool_)
    return Scope(formations, starts=everywhere, ends=everywhere, tuning=tuning)
