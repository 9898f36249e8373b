"""What an instance says when an operating rule leaves it no plan."""

import pytest

import tusou
from tests import oracle
from tests.expected_warnings import random_instance_warnings
from tusou.auto.infeasibility.inquiry import Inquiry
from tusou.search.monitor import Monitor

pytestmark = random_instance_warnings


def trip(name, way, departure, arrival, units=1, **more):
    origin, destination = way
    times = {"departure": departure, "arrival": arrival}
    return {
        "trip_id": name,
        "origin": origin,
        "destination": destination,
        **times,
        "direction": 1,
        "demand": 100 * units,
        **more,
    }


def reasons(trips, fleet=9, **tables):
    types = [{"type_id": "U", "fleet_size": fleet, "capacity": 100, "cars": 4}]
    result = tusou.solve(oracle.to_frames({"trips": trips, "unit_types": types, **tables}))
    assert result.status == "infeasible"
    return " ".join(result.reasons)


def require(*pairs):
    return [{"from_trip": i, "to_trip": j, "rule": "require"} for i, j in pairs]


def test_a_depot_that_is_too_small_is_named_with_the_room_it_needs():
    trips = [trip(f"out{k}", "AB", f"6:0{k}", "7:00") for k in range(3)]
    said = reasons(trips, depots=[{"station_id": "A", "max_cars": 9}, {"station_id": "B", "max_cars": 12}])
    assert "eased or added: max_cars of depot A." in said
    assert "A holds 12 cars at the start of the day, and has room for 9." in said


def test_a_station_out_of_reach_of_every_depot_is_named():
    said = reasons([trip("out", "AB", "6:00", "7:00")], depots=[{"station_id": "A"}])
    assert said.startswith("No unit can leave trip out, at B at 07:00: no later trip or depot")


def test_a_required_connection_without_time_to_couple():
    trips = [
        trip("a", "AB", "6:00", "7:00"),
        trip("b", "CB", "6:00", "6:30"),
        trip("c", "BA", "7:02", "8:00", 2),
    ]
    settings = [{"name": "coupling_time", "value": "5"}]
    said = reasons(trips, connections=require("ac", "bc"), settings=settings)
    assert "coupling_time at B" in said
    assert "has 2 min from a" in said


def test_required_connections_that_need_more_units_than_a_train_has():
    trips = [trip("a", "AB", "6:00", "7:00", max_cars=4), *(trip(n, "BA", "8:00", "9:00") for n in "bc")]
    assert "the required connection a to" in reasons(trips, connections=require("ab", "ac"))


def test_required_stands_that_cross_name_the_platform_and_the_time():
    there, back = {"destination_platform": "1"}, {"origin_platform": "1", "direction": -1}
    trips = [
        trip("a", "AB", "6:00", "7:00", max_cars=4, **there),
        trip("b", "AB", "6:10", "7:10", max_cars=4, **there),
        trip("c", "BA", "8:00", "9:00", **back),
        trip("d", "BA", "8:30", "9:30", **back),
    ]
    said = reasons(trips, connections=require("ac", "bd"), families=[{"family_id": "U", "max_units": 1}])
    assert "At B 1, 08:00" in said


def test_a_platform_too_short_for_the_seats_is_named_with_the_time():
    trips = [trip("a", "AB", "6:00", "7:00", 2, destination_platform="2")]
    said = reasons(trips, platforms=[{"station_id": "B", "platform_id": "2", "max_cars": 6}])
    assert "B platform 2, where it is at 07:00, takes 6 cars" in said


def test_a_fleet_that_is_too_small_is_still_named_under_the_rules():
    trips = [trip(f"out{k}", "AB", "6:00", "7:00") for k in range(3)]
    said = reasons(trips, fleet=2, depots=[{"station_id": "A"}, {"station_id": "B"}])
    assert said == "The fleet is too small: 1 more unit of type U (it has 2) would do."


def test_a_train_that_no_unit_can_reach_is_named_by_its_number():
    trips = [trip("x1", "BA", "5:21", "6:00", train_number="903"), trip("x2", "AB", "7:00", "8:00")]
    said = reasons([*trips, trip("x3", "BA", "9:00", "10:00")], depots=[{"station_id": "A"}])
    assert said.startswith("No unit can reach train 903, at B at 05:21:")


def test_legs_that_no_formation_suits_are_named():
    trips = [trip("a", "AB", "6:00", "7:00", max_cars=4), trip("b", "BA", "7:02", "8:00", 2)]
    settings = [{"name": name, "value": "5"} for name in ("coupling_time", "decoupling_time")]
    assert reasons(trips, connections=require("ab"), settings=settings) == (
        "A unit must go from trip a to trip b, at B at 07:02. "
        "The train cannot couple or divide there, and no formation suits both."
    )


def test_trips_that_compete_for_one_arrival_get_a_depot():
    trips = [trip("in", "AB", "6:00", "7:00", max_cars=4), *(trip(n, "BA", "8:00", "9:00") for n in "bc")]
    said = reasons(trips, depots=[{"station_id": "A"}])
    assert "No fleet of any size can run every trip." in said
    assert "eased or added: a depot at B." in said


@pytest.mark.parametrize(("fleet", "is_blamed"), [(3, False), (2, True)])
def test_the_fleet_is_blamed_only_where_it_is_a_cause(fleet, is_blamed):
    trips = [trip(f"out{k}", "AB", f"6:0{k}", "7:00") for k in range(3)]
    said = reasons(trips, fleet, depots=[{"station_id": "A", "max_cars": 9}, {"station_id": "B"}])
    assert "With any number of units, there is too little room (max_cars) in the depots at A." in said
    assert ("fleet" in said) == is_blamed


def test_a_trial_that_runs_out_of_time_does_not_blame_the_fleet(monkeypatch):
    """As on a large day, a plan is found at once with an ample fleet, and not in time with the given one."""
    search = Inquiry.trial

    def slow_when_scarce(inquiry, network, seconds):
        return Monitor(network) if network.fleet.size.min() == 1 else search(inquiry, network, seconds)

    monkeypatch.setattr(Inquiry, "trial", slow_when_scarce)
    # Type U alone would do, but the search prefers V, which is cheaper.
    types = [
        {"type_id": "U", "fleet_size": 3, "capacity": 100, "cars": 4, "unit_factor": 9},
        {"type_id": "V", "fleet_size": 1, "capacity": 100, "cars": 4},
    ]
    trips = [trip(f"out{k}", "AB", f"6:0{k}", "7:00") for k in range(3)]
    said = reasons(trips, unit_types=types, depots=[{"station_id": "A", "max_cars": 9}, {"station_id": "B"}])
    assert "With enough units, a plan exists if this is eased or added: max_cars of depot A." in said
    assert "fleet" not in said


def test_a_real_day_is_told_its_unreachable_train(shared):
    result = tusou.solve(shared / "faults/files/unreachable-trip/instance")
    assert result.reasons[0].startswith("No unit can reach train 903, at Greenport at 05:21")
