"""Chooses every turn-round again, so that the ends of trips divide into few parcels."""

import random
from collections.abc import Callable, Iterator
from multiprocessing.pool import ThreadPool

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.queue_matching import read_circulation
from tusou.auto.model.queues import busy_platforms
from tusou.auto.model.relaxation import is_fractional
from tusou.auto.model.scope import Scope
from tusou.auto.tidying.parcels import ParcelModel
from tusou.circulation.circulation import Circulation
from tusou.circulation.links import count_units, station_of
from tusou.circulation.operating import crossings
from tusou.circulation.sequences import order_groups
from tusou.circulation.unblocking import unblock
from tusou.milp import Highs, Program
from tusou.network import DEPOT, Network
from tusou.network.formations import Formations

ROUNDS = 6
SMALL_MODEL = 2500
"""Up to so many columns, HiGHS's own search is quick; a larger model is rounded from its LP."""
BATCH = 3000
"""Stations are solved apart, in batches of about so many columns."""
BUSIEST = 2500
"""A station with more departures keeps its turn-rounds, as its LP would take longer than the search."""
UNIT, PARCEL, VISIT, CHANGE, LATENESS = 100.0, 1.0, 0.05, 0.03, 0.01
"""The aims, in order. Early sign-offs leave the least waiting, and sign-ons come as late as they can."""

Seconds = Callable[[], float]


def repack(before: Circulation, units: Ints, remaining: Seconds, rng: random.Random) -> Circulation | None:
    """With no more `units` of any type. Trips that this blocks get their old arcs back for another round."""
    network, trips = before.network, before.network.trips
    old = before.link_array()
    group_of = {trip: g.trips for g in order_groups(before) for trip in g.trips if before.is_mixed(trip)}
    # The extra entry is for every depot.
    pinned = np.zeros(len(trips) + 1, dtype=np.bool_)
    priced = network.is_priced(old[:, 0], old[:, 1])
    stations = np.bincount(trips.origin, minlength=len(network.station_ids)) <= BUSIEST
    # Parcels of different sizes would overtake each other in a platform's queues.
    stations[network.platforms.station[busy_platforms(network)]] = False
    new = old
    for attempt in range(ROUNDS if stations.any() else 0):
        settled = new[~stations[station_of(network, new)] & ~network.is_priced(new[:, 0], new[:, 1])]
        here = stations[station_of(network, old)] & pinned[old[:, :2].clip(-1)].any(axis=1)
        circulation = _turn(
            network, old, units, np.vstack([settled, old[here | priced]]), stations, remaining
        )
        if circulation is None:
            return None
        circulation.hints = before.hints
        # Swaps may exchange empty runs, which the next round takes from the old plan.
        new = circulation.link_array()
        blocked = unblock(circulation, rng, stop=lambda: remaining() <= 0)
        if not blocked:
            return circulation
        culprits = (
            list(group_of) if attempt == ROUNDS - 2 else [t for g in blocked for t in g if t in group_of]
        )
        returning = [other for trip in culprits for other in group_of[trip]]
        returning += [trip for four in crossings(circulation) for trip in four]
        pinned[returning] = True
        stations[:] = False
        stations[trips.origin[returning]] = stations[trips.destination[returning]] = True
    return None


def _turn(
    network: Network, old: Ints, units: Ints, kept: Ints, stations: Bools, remaining: Seconds
) -> Circulation | None:
    """The formations of `old`, turned at `stations` in few parcels, around the `kept` links."""
    trips, formations = network.trips, Formations.of(count_units(network, old[:, 0], old[:, 2]))
    scope = Scope(formations, stations[trips.origin], stations[trips.destination], kept=kept, priced=False)
    model = ParcelModel(network, scope)
    program, size = model.builder.build(), model.parcels.sum(axis=1)
    # A price on units takes the place of the fleet's rows, which alone join the stations.
    fleet = program.matrix[model.fleet_rows]
    program.cost[:] = UNIT * fleet.sum(axis=0)
    program.cost[model.handled] = PARCEL
    leaving = model.signing_off
    lateness = trips.arrival[leaving.trip] / (trips.arrival.max() + 1)
    program.cost[leaving.column] = (VISIT * (leaving.place != DEPOT) + LATENESS * lateness) * size[
        leaving.parcel
    ]
    for moves, heads in (model.direct, model.queues.direct.head), (model.joining, model.queues.head):
        changing = network.move_terms(moves.trip, heads[moves.place])[1]
        program.cost[moves.column] = CHANGE * changing * size[moves.parcel]
    program.integer[model.flows] = True
    coupled = np.zeros(len(program.cost), dtype=np.bool_)
    coupled[model.handled] = size[np.append(model.inward.parcel, model.outward.parcel)] > 1

    values = np.zeros(len(program.cost))
    values[model.choice] = 1
    rows = np.setdiff1d(np.arange(len(program.row_lower)), model.fleet_rows)
    batches = list(_batches(program, rows, model.totals[-1] + 1, values))
    with ThreadPool(2) as pool:
        answers = pool.starmap(_round, [(part, coupled[own], remaining) for own, part in batches], 1)
    for (columns, _), answer in zip(batches, answers, strict=True):
        if answer is None:
            return None
        values[columns] = answer
    used = fleet @ values - program.row_lower[model.fleet_rows]
    return read_circulation(model, values) if (np.rint(used) <= units).all() else None


def _batches(program: Program, rows: Ints, first: int, values: Floats) -> Iterator[tuple[Ints, Program]]:
    """These rows as programs that share no column, the largest first. Columns before `first` are `values`."""
    matrix = program.matrix[rows]
    fixed, matrix = matrix @ values, matrix[:, first:]
    part = connected_components(sparse.block_array([[None, matrix], [matrix.T, None]]), directed=False)[1]
    sizes = np.bincount(part[len(rows) :], minlength=part.max() + 1)
    order = np.argsort(-sizes, kind="stable")
    batch = ((np.cumsum(sizes[order]) - sizes[order]) // BATCH)[np.argsort(order)][part]
    for number in np.unique(batch[len(rows) :]):
        row, column = (
            np.flatnonzero(batch[: len(rows)] == number),
            np.flatnonzero(batch[len(rows) :] == number),
        )
        cost, lower, upper = (side[first + column] for side in (program.cost, program.lower, program.upper))
        least, most = (side[rows[row]] - fixed[row] for side in (program.row_lower, program.row_upper))
        yield (
            first + column,
            Program(cost, lower, upper, program.integer[first + column], matrix[row][:, column], least, most),
        )


def _round(program: Program, is_coupled: Bools, remaining: Seconds) -> Floats | None:
    """A good whole solution. Giving up a coupled parcel seldom does harm, so dive that way."""
    if len(program.cost) > SMALL_MODEL:
        lp, coupled = Highs(program, relax=True), np.flatnonzero(is_coupled)
        while (values := lp.solve(remaining()).values) is not None:
            if not is_fractional(values[program.integer]).any():
                return values
            split = coupled[is_fractional(values[coupled])]
            if not len(split):
                program.upper[coupled] = np.rint(values[coupled])
                break
            split = split[np.argsort((values[split] % 1).round(6), kind="stable")]
            # A stride, because neighbours in the list tend to be rivals, and one of them should live.
            split = split[: len(split) // 2 + 1 : 5]
            lp.set_bounds(split, 0, np.floor(values[split]))
    return Highs(program, mip_max_nodes=20).solve(remaining()).values
