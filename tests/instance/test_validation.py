"""Defaults are filled in, faults are reported together, and doubts are warned of."""

import dataclasses
import warnings
from pathlib import Path

import pytest

from tests.tables.samples import EVERY_TABLE, TRIPS, UNIT_TYPES, faults, one_trip, only_fault, write
from tusou.instance import Settings, load_instance
from tusou.tables import limits, schema

pytestmark = pytest.mark.filterwarnings("error")
UNDIRECTED = "trip_id,origin,destination,departure,arrival,direction\na,P,Q,1:00,2:00,\nb,Q,P,3:00,4:00,\n"


def places(found):
    return [(Path(fault.file).stem, fault.row, fault.column, fault.value) for fault in found]


def test_every_table_with_its_defaults(tmp_path):
    instance = load_instance(write(tmp_path, **EVERY_TABLE))
    assert instance.name == tmp_path.name
    assert instance.unit_types.rows() == [
        ("E4", 6, 650, "E", 1, 1.125, 1, 0, None, None),
        ("D2", 2, 100, "D2", 1, 1, 1, 0, None, None),
    ]
    assert instance.families.rows() == [("E", 3)]
    assert instance.trip_types.rows() == [("007", "E4", 0.1 + 0.2), ("NA", "E4", None)]
    assert instance.stations.rows() == [
        ("Süd", 2.5, None, False, *[None] * 8),
        ("Château", None, 0, True, *[None] * 8),
    ]
    assert instance.empty_runs.rows() == [("Nord End", "Château", 20, True, 0, None, None, False)]
    assert instance.connections.rows() == [("007", "NA", "forbid")]
    assert instance.settings == Settings(unit_weight=1.125, overnight_balance=True)


def test_absent_and_empty_tables_have_their_columns(tmp_path):
    instance = load_instance(write(tmp_path, stations="station_id\n", families="", settings="name,value\n"))
    for name in ("families", "trip_types", "stations", "empty_runs", "connections"):
        assert getattr(instance, name).schema == schema(name).spelt_out.polars
        assert getattr(instance, name).is_empty()
    assert instance.settings == Settings()


def test_settings_have_the_defaults_of_their_schema():
    stated = {name: setting.default for name, setting in schema("settings").settings.items()}
    assert stated == dataclasses.asdict(Settings())


def test_all_faults_come_at_once(tmp_path):
    write(
        tmp_path,
        trips=TRIPS + "NA,Süd,,10:00,09:59,2,false,-5,1\n",
        unit_types="type_id,fleet_size,capacity,unit_facter\nE4,2.5,650,1\n",
        families="family_id,max_units\nE4,0\n",
        trip_types="trip_id,type_id\n007,E5\n7,E4\n",
        stations="station_id,coupling\nSüd,no\nSüd,no\n",
        empty_runs="origin,destination\nSüd,Château\n",
        connections="from_trip,to_trip,rule\n007,NA,forbidden\n007,nowhere,allow\n",
        settings="name,value\nmin_turnaround,5\nunit_weight,-1\nUnit weight,2\n",
    )
    assert places(faults(tmp_path)) == [
        ("trips", 5, "destination", None),
        ("trips", 5, "direction", "2"),
        ("trips", 5, "demand", "-5"),
        ("trips", 5, "arrival", "09:59"),
        ("trips", 5, "trip_id", "NA"),
        ("unit_types", 1, "unit_facter", None),
        ("unit_types", 2, "fleet_size", "2.5"),
        ("families", 2, "max_units", "0"),
        ("trip_types", 2, "type_id", "E5"),
        ("trip_types", 3, "trip_id", "7"),
        ("stations", 3, "station_id", "Süd"),
        ("empty_runs", 1, "duration", None),
        ("connections", 2, "rule", "forbidden"),
        ("connections", 3, "to_trip", "nowhere"),
        ("settings", 2, "name", "min_turnaround"),
        ("settings", 3, "value", "-1"),
        ("settings", 4, "name", "Unit weight"),
    ]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"trips": TRIPS.replace("demand", "demnad")}, "did you mean 'demand'"),
        ({"trips": TRIPS.replace("departure", "Departure (local)")}, "did you mean 'departure'"),
        ({"trips": TRIPS.replace("direction", "directon")}, "did you mean 'direction'"),
        ({"trips": TRIPS.replace("distance", "Distance (in miles)")}, "did you mean 'distance'"),
        ({"trips": TRIPS.replace("distance", "Demand")}, "given twice"),
        ({"trips": TRIPS.replace("distance", "demand")}, "given twice"),
        ({"settings": "name,value\nmin_turnaround,5\n"}, "did you mean 'min_turnround'"),
        ({"settings": "name,value\ncolour,5\n"}, "they are 'unit_weight'"),
        ({"settings": "name,minutes\nmin_turnround,9\n"}, "required, but missing"),
        ({"empty_run": "origin,destination,duration\n"}, "did you mean 'empty_runs'"),
        ({"Trips": TRIPS}, "keep one"),
        ({"unit_types": None}, "unit_types is missing"),
        (
            {"trip_types": "trip_id,type_id,distance\nNA,E4,1\nNA,E4,2\n"},
            "repeats the trip_id and type_id of row 2",
        ),
        ({"trip_types": "trip_id,type_id\nna,E4\n"}, "did you mean 'NA'"),
        ({"unit_types": "type_id,fleet_size,capacity,family_id\nA,1,1,EMU\nB,1,1,emu\n"}, "family 'EMU'"),
        ({"families": "family_id,max_units\nE4,101\n"}, "limit of 100"),
        ({"settings": "name,value\ndistance_weight,1e31\n"}, "distance_weight is past the limit"),
    ],
)
def test_one_slip_gives_one_message(tmp_path, tables, cause):
    assert cause in only_fault(write(tmp_path, **tables)).cause


