"""Front-to-rear sequences of types: the certifier's question, asked of a plan without unit names.

The bound arcs at each end of a trip stand in one fixed order, so a trip of one type can always be ordered.
Only mixed trips constrain anything, and they pass their order on along arcs that carry two or more units.
"""

from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple

from tusou.circulation.layouts import GAP, End, Layout, Types, layouts_of, list_layouts
from tusou.circulation.marks import frozen_train, marked_outs
from tusou.network import Network
from tusou.network.circulation import Circulation, Neighbours
from tusou.ordering.agreement import Agreement, TooHard, choose
from tusou.ordering.rules import rules_of

MOST_STEPS = 100_000
"""Of the search for one group's layouts. A group that needs more is taken as blocked, without proof."""
_MOST_KNOWN_GROUPS = 20_000


class TripEnd(NamedTuple):
    trip: int
    is_arrival: bool


class BoundArcs(NamedTuple):
    """At one end of a trip: the far trip of each bound arc from front to rear, and the types on all moves."""

    trips: list[int]
    types: End


class Group(NamedTuple):
    """Trips that are ordered together, and each end's layout if they can be."""

    trips: list[int]
    layouts: dict[TripEnd, Layout]
    is_blocked: bool = False
    gave_up: bool = False
    """Whether the search for layouts was cut short, and so proved nothing."""


def arcs_in(circulation: Circulation, trip: int) -> BoundArcs:
    network, units = circulation.network, circulation.ins[trip]
    rules = rules_of(network.trips)
    tails = {tail for tail, _ in units if network.turns.is_bound(tail, trip)}
    return _bound_arcs(units, sorted(tails, key=lambda tail: rules.coupling_rank(tail, trip)))


def arcs_out(circulation: Circulation, trip: int) -> BoundArcs:
    network, units = circulation.network, marked_outs(circulation, trip)
    rules = rules_of(network.trips)
    heads = {head for head, _ in units if network.turns.is_bound(trip, head)}
    return _bound_arcs(units, sorted(heads, key=lambda head: rules.decoupling_rank(trip, head)))


def _bound_arcs(units: Neighbours, others: list[int]) -> BoundArcs:
    units = sorted(units)
    bound = [tuple([unit_type for end, unit_type in units if end == other]) for other in others]
    free = sorted([unit_type for end, unit_type in units if end not in others])
    return BoundArcs(others, End(tuple(bound), tuple(free)))


def group_of(circulation: Circulation, trip: int) -> list[int]:
    """The trips whose sequences depend on this mixed trip's: mixed ones, and their unmixed neighbours.

    An unmixed neighbour matters only where a free unit must fill a gap, but two mixed trips may compete
    for that unit, so the group goes on through it at the same end.
    """
    seen = {TripEnd(trip, True), TripEnd(trip, False)}
    waiting = list(seen)
    while waiting:
        here = waiting.pop()
        for there in _shares_order_with(circulation, here):
            if there in seen:
                continue
            if circulation.is_mixed(there.trip):
                ends = [TripEnd(there.trip, True), TripEnd(there.trip, False)]
            elif circulation.is_mixed(here.trip):
                ends = [there]
            else:
                continue
            seen.update(ends)
            waiting += ends
    return sorted({end.trip for end in seen})


def _shares_order_with(circulation: Circulation, here: TripEnd) -> list[TripEnd]:
    """The far ends of the bound arcs that carry two units or more, but for those between frozen trips."""
    is_bound = circulation.network.turns.is_bound
    first_open = circulation.network.past.trip_count
    units = circulation.outs[here.trip] if here.is_arrival else circulation.ins[here.trip]
    others = [other for other, _ in units]
    coupled = [other for other in set(others) if others.count(other) > 1]
    if here.is_arrival:
        return [TripEnd(head, False) for head in coupled if head >= first_open and is_bound(here.trip, head)]
    return [TripEnd(tail, True) for tail in coupled if here.trip >= first_open and is_bound(tail, here.trip)]


def order_groups(circulation: Circulation) -> list[Group]:
    """Every group of the plan, ordered where it can be."""
    groups = []
    seen: set[int] = set()
    for trip in range(len(circulation.outs)):
        if trip not in seen and circulation.is_mixed(trip):
            groups.append(order_group(circulation, group_of(circulation, trip)))
            seen.update(groups[-1].trips)
    return groups


