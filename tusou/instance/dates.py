"""Times that have a date. All of an instance's tables count them from one first date, that of its trips."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple

import polars as pl

from tusou import clock
from tusou.errors import Fault
from tusou.instance.references import Tables
from tusou.instance.settings import is_clock_setting
from tusou.tables.grid import warn
from tusou.tables.names import listing
from tusou.tables.parsing import Table
from tusou.tables.text import as_text, tidy
from tusou.tables.times import date_of
from tusou.tables.values import FULL_WIDTH


class Times(NamedTuple):
    """A table's column of clock times. Of the settings it is `value`, in the rows that hold one."""

    table: Table
    column: str

    def seconds(self) -> pl.Series:
        """By row, as read."""
        cells = self._only_times(self.table.frame[self.column])
        return pl.select(clock.to_seconds(pl.lit(cells))).to_series()

    def dates(self) -> pl.Series:
        """By row, as written; null for a time without one."""
        cells = self._only_times(tidy(as_text(self.table.grid.cells[self.column]), guarded=False))
        texts = cells.drop_nulls().unique()
        dates = pl.Series([date_of(text.translate(FULL_WIDTH)) for text in texts], dtype=pl.Date)
        return cells.replace_strict(texts, dates, default=None, return_dtype=pl.Date).cast(pl.Date)

    def _only_times(self, cells: pl.Series) -> pl.Series:
        if not self.table.schema.settings:
            return cells
        return pl.select(pl.when(is_clock_setting(self.table)).then(cells)).to_series()


def times_in(tables: Iterable[Table]) -> list[Times]:
    """Every column given that has clock times, by its schema."""
    found = []
    for table in tables:
        clocks = [name for name, column in table.schema.columns.items() if column.type == "clock"]
        if table.schema.settings and table.has("name") and is_clock_setting(table).any():
            clocks.append("value")
        found += [Times(table, name) for name in clocks if table.has(name)]
    return found


def date_of_trips(tables: Tables) -> dt.date | None:
    return _earliest(times_in([tables["trips"]])) if "trips" in tables else None


def first_date(tables: Tables, known: dt.date | None) -> dt.date | None:
    """The trips' earliest date; or the one `known` from when they were first read; or the other tables'."""
    others = (table for name, table in tables.items() if name != "trips")
    return date_of_trips(tables) or known or _earliest(times_in(others))


def _earliest(columns: Iterable[Times]) -> dt.date | None:
    return min((date for times in columns for date in times.dates().drop_nulls().unique()), default=None)


def warn_of_dates(tables: Tables, first_day: dt.date, known: dt.date | None) -> None:
    """Of dates that the trips do not place beyond doubt. The tables have no faults."""
    columns = times_in(tables.values())
    dateless = any(times.dates().has_nulls() for times in times_in([tables["trips"]]))
    if dateless and first_day != known:
        _warn_of_guessed_day(columns, first_day)
    for times in columns:
        cause = f"is before {first_day}, the first date of the trips, and is read as 00:00 on that day"
        times.table.doubt(times.dates() < first_day, times.column, cause)
    _warn_of_time_zones(columns)


def _warn_of_guessed_day(columns: list[Times], first_day: dt.date) -> None:
    dated = next(times for times in columns if (times.dates() == first_day).any())
    cause = (
        f"has a date, but trips has times without one, so {first_day} is taken for their day; "
        "give every time a date, or none, and write 24:10 for 00:10 on the next day"
    )
    dated.table.doubt(dated.dates().is_not_null(), dated.column, cause)


def _warn_of_time_zones(columns: list[Times]) -> None:
    files: dict[str, str] = {}
    for table, column in columns:
        dtype = table.grid.cells[column].dtype
        if isinstance(dtype, pl.Datetime) and dtype.time_zone:
            files.setdefault(dtype.time_zone, table.grid.file)
    if len(files) > 1:
        cause = f"times are in the zones {listing(files)}, and each is read by its own clock; use one zone"
        warn(Fault(cause, list(files.values())[-1]))
