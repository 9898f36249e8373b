"""Ties the order by type to the names of the frozen past.

The past's units take positions by name. Where a frozen trip releases some of them, only their spots may
ride to later trips.
"""

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.auto.model.key_table import KeyTable
from tusou.auto.model.spot_rows import Spots
from tusou.milp import Builder
from tusou.network import Network
from tusou.ordering.past_order import groups_of_the_past
from tusou.ordering.position_rows import add_positions, read_positions
from tusou.ordering.requirements import Orders


class PastPositions:
    """Adds the positions of each group of the past that has a mixed trip with spots."""

    def __init__(self, builder: Builder, network: Network, spots: Spots) -> None:
        self._builder = builder
        self._past = network.past
        self._spots = spots
        self._trips = self._past.mixed_trips.intersection(spots.trip.tolist())
        self._places: dict[tuple[int, int], Ints] = {}
        for units, requirements in groups_of_the_past(network) if self._trips else ():
            if not self._trips.isdisjoint(units):
                self._places |= add_positions(builder, units, requirements)

    def tie_rides(self, ride: Ints, source: Ints, head: Ints) -> None:
        """`ride` are the columns that leave spot `source` for trip `head`.

        A spot is taken if a unit of its type stands there. It rides to a frozen trip only if that unit goes
        on to it, and to any later trip only if that unit is released.
        """
        if not self._trips:
            return
        builder, spots, released = self._builder, self._spots, self._past.trip_count
        place, spot, goal = self._list_places()
        own_spots = np.flatnonzero(np.isin(spots.trip, list(self._trips)))
        rows = builder.add_rows(len(own_spots), lower=0, upper=0)
        builder.add_terms(rows, spots.column[own_spots], -1)
        builder.add_terms(rows[np.searchsorted(own_spots, spot)], place)

        is_own = np.isin(source, own_spots)
        keys = KeyTable(source[is_own], head[is_own].clip(max=released))
        rows = builder.add_rows(len(keys), upper=0)
        builder.add_terms(rows[keys.of_entry], ride[is_own])
        row = keys.find(spot, goal)
        builder.add_terms(rows[row[row >= 0]], place[row >= 0], -1)

    def orders(self, values: Floats) -> Orders:
        """None at all while any is fractional, since they hold only together."""
        is_whole = all(values[columns].max() > 0.999 for columns in self._places.values())
        return read_positions(self._places, values) if is_whole else {}

    def _list_places(self) -> Ints:
        """Three lines, by unit and position on the mixed trips: its column, its spot and its next trip."""
        spots = KeyTable(self._spots.trip, self._spots.position, self._spots.type)
        places = []
        for trip in sorted(self._trips):
            for runner in self._past.runners[trip]:
                goal = self._past.trip_count if runner.way_on is None else runner.way_on
                for position, column in enumerate(self._places[trip, runner.unit].tolist()):
                    places.append((column, goal, trip, position, runner.type))
        column, goal, *spot = np.array(places, dtype=np.int64).T
        return np.array([column, spots.find(*spot), goal])
