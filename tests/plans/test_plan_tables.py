"""A plan's frames, against a plan worked out on paper and against the reference costs."""

import polars as pl
import pytest

from tests import oracle
from tests.plans import yard
from tests.runs.junction import frame, junction, solved
from tusou.certifying.one_schedule import judge_one
from tusou.errors import InputError
from tusou.instance import load_instance
from tusou.network import build_network
from tusou.plans import PlanTables, trace_schedule
from tusou.tables import read_schedule


@pytest.fixture(scope="module")
def result():
    return yard.solved()


def rows(result, name, columns):
    return result.table(name).select(columns.split()).rows()


def test_a_schedule_names_depots_platforms_and_trains(result):
    assert result.schedule.select(yard.SCHEDULE.columns).equals(yard.SCHEDULE)
    assert result.schedule["origin_platform", "destination_platform", "train_number"].row(1) == (
        "2",
        "2",
        "1B04",
    )


def test_a_diagram_has_a_line_for_everything_that_a_unit_does(result):
    assert rows(result, "diagrams", "kind origin departure destination arrival total_distance note") == [
        ("start", "Yard", "-00:05", None, None, 0, None),
        ("from_depot", "Yard", "-00:05", "Hub", "00:05", 3, None),
        ("trip", "Hub", "00:10", "East", "00:50", 23, None),
        ("detach", None, None, "East", None, 23, "from U-2 (for 1B02, dep 01:00)"),
        ("platform_change", "East", "00:50", "East", "01:20", 23, None),
        ("trip", "East", "01:20", "Hub", "02:00", 43, None),
        ("attach", "Hub", None, None, None, 43, "to U-2 (ex depot Yard)"),
        ("trip", "Hub", "06:00", "East", "06:40", 63, None),
        ("to_depot", "East", "06:45", "East", "06:45", 63, None),
        ("end", None, None, "East", "06:45", 63, None),
        ("start", "Yard", "-00:05", None, None, 0, None),
        ("from_depot", "Yard", "-00:05", "Hub", "00:05", 3, None),
        ("trip", "Hub", "00:10", "East", "00:50", 23, None),
        ("detach", None, None, "East", None, 23, "from U-1 (for 1B04, dep 01:20)"),
        ("trip", "East", "01:00", "Hub", "01:40", 43, None),
        ("to_depot", "Hub", "01:45", "Yard", "01:55", 46, None),
        ("from_depot", "Yard", "05:45", "Hub", "05:55", 49, None),
        ("attach", "Hub", None, None, None, 49, "to U-1 (ex 1B04, arr 02:00)"),
        ("trip", "Hub", "06:00", "East", "06:40", 69, None),
        ("to_depot", "East", "06:45", "East", "06:45", 69, None),
        ("end", None, None, "East", "06:45", 69, None),
    ]


@pytest.mark.parametrize(
    ("listed", "times"),
    [(True, ("11:45", "12:10")), (False, ("11:40", "24:10"))],
    ids=["by empty_runs", "by connections alone"],
)
def test_an_empty_run_is_timed_within_its_gap(listed, times):
    instance = junction()
    if not listed:
        allowed = frame("from_trip to_trip rule", [("t5", "t6", "allow")])
        instance = load_instance(
            {"trips": instance.trips, "unit_types": instance.unit_types, "connections": allowed}
        )
    network = build_network(instance)
    lines = PlanTables(instance, network, trace_schedule(network, solved().schedule)).stored("diagrams")
    assert lines.filter(kind="empty_run")["origin", "destination", "departure", "arrival"].rows() == [
        ("Hub", "West", *times)
    ]


