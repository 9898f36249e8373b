"""Chooses every turn-round again, so that the ends of trips divide into few parcels."""

import random
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from multiprocessing.pool import ThreadPool

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.around.subproblem import Subproblem
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.moves import match_moves
from tusou.auto.model.queue_matching import read_circulation
from tusou.auto.model.queues import busy_platforms
from tusou.auto.model.relaxation import is_fractional
from tusou.auto.model.scope import Scope
from tusou.auto.tidying.aims import ends_of_splits, program_of_aims
from tusou.auto.tuning import Tuning
from tusou.circulation.blockages_by_type import crossings
from tusou.circulation.sequences import order_groups
from tusou.circulation.unblocking import unblock
from tusou.milp import Highs, Program
from tusou.network import Network, depot_end
from tusou.network.circulation import Circulation
from tusou.network.costs import costs_of
from tusou.network.formations import Formations
from tusou.network.like_days import is_repeated, repeat_links, repeats_days
from tusou.network.links import count_units, station_of


def repack(
    given: Circulation, units: Ints, remaining: Callable[[], float], seed: int, workers: int, tuning: Tuning
) -> Circulation | None:
    """A plan with the formations and priced moves of `given`, and no more `units` of any type, if found."""
    stations = _open_stations(given.network, tuning)
    if not stations.any():
        return None
    return _Repacking(given, stations, units, remaining, workers, tuning).run(random.Random(seed))


def _open_stations(network: Network, tuning: Tuning) -> Bools:
    departures = np.bincount(network.trips.origin, minlength=len(network.station_ids))
    stations: Bools = departures <= tuning.tidying.busiest_station
    # Where operations have a price, the search has chosen them already.
    stations &= network.stations.operation_weight == 0
    # Parcels of different sizes would overtake each other in a platform's queues.
    stations[network.platforms.station[busy_platforms(network, tuning.model)]] = False
    return stations


def _is_of_the_baseline(network: Network, links: Ints) -> Bools:
    """By link: whether its move is settled, or is one that it may cost something to give up."""
    tail, head = links[:, 0], links[:, 1]
    _, guarded = match_moves(network.guarded_links, tail, head)
    return np.asarray(np.isin(np.arange(len(links)), guarded) | network.past.is_settled(tail, head))


