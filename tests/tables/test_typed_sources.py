"""Workbooks, frames and Parquet files that other tools made."""

import datetime as dt
import decimal
import zipfile

import numpy as np
import openpyxl
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.tables.samples import (
    ONE_TRIP,
    SCHEDULE_ROWS,
    TRIP_ROWS,
    TRIPS,
    UNUSED,
    claim_size,
    faults,
    only_fault,
    write,
)
from tusou.instance import Settings, load_instance
from tusou.tables import limits, parquet, read_parquet, read_schedule, write_parquet

pytestmark = pytest.mark.filterwarnings("error")
FLEET = [{"type_id": "E4", "fleet_size": 6, "capacity": 650}]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    return book


def planners_workbook():
    book = workbook(
        Trips=[
            ["Winter timetable"],
            [],
            TRIPS.split("\n")[0].replace("_", " ").title().split(","),
            [7, "Château", "Nord End", dt.time(8, 30), 915, 1, True, 1200, 1234.5],
            [],
            ["NA", "Nord End", "Château", 29 / 72, dt.time(13, 25, 29, 999_000), -1, "no", "80", "12,25"],
            ["1E06", "Château", "Süd", "11:10 PM", dt.timedelta(hours=24, minutes=20), 1.0, 0, None, 7],
        ],
        Unit_Types=[["type_id", "fleet_size", "capacity", "unit_factor"], [350, 6, 650, 1.125], [360, 1, 9]],
        SETTINGS=[
            ["name", "value"],
            ["min_turnround", dt.time(0, 7)],
            ["overnight_balance", True],
            ["unit_weight", 2.125],
        ],
    )
    book["Trips"]["A4"].number_format = "000"
    book["Unit Types"].merge_cells("D2:D3")
    return book


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, change(data))


def test_a_planners_workbook(tmp_path):
    planners_workbook().save(tmp_path / "winter.xlsx")
    instance = load_instance(tmp_path / "winter.xlsx")
    assert (instance.name, instance.trips.rows()) == ("winter", TRIP_ROWS)
    assert instance.unit_types.select("type_id", "unit_factor").rows() == [("350", 1.125), ("360", 1.125)]
    assert instance.settings == Settings(unit_weight=2.125, min_turnround=7, overnight_balance=True)


def test_a_time_cell_past_24_hours_in_a_plain_time_format(tmp_path):
    book = planners_workbook()
    book["Trips"]["E7"] = 73 / 72
    book["Trips"]["E7"].number_format = "h:mm"
    book.save(tmp_path / "a.xlsx")
    assert load_instance(tmp_path / "a.xlsx").trips.rows() == TRIP_ROWS


def test_formulas_give_their_saved_result_or_a_fault(tmp_path):
    book, path = planners_workbook(), tmp_path / "a.xlsx"
    book["Trips"]["H4"] = "=600*2"
    book.save(path)
    fault = only_fault(path)
    assert (fault.file, fault.row, fault.column) == (f"{path}, sheet Trips", 4, "demand")
    assert "no saved result" in fault.cause
    rewrite(
        path,
        lambda data: data.replace(b"</f><v />", b"</f><v>1200</v>").replace(
            b"</f><v></v>", b"</f><v>1200</v>"
        ),
    )
    assert load_instance(path).trips.rows() == TRIP_ROWS


def test_an_error_cell_is_no_station(tmp_path):
    book = planners_workbook()
    book["Trips"]["B6"] = "#N/A"
    book.save(tmp_path / "a.xlsx")
    fault = only_fault(tmp_path / "a.xlsx")
    assert (fault.row, fault.column, fault.value) == (6, "origin", "#N/A")


def test_a_workbook_that_unpacks_too_large(tmp_path):
    planners_workbook().save(tmp_path / "a.xlsx")
    claim_size(tmp_path / "a.xlsx", (limits.MAX_UNPACKED_MEGABYTES + 1) * 10**6)
    assert "MB when unpacked" in only_fault(tmp_path / "a.xlsx").cause


def test_a_schedule_in_a_workbook(tmp_path):
    rows, path = (
        [["Unit ID", "Type ID", "Trip ID", "Position"], *(row[1:] for row in SCHEDULE_ROWS)],
        tmp_path / "plan.xlsx",
    )
    workbook(Cover=[["Plan"]], Monday=rows).save(path)
    assert read_schedule(path).rows() == SCHEDULE_ROWS
    workbook(Monday=rows, Tuesday=rows).save(path)
    assert "'Monday', 'Tuesday'" in only_fault(path, read_schedule).cause
    workbook(Monday=rows[:2], Schedule=rows).save(path)
    assert read_schedule(path).rows() == SCHEDULE_ROWS


