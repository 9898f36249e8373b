"""A railway of any size: cities with commuter branches, joined by regional lines.

Commuters travel in at morning and out at evening, and the peaks have extra trains. Each city's station is a
through one with branches on both sides. Some lines reverse on the way, and some take diesel units alone.
"""

from collections.abc import Iterator
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from benchmarks.generators.demand import peak
from benchmarks.generators.rows import Row, both_ways, make_instance, times, unit_type
from tusou.instance import Instance

SERIES = (100, 300, 1_000, 3_000, 10_000)
TYPES = {"D2": (125, 0.8), "D3": (181, 0.95), "E3": (190, 0.9), "E4": (260, 1.0)}
"""Seats and unit factor."""
FIRST_TRAIN, LAST_TRAIN = 300, 1410


class Line(NamedTuple):
    city: str
    far_end: str
    side: int
    minutes: int
    trips: int
    load: int
    diesel: bool
    reverses: bool


def regions(trip_count: int, seed: int) -> Instance:
    rng = Random(f"regions {seed}")
    trips: list[Row] = []
    trip_types: list[Row] = []
    empty_runs: list[Row] = []
    for line in _lines(rng):
        if len(trips) >= trip_count:
            break
        added = list(_trips(rng, line._replace(trips=min(line.trips, trip_count - len(trips)))))
        trips += added
        if line.diesel:
            trip_types += [{"trip_id": t["trip_id"], "type_id": name} for t in added for name in ("D2", "D3")]
        if line.minutes <= 45:
            empty_runs += both_ways(line.city, line.far_end, 0.8 * line.minutes)
    # Ample, so that cost decides the mix.
    fleet = 12 + trip_count // 4
    types = [unit_type(name, fleet, seats, factor) for name, (seats, factor) in TYPES.items()]
    return make_instance(trips=trips, unit_types=types, trip_types=trip_types, empty_runs=empty_runs)


def _lines(rng: Random) -> Iterator[Line]:
    for number in count(1):
        city = f"C{number}"
        ends = [(f"{city}{letter}", rng.randint(20, 75)) for letter in "abcdefg"[: rng.randint(3, 7)]]
        if number > 1:
            ends.insert(0, (f"C{rng.randint(max(1, number - 3), number - 1)}", rng.randint(70, 140)))
        for far_end, minutes in ends:
            diesel = rng.random() < 0.25
            load = rng.randint(70, 130) if diesel else rng.randint(120, 230)
            trips = 2 * rng.randint(10, 18 if diesel else 32)
            yield Line(city, far_end, rng.choice((-1, 1)), minutes, trips, load, diesel, rng.random() < 0.1)


def _trips(rng: Random, line: Line) -> Iterator[Row]:
    day = np.arange(FIRST_TRAIN, LAST_TRAIN)
    trains_so_far = np.cumsum([peak(minute, 0.8, 0.8) for minute in day.tolist()])
    most_seats = 3 * TYPES["D3" if line.diesel else "E4"][0]
    for inward, total in ((True, (line.trips + 1) // 2), (False, line.trips // 2)):
        origin, destination = (line.far_end, line.city) if inward else (line.city, line.far_end)
        at_city = -line.side if inward else line.side
        at_far_end = -at_city if line.reverses else at_city
        shares = (np.arange(total) + rng.random()) / max(total, 1)
        for slot, departure in enumerate(np.interp(shares * trains_so_far[-1], trains_so_far, day).tolist()):
            tide = peak(departure, 1.8, 0.4) if inward else peak(departure, 0.4, 1.6)
            yield {
                "trip_id": f"{origin}-{destination}-{slot + 1}",
                "origin": origin,
                "destination": destination,
                **times(departure, line.minutes + rng.randint(-2, 3)),
                "direction": at_far_end if inward else at_city,
                "arrival_direction": at_city if inward else at_far_end,
                "reverses": line.reverses,
                "demand": min(round(line.load * tide * rng.uniform(0.7, 1.3)), most_seats),
                "distance": round(1.1 * line.minutes),
            }
