"""A first plan for several days: one of each kind is planned alone, and the like ones repeat it.

That is quicker than planning them all, and gives like days like diagrams.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import polars as pl
from polars import col

from tusou.arrays import Ints
from tusou.auto.starting.joined_days import join_days
from tusou.auto.tidying.tidy import tidy_plan
from tusou.auto.tuning import Tuning
from tusou.instance import Instance
from tusou.network import NO_DEPOT, Network, build_network
from tusou.network.assignment import Assignment
from tusou.network.like_days import LikeDays, like_days
from tusou.search.monitor import Monitor

Search = Callable[[Monitor], None]
"""Works on the monitor that it is given, for a limited effort."""
_Day = tuple[list[int], list[int]]
"""A unit's trips, and the depots as in an `Assignment`."""


def has_like_days(network: Network, tuning: Tuning) -> bool:
    """Whether enough of a timetable repeats."""
    return network.calendar.has_several_days and like_days(network).repeated_share >= tuning.days.least_share


def repeat_days(
    monitor: Monitor, instance: Instance, search: Search, seed: int, workers: int, tuning: Tuning
) -> None:
    """Offer a plan, if each kind of day has one. `instance` is that of the monitor's network."""
    network = monitor.network
    days = like_days(network)
    demand = np.bincount(days.day, network.trips.demand + 1)
    deadline = monitor.seconds + tuning.days.time_share * monitor.remaining
    gap = max(tuning.days.least_gap, tuning.days.gap_share * monitor.gap)
    fleet: Ints | None = None
    duties: list[tuple[int, _Day]] = []
    for group in sorted(days.groups, key=lambda group: -demand[group[0]]):
        for alone in _instances_of_day(instance, network, days, group, fleet, tuning):
            own = Monitor(
                build_network(alone), gap=gap, time_limit=deadline - monitor.seconds, parent=monitor
            )
            search(own)
            if own.plan:
                break
        if own.plan is None:
            return
        plan = tidy_plan(own.network, own.plan, lambda: monitor.remaining, seed, workers, tuning).assignment
        used = np.bincount(plan.types, minlength=len(network.fleet))
        fleet = used if fleet is None else np.maximum(fleet, used)
        duties += _repeated(network, days, group, own.network, plan)
    repeated = Assignment(
        types=tuple([unit_type for unit_type, _ in duties]),
        duties=tuple([tuple(trips) for _, (trips, _) in duties]),
        depots=tuple([tuple(depots) for _, (_, depots) in duties]),
    )
    join_days(monitor, repeated, seed, tuning)


def _instances_of_day(
    instance: Instance, network: Network, days: LikeDays, group: list[int], fleet: Ints | None, tuning: Tuning
) -> Iterator[Instance]:
    """A group's first day as a rotation without maintenance, and if that fails another way.

    The units that a busier day has in `fleet` are all but free. Others are paid for by the group's days.
    """
    trip_ids = [network.trips.ids[trip] for trip in days.trips_of(group[0]).values()]
    is_own = col("^(trip_id|from_trip|to_trip)$").is_in(trip_ids)
    alone = replace(
        instance,
        **{name: getattr(instance, name).filter(is_own) for name in ("trips", "trip_types")},
        connections=instance.connections.filter(pl.all_horizontal(is_own)),
        depot_types=instance.depot_types.drop("max_start_units", "min_end_units"),
        **{name: getattr(instance, name).clear() for name in ("slots", "units", "baseline")},
    )
    listed = np.bincount(network.units.type, minlength=len(network.fleet))
    available = np.where(listed > 0, np.minimum(listed, network.fleet.size), network.fleet.size)
    types = instance.unit_types.sort("type_id").drop("max_distance", "max_days")
    attempts = [] if fleet is None else [(fleet, tuning.days.spare_unit_price)]
    for size, share in [*attempts, (available, 1 / len(group))]:
        settings = replace(
            instance.settings, period_days=1, unit_weight=share * instance.settings.unit_weight
        )
        yield replace(alone, unit_types=types.with_columns(fleet_size=size), settings=settings)


def _repeated(
    network: Network, days: LikeDays, group: list[int], own: Network, plan: Assignment
) -> list[tuple[int, _Day]]:
    """The type and the day of each unit, for a day's plan on all of its group. `own` is that day's network.

    From one such day to the next, a unit goes on as the plan's rotation says.
    """
    number = {name: trip for trip, name in enumerate(network.trips.ids)}
    pattern = days.pattern[[number[name] for name in own.trips.ids]].tolist()
    duties: list[tuple[int, _Day]] = []
    going_on: dict[tuple[int, int], _Day] = {}
    for day in sorted(group):
        twins = days.trips_of(day)
        for unit, duty in enumerate(plan.duties):
            trips, depots = going_on.pop((day, unit), None) or ([], [NO_DEPOT])
            is_new = not trips
            for place, trip in enumerate(duty):
                if pattern[trip] in twins:
                    trips.append(twins[pattern[trip]])
                    depots[-1:] = plan.depots_of(unit)[place : place + 2]
            if trips and is_new:
                duties.append((plan.types[unit], (trips, depots)))
            going_on[day + 1, plan.next_units[unit]] = trips, depots
    return duties
