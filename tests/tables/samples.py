"""A small made-up instance, and ways to write it down."""

import zipfile

import pytest

from tusou.errors import InputError
from tusou.instance import load_instance
from tusou.instance.instance import TABLE_NAMES

TRIPS = """\
trip_id,origin,destination,departure,arrival,direction,reverses,demand,distance
007,Château,Nord End,08:30,09:15,1,true,1200,1234.5
NA,Nord End,Château,09:40,13:25:30,-1,false,80,12.25
1E06,Château,Süd,23:10,24:20,1,false,0,7
"""
UNUSED = (0, *[None] * 5)
"""First-class seats, platforms and labels."""
TRIP_ROWS = [
    ("007", "Château", "Nord End", "08:30", "09:15", 1, 1, True, 1200, 1234.5, None, 0, *UNUSED),
    ("NA", "Nord End", "Château", "09:40", "13:25:30", -1, -1, False, 80, 12.25, None, 0, *UNUSED),
    ("1E06", "Château", "Süd", "23:10", "24:20", 1, 1, False, 0, 7, None, 0, *UNUSED),
]
UNIT_TYPES = "type_id,fleet_size,capacity\nE4,6,650\n"
EVERY_TABLE = {
    "trips": TRIPS,
    "unit_types": "type_id,fleet_size,capacity,family_id,unit_factor\nE4,6,650,E,1.125\nD2,2,100,,\n",
    "families": "family_id,max_units\nE,3\n",
    "trip_types": "trip_id,type_id,distance\n007,E4,0.30000000000000004\nNA,E4,\n",
    "stations": "station_id,min_turnround,resequence_after,coupling\nSüd,2.5,,false\nChâteau,,0,\n",
    "empty_runs": "origin,destination,duration,resequence\nNord End,Château,20,true\n",
    "connections": "from_trip,to_trip,rule\n007,NA,forbid\n",
    "depots": "station_id,max_cars,min_stay\nSüd,12,\nChâteau,,30\n",
    "depot_types": "station_id,type_id,max_start_units,min_end_units\nSüd,E4,3,\n",
    "settings": "name,value\nunit_weight,1.125\novernight_balance,true\n",
}
SCHEDULE = "unit_id,type_id,trip_id,position\nÉ-1,E4,007,1\n02,E4,007,2\nÉ-1,E4,NA,\n"
SCHEDULE_ROWS = [
    ("plan", "É-1", "E4", "007", 1, None, None, None),
    ("plan", "02", "E4", "007", 2, None, None, None),
    ("plan", "É-1", "E4", "NA", None, None, None, None),
]
ONE_TRIP = {
    "trip_id": "a",
    "origin": "P",
    "destination": "Q",
    "departure": "0:01",
    "arrival": "99:00",
    "direction": "1",
}


def write(folder, **tables):
    """CSV files from text or bytes. The two required tables are there unless given as None."""
    folder.mkdir(exist_ok=True)
    for name, content in ({"trips": TRIPS, "unit_types": UNIT_TYPES} | tables).items():
        if content is not None:
            (folder / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def one_trip(folder, delimiter=",", **cells):
    row = ONE_TRIP | cells
    return write(
        folder, trips=delimiter.join(row) + "\n" + delimiter.join(f'"{v}"' for v in row.values()) + "\n"
    )


def faults(source, read=load_instance):
    with pytest.raises(InputError) as caught:
        read(source)
    return caught.value.faults


def only_fault(source, read=load_instance):
    (fault,) = faults(source, read)
    return fault


def contents(instance):
    frames = [getattr(instance, name) for name in TABLE_NAMES if name != "settings"]
    return [(frame.schema, frame.rows()) for frame in frames], instance.settings


def claim_size(path, size):
    """Add a member to a zip that says it unpacks to so many bytes."""
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("padding.txt", "")
        archive.getinfo("padding.txt").file_size = size
