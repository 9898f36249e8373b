"""A made-up Monday and Tuesday. Two units couple at Hub each morning, and one works Monday's late train."""

import tusou
from tests.runs.junction import frame
from tusou import clock
from tusou.instance import load_instance

_COLUMNS = (
    "trip_id train_number origin destination departure arrival direction demand "
    "origin_platform destination_platform"
)
_DAILY = [
    ("101", "West", "Hub", "06:10", "06:40", 1, 100, None, "1"),
    ("103", "West", "Hub", "06:20", "06:50", 1, 100, None, "1"),
    ("105", "Hub", "East", "07:00", "07:40", 1, 200, "1", None),
    ("102", "East", "West", "10:00", "11:00", -1, 100, None, None),
    ("104", "East", "West", "11:00", "12:00", -1, 100, None, None),
]
_LATE = [
    ("late", "901", "West", "Hub", "23:30", "24:00", 1, 100, None, None),
    ("later", "902", "Hub", "West", "24:30", "25:00", -1, 100, None, None),
]


def _on(day, number, origin, destination, departure, arrival, *rest):
    times = (clock.show(clock.seconds_of(time) + 86_400 * day) for time in (departure, arrival))
    return f"{number}@{day + 1}", number, origin, destination, *times, *rest


def instance(days=(0, 1), **settings):
    trips = [_on(day, *trip) for day in days for trip in _DAILY] + _LATE
    tables = {
        "trips": frame(_COLUMNS, trips),
        "unit_types": frame("type_id fleet_size capacity", [("U", 2, 100)]),
    }
    return load_instance(tables).vary(**{"first_date": "2026-06-15", **settings})


def solved(days=(0, 1), **settings):
    return tusou.solve(instance(days, **settings), gap=0, workers=1)
