"""One clock for the trains of a night on which summer time starts or ends.

A schedule is timed throughout by the clock at which it sets out.
"""

from datetime import date

import polars as pl

from tusou.feeds.horizon import Horizon
from tusou.feeds.trip_notes import Notes
from tusou.tables.times import DAY

_HOUR = 3600
_SUNDAY = 6
_SPRING, _AUTUMN = 3, 10


def on_one_clock(
    running: pl.DataFrame, calls: pl.DataFrame, horizon: Horizon, notes: Notes
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The schedules, with the `shift` that puts their calls on the horizon's clock; and those calls.

    Each imported day has the times that it would have by itself.
    """
    running = running.join(calls.group_by("run").agg(sets_out=pl.first("departure")), on="run")
    running = running.with_columns(shift=pl.col("day").cast(pl.Int64) * DAY)
    sunday = next((day for day in horizon.read[1:] if _clocks_change(horizon.date_of(day))), None)
    if sunday is None:
        return running, calls
    forward = horizon.date_of(sunday).month == _SPRING
    change = sunday * DAY + 2 * _HOUR
    running = running.with_columns(early=pl.col("sets_out") + pl.col("shift") < change)
    shift, early = pl.col("shift"), pl.col("early")
    if sunday == horizon.days:
        gained = _HOUR if forward else -_HOUR
        return running.with_columns(shift=pl.when(early).then(shift).otherwise(shift - gained)), calls
    if sunday > 0:
        early &= pl.col("day") >= sunday
        notes.remarks.append(horizon.clock_change_remark(sunday, forward=forward))
    if forward:
        notes.add("clock_change", running.filter("chosen", early, day=sunday))
        return running.with_columns(shift=pl.when(early).then(shift + _HOUR).otherwise(shift)), calls
    when = "this day" if horizon.days == 1 else horizon.date_of(sunday)
    notes.remarks.append(
        f"the clocks go back on {when}, so trains that set out before 02:00 may have longer to turn"
    )
    return running, _put_back(calls, running.filter(early).select("run", change=change - shift))


def _clocks_change(day: date) -> bool:
    """They do so early on the last Sundays of March and October."""
    return day.weekday() == _SUNDAY and day.day >= 25 and day.month in (_SPRING, _AUTUMN)


def _put_back(calls: pl.DataFrame, changes: pl.DataFrame) -> pl.DataFrame:
    """No day can hold the hour that comes twice, so a run's clock stands still for an hour at its change."""
    calls = calls.join(changes, on="run", how="left", maintain_order="left")
    times = pl.col("arrival", "departure")
    return calls.with_columns(times - (times - pl.col("change")).clip(0, _HOUR).fill_null(0)).drop("change")
