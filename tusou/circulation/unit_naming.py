"""Names the units of a plan by type, by following positions through the day."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from tusou.circulation.blockages_by_type import crossings
from tusou.circulation.layouts import Layout
from tusou.circulation.marks import frozen_train, marked_outs
from tusou.circulation.sequences import Group, TripEnd, arcs_in, arcs_out, order_groups
from tusou.network import DEPOT, NO_DEPOT, Network, depot_end
from tusou.network.assignment import Assignment
from tusou.network.circulation import Circulation
from tusou.network.links import Move
from tusou.network.stocks import Stock
from tusou.ordering.requirements import Orders
from tusou.ordering.rules import rules_of

_Types = list[int] | dict[int, int]
"""By unit: its type, or its mark."""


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
    first_open = circulation.network.past.trip_count
    for trip in circulation.network.past.runners:
        naming.run_frozen(trip)
    for trip in range(first_open, len(circulation.ins)):
        naming.run(trip)
    return naming.result()


class _Naming:
    """Takes the trips in order of departure. A unit gets the next number as it starts its day.

    The units of the frozen past come first, under their numbers there.
    """

    def __init__(self, circulation: Circulation, groups: Iterable[Group]) -> None:
        self._circulation = circulation
        self._rules = rules_of(circulation.network.trips)
        self._layouts = {end: layout for group in groups for end, layout in group.layouts.items()}
        self._sources = {end: Stock(circulation, end).sources() for end in circulation.housed}
        self._slots = circulation.network.trips.slots
        self._past = circulation.network.past
        self._types = self._past.types[:]
        self._duties: list[list[int]] = [[] for _ in self._types]
        self._depots: list[list[int]] = [[] for _ in self._types]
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
            if trip not in self._slots:
                self._orders[trip] = tuple(order)
            onward = self._part(trip, order, self._types)
        for head, unit in onward:
            self._on_move[trip, head].append(unit)
            self._note(unit, trip, head)

    def run_frozen(self, trip: int) -> None:
        """Its units and their order are settled. Those that it releases are sent on as any others."""
        runners = {runner.unit: runner for runner in self._past.runners[trip]}
        train = frozen_train(self._circulation, trip)
        if len(train.units) > 1 and trip not in self._slots:
            self._orders[trip] = train.units
        for head, unit in self._part(trip, list(train.units), dict(zip(*train, strict=True))):
            if not self._duties[unit]:
                self._depots[unit].append(depot_end(runners[unit].way_in))
            if runners[unit].way_on is None:
                self._on_move[trip, head].append(unit)
            self._note(unit, trip, head)

    def result(self) -> Named:
        duties = tuple(map(tuple, self._duties))
        depots = tuple(map(tuple, self._depots)) if len(self._circulation.network.depots.places) else ()
        named = self._past.unit_ids
        names = (*named, *[""] * (len(duties) - len(named))) if named else ()
        return Named(Assignment(tuple(self._types), duties, depots, names), self._orders)

    def _note(self, unit: int, trip: int, head: int) -> None:
        self._duties[unit].append(trip)
        self._depots[unit].append(NO_DEPOT if head >= 0 else depot_end(head))

    def _fetch(self, end: int, trip: int, unit_type: int) -> int:
        """The unit that signs on for a trip, or comes for it from a depot."""
        came_on = self._sources[end][trip, unit_type].pop() if end in self._sources else DEPOT
        if came_on != DEPOT:
            return _take(self._on_move[came_on, end], unit_type, self._types)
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
            bound_at[place] if place in bound_at else _take(free, unit_type, self._types)
            for place, unit_type in enumerate(layout.sequence)
        ]

    def _part(self, trip: int, order: list[int], types: _Types) -> list[tuple[int, int]]:
        """(head, unit) for each of the trip's units, each head's from front to rear."""
        layout = self._layouts.get(TripEnd(trip, True))
        arcs = arcs_out(self._circulation, trip)
        left = order[:]
        onward = []
        for arc, head in enumerate(arcs.trips):
            if layout:
                units = [order[place] for place in layout.places[arc]]
                left = [unit for unit in left if unit not in units]
            else:
                units = [_take(left, unit_type, types) for unit_type in arcs.types.bound[arc]]
            onward += [(head, unit) for unit in units]
        for head, unit_type in sorted(marked_outs(self._circulation, trip)):
            if head not in arcs.trips:
                onward.append((head, _take(left, unit_type, types)))
        return onward


def _take(units: list[int], unit_type: int, types: _Types) -> int:
    """Remove and return the first unit of a type."""
    return units.pop([types[unit] for unit in units].index(unit_type))
