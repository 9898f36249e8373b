"""Writing xlsx workbooks in which text stays text.

`new_workbook` gives an XlsxWriter workbook. Its own `write` takes some text for formulas, so every value
goes through `write_cell`.
"""

import io
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter

from tusou.tables import limits
from tusou.tables.parquet import FORMAT_VERSION, VERSION_KEY
from tusou.tables.text import as_text, cell_text

TEXT = {"num_format": "@"}
"""The format under which an id typed in later, such as 007, stays as typed too."""
HEADER = {"bold": True, "bg_color": "#E8EDF2", "bottom": 1, **TEXT}
_WIDEST = 40


class _Exact(float):
    """XlsxWriter would round a number to 16 digits."""

    def __format__(self, _: str) -> str:
        return repr(self).removesuffix(".0")


@contextmanager
def new_workbook(path: Path, **options: object) -> Iterator[Any]:
    """A workbook stamped with the format version, and saved if the block ends without an error.

    `options` are XlsxWriter's.
    """
    packed = io.BytesIO()
    book = xlsxwriter.Workbook(packed, {"in_memory": True, **options})
    book.set_custom_property(VERSION_KEY, str(FORMAT_VERSION))
    yield book
    book.close()
    path.write_bytes(packed.getbuffer())


def write_cell(sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
    """A number or a boolean as itself, None as an empty cell, and anything else as text."""
    if value is None:
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, str):
        sheet.write_string(row, column, value, style)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value) and abs(value) < 2**53:
        sheet.write_number(row, column, _Exact(value), style)
    else:
        sheet.write_string(row, column, cell_text(value), style)


def add_table(book: Any, name: str, frame: pl.DataFrame) -> Any:
    """A new sheet with the frame under a header that stays in view, and on every printed page."""
    limits.check_count(len(frame), limits.SHEET_ROWS - 1, "rows for a sheet", name)
    sheet, header, text = book.add_worksheet(name), book.add_format(HEADER), book.add_format(TEXT)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    for index, column in enumerate(frame):
        typed = column.dtype.is_integer() or column.dtype in (pl.Float64, pl.Boolean)
        longest = max(map(len, as_text(column.head(1000)).drop_nulls()), default=0)
        width = min(max(longest, len(column.name)), _WIDEST) + 3
        sheet.set_column(index, index, width, None if typed or column.dtype.is_numeric() else text)
        write_cell(sheet, 0, index, column.name, header)
        if not typed:
            column = as_text(column).cast(pl.Float64) if column.dtype.is_numeric() else as_text(column)
        for row, value in enumerate(column.to_list(), start=1):
            if value is not None:
                write_cell(sheet, row, index, value)
    return sheet


def write_workbook(tables: Mapping[str, pl.DataFrame], path: Path) -> None:
    """A sheet for each table."""
    with new_workbook(path) as book:
        for name, frame in tables.items():
            add_table(book, name, frame)
