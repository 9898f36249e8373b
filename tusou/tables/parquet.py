"""Parquet files, stamped with their table's name and the format version."""

import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from tusou.errors import Fault, InputError
from tusou.failures import raise_if_out_of_memory
from tusou.tables import limits
from tusou.tables.schemas import schema

FORMAT_VERSION = 1
VERSION_KEY = "tusou.format_version"
TABLE_KEY = "tusou.table"
LARGE_ROWS = 1_000_000
"""PyArrow reads up to here, as it meets damage with a plain error. Polars may panic, but is far quicker."""


def write_parquet(frame: pl.DataFrame, path: str | Path, schema_name: str, *, conform: bool = True) -> None:
    """Write the schema's columns, or with `conform=False` the frame's own."""
    # By way of memory, since Polars may report a full disk as a fault of the format.
    packed = io.BytesIO()
    (schema(schema_name).conform(frame) if conform else frame).write_parquet(
        packed, metadata={TABLE_KEY: schema_name, VERSION_KEY: str(FORMAT_VERSION)}
    )
    Path(path).write_bytes(packed.getbuffer())


def read_parquet(path: str | Path, schema_name: str) -> pl.DataFrame:
    """A stored table, with exactly its schema's columns."""
    frame, stamp = read_stamped(Path(path))
    if stamp.get(TABLE_KEY, schema_name) != schema_name:
        raise InputError(Fault(f"holds the table {stamp[TABLE_KEY]}, not {schema_name}", str(path)))
    with _guard(Path(path)):
        return schema(schema_name).conform(frame)


def read_stamped(
    path: Path, *, max_rows: int | None = None, wanted: Callable[[str], object] | None = None
) -> tuple[pl.DataFrame, Mapping[str, str]]:
    """The file's table and its stamp. If any column is `wanted`, the others may be left unread."""
    import pyarrow.parquet

    with _guard(path), path.open("rb") as file:
        reader = pyarrow.parquet.ParquetFile(file)
        entries = (reader.metadata.metadata or {}).items()
        stamp = {key.decode(): value.decode() for key, value in entries if key.startswith(b"tusou.")}
        check_version(stamp.get(VERSION_KEY), str(path))
        names, rows = reader.schema_arrow.names, reader.metadata.num_rows
        limits.check_count(len(names), limits.MAX_COLUMNS, "columns", str(path))
        limits.check_count(rows, max_rows or rows, "rows", str(path))
        names = [name for name in names if wanted and wanted(name)] or names
        if rows > LARGE_ROWS:
            file.seek(0)
            return pl.read_parquet(file, columns=names), stamp
        table = reader.read(names, use_threads=False)
        table.validate(full=True)
        # Rebuilt without the columns' own metadata, which `validate` does not check.
        return pl.DataFrame(pyarrow.table(table.columns, names=table.column_names)), stamp


@contextmanager
def open_parquet(path: Path) -> Iterator[tuple[pl.LazyFrame, Mapping[str, str]]]:
    """A scan of the file and its stamp. Damage met inside the block becomes an `InputError`."""
    # An open file, unlike a name, is never taken for a glob or a URL.
    with _guard(path), path.open("rb") as file:
        stamp = pl.read_parquet_metadata(file)
        check_version(stamp.get(VERSION_KEY), str(path))
        file.seek(0)
        yield pl.scan_parquet(file), stamp


@contextmanager
def _guard(path: Path) -> Iterator[None]:
    from pyarrow import ArrowException

    try:
        yield
    except (
        ArrowException,
        OSError,
        UnicodeError,
        pl.exceptions.PolarsError,
        pl.exceptions.PanicException,
    ) as error:
        raise_if_out_of_memory(error)
        detail = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        raise InputError(Fault(f"cannot be read as Parquet: {detail}", str(path))) from error


def check_version(version: str | None, file: str) -> None:
    """Files from other tools have no version, and are welcome."""
    if version is not None and version not in map(str, range(1, FORMAT_VERSION + 1)):
        cause = f"has format version {version}, and this TUSOU reads up to {FORMAT_VERSION}; upgrade TUSOU"
        raise InputError(Fault(cause, file))
