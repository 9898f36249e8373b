"""Operating rules, further days and workshops for a railway of `regions`. All of it is made up."""

import polars as pl
from polars import col

from tusou import clock
from tusou.calendars import DAY, HOUR
from tusou.instance import Instance

_CITY = r"^C\d+$"
_LONG_LINE = 45
"""Minutes."""
_ENDS = ("departure", "arrival")
_SLOT_HOURS = ((11, 14), (23, 27))


def with_operating_rules(instance: Instance) -> Instance:
    """Coupling takes time, and units spend nights and long waits in depots, which must balance.

    Units may run empty along every line. A depot stands at each city, and at the end of each long line.
    """
    minutes = (clock.to_seconds(col.arrival) - clock.to_seconds(col.departure)) // 60
    lines = instance.trips.group_by("origin", "destination", maintain_order=True).agg(
        duration=minutes.min(), distance=col.distance.min()
    )
    has_depot = col.origin.str.contains(_CITY) | (col.duration > _LONG_LINE)
    depots = lines.filter(has_depot).select(station_id=col.origin.unique().sort(), min_stay=30)
    return instance.vary(
        empty_runs=lines,
        depots=depots,
        max_turnround=120,
        overnight_balance=True,
        coupling_time=6,
        decoupling_time=4,
    )


def electrified(instance: Instance) -> Instance:
    """Only the two electric types are left, which couple, and they run every line."""
    return instance.vary(
        unit_types=lambda types: types.filter(family_id="E"),
        families=lambda families: families.filter(family_id="E"),
        trip_types=None,
    )


def over_days(instance: Instance, days: int) -> Instance:
    """The same trips on every day, of a railway that is `electrified`. A unit is paid for by the day."""
    trips = pl.DataFrame({"day": range(days)}).join(instance.trips, how="cross")
    trips = trips.with_columns(
        *(clock.from_seconds(clock.to_seconds(col(end)) + DAY * col.day).alias(end) for end in _ENDS),
        trip_id=pl.format("{}@{}", "trip_id", col.day + 1),
    )
    return instance.vary(trips=trips.drop("day"), unit_weight=days * instance.settings.unit_weight)


def as_rotation(instance: Instance, days: int) -> Instance:
    """A plan for so many days repeats. Each city has a workshop with a slot at noon and one at night."""
    cities = instance.trips["origin"].filter(instance.trips["origin"].str.contains(_CITY)).unique().sort()
    slots = [
        {
            "slot_id": f"{city}-{start}h@{day + 1}",
            "station_id": city,
            "start": clock.show(day * DAY + start * HOUR),
            "end": clock.show(day * DAY + end * HOUR),
            "max_units": 3,
        }
        for city in cities
        for day in range(days)
        for start, end in _SLOT_HOURS
    ]
    return instance.vary(
        slots=pl.DataFrame(slots),
        unit_types=lambda types: types.with_columns(max_distance=5_000, max_days=21),
        period_days=days,
        slot_weight=200,
    )
