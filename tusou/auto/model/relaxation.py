"""One scope's model, and what the search reads from its solutions."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.order_rows import Positions
from tusou.auto.model.overlaps import Overlaps
from tusou.auto.model.queue_matching import read_circulation
from tusou.auto.model.scope import Scope
from tusou.circulation.blockages_by_type import crossings
from tusou.milp import Program
from tusou.network import Network
from tusou.network.circulation import Circulation
from tusou.network.links import count_units

TOLERANCE = 1e-6
"""A value that is this near to a whole number is whole."""


class Traits(NamedTuple):
    """By option: what a search may branch on. `Relaxation.traits` has these side by side, in this order."""

    counts: Ints
    """By option and type: its units."""
    is_of_family: Bools
    """By option and family."""
    size: Ints


def is_fractional(values: Floats) -> Bools:
    return np.abs(values - np.rint(values)) > TOLERANCE


class Relaxation:
    """Flows by type, with order on the trips that the scope orders."""

    def __init__(self, network: Network, scope: Scope) -> None:
        self.network = network
        self.scope = scope
        self.formations = scope.formations
        self.model = FlowModel(network, scope)
        self.positions = Positions(self.model) if len(scope.ordered) else None
        self.overlaps = Overlaps(self.model)
        # Last, so that a basis stays good when cuts are added.
        self.overlaps.add(scope.cuts)
        self.order_rows = self.positions.row_count if self.positions else 0

    @cached_property
    def program(self) -> Program:
        return self.model.builder.build()

    @cached_property
    def whole_program(self) -> Program:
        """With every flow an integer. HiGHS is faster without, and they seldom come out fractional."""
        integer = self.program.integer.copy()
        integer[self.model.flows] = True
        return replace(self.program, integer=integer)

    @cached_property
    def boxed(self) -> Program:
        """With no column above the most that a plan gives it. Proofs need that; HiGHS is faster without.

        A column counts units or their cars, and each unit runs some trip, however large the fleet is.
        """
        model = self.model
        fleet = self.network.fleet
        longest = self.scope.longest
        most_units = min(longest.sum(), fleet.size.sum())
        # In a rotation, a depot's stock may count a unit in each of two periods.
        for_each_unit = max(2.0 if self.network.period else 1.0, fleet.cars.max())
        ceiling = np.full(len(self.program.cost), most_units * for_each_unit)
        ceiling[model.totals] = most_units
        ceiling[model.flows] = most_units
        ceiling[model.broken_links] = np.inf
        ceiling[model.visit_totals] = np.inf
        for moves in model.direct, model.joining, model.taking, model.signing_on, model.signing_off:
            ceiling[moves.column] = longest[moves.trip] // model.base.parcel_size[moves.parcel]
        return replace(self.program, upper=np.minimum(ceiling, self.program.upper))

    @cached_property
    def train(self) -> Ints:
        """By trip: the number of its through train. Trips that required arcs join have the same."""
        tail, head = self.network.turns.required
        trip_count = len(self.network.trips)
        graph = sparse.coo_array((np.ones(len(tail)), (tail, head)), shape=(trip_count, trip_count))
        _, train = connected_components(graph, directed=False)
        return np.asarray(train, dtype=np.int64)

    @cached_property
    def traits(self) -> Ints:
        """By option and trait: the fields of `Traits` as one table of numbers."""
        return np.column_stack(self._named_traits)

    @cached_property
    def is_family_trait(self) -> Bools:
        """By column of `traits`."""
        named = self._named_traits
        marks = [np.full(part.shape[1:], part is named.is_of_family) for part in named]
        return np.hstack(marks)

    @property
    def is_large(self) -> bool:
        return len(self.program.cost) > self.scope.tuning.large_columns

    @cached_property
    def has_rivals(self) -> bool:
        """Whether some trip has a choice of family, which makes LPs slower and rounding worse."""
        may_have_family = self._by_trip @ self._named_traits.is_of_family > 0
        family_count = may_have_family.sum(axis=1)
        return bool((family_count > 1).any())

    @cached_property
    def has_side_rows(self) -> bool:
        """Whether splits, brief arcs, stands, room or visits make the flows more than a network."""
        has_indicators = len(self.model.indicators.column) > 0
        limits_room = bool(np.isfinite(self.network.depots.max_cars).any())
        return has_indicators or limits_room or self.network.prices_operations or self.network.has_maintenance

    @property
    def is_plain_flow(self) -> bool:
        return len(self.network.fleet) == 1 and not self.has_side_rows and self.positions is None

    def with_cuts(self, cuts: Ints) -> "Relaxation":
        """The same model with these cuts as well."""
        all_cuts = np.vstack([self.scope.cuts, cuts])
        return Relaxation(self.network, replace(self.scope, cuts=all_cuts))

    def bounds(self) -> tuple[Floats, Floats]:
        """A copy of the program's bounds, to tighten."""
        return self.program.lower.copy(), self.program.upper.copy()

    def mean_traits(self, values: Floats) -> Floats:
        """By trip: `traits`, weighted by a solution's choice of formations."""
        return np.asarray(self._by_trip @ (self.traits * values[self.model.choice, None]))

    def undecided(self, values: Floats, outright: Bools | None = None) -> Bools:
        """By trip: whether its formation is fractional.

        Whole counts within one family are a formation, even as the mean of others: its rules are linear.
        That would dodge a ban or the rows on order, so ordered trips and those marked must choose outright.
        """
        must_choose = self.scope.ordered_trips
        if outright is not None:
            must_choose = must_choose | outright
        undecided: Bools = np.asarray(is_fractional(self.mean_traits(values)).any(axis=1))
        if must_choose.any():
            has_fractional_option = self._by_trip @ is_fractional(values[self.model.choice]) > 0
            undecided |= must_choose & has_fractional_option
        return undecided

    def chosen(self, values: Floats) -> Bools:
        """By option: whether it is its trip's formation, in a solution with no undecided trip."""
        traits_of_trip = np.rint(self.mean_traits(values))
        return np.asarray((self.traits == traits_of_trip[self.formations.trip]).all(axis=1))

    def options_in(self, circulation: Circulation) -> Bools:
        """By option: whether it is its trip's formation in a plan."""
        return self.formations.having(count_units(self.network, circulation.link_array()))

    def is_whole(self, values: Floats) -> bool:
        """Whether a solution is a plan by type."""
        if is_fractional(values[self.model.flows]).any() or self.undecided(values).any():
            return False
        return not self.model.crossing.is_broken(values)

    def read(self, values: Floats, like: Circulation | None = None) -> Circulation:
        """The plan by type of a whole solution. Where it has a choice, it follows `like`."""
        circulation = read_circulation(self.model, values, like)
        if like:
            circulation.hints.update(like.hints)
        if self.positions:
            circulation.hints.update(self.positions.sequences(values))
            circulation.past_orders = self.positions.past.orders(values)
        return circulation

    def crossing_tails(self, values: Floats, like: Circulation | None = None) -> Ints:
        """The trips on which the stands arrive that cross in a whole solution, as `read` matches it."""
        pairs = crossings(self.read(values, like)) if len(self.model.stands.column) else []
        tails, _ = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        return np.unique(tails)

    def options_of(self, trip: int) -> slice:
        first_option = self._by_trip.indptr
        return slice(first_option[trip], first_option[trip + 1])

    @cached_property
    def _named_traits(self) -> Traits:
        counts = self.formations.counts
        family = self.network.fleet.family
        type_is_of_family = family[:, None] == np.arange(family.max() + 1)
        return Traits(counts, is_of_family=counts @ type_is_of_family > 0, size=self.scope.option_size)

    @cached_property
    def _by_trip(self) -> sparse.csr_array:
        """By trip and option: 1 where the option is the trip's. It sums what is by option."""
        options = np.arange(len(self.formations))
        shape = len(self.network.trips), len(options)
        return sparse.csr_array((np.ones(len(options)), (self.formations.trip, options)), shape=shape)
