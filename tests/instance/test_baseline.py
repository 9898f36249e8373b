"""The table `baseline`, and the settings of prices and re-planning, as they are read."""

import polars as pl
import pytest

import tusou
from tusou.instance.digest import instance_digest
from tusou.network import build_network

TRIPS = """trip_id,origin,destination,departure,arrival,direction,train_number
a,P,Q,6:00,6:30,1,1A
b,Q,P,7:00,7:30,-1,1B
c,P,Q,8:00,8:30,1,1C
"""
TYPES = "type_id,fleet_size,capacity\nU,3,100\nV,3,100\n"
PLAIN = "unit_id,type_id,trip_id\n007,U,a\n007,U,b\n007,U,c\n"


def day(folder, **tables):
    for name, text in {"trips": TRIPS, "unit_types": TYPES, **tables}.items():
        (folder / f"{name}.csv").write_text(text)
    return tusou.load_instance(folder)


def links(instance):
    network = build_network(instance)
    return [(network.trips.ids[tail], network.trips.ids[head]) for tail, head, _ in network.baseline.links]


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Unit;Class;Trips\n007;U;c a b\n",
        "unit_id,type_id,trip 1,trip 2,trip 3\n007,U,a,b,c\n",
        "Train number,Unit,Type\n1A,007,U\n1B,007,U\n1C,007,U\n",
        PLAIN + "007,U,c\n",
    ],
)
def test_a_baseline_may_have_any_layout_of_a_schedule(tmp_path, text):
    instance = day(tmp_path, baseline=text)
    assert links(instance) == [("a", "b"), ("b", "c")]
    assert instance.baseline["unit_id"].unique().to_list() == ["007"]
    assert instance.warnings == ()


def test_a_runs_own_schedule_is_a_baseline_without_a_warning(tmp_path):
    tusou.solve(day(tmp_path)).save(tmp_path / "run")
    instance = day(tmp_path, baseline=(tmp_path / "run/schedule.csv").read_text())
    assert (len(links(instance)), instance.warnings) == (2, ())


@pytest.mark.parametrize("form", ["parquet", "csv", "xlsx"])
def test_the_new_rules_survive_every_form(tmp_path, form):
    instance = day(
        tmp_path,
        baseline=PLAIN,
        settings="name,value\nfrozen_until,7:05\nchange_weight,3\nbuffer,0:05\nbuffer_weight,2\n",
        stations="station_id,operation_weight,buffer\nP,7,12\n",
    )
    path = tmp_path / "out" / f"day.{form}"
    tusou.save_instance(instance, path, form)
    again = tusou.load_instance(path)
    assert (again.settings.frozen_until, again.settings.buffer) == ("07:05", 5)
    assert again.stations.select("operation_weight", "buffer").row(0) == (7, 12)
    assert (
        instance_digest(again) == instance_digest(instance) != instance_digest(instance.vary(baseline=None))
    )


def test_rows_of_unknown_trips_and_types_are_dropped_with_a_warning_but_saved(tmp_path):
    with pytest.warns(UserWarning) as caught:
        instance = day(tmp_path, baseline="unit_id,type_id,trip_id\nx,U,a\nx,U,gone\nx,W,b\nx,U,c\n")
    told = [str(warning.message) for warning in caught]
    assert "row 3" in told[0] and "'gone'" in told[0] and "dropped" in told[0]
    assert "row 4" in told[1] and "'W'" in told[1] and "dropped" in told[1]
    assert (links(instance), len(instance.baseline)) == ([("a", "c")], 4)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"baseline": PLAIN + "007,V,b\n"}, ["baseline.csv", "row 5", "type above, 'U'"]),
        ({"baseline": "unit_id,type_id,trip_id,position\nx,U,a,0\n"}, ["baseline.csv", "row 2", "position"]),
        ({"baseline": "unit_id,type_id,trip_id,position\nx,U,a,1\nx,U,a,2\n"}, ["row 3", "repeats"]),
        (
            {"baseline": "schedule_id,unit_id,type_id,trip_id\ns,x,U,a\nt,x,U,b\n"},
            ["row 3", "another schedule"],
        ),
        ({"baseline": "unit_id,type_id\nx,U\n"}, ["baseline.csv", "trip_id", "missing"]),
        ({"settings": "name,value\nfrozen_until,soon\n"}, ["settings.csv", "row 2", "frozen_until"]),
        ({"settings": "name,value\noperation_weight,-1\n"}, ["settings.csv", "row 2", "operation_weight"]),
        ({"stations": "station_id,buffer\nP,-5\n"}, ["stations.csv", "row 2", "buffer"]),
    ],
)
def test_faults_name_their_file_row_and_cause(tmp_path, tables, words):
    with pytest.raises(tusou.InputError) as caught:
        day(tmp_path, **tables)
    assert [word for word in words if word not in str(caught.value)] == []


def test_a_baseline_in_an_instances_folder_is_still_certified_with_its_other_schedules(tmp_path):
    instance = day(tmp_path, baseline=PLAIN)
    assert tusou.certify(instance, tmp_path).verdicts["schedule_id"].to_list() == ["baseline"]
    tusou.save_instance(instance, tmp_path / "copy", "csv")
    pl.read_csv(tmp_path / "baseline.csv").write_csv(tmp_path / "copy/mine.csv")
    assert tusou.certify(instance, tmp_path / "copy").verdicts["schedule_id"].to_list() == ["mine"]
