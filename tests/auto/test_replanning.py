"""Prices, the baseline and the frozen past, on made-up days that are small enough to work out by hand."""

import polars as pl
import pytest

import tusou
from tests.auto.tuned import solve_tuned
from tests.expected_warnings import expecting
from tusou.auto.tuning import StartTuning, Tuning
from tusou.instance.what_ifs import with_settings

TRIP = ("trip_id", "origin", "destination", "departure", "arrival", "direction", "demand")
ROW = ("unit_id", "type_id", "trip_id", "position", "from_depot", "to_depot")


def rows(*given):
    return pl.DataFrame([dict(zip(ROW, (*row, None, None, None), strict=False)) for row in given])


def day(trips, baseline=None, tables=None, **settings):
    frames = {
        "trips": [dict(zip(TRIP, trip, strict=True)) for trip in trips],
        "unit_types": [{"type_id": "U", "fleet_size": 9, "capacity": 100}],
        "settings": settings,
        **(tables or {}),
    }
    return tusou.load_instance(frames | {"baseline": baseline})


def duties(result):
    in_turn = result.schedule.sort("departure")
    return {unit: own["trip_id"].to_list() for (unit,), own in in_turn.group_by("unit_id")}


def verdict(instance, schedule):
    row = tusou.certify(instance, schedule).verdicts.row(0, named=True)
    return row["verdict"], " ".join(row["reasons"])


# Both units come in heading right. `on` goes on to the right, and `back` returns to the left.
PARTING = [
    ("in", "P", "Q", "6:00", "6:30", 1, 200),
    ("on", "Q", "R", "6:40", "7:10", 1, 100),
    ("back", "Q", "P", "8:00", "8:30", -1, 100),
]


def parting(position_of_x, **settings):
    """X has gone on, and Y was to stop work. A third unit was to run `back`."""
    position_of_y = position_of_x and 3 - position_of_x
    past = [("X", "U", "in", position_of_x), ("Y", "U", "in", position_of_y), ("X", "U", "on", None)]
    return day(PARTING, rows(*past, ("Z", "U", "back", None)), frozen_until="7:00", **settings)


@pytest.mark.parametrize(("position_of_x", "units"), [(1, 2), (None, 2), (2, 3)])
def test_a_released_unit_works_on_only_if_its_frozen_position_lets_it(position_of_x, units):
    result = tusou.solve(parting(position_of_x), gap=0)
    assert (result.status, result.units, duties(result)["X"]) == ("optimal", units, ["in", "on"])
    assert tusou.certify(result).verdicts["verdict"].to_list() == ["certified"]


def test_certify_holds_a_schedule_to_the_frozen_positions():
    onward = [("X", "U", "on"), ("Y", "U", "back")]
    unplaced = rows(("X", "U", "in"), ("Y", "U", "in"), *onward)
    exchanged = rows(("X", "U", "in", 2), ("Y", "U", "in", 1), *onward)
    assert verdict(parting(1), unplaced) == ("certified", "")
    kind, words = verdict(parting(2), unplaced)
    assert kind == "blocked" and "the frozen past has" in words
    kind, words = verdict(parting(1), exchanged)
    assert kind == "misordered"
    assert "Unit X has position 2 on trip in, which left before 07:00 with it in position 1." in words
    unrepaired = tusou.certify(parting(2), unplaced, repair=True)
    assert "Cannot be repaired" in unrepaired.verdicts["repair"][0] and len(unrepaired.shunts) == 1


YARD = {
    "depots": [{"station_id": "P"}],
    "empty_runs": [
        {"origin": "P", "destination": "Q", "duration": 120},
        {"origin": "Q", "destination": "P", "duration": 120},
    ],
}
# The unit for `far` must leave the depot at 06:55, before `near` leaves and after `home` is in.
LENDING = [
    ("out", "P", "Q", "5:00", "5:30", 1, 100),
    ("home", "Q", "P", "5:40", "6:10", -1, 100),
    ("near", "P", "Q", "7:10", "7:40", 1, 100),
    ("far", "Q", "P", "9:00", "9:30", -1, 200),
]
LENDING_PLAN = [
    ("X", "U", "out", 1, "P"),
    ("X", "U", "home", 1, None, "P"),
    ("Y", "U", "near", 1, "P"),
    ("Y", "U", "far", 1, None, "P"),
    ("Z", "U", "far", 2, "P", "P"),
]


