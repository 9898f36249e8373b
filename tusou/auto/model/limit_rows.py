"""Where the model holds an instance's limits, so that a day without a plan can be told which to raise."""

from typing import NamedTuple

from tusou.arrays import Ints

COVER = "cover"
"""That each trip has a formation. Its places are trips."""
FLEET, BALANCE, LENGTH = "fleet_size", "balance", "length"
"""Rules whose places are types, stations and platforms."""
ROOM, MAX_START, MIN_END = "max_cars", "max_start_units", "min_end_units"
"""Rules whose places are depots."""


class Limit(NamedTuple):
    """The bounds of row `number[k]`, or else that column's upper bound, are the `rule` at `place[k]`."""

    rule: str
    place: Ints
    number: Ints
    on_columns: bool = False
