"""No time of any table moves by 24 hours in silence. The railway is made up."""

import datetime as dt

import openpyxl
import polars as pl
import pytest

import tusou
from tests.instance.night import DATED_TRIPS, NIGHT_TRIPS, PLAN, closure, night, read
from tests.tables.samples import only_fault

MORNING_TRIPS = NIGHT_TRIPS.replace("23:", "0:").replace("24:", "1:").replace("25:", "2:")


def stamps(text, *columns, zone=None):
    return pl.read_csv(text.encode()).with_columns(pl.col(columns).str.to_datetime(time_zone=zone))


def test_a_dated_closure_counts_from_the_first_date_of_the_trips(tmp_path):
    closed = closure("2026-06-17 00:10", "2026-06-17 00:20")
    day = read(night(tmp_path, trips=DATED_TRIPS, platform_closures=closed))
    assert (day.platform_closures.row(0)[2:], day.warnings) == (("24:10", "24:20"), ())
    assert tusou.certify(day, PLAN).verdicts["verdict"].to_list() == ["invalid"]
    assert tusou.solve(day, gap=0, workers=1).objective == 2000


def test_a_varied_table_counts_from_the_same_date(tmp_path):
    closed = stamps(closure("2026-06-17 00:10", "2026-06-17 00:20"), "start", "end")
    day = read(night(tmp_path, trips=DATED_TRIPS)).vary(min_turnround=6).vary(platform_closures=closed)
    assert (day.platform_closures.row(0)[2:], day.warnings) == (("24:10", "24:20"), ())


def test_timestamps_in_parquet_share_the_first_date(tmp_path):
    folder = night(tmp_path, trips=None)
    stamps(DATED_TRIPS, "departure", "arrival").write_parquet(folder / "trips.parquet")
    closed = stamps(closure("2026-06-17 00:10", "2026-06-17 00:20"), "start", "end")
    closed.write_parquet(folder / "platform_closures.parquet")
    assert read(folder).platform_closures.row(0)[2:] == ("24:10", "24:20")


def test_date_cells_in_a_workbook_share_the_first_date(tmp_path):
    book = openpyxl.Workbook()
    trips = stamps(DATED_TRIPS, "departure", "arrival")
    midnight = dt.datetime(2026, 6, 17)
    sheets = {
        "trips": [trips.columns, *trips.rows()],
        "unit_types": [("type_id", "fleet_size", "capacity"), ("U", 2, 100)],
        "platform_closures": [("station_id", "platform_id", "start", "end"), ("B", 1, midnight, midnight)],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.remove(book.active)
    book.save(tmp_path / "day.xlsx")
    assert read(tmp_path / "day.xlsx").platform_closures.row(0)[2:] == ("24:00", "24:00")


@pytest.mark.parametrize(
    ("trips", "written", "understood", "words"),
    [
        (DATED_TRIPS, ("2026-06-15 23:55", "2026-06-15 23:58"), ("00:00", "00:00"), "is before 2026-06-16"),
        (DATED_TRIPS, ("2026-06-15 23:55", "2026-06-17 00:05"), ("00:00", "24:05"), "is before 2026-06-16"),
        (DATED_TRIPS, ("2026-06-16 00:10", "2026-06-16 00:20"), ("00:10", "00:20"), None),
        (DATED_TRIPS, ("2026-06-18 00:10", "2026-06-18 00:20"), ("48:10", "48:20"), None),
        (DATED_TRIPS, ("24:10", "24:20"), ("24:10", "24:20"), None),
        (DATED_TRIPS, ("00:10", "00:20"), ("00:10", "00:20"), "write 24:10"),
        (DATED_TRIPS.replace("17 01", "18 01"), ("12:00", "13:00"), ("12:00", "13:00"), "write 36:00"),
        (NIGHT_TRIPS, ("2026-06-17 00:10", "2026-06-17 00:20"), ("00:10", "00:20"), "2026-06-17 is taken"),
        (NIGHT_TRIPS, ("00:10", "00:20"), ("00:10", "00:20"), "write 24:10"),
        (NIGHT_TRIPS.replace("25:", "29:"), ("04:10", "04:20"), ("04:10", "04:20"), "write 28:10"),
        (NIGHT_TRIPS, ("02:00", "04:00"), ("02:00", "04:00"), None),
        (NIGHT_TRIPS, ("00:00", "26:00"), ("00:00", "26:00"), None),
        (NIGHT_TRIPS, ("24:10", "24:20"), ("24:10", "24:20"), None),
        (MORNING_TRIPS, ("25:10", "25:20"), ("25:10", "25:20"), "write 01:10"),
    ],
)
def test_the_day_of_a_closure(tmp_path, trips, written, understood, words):
    day = read(night(tmp_path, trips=trips, platform_closures=closure(*written)))
    assert day.trips["departure"][0] < "24:00"
    assert day.platform_closures.row(0)[2:] == understood
    assert bool(day.warnings) == bool(words)
    assert all(words in warning and "platform_closures.csv, row 2" in warning for warning in day.warnings)


def test_one_closure_in_the_small_hours_among_others_past_24(tmp_path):
    closed = closure("24:05", "24:06") + "B,1,00:10,00:20\n"
    (warning,) = read(night(tmp_path, platform_closures=closed)).warnings
    assert "row 3" in warning
    # Last night's train may stand there until the morning.
    morning = NIGHT_TRIPS + "early,A,B,05:00,05:30,1,1,1\n"
    stabled = closed.replace("00:10,00:20", "00:00,06:30")
    assert read(night(tmp_path, trips=morning, platform_closures=stabled)).warnings == ()
    # Where trains run at both ends of the day, the author who writes 24:05 means 00:10 too.
    trips = NIGHT_TRIPS + "early,A,B,00:02,00:05,1,1,1\n"
    assert read(night(tmp_path, trips=trips, platform_closures=closed)).warnings == ()


def test_trips_with_and_without_dates(tmp_path):
    trips = NIGHT_TRIPS.replace("24:", "2026-06-17 05:").replace("25:", "2026-06-17 06:")
    (warning,) = read(night(tmp_path, trips=trips)).warnings
    assert "trips.csv, row 3" in warning
    assert "2026-06-17 is taken for their day" in warning


def test_tables_in_two_time_zones(tmp_path):
    folder = night(tmp_path, trips=None)
    stamps(DATED_TRIPS, "departure", "arrival", zone="Europe/Paris").write_parquet(folder / "trips.parquet")
    closed = stamps(closure("2026-06-16 22:10", "2026-06-16 22:20"), "start", "end", zone="UTC")
    closed.write_parquet(folder / "platform_closures.parquet")
    (warning,) = read(folder).warnings
    assert "'Europe/Paris', 'UTC'" in warning


def test_a_closure_too_long_after_the_trips_is_refused(tmp_path):
    closed = closure("2026-06-17 00:10", "2027-06-17 00:20")
    assert "past the limit" in only_fault(night(tmp_path, trips=DATED_TRIPS, platform_closures=closed)).cause
