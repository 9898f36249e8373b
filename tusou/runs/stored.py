"""Reading the folders that `solve` and `certify` write."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import polars as pl

from tusou.errors import Fault, InputError
from tusou.instance.instance import TABLE_NAMES
from tusou.plans.plan_tables import STORED as PLAN_TABLES
from tusou.tables import restore_folder, schema
from tusou.tables.manifest import is_intact, read_manifest
from tusou.tables.parquet import TABLE_KEY, open_parquet, read_stamped


class Table(NamedTuple):
    """Where a table is in a run's folder, the schema that it is read with, and the name stamped on it."""

    file: str
    schema: str
    stamp: str
    description: str = ""
    """Where its schema's would not tell it from another table."""


def _tables(names: str, folder: str = "") -> dict[str, Table]:
    return {name: Table(f"{folder}{name}.parquet", name, name) for name in names.split()}


TABLES = {
    **_tables("runs"),
    **_tables(" ".join(TABLE_NAMES), "instance/"),
    "schedule": Table("schedule.parquet", "plan", "schedule"),
    **_tables("events conflicts parameters candidates assignments nodes cuts bounds phases verdicts shunts"),
    **_tables(" ".join(PLAN_TABLES)),
    "witnesses": Table(
        "witnesses.parquet",
        "schedule",
        "schedule",
        "Positions that work, for each certified or misordered schedule.",
    ),
    "rejected": Table(
        "rejected.parquet", "schedule", "schedule", "Each schedule that is not certified, as given."
    ),
    "repaired": Table(
        "repaired.parquet", "schedule", "schedule", "The blocked and misordered schedules that repair mended."
    ),
}


def check_run(folder: Path) -> None:
    """Refuse what is not the whole folder of one run."""
    restore_folder(folder)
    if not folder.is_dir():
        cause = "is a file; name the folder of a run" if folder.exists() else "there is no such folder"
        raise InputError(Fault(cause, str(folder)))
    if not (folder / TABLES["runs"].file).exists():
        cause = "has no runs.parquet, so it is not a folder that solve --out or certify --out wrote"
        raise InputError(Fault(cause, str(folder)))
    rows = read_table(folder, "runs")
    if rows.height != 1:
        raise InputError(Fault(f"has {rows.height} rows, and should have 1", str(folder / "runs.parquet")))
    needed = ["trips", "unit_types", "verdicts" if rows["kind"][0] == "certify" else "candidates"]
    if rows["objective"][0] is not None:
        needed.append("schedule")
    paths = [folder / TABLES[name].file for name in needed]
    if missing := [Fault("is missing from the run", str(path)) for path in paths if not path.exists()]:
        raise InputError(missing)


def scan_table(folder: Path, name: str) -> pl.LazyFrame:
    """A table as it is now, to be unpacked when it is used. One that the run does not have is empty."""
    table = TABLES[name]
    path, wanted = folder / table.file, schema(table.schema)
    if not path.exists():
        return wanted.empty().lazy()
    rows, stamp = _open(folder, table.file)
    if stamp.get(TABLE_KEY, table.stamp) != table.stamp:
        raise InputError(Fault(f"holds the table {stamp[TABLE_KEY]}, not {table.stamp}", str(path)))
    present = rows.collect_schema()
    if missing := [column for column in wanted.required if column not in present]:
        raise InputError(Fault(f"has no column {missing[0]}", str(path)))
    return rows.with_columns(
        (pl.col(column) if column in present else pl.lit(None)).cast(dtype).alias(column)
        for column, dtype in wanted.polars.items()
    ).select(*wanted.columns)


def _open(folder: Path, file: str) -> tuple[pl.LazyFrame, Mapping[str, str]]:
    """A file that has changed since it was written is unpacked at once, so that damage is met cleanly."""
    path = folder / file
    if any(entry.path == file and not is_intact(folder.resolve(), entry) for entry in read_manifest(folder)):
        rows, stamp = read_stamped(path)
        return rows.lazy(), stamp
    with open_parquet(path) as (_, stamp):
        # The packed bytes are small, and a later run into the same folder cannot change them.
        scan = pl.scan_parquet(path.read_bytes())
        scan.collect_schema()
    return scan, stamp


def read_table(folder: Path, name: str, *conditions: pl.Expr) -> pl.DataFrame:
    """A table's rows that meet the conditions."""
    try:
        return scan_table(folder, name).filter(True, *conditions).collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        detail = str(error).partition("\n")[0]
        raise InputError(Fault(f"cannot be read: {detail}", str(folder / TABLES[name].file))) from error


def name_runs(folders: Iterable[str | Path]) -> dict[str, Path]:
    """Each run's folder by its id: the folder's name, after as many parents as tell it from the others.

    A folder that is named twice, by whatever path, is one run.
    """
    given: dict[tuple[str, ...], Path] = {}
    for folder in map(Path, folders):
        given.setdefault(Path(os.path.realpath(folder)).parts, folder)
    endings = Counter(parts[-length:] for parts in given for length in range(1, len(parts) + 1))
    runs = {}
    for parts, folder in given.items():
        # The whole path, which starts at the root, is the ending of no other.
        own = next(parts[-n:] for n in range(1, len(parts) + 1) if endings[parts[-n:]] == 1)
        run_id = printable(Path(*own).as_posix())
        while run_id in runs:
            run_id += "'"
        runs[run_id] = folder
    return runs


def printable(path: str) -> str:
    """A file name need not be valid Unicode, but a table's text must."""
    return os.fsencode(path).decode(errors="backslashreplace")
