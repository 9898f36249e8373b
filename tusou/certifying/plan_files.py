"""A run's folder holds each schedule in several forms. This finds those that the user has edited."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from tusou.errors import InputError
from tusou.instance.instance import TABLE_NAMES
from tusou.tables import read_parquet, read_schedule
from tusou.tables.manifest import is_intact, read_manifest
from tusou.tables.names import listing, match
from tusou.tables.parquet import open_parquet

PLAN_WORKBOOK, VERDICTS_WORKBOOK = "plan.xlsx", "verdicts.xlsx"
_SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def edited_plan_files(folder: Path) -> list[Path]:
    """The files of a solve's folder that no longer hold its plan. One only saved again still does."""
    return _edited(folder / "schedule.parquet", [folder / "schedule.csv", folder / PLAN_WORKBOOK])


def schedules_of_run(folder: Path, tables: Sequence[str]) -> list[Path | pl.DataFrame]:
    """The files that stand for these tables of a run: those that were edited, or else the Parquet.

    A table that shares schedules with another comes as a frame of the rest.
    """
    stored = [path for name in tables if _has_rows(path := folder / f"{name}.parquet")]
    workbooks = _workbooks(folder, is_solve="schedule" in tables)
    found, edited = [], []
    for name in tables:
        table = folder / f"{name}.parquet"
        has_sheet = stored[:1] == [table] or (name == "schedule" and not stored)
        own = _edited(table, [table.with_suffix(".csv"), *(workbooks if has_sheet else [])])
        found += own or [table] * (table in stored)
        edited += own
    for path in edited:
        warnings.warn(f"{path}: was edited after the run, and is judged as it is now", stacklevel=2)
    for workbook in workbooks:
        if stored and workbook not in edited and _intact(workbook) is False:
            cause = "has changed, but not in the sheet that holds the schedule; no other sheet is judged"
            warnings.warn(f"{workbook}: {cause}", stacklevel=2)
    if others := _added_sheets(folder):
        cause = f"stands for the run's own schedules, and not for {listing(others)}; name a file to judge it"
        warnings.warn(f"{folder}: {cause}", stacklevel=2)
    return _once_each(found, stored, edited)


def _workbooks(folder: Path, *, is_solve: bool) -> list[Path]:
    """A certify run has a plan's workbook only if it wrote one; any other of that name is the user's."""
    plan, verdicts = folder / PLAN_WORKBOOK, folder / VERDICTS_WORKBOOK
    if is_solve:
        return [plan]
    return [verdicts] if _intact(plan) is None else [verdicts, plan]


def _once_each(found: list[Path], stored: list[Path], edited: list[Path]) -> list[Path | pl.DataFrame]:
    """A misordered schedule's repair is also its witness. A table that was not edited gives way."""
    unedited = [table for table in stored if table in found and table not in edited]
    if len(stored) < 2 or not unedited:
        return list(found)
    spare = unedited[-1]
    other = next(table for table in stored if table != spare)
    try:
        rows = read_parquet(spare, "schedule")
        with open_parquet(other) as (scan, _):
            rest = rows.lazy().join(scan, on="schedule_id", how="anti", maintain_order="left").collect()
    except InputError:
        # A damaged file gets its verdict.
        return list(found)
    if len(rest) == len(rows):
        return list(found)
    return [*(path for path in found if path != spare), *([rest] if len(rest) else [])]


def _added_sheets(folder: Path) -> list[str]:
    """Files that the run did not write, such as an edited plan that was saved under another name."""
    own = {PLAN_WORKBOOK, VERDICTS_WORKBOOK, *(entry.path for entry in read_manifest(folder))}
    own |= {f"{table.stem}.csv" for table in folder.glob("*.parquet")} | {"schedule.csv"}
    return [
        path.name
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in _SHEET_SUFFIXES
        and path.name not in own
        and not path.name.startswith((".", "~$"))
        and not match(path.stem, TABLE_NAMES)
    ]


def _edited(table: Path, copies: list[Path]) -> list[Path]:
    present = [path for path in copies if path.exists()]
    if not table.exists():
        return [path for path in present if not _intact(path)] or present[:1]
    suspects, intact = [path for path in present if not _intact(path)], _intact(table)
    if intact is False:
        return [*suspects, table]
    if not suspects:
        return []
    rows = _rows(table)
    differing = [path for path in suspects if rows is None or not _holds(path, rows)]
    # Without the folder's record, and with no copy on its side, the table may be the one that was edited.
    return [*differing, table] if intact is None and differing == present else differing


def _intact(path: Path) -> bool | None:
    """None if there is no such file, or no record of how it was written."""
    entries = [entry for entry in read_manifest(path.parent) if entry.path == path.name]
    return any(is_intact(path.parent.resolve(), e) for e in entries) if entries and path.exists() else None


def _holds(path: Path, rows: pl.DataFrame) -> bool:
    own = _rows(path)
    return own is not None and own.equals(rows)


def _rows(path: Path) -> pl.DataFrame | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = read_schedule(path)
    except InputError:
        return None
    # A lone schedule may be named after its file.
    return rows.drop(["schedule_id"] * (rows["schedule_id"].n_unique() == 1)).sort(pl.all())


def _has_rows(path: Path) -> bool:
    """True of a damaged file too, so that it gets its verdict."""
    if not path.exists():
        return False
    try:
        with open_parquet(path) as (scan, _):
            return not scan.head(1).collect().is_empty()
    except InputError:
        return True
