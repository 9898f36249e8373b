"""The paper's methods and `export` refuse a rule that they lack, and only while it is in force."""

import pytest

import tusou
from tests import oracle

OUT = {"trip_id": "out", "origin": "A", "destination": "B", "departure": "6:00", "arrival": "6:30"}
BACK = {"trip_id": "back", "origin": "B", "destination": "A", "departure": "7:00", "arrival": "7:30"}


def day(out=(), back=(), **tables):
    return {
        "trips": [{**OUT, "direction": 1, **dict(out)}, {**BACK, "direction": -1, **dict(back)}],
        "unit_types": [{"type_id": "U", "fleet_size": 2, "capacity": 100, "capacity_first": 10}],
        **tables,
    }


def setting(name, value):
    return day(settings=[{"name": name, "value": str(value)}])


def station(**cells):
    return day(stations=[{"station_id": "B", **cells}])


@pytest.mark.parametrize(
    ("word", "tables"),
    [
        ("depots", day(depots=[{"station_id": "A"}])),
        ("demand_first", day({"demand_first": 5})),
        ("shortage_weight", setting("shortage_weight", 0)),
        ("max_turnround", station(max_turnround=20)),
        ("coupling_time", setting("coupling_time", 2)),
        ("decoupling_time", station(decoupling_time=2)),
        ("platforms", day({"destination_platform": "1"}, {"origin_platform": "2"})),
    ],
)
def test_a_rule_in_force_is_named_with_auto(word, tables):
    for method in "shallow", "depth", "always", "full":
        with pytest.raises(tusou.InputError, match=f"{method} .*{word}.*auto"):
            tusou.solve(oracle.to_frames(tables), method=method)


@pytest.mark.parametrize(
    "tables",
    [
        day({"demand_first": 0, "origin_platform": "1"}),
        setting("replatform_weight", 5),
        station(coupling_time=0, replatform_time=4),
    ],
)
def test_a_rule_that_can_change_nothing_is_no_obstacle(tables):
    assert tusou.solve(oracle.to_frames(tables), method="shallow").objective == 1000


def test_export_refuses_too(tusou_in_process, tmp_path):
    folder = oracle.write_folder(day(depots=[{"station_id": "A"}]), tmp_path / "day")
    with pytest.raises(tusou.InputError, match=r"depots.*auto"):
        tusou_in_process("export", folder, "--out", tmp_path / "day.mps")
    assert not (tmp_path / "day.mps").exists()


def test_each_rule_in_force_is_a_fault_of_its_own_table_and_the_edits_named_are_enough():
    tables = day(
        {"demand_first": 5, "destination_platform": "1"},
        {"origin_platform": "2"},
        stations=[{"station_id": "B", "coupling_time": 2}],
        settings=[{"name": "shortage_weight", "value": "3"}],
    )
    with pytest.raises(tusou.InputError) as refusal:
        tusou.solve(oracle.to_frames(tables), method="shallow")
    assert [(fault.file, fault.cause.partition(", or ")[2]) for fault in refusal.value.faults] == [
        ("trips", "clear the column demand_first"),
        ("settings", "delete the row shortage_weight"),
        ("stations", "clear the column coupling_time"),
        ("trips", "clear the columns origin_platform and destination_platform"),
    ]
    assert tusou.solve(oracle.to_frames(station()), method="shallow").objective == 1000
