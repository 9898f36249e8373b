"""Chooses every turn-round again, so that the ends of trips divide into few parcels."""

import random
from collections.abc import Callable, Iterator
from itertools import chain
from multiprocessing.pool import ThreadPool

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.around.subproblem import Subproblem
from tusou.auto.model.queue_matching import read_circulation
from tusou.auto.model.queues import busy_platforms
from tusou.auto.model.relaxation import is_fractional
from tusou.auto.model.scope import Scope
from tusou.auto.tidying.parcels import ParcelModel
from tusou.auto.tuning import Tuning
from tusou.circulation.blockages_by_type import crossings
from tusou.circulation.sequences import order_groups
from tusou.circulation.unblocking import unblock
from tusou.milp import Highs, Program
from tusou.network.circulation import Circulation
from tusou.network.costs import costs_of
from tusou.network.formations import Formations
from tusou.network.links import count_units, station_of


class Repacking:
    """Keeps the formations and priced moves of `given`, and uses no more `units` of any type."""

    def __init__(
        self, given: Circulation, units: Ints, remaining: Callable[[], float], workers: int, tuning: Tuning
    ) -> None:
        self._given = given
        self._network = given.network
        self._units = units
        self._remaining = remaining
        self._workers = workers
        self._tuning = tuning.tidying
        self._model_tuning = tuning.model
        self._old_links = given.link_array()
        self._formations = Formations.of(count_units(self._network, self._old_links))
        self._group_of = {
            trip: group.trips for group in order_groups(given) for trip in group.trips if given.is_mixed(trip)
        }
        """By mixed trip."""

    def run(self, rng: random.Random) -> Circulation | None:
        """Trips that a round blocks are *pinned* to their old moves, and their stations repacked again."""
        trips = self._network.trips
        stations = self._first_stations()
        if not stations.any():
            return None
        pinned = np.zeros(0, dtype=np.int64)
        links = self._old_links
        for rounds_left in reversed(range(self._tuning.rounds)):
            circulation = self._repack(stations, self._kept_links(links, stations, pinned))
            if circulation is None:
                return None
            circulation.hints = self._given.hints
            # Taken before the swaps, which may exchange the empty runs that the next round keeps.
            links = circulation.link_array()
            blockages = unblock(circulation, rng, self._tuning.swaps, stop=lambda: self._remaining() <= 0)
            if not blockages:
                return circulation
            # The last round must not fail, so it has every mixed trip pinned.
            blocked = self._group_of if rounds_left == 1 else chain.from_iterable(blockages)
            returning = [other for trip in blocked for other in self._group_of.get(trip, ())]
            returning += chain.from_iterable(crossings(circulation))
            pinned = np.union1d(pinned, np.array(returning, dtype=np.int64))
            stations = np.zeros_like(stations)
            stations[trips.origin[returning]] = True
            stations[trips.destination[returning]] = True
        return None

    def _first_stations(self) -> Bools:
        network = self._network
        departures = np.bincount(network.trips.origin, minlength=len(network.station_ids))
        stations: Bools = departures <= self._tuning.busiest_station
        # Parcels of different sizes would overtake each other in a platform's queues.
        stations[network.platforms.station[busy_platforms(network, self._model_tuning)]] = False
        return stations

    def _kept_links(self, latest: Ints, stations: Bools, pinned: Ints) -> Ints:
        """The latest links at the other stations, and the old ones that are priced or pinned."""
        network, old = self._network, self._old_links
        is_priced = costs_of(network).is_priced
        is_settled = ~stations[station_of(network, latest)] & ~is_priced(latest[:, 0], latest[:, 1])
        is_pinned = stations[station_of(network, old)] & np.isin(old[:, :2], pinned).any(axis=1)
        return np.vstack([latest[is_settled], old[is_pinned | is_priced(old[:, 0], old[:, 1])]])

    def _repack(self, stations: Bools, kept: Ints) -> Circulation | None:
        trips = self._network.trips
        scope = Scope(
            formations=self._formations,
            starts=stations[trips.origin],
            ends=stations[trips.destination],
            tuning=self._model_tuning,
            kept=kept,
            priced=False,
            for_cuts=False,
        )
        model = ParcelModel(self._network, scope)
        program = model.program_of_aims(self._tuning)
        values = np.zeros(len(program.cost))
        values[model.choice] = 1
        batches = list(self._batches(model, program, values))
        is_coupled = model.counts_coupled_parcels()
        with ThreadPool(self._workers) as pool:
            tasks = [(batch.program, is_coupled[batch.allowed]) for batch in batches]
            solutions = pool.starmap(self._solve_batch, tasks, chunksize=1)
        for batch, solution in zip(batches, solutions, strict=True):
            if solution is None:
                return None
            values[batch.allowed] = solution
        used = program.matrix[model.fleet_rows] @ values - program.row_lower[model.fleet_rows]
        return read_circulation(model, values) if (np.rint(used) <= self._units).all() else None

    def _batches(self, model: ParcelModel, program: Program, held: Floats) -> Iterator[Subproblem]:
        """Sets of stations that share no row once the fleet's are left out, the largest first."""
        program = program.without_rows(model.fleet_rows)
        is_move = np.arange(len(program.cost)) >= model.lasting_columns
        part = program.independent_parts(is_move)
        sizes = np.bincount(part[is_move])
        largest_first = np.argsort(-sizes, kind="stable")
        columns_before = np.cumsum(sizes[largest_first]) - sizes[largest_first]
        batch_of_part = (columns_before // self._tuning.batch_columns)[np.argsort(largest_first)]
        batch = np.full(len(part), -1)
        batch[is_move] = batch_of_part[part[is_move]]
        for number in np.unique(batch[is_move]):
            yield Subproblem(model, program, allowed=batch == number, held=held)

    def _solve_batch(self, program: Program, is_coupled: Bools) -> Floats | None:
        """A good whole solution. A large batch dives by giving up coupled parcels, which seldom harms."""
        if len(program.cost) > self._tuning.small_columns:
            lp = Highs(program, relax=True)
            coupled = np.flatnonzero(is_coupled)
            while (values := lp.solve(self._remaining()).values) is not None:
                if not is_fractional(values[program.integer]).any():
                    return values
                fractional = coupled[is_fractional(values[coupled])]
                if not len(fractional):
                    program.upper[coupled] = np.rint(values[coupled])
                    break
                least_first = fractional[np.argsort((values[fractional] % 1).round(6), kind="stable")]
                given_up = least_first[: len(least_first) // 2 + 1 : self._tuning.rounding_stride]
                lp.set_bounds(given_up, 0, np.floor(values[given_up]))
        return Highs(program, mip_max_nodes=self._tuning.nodes).solve(self._remaining()).values