def test_a_unit_that_started_the_day_for_a_frozen_trip_stays_in_the_plan():
    assert tusou.solve(day(LENDING, None, YARD), gap=0).units == 2
    result = tusou.solve(day(LENDING, rows(*LENDING_PLAN), YARD, frozen_until="7:15"), gap=0)
    assert duties(result) == {"X": ["out", "home", "far"], "Y": ["near", "far"]}
    assert result.objective == result.bound == 2050


def test_certify_names_the_move_that_has_begun():
    instance = day(LENDING, rows(*LENDING_PLAN), YARD, frozen_until="7:00")
    both_by_near = rows(*LENDING_PLAN, ("Z", "U", "near", 2, "P")).with_columns(
        from_depot=pl.when(pl.col("trip_id") != "far").then("from_depot"), position=None
    )
    assert verdict(instance, both_by_near) == (
        "invalid",
        "The move out of depot P for far began at 06:55, before 07:00, with 1 unit of type U; "
        "the schedule has 0.",
    )


@pytest.mark.parametrize(
    ("past", "words"),
    [
        (
            [("X", "U", "in", 1), ("Y", "U", "in", 2)],
            "Trip on (06:40 Q to R) left before 07:00, but the baseline",
        ),
        ([("X", "U", "in", 1), ("X", "U", "on", 1)], "has 100 seats, but needs 200"),
        (
            [("X", "U", "in", 1), ("Y", "U", "in", 1), ("X", "U", "on", 1)],
            "gives Y position 1 on it, as it does",
        ),
    ],
)
def test_a_past_that_breaks_a_rule_has_no_plan_and_says_where(past, words):
    result = tusou.solve(day(PARTING, rows(*past), frozen_until="7:00"))
    assert result.status == "infeasible"
    assert "Set frozen_until earlier" in result.reasons[0] and words in " ".join(result.reasons)


def test_a_frozen_trip_whose_unit_is_now_too_late_has_no_plan():
    late = parting(1).vary(
        trips=lambda trips: trips.with_columns(pl.col("arrival").replace("06:30", "06:38"))
    )
    assert "Unit X cannot go from in, arriving at Q at 06:38" in " ".join(tusou.solve(late).reasons)


def test_a_fleet_that_is_short_only_under_the_past_is_named():
    no_third_unit = parting(2).vary(unit_types=lambda types: types.with_columns(fleet_size=2))
    result = tusou.solve(no_third_unit)
    assert result.status == "infeasible" and "1 more unit of type U" in " ".join(result.reasons)


@expecting("so the row is dropped")
def test_the_start_becomes_the_baseline_and_is_saved(tmp_path):
    start = rows(("X", "U", "in"), ("Y", "U", "in"), ("X", "U", "on"), ("Y", "U", "back"), ("Y", "U", "gone"))
    result = tusou.solve(day(PARTING, change_weight=7), start=start)
    assert "gone" in result.warnings[0]
    result.save(tmp_path / "run")
    with pytest.warns(UserWarning, match="so the row is dropped"):
        assert len(tusou.load_instance(tmp_path / "run/instance").baseline) == 5
    assert tusou.solve(day(PARTING), start=start).instance.baseline.is_empty()


def test_the_settings_need_a_baseline():
    schedule = tusou.solve(day(PARTING)).schedule
    for run in tusou.solve, lambda instance: tusou.certify(instance, schedule):
        with pytest.raises(tusou.InputError, match="frozen_until needs the plan in force"):
            run(day(PARTING, frozen_until="7:00"))
        with pytest.warns(UserWarning, match="change_weight has no effect"):
            assert len(run(day(PARTING, change_weight=5)).warnings) == 1


