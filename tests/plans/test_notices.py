"""What a re-plan must tell, and the prices of a plan, on days that can be worked out on paper."""

import polars as pl
import pytest
from polars import col

import tusou
from tests.plans import delay, yard
from tests.runs.junction import frame
from tusou.calendars import ONE_DAY
from tusou.network import build_network
from tusou.plans import PlanTables, trace_schedule
from tusou.plans.notices import count_changes, tell_change

pytestmark = pytest.mark.filterwarnings("ignore:.*(is not a depot|so the row is dropped)")


def plan_of(instance, schedule=yard.SCHEDULE):
    network = build_network(instance)
    return PlanTables(instance, network, trace_schedule(network, schedule))


def against(*baseline):
    """The yard's plan: U-1 works a, c and d; U-2 works a and b, and after a stay in the Yard, d."""
    rows = frame("unit_id trip_id from_depot to_depot", baseline).with_columns(type_id=pl.lit("U"))
    plan = plan_of(yard.instance().vary(baseline=rows, change_weight=10))
    priced = plan.costs.filter(part="changes").select("quantity", "cost").row(0)
    assert plan.changes.select("broken_links", "cost").sum().row(0) == priced
    return plan


def told(plan):
    return [(row["broken_links"], tell_change(row, ONE_DAY)) for row in plan.stored("changes").to_dicts()]


FIRST = [("U-1", "a", "Yard", None), ("U-1", "c", None, None), ("U-1", "d", None, "East")]


def test_a_broken_link_says_what_the_unit_and_the_train_now_get():
    other = delay.HOSTILE
    assert [tell_change(row, ONE_DAY) for row in delay.replanned().summary()["changes"]] == [
        f"09:05 B: {other} off in2 was to work out2 at 09:40, and is now to work out1 at 09:15; "
        "out2 now gets U1 off in1",
        "09:20 B: U1 off in1 was to work out1 at 09:15, and is now to work out2 at 09:40; "
        f"out1 now gets {other} off in2",
    ]


def test_the_baseline_itself_changes_nothing():
    plan = plan_of(yard.instance().vary(baseline=yard.SCHEDULE))
    assert plan.changes.is_empty()
    assert plan.reassignments.is_empty()
    assert count_changes([], []) == "every unit works as in the baseline"


def test_like_units_that_change_places_are_told_only_by_name():
    swapped = yard.SCHEDULE.with_columns(col("unit_id").replace({"U-1": "U-2", "U-2": "U-1"}))
    plan = plan_of(yard.instance().vary(baseline=swapped))
    assert plan.changes.is_empty()
    assert plan.reassignments.select("unit_id", "change", "trip_id").rows() == [
        ("U-1", "loses", "b"),
        ("U-1", "gains", "c"),
        ("U-2", "loses", "c"),
        ("U-2", "gains", "b"),
    ]


def test_a_link_that_now_goes_through_a_depot_is_broken():
    plan = against(*FIRST, ("U-2", "a", "Yard", None), ("U-2", "b", None, None), ("U-2", "d", None, "East"))
    assert told(plan) == [
        (
            1,
            "01:40 Hub: U-2 off 1B02 was to work 1A03 at 06:00, and is now to go to depot Yard; "
            "1A03 now gets U-2 from depot Yard",
        ),
        (
            0,
            "05:45 Yard: U-2 from depot Yard was not booked, "
            "and is now to run empty to Hub for 1A03 at 06:00",
        ),
    ]


@pytest.mark.parametrize("depot", ["Yard", "Gone"])
def test_another_depot_has_no_price(depot):
    second = ("U-2", "a", "Yard", None), ("U-2", "b", None, "Yard"), ("U-2", "d", None, depot)
    assert told(against(*FIRST, *second)) == [
        (0, f"06:40 East: U-2 off 1A03 was to go to depot {depot}, and is now to go to depot East")
    ]


def test_only_the_units_that_a_link_lacks_are_counted():
    twins = [(unit, trip, None, None) for unit in ("U-1", "U-2", "U-3") for trip in "ac"]
    [broken] = (
        against(*twins).changes.filter(col("broken_links") > 0).select(col("broken_links").sum()).rows()
    )
    assert broken == (2,)


def test_a_train_that_loses_a_unit_for_good_says_so():
    second = ("U-2", "a", "Yard", None), ("U-2", "b", None, "Yard"), ("U-2", "d", None, "East")
    plan = against(*FIRST, *second, ("U-3", "c", "Gone", None), ("U-3", "cancelled", None, None))
    assert told(plan)[0] == (
        0,
        "01:20 Gone: U-3 from depot Gone was to run empty to East for 1B04 at 01:20, and is now not needed "
        "there; 1B04 now runs with 1 unit, not 2",
    )


def test_the_parts_add_up_to_the_cost_that_is_certified():
    stations = frame("station_id operation_weight buffer", [("East", 30, 12), ("Hub", None, None)])
    priced = yard.instance().vary(stations=stations, operation_weight=4, buffer_weight=3, decoupling_time=2)
    plan = plan_of(priced)
    assert plan.costs.select("part", "quantity", "cost", "applies").rows()[5:] == [
        ("operations", 2, 34, True),
        ("buffers", 7, 21, True),
        ("changes", 0, 0, False),
    ]
    assert plan.costs["cost"].sum() == pytest.approx(tusou.certify(priced, yard.SCHEDULE).verdicts["cost"][0])
    columns = "station", "from_trip", "arrival", "to_trip", "departure", "spare", "handling", "short", "cost"
    assert plan.stored("turn_rounds").select(columns).row(0) == (
        "East",
        "a",
        "00:50",
        "b",
        "01:00",
        5,
        2,
        7,
        21,
    )
    assert plan.turn_rounds["to_trip"].to_list() == ["b", "c", "d"]


def test_a_listed_connection_pays_nothing_and_a_required_one_is_not_shown():
    listed = frame("from_trip to_trip rule", [("a", "b", "allow"), ("a", "c", "require")])
    plan = plan_of(yard.instance().vary(connections=listed, buffer=60, buffer_weight=3))
    assert plan.turn_rounds.select("connection", "spare", "cost").rows() == [
        ("allow", 10, 0),
        ("require", 30, 0),
        (None, 235, 0),
    ]
    assert plan.tightest["to_trip"].to_list() == ["b", "d"]


def test_a_turn_round_of_the_frozen_past_is_not_shown():
    plan = plan_of(yard.instance().vary(baseline=yard.SCHEDULE, frozen_until="1:10"))
    assert plan.tightest["to_trip"].to_list() == ["c", "d"]
