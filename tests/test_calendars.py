"""Which timetables have several days, where those are cut, and how their times are shown."""

import datetime as dt

import polars as pl
import pytest

from tusou import clock
from tusou.calendars import DAY, ONE_DAY, Calendar, calendar_of

MONDAY = dt.date(2026, 6, 15)


def calendar(*spans, first_date=None):
    rows = [span.split("-") for span in spans]
    return calendar_of(pl.DataFrame(rows, schema=["departure", "arrival"], orient="row"), first_date)


def days(count, first_date=None):
    return Calendar(tuple(range(0, count * DAY, DAY)), first_date)


@pytest.mark.parametrize(
    "spans",
    [
        ["06:00-07:00", "24:30-25:30"],
        ["00:05-01:00", "26:30-27:30"],
        ["05:00-06:00", "21:00-34:00"],
        ["22:00-23:00", "31:00-32:00"],
        [*["00:05-01:00"] * 20, "31:00-33:00"],
    ],
)
def test_a_day_may_run_on_past_midnight(spans):
    assert calendar(*spans, first_date="2026-06-15") == ONE_DAY


@pytest.mark.parametrize(
    ("spans", "starts"),
    [
        (["07:00-07:20", "31:00-31:20"], "27:00"),
        (["05:00-06:00", "24:30-26:00", "29:00-30:00", "48:30-50:00"], "27:30"),
        # A day without trains is still a day.
        (["07:00-08:00", "55:00-56:00"], "27:00 51:00"),
        # The second night's trains run through the usual time.
        (["07:00-08:00", "27:10-32:00", "47:00-51:30", "55:00-56:00", "79:00-80:00"], "25:35 51:31 73:35"),
    ],
)
def test_days_are_cut_at_the_quiet_time_of_the_night(spans, starts):
    found = calendar(*spans)
    assert found.starts[0] == 0
    assert len(found.starts) == 1 + len(starts.split())
    nights = found.starts[1:]
    for span in spans:
        departure, arrival = map(clock.seconds_of, span.split("-"))
        assert not [night for night in nights if departure <= night <= arrival]
    assert [clock.show(night) for night in nights] == starts.split()


def test_a_late_train_belongs_to_the_day_before():
    times = pl.DataFrame({"time": [-60, 90_000, 97_200, 400_000]})
    assert times.select(Calendar((0, 97_200)).day_of(pl.col("time"))).to_series().to_list() == [0, 0, 1, 1]
    assert times.with_columns(day=ONE_DAY.day_of(pl.col("time")))["day"].to_list() == [0, 0, 0, 0]


@pytest.mark.parametrize(
    ("calendar", "shown"),
    [
        (ONE_DAY, ["-00:10", "30:10", "390:00:30"]),
        (days(2), ["Day 0 23:50", "Day 2 06:10", "Day 17 06:00:30"]),
        (days(7, MONDAY), ["Sun 23:50", "Tue 06:10", "Wed 06:00:30"]),
        (days(8, MONDAY), ["Sun 14 Jun 23:50", "Tue 16 Jun 06:10", "Wed 1 Jul 06:00:30"]),
    ],
)
def test_a_value_and_a_column_are_shown_alike(calendar, shown):
    seconds, stored = [-600, 108_600, 1_404_030], ["-00:10", "30:10", "390:00:30"]
    assert list(map(calendar.show, seconds)) == list(map(calendar.show_stored, stored)) == shown
    frame = pl.DataFrame({"seconds": [*seconds, None], "stored": [*stored, None]})
    assert frame.select(calendar.text(pl.col("seconds"))).to_series().to_list() == [*shown, None]
    assert frame[1:].select(calendar.text_of_stored(pl.col("stored"))).to_series().to_list() == [
        *shown[1:],
        None,
    ]
