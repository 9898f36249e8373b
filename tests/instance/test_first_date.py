"""The setting `first_date`, which only labels the days."""

import datetime as dt
from pathlib import Path

import openpyxl
import pytest

import tusou
from tusou.errors import InputError
from tusou.instance import load_instance
from tusou.instance.digest import instance_digest
from tusou.instance.saving import save_instance
from tusou.paper.supported_rules import refuse_other_rules

JUNE = "2026-06-15"


@pytest.fixture(scope="module")
def day():
    return load_instance(Path(tusou.__file__).parent / "example")


@pytest.mark.parametrize(
    "given", [JUNE, "20260615", "15.6.2026", "6/15/2026", dt.date(2026, 6, 15), dt.datetime(2026, 6, 15)]
)
def test_it_is_read_as_people_save_it(day, given):
    assert day.vary(first_date=given).settings.first_date == JUNE


@pytest.mark.parametrize("given", ["Monday", "2026-02-30", "46188", "2026-06-15 08:00", "2026-111"])
def test_anything_else_is_refused(day, given):
    with pytest.raises(InputError, match="first_date is not a date such as 2026-06-15"):
        day.vary(first_date=given)


def test_a_date_with_two_readings_is_refused(day):
    with pytest.raises(InputError, match="may be 2026-03-04 or 2026-04-03"):
        day.vary(first_date="3/4/2026")


@pytest.mark.parametrize("name", ["parquet", "day.csv", "day.xlsx"])
def test_it_is_kept_in_every_form(day, tmp_path, name):
    save_instance(day.vary(first_date=JUNE), tmp_path / name)
    assert load_instance(tmp_path / name).settings.first_date == JUNE


def test_a_workbook_may_hold_it_as_a_date_cell(day, tmp_path):
    save_instance(day, tmp_path / "day.xlsx")
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    row = next(row for row in book["settings"] if row[0].value == "first_date")
    row[1].value = dt.date(2026, 6, 15)
    book.save(tmp_path / "day.xlsx")
    assert load_instance(tmp_path / "day.xlsx").settings.first_date == JUNE


def test_it_is_no_rule(day):
    dated = day.vary(first_date=JUNE)
    assert instance_digest(dated) == instance_digest(day)
    refuse_other_rules(dated, "full")
