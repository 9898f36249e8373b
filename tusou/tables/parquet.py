"""Parquet files, stamped with their table's name and the format version."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from tusou.errors import Fault, InputError
from tusou.tables.schemas import schema

FORMAT_VERSION = 1
VERSION_KEY = "tusou.format_version"
TABLE_KEY = "tusou.table"


def write_parquet(frame: pl.DataFrame, path: str | Path, schema_name: str, *, conform: bool = True) -> None:
    """Write the schema's columns, or with `conform=False` the frame's own."""
    with Path(path).open("wb") as file:
        (schema(schema_name).conform(frame) if conform else frame).write_parquet(
            file, metadata={TABLE_KEY: schema_name, VERSION_KEY: str(FORMAT_VERSION)}
        )


def read_parquet(path: str | Path, schema_name: str) -> pl.DataFrame:
    """A stored table, with exactly its schema's columns."""
    with open_parquet(Path(path)) as (scan, stamp):
        if stamp.get(TABLE_KEY, schema_name) != schema_name:
            raise InputError(Fault(f"holds the table {stamp[TABLE_KEY]}, not {schema_name}", str(path)))
        return schema(schema_name).conform(scan.collect())


@contextmanager
def open_parquet(path: Path) -> Iterator[tuple[pl.LazyFrame, Mapping[str, str]]]:
    """A scan of the file and its stamp. Damage met inside the block becomes an `InputError`."""
    try:
        # An open file, unlike a name, is never taken for a glob or a URL.
        with path.open("rb") as file:
            stamp = pl.read_parquet_metadata(file)
            check_version(stamp.get(VERSION_KEY), str(path))
            file.seek(0)
            yield pl.scan_parquet(file), stamp
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        detail = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        raise InputError(Fault(f"cannot be read as Parquet: {detail}", str(path))) from error


def check_version(version: str | None, file: str) -> None:
    """Files from other tools have no version, and are welcome."""
    if version is not None and version not in map(str, range(1, FORMAT_VERSION + 1)):
        cause = f"has format version {version}, and this TUSOU reads up to {FORMAT_VERSION}; upgrade TUSOU"
        raise InputError(Fault(cause, file))