def order_group(circulation: Circulation, trips: list[int]) -> Group:
    """Choose layouts for one result of `group_of`."""
    ins, outs, hints, past = circulation.ins, circulation.outs, circulation.hints, circulation.past_orders
    moves = tuple(
        [(trip, hints.get(trip), past.get(trip), *sorted(ins[trip]), *sorted(outs[trip])) for trip in trips]
    )
    known = _known_groups(circulation.network)
    group = known.get(moves)
    if group is None:
        if len(known) >= _MOST_KNOWN_GROUPS:
            known.clear()
        group = known[moves] = _GroupOrder(circulation, trips).choose()
    return group


@lru_cache(maxsize=2)
def _known_groups(network: Network) -> dict[Hashable, Group]:
    """By their trips' moves. Most groups of a plan are those of the last plan, or of the last swap."""
    return {}


class _GroupOrder:
    """A constraint problem. Each trip's end is a variable, whose values are its layouts."""

    def __init__(self, circulation: Circulation, trips: list[int]) -> None:
        self._circulation = circulation
        self._trips = trips
        self._mixed = {trip for trip in trips if circulation.is_mixed(trip)}
        self._frozen = {trip for trip in trips if trip < circulation.network.past.trip_count}
        self._ins = {trip: arcs_in(circulation, trip) for trip in trips if trip not in self._frozen}
        self._outs = {trip: arcs_out(circulation, trip) for trip in trips}
        self._layouts: dict[TripEnd, Sequence[Layout]] = {}
        self._has_every_layout = True

    def choose(self) -> Group:
        agreements = [self._same_sequence(trip) for trip in sorted(self._mixed - self._frozen)]
        for trip in sorted(self._mixed & self._frozen):
            self._layouts_at(TripEnd(trip, True))
        for tail in self._trips:
            arcs = self._outs[tail]
            for head, types in zip(arcs.trips, arcs.types.bound, strict=True):
                if len(types) > 1 and head in self._ins and (tail in self._mixed or head in self._mixed):
                    agreements.append(self._same_pattern(tail, head))
        sizes = {_variable(end): len(layouts) for end, layouts in self._layouts.items()}
        try:
            chosen = choose(sizes, agreements, patience=MOST_STEPS)
        except TooHard:
            return Group(self._trips, {}, is_blocked=True, gave_up=True)
        if chosen is None:
            return Group(self._trips, {}, is_blocked=True, gave_up=not self._has_every_layout)
        return Group(self._trips, {end: own[chosen[_variable(end)]] for end, own in self._layouts.items()})

    def _same_sequence(self, trip: int) -> Agreement:
        """A trip arrives with its types in the sequence in which it left."""
        departure, arrival = TripEnd(trip, False), TripEnd(trip, True)
        leaving = [layout.sequence for layout in self._layouts_at(departure)]
        arriving = [layout.sequence for layout in self._layouts_at(arrival)]
        return Agreement(_variable(departure), leaving, _variable(arrival), arriving)

    def _same_pattern(self, tail: int, head: int) -> Agreement:
        """The units of an arc keep their types and their spacing, reversed if the arc reverses them."""
        arrival, departure = TripEnd(tail, True), TripEnd(head, False)
        step = rules_of(self._circulation.network.trips).carry(tail, head)
        arc_out = self._outs[tail].trips.index(head)
        arc_in = self._ins[head].trips.index(tail)
        leaving: list[Types] = [layout.patterns[arc_out][::step] for layout in self._layouts_at(arrival)]
        joining = [layout.patterns[arc_in] for layout in self._layouts_at(departure)]
        return Agreement(_variable(arrival), leaving, _variable(departure), joining)

    def _layouts_at(self, end: TripEnd) -> Sequence[Layout]:
        if end not in self._layouts:
            arcs = self._outs[end.trip] if end.is_arrival else self._ins[end.trip]
            if end.trip in self._frozen:
                layouts = layouts_of(arcs.types, frozen_train(self._circulation, end.trip).marks)
            else:
                layouts = list_layouts(arcs.types, self._circulation.hints.get(end.trip))
            self._has_every_layout &= layouts.complete
            # Two unmixed trips never need a gap on the arc between them, and nothing would match one.
            gapless = [k for k, other in enumerate(arcs.trips) if self._mixed.isdisjoint((end.trip, other))]
            self._layouts[end] = [
                layout for layout in layouts.options if all(GAP not in layout.patterns[k] for k in gapless)
            ]
        return self._layouts[end]


def _variable(end: TripEnd) -> int:
    return 2 * end.trip + end.is_arrival
