"""The page in headless Chromium. Places are measured on the screen, not read from the page's data."""

import polars as pl

import tusou
from tests.runs.junction import certified, frame, hostile, solved

ORDER = """steps => steps.map(step => [...step.querySelectorAll('.car')]
    .sort((a, b) => a.getBoundingClientRect().x - b.getBoundingClientRect().x).map(car => car.textContent))"""
ARROWS = """steps => steps.map(step => step.querySelector('.arrow').getBoundingClientRect().x
    < step.querySelector('.car').getBoundingClientRect().x ? 'left' : 'right')"""


def left_to_right(scene):
    """The units on the platform at each move."""
    return scene.locator(".step").evaluate_all(ORDER)


def ends_used(scene):
    return scene.locator(".step").evaluate_all(ARROWS)


def units_shown(page):
    return page.locator(".row:visible .unit").all_text_contents()


def test_an_event_is_drawn_in_the_order_of_the_schedule(visit, plan):
    page = visit(plan / "report.html")
    schedule = pl.read_parquet(plan / "schedule.parquet")
    front, rear = schedule.filter(trip_id="t3").sort("position")["unit_id"]
    page.fill("#find", "t4")
    assert page.locator("#events button").count() == 1
    page.fill("#find", "t3")
    scene = page.locator("#platform .scene")

    # t3 runs towards the right, so its front is at the right at both stations.
    page.click("#events button:has-text('East')")
    assert left_to_right(scene) == [[rear, front], [rear, front], [front]]
    assert ends_used(scene) == ["left", "left", "left"]
    assert scene.locator(".moving").all_text_contents() == [rear, front, rear, front]
    assert "Clear" in scene.inner_text()

    page.click("#events button:has-text('Hub')")
    assert left_to_right(scene) == [[front], [rear, front], [rear, front]]
    assert ends_used(scene) == ["left", "left", "right"]

    page.click("#draw-all")
    assert scene.count() == 2


def test_search_hover_click_and_zoom(visit, plan):
    page = visit(plan / "report.html")
    assert "within 0.024% of the least possible" in page.inner_text("#status")
    for wanted, units, marked in [
        ("b-1", ["B-1"], 0),
        ("t6", ["A-1"], 1),
        ("zzz", [], 0),
        ("", ["A-1", "B-1"], 0),
    ]:
        page.fill("#find", wanted)
        assert (units_shown(page), page.locator(".found").count()) == (units, marked)

    bar = page.locator(".row .coupled").first
    bar.hover()
    assert page.inner_text("#tip").splitlines() == [
        "t3",
        "Hub 09:00 → East 09:40",
        "Front to rear: A-1, B-1",
        "250 seats for a demand of 200",
    ]
    bar.click()
    assert page.locator("#popup .scene").count() == 2
    page.keyboard.press("Escape")

    narrow = bar.bounding_box()["width"]
    page.set_viewport_size({"width": 1100, "height": 720})
    page.wait_for_selector(".row .place:text-is('t3')")
    assert page.locator(".row .place:visible").all_text_contents() == ["t3", "t3"]
    assert {"1/2", "2/2"} <= set(page.locator(".row .above:visible").all_text_contents())
    page.click("#zoom-in", click_count=2)
    assert bar.bounding_box()["width"] > 2 * narrow
    assert page.locator(".row .place:visible").all_text_contents() == ["t3 1/2", "t3 2/2"]


def test_a_blockage_is_drawn_with_the_unit_in_the_way(visit, checked):
    page = visit(checked / "report.html")
    assert page.locator(".verdict summary .id").all_text_contents() == ["stuck", "swapped", "short", "good"]
    blocked = page.locator(".verdict").first.locator(".scene.fails")
    assert "At 10:00, A-1 cannot leave by the left end: B-1 stands in the way." in blocked.inner_text()
    assert left_to_right(blocked)[1] == ["B-1", "A-1"]
    assert blocked.locator(".in-the-way").all_text_contents() == ["B-1"]

    page.select_option("#verdict", "misordered")
    assert page.locator(".verdict").count() == 1
    assert "B-1 cannot get in from the left" in page.locator(".verdict .scene.fails").first.inner_text()


def test_hostile_ids_stay_text(visit, tmp_path):
    solved(name=hostile).save(tmp_path / "plan")
    certified(hostile).save(tmp_path / "checked")
    for run in ("plan", "checked"):
        page = visit(tmp_path / run / "report.html")
        page.fill("#find", hostile("t4"))
        [unit] = units_shown(page)
        assert "</script><img src=x onerror=alert(1)>&amp;{{7*7}}" in unit
        assert hostile("East") in page.text_content("#platform figcaption")
        page.locator(".row:visible .coupled").hover()
        assert hostile("t3") in page.text_content("#tip")
        assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    assert page.text_content(".verdict summary .id") == hostile("stuck")