@pytest.mark.parametrize(
    "setting", [{"operation_weight": 1}, {"buffer_weight": 1}, {"change_weight": 1}, {"frozen_until": "6:00"}]
)
def test_the_papers_methods_refuse_each_rule_by_name(setting):
    instance = parting(1).vary(frozen_until=None).vary(**setting)
    with pytest.raises(tusou.InputError, match=f"has no rule for {next(iter(setting))}"):
        tusou.solve(instance, method="full")


@pytest.mark.parametrize("scale", [1e-12, 1, 1e15])
def test_a_stations_own_prices_are_scaled_with_the_settings(scale):
    stations = {"stations": [{"station_id": "Q", "operation_weight": 30 * scale, "buffer": 9}]}
    instance = day(PARTING, None, stations, unit_weight=1000 * scale, buffer_weight=2 * scale)
    result = tusou.solve(instance, gap=0)
    assert result.objective == pytest.approx((2000 + 30 + 2 * 4) * scale, rel=1e-9, abs=0)
    assert result.status == "optimal"


def test_a_substitute_from_the_depot_leaves_the_later_departures_their_units():
    ups = [(f"up{k}", "P", "Q", f"{8 + k}:00", f"{8 + k}:30", 1, 100) for k in range(4)]
    downs = [(f"down{k}", "Q", "P", f"6:{k}0", f"6:{k}9", -1, 100) for k in range(4)]
    sidings = {"depots": [{"station_id": "P"}, {"station_id": "Q"}]}
    # Last in, first out. Then the first departure is cancelled, and a new train leaves before all.
    plan = [(f"N{k}", "U", trip, 1) for k in range(4) for trip in (f"down{k}", f"up{3 - k}")]
    trips = [*downs, *ups[1:], ("new", "P", "Q", "7:45", "8:15", 1, 100)]
    with pytest.warns(UserWarning, match="dropped"):
        instance = day(trips, rows(*plan), sidings, max_turnround=10, frozen_until="7:00")
    assert {unit: duty[1] for unit, duty in duties(tusou.solve(instance)).items()} == {
        "N0": "up3",
        "N1": "up2",
        "N2": "up1",
        "N3": "new",
    }


def test_a_day_with_a_price_on_operations_gets_its_first_plan_without_it():
    instance = day(PARTING, operation_weight=1500)
    result = solve_tuned(instance, Tuning(start=StartTuning(unpriced_from_trips=0)), gap=0)
    assert result.candidates.select("source", "cost").row(0) == ("unpriced", 3500)
    assert (result.status, result.objective, result.operations) == ("optimal", 3000, 0)


def test_a_start_with_another_past_than_the_baseline_is_warned_of():
    start = rows(("X", "U", "in"), ("Y", "U", "in"), ("Y", "U", "on"), ("X", "U", "back"))
    with pytest.warns(UserWarning, match="other units than the table baseline on the frozen trips 'on'"):
        result = tusou.solve(parting(None), start=start)
    assert (len(result.warnings), duties(result)["X"]) == (1, ["in", "on"])
    assert tusou.solve(parting(None), start=result).warnings == []


def test_a_doubtful_time_on_the_command_line_is_warned_of_once():
    night = day([("late", "P", "Q", "23:00", "23:30", 1, 1), ("last", "Q", "P", "24:40", "25:10", -1, 1)])
    with pytest.warns(UserWarning, match="--set frozen_until=0:30: .* write 24:30"):
        varied = with_settings(night, ["frozen_until=0:30", "change_weight=5"])
    assert len(varied.warnings) == 1


@expecting("is not a depot")
@pytest.mark.parametrize(
    ("sent_to", "fetched_from", "words"),
    [
        ("P", "Q", "from Q, though it went to another depot after out"),
        (None, "Z", "a depot that the day lacks"),
    ],
)
def test_a_frozen_visit_that_cannot_have_been_is_named(sent_to, fetched_from, words):
    sidings = YARD | {"depots": [{"station_id": "P"}, {"station_id": "Q"}]}
    past = rows(("X", "U", "out", 1, "P", sent_to), ("X", "U", "home", 1, fetched_from))
    assert words in tusou.solve(day(LENDING, past, sidings, frozen_until="6:00")).reasons[-1]
