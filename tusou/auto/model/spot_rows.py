"""Which type stands at each position of an ordered trip. `order_rows` ties these to the trip's arcs."""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Ints, join, spread
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.key_table import KeyTable


class Spots(NamedTuple):
    """Binary columns: a unit of `type` stands at `position` on `trip`. Sorted by trip, position and type."""

    column: Ints
    trip: Ints
    position: Ints
    """From 0 at the front."""
    type: Ints


class SpotPairs(NamedTuple):
    """Columns that are 1 when spots `ahead` and `behind`, of one trip, are both taken."""

    column: Ints
    ahead: Ints
    behind: Ints


class SpotRows:
    """Adds the columns `spots` and `pairs` for the options that the scope orders, and their rows."""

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
        self.spots = self._add_spots(option, position)
        self._fill_positions(option, position)
        self._place_every_unit()

        self.pairs = self._add_pairs()
        # Every position ahead of a unit is taken, and a position behind it may be.
        self._tie_pairs(self.pairs.behind, self.pairs.ahead, exactly=True)
        self._tie_pairs(self.pairs.ahead, self.pairs.behind, exactly=False)
        self._count_unlike_pairs()

    def _add_spots(self, option: Ints, position: Ints) -> Spots:
        """A spot for each of an option's types at each of its positions."""
        index, unit_type = np.nonzero(self._counts[option])
        keys = KeyTable(self._trip[option[index]], position[index], unit_type)
        column = self._builder.add_columns(len(keys), upper=1, integer=True)
        return Spots(column, *keys.parts)

    def _fill_positions(self, option: Ints, position: Ints) -> None:
        """A row for each trip and position: it has one unit if the chosen option is that long."""
        builder = self._builder
        keys = KeyTable(self.spots.trip, self.spots.position)
        rows = builder.add_rows(len(keys), lower=0, upper=0)
        builder.add_terms(rows[keys.of_entry], self.spots.column)
        builder.add_terms(rows[keys.find(self._trip[option], position)], self._choice[option], -1)

    def _place_every_unit(self) -> None:
        """A row for each trip and type: it takes as many spots as the chosen option has units of it."""
        builder = self._builder
        keys = KeyTable(self.spots.trip, self.spots.type)
        rows = builder.add_rows(len(keys), lower=0, upper=0)
        builder.add_terms(rows[keys.of_entry], self.spots.column)
        option, unit_type = np.nonzero(self._counts)
        row = keys.find(self._trip[option], unit_type)
        builder.add_terms(rows[row], self._choice[option], -self._counts[option, unit_type])

    def _add_pairs(self) -> SpotPairs:
        """Products of spots. Without them, half of each order of a mixed pair would pass any platform."""
        spots = self.spots
        family = self._network.fleet.family
        most_units = np.zeros(self._network.allowed.shape, dtype=np.int64)
        np.maximum.at(most_units, self._trip, self._counts)

        ahead, behind = join(spots.trip, spots.trip)
        is_ahead = spots.position[ahead] < spots.position[behind]
        is_one_family = family[spots.type[ahead]] == family[spots.type[behind]]
        is_unlike = spots.type[ahead] != spots.type[behind]
        may_have_two = most_units[spots.trip[ahead], spots.type[ahead]] > 1
        is_possible = is_ahead & is_one_family & (is_unlike | may_have_two)
        column = self._builder.add_columns(int(is_possible.sum()), upper=1)
        return SpotPairs(column, ahead[is_possible], behind[is_possible])

    def _tie_pairs(self, own: Ints, other: Ints, *, exactly: bool) -> None:
        """A row for each spot and other position: its pairs with that position add up to at most the spot.

        `own` and `other` are the two spots of each pair.
        """
        builder = self._builder
        keys = KeyTable(own, self.spots.position[other])
        spot, _ = keys.parts
        rows = builder.add_rows(len(keys), lower=0 if exactly else -np.inf, upper=0)
        builder.add_terms(rows[keys.of_entry], self.pairs.column)
        builder.add_terms(rows, self.spots.column[spot], -1)

    def _count_unlike_pairs(self) -> None:
        """A row for each trip and two types: with m and n units of them, it has m × n pairs of the two."""
        builder = self._builder
        spots = self.spots
        is_unlike = spots.type[self.pairs.ahead] != spots.type[self.pairs.behind]
        column, ahead, behind = (part[is_unlike] for part in self.pairs)
        lower_type = np.minimum(spots.type[ahead], spots.type[behind])
        higher_type = np.maximum(spots.type[ahead], spots.type[behind])
        keys = KeyTable(spots.trip[ahead], lower_type, higher_type)
        rows = builder.add_rows(len(keys), lower=0, upper=0)
        builder.add_terms(rows[keys.of_entry], column)

        trip, one_type, other_type = keys.parts
        row, option = join(trip, self._trip)
        pair_count = self._counts[option, one_type[row]] * self._counts[option, other_type[row]]
        builder.add_terms(rows[row], self._choice[option], -pair_count)
