"""The plan in force, on today's timetable."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tusou.arrays import Bools, Ints

NO_POSITION = 0


@dataclass(frozen=True, eq=False)
class Baseline:
    """The arrays are by row: one unit on one trip, sorted by unit and trip."""

    unit_ids: list[str]
    unit: Ints
    type: Ints
    trip: Ints
    position: Ints
    """From 1, or `NO_POSITION`."""
    before: Ints
    """The unit's last trip before this, or `DEPOT`."""
    way_in: Ints
    """The far end of the move by which it comes, as `way_out` is of that by which it goes."""
    way_out: Ints
    has_way_in: Bools
    """Whether that move still exists."""
    has_way_out: Bools
    is_connected: Bools
    """Whether this very unit can come so. Through a depot, that takes time as well as the two moves."""
    is_link: Bools
    """Whether it has a trip before, and no depot is named between the two."""

    @cached_property
    def links(self) -> Ints:
        """(tail, head, type) of each link that `change_weight` protects, whether or not its arc is left."""
        return np.column_stack([self.before, self.trip, self.type])[self.is_link]

    @cached_property
    def moves(self) -> Ints:
        """(tail, head, type) for each unit on each move that still exists."""
        coming = np.column_stack([self.way_in, self.trip, self.type])[self.has_way_in]
        going = np.column_stack([self.trip, self.way_out, self.type])[self.has_way_out & (self.way_out < 0)]
        return np.vstack([coming, going])


_NONE = np.zeros(0, dtype=np.int64)
_NO_FLAGS = np.zeros(0, dtype=np.bool_)
NO_BASELINE = Baseline(
    unit_ids=[],
    unit=_NONE,
    type=_NONE,
    trip=_NONE,
    position=_NONE,
    before=_NONE,
    way_in=_NONE,
    way_out=_NONE,
    has_way_in=_NO_FLAGS,
    has_way_out=_NO_FLAGS,
    is_connected=_NO_FLAGS,
    is_link=_NO_FLAGS,
)
