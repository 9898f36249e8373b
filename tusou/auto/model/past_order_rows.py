"""Ties the order by type to the names of the frozen past.

The past's units take positions by name. Where a frozen trip releases some of them, only their slots may
ride to later trips.
"""

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.auto.model.key_table import KeyTable
from tusou.auto.model.slot_rows import Slots
from tusou.milp import Builder
from tusou.network import Network
from tusou.ordering.past_order import groups_of_the_past
from tusou.ordering.position_rows import add_positions, read_positions
from tusou.ordering.requirements import Orders


class PastPositions:
    """Adds the positions of each group of the past that has a mixed trip with slots."""

    def __init__(self, builder: Builder, network: Network, slots: Slots) -> None:
        self._builder = builder
        self._past = network.past
        self._slots = slots
        self._trips = self._past.mixed_trips.intersection(slots.trip.tolist())
        self._places: dict[tuple[int, int], Ints] = {}
        for units, requirements in groups_of_the_past(network) if self._trips else ():
            if not self._trips.isdisjoint(units):
                self._places |= add_positions(builder, units, requirements)

    def tie_rides(self, ride: Ints, source: Ints, head: Ints) -> None:
        """`ride` are the columns that leave slot `source` for trip `head`.

        A slot is taken if a unit of its type stands there. It rides to a frozen trip only if that unit goes
        on to it, and to any later trip only if that unit is released.
        """
        if not self._trips:
            return
        builder, slots, released = self._builder, self._slots, self._past.trip_count
        place, slot, goal = self._list_places()
        own_slots = np.flatnonzero(np.isin(slots.trip, list(self._trips)))
        rows = builder.add_rows(len(own_slots), lower=0, upper=0)
        builder.add_terms(rows, slots.column[own_slots], -1)
        builder.add_terms(rows[np.searchsorted(own_slots, slot)], place)

        is_own = np.isin(source, own_slots)
        keys = KeyTable(source[is_own], head[is_own].clip(max=released))
        rows = builder.add_rows(len(keys), upper=0)
        builder.add_terms(rows[keys.of_entry], ride[is_own])
        row = keys.find(slot, goal)
        builder.add_terms(rows[row[row >= 0]], place[row >= 0], -1)

    def orders(self, values: Floats) -> Orders:
        """None at all while any is fractional, since they hold only together."""
        is_whole = all(values[columns].max() > 0.999 for columns in self._places.values())
        return read_positions(self._places, values) if is_whole else {}

    def _list_places(self) -> Ints:
        """Three lines, by unit and position on the mixed trips: its column, its slot and its next trip."""
        slots = KeyTable(self._slots.trip, self._slots.position, self._slots.type)
        places = []
        for trip in sorted(self._trips):
            for runner in self._past.runners[trip]:
                goal = self._past.trip_count if runner.way_on is None else runner.way_on
                for position, column in enumerate(self._places[trip, runner.unit].tolist()):
                    places.append((column, goal, trip, position, runner.type))
        column, goal, *slot = np.array(places, dtype=np.int64).T
        return np.array([column, slots.find(*slot), goal])
