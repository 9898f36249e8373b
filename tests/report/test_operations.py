"""Platforms, depots, seats and printed diagrams in headless Chromium, measured on the screen."""

from functools import cache

import pytest

from tests.report.terminus import CLEAR, CROSSED, checked
from tests.report.test_browser import ends_used, left_to_right
from tests.runs.junction import hostile

PLATFORM = ".lane[data-station=Terminus][data-platform='1']"
CELLS = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()).filter(Boolean))"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    @cache
    def folder(*arguments):
        checked(*arguments).save(path := tmp_path_factory.mktemp("terminus"))
        return path

    return folder


@pytest.fixture
def open_run(visit, saved):
    return lambda duties, name=str, buffers="left": visit(saved(duties, name, buffers) / "report.html")


def cells(page, rows):
    return page.locator(rows).evaluate_all(CELLS)


@pytest.mark.parametrize("buffers", ["left", "right"])
def test_a_row_on_a_platform_is_drawn_in_the_order_of_the_schedule(open_run, buffers):
    page = open_run(CLEAR, buffers=buffers)
    # U-1 leads a to the buffers, with U-2 behind it, and b brings V-1 in behind both.
    row = ["U-1", "U-2", "V-1"][:: 1 if buffers == "left" else -1]
    bars = {unit: page.locator(f"#occupation {PLATFORM} [data-unit={unit}]") for unit in row}
    bars["V-1"].scroll_into_view_if_needed()
    boxes = {unit: bar.bounding_box() for unit, bar in bars.items()}
    assert sorted(row, key=lambda unit: boxes[unit]["y"]) == row
    assert boxes["V-1"]["height"] / boxes["U-1"]["height"] == pytest.approx(3 / 2, abs=0.15)
    assert boxes["U-1"]["width"] / boxes["V-1"]["width"] == pytest.approx(80 / 20, abs=0.3)
    assert page.inner_text(f"#occupation {PLATFORM} .unit").splitlines() == ["1", "7 of 8 cars"]
    assert page.locator(f"#occupation {PLATFORM} .closure").bounding_box()["x"] > boxes["U-1"]["x"]

    bars["V-1"].click()
    scene = page.locator("#popup .scene")
    assert "Terminus platform 1, 08:10" in scene.inner_text()
    pair = [unit for unit in row if unit != "V-1"]
    assert left_to_right(scene) == [pair, row, row, row, pair]
    assert "Clear" in scene.inner_text()
    page.keyboard.press("Escape")

    # V-1 has gone by the end of U-1's bar.
    bars["U-1"].click(position={"x": boxes["U-1"]["width"] - 6, "y": 6})
    assert left_to_right(scene) == [pair] * 3


def test_a_crossing_is_drawn_with_the_other_train_in_the_way(open_run):
    page = open_run(CROSSED)
    scene = page.locator(".verdict .scene.fails")
    assert "Terminus platform 1, 08:20 · Two trains cross" in scene.inner_text()
    assert "cannot leave by the right end: V-1 stands in the way." in scene.inner_text()
    assert left_to_right(scene)[2][1] == "V-1" and set(ends_used(scene)) == {"right"}
    assert scene.locator(".in-the-way").all_text_contents() == ["V-1"]


def test_costs_seats_depots_and_what_is_assumed(open_run):
    page = open_run(CLEAR)
    assert cells(page, "#costs tr")[1:] == [
        ["Units", "3", "3,000.00"],
        ["Distance", "240", "24.00"],
        ["Empty runs", "8", "403.20"],
        ["Changes of platform", "1", "7.00"],
        ["Seats short", "40", "80.00"],
        ["Total", "3,514.20"],
    ]
    assert cells(page, "#seats-short tbody tr") == [
        ["1A01", "Moorside", "07:20", "Terminus", "V-1", "190", "150", "40"]
    ]
    assert cells(page, "#places tbody tr") == [["Yard", "3", "2 × U, 1 × V", "3", "2 × U, 1 × V"]]
    assert cells(page, "#depots tbody tr") == [["Yard", "7 at the start", "9"]]
    stock, room = (page.locator(f"#depots .{name}").bounding_box() for name in ("stock", "room"))
    assert stock["height"] / (stock["y"] + stock["height"] - room["y"]) == pytest.approx(7 / 9, abs=0.05)
    assert "2 of 3 turn-rounds were checked on a named platform, and 9 moves" in page.inner_text("#coverage")
    change = ["12:40", "Terminus", "U-1", "change of platform", "platform 2", "platform 1", "1A04", "1A05"]
    assert change in cells(page, "#assumed tbody tr")


