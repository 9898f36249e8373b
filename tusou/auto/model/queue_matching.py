"""Reads a plan by type out of a solved flow model, by matching arrivals to departures in each queue."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.moves import Moves, OvernightUnits
from tusou.network import DEPOT, Network, depot_end
from tusou.network.circulation import Circulation
from tusou.ordering.rules import rules_of

Load = dict[int, int]
"""By kind of parcel: how many."""
Shipment = tuple[int, int, int, int]
"""(tail, head, parcel, count): so many parcels of one kind make one move."""


class _Merit(NamedTuple):
    """How well an arrival's parcels suit a departure. The greater is the better, field by field."""

    gives_any: bool = False
    follows_plan: bool = False
    """Whether the plan to be followed has this move."""
    parcels: int = 0
    """Those that it gives, less a handicap if that plan wants them for a later trip."""
    kept_together: int = 0
    """Minus the loose units that it would leave behind."""
    is_trip: bool = False
    """Whether they come from a trip, and not from the start of the day."""


_NO_MERIT = _Merit()


def read_circulation(model: FlowModel, values: Floats, like: Circulation | None = None) -> Circulation:
    """The plan for integral `values`. Where it has a choice, it follows `like` and keeps formations whole."""
    circulation = Circulation(model.network)
    every_type = np.arange(len(model.network.fleet))
    types_in: dict[int, list[int]] = {}
    for tail, head, parcel, count in _shipments(model, values, like):
        if parcel not in types_in:
            types_in[parcel] = np.repeat(every_type, model.parcels[parcel]).tolist()
        for unit_type in types_in[parcel] * count:
            circulation.add((tail, head, unit_type))
    if model.depot_starts is not None and not model.scope.has_idle_units:
        circulation.least_starts.update(_starts_by_depot(model.network, model.depot_starts, values))
    return circulation


def _shipments(model: FlowModel, values: Floats, like: Circulation | None) -> Iterator[Shipment]:
    direct = model.direct
    on = model.signing_on
    off = model.signing_off
    yield from _in_use(direct, values, direct.trip, direct.head)
    yield from _in_use(on, values, on.far_end, on.trip)
    yield from _in_use(off, values, off.trip, off.far_end)
    yield from _match_queues(model, values, like)


def _in_use(moves: Moves, values: Floats, source: Ints, target: Ints) -> Iterator[tuple[int, int, int, int]]:
    """(source, target, parcel, count) of each of these columns that moves anything."""
    count = np.rint(values[moves.column]).astype(np.int64)
    used = np.flatnonzero(count > 0)
    fields = [part[used].tolist() for part in (source, target, moves.parcel, count)]
    return zip(*fields, strict=True)


def _starts_by_depot(network: Network, starts: OvernightUnits, values: Floats) -> dict[int, Ints]:
    """By a depot's end and type: the units that start the day there."""
    units = np.rint(values[starts.column])
    by_depot = {}
    for depot, station in enumerate(network.depots.station):
        is_here = starts.station == station
        # These parcels are single units, whose numbers are those of their types.
        by_type = np.bincount(starts.parcel[is_here], units[is_here], len(network.fleet))
        by_depot[depot_end(depot)] = by_type.astype(np.int64)
    return by_depot


def _match_queues(model: FlowModel, values: Floats, like: Circulation | None) -> Iterator[Shipment]:
    """Walk along the queues, and serve each departure from the parcels that are waiting."""
    queues = model.queues
    joining = _joining_by_place(model, values)
    needs = _needs_by_place(model, values)
    ends_queue = (np.diff(queues.queue, append=-1) != 0).tolist()
    is_stand = queues.stand.tolist()
    # A queue is emptied at its end, so one stock serves them all.
    stock = _Stock(model, like)
    for place, head in enumerate(queues.head.tolist()):
        for tail, parcel, count in joining.get(place, ()):
            stock.add(tail, parcel, count)
        if place in needs:
            yield from stock.serve(head, needs[place], is_stand=is_stand[place])
        if ends_queue[place]:
            yield from stock.sign_off()


