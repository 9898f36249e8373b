"""What everything costs. The models, the searches and the monitor all ask here; only the audit does not."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeVar

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.network.assignment import Assignment
from tusou.network.circulation import Circulation
from tusou.network.depots import DEPOT, depot_end
from tusou.network.links import Change, Link, count_units
from tusou.network.network import Network

ROUNDING = 1e-10
"""A sum of a few moves' costs that is this near to nothing is nothing."""
_REMEMBERED_MOVES = 100_000

_Flag = TypeVar("_Flag", bool, Bools)


class CostEvaluator:
    """Of one network. Arrays are for building models, and single links for local searches."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._distance_cost: list[float] = network.fleet.distance_cost.tolist()
        self._guarded: Counter[Link] = Counter(map(tuple, network.guarded_links.tolist()))
        self._price = lru_cache(_REMEMBERED_MOVES)(self._look_up_price)

    def of_plan(self, assignment: Assignment) -> float:
        """The objective. The assignment must use only moves of the network."""
        network = self._network
        links = assignment.link_array()
        parts = (
            network.fleet.unit_cost[assignment.working_types],
            self.of_formations(np.arange(len(network.trips)), count_units(network, links)),
            self.of_all_moves(links),
            [self._of_lost_starts(assignment)],
        )
        return math.fsum(np.concatenate(parts).tolist())

    def _of_lost_starts(self, assignment: Assignment) -> float:
        """Of the listed units that lack their first trip of the baseline."""
        network = self._network
        first_trips = {
            name: duty[:1] for name, duty in zip(assignment.names, assignment.duties, strict=False)
        }
        guarded = network.guarded_starts.items()
        lost = sum(first_trips.get(network.units.ids[unit]) != (trip,) for unit, trip in guarded)
        return network.settings.change_weight * lost

    def of_all_moves(self, links: Ints) -> Floats:
        """Amounts that add up to all that a whole plan pays beside its units and formations."""
        tail, head, unit_type = links.T
        each = self.of_moves(tail, head, self._network.fleet.distance_cost[unit_type])
        return np.append(each, [self._of_operations(links), self._of_broken_links(links)])

    def _of_operations(self, links: Ints) -> float:
        """Of a whole plan's couplings and decouplings."""
        network = self._network
        if not network.prices_operations:
            return 0.0
        tail, head = np.unique(links[:, :2], axis=0).T
        couplings = np.bincount(head[head >= 0], minlength=len(network.trips)) - 1
        decouplings = np.bincount(tail[tail >= 0], minlength=len(network.trips)) - 1
        return float(couplings @ network.turns.coupling.price + decouplings @ network.turns.decoupling.price)

    def _of_broken_links(self, links: Ints) -> float:
        """Of the baseline's links that a whole plan lacks."""
        if not self._guarded:
            return 0.0
        broken = self._guarded - Counter(map(tuple, links.tolist()))
        return self._network.settings.change_weight * broken.total()

    def of_formations(self, trips: Ints, counts: Ints) -> Floats:
        """Of running trips with so many units of each type: their distance, and any seats short."""
        network, fleet = self._network, self._network.fleet
        short, short_first = network.seats_short(
            trips, counts @ fleet.capacity, counts @ fleet.capacity_first
        )
        running: Floats = (counts * network.run_cost[trips]).sum(axis=1)
        return running + (network.settings.shortage_weight or 0.0) * (short + short_first)

    def of_moves(self, tails: Ints, heads: Ints, distance_cost: Floats, units: Ints | int = 1) -> Floats:
        """Of so many units on each move, whose types' `distance_cost` adds up to this."""
        terms = self._network.move_terms(tails, heads)
        return (
            self._charge(terms.empty, terms.replatform, terms.buffer_short) * units
            + terms.distance * distance_cost
        )

    def is_priced(self, tails: Ints, heads: Ints) -> Bools:
        """Whether each move has a cost, or is an empty run, which has one under other weights."""
        terms = self._network.move_terms(tails, heads)
        return terms.empty | (self._charge(terms.empty, terms.replatform, terms.buffer_short) > 0)

    def of_link(self, tail: int, head: int, unit_type: int) -> float:
        """Infinite if there is no such move."""
        return self._of_links([(tail, head, unit_type)])

    def has_move(self, tail: int, head: int) -> bool:
        return self._price(tail, head) is not None

    def of_change(self, circulation: Circulation, change: Change) -> float:
        """What a change would add to the cost, with the same units. Infinite if a move is impossible."""
        return self._of_links(change.new) - self._of_links(change.old) + self.of_context(circulation, change)

    def of_context(self, circulation: Circulation, change: Change) -> float:
        """The part of that which depends on the plan's other links: operations and broken links."""
        added = 0.0
        if self._network.prices_operations:
            added += sum(gain * self._at_ends(*move) for move, gain in circulation.gained_moves(change))
        if self._guarded:
            added += self._network.settings.change_weight * self._newly_broken(circulation, change)
        return added

    def is_free(self, circulation: Circulation, change: Change) -> bool:
        """Whether it leaves the cost as it is. Under prices few changes do, so it may lower the cost too."""
        added = self.of_change(circulation, change)
        return added <= ROUNDING and (added >= -ROUNDING or self._network.has_prices)

    def _at_ends(self, tail: int, head: int) -> float:
        """What using a move costs: an operation at each of its trips."""
        turns = self._network.turns
        decoupling = turns.decoupling.price[tail] if tail >= 0 else 0.0
        coupling = turns.coupling.price[head] if head >= 0 else 0.0
        return float(decoupling + coupling)

    def _newly_broken(self, circulation: Circulation, change: Change) -> int:
        more = 0
        for link, gain in change.gains.items():
            if wanted := self._guarded.get(link):
                units = circulation.count(link)
                more += max(0, wanted - units - gain) - max(0, wanted - units)
        return more

    def _of_links(self, links: Iterable[Link]) -> float:
        total = 0.0
        for tail, head, unit_type in links:
            price = self._price(tail, head)
            if price is None:
                return math.inf
            charge, distance = price
            total += charge + distance * self._distance_cost[unit_type]
        return total

    def _charge(self, empty: _Flag, replatform: _Flag, buffer_short: Floats | float) -> Floats:
        """The part of a unit's cost on a move that depends on neither its type nor the distance."""
        settings = self._network.settings
        for_the_way = settings.empty_run_weight * empty + settings.replatform_weight * replatform
        return np.asarray(for_the_way + settings.buffer_weight * buffer_short)

    def _look_up_price(self, tail: int, head: int) -> tuple[float, float] | None:
        """The charge and the distance of one move, or None if there is no such move."""
        if max(tail, head) < 0:
            return None
        if DEPOT in (tail, head):
            return 0.0, 0.0
        if min(tail, head) >= 0:
            turn = self._network.turns.get(tail, head)
            return turn and (
                float(self._charge(turn.empty, turn.replatform, turn.buffer_short)),
                turn.distance,
            )
        depots = self._network.depots
        if tail < 0:
            move = depots.exits(np.array([depot_end(tail)]), np.array([head]))
        else:
            move = depots.entries(np.array([tail]), np.array([depot_end(head)]))
        if np.isinf(move.time[0]):
            return None
        return float(self._charge(bool(move.empty[0]), False, 0.0)), float(move.distance[0])


@lru_cache(maxsize=8)
def costs_of(network: Network) -> CostEvaluator:
    return CostEvaluator(network)
