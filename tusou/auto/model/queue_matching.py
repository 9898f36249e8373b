"""Reads a plan by type out of a solved flow model, by matching arrivals to departures in each queue."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tusou.arrays import Floats
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.ports import Moves
from tusou.network import DEPOT, depot_end
from tusou.network.circulation import Circulation
from tusou.ordering.rules import Rules, rules_of

Load = dict[int, int]
"""Parcels by kind."""


def read_circulation(model: FlowModel, values: Floats, like: Circulation | None = None) -> Circulation:
    """The plan for integral `values`. Where it has a choice, it follows `like` and keeps formations whole."""
    circulation = Circulation(model.network, map(tuple, model.scope.kept.tolist()))
    contents = {}

    def send(tail: int, head: int, parcel: int, count: int) -> None:
        if parcel not in contents:
            contents[parcel] = np.repeat(np.arange(model.parcels.shape[1]), model.parcels[parcel]).tolist()
        for unit_type in contents[parcel] * count:
            circulation.add((tail, head, unit_type))

    for tail, arc, parcel, count in _used(model.direct, values):
        send(tail, int(model.queues.direct.head[arc]), parcel, count)
    for head, end, parcel, count in _used(model.signing_on, values):
        send(end, head, parcel, count)
    for tail, end, parcel, count in _used(model.signing_off, values):
        send(tail, end, parcel, count)
    for link in _match_queues(model, values, like):
        send(*link)
    if model.depot_starts and not model.scope.has_idle_units:
        column, unit_type, station = model.depot_starts
        for depot, own_station in enumerate(model.network.depots.station):
            units = np.rint(values[column]) * (station == own_station)
            by_type = np.bincount(unit_type, units, len(model.network.fleet))
            circulation.least_starts[depot_end(depot)] = by_type.astype(np.int64)
    return circulation


def _used(moves: Moves, values: Floats) -> list[list[int]]:
    counts = np.rint(values[moves.column]).astype(np.int64)
    return list(np.column_stack([moves.trip, moves.place, moves.parcel, counts])[counts > 0].tolist())


def _match_queues(
    model: FlowModel, values: Floats, like: Circulation | None
) -> Iterator[tuple[int, int, int, int]]:
    joining: dict[int, list[list[int]]] = defaultdict(list)
    for moves in (model.stocked, model.joining):
        for tail, place, parcel, count in _used(moves, values):
            joining[place].append([tail, parcel, count])
    wanted: dict[int, Load] = defaultdict(dict)
    for _, place, parcel, count in _used(model.taking, values):
        wanted[place][parcel] = count

    # A queue is emptied at its end, so one stock serves them all.
    is_last = (np.diff(model.queues.queue, append=-1) != 0).tolist()
    is_stand = model.queues.stand.tolist()
    stock: dict[int, Load] = defaultdict(dict)
    arrival = model.network.trips.arrival_rank.tolist()
    for place, head in enumerate(model.queues.head.tolist()):
        for tail, parcel, count in sorted(joining.get(place, ()), key=lambda entry: arrival[entry[0]]):
            stock[tail][parcel] = stock[tail].get(parcel, 0) + count
        need = wanted.get(place)
        while need:
            if is_stand[place]:
                tail = _nearest_tail(stock, need, head, rules_of(model.network.trips))
            else:
                tail = _best_tail(stock, need, head, like, len(model.network.fleet))
            for parcel in [parcel for parcel in need if parcel in stock[tail]]:
                count = min(need[parcel], stock[tail][parcel])
                yield tail, head, parcel, count
                for load in need, stock[tail]:
                    load[parcel] -= count
                    if not load[parcel]:
                        del load[parcel]
            if not stock[tail]:
                del stock[tail]
        while is_last[place] and stock:
            tail, load = stock.popitem()
            yield from ((tail, DEPOT, parcel, count) for parcel, count in load.items() if tail != DEPOT)


def _nearest_tail(stock: dict[int, Load], need: Load, head: int, rules: Rules) -> int:
    """Of the trains that stand at a platform with a unit that is needed, the one nearest the way out."""
    tails = np.array([tail for tail, load in stock.items() if not need.keys().isdisjoint(load)])
    return int(tails[np.argmax(rules.exit_end[head] * rules.arrival_place[tails])])


def _best_tail(
    stock: dict[int, Load], need: Load, head: int, like: Circulation | None, type_count: int
) -> int:
    """The stock is in order of arrival, so equals are served first in, first out, and the depot last."""

    def merit(tail: int) -> tuple[int, int, int, bool]:
        load = stock[tail]
        given = sum([min(count, load.get(parcel, 0)) for parcel, count in need.items()])
        if not given:
            return 0, 0, 0, False
        if like and any(other == tail for other, _ in like.ins[head]):
            return 2, given, 0, tail != DEPOT
        if tail == DEPOT:
            return 1, given, 0, False
        promised = bool(like and any(other > head for other, _ in like.outs[tail]))
        # Loose units are better taken all together. Larger parcels have been divided as they should be.
        left_behind = sum(load.values()) - given if min(need) < type_count else 0
        return 1, given - 2 * promised, -left_behind, True

    if like and (same := [tail for tail, _ in like.ins[head] if tail in stock and merit(tail)[0]]):
        return max(same, key=merit)
    # Nothing beats the first that fits exactly, which spares a busy station a look at all its stock.
    for tail, load in stock.items():
        if load == need and merit(tail) == (1, sum(need.values()), 0, True):
            return tail
    return max(stock, key=merit)
