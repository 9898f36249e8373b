"""A made-up day on which `in1` is too late for `out1`, so that the two units change trains at B."""

from functools import cache

import tusou
from tests.runs.junction import frame

TRIPS = [
    ("in1", "A", "8:00", "B", "9:20", 1),
    ("in2", "A", "8:10", "B", "9:05", 1),
    ("out1", "B", "9:15", "A", "10:15", -1),
    ("out2", "B", "9:40", "A", "10:40", -1),
]
HOSTILE = "=<b>U2"
BASELINE = [("U1", "U", "in1"), ("U1", "U", "out1"), (HOSTILE, "U", "in2"), (HOSTILE, "U", "out2")]
SETTINGS = {"change_weight": 100, "frozen_until": "8:30", "buffer": 8, "buffer_weight": 2}


def tables(**settings):
    values = [(name, str(value)) for name, value in (SETTINGS | settings).items()]
    return {
        "trips": frame("trip_id origin departure destination arrival direction", TRIPS),
        "unit_types": frame("type_id fleet_size capacity", [("U", 3, 100)]),
        "baseline": frame("unit_id type_id trip_id", BASELINE),
        "settings": frame("name value", values),
    }


@cache
def replanned():
    return tusou.solve(tables(), gap=0, workers=1)
