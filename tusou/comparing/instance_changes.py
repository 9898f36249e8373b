"""Two instances side by side, with defaults filled in and whatever the order of their rows."""

from collections.abc import Iterator

import polars as pl
from polars import col

from tusou.instance import Instance
from tusou.instance.instance import TABLE_NAMES, complete_tables
from tusou.network.trip_names import name_trips
from tusou.tables import schema
from tusou.tables.text import as_text

_COLUMNS = pl.Schema(dict.fromkeys(("table", "row", "differs", "column", "a", "b", "row_name"), pl.String))
_TRIP = "trips.trip_id"


def compare_instances(a: Instance, b: Instance) -> pl.DataFrame:
    """A row for each row that only one has, and for each cell that is changed.

    `row` is the row's key, and `row_name` the same with trips by their names.
    """
    first, second = complete_tables(a), complete_tables(b)
    trip_names: dict[str, str] = {}
    for trips in (a.trips, b.trips):
        trip_names.update(zip(trips["trip_id"], name_trips(trips), strict=True))
    parts = [part for name in TABLE_NAMES for part in _changes(name, first[name], second[name], trip_names)]
    return pl.concat([pl.DataFrame(schema=_COLUMNS), *parts], how="diagonal")


def _changes(
    name: str, a: pl.DataFrame, b: pl.DataFrame, trip_names: dict[str, str]
) -> Iterator[pl.DataFrame]:
    layout = schema(name)
    a, b = (pl.DataFrame(list(map(as_text, layout.conform(table)))) for table in (a, b))
    named_key = [
        col(key).replace(trip_names)
        if _TRIP in (f"{name}.{key}", layout.columns[key].refers_to)
        else col(key)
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
            }
            changed = both.filter(col(column).ne_missing(col(f"{column}_b")))
            yield changed.with_columns(**row, **cells).select(_COLUMNS.names())
