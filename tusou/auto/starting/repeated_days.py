"""A first plan for several days: one of each kind is planned alone, and the like ones repeat it.

That is quicker than planning them all, and gives like days like diagrams.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tusou.arrays import Ints
from tusou.auto.search.main_loop import run
from tusou.auto.starting.fleet_floor import busiest_days
from tusou.auto.starting.joined_days import join_days
from tusou.auto.starting.single_days import day_alone
from tusou.auto.tidying.tidy import tidy_plan
from tusou.auto.tuning import Tuning
from tusou.instance import Instance
from tusou.network import NO_DEPOT, Network, build_network
from tusou.network.assignment import Assignment
from tusou.network.like_days import LikeDays, like_days
from tusou.search.monitor import Monitor

_Day = tuple[list[int], list[int]]
"""A unit's trips, and the depots as in an `Assignment`."""


def repeat_days(
    monitor: Monitor, instance: Instance, floors: dict[int, float], seed: int, workers: int, tuning: Tuning
) -> None:
    """Offer a plan, if each kind of day has one. `instance` is that of the monitor's network.

    `floors` are what the fleet must cost on some days. The dearest goes first, and the others use its units.
    """
    network = monitor.network
    days = like_days(network)
    demand = np.bincount(days.day, network.trips.demand + 1)
    busy = busiest_days(network)
    # The busy days share the units' price, since one more would save running on each of them.
    busy_share = 1 / max(1, sum(len(group) for group in days.groups if group[0] in busy))
    deadline = monitor.seconds + tuning.days.time_share * monitor.remaining
    gap = max(tuning.days.least_gap, tuning.days.gap_share * monitor.gap)
    fleet = np.zeros(len(network.fleet), dtype=np.int64)
    duties: list[tuple[int, _Day]] = []
    for group in sorted(days.groups, key=lambda group: (-floors.get(group[0], 0), -demand[group[0]])):
        is_busy = group[0] in busy
        unit_share = busy_share if is_busy else tuning.days.spare_unit_price
        floor = unit_share * floors.get(group[0], 0)
        for alone in _attempts(day_alone(instance, network, group[0]), fleet, unit_share, is_busy=is_busy):
            seconds = deadline - monitor.seconds
            own = Monitor(build_network(alone), gap=gap, time_limit=seconds, parent=monitor)
            effort = tuning.days.least_effort + tuning.days.effort_per_trip * len(alone.trips)
            run(own, seed, workers, tuning, effort=effort, least_fleet_cost=floor)
            if own.plan:
                break
        if own.plan is None:
            return
        plan = tidy_plan(own.network, own.plan, lambda: monitor.remaining, seed, workers, tuning).assignment
        fleet = np.maximum(fleet, np.bincount(plan.types, minlength=len(fleet)))
        duties += _repeated(network, days, group, own.network, plan)
    repeated = Assignment(
        types=tuple([unit_type for unit_type, _ in duties]),
        duties=tuple([tuple(trips) for _, (trips, _) in duties]),
        depots=tuple([tuple(depots) for _, (_, depots) in duties]),
    )
    join_days(monitor, repeated, seed, tuning)


def _attempts(day: Instance, fleet: Ints, unit_share: float, *, is_busy: bool) -> Iterator[Instance]:
    """A day without slots: as a rotation with the `fleet` of other days, then with any, and then as it comes.

    A busy day may have one more of each type, as a plan with none to spare is slow to find.
    """
    available = day.unit_types["fleet_size"].to_numpy()
    is_capped = fleet.any() and (len(fleet) > 1 or not is_busy)
    capped = [(np.minimum(fleet + is_busy, available), 1)] if is_capped else []
    for size, period in [*capped, (available, 1), (available, None)]:
        settings = replace(
            day.settings, period_days=period, unit_weight=unit_share * day.settings.unit_weight
        )
        types = day.unit_types.with_columns(fleet_size=size)
        yield replace(day, unit_types=types, slots=day.slots.clear(), settings=settings)


def _repeated(
    network: Network, days: LikeDays, group: list[int], own: Network, plan: Assignment
) -> list[tuple[int, _Day]]:
    """The type and the day of each unit, for a day's plan on all of its group. `own` is that day's network.

    From one such day to the next, a unit goes on as the plan's rotation says, if it is one.
    """
    number = {name: trip for trip, name in enumerate(network.trips.ids)}
    pattern = days.pattern[[number[name] for name in own.trips.ids]].tolist()
    duties: list[tuple[int, _Day]] = []
    going_on: dict[tuple[int, int], _Day] = {}
    for day in sorted(group):
        twins = days.trips_of(day)
        for unit, duty in enumerate(plan.duties):
            trips, depots = going_on.pop((day, unit), ([], [NO_DEPOT]))
            is_new = not trips
            for place, trip in enumerate(duty):
                if pattern[trip] in twins:
                    trips.append(twins[pattern[trip]])
                    depots[-1:] = plan.depots_of(unit)[place : place + 2]
            if trips and is_new:
                duties.append((plan.types[unit], (trips, depots)))
            if plan.next_units:
                going_on[day + 1, plan.next_units[unit]] = trips, depots
    return duties
