"""Reading xlsx workbooks."""

import datetime as dt
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from tusou.errors import Fault, InputError
from tusou.failures import raise_if_out_of_memory
from tusou.tables import limits
from tusou.tables.grid import HEADER_WITHIN, Grid, check_titles, find_header, under_header
from tusou.tables.numbers import unambiguous
from tusou.tables.parquet import VERSION_KEY, check_version
from tusou.tables.schemas import Column, Schema
from tusou.tables.text import cell_text
from tusou.tables.workbook_parts import copy_with_stand_ins, merged_ranges


class _Cell(NamedTuple):
    value: object = None
    number_format: str = "General"
    trouble: str | None = None


_EMPTY = _Cell()
_TROUBLES = {
    "f": "is a formula with no saved result; open the workbook and save it",
    "e": "is a spreadsheet's error, not a value",
}
"""By openpyxl's type of cell."""


class Workbook:
    """An open workbook. Its cells are read as a spreadsheet last showed them; no formula is run."""

    def __init__(self, path: Path, files: ExitStack) -> None:
        self._path = path
        with self._guard():
            self._archive = files.enter_context(zipfile.ZipFile(path))
            # Reading a member stops at its declared size, so the sum cannot be dodged.
            size = sum(member.file_size for member in self._archive.infolist())
            limits.check_count(size // 10**6, limits.MAX_UNPACKED_MEGABYTES, "MB when unpacked", str(path))
            self._copy, self._texts = copy_with_stand_ins(path, self._archive)
            self._book = self._load(data_only=False)
            stamp = {entry.name: str(entry.value) for entry in self._book.custom_doc_props}
            self.sheets: list[str] = [str(sheet.title) for sheet in self._book.worksheets]
        check_version(stamp.get(VERSION_KEY), str(path))

    def place(self, sheet: str) -> str:
        return f"{self._path}, sheet {sheet}"

    def named_columns(self, sheet: str, schema: Schema) -> int:
        """How many of the schema's columns the sheet's header names."""
        with self._guard():
            top = islice(_rows(self._book, sheet), HEADER_WITHIN)
            return find_header(([cell_text(self._value(cell)) for cell in row] for row in top), schema)[1]

    def read(self, sheet: str, schema: Schema) -> Grid:
        file = self.place(sheet)
        with self._guard():
            rows = self._cells(sheet, schema)
        top = [[cell_text(cell.value) for cell in row] for row in rows[:HEADER_WITHIN]] or [[]]
        index, _ = find_header(top, schema)
        check_titles(top[:index], file, schema)
        limits.check_count(len(rows) - index - 1, schema.max_rows, "rows", file)
        body, faults = [], []
        named = {
            title: schema.columns[n] for n, title in schema.columns_among(filter(None, top[index])).items()
        }
        for title, *cells in zip_longest(*rows[index:], fillvalue=_EMPTY):
            column = named.get(cell_text(title.value) or "")
            body.append(pl.Series([_text(cell, column) for cell in cells], dtype=pl.String))
            faults += [
                Fault(cell.trouble, file, row, column.name, cell_text(cell.value))
                for row, cell in enumerate(cells, start=index + 2)
                if column and cell.trouble
            ][: limits.MAX_FAULTS]
        if faults:
            raise InputError(faults)
        return under_header(file, top[index], body, index + 1, None)

    def _cells(self, sheet: str, schema: Schema) -> list[list[_Cell]]:
        rows, formulas, file = [], [], self.place(sheet)
        used = 0
        for index, row in enumerate(_rows(self._book, sheet)):
            limits.check_count(index + 1, limits.SHEET_ROWS, "rows", file)
            cells = [self._cell(cell) for cell in row]
            while cells and cells[-1] is _EMPTY:
                cells.pop()
            if cells:
                used = index + 1
                limits.check_count(used - HEADER_WITHIN, schema.max_rows, "rows", file)
                limits.check_count(len(cells), limits.MAX_COLUMNS, "columns", file)
                formulas += [(index, place) for place, cell in enumerate(row) if cell.data_type == "f"]
            rows.append(cells)
        if formulas:
            results = list(islice(_rows(self._results, sheet), used))
            for index, place in formulas:
                result = results[index][place]
                if result.value is not None or result.data_type != "n":
                    rows[index][place] = self._cell(result)
        return _fill_merged(rows[:used], merged_ranges(self._archive, sheet))

    @cached_property
    def _results(self) -> Any:
        return self._load(data_only=True)

    def _load(self, *, data_only: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(self._copy, read_only=True, data_only=data_only, keep_links=False)

    def _value(self, cell: Any) -> object:
        return self._texts.get(cell.value, cell.value) if cell.data_type == "s" else cell.value

    def _cell(self, cell: Any) -> _Cell:
        if cell.value is None:
            return _EMPTY
        if cell.data_type == "s":
            return _Cell(self._value(cell))
        if cell.data_type in _TROUBLES:
            return _Cell(cell.value, trouble=_TROUBLES[cell.data_type])
        return _Cell(cell.value, cell.number_format)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        """openpyxl has no error of its own: damage comes out as almost any exception."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except InputError:
            raise
        except Exception as error:
            raise_if_out_of_memory(error)
            cause = f"cannot be read as an xlsx workbook ({str(error).partition(chr(10))[0]})"
            raise InputError(Fault(cause, str(self._path))) from error


@contextmanager
def open_workbook(path: Path) -> Iterator[Workbook]:
    limits.check_file(path, limits.MAX_MEGABYTES)
    with ExitStack() as files:
        yield Workbook(path, files)


def _rows(book: Any, name: str) -> Iterator[Any]:
    sheet = book[name]
    sheet.reset_dimensions()  # Some programs record the wrong extent.
    yield from sheet.iter_rows()


def _fill_merged(rows: list[list[_Cell]], merges: list[str]) -> list[list[_Cell]]:
    """A cell merged down several rows is the value of each, though only the first stores it."""
    from openpyxl.utils import range_boundaries

    for left, top, _, bottom in map(range_boundaries, merges):
        if top <= len(rows) and left <= len(rows[top - 1]):
            for row in filter(None, rows[top:bottom]):
                row += [_EMPTY] * (left - len(row))
                row[left - 1] = rows[top - 1][left - 1]
    return rows


def _text(cell: _Cell, column: Column | None) -> str | None:
    value, text = cell.value, cell_text(cell.value)
    if text is None or isinstance(value, str | bool):
        return text
    if isinstance(value, dt.datetime) and column is None:
        return text.removesuffix(" 00:00:00")
    if isinstance(value, int | float):
        if column and (column.numeric or column.name == "value"):
            return unambiguous(text)
        if column and column.type == "clock":
            shown = re.sub(r'["\\]', "", cell.number_format)
            if re.fullmatch(r"[0#]{1,2}\.00", cell.number_format) and round(value, 2) == value:
                return f"{value:0{len(shown)}.2f}"  # 7.1, shown as 07.10.
            if text.isdigit() and re.fullmatch("0?0[:.+]00", shown):
                return text.zfill(4)  # 710, with a mark put between its digits.
        if text.isdigit() and re.fullmatch("0+", cell.number_format):
            return text.zfill(len(cell.number_format))  # 7, shown as 007.
    return text
