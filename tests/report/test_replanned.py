"""A re-plan as people and programs get it: the summary, the page, the picture, the workbook and SQL."""

from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook

import tusou
from tests.plans import delay, yard
from tusou.calendars import ONE_DAY
from tusou.runs.summaries import describe_run

NEW_TABLES = ("turn_rounds", "changes", "reassignments")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replanned")
    delay.replanned().save(folder)
    return folder


def test_the_summary_has_the_prices_and_the_changes():
    result = delay.replanned()
    assert result.table("runs").select("buffer_cost", "change_cost", "broken_links").rows() == [(6, 200, 2)]
    assert sum(result.summary()["costs"].values()) == pytest.approx(result.objective)
    lines = list(describe_run(result.summary(), ONE_DAY))
    count = lines.index("2 links of the baseline are broken; 2 units work other trains")
    assert lines[count + 2].startswith("  09:20 B: U1 off in1 was to work out1")


def test_a_day_without_these_rules_says_nothing_of_them():
    summary = yard.solved().summary()
    assert (summary["broken_links"], summary["changes"], summary["reassignments"]) == (None, [], [])
    assert not [line for line in describe_run(summary, ONE_DAY) if "baseline" in line]


def test_the_page_leads_with_the_changes_and_marks_them(visit, folder):
    page = visit(folder / "report.html")
    assert page.locator("h2").first.text_content() == "Changes to the plan in force"
    cells = page.locator("#changes tbody tr").first.locator("td").all_inner_texts()
    assert cells[:3] == ["09:05", "B", f"{delay.HOSTILE} off in2"]
    assert page.locator("#tightest tbody tr").first.locator("td").all_inner_texts()[-3:] == ["5", "3", "6.00"]
    assert "before 08:30" in page.text_content("#frozen")
    assert "Couplings" not in page.text_content("#costs")

    page.check("#changed-only")
    assert page.text_content("#found") == "2 of 2 units"
    assert page.locator("#diagrams .flag").count() == page.locator("#diagrams .gained").count() == 2
    # `in1` runs from 08:00 to 09:20.
    row = page.locator(".row", has_text="U1")
    bar, flag = (row.locator(name).first.bounding_box() for name in ("rect", ".flag"))
    past = page.locator("#diagrams .past").bounding_box()
    assert past["x"] + past["width"] == pytest.approx(bar["x"] + bar["width"] * 30 / 80, abs=2)
    assert flag["x"] + flag["width"] / 2 == pytest.approx(bar["x"] + bar["width"], abs=2)


def test_the_picture_marks_the_changes_and_has_their_keys(folder):
    elements = list(ElementTree.parse(folder / "diagrams.svg").iter())
    styles = [element.get("class") for element in elements]
    assert [styles.count(style) - 1 for style in ("frozen", "flag", "gained")] == [1, 2, 2]
    assert {"frozen until 08:30", "changed move", "trip new to this unit"} <= {one.text for one in elements}


def test_the_workbook_opens_with_the_changes_and_is_still_read_back(folder):
    book = load_workbook(folder / "plan.xlsx")
    assert book.sheetnames[:3] == ["changes", "reassignments", "summary"]
    assert [cell.value for cell in book.active["C"][1:5]] == [
        f"{delay.HOSTILE} off in2",
        "Was to work out2 at 09:40",
        "Now to work out1 at 09:15",
        "out2 now gets U1 off in1",
    ]
    assert book.active["C2"].data_type == "s"
    assert list(book["turn-rounds"].values)[1] == (
        "B",
        "in2",
        "09:05",
        "out1",
        "09:15",
        delay.HOSTILE,
        5,
        3,
        6,
    )
    checked = tusou.certify(delay.replanned().instance, folder / "plan.xlsx")
    assert checked.verdicts.select("verdict", "cost").rows() == [("certified", delay.replanned().objective)]


def test_sql_has_the_tables_of_a_solve_and_derives_those_of_a_certification(folder, tmp_path):
    result = delay.replanned()
    tusou.certify(result).save(tmp_path / "checked")
    assert "Changes to the plan in force" in (tmp_path / "checked/report.html").read_text("utf-8")
    connection = tusou.connect(folder, tmp_path / "checked")
    for name in (*NEW_TABLES, "baseline"):
        wanted = result.table(name).drop("schedule_id")
        solved, checked = connection.table(name).pl().partition_by("run_id")
        assert solved.select(wanted.columns).equals(wanted), name
        assert checked.select(wanted.columns).equals(wanted), name


def test_a_comparison_has_the_new_figures_and_counts_the_baseline():
    result = delay.replanned()
    plain = result.instance.vary(baseline=None, frozen_until=None, change_weight=0)
    found = tusou.compare(tusou.certify(plain, result.schedule), result)
    summary = found.summary()
    assert summary["broken_links"] == {"a": 0, "b": 2, "change": 2}
    assert summary["buffer_short"] == {"a": 3, "b": 3, "change": 0}
    assert summary["cost_by_part"]["changes"]["change"] == summary["cost"]["change"] == 200
    assert found.instance_changes.filter(row="frozen_until")["b"].to_list() == ["08:30"]
    inputs = found._listing(None).inputs
    assert "baseline: 4 rows only in B" in inputs.lead
    assert {row[0] for row in inputs.rows} == {"settings"}