def test_a_run_without_a_plan_says_why(visit, tmp_path):
    solved((), status="infeasible", bound=None, reasons=("One more <b>A</b> would do.",)).save(tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.inner_text("#reasons") == "One more <b>A</b> would do."
    assert page.locator("#diagrams, .chart, #assumptions").count() == 0
    peaks = [row.locator("td.n").all_inner_texts() for row in page.locator("#under-way tbody tr").all()]
    assert peaks == [["2 at 08:20", "2"], ["230 at 08:20", "250"]]


def test_each_type_has_its_colour_and_is_named_where_the_units_name_does_not_tell(visit, tmp_path):
    result = solved()
    renamed = result.schedule.with_columns(pl.col("unit_id").replace("B-1", "707"))
    tusou.certify(result.instance, renamed).save(tmp_path)
    page = visit(tmp_path / "report.html")
    for shade in ("single", "coupled"):
        fills = page.eval_on_selector_all(
            f".row .{shade}", "bars => bars.map(bar => getComputedStyle(bar).fill)"
        )
        assert len(set(fills)) == 2
    assert page.locator(".row .unit .soft").all_text_contents() == ["B"]
    assert page.locator("#unit-diagrams .key").all_text_contents()[-2:] == ["A", "B"]


def test_units_out_of_sight_are_counted_until_all_are_shown(visit, tmp_path):
    trips = [(f"t{k}", "A", "B", "8:00", "9:00", 1) for k in range(40)]
    tables = {
        "trips": frame("trip_id origin destination departure arrival direction", trips),
        "unit_types": frame("type_id fleet_size capacity", [("U", 40, 100)]),
    }
    tusou.solve(tables).save(tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.inner_text("#diagrams-rest output") == "▼ 28 units below"
    page.eval_on_selector("#diagrams", "view => view.scrollTo(0, view.scrollHeight)")
    page.wait_for_selector("#diagrams-rest >> text=above")
    assert "below" not in page.inner_text("#diagrams-rest")
    page.click("#diagrams-rest button")
    assert not page.is_visible("#diagrams-rest")
    assert page.eval_on_selector("#diagrams", "view => view.scrollHeight - view.clientHeight") == 0


def test_the_page_goes_dark_on_screen_but_not_on_paper(visit, plan):
    page = visit(plan / "report.html")
    paper = "getComputedStyle(document.body).backgroundColor"
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(paper) == "rgb(17, 22, 29)"
    page.emulate_media(media="print")
    assert page.evaluate(paper) == "rgb(255, 255, 255)"
    assert units_shown(page) == ["A-1", "B-1"] and not page.is_visible("#find")
    hours, bars = (page.locator(f"{row} .track").first.bounding_box() for row in ("#hours", ".row"))
    assert (hours["x"], hours["width"]) == (bars["x"], bars["width"])


def test_lists_are_drawn_before_they_scroll_into_view(visit, plan):
    page = visit(plan / "report.html")
    assert page.inner_text("#found") == "2 units"
    skipped = "items => items.map(item => getComputedStyle(item).contentVisibility)"
    assert page.locator(".row, #events button").evaluate_all(skipped) == ["visible"] * 4


def test_a_platform_gets_the_width_of_a_narrow_window(visit, plan):
    page = visit(plan / "report.html")
    page.set_viewport_size({"width": 900, "height": 720})
    assert page.locator("#platform").bounding_box()["width"] > 800


def test_a_long_page_draws_rows_as_they_are_wanted(visit, tmp_path):
    ids = [f"t{number}" for number in range(150)]
    times = {"departure": "8:00", "arrival": "9:00", "direction": 1}
    trips = pl.DataFrame({"trip_id": ids, "origin": "Far", "destination": ids, **times})
    fleet = pl.DataFrame({"type_id": "U", "fleet_size": 150, "capacity": 1})
    schedule = pl.DataFrame({"unit_id": [f"U-{trip}" for trip in ids], "type_id": "U", "trip_id": ids})
    tusou.certify({"trips": trips, "unit_types": fleet}, schedule).save(tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.locator(".row .single").count() < page.locator(".row").count() == 150
    page.locator(".row").last.scroll_into_view_if_needed()
    assert page.locator(".row").last.locator(".unit").inner_text() == "U-t99"
    page.click("#places .rest")
    assert page.locator("#places tbody tr:visible").count() == 151
    page.emulate_media(media="print")
    page.wait_for_selector("#tables tbody")
    assert page.locator(".row .single").count() == page.locator("#tables tbody").count() == 150
