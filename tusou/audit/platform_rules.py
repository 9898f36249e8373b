"""A platform's length. Closures remove arcs, and crossing is a matter of order: see `ordering.crossings`."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import polars as pl
from polars import col

from tusou.arrays import Floats, Ints
from tusou.audit.breaches import Breaches, Row, cars_words
from tusou.network import TOLERANCE, Network


def platform_words(network: Network, platform: int) -> str:
    platforms = network.platforms
    return f"{network.station_ids[platforms.station[platform]]} platform {platforms.ids[platform]}"


def length_rule(network: Network, moves: pl.DataFrame, formations: pl.DataFrame) -> Iterator[Breaches]:
    """As a trip arrives or leaves, it fits in its platform with the units that stand there for others."""
    trips, platforms = network.trips, network.platforms
    if np.isinf(platforms.max_cars).all():
        return
    span = int(trips.arrival.max()) + 1

    def instant(schedule: Ints, platform: Ints, time: Ints) -> Ints:
        """Every platform of every schedule has its own part of one time line."""
        return np.asarray((schedule * (len(platforms) + 1) + platform + 1) * span + time)

    stands = moves["schedule", "before", "trip", "type"].filter(moves["stand"])
    owner, tail, head, unit_type = (column.to_numpy() for column in stands)
    begin = instant(owner, trips.origin_platform[head], trips.arrival[tail])
    end = instant(owner, trips.origin_platform[head], trips.departure[head])
    cars = network.fleet.cars[unit_type] * (begin < end)
    schedule, trip = formations["schedule"].to_numpy(), formations["trip"].to_numpy()
    for verb, own, platform, time in (
        ("arrives", tail, trips.destination_platform[trip], trips.arrival[trip]),
        ("leaves", head, trips.origin_platform[trip], trips.departure[trip]),
    ):
        # At one moment, trips leave before others arrive.
        now = instant(schedule, platform, time) - (verb == "leaves")
        staying = pl.DataFrame({"schedule": owner, "trip": own, "staying": cars})
        crowded = (
            formations["schedule", "trip", "cars"]
            .with_columns(platform=platform, time=time, room=platforms.length(platform))
            .with_columns(standing=_standing(begin, end, cars, now))
            .join(staying.group_by("schedule", "trip").sum(), on=["schedule", "trip"], how="left")
            .with_columns(others=col.standing - col.staying.fill_null(0))
            .filter(col.cars + col.others > col.room + TOLERANCE)
        )
        yield crowded.sort("time", "trip"), partial(_too_long, network, verb)


def _standing(begin: Ints, end: Ints, cars: Floats, now: Ints) -> Floats:
    """The cars of the stands with begin <= now < end."""
    times = np.concatenate([begin, end])
    order = np.argsort(times, kind="stable")
    held = np.append(0.0, np.cumsum(np.concatenate([cars, -cars])[order]))
    return held[np.searchsorted(times[order], now, side="right")]


def _too_long(network: Network, verb: str, row: Row) -> str:
    others = f" beside {round(row['others'], 6):.10g} standing there" if row["others"] > TOLERANCE else ""
    return (
        f"At {platform_words(network, row['platform'])}, {network.calendar.show(row['time'])}: "
        f"{network.trips.names[row['trip']]} {verb} with {cars_words(row['cars'])}{others}, "
        f"but the platform takes {row['room']:.10g}."
    )
