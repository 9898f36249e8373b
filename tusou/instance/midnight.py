"""Times that may lie on the other side of midnight from where they are written, in any table."""

from typing import NamedTuple

import polars as pl

from tusou import clock
from tusou.calendars import Calendar, calendar_of
from tusou.instance.dates import Times, times_in
from tusou.instance.references import Tables
from tusou.tables.parsing import Table
from tusou.tables.times import DAY

LATEST_NIGHT_ARRIVAL = 6 * 3600
LONGEST_NIGHT_TRIP = 8 * 3600
SMALL_HOURS = 3 * 3600
LONGEST_NIGHT_WAIT = 3 * 3600


class _Service(NamedTuple):
    """The trips' first departure and last arrival, and whether they were written with dates."""

    first: int
    last: int
    is_dated: bool


def settle_spans(table: Table) -> None:
    """Move the end of a span that is just past midnight to the next day, and refuse any other too early."""
    for column in table.schema.columns.values():
        first = column.after or column.not_before
        if first and table.has(first, column.name):
            _settle_span(table, first, column.name, instant=column.after is None)


def _settle_span(table: Table, first: str, last: str, *, instant: bool) -> None:
    start, end = table.frame.select(clock.to_seconds(pl.col(first, last)))
    early = end < start if instant else end <= start
    if not early.any():
        return
    night = early & (end < LATEST_NIGHT_ARRIVAL) & (end + DAY - start).is_between(1, LONGEST_NIGHT_TRIP)

    def cause(row: int) -> str:
        hint = f"; if it is on the next day, write {clock.show(end[row] + DAY)}"
        overnight = start[row] - end[row] >= 2 * 3600 and start[row] < end[row] + DAY
        order = "is before" if instant else "is not later than"
        return f"{order} the {first}, {clock.show(start[row])}" + (hint if overnight else "")

    table.reject(early & ~night, last, cause)
    if night.any():
        moved = clock.from_seconds(pl.lit(end + DAY))
        table.frame = table.frame.with_columns(pl.when(night).then(moved).otherwise(last).alias(last))
        note = f"; a {first} after midnight is read as early morning unless it is written 24:00 or more"
        table.doubt(night, last, f"read as {table.frame[last].filter(night)[0]}{note}")


def warn_of_night_departures(trips: Table) -> None:
    """Trips in the small hours, which would follow the day's last arrivals if they were a day later."""
    if trips.faults or not trips.has("departure", "arrival"):
        return
    departure, arrival = trips.frame.select(clock.to_seconds(pl.col("departure", "arrival")))
    small = departure < SMALL_HOURS
    # Times past 24:00 show that the author knows how to write them.
    if small.all() or not small.any() or (departure >= DAY).any() or (arrival >= DAY).sum() > 2:
        return
    evening = pl.select(pl.when(arrival < departure).then(arrival + DAY).otherwise(arrival)).to_series()
    last = max(evening.filter(~small))
    if min(departure) + DAY - last > LONGEST_NIGHT_WAIT:
        return
    later = clock.show(departure.filter(small)[0] + DAY)
    cause = f"is read as the start of the day, though trips arrive until {clock.show(last)}"
    trips.doubt(
        small, "departure", f"{cause}; if it follows them, write {later}, and its arrival in the same way"
    )


def warn_of_other_days(tables: Tables, first_date: str | None) -> None:
    """Times of the other tables that would suit the trips a day later or earlier. There are no faults."""
    trips = tables["trips"]
    others = times_in(table for table in tables.values() if table is not trips)
    if not others:
        return
    service, calendar = _service_of(trips), calendar_of(trips.frame, first_date)
    for times in others:
        column = times.table.schema.columns[times.column]
        # The end of a span goes with its beginning, and a unit is often ready in the first day's small hours.
        if not (column.after or column.not_before or times.table.schema.name == "units"):
            _warn_of_small_hours(times, service, calendar)
            if times.table.schema.among_trips:
                _warn_of_next_day(times, service)


def _warn_of_small_hours(times: Times, service: _Service, calendar: Calendar) -> None:
    first, last = service.first, service.last
    seconds, ends = times.seconds(), _span_ends(times)
    later = seconds + DAY
    wait = 0 if times.table.schema.among_trips else LONGEST_NIGHT_WAIT
    # Times past 24:00 show that the author knows how to write them.
    unwary = not (seconds >= DAY).any()
    small = (seconds < SMALL_HOURS) & (later < last + wait) & unwary
    # Any time could be a day later in a timetable of several days, but seldom one before a single day's.
    early = (ends <= first) & (later < last) & (last - first < DAY)
    # Where the trips have dates, a time without one may be meant for any of them.
    dateless = (seconds < DAY) & (later < last) & service.is_dated
    doubtful = (small | early | dateless) & times.dates().is_null() & (ends < DAY)
    if doubtful.any():
        cause = f"is read as on the day that the trips begin, though they arrive until {calendar.show(last)}"
        advice = f"if it is on the next day, write {clock.show(later.filter(doubtful)[0])}"
        times.table.doubt(doubtful, times.column, f"{cause}; {advice}")


def _span_ends(times: Times) -> pl.Series:
    """By row: the end of the span that the time begins, or else the time itself."""
    for column in times.table.schema.columns.values():
        if times.column in (column.after, column.not_before) and times.table.has(column.name):
            return Times(times.table, column.name).seconds().fill_null(times.seconds())
    return times.seconds()


def _warn_of_next_day(times: Times, service: _Service) -> None:
    """A time past 24:00, where the trips of those hours are written without it."""
    first, last = service.first, service.last
    earlier = times.seconds() - DAY
    doubtful = earlier.is_between(first, last) & times.dates().is_null()
    if last < DAY and doubtful.any():
        cause = f"is read as on the day after the trips, which end at {clock.show(last)}, so it has no effect"
        advice = f"if it is among them, write {clock.show(earlier.filter(doubtful)[0])}"
        times.table.doubt(doubtful, times.column, f"{cause}; {advice}")


def _service_of(trips: Table) -> _Service:
    departures, arrivals = Times(trips, "departure"), Times(trips, "arrival")
    is_dated = arrivals.dates().is_not_null().any()
    return _Service(min(departures.seconds()), max(arrivals.seconds()), is_dated)
