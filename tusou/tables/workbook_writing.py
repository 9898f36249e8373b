"""Writing xlsx workbooks in which text stays text."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.packaging.custom import StringProperty
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from tusou.errors import Fault, InputError
from tusou.tables import limits
from tusou.tables.parquet import FORMAT_VERSION, VERSION_KEY
from tusou.tables.text import as_text
from tusou.tables.workbook import SHEET_ROWS

_CONTROL = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]"
_CELL_LENGTH = 32_767
_WIDEST = 40


def write_workbook(tables: Mapping[str, pl.DataFrame], path: Path) -> None:
    """A sheet for each table."""
    texts = {name: pl.DataFrame([as_text(column) for column in frame]) for name, frame in tables.items()}
    for name, text in texts.items():
        _check(name, text)
    book = Workbook(write_only=True)
    book.custom_doc_props.append(StringProperty(name=VERSION_KEY, value=str(FORMAT_VERSION)))
    for name, frame in tables.items():
        _fill(book.create_sheet(name), frame, texts[name])
    book.save(path)


def _check(name: str, text: pl.DataFrame) -> None:
    limits.check_count(len(text), SHEET_ROWS - 1, "rows for a sheet", name)
    for column in text:
        unfit = column.str.contains(_CONTROL) | (column.str.len_chars() > _CELL_LENGTH)
        if unfit.any() or re.search(_CONTROL, column.name):
            cause = "has a control character or is too long for a workbook; use CSV or Parquet"
            value = column.filter(unfit)[0][:_WIDEST] if unfit.any() else None
            raise InputError(Fault(cause, name, column=repr(column.name)[1:-1], value=value))


def _fill(sheet: Any, frame: pl.DataFrame, text: pl.DataFrame) -> None:
    sheet.freeze_panes = "A2"
    for index, column in enumerate(text, start=1):
        layout = sheet.column_dimensions[get_column_letter(index)]
        longest = max(len(column.name), *map(len, column.drop_nulls().head(1000)), 0)
        layout.width = min(longest, _WIDEST) + 3
        if frame.dtypes[index - 1] == pl.String:
            layout.number_format = "@"  # So that an id typed in later, such as 007, stays as typed too.
    header = [_cell(sheet, name, name) for name in frame.columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for values, shown in zip(frame.iter_rows(), text.iter_rows(), strict=True):
        sheet.append([_cell(sheet, *pair) for pair in zip(values, shown, strict=True)])


def _cell(sheet: Any, value: object, text: str | None) -> Any:
    if text is None or isinstance(value, bool):
        return value
    cell = WriteOnlyCell(sheet, text)
    # Numbers go as their exact text, since openpyxl would round them to 16 digits.
    if isinstance(value, int | float) and math.isfinite(value):
        cell.data_type = "n"
    else:
        cell.data_type = "s"
        cell.number_format = "@"
        if text.startswith(("=", "+", "-", "@", "'")):
            cell.quotePrefix = True
    return cell
