import shutil
from xml.etree import ElementTree

import polars as pl
import pytest

import tusou
from tests.runs.junction import BEST, hostile, solved
from tusou import clock
from tusou.errors import InputError
from tusou.report import verdicts
from tusou.report.markup import cost, percent
from tusou.report.progress import search_chart
from tusou.report.scale import Scale
from tusou.report.standing import count_standing, list_waits
from tusou.report.station_codes import station_codes
from tusou.runs.reporting import redraw_report

SVG = "{http://www.w3.org/2000/svg}"


def test_the_svg_has_a_bar_for_each_unit_on_each_trip(plan):
    text = (plan / "diagrams.svg").read_text(encoding="utf-8")
    assert text == solved()._repr_svg_()
    picture = ElementTree.fromstring(text)
    bars = [(bar.get("class"), bar[0].text) for bar in picture.iter(f"{SVG}rect") if len(bar)]
    assert [style for style, _ in bars] == [
        "single",
        "coupled",
        "single",
        "single",
        "single",
        "coupled",
        "single",
    ]
    assert bars[5][1] == "t3: Hub 09:00 to East 09:40, position 2 of 2"
    assert {"A-1", "B-1", "t3 1/2", "t3 2/2", "Hub→West"} <= {
        text.text for text in picture.iter(f"{SVG}text")
    }
    assert len(picture.findall(f".//{SVG}line[@class='empty']")) == 2  # A-1's, and the legend's


def test_the_svg_is_well_formed_whatever_the_ids():
    picture = ElementTree.fromstring(solved([BEST], name=hostile)._repr_svg_())
    assert any(title.text.startswith(hostile("t3")) for title in picture.iter(f"{SVG}title"))
    assert not [element for element in picture.iter() if element.tag.endswith(("img", "script"))]


def test_standing_units_are_counted_by_station():
    waits = list_waits(solved()._plan)
    rows = waits.select("station", "unit_id", "start", "end").rows()
    assert [(station, unit, "–".join(map(clock.show, times))) for station, unit, *times in rows] == [
        ("West", "A-1", "12:10–24:10"),
        ("East", "A-1", "09:40–11:00"),
        ("Hub", "A-1", "08:30–09:00"),
        ("East", "B-1", "09:40–10:00"),
        ("Hub", "B-1", "08:50–09:00"),
    ]
    stations = count_standing(waits, Scale(0, 90_000))
    peaks = [
        (name, peak, clock.show(time)) for name, peak, time in stations["station", "peak", "time"].rows()
    ]
    assert peaks == [("East", 2, "09:40"), ("Hub", 2, "08:50"), ("West", 1, "12:10")]


def test_short_forms_tell_stations_apart():
    names = [
        "Gare de Lyon",
        "Gare de Lille",
        "Gare de Lille Europe",
        "Gare de Lyons",
        "Gare de 30 Rue",
        "LIL",
    ]
    assert station_codes([*names, "Hub", "?????"], {"Hub": "lie"}) == {
        "Gare de Lyon": "LYO",
        "Gare de Lille": "LLL",
        "Gare de Lille Europe": "LIU",
        "Gare de Lyons": "LYN",
        "Gare de 30 Rue": "30R",
        "LIL": "LIL",
        "Hub": "lie",
        "?????": "?",
    }
    alike = station_codes([f"Stop {'x' * length}" for length in range(1, 300)], {})
    assert len(set(alike.values())) == 299


@pytest.mark.parametrize("run", ["plan", "checked"])
def test_report_draws_the_same_page_from_the_stored_tables(request, tmp_path, tusou_in_process, run):
    original = request.getfixturevalue(run)
    copy = shutil.copytree(original, tmp_path / "copy")
    (copy / "report.html").unlink()
    done = tusou_in_process("report", copy)
    assert (done.returncode, done.stdout.strip()) == (0, str(copy / "report.html"))
    assert (copy / "report.html").read_bytes() == (original / "report.html").read_bytes()


def test_report_keeps_a_page_that_someone_has_edited(plan, tmp_path):
    copy = shutil.copytree(plan, tmp_path / "copy")
    (copy / "report.html").write_text("my notes")
    with pytest.raises(InputError, match="has been changed"):
        redraw_report(copy)
    assert (copy / "report.html").read_text() == "my notes"


