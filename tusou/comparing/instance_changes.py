"""Two instances side by side, with defaults filled in and whatever the order of their rows."""

from collections.abc import Iterator

import polars as pl
from polars import col

from tusou.calendars import Calendar, calendar_of
from tusou.instance import Instance
from tusou.instance.instance import TABLE_NAMES, complete_tables
from tusou.network.trip_names import name_trips
from tusou.tables import Schema, schema
from tusou.tables.text import as_text

FOR_PEOPLE = ("row_name", "a_shown", "b_shown")
"""`row`, `a` and `b` again, with trips by their names and times by their days."""
_COLUMNS = pl.Schema(dict.fromkeys(("table", "row", "differs", "column", "a", "b", *FOR_PEOPLE), pl.String))
_TRIP = "trips.trip_id"


def shared_calendar(a: Instance, b: Instance) -> Calendar:
    """That of the one with more days, or else B's."""
    calendars = (calendar_of(side.trips, side.settings.first_date) for side in (b, a))
    return max(calendars, key=lambda calendar: len(calendar.starts))


def compare_instances(a: Instance, b: Instance, calendar: Calendar) -> pl.DataFrame:
    """A row for each row that only one has, and for each cell that is changed. `row` is the row's key."""
    first, second = complete_tables(a), complete_tables(b)
    trip_names: dict[str, str] = {}
    for trips in (a.trips, b.trips):
        trip_names.update(zip(trips["trip_id"], name_trips(trips, calendar), strict=True))
    parts = [
        part
        for name in TABLE_NAMES
        for part in _changes(name, first[name], second[name], trip_names, calendar)
    ]
    return pl.concat([pl.DataFrame(schema=_COLUMNS), *parts], how="diagonal")


def _changes(
    name: str, a: pl.DataFrame, b: pl.DataFrame, trip_names: dict[str, str], calendar: Calendar
) -> Iterator[pl.DataFrame]:
    layout = schema(name)
    a, b = (pl.DataFrame(list(map(as_text, layout.conform(table)))) for table in (a, b))
    named_key = [
        col(key).replace(trip_names)
        if _TRIP in (f"{name}.{key}", layout.columns[key].refers_to)
        else _shown(layout, key, col(key), calendar)
        for key in layout.key
    ]
    row = {
        "table": pl.lit(name),
        "row": pl.concat_str(layout.key, separator=", "),
        "row_name": pl.concat_str(named_key, separator=", "),
    }
    for side, own, other in (("A", a, b), ("B", b, a)):
        alone = own.join(other, on=layout.key, how="anti").sort(layout.key)
        yield alone.with_columns(**row, differs=pl.lit(f"only in {side}")).select(*row, "differs")
    both = a.join(b, on=layout.key, suffix="_b").sort(layout.key)
    for column in layout.columns:
        if column not in layout.key:
            cells = {
                "differs": pl.lit("changed"),
                "column": pl.lit(column),
                "a": col(column),
                "b": col(f"{column}_b"),
                "a_shown": _shown(layout, column, col(column), calendar),
                "b_shown": _shown(layout, column, col(f"{column}_b"), calendar),
            }
            changed = both.filter(col(column).ne_missing(col(f"{column}_b")))
            yield changed.with_columns(**row, **cells).select(_COLUMNS.names())


def _shown(layout: Schema, column: str, cells: pl.Expr, calendar: Calendar) -> pl.Expr:
    if layout.columns[column].type == "clock":
        return calendar.text_of_stored(cells)
    if layout.settings and column == "value":
        clocks = [name for name, setting in layout.settings.items() if setting.type == "clock"]
        return calendar.text_of_stored(pl.when(col("name").is_in(clocks)).then(cells)).fill_null(cells)
    return cells