def test_a_table_of_an_unread_kind_is_not_passed_over(tmp_path):
    (write(tmp_path) / "stations.ods").write_bytes(b"PK")
    assert "save it as CSV" in only_fault(tmp_path).cause


@pytest.mark.parametrize("spelling", ["nord end", "NordEnd", "Nord  End", "Nord\xa0End", "Nord\u200b End"])
def test_one_station_has_one_spelling(tmp_path, spelling):
    fault = only_fault(write(tmp_path, stations=f"station_id\n{spelling}\n"))
    assert places([fault]) == [("stations", 2, "station_id", spelling)]
    assert "'Nord End'" in fault.cause
    assert len(faults(write(tmp_path, trips=TRIPS.replace("Nord End", spelling, 1), stations=""))) == 1


def test_directions_from_line_positions(tmp_path):
    trips = UNDIRECTED + "c,P,Q,5:00,6:00,-1\n"
    instance = load_instance(write(tmp_path, trips=trips, stations="station_id,line_position\nP,-2\nQ,0.5\n"))
    assert (
        instance.trips["direction"].to_list() == instance.trips["arrival_direction"].to_list() == [1, -1, -1]
    )


@pytest.mark.parametrize(
    ("rows", "cause"), [("P,1\n", "'Q' has no line_position"), ("P,1\nQ,1\n", "the same")]
)
@pytest.mark.parametrize("trips", [UNDIRECTED, UNDIRECTED.replace(",direction", "").replace(",\n", "\n")])
def test_directions_that_cannot_be_derived(tmp_path, trips, rows, cause):
    found = faults(write(tmp_path, trips=trips, stations="station_id,line_position\n" + rows))
    assert places(found) == [("trips", 2, "direction", None), ("trips", 3, "direction", None)]
    assert cause in found[0].cause


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        (
            {"stations": "station_id\nFar\nNord Ende\n"},
            "row 3.*no trip.*likewise 'Far'.*did you mean 'Nord End'",
        ),
        ({"empty_runs": "origin,destination,duration\nSüd,Chateau,5\n"}, "did you mean 'Château'"),
        ({"empty_runs": "origin,destination,duration\nSüd,Süd,5\n"}, "also the origin"),
        ({"families": "family_id,max_units\nE,3\n"}, "no unit type is of this family"),
        ({"connections": "from_trip,to_trip,rule\nNA,007,Allow\n"}, "leaves before from_trip arrives"),
        ({"unit_types": "type_id,fleet_size,capacity,depot\nE4,6,650,Süd\n"}, "not used.*'depot'"),
        ({"budget": "a,b\n"}, "not read.*'budget'"),
    ],
)
def test_doubts_are_warnings(tmp_path, tables, warning):
    with pytest.warns(UserWarning, match=warning):
        assert len(load_instance(write(tmp_path, **tables)).trips) == 3


def test_what_is_in_no_doubt_loads_quietly(tmp_path):
    write(
        tmp_path,
        unit_types="type_id,fleet_size,capacity,Notes,# car\nE4,0,0,old,x\n",
        stations="station_id\nChâteau\nNord End\nSüd\nFar\n",
        trip_types="trip_id,type_id\nNA,E4\nNA,E4\n",
        schedule="unit_id\n",
    )
    assert load_instance(tmp_path).trip_types.rows() == [("NA", "E4", None)]


def test_a_flood_of_faults_is_counted(tmp_path):
    rows = "".join(f"T{n},x,1\n" for n in range(limits.MAX_FAULTS + 7))
    found = faults(write(tmp_path, unit_types=UNIT_TYPES + rows))
    assert len(found) == limits.MAX_FAULTS + 1
    assert found[-1].cause.startswith("7 more rows")


def test_limits_on_rows_columns_and_size(tmp_path):
    rows = "".join(f"T{n},1,1\n" for n in range(1000))
    assert "limit of 1,000 rows" in only_fault(write(tmp_path, unit_types=UNIT_TYPES + rows)).cause
    assert "limit of 1,000 rows" in only_fault(write(tmp_path, unit_types=UNIT_TYPES + rows * 50)).cause
    assert (
        "limit of 1,000 columns" in only_fault(one_trip(tmp_path, **{f"c{n}": "" for n in range(1000)})).cause
    )
    with (tmp_path / "trips.csv").open("wb") as file:
        file.truncate(limits.MAX_MEGABYTES * 10**6 + 1)
    assert "past the limit of 500 MB" in only_fault(tmp_path).cause


def test_paths_that_are_no_instance(tmp_path):
    assert "no such folder" in only_fault(tmp_path / "absent").cause
    assert "give the folder" in only_fault(write(tmp_path) / "trips.csv").cause


def test_reference_instances_load(shared):
    warnings.filterwarnings("ignore", ".*shared.small.*stations.csv.*no trip starts or ends here")
    files = sorted({*shared.glob("*/*/trips.csv"), *shared.glob("*/*/*/trips.csv")})
    assert files
    for file in files:
        assert len(load_instance(file.parent).trips) == len(file.read_bytes().splitlines()) - 1


def test_a_name_that_starts_with_a_hash_is_not_read(tmp_path):
    folder = one_trip(tmp_path, **{"#route": "x", "route": "y", "#operator": "z", "#demand": "9"})
    write(
        folder,
        trips=None,
        unit_types="#type_id,fleet_size,capacity,# cars\nA,1,1,4\n",
        **{"#depots": "a\n1\n"},
    )
    instance = load_instance(folder)
    assert instance.trips["route", "operator", "demand"].rows() == [("y", None, 0)]
    assert instance.unit_types["type_id", "cars"].rows() == [("A", 4)]
