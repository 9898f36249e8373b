"""Slots, limits, named units and rotations, on days small enough to reason about."""

import pytest

from tests import oracle
from tests.oracle import Railway
from tests.oracle.generators import settings

OUT = {"trip_id": "out", "origin": "P", "destination": "Q", "departure": "6:00", "arrival": "7:00"}
BACK = {"trip_id": "back", "origin": "Q", "destination": "P", "departure": "11:00", "arrival": "12:00"}
NOON = {"slot_id": "noon", "station_id": "Q", "start": "8:00", "end": "9:00"}
NIGHT = {"slot_id": "night", "station_id": "P", "start": "20:00", "end": "24:00"}


def shuttle(limits=None, values=None, **tables):
    """Out and back, 100 each way. One unit runs both for 1020."""
    return Railway(
        {
            "trips": [trip | {"direction": 1, "distance": 100} for trip in (OUT, BACK)],
            "unit_types": [{"type_id": "A", "fleet_size": 2, "capacity": 100, **(limits or {})}],
            "settings": settings(**values or {}),
            **tables,
        }
    )


def duty(unit, *trips, **cells):
    return [{"unit_id": unit, "type_id": "A", "trip_id": trip, **cells} for trip in trips]


def listed(unit, **cells):
    return {"unit_id": unit, "type_id": "A", **cells}


def run(origin, destination, distance):
    return {"origin": origin, "destination": destination, "duration": 10, "distance": distance}


def least_cost(railway):
    best = oracle.optimum(railway)
    return best and round(best.cost, 6)


@pytest.mark.parametrize(
    ("limits", "cost"),
    [
        ({"max_distance": 200}, 1020),
        ({"max_distance": 199}, 1050),
        ({"max_distance": 99}, None),
        ({"max_days": 12 / 24}, 1020),
        ({"max_days": 8 / 24}, 1050),
        ({"max_days": 7.5 / 24}, None),  # the slot starts too late
    ],
)
def test_a_slot_is_taken_when_a_limit_calls_for_it(limits, cost):
    assert least_cost(shuttle(limits, {"slot_weight": 30}, slots=[NOON])) == cost


@pytest.mark.parametrize(
    ("there", "back", "broken"), [(20, 20, set()), (21, 0, {"distance"}), (0, 21, {"distance"})]
)
def test_the_run_to_a_slot_counts_before_the_reset_and_the_run_back_after(there, back, broken):
    runs = [run("Q", "Works", there), run("Works", "Q", back)]
    railway = shuttle({"max_distance": 120}, slots=[NOON | {"station_id": "Works"}], empty_runs=runs)
    assert oracle.breaches(railway, duty("u", "out", "noon", "back")) == broken


@pytest.mark.parametrize(("limit", "cost"), [(212, 1121.2), (211, None)])
def test_the_runs_from_and_to_a_depot_count(limit, cost):
    runs = [run("Yard", "P", 5), run("P", "Yard", 7)]
    railway = shuttle({"max_distance": limit}, depots=[{"station_id": "Yard"}], empty_runs=runs)
    assert least_cost(railway) == cost


def test_a_slot_has_no_ban_and_no_operations_of_its_own():
    stations = [{"station_id": "Q", "coupling": False, "operation_weight": 400}]
    railway = shuttle(slots=[NOON | {"min_units": 2, "max_units": 2}], stations=stations)
    schedule = duty("u", "out", "noon", "back") + duty("idle", "noon")
    assert oracle.verdict(railway, schedule) == "certified"
    assert oracle.operations(railway, schedule) == 0
    assert oracle.cost(railway, schedule) == least_cost(railway) == 2020


@pytest.mark.parametrize(("ready", "broken", "cost"), [("5:45", set(), 1071), ("5:45:01", {"ready"}, None)])
def test_a_listed_unit_leaves_its_station_no_earlier_than_it_is_ready(ready, broken, cost):
    railway = shuttle(units=[listed("007", station_id="Q", ready=ready)], empty_runs=[run("Q", "P", 10)])
    assert oracle.breaches(railway, duty("007", "out", "back")) == broken
    assert oracle.breaches(railway, duty("7", "out", "back")) == {"unlisted"}
    assert least_cost(railway) == cost


def test_a_listed_units_station_is_an_arc_of_its_own():
    railway = shuttle(units=[listed("here", station_id="P"), listed("anywhere")])
    assert oracle.operations(railway, duty("here", "out", "back") + duty("anywhere", "out", "back")) == 1


def test_a_listed_unit_that_loses_its_first_trip_is_a_change():
    railway = shuttle(
        {"max_distance": 300},
        {"change_weight": 60},
        units=[listed("worn", distance_run=250), listed("fresh")],
        baseline=duty("worn", "out", "back"),
    )
    assert oracle.cost(railway, duty("fresh", "out", "back")) == least_cost(railway) == 1080


def test_a_frozen_slot_stays_empty():
    railway = shuttle(
        {"max_distance": 150}, {"frozen_until": "8:01"}, slots=[NOON], baseline=duty("u", "out", "back")
    )
    assert oracle.breaches(railway, duty("u", "out", "noon", "back")) == {"frozen"}
    assert least_cost(railway) == 2020


@pytest.mark.parametrize(
    ("limits", "broken"),
    [
        ({"max_distance": 200, "max_days": 44 / 24}, set()),  # from midnight to 20:00 on the second day
        ({"max_distance": 199}, {"distance"}),
        ({"max_days": 43 / 24}, {"days"}),
    ],
)
def test_counters_run_on_round_a_cycle(limits, broken):
    railway = shuttle(limits, {"period_days": 1}, slots=[NIGHT])
    schedule = duty("a", "out", next_unit_id="b") + duty("b", "back", "night", next_unit_id="a")
    assert oracle.breaches(railway, schedule) == broken


def test_what_a_rotation_asks_of_its_cycles():
    railway = shuttle({"max_distance": 900}, {"period_days": 1, "slot_weight": 30}, slots=[NIGHT])
    apart = duty("a", "out", next_unit_id="a") + duty("b", "back", "night", next_unit_id="b")
    torn = duty("a", "out", "back", next_unit_id="a") + duty("a", "night", next_unit_id="b")
    assert oracle.breaches(railway, apart) == {"handover"}
    assert oracle.breaches(railway, torn) == {"next unit"}
    assert oracle.breaches(railway, duty("a", "out", "back", "night")) == {"next unit"}
    assert oracle.breaches(railway, duty("a", "out", "back", next_unit_id="a")) == {"no slot"}
    assert least_cost(railway) == 1050


@pytest.mark.parametrize(("end", "cost"), [("29:55", 1020), ("29:56", 2020)])
def test_a_night_that_is_too_short_takes_a_second_unit(end, cost):
    assert least_cost(shuttle(None, {"period_days": 1}, slots=[NIGHT | {"end": end, "min_units": 1}])) == cost
