import polars as pl
import pytest

from tests.certifying.helpers import GOOD, LAST_IN_FIRST_OUT, check, railway, schedule, terminus, verdict_row
from tests.expected_warnings import random_instance_warnings
from tusou.runs.certification import certify

RUNS = "origin destination duration distance\nYard A 10 5\nB Yard 10 5\nA Yard 10 5"
VISIT = "u1:U p m x, u2:U q m>Yard y"


def yard(depots="station_id\nYard", **changes):
    return railway(**{"depots": depots, "empty_runs": RUNS} | changes)


def first_class(**changes):
    tables = railway(unit_types="type_id fleet_size capacity capacity_first\nU 3 90 10", **changes)
    tables["trips"] = [
        t | {"demand": 90, "demand_first": 25 * (t["trip_id"] == "m")} for t in tables["trips"]
    ]
    return tables


@pytest.mark.parametrize("kind", ["operations", "platforms"])
@random_instance_warnings
def test_every_shared_verdict_and_cost(shared, kind):
    folder = shared / kind / "small"
    expected = pl.read_csv(folder / "schedules/expected.csv", schema_overrides={"instance": pl.String})
    for (name,), rows in expected.group_by("instance"):
        found = certify(folder / name, folder / f"schedules/{name}.csv").verdicts.sort("schedule_id")
        wanted = rows.sort("schedule")
        assert found["schedule_id", "verdict"].rows() == wanted["schedule", "verdict"].rows()
        assert found["cost"].to_list() == pytest.approx(wanted["cost"].to_list())


@pytest.mark.parametrize(
    ("tables", "duties", "reason"),
    [
        (first_class(), GOOD, "Trip m (07:00 B to A) has 20 first-class seats, but needs 25."),
        (railway(stations="station_id max_turnround\nA 59"), GOOD, "60 min is over max_turnround, 59 min."),
        (railway(connections="from_trip to_trip rule\nm y forbid"), GOOD, "connections forbids it."),
        (
            railway(settings="name value\ncoupling_time 5.5"),
            GOOD,
            "Unit u2 has 10 min from q, arriving at B at 06:50, to m, leaving B at 07:00, but needs "
            "10.5 min: 5 min to turn round, 5.5 min to couple.",
        ),
        (
            railway(stations="station_id decoupling_time\nA 11"),
            GOOD,
            "5 min to turn round, 11 min to decouple.",
        ),
        (
            yard(connections="from_trip to_trip rule\nm y require"),
            VISIT,
            "No unit goes straight from m, arriving at A at 07:30, to y, leaving A at 08:30, "
            "though connections requires it.",
        ),
        (railway(), "u1:U Yard>p m x, u2:U q m y", "Unit u1 comes from Yard, which is not a depot."),
        (yard(), "u1:U p m x>B, u2:U q m y", "Unit u1 goes to B, which is not a depot."),
        (
            yard("station_id\nYard\nA"),
            "u1:U p m x, u2:U q m>Yard A>y",
            "goes to Yard after m, but comes from A for y.",
        ),
        (yard("station_id\nYard\nA"), "u1:U p m x>A, u2:U q m y", "there is no empty run from B to A."),
        (yard("station_id\nYard\nB"), "u1:U B>p m x, u2:U q m y", "there is no empty run from B to A."),
        (
            yard("station_id\nYard\nA", depot_types="station_id type_id\nA V"),
            "u1:U A>p m x, u2:U q m y",
            "Unit u1 cannot start the day in A and run p: A does not take type U.",
        ),
        (
            yard("station_id min_stay\nYard 31"),
            VISIT,
            "cannot visit Yard between m and y: it gets in at 07:45 and must leave at 08:15, "
            "and min_stay is 31 min.",
        ),
        (
            yard("station_id min_stay\nYard 31", settings="name value\nmax_turnround 45"),
            GOOD,
            "Nor can it visit a depot that takes type U.",
        ),
        (
            yard("station_id max_cars\nYard 1"),
            GOOD,
            "Yard holds 2 cars at the start of the day, and has room for 1.",
        ),
        (yard("station_id max_cars\nYard -\nB 1"), GOOD, "B holds 2 cars at 09:05, and has room for 1."),
        (
            yard(depot_types="station_id type_id max_start_units\nYard U 1"),
            GOOD,
            "Yard starts the day with 2 of type U, but max_start_units is 1.",
        ),
        (
            yard(depot_types="station_id type_id min_end_units\nYard U 0\nYard V 1"),
            GOOD,
            "Yard ends the day with 0 of type V, but min_end_units is 1.",
        ),
        (
            terminus(platform_closures="station_id platform_id start end\nT 1 7:20 7:20"),
            LAST_IN_FIRST_OUT,
            "it would stand at T platform 1, which is closed at 07:20.",
        ),
    ],
)
@random_instance_warnings
def test_each_breach_is_told_alone(tables, duties, reason):
    row = verdict_row(tables, duties)
    assert (row["verdict"], len(row["reasons"])) == ("invalid", 1), row["reasons"]
    assert row["reasons"][0].endswith(reason)


