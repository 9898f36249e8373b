"""Of several days, people read `Tue 06:10` and programs read `30:10`."""

import json
import re

import polars as pl
import pytest
from openpyxl import load_workbook

import tusou
from tests.plans import two_days
from tests.runs.junction import frame
from tests.workbook.test_plan_workbook import lines
from tusou.runs.summaries import describe_run

STORED_TIME = re.compile(r"\b(2[4-9]|[3-9][0-9]):[0-5][0-9]")


@pytest.fixture(scope="module")
def result():
    return two_days.solved()


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    result.save(folder)
    return folder


@pytest.fixture(scope="module")
def replanned(result):
    """The late train's unit may not go on as it did, and Tuesday's 104 is retimed."""
    links = result.schedule.select(from_trip="trip_id", to_trip=pl.col("trip_id").shift(-1))
    instance = result.instance.vary(
        trips=result.instance.trips.with_columns(pl.col("departure").replace("35:00", "35:30")),
        connections=links.filter(from_trip="later").with_columns(rule=pl.lit("forbid")),
        baseline=result.schedule,
        frozen_until="24:45",
    )
    return tusou.solve(instance, gap=0, workers=1)


def test_what_is_read_back_keeps_the_stored_form(result, folder):
    assert "30:10" in result.schedule["departure"]
    assert "31:00" in result.events["time"]
    assert "30:10" in " ".join(lines(load_workbook(folder / "plan.xlsx")["schedule"]))
    assert tusou.certify(result.instance, folder / "plan.xlsx").all_certified


def test_the_sheets_for_reading_name_the_day(folder):
    book = load_workbook(folder / "plan.xlsx")
    for name in ("diagrams", "formations", "turn-rounds"):
        text = " ".join(lines(book[name]))
        assert "Tue 07:" in text
        assert not STORED_TIME.search(text)


def test_each_day_of_the_printed_diagrams_begins_a_page(folder):
    sheet = load_workbook(folder / "plan.xlsx")["diagrams"]
    rows = lines(sheet)
    headings = [re.search(r"\| (.*): Type U", row)[1] for row in rows if "Type U" in row]
    assert headings == ["Mon 15 Jun", "Mon 15 Jun", "Tue 16 Jun", "Tue 16 Jun"]
    [page] = sheet.row_breaks.brk
    assert rows[page.id].endswith("Tue 16 Jun: Type U, 3 trips")
    assert [row for row in rows[: page.id] if "902 | Hub | Tue 00:30" in row]


def test_the_picture_has_each_trip_once_under_its_day(folder):
    _, monday, tuesday = (folder / "diagrams.svg").read_text("utf-8").split('<text class="day"')
    assert ("Mon 15 Jun" in monday, monday.count("<title>")) == (True, 8)
    assert ("Tue 16 Jun" in tuesday, tuesday.count("<title>")) == (True, 6)
    assert "101: West Tue 06:10 to Hub Tue 06:40" in tuesday


@pytest.mark.parametrize(("first_date", "day"), [("2026-06-15", "Tue"), (None, "Day 2")])
def test_a_verdict_names_the_day_and_stores_the_hour(result, first_date, day):
    instance = two_days.instance(first_date=first_date)
    swapped = result.schedule.with_columns(
        position=pl.when(trip_id="105@2").then(3 - pl.col("position")).otherwise("position")
    )
    verdict = tusou.certify(instance, swapped).verdicts.row(0, named=True)
    assert (verdict["verdict"], verdict["time"]) == ("misordered", "31:00")
    assert f"At Hub, {day} 07:00" in verdict["reasons"][0]
    assert f"105 [{day} 07:00]" in verdict["reasons"][0]
    assert not STORED_TIME.search(verdict["reasons"][0])

    short = result.schedule.filter(pl.col("trip_id") != "104@2")
    assert f"({day} 11:00 East to West)" in tusou.certify(instance, short).verdicts["reasons"][0][0]


def test_a_closure_of_an_instant_is_not_told_as_a_span(result):
    closures = frame("station_id platform_id start end", [("Hub", "1", "30:55", "30:55")])
    found = tusou.certify(result.instance.vary(platform_closures=closures), result.schedule)
    assert "closed at Tue 06:55" in found.verdicts["reasons"][0][0]


def test_a_reason_for_infeasibility_names_the_day(result):
    trips = result.instance.trips.with_columns(demand=pl.when(trip_id="104@2").then(9000).otherwise("demand"))
    assert "Tue 11:00" in tusou.solve(result.instance.vary(trips=trips), workers=1).reasons[0]


def test_a_replan_tells_its_changes_by_day(replanned, tmp_path):
    summary = replanned.summary()
    assert summary["changes"][-1]["time"] == "25:00"
    told = " ".join(describe_run(summary, replanned._calendar))
    assert "Tue 01:00 West" in told
    replanned.save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8").partition("<script")[0]
    assert "frozen until Tue 00:45" in page
    sheets = " ".join(lines(load_workbook(tmp_path / "plan.xlsx")["changes"]))
    assert not STORED_TIME.search(told + page + sheets)


def test_a_comparison_shows_days_and_its_json_does_not(result, replanned):
    comparison = tusou.compare(result, replanned)
    page = comparison._repr_html_()
    assert "Tue 11:30" in page
    assert "Tue 00:45" in page
    assert not STORED_TIME.search(page)
    assert "Tue" not in json.dumps(comparison.summary())


def test_one_day_with_a_date_shows_no_day(tmp_path):
    two_days.solved(days=[0]).save(tmp_path)
    text = " ".join(lines(load_workbook(tmp_path / "plan.xlsx")["diagrams"]))
    assert "24:30" in text
    assert "Mon" not in text + (tmp_path / "diagrams.svg").read_text("utf-8").partition("</style>")[2]
