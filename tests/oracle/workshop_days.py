"""What the made-up days with named units and those with rotations share: small trains, slots and limits."""

from itertools import count
from random import Random

from tests.oracle.exhaustive import TooManyStates, optimum, optimum_of
from tests.oracle.generators import (
    SEATS,
    change_settings,
    clock_text,
    maybe,
    mixed_instance,
    random_instance,
    timetable,
)
from tests.oracle.priced_days import keep_one_type
from tests.oracle.railway import Railway, clock

PATIENCE = 1000  # states of the search, which then seldom takes a second


def searchable(draw, seed):
    """The first day that `draw` makes and that the search gets through. `optimum_of` remembers the result."""
    days = (draw(Random(f"{seed}/{attempt}")) for attempt in count())
    return next(tables for tables in days if tables and _is_searchable(tables))


def _is_searchable(tables):
    try:
        optimum_of(tables, patience=PATIENCE)
    except TooManyStates:
        return False
    return True


def ordered_day(waves, rng):
    """Waves of one trip or two, whose cheapest movements are blocked in a train or at a platform."""

    def order_decides(railway):
        best = optimum(railway)
        return best and best.cost > optimum(railway, ordering=False).cost + 1e-6

    days = (_two_type_shuttle(waves, rng) for _ in count())
    return next(day for day in days if order_decides(Railway(day)))


def _two_type_shuttle(waves, rng):
    """Each wave takes one unit of each type, coupled or apart, so that the two cannot change roles."""
    trips = sorted(timetable(rng, "PQ", waves, oddness=0), key=lambda trip: clock(trip["departure"]))
    shares = [share for size in waves for share in (rng.sample("AB", 2) if size == 2 else ["AB"])]
    platform = "1" if min(waves) == 2 else maybe(rng, 0.3, "1")
    for trip, share in zip(trips, shares, strict=True):
        trip["demand"] = sum(SEATS[name] for name in share)
        trip["origin_platform"] = trip["destination_platform"] = platform
    return {
        "trips": trips,
        "unit_types": [
            {"type_id": name, "family_id": "F", "fleet_size": 2, "capacity": SEATS[name]} for name in "AB"
        ],
        "trip_types": [
            {"trip_id": trip["trip_id"], "type_id": name}
            for trip, share in zip(trips, shares, strict=True)
            for name in share
        ],
        "stations": [],
        "connections": [],
        "settings": [],
    }


def small_day(rng, size):
    """The first trips of an older day, with at most two types, and trains of at most two units."""
    days = (rng.choice([random_instance, mixed_instance])(f"small {rng.random()}") for _ in count())
    tables = next(
        day
        for day in days
        if len(day["unit_types"]) <= 2 and all(row["max_units"] <= 2 for row in day["families"])
    )
    tables["trips"] = sorted(tables["trips"], key=lambda trip: clock(trip["departure"]))[:size]
    kept = {None, *(trip["trip_id"] for trip in tables["trips"])}
    for table in "trip_types", "connections":
        tables[table] = [
            row
            for row in tables[table]
            if {row.get("trip_id"), row.get("from_trip"), row.get("to_trip")} <= kept
        ]
    if rng.random() < 0.25:
        keep_one_type(tables)
    for row in tables["unit_types"]:
        row["fleet_size"] += rng.choice([0, 0, 1, 2])
    return tables


def slot_near(trip, rng):
    """(station, start, end) just after the trip or just before it, at times too near for a turn-round."""
    gap, length = rng.choice([0, 300, 300, 300, 600]), rng.choice([60, 300, 300, 900, 3000])
    if rng.random() < 0.6:
        start = clock(trip["arrival"]) + gap
        return trip["destination"], start, start + length
    end = clock(trip["departure"]) - gap
    return trip["origin"], end - length, end


def add_slots(tables, spans, rng):
    names = [row["type_id"] for row in tables["unit_types"]]
    tables["slots"] = []
    for slot, (station, start, end) in zip(rng.sample(["W1", "W2", "0", "w é"], 4), spans, strict=False):
        most = maybe(rng, 0.6, 1, 2, 2, 2)
        tables["slots"].append(
            {
                "slot_id": slot,
                "station_id": station,
                "start": clock_text(start),
                "end": clock_text(end),
                "min_units": maybe(rng, 0.3, 0, 1, 1, most),
                "max_units": most,
                "type_id": maybe(rng, 0.25, *names),
            }
        )
    change_settings(tables, slot_weight=maybe(rng, 0.7, 0, 7.5, 30, 1200))


def set_limits(row, reading, rng):
    """Limits for a type that a known plan, with this highest reading, mostly keeps and often just meets."""
    columns = rng.choice([["max_distance"], ["max_days"], ["max_distance", "max_days"]])
    distance = max(reading.distance + rng.choice([0, 0, 0, 0, 10, 30, -0.5]), 1)
    days = max(reading.days + rng.choice([0, 0, 0, 0, 10, 45, -1]) / 1440, 0.01)
    row["max_distance"] = distance if "max_distance" in columns else None
    row["max_days"] = days if "max_days" in columns else None