def _joining_by_place(model: FlowModel, values: Floats) -> dict[int, list[tuple[int, int, int]]]:
    """(tail, parcel, count) of the parcels that join at each place, in order of arrival."""
    arrival_rank = model.network.trips.arrival_rank.tolist()
    joining = defaultdict(list)
    for moves in model.stocked, model.joining:
        for tail, place, parcel, count in _in_use(moves, values, moves.trip, moves.place):
            joining[place].append((tail, parcel, count))
    for arrivals in joining.values():
        arrivals.sort(key=lambda arrival: arrival_rank[arrival[0]])
    return joining


def _needs_by_place(model: FlowModel, values: Floats) -> dict[int, Load]:
    taking = model.taking
    needs: dict[int, Load] = defaultdict(dict)
    for place, _, parcel, count in _in_use(taking, values, taking.place, taking.trip):
        needs[place][parcel] = count
    return needs


class _Stock:
    """The parcels that wait in a queue, by the trip that brought them, in the order in which they joined."""

    def __init__(self, model: FlowModel, like: Circulation | None) -> None:
        self._network = model.network
        self._type_count = len(model.network.fleet)
        self._handicap = model.scope.tuning.promised_handicap
        self._like = like
        self._loads: dict[int, Load] = {}

    def add(self, tail: int, parcel: int, count: int) -> None:
        load = self._loads.setdefault(tail, {})
        load[parcel] = load.get(parcel, 0) + count

    def serve(self, head: int, need: Load, *, is_stand: bool) -> Iterator[Shipment]:
        """Give a departure all that it needs, from one arrival after another. This empties `need`."""
        while need:
            tail = self._nearest_tail(head, need) if is_stand else self._best_tail(head, need)
            load = self._loads[tail]
            for parcel in [parcel for parcel in need if parcel in load]:
                count = min(need[parcel], load[parcel])
                yield tail, head, parcel, count
                _remove(need, parcel, count)
                _remove(load, parcel, count)
            if not load:
                del self._loads[tail]

    def sign_off(self) -> Iterator[Shipment]:
        """End the day of all that are left. Those that came from no trip never ran, and are dropped."""
        while self._loads:
            tail, load = self._loads.popitem()
            if tail != DEPOT:
                for parcel, count in load.items():
                    yield tail, DEPOT, parcel, count

    def _nearest_tail(self, head: int, need: Load) -> int:
        """Of the trains that stand at a platform with a unit that is needed, the one nearest the way out."""
        rules = rules_of(self._network.trips)
        tails = np.array([tail for tail, load in self._loads.items() if not need.keys().isdisjoint(load)])
        nearness = rules.exit_end[head] * rules.arrival_place[tails]
        return int(tails[np.argmax(nearness)])

    def _best_tail(self, head: int, need: Load) -> int:
        """The one of most merit. Equals are served first in, first out."""
        planned = [tail for tail, _ in self._like.ins[head]] if self._like else []

        def merit(tail: int) -> _Merit:
            return self._merit(tail, head, need, follows_plan=tail in planned)

        as_planned = [tail for tail in planned if tail in self._loads and merit(tail).gives_any]
        if as_planned:
            return max(as_planned, key=merit)
        # Nothing beats the first that fits exactly, which spares a busy station a look at all its stock.
        for tail, load in self._loads.items():
            if load == need and tail != DEPOT and not self._is_promised(tail, head):
                return tail
        return max(self._loads, key=merit)

    def _merit(self, tail: int, head: int, need: Load, *, follows_plan: bool) -> _Merit:
        load = self._loads[tail]
        given = sum([min(count, load.get(parcel, 0)) for parcel, count in need.items()])
        if not given:
            return _NO_MERIT
        if follows_plan or tail == DEPOT:
            return _Merit(gives_any=True, follows_plan=follows_plan, parcels=given, is_trip=tail != DEPOT)
        handicap = self._handicap if self._is_promised(tail, head) else 0
        # Loose units are better taken all together. Larger parcels have been divided as they should be.
        needs_loose_units = min(need) < self._type_count
        left_behind = sum(load.values()) - given if needs_loose_units else 0
        return _Merit(gives_any=True, parcels=given - handicap, kept_together=-left_behind, is_trip=True)

    def _is_promised(self, tail: int, head: int) -> bool:
        """Whether the plan to be followed sends a unit of `tail` to a later trip than `head`."""
        return self._like is not None and any(other > head for other, _ in self._like.outs[tail])


def _remove(load: Load, parcel: int, count: int) -> None:
    load[parcel] -= count
    if not load[parcel]:
        del load[parcel]
