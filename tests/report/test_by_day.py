"""The page of several days, in headless Chromium."""

import pytest

from tests.plans import two_days
from tusou.network import build_network


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    two_days.solved().save(folder)
    return folder / "report.html"


def bars(page):
    return page.locator("#diagrams [data-trip]").count()


def test_a_day_is_chosen_for_every_chart(visit, report):
    page = visit(report)
    assert (bars(page), page.inner_text("#found")) == (8, "2 units on Mon 15 Jun")
    page.click("#unit-day-after")
    assert (bars(page), page.input_value("#occupation-day")) == (6, "1")
    for axis in ("#hours", "#occupation-hours", "#stations"):
        assert "Tue 12:00" in page.locator(f"{axis} .hour").all_text_contents()
    assert page.locator("#events b").all_text_contents() == ["Tue 07:00", "Tue 07:40"]
    page.locator("#diagrams [data-trip]").first.hover()
    assert "West Tue 06:10" in page.inner_text("#tip")
    page.select_option("#occupation-day", label="All days")
    assert bars(page) == 14


def test_a_search_goes_to_a_day_that_has_the_train(visit, report):
    page = visit(report)
    page.select_option("#unit-day", label="Tue 16 Jun")
    page.fill("#find", "101")
    assert page.inner_text("#found") == "1 of 2 units on Tue 16 Jun; 1 trip marked"
    page.fill("#find", "902")
    assert page.inner_text("#found") == "1 of 2 units on Mon 15 Jun; 1 trip marked"


def test_the_tables_have_a_block_for_each_units_day(visit, report):
    page = visit(report)
    page.check("#as-tables")
    assert page.locator("#tables tbody").count() == 2
    page.select_option("#unit-day", label="All days")
    headings = page.locator("#tables tbody th").all_text_contents()
    assert ["Tue 16 Jun" in heading for heading in headings] == [False, False, True, True]


@pytest.mark.parametrize(
    ("days", "first_date"),
    [([0], "2026-06-15"), ([0, 1], None), ([0, 2], "2026-06-15"), ([0, 9], "2026-08-28")],
)
def test_the_page_shows_times_as_the_calendar_does(visit, tmp_path, days, first_date):
    result = two_days.solved(days, first_date=first_date)
    result.save(tmp_path)
    page, times = visit(tmp_path / "report.html"), [-600, 0, 108_600, 1_404_030]
    calendar = build_network(result.instance).calendar
    assert page.evaluate("times => times.map(calendar.show)", times) == list(map(calendar.show, times))
    assert page.locator(".day-picker").count() == 4 * calendar.has_several_days
    if calendar.has_several_days:
        # Some of these days have no trains.
        page.select_option("#unit-day", "1")
        page.emulate_media(media="print")
