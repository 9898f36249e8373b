"""`--days`: successive service days as one long day."""

import pytest

import tusou
from tests.feeds.making import WEEKS, association, cif, gtfs, imported, schedule, timed, write
from tusou.errors import InputError

DAILY = WEEKS + "s,1,1,1,1,1,1,1,20260101,20261231\n"
NIGHT_TRAIN = {"late": ("AB", 23 * 60 + 55), "on": ("BC", 7)}
TIE = "from_trip_id,to_trip_id,transfer_type\nlate,on,4\n"


def required(result):
    return set(result.instance.connections.filter(rule="require").select("from_trip", "to_trip").rows())


def warned(result, words):
    return any(words in warning for warning in result.report["warnings"])


def test_days_follow_on_one_clock_and_one_may_have_no_service(tmp_path):
    days = imported(tmp_path, gtfs({"up": "ABC"}), "2026-03-06", days=4)
    assert days.column("departure", "train_number") == {
        "up@1": ("08:00", "08:00 A-C"),
        "up@4": ("80:00", "08:00 A-C"),
    }
    assert list(days.report["trips_by_day"].values()) == [1, 0, 0, 1]
    assert days.instance.settings.first_date == "2026-03-06"
    assert set(days.instance.stations["resequence_after"]) == {180}
    assert warned(days, "shunted over a night") and warned(days, "2026-03-07, 2026-03-08")


def test_some_day_needs_service(tmp_path):
    with pytest.raises(InputError, match="no chosen train runs from 2026-03-07 to 2026-03-08"):
        imported(tmp_path, gtfs(), "2026-03-07", days=2)


@pytest.mark.parametrize("days", [0, 41, 1.5, "7", True])
def test_a_bad_count_is_refused(tmp_path, days):
    with pytest.raises(InputError, match="--days takes a whole number from 1 to 40"):
        imported(tmp_path, gtfs(), days=days)


def test_demand_covers_every_day_unless_it_names_one(tmp_path):
    feed = timed({"up": ("ABC", 480, "", "11"), "down": ("CBA", 600, "", "12")})
    demand = write(tmp_path / "demand.csv", "trip_id,demand\n11,100\nup@2,150\ndown,50\ndown/2,70\n")
    days = imported(tmp_path, feed, days=2, split_at="B", demand=demand)
    assert days.column("demand") == {
        **{"up/1@1": 100, "up/2@1": 100, "down/1@1": 50, "down/2@1": 70},
        **{"up/1@2": 150, "up/2@2": 150, "down/1@2": 50, "down/2@2": 70},
    }
    assert required(days) == {(f"{t}/1@{day}", f"{t}/2@{day}") for t in ("up", "down") for day in (1, 2)}
    assert not warned(days, "several trains")


def test_a_train_tied_over_midnight_runs_once_a_night(tmp_path):
    days = imported(tmp_path, timed(NIGHT_TRAIN, calendar=DAILY, transfers=TIE), days=2)
    assert days.column("departure") == {
        "late@1": "23:55",
        "on@2": "24:07",
        "late@2": "47:55",
        "on@3": "48:07",
    }
    assert required(days) == {("late@1", "on@2"), ("late@2", "on@3")}
    assert days.report["suspect"] == {}
    assert (list(days.notes("day_before")), list(days.notes("day_after"))) == (["on@1"], ["on@3"])


def test_a_train_that_two_service_days_list_is_a_duplicate(tmp_path):
    feed = timed({"late": ("AB", 24 * 60 + 30), "early": ("AB", 30)})
    days = imported(tmp_path, feed, days=2, drop_duplicates=True)
    assert days.notes("duplicate_dropped") == {"early@2": "as late@1"}


def test_a_trip_listed_for_each_service_runs_on_the_days_of_all(tmp_path):
    feed = gtfs(
        {"up": "ABC"},
        calendar=WEEKS + "s,0,1,0,0,0,0,0,20260302,20260327\nw,0,0,1,0,0,0,0,20260302,20260327\n",
        trips_txt="route_id,service_id,trip_id\nr,s,up\nr,w,up\nr,w,callless\n",
    )
    days = imported(tmp_path, feed, days=2)
    assert list(days.trips) == ["up@1", "up@2"]
    assert days.report["dropped"] == {"unusable": 1}
    assert list(days.notes("unusable")) == ["callless@2"]


def test_workings_go_on_from_day_to_day(tmp_path):
    days = imported(tmp_path, timed({"up": ("ABC", 480, "b"), "down": ("CBA", 600, "b")}), days=3)
    workings = days.table("import/workings")
    assert (workings.height, workings["unit_id"].n_unique(), days.report["workings"]["units"]) == (6, 1, 1)
    assert (
        tusou.certify(days.instance, days.folder / "import/workings.csv").verdicts["verdict"][0]
        == "certified"
    )


def test_gtfs_days_keep_their_times_when_the_clocks_change(tmp_path):
    agency = "agency_id,agency_name,agency_timezone\nR,Rail,Europe/Berlin\n"
    days = imported(tmp_path, gtfs({"up": "ABC"}, calendar=DAILY, agency=agency), "2026-03-28", days=3)
    assert list(days.column("departure").values()) == ["08:00", "32:00", "56:00"]
    assert warned(days, "the clocks go forward in the night before 2026-03-29")


def test_cif_days_have_their_own_schedules_links_and_closures(tmp_path):
    feed = cif(
        [association("A00001", "A00002", "VV", "BRAVO", days_apart="N")],
        schedule("A00001", ["ALPHA:1 2340", "BRAVO 0005 0010", "CHARL 0030"]),
        schedule("A00002", ["BRAVO 0015", "DELTA 0040"]),
        schedule("A00003", ["ALPHA:1 0800", "CHARL 0830"]),
        schedule("A00003", [], stp="C", dates="260304260304"),
        schedule("B00001", ["DELTA 1150", "ALPHA:1 1200 1202", "CHARL 1230"], operator="BB"),
    )
    days = imported(tmp_path, feed, days=2, agencies="AA", platforms=True)
    assert required(days) == {
        *(("A00001/1@1", "A00001/2@1"), ("A00001/1@1", "A00002@2")),
        *(("A00001/1@2", "A00001/2@2"), ("A00001/1@2", "A00002@3")),
    }
    assert len(days.trips) == 7
    assert list(days.notes("cancelled")) == ["A00003@2"]
    assert days.notes("broken_link") == {}
    assert days.instance.platform_closures["start"].to_list() == ["12:00", "36:00"]


@pytest.mark.parametrize(
    ("saturday", "early", "way"), [("2026-03-28", "25:30", "forward"), ("2026-10-24", "24:30", "back")]
)
def test_cif_days_keep_their_times_when_the_clocks_change(tmp_path, saturday, early, way):
    feed = cif(schedule("A00001", ["ALPHA 0030", "BRAVO 0050"], dates="260101261231", days="1111111"))
    days = imported(tmp_path, feed, saturday, days=3)
    assert list(days.column("departure").values()) == ["00:30", early, "48:30"]
    assert warned(days, f"the clocks go {way} in the night before")