@pytest.mark.parametrize(
    ("tables", "duties", "cost"),
    [
        (first_class(settings="name value\nshortage_weight 3"), GOOD, 2006 + 5 * 3),
        (first_class(settings="name value\nshortage_weight 0"), GOOD, 2006),
        (railway(settings="name value\ncoupling_time 5\ndecoupling_time 10"), GOOD, 2006),
        (
            yard("station_id min_stay\nYard 30", settings="name value\novernight_balance true"),
            VISIT,
            2006 + 6 * 50.5,
        ),
        (
            terminus(platform_closures="station_id platform_id start end\nT 1 6:00 6:30\nT 1 7:30 7:30"),
            LAST_IN_FIRST_OUT,
            2000,
        ),
        (terminus(platforms="station_id platform_id max_cars\nT 1 2"), LAST_IN_FIRST_OUT, 2000),
    ],
)
def test_a_rule_that_is_only_just_kept(tables, duties, cost):
    row = verdict_row(tables, duties)
    assert (row["verdict"], row["cost"]) == ("certified", cost)


def test_a_platform_is_too_short_as_a_trip_arrives_and_as_one_leaves():
    tables = terminus(platforms="station_id platform_id max_cars\nT 1 1.5")
    assert verdict_row(tables, LAST_IN_FIRST_OUT)["reasons"] == [
        "At T platform 1, 06:50: b arrives with 1 car beside 1 standing there, but the platform takes 1.5.",
        "At T platform 1, 07:10: c leaves with 1 car beside 1 standing there, but the platform takes 1.5.",
    ]


def test_assumed_depots_are_told_and_kept_in_the_witness():
    found = check(yard("station_id\nYard\nB"), schedule("u1:U Yard>p m x>Yard, u2:U q m y"))
    assert found.verdicts["verdict", "reasons", "notes"].row(0) == (
        "certified",
        [],
        [
            "Unit u2 is assumed to start the day in Yard, the cheapest depot open to it.",
            "Unit u2 is assumed to end the day in B, the cheapest depot open to it.",
        ],
    )
    assert found.witnesses.filter(unit_id="u2")["from_depot", "to_depot"].rows() == [
        ("Yard", None),
        (None, None),
        (None, "B"),
    ]


def test_a_certificate_counts_what_was_checked_and_lists_what_is_assumed():
    tables = terminus(depots="station_id\nS", connections="from_trip to_trip rule\nb c resequence")
    moved = terminus(settings="name value\nreplatform_weight 7")
    moved["trips"][3]["origin_platform"] = "2"
    columns = ("cost", "turn_rounds", "turn_rounds_checked", "assumed_moves")
    shunted, changed = (check(own, schedule(LAST_IN_FIRST_OUT)) for own in (tables, moved))
    assert shunted.verdicts[columns].row(0) == (2000, 2, 1, 5)
    assert shunted.assumed_moves["kind", "unit_id", "time"].rows() == [
        ("from depot", "u1", "06:00"),
        ("from depot", "u2", "06:20"),
        ("shunt", "u2", "06:50"),
        ("to depot", "u2", "07:40"),
        ("to depot", "u1", "08:00"),
    ]
    assert changed.verdicts[columns].row(0) == (2007, 2, 1, 1)
    assert changed.assumed_moves.rows() == [
        ("0", "change of platform", "u1", "T", "06:30", "a", "d", "1", "2")
    ]
