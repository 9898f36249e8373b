"""Names the units of a plan by type, by following positions through the day."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from tusou.circulation.blockages_by_type import crossings
from tusou.circulation.layouts import Layout
from tusou.circulation.sequences import Group, TripEnd, arcs_in, arcs_out, order_groups
from tusou.network import DEPOT, NO_DEPOT, Network, depot_end
from tusou.network.assignment import Assignment
from tusou.network.circulation import Circulation
from tusou.network.links import Move
from tusou.network.stocks import Stock
from tusou.ordering.requirements import Orders
from tusou.ordering.rules import rules_of


class Named(NamedTuple):
    assignment: Assignment
    orders: Orders


def rename(network: Network, assignment: Assignment) -> Named | None:
    """The same flows by type on every arc, with units named so that an order exists, if one can."""
    circulation = Circulation.of(network, assignment)
    groups = order_groups(circulation)
    if any(group.is_blocked for group in groups) or crossings(circulation):
        return None
    return name_units(circulation, groups)


def name_units(circulation: Circulation, groups: Iterable[Group] | None = None) -> Named:
    """Units and their orders. In a blocked group the names are arbitrary, and the certifier will say why."""
    naming = _Naming(circulation, order_groups(circulation) if groups is None else groups)
    for trip in range(len(circulation.ins)):
        naming.run(trip)
    return naming.result()


class _Naming:
    """Takes the trips in order of departure. A unit gets the next number as it starts its day."""

    def __init__(self, circulation: Circulation, groups: Iterable[Group]) -> None:
        self._circulation = circulation
        self._rules = rules_of(circulation.network.trips)
        self._layouts = {end: layout for group in groups for end, layout in group.layouts.items()}
        self._sources = {end: Stock(circulation, end).sources() for end in circulation.housed}
        self._types: list[int] = []
        self._duties: list[list[int]] = []
        self._depots: list[list[int]] = []
        self._orders: Orders = {}
        self._on_move: dict[Move, list[int]] = defaultdict(list)
        """The units that are making each move, from front to rear as they left its tail."""

    def run(self, trip: int) -> None:
        """Put the units that come for a trip in their order, and send each on its next move."""
        arriving = self._circulation.ins[trip]
        for tail, unit_type in sorted(arriving):
            if tail < 0:
                self._on_move[tail, trip].append(self._fetch(tail, trip, unit_type))
        if len(arriving) == 1:
            [(tail, _)] = arriving
            [(head, _)] = self._circulation.outs[trip]
            onward = [(head, unit) for unit in self._on_move.pop((tail, trip))]
        else:
            order = self._form(trip, self._layouts.get(TripEnd(trip, False)))
            self._orders[trip] = tuple(order)
            onward = self._part(trip, order, self._layouts.get(TripEnd(trip, True)))
        for head, unit in onward:
            self._on_move[trip, head].append(unit)
            self._duties[unit].append(trip)
            self._depots[unit].append(NO_DEPOT if head >= 0 else depot_end(head))

    def result(self) -> Named:
        duties = tuple(map(tuple, self._duties))
        depots = tuple(map(tuple, self._depots)) if self._sources else ()
        return Named(Assignment(tuple(self._types), duties, depots), self._orders)

    def _fetch(self, end: int, trip: int, unit_type: int) -> int:
        """The unit that signs on for a trip, or comes for it from a depot."""
        came_on = DEPOT if end == DEPOT else self._sources[end][trip, unit_type].pop()
        if came_on != DEPOT:
            return self._take(self._on_move[came_on, end], unit_type)
        self._types.append(unit_type)
        self._duties.append([])
        self._depots.append([depot_end(end)])
        return len(self._types) - 1

    def _form(self, trip: int, layout: Layout | None) -> list[int]:
        """The trip's units from front to rear."""
        tails = sorted({tail for tail, _ in self._circulation.ins[trip]})
        coming = {tail: self._on_move.pop((tail, trip)) for tail in tails}
        bound = []
        for tail in arcs_in(self._circulation, trip).trips:
            bound += coming.pop(tail)[:: self._rules.carry(tail, trip)]
        free = list(chain.from_iterable(coming.values()))
        if layout is None:
            return bound + free
        bound_at = dict(zip(chain.from_iterable(layout.places), bound, strict=True))
        return [
            bound_at[place] if place in bound_at else self._take(free, unit_type)
            for place, unit_type in enumerate(layout.sequence)
        ]

    def _part(self, trip: int, order: list[int], layout: Layout | None) -> list[tuple[int, int]]:
        """(head, unit) for each of the trip's units, each head's from front to rear."""
        arcs = arcs_out(self._circulation, trip)
        left = order[:]
        onward = []
        for arc, head in enumerate(arcs.trips):
            if layout:
                units = [order[place] for place in layout.places[arc]]
                left = [unit for unit in left if unit not in units]
            else:
                units = [self._take(left, unit_type) for unit_type in arcs.types.bound[arc]]
            onward += [(head, unit) for unit in units]
        for head, unit_type in sorted(self._circulation.outs[trip]):
            if head not in arcs.trips:
                onward.append((head, self._take(left, unit_type)))
        return onward

    def _take(self, units: list[int], unit_type: int) -> int:
        """Remove and return the first unit of a type."""
        return units.pop([self._types[unit] for unit in units].index(unit_type))
