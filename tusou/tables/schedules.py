"""Schedules, from any file or frame."""

import os
import re
from pathlib import Path

import polars as pl

from tusou.errors import Fault, InputError
from tusou.tables.any_source import frame_grid, read_grid
from tusou.tables.grid import Grid, warn
from tusou.tables.names import as_seen, spelt_twice
from tusou.tables.parsing import Table, name_columns, parse_table, warn_of_extra_columns
from tusou.tables.schedule_layouts import EXPECTED, Names, is_plain_layout, unfold
from tusou.tables.schemas import schema

_MOST_NAMED = 5
_MARK = re.compile(r"\s*[/&,;|]\s*| and ")
_LISTED = re.compile(r"[/&,;|\s]")


def read_schedule(source: object, instance: Names | None = None) -> pl.DataFrame:
    """The schedule table in a CSV, Parquet or xlsx file, or in a Polars or Arrow frame, in any known layout.

    Only the optional columns may be null. Without ids of its own, a schedule takes the file's name, less its
    suffix. The `instance` settles what a layout leaves open, such as types that it does not name.
    """
    layout = schema("schedule")
    if isinstance(source, str | os.PathLike):
        unread = schema("plan").columns.keys() - layout.columns.keys()
        grid, name = read_grid(Path(source), layout, unread=unread), Path(source).stem
    else:
        grid, name = frame_grid(source, layout), layout.name
    return _parsed(unfold(grid, instance), name)


def parse_schedule(grid: Grid, name: str) -> pl.DataFrame:
    """`read_schedule` for part of a file in the plain layout. `name` is the id where it has none."""
    if not is_plain_layout(grid.cells, schema("schedule").columns_among(grid.cells.columns)):
        raise InputError(Fault("may be in another layout, so it must be read whole", grid.file))
    return _parsed(grid, name)


def _parsed(grid: Grid, name: str) -> pl.DataFrame:
    layout = schema("schedule")
    if not grid.cells.width:
        raise InputError(Fault("is empty", grid.file))
    table = name_columns(grid, layout)
    if not table.has(*layout.required):
        raise InputError([*table.faults, Fault(EXPECTED, grid.file)])
    parse_table(table, set())
    frame = table.frame
    if table.has("schedule_id") and frame["schedule_id"].null_count() < len(frame):
        table.reject(frame["schedule_id"].is_null(), "schedule_id", "is empty, but other rows have an id")
    else:
        frame = frame.with_columns(schedule_id=pl.lit(name.encode(errors="replace").decode()))
    check_unit_ids(table, frame)
    if table.faults or frame.is_empty():
        gaps = any(fault.value is None and fault.column in layout.required for fault in table.faults)
        hint = [Fault(EXPECTED, grid.file)] if gaps and len(table.faults) > 2 else []
        raise InputError([*hint, *table.faults] or Fault("has no rows", grid.file))
    warn_of_extra_columns(table, schema("plan").columns)
    return layout.conform(frame)


def check_unit_ids(table: Table, frame: pl.DataFrame) -> None:
    """Record the ids that may not mean one unit each. `frame` is the table's, with a `schedule_id`."""
    check_unit_spellings(table, frame)
    units = frame["unit_id"].drop_nulls().unique().sort().to_list()
    if not table.has("position") and _LISTED.search("".join(units)) and frame["trip_id"].is_unique().all():
        _check_unit_lists(table, units)


def check_unit_spellings(table: Table, frame: pl.DataFrame) -> None:
    """Two ids of one schedule that differ only in case or spacing may be one unit, or may be two."""
    units = frame["unit_id"].drop_nulls().unique().sort().to_list()
    alike = [*spelt_twice(units), *spelt_twice(units, _with_one_separator)]
    if not alike:
        return
    rows = frame.select("schedule_id", "unit_id", "type_id").with_row_index()
    rows = rows.filter(pl.col("unit_id").is_in([unit for group in alike for unit in group]))
    firsts = rows.unique(["schedule_id", "unit_id"], keep="first", maintain_order=True)
    seen: dict[tuple[str, str], tuple[int, str, str]] = {}
    named = 0
    for row, schedule, unit, kind in firsts.iter_rows():
        keys = [(schedule, as_seen(unit)), (schedule, _with_one_separator(unit))]
        other = next((seen[key] for key in keys if key in seen), None)
        for key in keys:
            seen.setdefault(key, (row, unit, kind))
        if other and (named := named + 1) <= _MOST_NAMED:
            twin = f"{other[1]!r} of row {table.grid.rows[other[0]]}"
            cause = f"differs from the unit {twin} only in case or spacing"
            if kind == other[2] and not table.grid.stored:
                table.faults.append(table.fault(row, "unit_id", f"{cause}; spell both alike, or rename one"))
            else:
                warn(table.fault(row, "unit_id", f"{cause}, and is read as another unit"))


def _check_unit_lists(table: Table, units: list[str]) -> None:
    """`U1/U2` beside `U1` is a formation in a layout that is not read, and must not pass as a third unit."""
    known = set(units)
    for unit in units:
        marked, spaced = set(_MARK.split(unit)) - {unit}, set(unit.split()) - {unit}
        if marked & known or (spaced and spaced <= known):
            row = (table.frame["unit_id"] == unit).arg_true()[0]
            table.faults.append(table.fault(row, "unit_id", f"seems to name several units; {EXPECTED}"))
            return


def _with_one_separator(unit: str) -> str:
    return re.sub(r"[\s_‐-―-]+", "-", unit.casefold())
