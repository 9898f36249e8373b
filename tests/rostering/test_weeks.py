"""Several days under maintenance: like days, the fleet's floor, verdicts, reasons and repairs."""

import subprocess
import sys

import polars as pl
import pytest
from polars import col

import tusou
from benchmarks.generators.shuttle import platform_shuttle
from tests.auto.tuned import solve_tuned
from tests.rostering.weeks import line
from tusou.auto.starting.fleet_floor import least_fleet_costs
from tusou.auto.tuning import Tuning, UnitClosingTuning
from tusou.network import build_network
from tusou.network.like_days import like_days, usual_turns
from tusou.search.monitor import ANY_PLAN, Monitor

WITHOUT_PATHS = Tuning(unit_closing=UnitClosingTuning(most_steps=0))


def workings(schedule, day):
    """By train of a day: its units' next trains on that day."""
    own = schedule.filter(col.trip_id.str.ends_with(f"@{day}"), col.position.is_not_null())
    own = own.with_columns(train=col.trip_id.str.split("@").list.first())
    own = own.with_columns(onward=col.train.shift(-1).over("unit_id").fill_null(""))
    return dict(own.group_by("train").agg(col.onward.sort()).rows())


@pytest.fixture(scope="module")
def rotation():
    return solve_tuned(line(4, max_distance=2000, period_days=4), WITHOUT_PATHS, gap=0.001, time_limit=60)


def test_a_rotation_has_the_fewest_visits_that_its_distance_allows(rotation):
    assert (rotation.status, rotation.units) == ("optimal", 4)
    # 14 runs of 100 a day, for four days, are more than twice 2,000.
    assert rotation.schedule["position"].null_count() == 3
    assert tusou.certify(rotation).all_certified


def test_a_search_for_any_plan_is_rostered_too():
    """So are the trials behind a reason, and the first plan under a price on operations."""
    result = solve_tuned(
        line(1, max_distance=2000, period_days=1), WITHOUT_PATHS, gap=ANY_PLAN, time_limit=20
    )
    assert result.status == "optimal"


@pytest.mark.parametrize("depots", [True, False])
@pytest.mark.parametrize("max_distance", [None, 3000])
def test_like_days_get_like_diagrams(depots, max_distance):
    result = tusou.solve(
        line(4, max_distance=max_distance, depots=depots, period_days=4 if max_distance else None), gap=0.01
    )
    assert result.candidates["source"][0] == "days"
    assert workings(result.schedule, 2) == workings(result.schedule, 3)


@pytest.mark.parametrize("nights", [0, 1])
def test_a_turn_that_most_like_days_have_is_usual_on_them_all(nights):
    network = build_network(line(5))
    trip = {name: number for number, name in enumerate(network.trips.ids)}

    def turns(head, days):
        return {(trip[f"out0@{day}"], trip[f"{head}@{day + nights}"], True) for day in days}

    given = turns("out3", (1, 2, 3)) | turns("out2", [4])
    assert usual_turns(network, given) == turns("out3", range(1, 6 - nights))


def test_platforms_alone_are_no_reason_to_plan_the_days_first():
    result = tusou.solve(platform_shuttle(600, 1), gap=0.01)
    assert result.status == "optimal"
    assert "days" not in result.table("phases")["phase"]


def test_a_few_other_trips_leave_days_alike_and_other_demand_does_not():
    week = line(3).vary(
        trips=lambda trips: trips.filter(col.trip_id != "out0@1").with_columns(
            col.demand - col.trip_id.str.ends_with("@3")
        )
    )
    assert sorted(map(sorted, like_days(build_network(week)).groups)) == [[0, 1], [2]]


def test_the_fleets_floor_is_that_of_a_day_alone():
    week = line(3)
    floors = least_fleet_costs(Monitor(build_network(week)), week, 1, Tuning())
    assert list(floors.values()) == [pytest.approx(4000)]


def test_a_verdict_names_the_unit_the_visit_and_the_day():
    week = line(2, max_distance=1000)
    units = [{"unit_id": "E1", "type_id": "E"}]
    week = week.vary(trips=lambda trips: trips.filter(col.trip_id.str.contains("[03]@")), units=units)
    schedule = pl.DataFrame({"unit_id": "E1", "type_id": "E", "trip_id": [*week.trips["trip_id"], "W@1"]})
    assert tusou.certify(week, schedule).all_certified
    worn = week.vary(trips=lambda trips: trips.with_columns(col.distance * pl.Series([1] * 4 + [3] * 4)))
    assert tusou.certify(worn, schedule).verdicts["reasons"][0].to_list() == [
        "Unit E1 has run 1,200 since W@1, and may run 1,000, when it arrives with in3@2 on Tue 17:30."
    ]


def test_a_repair_mends_a_rotation_by_exchanging_units(rotation, tmp_path):
    all_after_one = rotation.schedule.with_columns(next_unit_id=col.unit_id.first())
    found = tusou.certify(rotation.instance, all_after_one, repair=True)
    assert found.verdicts["verdict", "repaired"].row(0) == ("invalid", True)
    found.save(tmp_path / "found")
    subprocess.run([sys.executable, "-m", "tusou", "report", tmp_path / "found"], check=True)
    assert "A repair, and not the invalid" in (tmp_path / "found/report.html").read_text(encoding="utf-8")
    again = tusou.certify(rotation.instance, tmp_path / "found/repaired.parquet").verdicts
    assert again["verdict", "cost"].row(0) == ("certified", pytest.approx(rotation.objective))


def test_a_repair_tells_of_a_visit_that_it_adds():
    day = line(1, max_distance=5000, period_days=1, slot_weight=0)
    without_visit = tusou.solve(day, gap=0.01).schedule.filter(col.position.is_not_null())
    [words] = tusou.certify(day, without_visit, repair=True).verdicts["repair"]
    assert words.startswith("Repaired at the same cost") and words.endswith("It has 1 visit more.")


def test_a_rotation_with_a_limit_and_no_slot_is_named():
    result = tusou.solve(line(1, max_distance=5000, period_days=1).vary(slots=None), time_limit=60)
    assert result.reasons[0].endswith("as it has a limit, but no slot takes that type.")


def test_too_few_slots_for_the_distance_are_named():
    result = tusou.solve(line(2, max_distance=1000, period_days=2), time_limit=60)
    assert result.status == "infeasible"
    assert result.reasons[0] == (
        "There are too few slots for the distance that type E runs. "
        "With max_distance 1,000, it needs 1 more visit than its units can make."
    )


def test_a_line_without_a_way_to_the_workshop_is_named():
    with pytest.warns(UserWarning, match="no unit can reach it"):
        week = line(2, max_distance=5000, slots_at="Shed", period_days=2)
    result = tusou.solve(week, time_limit=60)
    assert result.status == "infeasible"
    assert result.reasons[0].endswith("a unit of type E cannot get from its line to a workshop and back.")