class _Repacking:
    """One model serves every round. Each holds more of its columns, and solves the parts that this upsets."""

    def __init__(
        self,
        given: Circulation,
        stations: Bools,
        units: Ints,
        remaining: Callable[[], float],
        workers: int,
        tuning: Tuning,
    ) -> None:
        network = given.network
        self._given = given
        self._units = units
        self._remaining = remaining
        self._workers = workers
        self._tuning = tuning.tidying
        self._links = given.link_array()
        self._group_of = {
            trip: group.trips for group in order_groups(given) for trip in group.trips if given.is_mixed(trip)
        }
        """By mixed trip."""

        is_priced = costs_of(network).is_priced
        stays = is_priced(self._links[:, 0], self._links[:, 1]) | ~stations[station_of(network, self._links)]
        stays |= _is_of_the_baseline(network, self._links)
        if repeats_days(network) and not network.is_simple:
            # The day that they repeat was tidied, and solving each of its copies would make them differ.
            stays |= is_repeated(network, self._links)
        may_cross = len(network.platforms) > 0
        may_be_pinned = self._links_of(chain(*self._group_of.values())) | may_cross
        scope = Scope(
            formations=Formations.of(network, count_units(network, self._links)),
            starts=stations[network.trips.origin],
            ends=stations[network.trips.destination],
            tuning=tuning.model,
            priced=False,
            by_parcels=True,
            for_cuts=False,
            has_idle_units=not network.has_maintenance,
        )
        self._model = FlowModel(network, scope.listing(self._links[stays | may_be_pinned]))
        program = program_of_aims(self._model, self._tuning)
        self._units_used = program.matrix[self._model.fleet_rows]
        # These rows alone would join the stations.
        self._program = program.without_rows(self._model.wide_rows)
        self._moves = self._model.listed_moves()

        self._values = np.zeros(len(program.cost))
        self._values[self._model.choice] = 1
        self._is_open = np.arange(len(program.cost)) >= self._model.lasting_columns
        self._is_open[self._moves.column] = ~is_priced(self._moves.tail, self._moves.head)
        self._hold(stays)
        if network.has_maintenance:
            self._hold_starts()

    def run(self, rng: random.Random) -> Circulation | None:
        """Trips that a round blocks are *pinned* to their old moves, and their stations repacked again."""
        network = self._given.network
        for rounds_left in reversed(range(self._tuning.rounds)):
            if not self._solve_upset_parts() or self._takes_more_units():
                return None
            circulation = read_circulation(self._model, self._values)
            if repeats_days(network):
                alike = repeat_links(network, circulation.link_array()).tolist()
                circulation = read_circulation(
                    self._model, self._values, Circulation(network, map(tuple, alike))
                )
            circulation.hints = self._given.hints
            circulation.past_orders = self._given.past_orders
            blockages = unblock(circulation, rng, self._tuning.swaps, stop=lambda: self._remaining() <= 0)
            if not blockages:
                return circulation
            # The last round must not fail, so it has every mixed trip pinned.
            blocked = self._group_of if rounds_left == 1 else chain.from_iterable(blockages)
            groups = [self._group_of.get(trip, []) for trip in blocked]
            self._hold(self._links_of(chain(*groups, *crossings(circulation))))
        return None

    def _takes_more_units(self) -> bool:
        return bool((np.rint(self._units_used @ self._values) > self._units).any())

    def _links_of(self, trips: Iterable[int]) -> Bools:
        """By old link: whether it leaves or reaches one of these trips."""
        return np.asarray(np.isin(self._links[:, :2], list(trips)).any(axis=1))

    def _hold(self, links: Bools) -> None:
        """Let the moves of the marked old links carry what they did."""
        columns = self._moves.carrying(self._links[links])
        self._values[columns] = 1
        self._is_open[columns] = False

    def _hold_starts(self) -> None:
        """Real units stand where they do, and a rotation may need a spare one."""
        starts, network = self._model.depot_starts, self._model.network
        if starts is not None:
            ends = depot_end(np.searchsorted(network.depots.station, starts.station))
            held = [
                self._given.starts_at(end)[own] for end, own in zip(ends.tolist(), starts.parcel, strict=True)
            ]
            self._values[starts.column] = held
            self._is_open[starts.column] = False

    def _solve_upset_parts(self) -> bool:
        """Whether each has a solution."""
        end_of_split = ends_of_splits(self._model)
        batches = [
            Subproblem(self._model, self._program, allowed=columns, held=self._values)
            for columns in self._batches()
        ]
        with ThreadPool(self._workers) as pool:
            tasks = [(batch.program, end_of_split[batch.allowed]) for batch in batches]
            solutions = pool.starmap(self._solve_batch, tasks, chunksize=1)
        for batch, solution in zip(batches, solutions, strict=True):
            if solution is None:
                return False
            self._values[batch.allowed] = solution
        return True

    def _batches(self) -> Iterator[Bools]:
        """Sets of open columns that share no row, the largest first. Those whose rows hold are left out."""
        program = self._program
        part = program.independent_parts(self._is_open)
        in_broken_row = program.matrix[program.broken_rows(self._values)].indices
        is_upset = self._is_open & np.isin(part, part[in_broken_row])
        sizes = np.bincount(part[is_upset])
        largest_first = np.argsort(-sizes, kind="stable")
        columns_before = np.cumsum(sizes[largest_first]) - sizes[largest_first]
        batch_of_part = (columns_before // self._tuning.batch_columns)[np.argsort(largest_first)]
        batch = np.full(len(part), -1)
        batch[is_upset] = batch_of_part[part[is_upset]]
        for number in np.unique(batch[is_upset]):
            yield batch == number

    def _solve_batch(self, program: Program, end_of_split: Ints) -> Floats | None:
        """A good whole solution. A large batch dives by making splits, which seldom harms."""
        if len(program.cost) > self._tuning.small_columns:
            lp = Highs(program, relax=True)
            splits = np.flatnonzero(end_of_split >= 0)
            while (values := lp.solve(self._remaining()).values) is not None:
                if not is_fractional(values[program.integer]).any():
                    return values
                fractional = splits[is_fractional(values[splits])]
                if not len(fractional):
                    program.lower[splits] = np.rint(values[splits])
                    program.upper[splits] = program.lower[splits]
                    break
                likeliest_first = fractional[np.argsort(-(values[fractional] % 1).round(6), kind="stable")]
                made = likeliest_first[: len(fractional) // 2 + 1 : self._tuning.rounding_stride]
                # Two splits of one formation may exclude each other.
                _, first_of_end = np.unique(end_of_split[made], return_index=True)
                made = made[first_of_end]
                lp.set_bounds(made, np.ceil(values[made]), np.inf)
        return Highs(program, mip_max_nodes=self._tuning.nodes).solve(self._remaining()).values
