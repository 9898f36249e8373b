"""A row of `trip_types` may name a route. The railway is made up."""

import polars as pl
import pytest

import tusou
from tests.instance.night import read
from tests.tables.samples import only_fault, write
from tusou.instance.digest import instance_digest
from tusou.tables import write_parquet

TRIPS = """\
trip_id,origin,destination,departure,arrival,direction,route
a,P,Q,8:00,9:00,1,Coast
b,Q,P,9:30,10:30,-1,Coast
c,P,Q,11:00,12:00,1,Coast
d,Q,R,13:00,14:00,1,Moor
e,R,Q,15:00,16:00,-1,
"""
FLEET = "type_id,fleet_size,capacity\nE,2,100\nD,2,100\n"
HEADER = "trip_id,route,type_id,distance\n"
ROWS = HEADER + ",Coast,E,7\nb,,D,\n,Moor,D,\n,Moor,E,\n,Moor,E,\n"
SPELT_OUT = [("b", "D", None), ("a", "E", 7), ("c", "E", 7), ("d", "D", None), ("d", "E", None)]


def line(folder, trip_types=ROWS, trips=TRIPS):
    return write(folder, trips=trips, unit_types=FLEET, trip_types=trip_types)


def saved_routes(instance, folder):
    tusou.save_instance(instance, folder, "csv")
    return pl.read_csv(folder / "trip_types.csv")["route"].unique(maintain_order=True).to_list()


def test_a_trips_own_rows_replace_its_routes(tmp_path):
    day = read(line(tmp_path))
    assert (day.trip_types.columns, day.warnings) == (["trip_id", "type_id", "distance"], ())
    assert day.trip_types.rows() == SPELT_OUT
    assert instance_digest(day) == instance_digest(day.vary(trip_types=day.trip_types))


def test_a_table_of_routes_alone(tmp_path):
    assert read(line(tmp_path, "Route,Class\nMoor,D\n")).trip_types.rows() == [("d", "D", None)]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"trip_types": HEADER + "a,Coast,E,\n,Moor,D,\n"}, "keep one of the two"),
        ({"trip_types": HEADER + ",,E,\n"}, "needs a trip_id or a route"),
        ({"trip_types": "route,type_id\n,E\n"}, "needs a trip_id or a route"),
        ({"trip_types": "type_id,distance\nE,1\n"}, "is required, but missing"),
        ({"trip_types": HEADER + ",Caost,E,\n"}, "is not a route in trips; did you mean 'Coast'?"),
        ({"trip_types": HEADER + ",Mo\u0308r,E,\n", "trips": TRIPS.replace("Moor", "Mör")}, "are encoded"),
        ({"trip_types": HEADER + ",Moor,E,1\n,Moor,E,2\n"}, "repeats the route and type_id of row 2"),
        ({"trip_types": HEADER + ",Moor,E,\n", "trips": TRIPS.replace("route", "#r")}, "is not a route"),
    ],
)
def test_faults(tmp_path, tables, cause):
    assert cause in only_fault(line(tmp_path, **tables)).cause


def test_a_route_that_is_spelt_two_ways(tmp_path):
    (warning,) = read(line(tmp_path, trips=TRIPS.replace("12:00,1,Coast", "12:00,1,coast"))).warnings
    assert "row 4, column route, value 'coast': is very like the route 'Coast'" in warning


def test_a_route_beside_every_trip_is_a_note_as_in_earlier_releases(tmp_path):
    day = read(line(tmp_path, HEADER + "a,Coast,E,\n"))
    (warning,) = day.warnings
    assert "row 2, column route, value 'Coast': is not used, as every row has a trip_id" in warning
    assert day.trip_types.rows() == [("a", "E", None)]


def test_a_column_of_notes_that_an_earlier_release_stored(tmp_path):
    rows = pl.DataFrame({"trip_id": ["a"], "type_id": ["E"], "route": ["the scenic one"]})
    write_parquet(rows, line(tmp_path, None) / "trip_types.parquet", "trip_types", conform=False)
    assert read(tmp_path).vary(min_turnround=1).trip_types.rows() == [("a", "E", None)]


@pytest.mark.parametrize(("name", "format"), [("out", "csv"), ("out", "parquet"), ("out.xlsx", "xlsx")])
def test_route_rows_survive_conversion(tmp_path, name, format):
    tusou.save_instance(read(line(tmp_path / "in")), tmp_path / name, format)
    again = read(tmp_path / name)
    assert again.trip_types.rows() == SPELT_OUT
    assert saved_routes(again, tmp_path / "again") == ["Coast", None, "Moor"]


def test_a_varied_timetable_follows_the_routes(tmp_path):
    day = read(line(tmp_path)).vary(
        trips=lambda trips: trips.with_columns(pl.col("route").fill_null("Coast"))
    )
    assert ("e", "E", 7) in day.trip_types.rows()


def test_a_run_keeps_route_rows_and_shows_trips(tmp_path):
    result = tusou.solve(line(tmp_path / "in"), gap=0, workers=1)
    assert result.schedule.sort("trip_id")["type_id"].to_list()[:3] == ["E", "D", "E"]
    result.save(tmp_path / "run")
    assert saved_routes(read(tmp_path / "run/instance"), tmp_path / "again") == ["Coast", None, "Moor"]
    for run in (result, tmp_path / "run"):
        views = tusou.connect(run)
        assert set(views.sql("SELECT * EXCLUDE (run_id) FROM trip_types").fetchall()) == set(SPELT_OUT)
        assert views.sql("SELECT sum(distance) FROM movements").fetchall() == [(14,)]


def test_an_unused_route_column_beside_a_note_of_that_name(tmp_path):
    day = read(line(tmp_path / "given", "trip_id,type_id,route,#route\na,E,Coast,by the sea\n"))
    assert day.trip_types.rows() == [("a", "E", None)]
    tusou.save_instance(day, tmp_path / "saved", "csv")
    assert pl.read_csv(tmp_path / "saved/trip_types.csv").rows() == [("a", "E", "Coast", "by the sea")]
    assert read(tmp_path / "saved").warnings == ()
