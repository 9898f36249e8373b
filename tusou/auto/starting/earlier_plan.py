"""What is left of an earlier schedule on today's network. It need keep no rule."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from tusou.arrays import Ints
from tusou.network import DEPOT, Network, depot_end
from tusou.network.assignment import Assignment
from tusou.network.links import Move, count_units

NO_TYPE = -1


class _Leg(NamedTuple):
    """A unit's trip, and the ends of the depots that the schedule names before and after it, or `DEPOT`."""

    trip: int
    depot_before: int
    depot_after: int


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    """By unit. Trips and depots that no longer exist are left out, and such a type is `NO_TYPE`."""

    network: Network
    unit_ids: list[str]
    types: list[int]
    duties: list[list[int]]
    trains: dict[int, list[int]]
    """By trip: its units, from front to rear as far as they have positions."""
    links: Ints
    """Whether or not each is still possible."""

    @classmethod
    def of(cls, network: Network, rows: pl.DataFrame) -> "EarlierPlan":
        trips = {name: trip for trip, name in enumerate(network.trips.ids)}
        types = {name: number for number, name in enumerate(network.fleet.type_ids)}
        ends = {name: depot_end(depot) for depot, name in enumerate(network.depots.ids)}
        type_of: dict[str, int] = {}
        days: dict[str, list[_Leg]] = defaultdict(list)
        positions: dict[int, dict[str, int]] = defaultdict(dict)
        columns = ("unit_id", "type_id", "trip_id", "position", "from_depot", "to_depot")
        for unit, type_id, trip_id, position, before, after in rows.select(columns).iter_rows():
            type_of.setdefault(unit, types.get(type_id, NO_TYPE))
            if trip_id in trips:
                days[unit].append(_Leg(trips[trip_id], ends.get(before, DEPOT), ends.get(after, DEPOT)))
                positions[trips[trip_id]][unit] = position or 0
        unit_ids = sorted(type_of)
        number = {name: unit for unit, name in enumerate(unit_ids)}
        links = [(*move, type_of[unit]) for unit in unit_ids for move in _moves(days[unit])]
        return cls(
            network=network,
            unit_ids=unit_ids,
            types=[type_of[unit] for unit in unit_ids],
            duties=[sorted({leg.trip for leg in days[unit]}) for unit in unit_ids],
            trains={
                trip: [number[name] for name in sorted(own, key=own.__getitem__)]
                for trip, own in positions.items()
            },
            links=np.array(links, dtype=np.int64).reshape(-1, 3),
        )

    @cached_property
    def typed_links(self) -> Ints:
        """Those of the types that still exist."""
        return np.asarray(self.links[self.links[:, 2] != NO_TYPE])

    @cached_property
    def assignment(self) -> Assignment:
        """For a roster to follow: the duties and names, without depots."""
        return Assignment(tuple(self.types), tuple(map(tuple, self.duties)), names=tuple(self.unit_ids))

    @cached_property
    def counts(self) -> Ints:
        """Units by trip and type."""
        return count_units(self.network, self.typed_links)


def _moves(day: list[_Leg]) -> Iterator[Move]:
    night = _Leg(DEPOT, DEPOT, DEPOT)
    for before, after in pairwise([night, *sorted(day), night]):
        # Either trip may name the depot between them.
        depot = min(before.depot_after, after.depot_before)
        stops = [before.trip, after.trip] if depot == DEPOT else [before.trip, depot, after.trip]
        yield from (move for move in pairwise(stops) if max(move) >= 0)
