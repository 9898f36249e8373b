"""What a rule yields: the rows that break it, and how to put one in words."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import polars as pl
from polars import col

from tusou.network import Network

MOST_TOLD = 5
"""Of one schedule's breaches of one rule, so many are spelt out and the rest are counted."""

Row = Mapping[str, Any]
Breaches = tuple[pl.DataFrame, Callable[[Row], str]]


def tell(rules: Iterable[Breaches], most: int = MOST_TOLD) -> dict[int, list[str]]:
    """Breaches in words, by schedule. A rule that lists only its first few gives their `total`."""
    reasons = defaultdict(list)
    for breaches, say in rules:
        if breaches.is_empty():
            continue
        total = col.total if "total" in breaches.columns else pl.len().over("schedule")
        counted = breaches.with_columns(told=pl.int_range(1, pl.len() + 1).over("schedule"), total=total)
        for row in counted.filter(col.told <= most).iter_rows(named=True):
            left = row["total"] - most if row["told"] == most else 0
            reasons[row["schedule"]].append(say(row) + (f" ({left} more like this.)" if left else ""))
    return dict(reasons)


def each_of(schedules: list[int]) -> pl.DataFrame:
    """To cross with what a rule asks of every schedule, even one that has no row for it."""
    return pl.DataFrame({"schedule": schedules}, schema={"schedule": pl.Int64})


def trip_words(network: Network, trip: int) -> str:
    trips = network.trips
    origin, destination = (network.station_ids[end[trip]] for end in (trips.origin, trips.destination))
    title = trips.title(trip)
    way = f"at {origin}" if trips.is_slot[trip] else f"{origin} to {destination}"
    return f"{title[0].upper()}{title[1:]} ({network.calendar.show(trips.departure[trip])} {way})"


def turn_words(network: Network, tail: int, head: int) -> str:
    trips = network.trips
    here, there = network.station_ids[trips.destination[tail]], network.station_ids[trips.origin[head]]
    return (
        f"from {trips.names[tail]}, arriving at {here} at {network.calendar.show(trips.arrival[tail])}, "
        f"to {trips.names[head]}, leaving {there} at {network.calendar.show(trips.departure[head])}"
    )


def depot_words(network: Network, depot: int) -> str:
    """Of a depot or a stabling point."""
    name = network.depots.place_ids[depot]
    return f"depot {name}" if depot < len(network.depots) else f"its place at {name}"


def cars_words(cars: float) -> str:
    return "1 car" if cars == 1 else f"{cars:.10g} cars"


def minutes(seconds: float) -> str:
    return f"{seconds / 60:g} min"


def moment(network: Network, seconds: float) -> str:
    """A depot's times are worked out from the trips', so one may fall before midnight or between seconds."""
    if seconds < 0 and not network.calendar.has_several_days:
        return f"{minutes(-seconds)} before midnight"
    return network.calendar.show(round(seconds))
