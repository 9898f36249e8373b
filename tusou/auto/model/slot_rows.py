"""Which type stands at each position of an ordered trip. `order_rows` ties these to the trip's arcs."""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Ints, join, spread
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.key_table import KeyTable


class Slots(NamedTuple):
    """Binary columns: a unit of `type` stands at `position` on `trip`. Sorted by trip, position and type."""

    column: Ints
    trip: Ints
    position: Ints
    """From 0 at the front."""
    type: Ints


class SlotPairs(NamedTuple):
    """Columns that are 1 when slots `ahead` and `behind`, of one trip, are both taken."""

    column: Ints
    ahead: Ints
    behind: Ints


class SlotRows:
    """Adds the columns `slots` and `pairs` for the options that the scope orders, and their rows."""

    def __init__(self, base: Foundation) -> None:
        self._builder = base.builder
        self._network = base.network
        # These are by ordered option.
        ordered = base.scope.ordered
        self._choice = base.choice[ordered]
        self._trip = base.options.trip[ordered]
        self._counts = base.options.counts[ordered]
        size = base.scope.option_size[ordered]

        option, position = spread(np.zeros_like(size), size)
        self.slots = self._add_slots(option, position)
        self._fill_positions(option, position)
        self._place_every_unit()

        self.pairs = self._add_pairs()
        # Every position ahead of a unit is taken, and a position behind it may be.
        self._tie_pairs(self.pairs.behind, self.pairs.ahead, exactly=True)
        self._tie_pairs(self.pairs.ahead, self.pairs.behind, exactly=False)
        self._count_unlike_pairs()

    def _add_slots(self, option: Ints, position: Ints) -> Slots:
        """A slot for each of an option's types at each of its positions."""
        index, unit_type = np.nonzero(self._counts[option])
        keys = KeyTable(self._trip[option[index]], position[index], unit_type)
        column = self._builder.add_columns(len(keys), upper=1, integer=True)
        return Slots(column, *keys.parts)

    def _fill_positions(self, option: Ints, position: Ints) -> None:
        """A row for each trip and position: it has one unit if the chosen option is that long."""
        builder = self._builder
        keys = KeyTable(self.slots.trip, self.slots.position)
        rows = builder.add_rows(len(keys), lower=0, upper=0)
        builder.add_terms(rows[keys.of_entry], self.slots.column)
        builder.add_terms(rows[keys.find(self._trip[option], position)], self._choice[option], -1)

    def _place_every_unit(self) -> None:
        """A row for each trip and type: it takes as many slots as the chosen option has units of it."""
        builder = self._builder
        keys = KeyTable(self.slots.trip, self.slots.type)
        rows = builder.add_rows(len(keys), lower=0, upper=0)
        builder.add_terms(rows[keys.of_entry], self.slots.column)
        option, unit_type = np.nonzero(self._counts)
        row = keys.find(self._trip[option], unit_type)
        builder.add_terms(rows[row], self._choice[option], -self._counts[option, unit_type])

    def _add_pairs(self) -> SlotPairs:
        """Products of slots. Without them, half of each order of a mixed pair would pass any platform."""
        slots = self.slots
        family = self._network.fleet.family
        most_units = np.zeros(self._network.allowed.shape, dtype=np.int64)
        np.maximum.at(most_units, self._trip, self._counts)

        ahead, behind = join(slots.trip, slots.trip)
        is_ahead = slots.position[ahead] < slots.position[behind]
        is_one_family = family[slots.type[ahead]] == family[slots.type[behind]]
        is_unlike = slots.type[ahead] != slots.type[behind]
        may_have_two = most_units[slots.trip[ahead], slots.type[ahead]] > 1
        is_possible = is_ahead & is_one_family & (is_unlike | may_have_two)
        column = self._builder.add_columns(int(is_possible.sum()), upper=1)
        return SlotPairs(column, ahead[is_possible], behind[is_possible])

    def _tie_pairs(self, own: Ints, other: Ints, *, exactly: bool) -> None:
        """A row for each slot and other position: its pairs with that position add up to at most the slot.

        `own` and `other` are the two slots of each pair.
        """
        builder = self._builder
        keys = KeyTable(own, self.slots.position[other])
        slot, _ = keys.parts
        rows = builder.add_rows(len(keys), lower=0 if exactly else -np.inf, upper=0)
        builder.add_terms(rows[keys.of_entry], self.pairs.column)
        builder.add_terms(rows, self.slots.column[slot], -1)

    def _count_unlike_pairs(self) -> None:
        """A row for each trip and two types: with m and n units of them, it has m × n pairs of the two."""
        builder = self._builder
        slots = self.slots
        is_unlike = slots.type[self.pairs.ahead] != slots.type[self.pairs.behind]
        column, ahead, behind = (part[is_unlike] for part in self.pairs)
        lower_type = np.minimum(slots.type[ahead], slots.type[behind])
        higher_type = np.maximum(slots.type[ahead], slots.type[behind])
        keys = KeyTable(slots.trip[ahead], lower_type, higher_type)
        rows = builder.add_rows(len(keys), lower=0, upper=0)
        builder.add_terms(rows[keys.of_entry], column)

        trip, one_type, other_type = keys.parts
        row, option = join(trip, self._trip)
        pair_count = self._counts[option, one_type[row]] * self._counts[option, other_type[row]]
        builder.add_terms(rows[row], self._choice[option], -pair_count)