@pytest.mark.parametrize(
    "edit",
    [
        lambda rows: rows.with_columns(position=pl.col("formation_size") + 1 - pl.col("position")),
        lambda rows: rows.filter(pl.col("trip_id") != "t4"),
        lambda rows: rows.with_columns(pl.col("trip_id").replace("t4", "t9")),
        lambda rows: rows.clear(),
    ],
)
def test_a_schedule_edited_after_the_run_is_never_called_certified(plan, tmp_path, edit):
    copy = shutil.copytree(plan, tmp_path / "copy")
    edit(pl.read_parquet(copy / "schedule.parquet")).write_parquet(copy / "schedule.parquet")
    with pytest.raises(InputError, match="is not the plan that the run certified"):
        redraw_report(copy)


def test_report_says_that_the_plan_was_edited(plan, tmp_path):
    copy = shutil.copytree(plan, tmp_path / "copy")
    assert "was edited" not in redraw_report(copy).read_text(encoding="utf-8")
    (copy / "schedule.csv").write_bytes((plan / "schedule.csv").read_bytes().replace(b"t4", b"t5"))
    with pytest.warns(UserWarning, match="schedule.csv: the plan was edited since it was solved"):
        page = redraw_report(copy).read_text(encoding="utf-8")
    assert page.index("The plan was edited since it was solved:</b> schedule.csv") < page.index('id="status"')


@pytest.mark.parametrize("run", ["plan", "checked"])
def test_results_are_never_drawn_for_an_edited_instance(request, tmp_path, run):
    copy = shutil.copytree(request.getfixturevalue(run), tmp_path / "copy")
    types = copy / "instance/unit_types.parquet"
    pl.read_parquet(types).with_columns(fleet_size=9).write_parquet(types)
    with pytest.raises(InputError, match="instance: was edited since the run"):
        redraw_report(copy)


def test_warnings_stand_above_the_status(tmp_path):
    instance = solved().instance
    trips = instance.trips.rename({"demand": "<Riders>"})
    with pytest.warns(UserWarning, match="<Riders>"):
        tusou.solve({"trips": trips, "unit_types": instance.unit_types.with_columns(fleet_size=3)}).save(
            tmp_path
        )
    for _ in range(2):
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert page.index("&lt;Riders&gt;") < page.index('id="status"')
        redraw_report(tmp_path)


def test_a_large_batch_lists_some_of_every_verdict():
    most = verdicts.MOST_LISTED
    batch = pl.DataFrame({"verdict": ["certified"] * most + ["blocked"] * most + ["invalid"]})
    certified, blocked, invalid = range(most // 2 - 1), range(most, most + most // 2), 2 * most
    listed = verdicts.listed_verdicts(batch.with_row_index())
    assert listed["index"].to_list() == [*blocked, invalid, *certified]


def test_the_chart_leaves_out_only_values_far_from_the_rest():
    bounds = pl.DataFrame({"seconds": [0, 1, 2], "objective": [None, None, 110.0], "bound": [0, 100, 100]})
    verdict = ["blocked", "blocked", "certified"]
    candidates = pl.DataFrame({"seconds": [1, 1, 2], "cost": [900.0, 100.0, 110.0], "verdict": verdict})
    chart = search_chart(bounds, candidates, 4)
    assert (chart.blocked, chart.certified, chart.off_scale) == ([(250, 205)], [(500, 15)], True)
    assert (chart.cost, chart.bound) == ("M500 15H1000", "M0 229H250V205H500V205H1000")
    assert search_chart(bounds.clear(), candidates.clear(), 4) is None


def test_an_open_gap_is_never_shown_as_none():
    assert [percent(gap) for gap in (0, 2e-7, 0.00052, 0.1)] == ["0%", "<0.001%", "0.052%", "10%"]


def test_a_tiny_cost_is_never_shown_as_nothing():
    assert [cost(value) for value in (0, 1.79946e-5, 3565)] == ["0.00", "1.79946e-05", "3,565.00"]
