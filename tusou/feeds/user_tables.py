"""The user's own fleet, demand and sides."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from tusou.errors import Fault, InputError
from tusou.feeds.sides.station_exits import WAY
from tusou.feeds.trip_notes import Notes
from tusou.instance.references import check_ids
from tusou.tables import Schema, schema
from tusou.tables.any_source import read_grid
from tusou.tables.grid import Grid
from tusou.tables.parsing import Table, likewise, name_columns, parse_table, shown_marks


@dataclass(frozen=True, eq=False)
class OwnTables:
    unit_types: Table | None
    families: Table | None
    demand: Table | None
    sides: Table | None


def read_own_tables(
    fleet: Path | None, families: Path | None, demand: Path | None, sides: Path | None
) -> OwnTables:
    if families and not fleet:
        raise InputError("--families needs --fleet")
    return OwnTables(
        _read(fleet, schema("unit_types")),
        _read(families, schema("families")),
        _read_demand(demand),
        _read(sides, schema("sides")),
    )


def _read_demand(path: Path | None) -> Table | None:
    """Rows go by `trip_id`, or by `train_number` in a table that has only that."""
    if path is None:
        return None
    by_id, by_number = _demand_by("trip_id"), _demand_by("train_number")
    grid = read_grid(path, by_id)
    has_id = "trip_id" in by_id.columns_among(grid.cells.columns)
    has_number = "train_number" in by_number.columns_among(grid.cells.columns)
    return _parsed(grid, by_number if has_number and not has_id else by_id)


def _demand_by(key: str) -> Schema:
    trips = schema("trips").columns
    columns = {name: dataclasses.replace(trips[name], required=True) for name in (key, "demand")}
    return Schema("demand", columns | {"max_cars": trips["max_cars"]}, key=[key])


def _read(path: Path | None, layout: Schema) -> Table | None:
    return None if path is None else _parsed(read_grid(path, layout), layout)


def _parsed(grid: Grid, layout: Schema) -> Table:
    if grid.cells.is_empty():
        raise InputError(Fault("has no rows", grid.file))
    table = name_columns(grid, layout)
    parse_table(table, shown_marks(table))
    if layout.name == "sides" and table.has("station"):
        track = pl.col("track").fill_null(1) if table.has("track") else pl.lit(1, pl.Int64)
        table.frame = table.frame.with_columns(track=track)
    check_ids({layout.name: table})
    if table.faults:
        raise InputError(table.faults)
    return table


def corrections(sides: Table | None) -> pl.DataFrame | None:
    if sides is None:
        return None
    return sides.frame.select(*WAY, side=pl.when(side="right").then(1).otherwise(-1).cast(pl.Int64))


def note_unused_sides(sides: Table | None, ways: pl.DataFrame, notes: Notes) -> None:
    if sides is not None:
        unused = sides.frame.with_row_index("#").join(ways, on=WAY, how="anti")["#"].sort()
        cause = "no trip of the day runs between these two, so the row is not used"
        remark_on_rows(sides, unused, "neighbour", cause, notes)


def remark_on_rows(table: Table, rows: pl.Series, column: str, cause: str, notes: Notes) -> None:
    """One warning, about the first of `rows`."""
    if len(rows):
        notes.remarks.append(str(table.fault(rows[0], column, cause + likewise(len(rows)))))
