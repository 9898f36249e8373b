"""Trains that a feed lists as several trips, also across two service days."""

import pytest

from tests.feeds.making import LINE, WEEKS, imported, timed
from tests.feeds.test_vehicles import FORK, LINKS, links, workings
from tusou import solve

DAILY = WEEKS + "s,1,1,1,1,1,1,1,20260101,20261231\n"


def units_by_trip(result):
    return dict(solve(result.instance).schedule.select("trip_id", "unit_id").rows())


def test_a_through_train_keeps_its_unit_though_another_waits(tmp_path):
    trips = {
        "ends": ("AB", 470, "12", "12"),
        "in": ("CB", 497, "8", "8"),
        "on": ("BA", 507, "8", "8"),
        "starts": ("BA", 555, "94", "94"),
    }
    result = imported(tmp_path, timed(trips))
    assert links(result) == {("in", "on"): "require"}
    units = units_by_trip(result)
    assert units["in"] == units["on"] != units["ends"] == units["starts"]
    assert workings(result) == ["ends", "in on", "starts"]
    assert (result.report["suspect"], result.notes("same_train")) == ({}, {"in": "as on"})


@pytest.mark.parametrize(
    ("onward", "rule"),
    [
        pytest.param(("BC", 433, "k", "8"), "require", id="a short stop"),
        pytest.param(("BC", 445, "k", "8"), "require", id="a long stop"),
        pytest.param(("BC", 500, "k", "8"), None, id="a layover"),
        pytest.param(("BA", 445, "k", "8"), None, id="a turn-round under the line's number"),
        pytest.param(("BC", 430, "k", "9"), "allow", id="another number"),
        pytest.param(("BC", 430, "k"), "allow", id="no number"),
        pytest.param(("BC", 430, "j", "8"), None, id="another block"),
    ],
)
def test_what_counts_as_one_train(tmp_path, onward, rule):
    result = imported(tmp_path, timed({"in": ("AB", 420, "k", "8"), "on": onward}))
    assert links(result).get(("in", "on")) == rule


def test_a_stated_link_overrules_a_number(tmp_path):
    feed = timed({"in": ("AB", 420, "k", "8"), "on": ("BC", 430, "k", "8")}, transfers=LINKS + "in,on,5,,\n")
    assert links(imported(tmp_path, feed)) == {("in", "on"): "allow"}


def test_a_through_train_runs_on_into_the_next_service_day(tmp_path):
    result = imported(tmp_path, timed({"in": ("AB", 1435, "k", "8"), "on": ("BC", 5, "k", "8")}))
    assert result.column("departure") == {"in": "23:55", "on": "24:05"}
    assert links(result) == {("in", "on"): "require"}


def test_a_link_to_the_next_afternoon(tmp_path):
    trips = {"sleeper": ("AB", 1200), "portion": ("BC", 740)}
    feed = timed(trips, transfers=LINKS + "sleeper,portion,4,,\n")
    feed["stop_times.txt"] = feed["stop_times.txt"].replace("20:10", "36:10")
    result = imported(tmp_path, feed)
    assert result.column("departure") == {"sleeper": "20:00", "portion": "36:20"}
    assert links(result) == {("sleeper", "portion"): "require"}
    assert solve(result.instance).units == 1


def test_an_endless_chain_stays_on_its_day_with_a_warning(tmp_path):
    trips = {"out": ("AB", 780), "back": ("BA", 1200)}
    feed = timed(trips, transfers=LINKS + "out,back,4,,\nback,out,4,,\n")
    feed["stop_times.txt"] = feed["stop_times.txt"].replace("20:10", "36:10")
    result = imported(tmp_path, feed)
    assert result.column("departure") == {"out": "13:00", "back": "20:00"}
    assert set(result.notes("overnight")) == {"out"}


@pytest.mark.parametrize(("date", "leaves"), [("2026-10-24", "29:00"), ("2026-03-28", "27:00")])
def test_the_next_service_day_starts_an_hour_off_when_the_clocks_change(tmp_path, date, leaves):
    feed = timed(
        {"night": ("AB", 1600), "morning": ("BD", 240)},
        FORK,
        transfers=LINKS + "night,morning,4,,\n",
        calendar=DAILY,
        agency="agency_id,agency_timezone\nR,Europe/Berlin\n",
    )
    assert imported(tmp_path, feed, date).column("departure")["morning"] == leaves


def test_through_trains_at_a_headway(tmp_path):
    periods = "trip_id,start_time,end_time,headway_secs\nin,6:00:00,7:00:00,1800\non,6:10:00,7:00:00,1800\n"
    feed = timed({"in": ("AB", 0, "k", "8"), "on": ("BC", 0, "k", "8")}, LINE, frequencies=periods)
    pairs = [("in@06:00", "on@06:10"), ("in@06:30", "on@06:40")]
    assert links(imported(tmp_path, feed)) == dict.fromkeys(pairs, "require")


def test_no_septa_train_changes_unit_in_the_city(shared, tmp_path):
    result = imported(tmp_path, shared / "feeds/septa_rail_2023.zip", "2023-01-10")
    units = units_by_trip(result)
    worked = {(number, units[trip]) for trip, number in result.column("train_number").items()}
    assert len(worked) == len(dict(worked)) == len(workings(result)) == 381
