"""Large-neighbourhood search: small exact models around the incumbent. They give plans, never bounds."""

import math

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.circulation.circulation import Circulation
from tusou.milp import Highs
from tusou.model.flows import Scope
from tusou.network import DEPOT, Arcs
from tusou.search.auto.judge import Judge
from tusou.search.auto.relaxation import Relaxation
import os
REGION_TRIPS = 800
"""A neighbourhood spans the stations of about so many trips."""
NEAREST_ARCS = 8
ATTEMPTS = 4
SUB = eval(os.environ.get("SUB", "{}"))
FREE = int(os.environ.get("FREE", 40))

class Neighbourhoods:
    """Frees the formations on which the incumbent and an LP solution differ, and some that are nearly as cheap."""

    def __init__(self, base: Relaxation, reduced_costs: Floats, judge: Judge, seed: int) -> None:
        self._base, self._network, self._judge, self._seed = base, base.network, judge, seed
        self._regret = reduced_costs[base.choice]
        self._rng = np.random.default_rng(seed)
        self._suspects = np.zeros(len(base.network.trips), dtype=np.bool_)
        self._visits = np.zeros(len(base.network.station_ids))

    @property
    def sweep(self) -> int:
        """About how many neighbourhoods cover the network."""
        return math.ceil(len(self._network.trips) / REGION_TRIPS)

    def improve(self, guide: Floats, extra: int) -> bool:
        """Search one neighbourhood, guided by an LP's weights on formations. True if the plan got cheaper."""
        best, monitor = self._judge.best, self._judge.monitor
        assert best is not None
        before = monitor.objective
        scope, fixed_cost = self._scope(best, guide, extra)
        for _ in range(ATTEMPTS):
            relaxation = Relaxation(self._network, self._with_suspects(scope, best))
            highs = Highs(relaxation.program, seed=self._seed, mip_max_nodes=50, objective_bound=before - fixed_cost - 1e-3, **SUB)
            answer = highs.solve(monitor.remaining, gap=0.1 * monitor.gap * before / max(before - fixed_cost, 1e-9) / self.sweep)
            if os.environ.get("V"): print("  lns", round(monitor.seconds,2), relaxation.program.matrix.shape, len(scope.formations), answer.objective+fixed_cost, answer.nodes, self._suspects.sum())
            if answer.values is None or answer.objective + fixed_cost > before - 1e-3:
                break
            if not relaxation.is_whole(answer.values):
                break
            blocked = self._judge.consider(relaxation.read(answer.values, best), "neighbourhood")
            trips = [trip for group in blocked for trip in group]
            if self._suspects[trips].all():
                break
            self._suspects[trips] = True
        return monitor.objective < before

    def _scope(self, best: Circulation, guide: Floats, extra: int) -> tuple[Scope, float]:
        """A scope, and the cost of what it leaves out."""
        network, options = self._network, self._base.formations
        trips, links = network.trips, np.array(list(best.links()), dtype=np.int64)
        tail, head, unit_type = links.T
        counts = np.zeros_like(network.allowed, dtype=np.int64)
        np.add.at(counts, (tail[tail != DEPOT], unit_type[tail != DEPOT]), 1)
        current = (options.counts == counts[options.trip]).all(axis=1)

        region = self._region(options.trip[current & (guide < 0.99)])
        # The depot, at index -1, is in every region.
        starts, ends = np.append(region[trips.origin], True), np.append(region[trips.destination], True)
        kept = links[~(ends[tail] & starts[head])]
        starts, ends = starts[:-1], ends[:-1]
        allowed = self._free_options(current, guide, starts & ends, extra)
        included = starts | ends
        open_start = starts & (np.bincount(kept[:, 1] + 1, minlength=len(trips) + 1)[1:] * ~network.coupling[trips.origin] == 0)
        open_end = ends & (np.bincount(kept[:, 0] + 1, minlength=len(trips) + 1)[1:] * ~network.coupling[trips.destination] == 0)
        allowed &= (open_start & open_end)[options.trip]
        # A formation must hold the units whose moves are kept.
        for trip in kept[:, 0], kept[:, 1]:
            held = np.zeros((len(trips) + 1, counts.shape[1]), dtype=np.int64)
            np.add.at(held, (trip, kept[:, 2]), 1)
            allowed &= (options.counts >= held[options.trip]).all(axis=1)
        arcs = network.arcs.where(open_end[network.arcs.tail] & open_start[network.arcs.head])
        turns = kept[(kept[:, :2] != DEPOT).all(axis=1)]
        empty_runs = network.arcs.empty[network.arcs.find(turns[:, 0], turns[:, 1])].sum()
        fixed_cost = (counts * network.run_cost)[~included].sum() + network.settings.empty_run_weight * empty_runs
        formations = options.where((current | allowed) & included[options.trip])
        return Scope(formations, arcs, np.zeros_like(included), kept), float(fixed_cost)

    def _region(self, differing: Ints) -> Bools:
        """By station: a well-connected part of the network, around a differing trip that has had few visits."""
        trips, stations = self._network.trips, len(self._network.station_ids)
        if len(trips) <= REGION_TRIPS:
            return np.ones(stations, dtype=np.bool_)
        seeds = trips.origin[differing] if len(differing) else trips.origin
        region = np.zeros(stations, dtype=np.bool_)
        size = np.bincount(trips.origin, minlength=stations)
        while size[region].sum() < REGION_TRIPS:
            crossing = region[trips.origin] != region[trips.destination]
            beyond = np.where(region[trips.origin], trips.destination, trips.origin)[crossing]
            pull = np.bincount(beyond, minlength=stations) / (size + 1) * self._rng.uniform(0.5, 1, stations)
            if pull.any():
                region[pull >= 0.8 * pull.max()] = True
            else:
                left = seeds[~region[seeds]] if not region[seeds].all() else np.flatnonzero(~region)
                region[left[np.argmin(self._visits[left] + self._rng.random(len(left)))]] = True
        self._visits[region] += 1
        return region

    def _free_options(self, current: Bools, guide: Floats, inside: Bools, extra: int) -> Bools:
        options = self._base.formations
        differs = np.zeros_like(inside)
        differs[options.trip[current & (guide < 0.99)]] = True
        allowed = inside[options.trip] & (guide > 1e-6)
        others = np.flatnonzero(inside[options.trip] & ~allowed & ~current)
        scale = max(1e-9, float(np.median(self._regret[others]))) if len(others) else 1.0
        merit = (self._regret[others] + 0.02 * scale) * self._rng.exponential(size=len(others)) ** 0.5
        merit[differs[options.trip[others]]] /= 3
        allowed[others[np.argsort(merit, kind="stable")[:extra]]] = True
        return allowed

    def _with_suspects(self, scope: Scope, best: Circulation) -> Scope:
        """Order the trips that have blocked before, with a sample of their arcs."""
        ordered = np.zeros_like(self._suspects)
        ordered[scope.formations.trip[scope.formations.counts.sum(axis=1) > 1]] = True
        ordered &= self._suspects
        if not ordered.any():
            return scope
        arcs = scope.arcs
        keep = (~ordered[arcs.tail] | _is_sampled(arcs.tail, arcs.head)) & (~ordered[arcs.head] | _is_sampled(arcs.head, -self._network.trips.arrival_rank[arcs.tail]))
        tail, head, _ = np.array([link for link in best.links() if DEPOT not in link[:2]], dtype=np.int64).reshape(-1, 3).T
        used = arcs.find(tail, head)
        keep[used[used >= 0]] = True
        return Scope(scope.formations, arcs.where(keep), ordered, scope.kept)


def _is_sampled(trip: Ints, distance: Ints) -> Bools:
    """For each trip, its nearest arcs and ever fewer of the further ones."""
    order = np.lexsort((distance, trip))
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - np.searchsorted(trip[order], trip[order])
    return (place < NEAREST_ARCS) | (np.sqrt(place) % 1 == 0)
