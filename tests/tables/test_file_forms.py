"""Files as people save them give the clean file's result."""

import codecs

import pytest

from tests.tables.samples import SCHEDULE, SCHEDULE_ROWS, TRIP_ROWS, TRIPS, faults, only_fault, write
from tusou.instance import load_instance
from tusou.tables import delimited, read_schedule

pytestmark = pytest.mark.filterwarnings("error")


def by_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def by_cell(text, change):
    return by_line(text, lambda line: ",".join(map(change, line.split(","))))


def header(text, change):
    first, rest = text.split("\n", 1)
    return change(first) + "\n" + rest


FORMS = {
    "clean": lambda text: text,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "semicolons": lambda text: text.replace(",", ";"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "bars": lambda text: text.replace(",", "|"),
    "separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "cr cr lf": lambda text: text.replace("\n", "\r\r\n"),
    "no last line end": lambda text: text.rstrip("\n"),
    "title rows": lambda text: 'Winter plan; "draft", v2\n\n,,,\n' + text,
    "title that is a column's name": lambda text: "Trip ID\n" + text,
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n , ,\n"),
    "trailing empty columns": lambda text: by_line(text, lambda line: line + ",,,"),
    "trailing empty cells": lambda text: header(
        by_line(text, lambda line: line + ","), lambda line: line[:-1]
    ),
    "leading empty column": lambda text: by_line(text, lambda line: "," + line),
    "quotes": lambda text: by_cell(text, lambda cell: f'"{cell}"'),
    "padding": lambda text: by_cell(text, lambda cell: f" {cell}\xa0 "),
    "padded quotes": lambda text: by_cell(text, lambda cell: f' "{cell}" '),
    "spaced names": lambda text: header(text, lambda line: line.replace("_", " ").title()),
    "joined names": lambda text: header(text, lambda line: line.replace("_", "").upper()),
    "columns reversed": lambda text: by_line(text, lambda line: ",".join(line.split(",")[::-1])),
    "header repeated": lambda text: text + text.split("\n")[0] + "\n",
}


def saved(form, text):
    content = FORMS[form](text)
    return content.encode() if isinstance(content, str) else content


@pytest.mark.parametrize("form", FORMS)
def test_trips(tmp_path, form):
    assert load_instance(write(tmp_path, trips=saved(form, TRIPS))).trips.rows() == TRIP_ROWS


@pytest.mark.parametrize("form", FORMS)
def test_schedules_small_and_large(tmp_path, form):
    path = tmp_path / "plan.csv"
    first, rest = SCHEDULE.split("\n", 1)
    for copies in (1, delimited.LARGE_BYTES // len(rest) + 1):
        path.write_bytes(saved(form, first + "\n" + rest * copies))
        assert read_schedule(path).rows() == SCHEDULE_ROWS * copies


@pytest.mark.parametrize("copies", [1, 10_000])
def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path, copies):
    rows = 'u,E4,"two\nlines",1\n\n' * copies
    (tmp_path / "plan.csv").write_text(f"A title\n\nunit_id,type_id,trip_id,position\n{rows}u,E4,x,first\n")
    fault = only_fault(tmp_path / "plan.csv", read_schedule)
    assert (fault.row, fault.column, fault.value) == (4 + 2 * copies, "position", "first")


def test_a_large_file_may_stop_being_ascii_late(tmp_path):
    text = "unit_id,type_id,trip_id\n" + "unit,type,trip\n" * 20_000 + "Œuf,E4,x\n"
    (tmp_path / "plan.csv").write_bytes(text.encode("cp1252"))
    with pytest.warns(UserWarning, match="read as Windows-1252, a guess that gives 'Œuf'"):
        assert read_schedule(tmp_path / "plan.csv")["unit_id"][-1] == "Œuf"


def test_windows_1252(tmp_path):
    first, rest = SCHEDULE.split("\n", 1)
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert load_instance(write(tmp_path, trips=TRIPS.encode("cp1252"))).trips.rows() == TRIP_ROWS
    for copies in (1, delimited.LARGE_BYTES // len(rest) + 1):
        (tmp_path / "plan.csv").write_bytes(f"{first}\n{rest * copies}".encode("cp1252"))
        with pytest.warns(UserWarning, match="Windows-1252") as caught:
            assert read_schedule(tmp_path / "plan.csv").rows() == SCHEDULE_ROWS * copies
        assert len(caught) == 1


@pytest.mark.parametrize("name", ["Unit Types.CSV", "UNIT-TYPES.csv", "unitTypes.tsv", "unit_types.csv.txt"])
def test_table_names_in_any_case_or_spacing(tmp_path, name):
    (write(tmp_path) / "unit_types.csv").rename(tmp_path / name)
    assert load_instance(tmp_path).unit_types.rows() == [("E4", 6, 650, "E4", 1, 1, 1, 0, None, None)]


@pytest.mark.parametrize(
    ("content", "row", "cause"),
    [
        (TRIPS.replace("12.25", "12,25"), 3, "more cells than the header"),
        (TRIPS.replace("NA,", '"NA,'), 3, "not closed"),
        (TRIPS.encode() + b"x,Ch\xe2teau,B,1:00,2:00,1\n", 5, "not UTF-8"),
        (TRIPS.split("\n")[0].encode() + "\nx,Zürich Süd,".encode() + b"\xe9,1:00,2:00,1\n", 2, "not UTF-8"),
        (TRIPS.replace("NA", "N\0"), 3, "zero byte"),
        (TRIPS.split("\n", 1)[1], None, "no header row"),
        (TRIPS.split("\n")[0], None, "no rows"),
        (b"", None, "no rows"),
        (b"PK\x03\x04...", None, "workbook"),
    ],
)
def test_broken_files_name_the_cause(tmp_path, content, row, cause):
    fault = only_fault(write(tmp_path, trips=content))
    assert (fault.file, fault.row) == (str(tmp_path / "trips.csv"), row)
    assert cause in fault.cause


def test_a_total_row_is_named(tmp_path):
    found = faults(write(tmp_path, trips=TRIPS + "Total,,,,,1,,1280,\n"))
    assert {fault.row for fault in found} == {5}
    assert "a total or a note" in found[0].cause


def test_data_that_may_be_lost_is_warned_of(tmp_path):
    first, second, rest = TRIPS.split("\n", 2)
    with pytest.warns(UserWarning, match="row 1: is above the header"):
        load_instance(write(tmp_path, trips=f"{second}\n{first}\n{rest}"))
    with pytest.warns(UserWarning, match="row 4: has fewer cells"):
        load_instance(write(tmp_path, trips=TRIPS[:-3]))
