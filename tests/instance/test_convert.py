"""What TUSOU writes reads back unchanged."""

import csv
import dataclasses

import openpyxl
import polars as pl
import pytest

from tests.tables.samples import EVERY_TABLE, ONE_TRIP, TRIPS, contents, only_fault, write
from tusou.errors import InputError
from tusou.instance import load_instance, save_instance, write_instance_tables
from tusou.instance.table_files import TABLE_NAMES
from tusou.tables import schema

pytestmark = pytest.mark.filterwarnings("error")
TARGETS = {"parquet": "out", "csv": "out", "xlsx": "out.xlsx"}
AWKWARD = [
    *("=1+1", "+44", "-x", "-1", "@sum", "'=1", "''-", "'tis", "007", "NA", "1E06", "1.250", "TRUE", "#N/A"),
    *(
        'a"b',
        "a,b;c",
        "two\nlines",
        "x'); DROP TABLE trips;--",
        "_x0041_",
        "_x005F_",
        "<&>",
        "<r><t>x</t></r>",
        "{=1}",
        "東京🚆",
        "trip_id",
    ),
]


def with_ids(ids):
    fleet = [{"type_id": "E4", "fleet_size": 1, "capacity": 1}]
    return load_instance(
        {"trips": [ONE_TRIP | {"trip_id": name, "#=": name} for name in ids], "unit_types": fleet}
    )


@pytest.mark.parametrize("format", TARGETS)
def test_round_trip(tmp_path, format):
    for instance in (load_instance(write(tmp_path / "in", **EVERY_TABLE)), with_ids(AWKWARD)):
        save_instance(instance, tmp_path / TARGETS[format], format)
        assert contents(load_instance(tmp_path / TARGETS[format])) == contents(instance)
    assert instance.trips["trip_id"].to_list() == AWKWARD


def test_no_text_is_a_formula(tmp_path):
    instance = with_ids(AWKWARD)
    save_instance(instance, tmp_path / "a.xlsx")
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "a.xlsx")["trips"].iter_rows(min_row=2)]
    assert {cell.data_type for cell in cells} == {"s"}
    assert cells[0].value == "=1+1"
    save_instance(instance, tmp_path / "a", "csv")
    with (tmp_path / "a/trips.csv").open(encoding="utf-8", newline="") as file:
        assert [row[0] for row in csv.reader(file)][1:7] == ["'=1+1", "'+44", "'-x", "-1", "'@sum", "''=1"]


def test_text_that_no_workbook_can_hold(tmp_path):
    fault = only_fault(with_ids(["a\x01b"]), lambda instance: save_instance(instance, tmp_path / "a.xlsx"))
    assert "control character" in fault.cause
    assert not list(tmp_path.iterdir())


def test_an_editable_table_stays_as_given(tmp_path):
    tables = {
        "trips": "notes,trip_id,origin,destination,departure,arrival,demand\n0042,a,P,Q,08:00,09:00,\n",
        "stations": "station_id,line_position\nP,0\nQ,1.5\n",
    }
    source = write(tmp_path / "in", **tables)
    for format, name in [("xlsx", "a.xlsx"), ("parquet", "b"), ("csv", "c")]:
        save_instance(load_instance(source), tmp_path / name, format)
        source = tmp_path / name
    assert sorted(path.stem for path in source.glob("*.csv")) == ["stations", "trips", "unit_types"]
    assert {name: (source / f"{name}.csv").read_text() for name in tables} == tables


def test_a_changed_instance_is_saved_as_changed(tmp_path):
    instance = load_instance(write(tmp_path / "in"))
    save_instance(dataclasses.replace(instance, trips=instance.trips.head(1)), tmp_path / "out")
    assert len(load_instance(tmp_path / "out").trips) == 1


def test_complete_tables_have_their_defaults(tmp_path):
    instance = load_instance(write(tmp_path / "in"))
    write_instance_tables(instance, tmp_path / "out")
    assert pl.read_parquet(tmp_path / "out/trips.parquet").equals(instance.trips)
    assert contents(load_instance(tmp_path / "out")) == contents(instance)


def test_a_strangers_table_never_joins_the_saved_instance(tmp_path):
    instance = load_instance(write(tmp_path / "in"))
    out = write(tmp_path / "out", trips=None, unit_types=None, Stations="station_id\n")
    assert "not written by TUSOU" in only_fault(out, lambda out: save_instance(instance, out)).cause


def test_the_command(tmp_path, tusou_in_process):
    source, out = write(tmp_path / "in", **EVERY_TABLE), tmp_path / "out"
    assert tusou_in_process("convert", source, "--out", tmp_path / "a.xlsx").returncode == 0
    assert tusou_in_process("convert", tmp_path / "a.xlsx", "--out", out, "--format", "csv").returncode == 0
    with pytest.raises(InputError):
        tusou_in_process("convert", out, "--out", out)
    assert tusou_in_process("convert", source, "--out", out).returncode == 0
    assert {path.suffix for path in out.glob("[!.]*")} == {".parquet"}
    assert contents(load_instance(out)) == contents(load_instance(source))


def test_the_command_writes_nothing_for_bad_input(tmp_path, tusou_cli):
    source = write(tmp_path / "in", trips=TRIPS.replace("1200", "-3").replace("NA", "007"))
    done = tusou_cli("convert", source, "--out", tmp_path / "out")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.splitlines() == [
        f"error: {source / 'trips.csv'}, row 2, column demand, value '-3': must not be negative",
        f"error: {source / 'trips.csv'}, row 3, column trip_id, value '007': repeats row 2",
    ]
    assert list(tmp_path.iterdir()) == [source]


def test_a_name_that_ends_in_csv_chooses_the_format(tmp_path):
    save_instance(load_instance(write(tmp_path / "in")), tmp_path / "out.csv")
    assert {path.name for path in (tmp_path / "out.csv").glob("[!.]*")} == {"trips.csv", "unit_types.csv"}


def test_a_workbook_offers_and_explains_everything(tmp_path):
    save_instance(load_instance(write(tmp_path / "in")), tmp_path / "day.xlsx")
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    for name in TABLE_NAMES:
        notes = {cell.value: cell.comment.text for cell in book[name][1] if cell.comment}
        assert notes.keys() == schema(name).columns.keys()
        assert all(c.description.replace("`", "") in notes[c.name] for c in schema(name).columns.values())
    settings = {row[0].value: row for row in book["settings"].iter_rows(min_row=2)}
    assert settings.keys() == schema("settings").settings.keys()
    assert "If empty: 5." in settings["min_turnround"][0].comment.text
    lists = {
        str(v.sqref).split(":")[0]: v.formula1 for v in book["connections"].data_validations.dataValidation
    }
    assert lists["C2"] == '"forbid,allow,resequence,require"'
    assert lists["A2"].startswith("trips!$A$2")
    settings["coupling_time"][1].value = 3
    book["depots"].append(["Süd"])
    book.save(tmp_path / "day.xlsx")
    edited = load_instance(tmp_path / "day.xlsx")
    assert (edited.settings.coupling_time, edited.depots.rows()) == (3, [("Süd", None, 0)])
