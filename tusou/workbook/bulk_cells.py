"""Sheets whose cells are written a column at a time.

XlsxWriter makes the workbook, with its styles and page setup. It takes some ten microseconds over each cell,
and a national day has 400,000, so Polars spells the cells out and they are set into the finished file.
"""

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import polars as pl
from polars import col
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name, xl_range

from tusou.tables.workbook_writing import new_workbook

_FONT = {"font_name": "Verdana", "font_size": 9, "font_scheme": "none"}
"""Columns are measured in it. Where it is missing, its stand-in is as wide. No theme may replace it."""
_STRINGS = "xl/sharedStrings.xml"
_CELL_LENGTH = 32_767
_CONTROLS = [*range(9), *range(11, 32), 0xFFFE, 0xFFFF]
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {chr(code): f"_x{code:04X}_" for code in _CONTROLS}


class Cells(NamedTuple):
    """A column of numbers or text, with its XlsxWriter formats."""

    name: str
    heading: str
    heading_style: Format
    style: Format
    looks: Mapping[str, Format]
    """Styles for the rows whose column `look` names them."""
    shaded: pl.Expr
    """Where an empty cell keeps its style."""


class BulkBook:
    """`book` is the XlsxWriter workbook."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.sheets: dict[str, tuple[pl.DataFrame, Sequence[Cells]]] = {}
        """By the name of the sheet's part in the file."""

    def fill(self, sheet: Any, rows: pl.DataFrame, columns: Sequence[Cells]) -> None:
        """All of a sheet's cells. Text is stored as text, which no spreadsheet takes for a formula."""
        # A cell names its style by a number that XlsxWriter chooses. These samples show which.
        for row, style in enumerate(_styles(columns)):
            sheet.write_string(row, 0, columns[0].heading, style)
        number = self.book.worksheets().index(sheet) + 1
        self.sheets[f"xl/worksheets/sheet{number}.xml"] = rows, columns


@contextmanager
def bulk_workbook(path: Path) -> Iterator[BulkBook]:
    with new_workbook(path, default_format_properties=_FONT) as book:
        bulk = BulkBook(book)
        yield bulk
    with zipfile.ZipFile(path) as frame:
        parts = {name: frame.read(name) for name in frame.namelist()}
    strings = _Strings(parts[_STRINGS])
    spelt = pl.collect_all(
        _spell_rows(rows, columns, strings, _style_numbers(parts[name], columns))
        for name, (rows, columns) in bulk.sheets.items()
    )
    for (name, (rows, columns)), xml in zip(bulk.sheets.items(), spelt, strict=True):
        extent = xl_range(0, 0, len(rows), len(columns) - 1)
        parts[name] = _replace_samples(parts[name], _lines(xml), extent)
    parts[_STRINGS] = strings.spell()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as whole:
        for name, content in parts.items():
            with whole.open(name, "w") as part:
                part.write(content)


def _styles(columns: Sequence[Cells]) -> list[Format]:
    return [style for cells in columns for style in (cells.heading_style, cells.style, *cells.looks.values())]


def _style_numbers(sheet: bytes, columns: Sequence[Cells]) -> dict[Format, str]:
    """Read from the sample cells of a finished sheet."""
    samples = ElementTree.fromstring(sheet).iterfind("{*}sheetData/{*}row/{*}c")
    return {style: sample.get("s", "0") for style, sample in zip(_styles(columns), samples, strict=True)}


def _replace_samples(sheet: bytes, rows: bytes, extent: str) -> bytes:
    head, tail = re.split(rb"(?<=<sheetData>).*(?=</sheetData>)", sheet)
    head = re.sub(rb'(?<=<dimension ref=")[^"]*', extent.encode(), head)
    return b"".join((head, rows, tail))


class _Strings:
    """The workbook's table of text, which cells refer to by number."""

    def __init__(self, table: bytes) -> None:
        self._table, self._count = table, table.count(b"<si>")
        self._added: list[pl.Series] = []

    def number(self, texts: pl.Series) -> pl.Series:
        distinct = texts.drop_nulls().unique(maintain_order=True)
        numbers = texts.cast(pl.Enum(distinct)).to_physical().cast(pl.Int64) + self._count
        self._added.append(distinct)
        self._count += len(distinct)
        return numbers

    def spell(self) -> bytes:
        """Text that looks like an escape is itself escaped. The table's counts are optional, and go."""
        texts = pl.concat(self._added).str.slice(0, _CELL_LENGTH)
        texts = texts.str.replace_all("_(x[0-9A-Fa-f]{4})", "_x005F_${1}").str.replace_many(_ESCAPES)
        items = '<si><t xml:space="preserve">' + texts + "</t></si>"
        table = re.sub(rb' count="\d+" uniqueCount="\d+"', b"", self._table, count=1)
        return table.replace(b"</sst>", _lines(items.to_frame()) + b"</sst>")


def _spell_rows(
    rows: pl.DataFrame, columns: Sequence[Cells], strings: _Strings, numbers: Mapping[Format, str]
) -> pl.LazyFrame:
    """The XML of each row. `numbers` are the styles'."""
    headings, cells = "", []
    titles = strings.number(pl.Series([column.heading for column in columns]))
    for place, (column, title) in enumerate(zip(columns, titles, strict=True)):
        letter, values, kind = xl_col_to_name(place), rows[column.name], ""
        if values.dtype == pl.String:
            values, kind = strings.number(values), ' t="s"'
        headings += f'<c r="{letter}1" s="{numbers[column.heading_style]}" t="s"><v>{title}</v></c>'
        style = pl.lit(numbers[column.style])
        if column.looks:
            by_look = {look: numbers[own] for look, own in column.looks.items()}
            style = col("look").replace_strict(by_look, default=style)
        start = f'<c r="{letter}{{}}" s="{{}}"'
        cells.append(pl.format(f"{start}{kind}><v>{{}}</v></c>", "_row", style, pl.lit(values)))
        cells.append(
            pl.when(column.shaded, col(column.name).is_null()).then(pl.format(f"{start}/>", "_row", style))
        )
    xml = pl.concat_str(pl.format('<row r="{}">', "_row"), *cells, pl.lit("</row>"), ignore_nulls=True)
    body = rows.lazy().with_row_index("_row", 2).cast({"_row": pl.String}).select(xml=xml)
    return pl.concat([pl.LazyFrame({"xml": [f'<row r="1">{headings}</row>']}), body])


def _lines(column: pl.DataFrame) -> bytes:
    column.write_csv(text := BytesIO(), include_header=False, quote_style="never")
    return text.getvalue()