def test_costs_seats_and_places_add_up(result):
    assert rows(result, "costs", "part quantity cost") == [
        ("units", 2, 2000),
        ("distance", 120, 12),
        ("empty_runs", 4, pytest.approx(201.2)),
        ("platform_changes", 1, 7),
        ("seats_short", 100, 200),
        ("operations", 2, 0),
        ("buffers", 0, 0),
        ("changes", 0, 0),
    ]
    assert rows(result, "seats_short", "trip_id demand seats short") == [
        ("a", 250, 200, 50),
        ("c", 150, 100, 50),
    ]
    assert rows(result, "places", "place starting ending") == [("East", 0, 2), ("Yard", 2, 0)]


def test_depots_fill_and_empty(result):
    assert rows(result, "depot_occupancy", "depot time units cars max_cars") == [
        ("East", None, 0, 0, None),
        ("East", "06:45", 2, 6, None),
        ("Yard", None, 2, 6, 6),
        ("Yard", "-00:05", 0, 0, 6),
        ("Yard", "01:55", 1, 3, 6),
        ("Yard", "05:45", 0, 0, 6),
    ]


def test_only_a_wait_on_one_named_platform_is_a_stand(result):
    assert rows(result, "stands", "station platform unit_id from_trip to_trip start end max_cars") == [
        ("East", "1", "U-2", "a", "b", "00:50", "01:00", 8),
        ("Hub", "2", "U-1", "c", "d", "02:00", "06:00", None),
    ]


@pytest.mark.parametrize(("direction", "left_to_right"), [(1, ["Z", "Y", "X"]), (-1, ["X", "Y", "Z"])])
def test_the_first_unit_in_stands_furthest_from_its_way_in(direction, left_to_right):
    trips = [
        ("pair", "B", "A", "8:00", "8:30", direction),
        ("lone", "B", "A", "8:10", "8:40", direction),
        ("back", "A", "B", "9:00", "9:30", -direction),
    ]
    instance = load_instance(
        {
            "trips": frame("trip_id origin destination departure arrival direction", trips).with_columns(
                origin_platform=pl.lit("1"), destination_platform=pl.lit("1")
            ),
            "unit_types": frame("type_id fleet_size capacity", [("U", 3, 100)]),
            "families": frame("family_id max_units", [("U", 3)]),
        }
    )
    legs = [
        ("X", "pair", 1),
        ("Y", "pair", 2),
        ("Z", "lone", 1),
        ("X", "back", 3),
        ("Y", "back", 2),
        ("Z", "back", 1),
    ]
    network, schedule = (
        build_network(instance),
        frame("unit_id trip_id position", legs).with_columns(type_id=pl.lit("U")),
    )
    plan = PlanTables(instance, network, trace_schedule(network, schedule))
    assert plan.stands.sort("place")["unit_id"].to_list() == left_to_right
    assert plan.diagrams.filter(unit_id="Z", kind="attach")["partners", "note"].rows() == [
        (["Y", "X"], "to Y+X (ex pair, arr 08:30)")
    ]


def test_a_schedule_of_another_instance_is_refused():
    with pytest.raises(InputError, match="that its instance lacks"):
        trace_schedule(build_network(junction()), yard.SCHEDULE)


@pytest.mark.parametrize("rules", ["operations", "platforms"])
def test_the_parts_add_up_to_the_reference_costs(shared, rules):
    folder = shared / rules / "small"
    known = {
        row["instance"]: row
        for row in oracle.read_rows(folder / "schedules/expected.csv")
        if row["verdict"] == "certified"
    }
    assert known
    for name, row in list(known.items())[:12]:
        instance = load_instance(folder / name)
        network = build_network(instance)
        schedule = read_schedule(folder / f"schedules/{name}.csv").filter(schedule_id=row["schedule"])
        plan = PlanTables(instance, network, judge_one(network, schedule).moves)
        assert plan.costs["cost"].sum() == pytest.approx(float(row["cost"]))
        assert not (plan.depot_occupancy["cars"] > plan.depot_occupancy["max_cars"]).any()
        moving = plan.diagrams.filter(
            pl.col("kind").is_in(["start", "attach", "trip", "detach", "end"]).not_()
        )
        assert len(moving) == len(plan.assumed_moves)
