"""What an import passes over, it names."""

import pytest

from tests.feeds.making import association, cif, gtfs, imported, lat_lon, schedule, timed
from tests.feeds.test_gtfs import DATES, HEADWAYS, TIMES
from tusou.errors import InputError


def warned(result):
    return "\n".join(result.report["warnings"])


@pytest.mark.parametrize(
    ("calls", "arrival"),
    [
        pytest.param(["08:00,A,1", "08:10,B,1", "08:20,A,1"], "08:20", id="one number"),
        pytest.param(["08:00,A,1", "08:10,B,2", "08:20,A,1"], "08:20", id="counted again"),
        pytest.param(["08:00,A,1", "08:20,A,2", "08:10,B,2"], "08:20", id="rows out of order"),
        pytest.param(["23:50,A,1", "00:00,B,1", "00:10,A,1"], "24:10", id="past midnight"),
    ],
)
def test_a_repeated_stop_sequence_loses_no_call(tmp_path, calls, arrival):
    rows = "".join(f"ring,{call[:5]},{call}\n" for call in calls)
    result = imported(tmp_path, gtfs({"ring": ""}, stop_times=TIMES + rows))
    assert result.column("destination", "arrival", "distance") == {"ring": ("A", arrival, 20)}
    assert "repeated stop_sequence: ring (stop_times.txt, row " in warned(result)


@pytest.mark.parametrize(
    ("file", "row", "warning"),
    [
        (
            "stops.txt",
            f"C,Elsewhere,{lat_lon(90, 0)}\n",
            "stops.txt, row 5, column stop_id, value 'C': repeats",
        ),
        ("routes.txt", "r,R,Red,3\n", "routes.txt, row 3, column route_id, value 'r': repeats"),
        ("stop_times.txt", ",09:30:00,09:30:00,B,4\n", "stop_times.txt, row 8, column trip_id"),
        ("frequencies.txt", "upp,6:00:00,7:00:00,600\n", "row 2, column trip_id, value 'upp': is not in"),
    ],
)
def test_gtfs_rows_that_are_not_used(tmp_path, file, row, warning):
    feed = gtfs(frequencies=HEADWAYS)
    feed[file] += row
    assert warned(imported(tmp_path, feed)).count(warning) == 1


def test_cif_records_that_are_not_used(tmp_path):
    feed = cif(
        [association("MAIN01", "PORT01", "VV", "B", day="261399")],
        schedule("MAIN01", ["A 0800", "NOWHERE 0805 0806", "B 0810 0812", "C 0830"]),
    )
    warnings = warned(imported(tmp_path, feed.replace("NOWHERE", " " * 7)))
    assert "row 2: 1 AA record(s) lack a train, a place or days" in warnings
    assert "row 6: the LI record names no place" in warnings


def test_tods_supplements_are_named(tmp_path):
    supplements = {"trips_supplement.txt": "trip_id,TODS_delete\nup,1\n", "stops_supplement.txt": "stop_id\n"}
    result = imported(tmp_path, gtfs() | supplements)
    assert [file.rpartition("/")[2] for file in result.report["unread_files"]] == sorted(supplements)
    assert "trips_supplement.txt. A TODS supplement" in warned(result)


def test_a_day_of_trams_alone_names_the_option(tmp_path):
    feed = gtfs(
        routes="route_id,route_type\nr,2\nl,900\n",
        trips_txt="route_id,service_id,trip_id\nr,sunday,up\nl,s,down\n",
        calendar_dates=DATES + "sunday,20260308,1\n",
    )
    with pytest.raises(
        InputError, match=r"(?s)2026-03-08.*1 tram trip\(s\) run on that day.*--route-type 900"
    ):
        imported(tmp_path, feed)
    with pytest.raises(InputError, match=r"route 'l' is not of a chosen type.*--route-type 900"):
        imported(tmp_path, feed, routes="l")


def test_warnings_give_train_numbers(tmp_path):
    result = imported(tmp_path, timed({"a": ("AB", 420, "", "4711"), "b": ("AB", 420, "", "4713")}))
    assert "listed twice: train 4713 [b] (as train 4711 [a])" in warned(result)
    assert result.notes("duplicate") == {"b": "as a"}
