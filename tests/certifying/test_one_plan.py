"""From a planner's schedule to one that can run: repairs of positions, `plan.xlsx`, and train numbers."""

import polars as pl
import pytest
from openpyxl import load_workbook

import tusou
from tests import oracle
from tests.certifying.helpers import BLOCKED, CROSSED, GOOD, check, railway, rows_of, schedule, terminus
from tusou.calendars import ONE_DAY
from tusou.network.trip_names import name_trips

MISORDERED = "u1:U p m=1 x, u2:U q m=2 y"
MISNUMBERED = "u1:U p m=2 x=3, u2:U q m=1 y"
BEYOND_REPAIR = "u1:U p m y, u2:V q m x"


def numbered(tables, **numbers):
    return tables | {
        "trips": [trip | {"train_number": numbers.get(trip["trip_id"])} for trip in tables["trips"]]
    }


@pytest.mark.parametrize(("duties", "units", "rows"), [(MISORDERED, 2, 2), (MISNUMBERED, 1, 1)])
def test_a_misordered_schedule_is_repaired_by_its_positions_alone(duties, units, rows):
    found = check(railway(), schedule(GOOD), schedule(duties), repair=True)
    told = found.verdicts.select("verdict", "repaired", "changed_units", "changed_rows").rows()
    assert told == [("certified", None, None, None), ("misordered", True, units, rows)]
    assert rows_of(found.repaired, "1") == schedule("u1:U p=1 m=2 x=1, u2:U q=1 m=1 y=1")
    assert found.repaired["schedule_id"].unique().to_list() == ["1"]
    assert check(railway(), schedule(duties)).repaired.is_empty()


def test_a_repair_that_is_also_a_witness_is_checked_again_once(tmp_path):
    found = check(railway(), schedule(MISORDERED), schedule(BLOCKED), schedule(GOOD), repair=True)
    found.save(tmp_path)
    for source in (found, tmp_path):
        again = tusou.certify(found.instance, source).verdicts
        assert sorted(again["schedule_id", "verdict"].rows()) == [(name, "certified") for name in "012"]

    repairs = pl.read_csv(tmp_path / "repaired.csv", infer_schema=False)
    repairs.filter(pl.col("trip_id") != "x").write_csv(tmp_path / "repaired.csv")
    with pytest.warns(UserWarning, match="repaired.csv: was edited"):
        again = tusou.certify(found.instance, tmp_path).verdicts
    assert sorted(again["schedule_id", "verdict"].rows()) == [
        ("0", "invalid"),
        ("1", "invalid"),
        ("2", "certified"),
    ]


@pytest.mark.parametrize(
    ("duties", "opening"),
    [
        (GOOD, "is certified with a witness order"),
        (MISORDERED, "This plan has its duties with positions that work"),
        (BLOCKED, "This plan is its repair"),
    ],
)
def test_one_schedule_gets_a_plan_workbook_that_certifies(tmp_path, duties, opening):
    found = check(railway(), schedule(duties), repair=True)
    found.save(tmp_path)
    book = load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["summary", "diagrams", "formations", "schedule", "turn-rounds"]
    assert opening in book["summary"]["A3"].value
    for source in (tmp_path / "plan.xlsx", tmp_path / "verdicts.xlsx", tmp_path):
        assert tusou.certify(found.instance, source).verdicts["verdict", "cost"].rows() == [
            ("certified", 2006)
        ]
    assert tusou.compare(tmp_path, found).trips.is_empty()
    assert 'id="diagrams"' in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("batch", [[BEYOND_REPAIR], ["u1:U p m x"], [GOOD, GOOD]])
def test_no_plan_workbook_is_left_where_there_is_no_one_plan(tmp_path, batch):
    check(railway(), schedule(GOOD)).save(tmp_path)
    check(railway(), *map(schedule, batch), repair=True).save(tmp_path)
    assert not (tmp_path / "plan.xlsx").exists()


def test_the_folder_stands_for_an_edit_of_its_plan_workbook(tmp_path):
    found = check(railway(), schedule(GOOD))
    found.save(tmp_path)
    book = load_workbook(tmp_path / "plan.xlsx")
    book["schedule"].delete_rows(2)
    book.save(tmp_path / "plan.xlsx")
    with pytest.warns(UserWarning, match="plan.xlsx: was edited"):
        assert tusou.certify(found.instance, tmp_path).verdicts["verdict"].to_list() == ["invalid"]


def test_a_plan_workbook_of_the_users_own_is_kept_and_stops_nothing(tmp_path):
    (tmp_path / "plan.xlsx").write_text("mine")
    found = check(railway(), schedule(GOOD))
    with pytest.warns(UserWarning, match="the plan's workbook is not written"):
        found.save(tmp_path)
    assert (tmp_path / "plan.xlsx").read_text() == "mine"
    assert tusou.certify(found.instance, tmp_path).all_certified


def test_trips_that_share_a_number_have_names_that_tell_them_apart():
    rows = [
        ("a", "10", "06:00"),
        ("b", "20", "06:00"),
        ("c", "20", "07:00"),
        ("d", "20", "07:00"),
        ("e", "30", "08:00"),
        ("30", None, "09:00"),
    ]
    trips = pl.DataFrame(rows, schema=["trip_id", "train_number", "departure"], orient="row")
    assert name_trips(trips, ONE_DAY).to_list() == [
        "10",
        "20 [06:00]",
        "20 [c]",
        "20 [d]",
        "30 [08:00]",
        "30",
    ]


@pytest.mark.parametrize(
    ("duties", "words"),
    [
        (BEYOND_REPAIR, "u2 must leave first on 404 but u1, which waits for 505 at 08:30"),
        (BEYOND_REPAIR, "(101 and 202), and ran 303 together"),
        (BEYOND_REPAIR, "a shunt at A between 303 (arrives 07:30) and 505 (leaves 08:30)"),
        (MISORDERED, "u1 at position 1 and u2 at position 2 on 303"),
        (MISNUMBERED, "has position 3 on trip 404"),
        ("u1:U p m x, u2:U q m", "Train 505 (08:30 A to B) has no unit."),
        ("u1:U p q m x, u2:U m y", "from 101, arriving at B at 06:30, to 202, leaving A at 06:20"),
    ],
)
def test_verdicts_call_trips_by_their_numbers(duties, words):
    tables = numbered(railway(), p="101", q="202", m="303", x="404", y="505")
    row = check(tables, schedule(duties), repair=True).verdicts.row(0, named=True)
    assert words in " ".join([*row["reasons"], row["repair"] or ""])


def test_tables_keep_ids_and_the_workbook_has_both(tmp_path):
    tables = numbered(terminus(), a="1", b="2", c="3", d="4")
    found = check(tables, schedule(CROSSED), repair=True)
    assert "u1 came on 1 at 06:30, and u2 turns from 2 onto 4." in found.verdicts["reasons"][0][0]
    assert found.conflicts["from_trip_a", "trip_a"].rows() == [("a", "c")]
    found.save(tmp_path / "verdicts.xlsx")
    headings, first, *_ = load_workbook(tmp_path / "verdicts.xlsx")["repaired"].values
    assert dict(zip(headings, first, strict=True)).items() >= {("trip_id", "a"), ("train_number", "1")}
    assert tusou.certify(oracle.to_frames(tables), tmp_path / "verdicts.xlsx").all_certified
