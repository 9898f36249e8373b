"""Why units cannot get to a workshop often enough, in a planner's words."""

import math
from collections.abc import Iterator

import numpy as np

from tusou.auto.infeasibility.strain import SLIGHT, Strain
from tusou.auto.model.limit_rows import FLEET, MAX_DAYS, MAX_DISTANCE, MIN_VISITS
from tusou.calendars import DAY
from tusou.network import Network
from tusou.network.maintenance import LEEWAY
from tusou.network.workshop_reach import least_counters, within_limits


def why_beyond_limits(network: Network, trip: int) -> Iterator[str]:
    """For each type that the trip allows, but that cannot run it within its limits."""
    fleet = network.fleet
    distance, time = (counter[trip] for counter in least_counters(network))
    for own in np.flatnonzero(network.allowed[trip] & ~within_limits(network)[trip]).tolist():
        opening = f"a unit of type {fleet.type_ids[own]}"
        since = "between two visits to a workshop" if network.period else "since its last visit to a workshop"
        if math.isinf(time[own]):
            yield f"{opening} cannot get from its line to a workshop and back"
        elif distance[own] > LEEWAY * fleet.max_distance[own]:
            limit = f"max_distance is {fleet.max_distance[own]:,.10g}"
            yield f"{opening} would run at least {distance[own]:,.10g} {since}, and {limit}"
        else:
            limit = f"max_days is {fleet.max_time[own] / DAY:,.10g}"
            yield f"{opening} would go at least {time[own] / DAY:,.3g} days {since}, and {limit}"


def tell_missed_visits(network: Network, strains: list[Strain]) -> Iterator[str]:
    """Of the limits on maintenance that the LP breaks."""
    fleet, trips = network.fleet, network.trips
    is_listed = network.units.lists(len(fleet))
    for rule, place, amount in strains:
        count = math.ceil(abs(amount) - SLIGHT)
        if rule == MIN_VISITS:
            where = f"{network.calendar.show(trips.departure[place])} at {network.station_ids[trips.origin[place]]}"
            yield f"Too few units can get to slot {trips.ids[place]} ({where}) and away again for its min_units."
        elif rule == MAX_DISTANCE:
            limit = f"With max_distance {fleet.max_distance[place]:,.10g}"
            more = f"{count} more visit{'s' * (count > 1)} than its units can make"
            yield f"There are too few slots for the distance that type {fleet.type_ids[place]} runs. {limit}, it needs {more}."
        elif rule == MAX_DAYS:
            days = fleet.max_time[place] / DAY
            need = f"within max_days, {days:,.10g}" if math.isfinite(days) else "in every cycle"
            yield f"There are too few slots in reach for each unit of type {fleet.type_ids[place]} to have a visit {need}."
        elif rule == FLEET and is_listed[place] and (network.units.type == place).sum() <= fleet.size[place]:
            lacking = f"it lacks at least {count} that stand in reach, are ready in time, and are within their limits"
            yield f"The table units has too few of type {fleet.type_ids[place]}: {lacking}."
