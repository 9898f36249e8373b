"""Where the model holds an instance's limits, so that a day without a plan can be told which to raise."""

from typing import NamedTuple

from tusou.arrays import Ints

COVER = "cover"
"""That each trip has a formation. Its places are trips."""
FLEET = "fleet_size"
"""Its places are types."""
BALANCE = "balance"
"""Its places are stations."""
FROZEN = "frozen_until"
"""That settled moves carry what they did. Its places are trips."""
LENGTH = "length"
"""Its places are platforms."""
MIN_VISITS = "min_units"
"""Its places are slots, by their numbers as trips."""

# The places of these are types.
MAX_DISTANCE = "max_distance"
MAX_DAYS = "max_days"

# The places of these are depots.
ROOM = "max_cars"
MAX_START = "max_start_units"
MIN_END = "min_end_units"


class Limit(NamedTuple):
    """The bounds of row `number[k]` are the `rule` at `place[k]`."""

    rule: str
    place: Ints
    number: Ints
    on_columns: bool = False
    """Whether the numbers are those of columns instead, whose upper bounds are the rule."""
