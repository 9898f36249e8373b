"""A grid from any source: a file of any kind, or a frame."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from tusou.errors import Fault, InputError
from tusou.failures import raise_if_out_of_memory
from tusou.tables import limits
from tusou.tables.delimited import read_delimited
from tusou.tables.grid import Grid, without_blank_rows
from tusou.tables.names import listing, match
from tusou.tables.numbers import unambiguous
from tusou.tables.parquet import read_stamped
from tusou.tables.schemas import Schema
from tusou.tables.text import cell_text
from tusou.tables.workbook import Workbook, open_workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SUFFIXES = (".parquet", *TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
UNREAD_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".json")
UNREAD = "is of a kind that TUSOU does not read; save it as CSV, xlsx or Parquet"


def read_grid(
    path: Path, schema: Schema, *, unread: Collection[str] = (), code_page: str | None = None
) -> Grid:
    """The one table in a file. The columns `unread` may be left out."""
    suffix = path.suffix.lower()
    try:
        limits.check_file(path, schema.max_megabytes)
        if suffix in UNREAD_SUFFIXES:
            raise InputError(Fault(UNREAD, str(path)))
        if suffix in WORKBOOK_SUFFIXES:
            with open_workbook(path) as book:
                return book.read(_sheet(book, schema, path), schema)
        if suffix == ".parquet":
            cells, stamp = read_stamped(
                path, max_rows=schema.max_rows, wanted=lambda name: name not in unread
            )
            return replace(without_blank_rows(str(path), cells), stored=bool(stamp))
        return read_delimited(path, schema, code_page)
    except OSError as error:
        raise_if_out_of_memory(error)
        raise InputError(Fault(error.strerror or str(error), str(path))) from error


def _sheet(book: Workbook, schema: Schema, path: Path) -> str:
    sheets = [sheet for sheet in book.sheets if match(sheet, [schema.name])]
    if not sheets:
        named = {sheet: book.named_columns(sheet, schema) for sheet in book.sheets}
        sheets = [sheet for sheet in named if named[sheet] >= len(schema.required)]
        sheets = sheets or sorted(named, key=lambda sheet: -named[sheet])[:1]
    if len(sheets) != 1:
        cause = f"needs one sheet for {schema.name}, but has {listing(sheets) or 'none'}"
        raise InputError(Fault(f"{cause}; name the one to read {schema.name!r}", str(path)))
    return sheets[0]


def frame_grid(source: Any, schema: Schema) -> Grid:
    """From a Polars or Arrow frame, a list of rows as dicts, or a dict of columns."""
    try:
        frame = _frame(source)
    except (TypeError, ValueError, AttributeError, pl.exceptions.PolarsError) as error:
        raise InputError(Fault(f"is not a table ({error})", schema.name)) from error
    limits.check_count(len(frame), schema.max_rows, "rows", schema.name)
    return without_blank_rows(schema.name, frame)


def _frame(source: Any) -> pl.DataFrame:
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        return source.collect() if isinstance(source, pl.LazyFrame) else source
    if isinstance(source, Sequence):
        names = dict.fromkeys(name for row in source for name in row)
        source = {name: [row.get(name) for row in source] for name in names}
    if isinstance(source, Mapping):
        return pl.DataFrame([_series(str(name), values) for name, values in source.items()])
    return pl.DataFrame(source)


def _series(name: str, values: Any) -> pl.Series:
    if isinstance(values, str):
        raise TypeError(f"its column {name} is one text, not a list")
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int, float} and float in kinds:
        return pl.Series(name, values, pl.Float64)
    if len(kinds) == 1 and int not in kinds:
        return pl.Series(name, values)
    texts = [unambiguous(str(value)) if isinstance(value, float) else cell_text(value) for value in values]
    return pl.Series(name, texts, pl.String)
