"""The days of a timetable, and its times as people read them. Tables and JSON keep the form of `clock`.

`report/assets/calendar.js` is the page's twin.
"""

import datetime as dt
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import polars as pl

from tusou import clock
from tusou.arrays import Ints

HOUR = 3600
DAY = 24 * HOUR
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MORNING = 6 * HOUR
"""A railway day begins between midnight and this."""
_LONGEST_DAY = 36 * HOUR
"""From its first departure to that of a sleeper's last leg."""
_SECOND_DAY_SHARE = 0.1
"""More of the trips than a day's stragglers are."""


@dataclass(frozen=True)
class Calendar:
    """Days are numbered from 0. A time is named by the clock: Monday's last train may leave at Tue 00:30."""

    starts: tuple[int, ...] = (0,)
    """Of each railway day, in seconds: 0, and then the quiet time of each night."""
    first_date: dt.date | None = None

    @property
    def has_several_days(self) -> bool:
        return len(self.starts) > 1

    @property
    def shows_dates(self) -> bool:
        """Beyond a week, a weekday alone would not tell which day is meant."""
        return self.first_date is not None and len(self.starts) > len(_WEEKDAYS)

    def day_of(self, seconds: pl.Expr) -> pl.Expr:
        """The railway day. A trip belongs to that of its departure."""
        nights = pl.lit(pl.Series(self.starts[1:], dtype=pl.Int64))
        return nights.search_sorted(seconds, side="right").cast(pl.Int64)

    def title(self, day: int) -> str:
        """`Tue 16 Jun`, or `Day 2`."""
        if self.first_date is None:
            return f"Day {day + 1}"
        date = self.first_date + dt.timedelta(day)
        return f"{_WEEKDAYS[date.weekday()]} {date.day} {_MONTHS[date.month - 1]}"

    def label(self, day: int) -> str:
        """What stands before a time: the weekday where that is enough, and else the title."""
        if self.first_date is None or self.shows_dates:
            return self.title(day)
        return _WEEKDAYS[(self.first_date.weekday() + day) % 7]

    def show(self, seconds: int) -> str:
        """`Tue 06:10` or `Day 2 06:10`. The only day of a timetable runs on, to `30:10`."""
        if not self.has_several_days:
            return "-" * int(seconds < 0) + clock.show(abs(seconds))
        day, time = divmod(int(seconds), DAY)
        return f"{self.label(day)} {clock.show(time)}"

    def show_stored(self, time: str) -> str:
        """`show` for a time as a table holds it."""
        sign = -1 if time.startswith("-") else 1
        return self.show(sign * clock.seconds_of(time.removeprefix("-")))

    def text(self, seconds: pl.Expr) -> pl.Expr:
        """`show` for a column."""
        if not self.has_several_days:
            return clock.from_signed_seconds(seconds)
        day = seconds // DAY
        if self.first_date is None:
            label = pl.format("Day {}", day + 1)
        else:
            date = (day + pl.lit(self.first_date).cast(pl.Int32)).cast(pl.Date)
            label = date.dt.to_string("%a %-d %b" if self.shows_dates else "%a")
        return label + " " + clock.from_seconds(seconds % DAY)

    def text_of_stored(self, times: pl.Expr) -> pl.Expr:
        """`show_stored` for a column, of times that are not before 00:00."""
        return self.text(clock.to_seconds(times)) if self.has_several_days else times


ONE_DAY = Calendar()


def calendar_of(trips: pl.DataFrame, first_date: str | None) -> Calendar:
    """Of an instance's `trips`, and its setting."""
    times = trips.select(clock.to_seconds(pl.col("departure", "arrival")))
    departures, arrivals = (np.sort(column.to_numpy()) for column in times)
    if not _spans_several_days(departures):
        return ONE_DAY
    nights = [start for start in _quiet_times(departures, arrivals) if start <= departures[-1]]
    return Calendar((0, *nights), dt.date.fromisoformat(first_date) if first_date else None)


def _spans_several_days(departures: Ints) -> bool:
    """One day's departures may span over 24 hours too, but few of them are after the next dawn."""
    if not len(departures):
        return False
    first, last = departures[0], departures[-1]
    are_next_day = departures >= DAY + max(first, _MORNING)
    return bool(last - first >= _LONGEST_DAY or are_next_day.mean() >= _SECOND_DAY_SHARE)


def _quiet_times(departures: Ints, arrivals: Ints) -> list[int]:
    """Of each night, the minute with the fewest trains under way that is nearest the usual one.

    So like days are cut alike, and a night with later trains than the rest keeps them.
    """
    midnights = np.arange(DAY, departures[-1] + 1, DAY)
    minutes = midnights[:, None] + np.arange(0, _MORNING + 1, 60)
    under_way = np.searchsorted(departures, minutes, side="right") - np.searchsorted(arrivals, minutes)
    usual = _middle_of_lull(under_way.sum(axis=0))
    from_usual = np.abs(np.arange(minutes.shape[1]) - usual)
    return [
        int(night[np.lexsort((from_usual, trains))[0]])
        for night, trains in zip(minutes, under_way, strict=True)
    ]


def _middle_of_lull(trains: Ints) -> int:
    """The middle of the longest run of the least value."""
    runs = [list(run) for _, run in groupby(range(len(trains)), key=lambda minute: trains[minute])]
    lull = min(runs, key=lambda run: (trains[run[0]], -len(run)))
    return lull[len(lull) // 2]
