"""What the units of several days must cost at least: as much as those of the busiest day alone.

Coupling times and platforms often let the LP do with a unit less. HiGHS's cuts win that back on one day in
seconds, and on a week not in minutes, though there a unit may be a hundredth of the cost.
"""

from dataclasses import replace
from multiprocessing.pool import ThreadPool

import numpy as np
import polars as pl

from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.search.pieces import LEAN
from tusou.auto.starting.single_days import day_alone
from tusou.auto.tuning import Tuning
from tusou.instance import Instance
from tusou.milp import Highs
from tusou.network import Network, build_network
from tusou.network.formations import list_formations
from tusou.network.like_days import like_days
from tusou.search.monitor import Monitor, noise

_FOR_EVER = 1e8
"""Minutes."""


def least_fleet_costs(monitor: Monitor, instance: Instance, workers: int, tuning: Tuning) -> dict[int, float]:
    """A proven bound from each of a few days, unless the LP would do as well. `instance` is the monitor's."""
    network = monitor.network
    if not network.turns.handling_takes_time and not len(network.platforms):
        return {}
    deadline = monitor.seconds + tuning.days.floor_time_share * monitor.remaining

    def bound_of(day: int) -> float:
        own = build_network(_unbounded_by_other_days(day_alone(instance, network, day)))
        options = list_formations(own)
        if not options.cover(own):
            return 0.0
        relaxation = Relaxation(own, replace(whole_day(own, options, tuning.model), for_cuts=False))
        if len(relaxation.program.cost) > tuning.days.floor_columns:
            return 0.0
        cost = np.zeros(len(relaxation.program.cost))
        cost[relaxation.model.units] = own.fleet.unit_cost
        highs = Highs(replace(relaxation.program, cost=cost), mip_max_nodes=tuning.days.floor_nodes, **LEAN)
        bound = highs.solve(deadline - monitor.seconds, on_progress=lambda _: monitor.remaining <= 0).bound
        return bound - noise(bound) if np.isfinite(bound) else 0.0

    days = busiest_days(network)[: tuning.days.floor_days]
    with ThreadPool(workers) as pool:
        return dict(zip(days, pool.map(bound_of, days, chunksize=1), strict=True))


def busiest_days(network: Network) -> list[int]:
    """One of each kind that is near the peak, by the least that the units under way at one moment cost."""
    days, trips, options = like_days(network), network.trips, list_formations(network)
    least = np.full(len(trips), np.inf)
    np.minimum.at(least, options.trip, options.counts @ network.fleet.unit_cost)
    least[np.isinf(least)] = 0
    in_turn = np.argsort(np.append(trips.arrival, trips.departure), kind="stable")
    peak = np.zeros(days.day.max() + 1)
    np.maximum.at(peak, np.tile(days.day, 2)[in_turn], np.append(-least, least)[in_turn].cumsum())
    firsts = [group[0] for group in days.groups if peak[group[0]] > 0.9 * peak.max()]
    return sorted(firsts, key=lambda day: -peak[day])


def _unbounded_by_other_days(day: Instance) -> Instance:
    """Its units may come from the day before, and go on to the next, anywhere.

    So there is a depot at every station, which takes any number of any type, but is of no use for a visit.
    """
    if day.depots.is_empty():
        return day
    stations = (
        pl.concat([day.trips["origin"], day.trips["destination"], day.slots["station_id"]]).unique().sort()
    )
    others = stations.to_frame("station_id").join(day.depots, on="station_id", how="anti")
    depots = [day.depots.drop("max_cars"), others.with_columns(min_stay=_FOR_EVER)]
    return replace(day, depots=pl.concat(depots, how="diagonal_relaxed"), depot_types=day.depot_types.clear())
