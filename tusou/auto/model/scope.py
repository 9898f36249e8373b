"""What one model decides: the whole day, or some turn-rounds among moves that are kept."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tusou.arrays import Bools, Ints
from tusou.auto.tuning import ModelTuning
from tusou.network import Network
from tusou.network.formations import Formations


def _none(*width: int) -> Callable[[], Ints]:
    return lambda: np.zeros((0, *width), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Scope:
    """With every formation, every end open and nothing kept, a model's optimum is a bound."""

    formations: Formations
    """Of the trips that are in the model."""
    starts: Bools
    ends: Bools
    """By trip. Units may take any arc from a trip in `ends` to one in `starts`."""
    tuning: ModelTuning
    arcs: Ints = field(default_factory=_none(2))
    """Arcs, as rows (tail, head), that get columns of their own even where a queue has them."""
    kept: Ints = field(default_factory=_none(3))
    """A row (tail, head, type) for each unit's move that is decided already."""
    priced: bool = True
    """Whether moves are open that have a cost, or are empty runs."""
    ordered: Ints = field(default_factory=_none())
    """The options, sorted, whose positions are modelled. Their trips' arcs get columns of their own."""
    watched: Ints = field(default_factory=_none())
    """Trips whose stands all get rows against crossing, where others have them only for their shortest."""
    cuts: Ints = field(default_factory=_none(5))
    """See `Overlaps`."""
    for_cuts: bool = True
    """Whether quiet stations have direct arcs, which admit those cuts but slow every LP."""
    has_idle_units: bool = True
    """Whether the model may count a unit that runs no trip. That is harmless wherever units are minimised."""

    @cached_property
    def trips(self) -> Bools:
        return np.bincount(self.formations.trip, minlength=len(self.starts)) > 0

    @cached_property
    def most_units(self) -> Ints:
        """By trip and type: the most that any of its formations has."""
        most = np.zeros((len(self.starts), self.formations.shapes.shape[1]), dtype=np.int64)
        np.maximum.at(most, self.formations.trip, self.formations.counts)
        return most

    @cached_property
    def longest(self) -> Ints:
        """By trip: the units of its longest formation."""
        longest = np.zeros(len(self.starts), dtype=np.int64)
        np.maximum.at(longest, self.formations.trip, self.formations.counts.sum(axis=1))
        return longest

    @cached_property
    def ordered_trips(self) -> Bools:
        return np.bincount(self.formations.trip[self.ordered], minlength=len(self.starts)) > 0


def whole_day(network: Network, formations: Formations, tuning: ModelTuning) -> Scope:
    """Every arc is open to the trips that have these formations."""
    everywhere = np.ones(len(network.trips), dtype=np.bool_)
    return Scope(formations, everywhere, everywhere, tuning)
