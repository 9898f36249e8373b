"""One clock for the trains of a night on which summer time starts or ends.

A schedule is timed throughout by the clock at which it sets out.
"""

from datetime import date, timedelta

import polars as pl

from tusou.feeds.trip_notes import Notes
from tusou.tables.times import DAY

_HOUR = 3600
_SATURDAY, _SUNDAY = 5, 6
_SPRING, _AUTUMN = 3, 10


def on_one_clock(
    running: pl.DataFrame, calls: pl.DataFrame, day: date, notes: Notes
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The schedules, with the `shift` that puts their calls on the clock of `day`; and those calls."""
    running = running.join(calls.group_by("run").agg(sets_out=pl.first("departure")), on="run")
    running = running.with_columns(shift=pl.col("day").cast(pl.Int64) * DAY)
    # The clocks change early on the last Sundays of March and October.
    sunday = day + timedelta(1 if day.weekday() == _SATURDAY else 0)
    if sunday.weekday() != _SUNDAY or sunday.day < 25 or sunday.month not in (_SPRING, _AUTUMN):
        return running, calls
    change = (sunday - day).days * DAY + 2 * _HOUR
    running = running.with_columns(early=pl.col("sets_out") + pl.col("shift") < change)
    shift, early = pl.col("shift"), pl.col("early")
    if day < sunday:
        gained = _HOUR if sunday.month == _SPRING else -_HOUR
        return running.with_columns(shift=pl.when(early).then(shift).otherwise(shift - gained)), calls
    if sunday.month == _SPRING:
        notes.add("clock_change", running.filter("chosen", early, day=0))
        return running.with_columns(shift=pl.when(early).then(shift + _HOUR).otherwise(shift)), calls
    notes.remarks.append(
        "the clocks go back on this day, so trains that set out before 02:00 may have longer to turn"
    )
    return running, _put_back(calls, running.filter(early).select("run", change=change - shift))


def _put_back(calls: pl.DataFrame, changes: pl.DataFrame) -> pl.DataFrame:
    """No day can hold the hour that comes twice, so a run's clock stands still for an hour at its change."""
    calls = calls.join(changes, on="run", how="left", maintain_order="left")
    times = pl.col("arrival", "departure")
    return calls.with_columns(times - (times - pl.col("change")).clip(0, _HOUR).fill_null(0)).drop("change")
