"""Slots, listed units and rotations: what is refused, and what is doubted."""

import pytest

import tusou

TRIPS = [
    {
        "trip_id": "out",
        "origin": "A",
        "destination": "B",
        "departure": "7:00",
        "arrival": "8:00",
        "direction": 1,
    }
]
TYPES = [{"type_id": "E", "fleet_size": 2, "capacity": 100, "max_distance": 500, "max_days": 3}]
SLOT = {"slot_id": "W", "station_id": "A", "start": "22:00", "end": "26:00"}
UNIT = {"unit_id": "E1", "type_id": "E"}


def load(**tables):
    return tusou.load_instance({"trips": TRIPS, "unit_types": TYPES, **tables})


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"slots": [SLOT | {"slot_id": "out"}]}, "slots.*slot_id.*is also a trip_id"),
        ({"slots": [SLOT, SLOT]}, "slots.*repeats row"),
        ({"slots": [SLOT | {"end": "22:00"}]}, "slots.*is not later than the start"),
        ({"slots": [SLOT | {"min_units": 2}]}, "slots.*min_units.*more than max_units, which is 1"),
        ({"slots": [SLOT | {"type_id": "X"}]}, "slots.*is not a type_id in unit_types"),
        ({"units": [UNIT | {"ready": "6:00"}]}, "units.*ready.*needs a station_id"),
        ({"units": [UNIT, UNIT | {"unit_id": "e1"}]}, "units.*only in case or spacing"),
        ({"units": [UNIT | {"days_run": -1}]}, "units.*days_run"),
        ({"units": [UNIT], "settings": {"period_days": 1}}, "settings.*cannot go with the table units"),
        ({"settings": {"period_days": 1, "frozen_until": "9:00"}}, "cannot go with frozen_until"),
        ({"settings": {"period_days": 1.5}}, "period_days"),
        ({"settings": {"period_days": 0}}, "period_days"),
    ],
)
def test_bad_rows_are_refused(tables, words):
    with pytest.raises(tusou.InputError, match=words):
        load(**tables)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"units": [UNIT | {"distance_run": 501}]}, "over its type's max_distance"),
        ({"units": [UNIT | {"days_run": 3.5}]}, "over its type's max_days"),
        ({"slots": [SLOT | {"station_id": "Shed"}]}, "no unit can reach it"),
    ],
)
def test_rows_that_can_have_no_use_are_doubted(tables, words):
    with pytest.warns(UserWarning, match=words):
        load(**tables)


@pytest.mark.parametrize("form", ["parquet", "csv", "xlsx"])
def test_every_file_form_keeps_the_rows(form, tmp_path):
    unit = UNIT | {"unit_id": "007", "station_id": "A", "ready": "1:30", "days_run": 0.25}
    instance = load(slots=[SLOT], units=[unit], settings={"slot_weight": 7})
    path = tmp_path / ("day.xlsx" if form == "xlsx" else "day")
    tusou.save_instance(instance, path, format=form)
    again = tusou.load_instance(path)
    assert again.slots.rows() == [("W", "A", "22:00", "26:00", 0, 1, None)]
    assert again.units.rows() == [("007", "E", "A", "01:30", 0, 0.25)]
    assert again.settings.slot_weight == 7


@pytest.mark.parametrize(
    ("tables", "words"),
    [({"slots": [SLOT]}, "workshop slots"), ({"units": [UNIT]}, "named units"), ({}, "max_distance")],
)
def test_the_papers_methods_refuse_each_rule_by_name(tables, words):
    with pytest.raises(tusou.InputError, match=words):
        tusou.solve(load(**tables), method="depth")
