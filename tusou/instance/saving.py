"""Writing an instance as Parquet, CSV or xlsx."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from tusou.errors import Fault, InputError
from tusou.instance.instance import Instance, complete_tables
from tusou.instance.settings import MEANING
from tusou.instance.table_files import TABLE_NAMES
from tusou.instance.validation import with_defaults
from tusou.tables import output_file, output_folder, schema, write_csv, write_parquet
from tusou.tables.any_source import SUFFIXES
from tusou.tables.names import match

FORMATS = ("parquet", "csv", "xlsx")


def save_instance(instance: Instance, path: str | Path, format: str | None = None) -> None:
    """Write the tables as they were given: with their extra columns, and with empty cells left empty.

    `parquet` and `csv` make a folder, `xlsx` one workbook. The default is `xlsx` or `csv` for a path that
    ends so, else `parquet`.
    """
    path = Path(path)
    format = choose_format(path, format)
    if format == "xlsx":
        from tusou.instance.guiding_workbook import write_guiding_workbook

        with output_file(path) as staging:
            write_guiding_workbook(given_tables(instance), staging)
        return
    with output_folder(path, kind="instance", names=table_files(path)) as staging:
        _write(given_tables(instance), staging, format)


def write_instance_tables(instance: Instance, folder: str | Path, format: str = "parquet") -> None:
    """Write every table and column, with defaults filled in, inside a staging folder.

    Rows of `trip_types` that name a route stay so.
    """
    tables = complete_tables(instance)
    given = given_tables(instance).get("trip_types", pl.DataFrame())
    if "route" in given.columns and given["route"].count():
        tables["trip_types"] = with_defaults(schema("trip_types"), given)
    Path(folder).mkdir(parents=True, exist_ok=True)
    _write(tables, Path(folder), format)


def choose_format(path: Path, format: str | None) -> str:
    workbook = path.suffix.lower() == ".xlsx"
    format = format or ("xlsx" if workbook else "csv" if path.suffix.lower() == ".csv" else "parquet")
    if format not in FORMATS:
        raise InputError(f"the format must be parquet, csv or xlsx, not {format!r}")
    if workbook and format != "xlsx":
        raise InputError(Fault(f"names a workbook, but {format} tables go in a folder", str(path)))
    if format == "xlsx" and not workbook:
        raise InputError(Fault("a workbook's name must end in .xlsx", str(path)))
    return format


def table_files(folder: Path) -> list[str]:
    """The files in a folder that would be read as tables, and so become part of an instance written there."""
    paths = folder.iterdir() if folder.is_dir() else ()
    return [path.name for path in paths if path.suffix.lower() in SUFFIXES and match(path.stem, TABLE_NAMES)]


def given_tables(instance: Instance) -> Mapping[str, pl.DataFrame]:
    tables = instance._given or complete_tables(instance)
    return _without_guidance(tables) if MEANING in tables.get("settings", ()) else tables


def _without_guidance(tables: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """The tables of a guiding workbook, less the sheets, settings and last columns that nobody filled in."""
    used = {**tables, "settings": tables["settings"].drop(MEANING).drop_nulls("value")}
    for name, frame in used.items():
        # The workbook adds its columns after the given ones, in the schema's order.
        for column in reversed(list(schema(name).columns)):
            if frame.columns[-1:] == [column] and frame[column].is_null().all():
                frame = frame.drop(column)
        used[name] = frame
    return {name: frame for name, frame in used.items() if frame.height}


def _write(tables: Mapping[str, pl.DataFrame], folder: Path, format: str) -> None:
    for name, frame in tables.items():
        if format == "csv":
            write_csv(frame, folder / f"{name}.csv")
        elif format == "parquet":
            write_parquet(frame, folder / f"{name}.parquet", name, conform=False)
        else:
            raise InputError(f"a folder's tables are parquet or csv, not {format!r}")
