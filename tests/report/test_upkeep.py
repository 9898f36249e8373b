"""Visits, cycles, counters and workshops on the page, in headless Chromium, and in the workbook."""

import zipfile

import tusou
from tests.plans.workshop import listed, schedule, shuttle, solved
from tusou.tables.workbook import open_workbook

HOSTILE = "<img/src=x/onerror=alert(1)>"


def sheets(folder):
    with open_workbook(folder / "plan.xlsx") as book:
        return set(book.sheets)


def test_an_open_horizon(visit, tmp_path):
    solved(listed()).save(tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.inner_text(".figures dd") == "2"
    page.hover("#diagrams .visit")
    assert "Workshop slot noon" in page.inner_text("#tip")
    assert "195 of 200" in page.inner_text("#counters")
    assert page.locator("#counters .days").get_attribute("d") == "M0.0 -25.0L41.67 -29.2H50.0V0L100 -5.0"
    assert "1 of 2" in page.inner_text("#workshops")
    assert "worn" in page.inner_text("#at-end")
    page.fill("#find", "late")
    assert page.inner_text("#found") == "0 of 1 unit"
    page.fill("#find", "")
    page.check("#as-tables")
    assert "2 trips · 1 workshop visit" in page.inner_text("#tables")
    assert sheets(tmp_path) >= {"counters", "workshops", "units at end"}


def test_a_rotation_whose_names_stay_text(visit, tmp_path):
    instance = shuttle(slots=[(HOSTILE, "Works", "10:00", "12:00", 0, 1)], period_days=1)
    given = schedule(f"{HOSTILE} out1 {HOSTILE}", "B back1", **{HOSTILE: "B", "B": HOSTILE})
    tusou.certify(instance, given, workers=1).save(tmp_path)
    page = visit(tmp_path / "report.html")
    for table in ("#cycles", "#counters", "#visits"):
        assert HOSTILE in page.inner_text(table)
    assert page.locator("#rounds .turn").count() == 1
    assert "The rotation." in page.inner_text("#assumptions + ul")
    assert sheets(tmp_path) >= {"cycles", "counters", "workshops"}


def test_a_day_that_is_spent_in_a_workshop(visit, tmp_path):
    slots = [("overhaul", "Works", "10:00", "60:00", 0, 1), ("check", "Town", "34:00", "36:00", 0, 1)]
    given = schedule("A out1 overhaul back3", "B back1 out2 back2 out3", "C check")
    tusou.certify(shuttle(days=3, slots=slots), given, workers=1).save(tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.inner_text("#found") == "2 of 3 units on Day 1"
    page.click("#unit-day-after")
    assert page.inner_text("#found") == "3 units on Day 2"
    assert page.locator("#diagrams .visit").count() == 2
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        assert b"Day 2: Type U, 0 trips, 1 workshop visit<" in book.read("xl/sharedStrings.xml")
