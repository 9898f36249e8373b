"""A made-up night: one unit comes in at 23:50, and stands at platform 1 of B until 24:40."""

import warnings

import polars as pl

from tests.tables.samples import write
from tusou.instance import load_instance

NIGHT_TRIPS = """\
trip_id,origin,destination,departure,arrival,direction,origin_platform,destination_platform
in,A,B,23:00,23:50,1,1,1
out,B,A,24:40,25:30,-1,1,1
"""
DATED_TRIPS = (
    NIGHT_TRIPS.replace("23:", "2026-06-16 23:")
    .replace("24:", "2026-06-17 00:")
    .replace("25:", "2026-06-17 01:")
)
PLAN = pl.DataFrame({"unit_id": "U1", "type_id": "U", "trip_id": ["in", "out"]})


def night(folder, **tables):
    return write(
        folder, **{"trips": NIGHT_TRIPS, "unit_types": "type_id,fleet_size,capacity\nU,2,100\n"} | tables
    )


def closure(start="24:10", end="24:20", platform="B,1"):
    return f"station_id,platform_id,start,end\n{platform},{start},{end}\n"


def read(source):
    """The instance, which keeps exactly the warnings that reading it raised."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        instance = load_instance(source)
    assert tuple(str(warning.message) for warning in caught) == instance.warnings
    return instance
