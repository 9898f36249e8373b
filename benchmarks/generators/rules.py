"""Operating rules, further days and workshops for a railway of `regions`. All of it is made up."""

import polars as pl
from polars import col

from tusou import clock
from tusou.calendars import DAY, HOUR
from tusou.instance import Instance

_CITY = r"^C\d+$"
_SLOT_HOURS = ((11, 14), (23, 27))


def with_operating_rules(instance: Instance) -> Instance:
    """Coupling takes time, and units spend nights and long waits in depots, which must balance.

    A depot stands at each city, and at each far end from which no empty run leads to one.
    """
    stations = instance.trips.select(station_id=col.origin.append(col.destination).unique().sort())
    has_empty_run = col.station_id.is_in(instance.empty_runs["origin"].implode())
    depots = stations.filter(col.station_id.str.contains(_CITY) | ~has_empty_run).with_columns(min_stay=30)
    return instance.vary(
        depots=depots, max_turnround=120, overnight_balance=True, coupling_time=6, decoupling_time=4
    )


def over_days(instance: Instance, days: int) -> Instance:
    """The same trips on every day. A unit costs as much for each of them."""

    def daily(rows: pl.DataFrame) -> pl.DataFrame:
        rows = pl.DataFrame({"day": range(days)}).join(rows, how="cross")
        times = [name for name in ("departure", "arrival") if name in rows]
        return rows.with_columns(
            *(clock.from_seconds(clock.to_seconds(col(time)) + DAY * col.day).alias(time) for time in times),
            trip_id=pl.format("{}@{}", "trip_id", col.day + 1),
        ).drop("day")

    return instance.vary(trips=daily, trip_types=daily, unit_weight=days * instance.settings.unit_weight)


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
