"""`plan.xlsx`, read by a library that had no part in writing it."""

from itertools import pairwise

import pytest
from openpyxl import load_workbook

import tusou
from benchmarks.generators.regions import regions
from tests.plans import yard
from tests.runs.junction import hostile, solved
from tusou.tables import read_schedule
from tusou.workbook import write_plan_workbook
from tusou.workbook.printed_sheets import page_breaks


def written(result, folder):
    write_plan_workbook(folder / "plan.xlsx", result._plan, ["certified"])
    return load_workbook(folder / "plan.xlsx")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return written(yard.solved(), tmp_path_factory.mktemp("book"))


def lines(sheet):
    return [
        " | ".join(str(cell).removesuffix(".0") for cell in row if cell is not None) for row in sheet.values
    ]


def test_a_unit_has_a_block_with_times_platforms_partners_and_distance(book):
    assert lines(book["diagrams"])[:12] == [
        "Unit | Activity | Trip | Train | From | Plat | Dep | To | Plat | Arr | Position | Distance | Total",
        "U-1 | Type U, 3 trips",
        "U-1 | Start | Yard | -00:05",
        "U-1 | From depot | Yard | -00:05 | Hub | 1 | 00:05 | 3 | 3",
        "U-1 | Trip | a | 1A01 | Hub | 1 | 00:10 | East | 1 | 00:50 | 1 of 2 | 20 | 23",
        "U-1 | Detach | East | 1 | 00:50 | from U-2 (for 1B02, dep 01:00)",
        "U-1 | Change platform | East | 1 | 00:50 | East | 2 | 01:20",
        "U-1 | Trip | c | 1B04 | East | 2 | 01:20 | Hub | 2 | 02:00 | 20 | 43",
        "U-1 | Attach | Hub | 2 | 06:00 | to U-2 (ex depot Yard)",
        "U-1 | Trip | d | 1A03 | Hub | 2 | 06:00 | East | 1 | 06:40 | 2 of 2 | 20 | 63",
        "U-1 | To depot | East | 1 | 06:45 | East depot | 06:45",
        "U-1 | End | East | 06:45 | 63",
    ]


def test_a_formation_is_given_front_first_with_seats_against_demand(book):
    assert [line.split(" | ")[8:] for line in lines(book["formations"])] == [
        ["Units, front first", "Cars", "Seats", "Demand", "Short"],
        ["U-1 + U-2", "6", "200", "250", "50"],
        ["U-2", "3", "100", "100"],
        ["U-1", "3", "100", "150", "50"],
        ["U-2 + U-1", "6", "200", "200"],
    ]


def test_the_summary_adds_the_plan_up(book):
    wanted = {"Total | 2420.2", "U | 2 | 2 | 120 | 12", "Yard | 6 | 6 | start of day", "Yard | U | 2 | 0"}
    assert wanted <= set(lines(book["summary"]))


def test_only_the_sheet_that_is_read_back_invites_edits(book):
    assert [sheet.title for sheet in book if not sheet.protection.sheet] == ["summary", "schedule"]
    assert not any(sheet.protection.password for sheet in book)


@pytest.mark.parametrize("name", [hostile, "00{}7".format, "{}_x0041_\x07é&L".format, "<r>{}</r>".format])
def test_ids_stay_text_and_read_back(tmp_path, name):
    result = solved(name=name)
    assert {cell.data_type for sheet in written(result, tmp_path) for row in sheet for cell in row} == {
        "s",
        "n",
    }
    columns = ["unit_id", "type_id", "trip_id", "position"]
    assert read_schedule(tmp_path / "plan.xlsx")[columns].equals(result.schedule[columns])


def test_pages_are_one_sheet_wide_and_well_filled(tmp_path):
    book = written(tusou.solve(regions(150, seed=1), gap=0.5, tidy=False, workers=1), tmp_path)
    assert all(
        sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0 for sheet in book
    )
    sheet = book["diagrams"]
    breaks = [mark.id for mark in sheet.row_breaks.brk]
    assert len(breaks) > 1 and sheet.print_title_rows == "$1:$1"
    pages = [b - a for a, b in pairwise([0, *breaks])]
    assert 0.8 * max(pages) <= min(pages) and max(pages) < 80
    # Only a page that is full may end within a unit's block.
    early = [row for row, size in zip(breaks, pages, strict=True) if size < max(pages) - 1]
    assert {(sheet.cell(row, 2).value, sheet.cell(row + 1, 2).value[:4]) for row in early} == {
        ("End", "Type")
    }


def test_a_block_goes_to_the_next_page_only_if_little_room_is_lost():
    assert page_breaks([55, 20, 35], 60) == [56]
    assert page_breaks([40, 40, 35, 10], 60) == [61, 116]
    assert page_breaks([130], 60) == [61, 121]


def test_ids_are_hidden_where_every_train_has_a_number(book, tmp_path):
    def hidden(sheet):
        return [sheet[f"{letter}1"].value for letter, own in sheet.column_dimensions.items() if own.hidden]

    assert (hidden(book["diagrams"]), hidden(book["formations"])) == (["Trip"], ["Trip"])
    assert hidden(written(solved(), tmp_path)["diagrams"]) == []


def test_the_summary_has_room_for_its_longest_heading(book):
    assert "Moves only assumed | Units moved" in lines(book["summary"])
    assert book["summary"].column_dimensions["A"].width > 1.15 * len("Moves only assumed")