def inferred_trips():
    return pa.table(
        {
            "Trip ID": [101, 102],
            "origin": pa.array(["P", "Q"]).dictionary_encode(),
            "destination": [b"Q", b"P"],
            "departure": [dt.time(8, 30), dt.time(23, 0, 30)],
            "arrival": [dt.timedelta(hours=9), dt.timedelta(hours=25)],
            "direction": [1.0, -1.0],
            "reverses": pa.array([1, None], pa.int8()),
            "demand": [decimal.Decimal("1.250"), None],
            "distance": pa.array([0.1, 1.125], pa.float32()),
            "max_cars": pa.nulls(2),
        }
    )


INFERRED_ROWS = [
    ("101", "P", "Q", "08:30", "09:00", 1, 1, True, 1.25, 0.1, None, 0, *UNUSED),
    ("102", "Q", "P", "23:00:30", "25:00", -1, -1, False, 0, 1.125, None, 0, *UNUSED),
]


def test_parquet_from_another_tool(tmp_path):
    folder = write(tmp_path / "odd [name]*", trips=None)
    pq.write_table(inferred_trips(), folder / "trips.parquet")
    assert load_instance(folder).trips.rows() == INFERRED_ROWS


def test_a_large_parquet_file_is_understood_as_a_small_one_is(tmp_path):
    path = write(tmp_path / "odd [name]*", trips=None) / "trips.parquet"
    pq.write_table(inferred_trips().take(np.arange(parquet.LARGE_ROWS + 1) % 2), path)
    trips, _ = parquet.read_stamped(path)
    assert len(trips) == parquet.LARGE_ROWS + 1
    assert load_instance({"trips": trips.head(2), "unit_types": FLEET}).trips.rows() == INFERRED_ROWS


@pytest.mark.parametrize(
    "kind", [pa.table, pl.DataFrame, lambda t: pl.DataFrame(t).lazy(), pa.Table.to_pylist, pa.Table.to_pydict]
)
def test_frames(kind):
    trips = inferred_trips().set_column(8, "distance", [[0.1, 1.125]])
    instance = load_instance(
        {"trips": kind(trips), "unit_types": FLEET, "settings": {"unit_weight": 1.125}, "stations": []}
    )
    assert (instance.trips.rows(), instance.settings) == (INFERRED_ROWS, Settings(unit_weight=1.125))
    assert load_instance(instance) is instance


def test_faults_in_frames():
    trips = pl.DataFrame([ONE_TRIP]).with_columns(demand=float("nan"), distance=pl.lit([1]), priority=True)
    found = faults({"trips": trips, "unit_types": "E4"})
    assert [(fault.file, fault.row, fault.column) for fault in found] == [
        ("unit_types", None, None),
        *[("trips", 1, column) for column in ("demand", "distance", "priority")],
    ]


def test_a_schedule_in_a_frame():
    frame = pl.DataFrame({"unit_id": [1.0], "type_id": [" A "], "trip_id": [7], "origin": ["P"]})
    assert read_schedule(frame).rows() == [("schedule", "1", "A", "7", None, None, None, None)]
    assert "did you mean 'position'" in only_fault(frame.with_columns(postion=1), read_schedule).cause
    assert only_fault(frame.with_columns(position=1.5), read_schedule).value == "1.5"
    assert only_fault(frame.clear(), read_schedule).cause == "has no rows"
    two = pl.concat([frame, frame]).with_columns(schedule_id=pl.Series(["a", ""]))
    assert only_fault(two, read_schedule).row == 2


def test_the_stamp(tmp_path):
    path, frame = tmp_path / "families.parquet", pl.DataFrame({"family_id": ["E4"], "max_units": [3]})
    write_parquet(frame, path, "families")
    assert pq.read_metadata(path).metadata[b"tusou.format_version"] == b"1"
    assert read_parquet(path, "families").equals(frame)
    assert "holds the table families" in only_fault(path, lambda path: read_parquet(path, "trips")).cause
    frame.write_parquet(path, metadata={"tusou.format_version": "2"})
    assert "upgrade TUSOU" in only_fault(write(tmp_path)).cause
    assert "upgrade TUSOU" in only_fault(path, lambda path: read_parquet(path, "families")).cause


@pytest.mark.parametrize(
    ("value", "shown"), [(7.1, "00.00"), (7.1, "0.00"), (710, r"00\.00"), (dt.time(7, 10), "hh.mm")]
)
def test_a_time_is_what_its_cell_shows(tmp_path, value, shown):
    book = planners_workbook()
    book["Trips"]["D4"] = value
    book["Trips"]["D4"].number_format = shown
    book.save(tmp_path / "a.xlsx")
    assert load_instance(tmp_path / "a.xlsx").trips["departure"][0] == "07:10"
