"""A plan's frames and views under slots, limits, listed units and rotations."""

import pytest

import tusou
from tests.plans.workshop import UNIT, listed, schedule, shuttle, solved, view
from tests.runs.junction import frame
from tusou.sweeping import list_cases, sweep_row

DUE = schedule("due out1 noon back1")
COUPLED = schedule("A out1 noon back1", "B out1 noon back1")


def test_a_diagram_has_its_visit_and_its_run_from_the_stabling_point():
    assert view(listed(), DUE, "diagrams", "kind, origin, departure, destination, arrival, distance") == [
        ("start", "Siding", "07:35", None, None, None),
        ("empty_run", "Siding", "07:35", "Town", "07:50", 5),
        ("trip", "Town", "08:00", "Works", "09:00", 40),
        ("visit", "Works", "10:00", "Works", "12:00", None),
        ("trip", "Works", "16:00", "Town", "17:00", 40),
        ("end", None, None, "Town", "17:00", None),
    ]
    assert view(listed(), DUE, "places", "place, starting, ending") == [("Siding", 1, 0), ("Town", 0, 1)]
    assert view(listed(), DUE, "empty_running", "origin, destination") == [("Siding", "Town")]
    kinds = ["from stabling", "to workshop", "from workshop"]
    assert [kind for (kind,) in view(listed(), DUE, "assumed_moves", "kind")] == kinds


def test_a_stabling_point_is_no_depot():
    housed = listed(depots=frame("station_id", [("Town",)]))
    assert view(housed, DUE, "depot_occupancy", "time, units") == [(None, 0), ("17:10", 1)]


def test_a_slot_is_no_train():
    parting = schedule("A out1 noon back1", "B noon")
    assert view(shuttle(), parting, "formations ORDER BY 1", "trip_id") == [("back1",), ("out1",)]
    assert view(shuttle(), parting, "diagrams WHERE kind IN ('attach', 'detach', 'shunt')") == []
    assert view(shuttle(), parting, "costs WHERE part = 'operations'", "quantity") == [(0,)]
    assert view(shuttle(), parting, "unit_utilisation", "trips, running_minutes") == [(0, 0), (2, 120)]
    assert view(shuttle(), COUPLED, "verdicts", "turn_rounds") == [(0,)]


def test_counters_and_workshops():
    assert view(listed(), DUE, "counters", "trip_id, time, distance_run, days_run * 24, last_slot") == [
        ("out1", "09:00", 195, pytest.approx(69), None),
        ("noon", "10:00", 195, pytest.approx(70), None),
        ("back1", "17:00", 40, pytest.approx(5), "noon"),
    ]
    assert view(shuttle(), COUPLED, "workshop_use", "slot_id, units, unit_id, distance_run") == [
        ("noon", 2, "A", 40),
        ("noon", 2, "B", 40),
        ("late", 0, None, None),
    ]


def test_counters_run_on_round_a_cycle():
    rotation = shuttle(period_days=1)
    given = schedule("A out1 noon", "B back1", A="B", B="A")
    assert view(rotation, given, "cycles", "cycle, turn, periods, unit_id, next_unit_id, slot_ids") == [
        (1, 1, 2, "A", "B", ["noon"]),
        (1, 2, 2, "B", "A", []),
    ]
    assert view(rotation, given, "counters", "distance_run") == [(80,), (80,), (40,)]
    assert view(rotation, given, "units_at_end") == []


def test_the_parts_of_the_cost_add_up():
    result = solved(listed())
    summary = result.summary()
    assert (summary["visits"], summary["costs"]["visits"]) == (1, 7)
    assert sum(summary["costs"].values()) == pytest.approx(result.objective)
    assert result.table("runs").select("visits", "visit_cost").row(0) == (1, 7)


@pytest.mark.parametrize("weight", [0, 3])
def test_a_lost_first_trip_is_a_broken_link(weight):
    units = frame(UNIT, [("A", "U", "Town", None, 0, 0), ("B", "U", "Siding", None, 0, 0)])
    instance = shuttle(units=units, baseline=schedule("A out1 back1"), change_weight=weight)
    given = schedule("B out1 back1")
    assert view(instance, given, "costs WHERE part = 'changes'", "quantity, cost") == [(1, weight)]
    assert sorted(view(instance, given, "changes", "was, now, broken_links, cost")) == [
        ("not booked", "to work out1 at 08:00", 0, 0),
        ("to work out1 at 08:00", "not needed there", 1, weight),
    ]
    assert view(instance, given, "costs", "sum(cost)") == view(instance, given, "verdicts", "cost")


def test_a_change_names_a_slot_as_one():
    instance = shuttle(baseline=schedule("A out1 noon back1"))
    first, _ = view(instance, schedule("A out1 back1"), "changes", "was, cover")
    assert first == ("to go into slot noon at 10:00", "slot noon now takes no unit, not 1")


def test_a_comparison_counts_visits_and_lists_only_trips():
    summary = tusou.compare(
        schedule("A out1 back1"), schedule("A out1 noon back1"), instance=shuttle()
    ).summary()
    assert summary["visits"] == {"a": 0, "b": 1, "change": 1}
    assert [(trip["trip_id"], trip["next_b"]) for trip in summary["trips"]] == [("out1", ["slot noon"])]


def test_a_sweep_of_the_price_of_a_visit():
    [case] = list_cases(listed(), "slot_weight", ["20"], None)
    row = sweep_row(case, solved(case.instance))
    assert (row["visits"], row["objective"] - row["cost_without_price"]) == (1, pytest.approx(20))
