"""What changes a CIF schedule's meaning: Q paths, suffixes, changes en route and the clocks."""

import pytest

from tests.feeds.making import association, cif, imported, schedule
from tests.feeds.test_cif import TUESDAY_ONLY
from tests.feeds.test_vehicles import links
from tusou import solve

TIMES = ("origin", "destination", "departure", "arrival")
YEAR = {"dates": "260101261231", "days": "1111111"}


def test_a_q_path_runs_only_where_an_overlay_says_so(tmp_path):
    feed = cif(
        [association("MAIN01", "QPATH1", "VV", "B")],
        schedule("MAIN01", ["A 0800", "B 0810 0812", "C 0830"], traits="DY"),
        schedule("QPATH1", ["B 0815", "D 0835"], traits="DQ"),
        schedule("QPATH1", ["B 0816", "D 0836"], "O", **TUESDAY_ONLY),
    )
    assert imported(tmp_path, feed).column("departure")["QPATH1"] == "08:16"
    usual = imported(tmp_path, feed, "2026-03-04")
    assert list(usual.trips) == ["MAIN01"]
    assert (usual.report["dropped"], usual.report["suspect"]) == ({"as_required": 1}, {})


RING = ["A 0800", "B 0830 0832", "C 0845 0852", "B#2 0905 0912", "F 0940"]


@pytest.mark.parametrize(
    ("category", "suffix", "portion", "cut_at"),
    [
        ("JJ", "2", ["D 0800", "B 0825"], "09:05"),
        ("JJ", "", ["D 0800", "B 0825"], "08:30"),
        ("VV", "2", ["B 0915", "D 0930"], "09:05"),
        ("VV", "", ["B 0915", "D 0930"], "08:30"),
    ],
)
def test_a_suffix_names_the_call(tmp_path, category, suffix, portion, cut_at):
    feed = cif(
        [association("MAIN01", "PORT01", category, f"{'B':7}{suffix}")],
        schedule("MAIN01", RING),
        schedule("PORT01", portion),
    )
    assert imported(tmp_path, feed).column("arrival")["MAIN01/1"] == cut_at


def test_a_portion_leaves_at_one_call_and_joins_at_the_next(tmp_path):
    feed = cif(
        [association("MAIN01", "PORT01", "VV", "B"), association("MAIN01", "PORT01", "JJ", f"{'B':7}22")],
        schedule("MAIN01", RING),
        schedule("PORT01", ["B 0835", "D 0845 0850", "B#2 0907"]),
    )
    assert {("MAIN01/1", "PORT01"), ("PORT01", "MAIN01/3")} <= set(links(imported(tmp_path, feed)))


def test_an_empty_train_that_takes_up_passengers(tmp_path):
    feed = cif(schedule("MAIN01", ["A 2340", "CR OO2B07", "B 0010 0014", "C 0040"], kind="PEE"))
    result = imported(tmp_path, feed)
    assert result.column(*TIMES, "train_number") == {"MAIN01": ("B", "C", "24:14", "24:40", "2B07")}
    assert (result.report["dropped"], result.report["unsure_sides"]) == ({}, [])


def test_a_passenger_train_that_runs_on_empty_to_its_next_working(tmp_path):
    feed = cif(
        [association("MAIN01", "NEXT01", "NP", "C")],
        schedule("MAIN01", ["A 0800", "CR EE5A01", "B 0830 0834", "C 0900"]),
        schedule("NEXT01", ["C 0910", "A 0950"]),
    )
    result = imported(tmp_path, feed)
    assert result.column(*TIMES)["MAIN01"] == ("A", "B", "08:00", "08:30")
    assert links(result) == {("MAIN01", "NEXT01"): "allow"}


def test_a_train_that_is_empty_in_the_middle(tmp_path):
    points = ["A 0800", "CR EE5A01", "B 0810 0812", "CR XX1A01", "C 0820 0822", "CR OO2A01", "D 0830 0831"]
    result = imported(tmp_path, cif(schedule("MAIN01", [*points, "CR EE5A01", "E 0840"])))
    assert result.column(*TIMES) == {
        "MAIN01/1": ("A", "B", "08:00", "08:10"),
        "MAIN01/2": ("C", "E", "08:22", "08:40"),
    }
    assert solve(result.instance).units == 1


def sleeper(sunday, leaves):
    return cif(
        [association("SLEEPS", "PORT01", "VV", "B", days_apart="N", period="2601012612311111111")],
        schedule("SLEEPS", ["A 2300", "B 0430 0445", "C 0700"], **YEAR),
        schedule("PORT01", ["B 0445", "D 0800"], **YEAR),
        schedule("PORT01", [f"B {leaves}", "D 0800"], "O", dates=sunday * 2, days="0000001"),
    )


@pytest.mark.parametrize(
    ("saturday", "sunday", "leaves"),
    [("2026-10-24", "2026-10-25", "0345"), ("2026-03-28", "2026-03-29", "0545")],
    ids=["autumn", "spring"],
)
def test_a_portion_leaves_after_the_clocks_change(tmp_path, saturday, sunday, leaves):
    feed = sleeper(sunday[2:].replace("-", ""), leaves)
    for date in saturday, sunday:
        result = imported(tmp_path, feed, date)
        assert result.column("departure") == {"SLEEPS/1": "23:00", "SLEEPS/2": "28:45", "PORT01": "28:45"}
        assert links(result)["SLEEPS/1", "PORT01"] == "require"
        assert result.report["suspect"] == {"portion": 1}


def test_a_train_that_sets_out_in_the_last_hours_of_summer_time_divides(tmp_path):
    feed = cif(
        [association("EARLY1", "PORT01", "VV", "B", period="2610252610250000001")],
        schedule("EARLY1", ["A 0030", "B 0430 0445", "C 0700"], **YEAR),
        schedule("PORT01", ["B 0345", "D 0600"], **YEAR),
    )
    result = imported(tmp_path, feed, "2026-10-25")
    assert result.column("departure", "arrival")["EARLY1/1"] == ("00:30", "03:30")
    assert links(result)["EARLY1/1", "PORT01"] == "require"