def test_every_turn_round_shows_its_station_however_narrow_the_window(open_run):
    page = open_run(CLEAR)
    first = page.locator(".row").first
    assert first.locator(".stop").all_text_contents()[1:4] == ["TM", "Moorside→[Yard]→Moorside", "TM"]
    assert [first.locator(f".{style}").count() for style in ("empty", "stabled", "replatform")] == [4, 1, 1]
    page.set_viewport_size({"width": 300, "height": 720})
    page.wait_for_selector(".stop:text-is('MOO→[Yard]→MOO')")
    boxes = [stop.bounding_box() for stop in first.locator(".stop").all()]
    assert len(boxes) == 5
    for k, one in enumerate(boxes):
        assert all(b["x"] >= one["x"] + one["width"] or abs(b["y"] - one["y"]) > 8 for b in boxes[k + 1 :])


def test_trains_are_known_by_number_route_and_operator(open_run):
    page = open_run(CLEAR)
    page.fill("#find", "1a01")
    assert page.locator(".row:visible .trip").all_text_contents() == ["1A01", "1A02"]
    page.hover(".found")
    assert page.inner_text("#tip").splitlines() == [
        "Train 1A01",
        "b · Moor line · Rail Co",
        "Moorside 07:20 → Terminus platform 1 08:00",
        "Unit V-1",
        "150 seats for a demand of 190: 40 short",
    ]
    page.fill("#find", "moor line")
    assert page.inner_text("#found") == "3 of 3 units; 6 trips marked"
    waited_for = [row[2] for row in cells(page, "#waits tbody tr")]
    assert "1A02" in waited_for and "c" not in waited_for


def test_paper_has_the_diagrams_as_tables_and_the_platforms_by_the_hour(open_run):
    page = open_run(CLEAR)
    assert page.locator("#tables tr").count() == 0
    page.fill("#find", "V-1")
    page.emulate_media(media="print")
    page.wait_for_selector("#tables tr")
    assert cells(page, "#tables tbody tr") == [
        ["V-1Type V · Rail Co · 2 trips · distance 60 · 8 more empty"],
        ["Start", "Yard (depot)", "07:05"],
        ["From depot", "Yard (depot)", "07:05", "Moorside", "07:15", "4"],
        ["Trip", "1A01", "Moor line", "Moorside", "07:20", "Terminus", "1", "08:00", "30"],
        ["Trip", "1A02", "Moor line", "Terminus", "1", "08:20", "Moorside", "09:00", "30"],
        ["To depot", "Moorside", "09:05", "Yard (depot)", "09:15", "4"],
        ["End", "Yard (depot)", "09:15"],
    ]
    assert page.locator("#occupation-paper .station").all_text_contents() == ["Terminus · 07:00–09:00"]
    assert sorted(page.locator("#occupation-paper .small").all_text_contents()) == ["U-1", "U-2", "V-1"]


def test_hostile_names_of_platforms_depots_and_routes_stay_text(open_run):
    page = open_run(CLEAR, hostile)
    page.check("#as-tables")
    page.locator("#occupation .stand").first.click()
    for part, name in [("#tables", "Moor line"), ("#popup", "1"), ("#depots", "Yard"), ("#assumed", "2")]:
        assert hostile(name) in page.text_content(part)
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
