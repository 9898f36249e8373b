"""Why units cannot get to a workshop often enough, in a planner's words."""

import math
from collections.abc import Iterator

import numpy as np

from tusou.audit.breaches import trip_words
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
        if network.period and not network.allowed[network.slots.trip, own].any():
            yield f"{opening} needs a visit in every cycle, as it has a limit, but no slot takes that type"
        elif math.isinf(time[own]):
            yield f"{opening} cannot get from its line to a workshop and back"
        elif distance[own] > LEEWAY * fleet.max_distance[own]:
            limit = f"max_distance is {fleet.max_distance[own]:,.10g}"
            yield f"{opening} would run at least {distance[own]:,.10g} {since}, and {limit}"
        else:
            limit = f"max_days is {fleet.max_time[own] / DAY:,.10g}"
            yield f"{opening} would go at least {time[own] / DAY:,.4g} days {since}, and {limit}"


def tell_missed_visits(network: Network, strains: list[Strain]) -> Iterator[str]:
    """Of the limits on maintenance that the LP breaks."""
    fleet = network.fleet
    listed = network.units.counts(len(fleet))
    for rule, place, amount in strains:
        count = math.ceil(abs(amount) - SLIGHT)
        if rule == MIN_VISITS:
            yield f"{trip_words(network, place)} cannot get its min_units: too few can come and go again."
        elif rule == MAX_DISTANCE:
            yield (
                f"There are too few slots for the distance that type {fleet.type_ids[place]} runs. With "
                f"max_distance {fleet.max_distance[place]:,.10g}, it needs {count} more "
                f"visit{'s' * (count > 1)} than its units can make."
            )
        elif rule == MAX_DAYS:
            days = fleet.max_time[place] / DAY
            need = f"within max_days, {days:,.10g}" if math.isfinite(days) else "in its cycle"
            yield (
                f"There are too few slots in reach for each unit of type {fleet.type_ids[place]} to have a "
                f"visit {need}."
            )
        elif rule == FLEET and 0 < listed[place] <= fleet.size[place]:
            yield (
                f"The table units lacks at least {count} of type {fleet.type_ids[place]}. A unit is of use "
                "only if it stands in reach, is ready in time, and is within its limits."
            )
