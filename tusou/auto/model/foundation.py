"""What every family of rows builds on: the choice of a formation for each trip, and the kinds of parcel."""

import numpy as np
from numpy.typing import ArrayLike

from tusou.arrays import Bools, Ints, join
from tusou.auto.model.limit_rows import COVER, Limit
from tusou.auto.model.scope import Scope
from tusou.milp import Builder
from tusou.network import Network
from tusou.network.costs import costs_of


class Foundation:
    """A new program that has the columns `choice` and the rows `cover`, and ways to add to it."""

    def __init__(self, network: Network, scope: Scope) -> None:
        self.network = network
        self.scope = scope
        self.options = scope.formations
        self.builder = Builder()

        type_count = len(network.fleet)
        single_units = np.eye(type_count, dtype=np.int64)
        self.parcels: Ints = np.vstack([single_units, self.options.shapes])
        """By parcel and type: its units. Parcel t is one unit of type t, and later parcels are formations."""
        self.parcel_size: Ints = self.parcels.sum(axis=1)
        self.whole_parcel: Ints = type_count + self.options.shape
        """By option: the parcel that is its whole formation."""

        cost = costs_of(network).of_formations(self.options.trip, self.options.counts)
        self.choice = self.builder.add_columns(len(self.options), cost=cost, upper=1, integer=True)
        """By option: the binary that says whether its trip runs with it."""
        self.cover = self._cover_trips()

    def is_formation(self, parcel: Ints) -> Bools:
        """Whether each parcel is a formation, and not a loose unit."""
        return parcel >= len(self.network.fleet)

    def add_moves(
        self, parcel: Ints, tail: Ints, head: Ints, *, integer: ArrayLike, most: ArrayLike = np.inf
    ) -> Ints:
        """Columns that count these parcels on their way from `tail` to `head`, at the cost of that move.

        Once formations are whole, each type is a network flow. So only moves in other rows need be `integer`.
        """
        distance_cost = self.parcels @ self.network.fleet.distance_cost
        cost = costs_of(self.network).of_moves(tail, head, distance_cost[parcel], self.parcel_size[parcel])
        return self.builder.add_columns(len(parcel), cost=cost, upper=most, integer=integer)

    def add_choice_terms(self, rows: Ints, trips: Ints, amount: Ints) -> None:
        """Add to each row the `amount`, which is by option, of the option that its trip runs with."""
        counted = np.flatnonzero(amount)
        row, index = join(trips, self.options.trip[counted])
        option = counted[index]
        self.builder.add_terms(rows[row], self.choice[option], amount[option])

    def _cover_trips(self) -> Limit:
        """Each trip runs with exactly one of its options."""
        trips, row_of_option = np.unique(self.options.trip, return_inverse=True)
        rows = self.builder.add_rows(len(trips), lower=1, upper=1)
        self.builder.add_terms(rows[row_of_option], self.choice)
        return Limit(COVER, trips, rows)
