"""Why an infeasible instance has no plan, in a planner's words. Each reason is proven or tested."""

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tusou import clock
from tusou.arrays import Floats, Ints
from tusou.circulation.unblocking import unblock
from tusou.errors import InputError
from tusou.milp import Builder, Highs
from tusou.model.flows import Scope
from tusou.network import Network
from tusou.network.formations import Formations, list_formations
from tusou.search.auto.recovery import with_order
from tusou.search.auto.relaxation import Relaxation

MOST_TRIPS_NAMED = 20
Seconds = Callable[[], float]


def diagnose(network: Network, remaining: Seconds) -> Iterator[str]:
    """Reasons, the quickest to find first. It gives up quietly when `remaining` runs out."""
    # A larger fleet may have too many formations to list. Then there is no more to say.
    with suppress(InputError):
        yield from _reasons(network, remaining)


def _enlarged(network: Network) -> Network:
    """With enough units for any formation that could be needed."""
    fleet = network.fleet
    size = fleet.max_units[fleet.family]
    if not network.settings.overnight_balance:
        for_seats = np.ceil(network.trips.demand.max() / np.where(fleet.capacity > 0, fleet.capacity, np.inf))
        size = np.minimum(size, np.maximum(for_seats, fleet.size).clip(1)).astype(np.int64)
    return replace(network, fleet=replace(fleet, size=size))


def _reasons(network: Network, remaining: Seconds) -> Iterator[str]:
    formations = list_formations(_enlarged(network))
    unserved = np.setdiff1d(np.arange(len(network.trips)), formations.trip)
    if len(unserved):
        yield from (_why_unserved(network, trip) for trip in unserved[:MOST_TRIPS_NAMED].tolist())
        if len(unserved) > MOST_TRIPS_NAMED:
            yield f"No formation can serve {len(unserved) - MOST_TRIPS_NAMED} more trips."
        return
    for trip in np.setdiff1d(formations.trip, list_formations(network).trip)[:MOST_TRIPS_NAMED].tolist():
        yield f"The fleet has too few units to make up any formation for {_trip(network, trip)}."
    yield from _shortage(network, formations, remaining)


def _trip(network: Network, trip: int) -> str:
    trips = network.trips
    origin = network.station_ids[trips.origin[trip]]
    return f"trip {trips.ids[trip]} ({clock.show(int(trips.departure[trip]))} from {origin})"


def _why_unserved(network: Network, trip: int) -> str:
    fleet, trips = network.fleet, network.trips
    one = slice(trip, trip + 1)
    alone = replace(trips, ids=trips.ids[one], demand=np.zeros(1), max_cars=trips.max_cars[one])
    counts = list_formations(replace(_enlarged(network), trips=alone, allowed=network.allowed[one])).counts
    opening = f"No formation can serve {_trip(network, trip)}"
    if not len(counts):
        limit, shortest = trips.max_cars[trip], fleet.cars[network.allowed[trip]].min()
        return f"{opening}: max_cars is {limit:.12g}, and its shortest unit type has {shortest:.12g}."
    largest = counts[(counts @ fleet.capacity).argmax()]
    return (
        f"{opening}: it needs {trips.demand[trip]:.12g} seats, and the largest formation allowed on it, "
        f"{' + '.join(f'{n} × {name}' for n, name in zip(largest, fleet.type_ids, strict=True) if n)}, "
        f"has {largest @ fleet.capacity:.12g}."
    )


def _shortage(network: Network, formations: Formations, remaining: Seconds) -> Iterator[str]:
    """Extra units with which a plan exists, found by the same loop of solving and recovering."""
    relaxation = Relaxation(network, Scope(formations, network.arcs))
    types, said = len(network.fleet), False
    while True:
        values, proven = _least_slack(relaxation, relaxation.model.fleet_rows, [-1.0], remaining)
        if values is None:
            if proven:
                yield _imbalance(relaxation, remaining)
            return
        extra = np.rint(values[-types:]).astype(np.int64)
        if not extra.any() and not said:
            said = True
            yield "The fleet suffices only if order is ignored: every plan with it blocks a platform."
        blocked = unblock(relaxation.read(values), random.Random(0), stop=lambda: remaining() <= 0)
        if not blocked:
            wanted = [
                f"{n} more unit{'s' * (n > 1)} of type {name} (it has {size})"
                for n, name, size in zip(
                    extra.tolist(), network.fleet.type_ids, network.fleet.size, strict=True
                )
                if n
            ]
            yield f"The fleet is too small: {' and '.join(wanted)} would do."
            return
        finer = with_order(relaxation, values, [group.trips for group in blocked])
        if finer is relaxation:
            return
        relaxation = finer


def _least_slack(
    relaxation: Relaxation, rows: Ints, signs: list[float], remaining: Seconds
) -> tuple[Floats | None, bool]:
    """A solution that bends `rows` least, its slacks last; or None, and whether there is provably none."""
    program = relaxation.whole_program
    more = Builder(first_column=len(program.cost))
    more.add_rows(len(program.row_lower))
    for sign in signs:
        more.add_terms(rows, more.add_columns(len(rows), cost=1, integer=True), sign)
    slack = more.build()
    wide = program.extended(
        replace(slack, matrix=slack.matrix[:0], row_lower=np.zeros(0), row_upper=np.zeros(0))
    )
    cost = np.concatenate([np.zeros(len(program.cost)), slack.cost])
    answer = Highs(replace(wide, cost=cost, matrix=wide.matrix + slack.matrix)).solve(remaining())
    return answer.values, answer.infeasible


def _imbalance(relaxation: Relaxation, remaining: Seconds) -> str:
    """Any number of units fails only under overnight balance, as otherwise each trip could have its own."""
    opening = "No fleet of any size can keep overnight_balance"
    network = relaxation.network
    if relaxation.positions:
        return f"{opening} without blocking a platform."
    ample = replace(network.fleet, size=np.full(len(network.fleet), network.longest.sum()))
    relaxation = Relaxation(replace(network, fleet=ample), relaxation.scope)
    rows = relaxation.model.balance_rows
    assert rows is not None
    values, _ = _least_slack(relaxation, rows.ravel(), [-1.0, 1.0], remaining)
    if values is None:
        return f"{opening}."
    short, spare = values[-2 * rows.size :].reshape(2, *rows.shape).sum(axis=2)
    parts = [
        f"{station} ends the day with {abs(surplus):.0f} too {'many' if surplus > 0 else 'few'}"
        for station, surplus in zip(network.station_ids, spare - short, strict=True)
        if abs(surplus) > 0.5
    ]
    return f"{opening}: at best, {', '.join(parts)}." if parts else f"{opening} for every type."
