"""A frame as a sheet that prints well: a page wide, with its headings on each, and short blocks whole."""

from collections.abc import Mapping, Sequence
from functools import cache
from types import MappingProxyType
from typing import Any, NamedTuple
from unicodedata import east_asian_width

import polars as pl
from polars import col

from tusou.tables.workbook_writing import HEADER, TEXT
from tusou.workbook.bulk_cells import BulkBook, Cells

Style = Mapping[str, object]

CENTRED: Style = {"align": "center"}
INDENTED: Style = {"align": "left", "indent": 1}
HEADING_LOOK: Style = {"bold": True, "bg_color": "#D9E5F8", "top": 1}
"""Of the row that begins a block."""
VISIT_LOOK: Style = {"font_color": "#17693A", "bg_color": "#E3F4E9"}
"""Of a visit to a workshop."""

_MARGIN, _END_MARGIN = 0.4, 0.55
"""Inches at the sides, and at the top and bottom."""
_PAPER = {False: (8.27, 11.0), True: (11.0, 8.27)}
"""By whether it is landscape: the inches across and down that both A4 and Letter have."""
_INCHES_PER_LETTER, _INCHES_PER_ROW = 0.078, 13 / 72
"""The least and the most that any spreadsheet makes them, so that a page never holds fewer rows."""
_PADDING = 0.7
"""The letters that a spreadsheet adds to the width of each column."""
_WIDEST_UPRIGHT = 155
_WIDEST_COLUMN = 120
_MOST_BREAKS = 1023
BOLD = 1.15
"""How much wider bold letters are."""
_MOST_LEFT_BLANK = 1 / 6
"""The share of a page that may be left empty to keep a block whole."""


class Column(NamedTuple):
    """`name` is the frame's. `width` is in letters, and by default fits every cell."""

    name: str
    heading: str
    style: Style = MappingProxyType({})
    width: float | None = None
    is_hidden: bool = False
    """For what another column tells already. It is neither shown nor printed until the reader asks."""


def add_printed_sheet(
    bulk: BulkBook,
    name: str,
    title: str,
    rows: pl.DataFrame,
    columns: Sequence[Column],
    looks: Mapping[str, Style] | None = None,
    parts: Sequence[Sequence[int]] = (),
) -> Any:
    """A row has the style in `looks` that its column `look` names, if any.

    Each of the `parts` begins a page, and has the count of rows in each of its blocks.
    """
    sheet, looks = bulk.book.add_worksheet(name), looks or {}
    coloured = [look for look, style in looks.items() if "bg_color" in style]
    shaded = col("look").is_in(coloured) if coloured else pl.lit(False)
    cells, widths = [], []
    for k, column in enumerate(columns):
        numeric = rows.schema[column.name].is_numeric()
        own = {**({"align": "right"} if numeric else TEXT), **column.style}
        aligned: Style = {key: own[key] for key in ("align", "indent") if key in own}
        heading_style = bulk.book.add_format({**HEADER, **aligned})
        style = bulk.book.add_format(own)
        by_look = {look: bulk.book.add_format({**own, **more}) for look, more in looks.items()}
        cells.append(Cells(column.name, column.heading, heading_style, style, by_look, shaded))
        # A filter's button takes the room of two letters.
        for_heading = heading_letters(column.heading) + (0 if parts else 2)
        width = max(column.width or letters(rows[column.name]), for_heading)
        width = min(width, _WIDEST_COLUMN) + 1.3 + 1.5 * ("indent" in own)
        sheet.set_column(k, k, width, style, {"hidden": column.is_hidden})
        widths.append(0 if column.is_hidden else width + _PADDING)
    bulk.fill(sheet, rows, cells)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    if not parts:
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    per_page = set_up_page(sheet, title, sum(widths))
    sheet.set_h_pagebreaks(_breaks_of_parts(parts, per_page - 1))
    return sheet


def filled(rows: pl.DataFrame, columns: list[Column]) -> list[Column]:
    """Those that have anything in them."""
    return [column for column in columns if rows[column.name].count()]


def counted(column: str, noun: str) -> pl.Expr:
    return pl.format(
        "{} {}", column, pl.when(col(column) == 1).then(pl.lit(noun)).otherwise(pl.lit(f"{noun}s"))
    )


def letters(values: pl.Series) -> float:
    """How wide the widest value is, in the digits by which a sheet measures its columns."""
    if values.dtype.is_numeric():
        return len(f"{values.to_frame().select(pl.all().abs().max()).item() or 0:,.1f}")
    text = values.drop_nulls().unique()
    longest = text.gather(text.str.len_bytes().arg_sort(descending=True).head(50))
    return max((sum(map(_letter_width, one)) for one in longest), default=0)


def heading_letters(heading: str) -> float:
    return BOLD * sum(map(_letter_width, heading))


@cache
def _letter_width(letter: str) -> float:
    if east_asian_width(letter) in "WF":
        return 2.2
    if letter in "MWmw@%":
        return 1.6
    return 1.25 if letter.isupper() or letter in "+=<>&#" else 0.6 if letter in " .,:()-filjrt" else 1


def set_up_page(sheet: Any, title: str, width: float) -> int:
    """Fits a sheet of so many letters across to one page. Returns the rows that a page then holds."""
    landscape = width > _WIDEST_UPRIGHT
    across, down = _PAPER[landscape]
    scale = min(1, (across - 2 * _MARGIN) / (width * _INCHES_PER_LETTER))
    if landscape:
        sheet.set_landscape()
    sheet.set_default_row(_INCHES_PER_ROW * 72)
    sheet.set_paper(9)
    sheet.set_margins(_MARGIN, _MARGIN, _END_MARGIN, _END_MARGIN)
    sheet.fit_to_pages(1, 0)
    # In a page's header, & starts a code.
    shown = "".join(letter for letter in title[:100] if letter.isprintable()).replace("&", "&&")
    sheet.set_header(f"&L{shown}", {"scale_with_doc": False, "margin": 0.25})
    sheet.set_footer("&RPage &P of &N", {"scale_with_doc": False, "margin": 0.25})
    return int((down - 2 * _END_MARGIN) / (_INCHES_PER_ROW * scale)) - 1


def _breaks_of_parts(parts: Sequence[Sequence[int]], per_page: int) -> list[int]:
    breaks, above = [], 0
    for blocks in parts:
        if above:
            breaks.append(above + 1)
        breaks += [above + row for row in page_breaks(blocks, per_page)]
        above += sum(blocks)
    return breaks[:_MOST_BREAKS]


def page_breaks(blocks: Sequence[int], per_page: int) -> list[int]:
    """The rows that begin a page, from 0. The first block begins under the top row.

    A block that does not fit goes to the next page, unless that would leave much of this one empty.
    """
    breaks, row, room = [], 1, per_page
    for size in blocks:
        if size > room and room <= _MOST_LEFT_BLANK * per_page:
            breaks.append(row)
            room = per_page
        left = size
        while left > room:
            row, left, room = row + room, left - room, per_page
            breaks.append(row)
        row, room = row + left, room - left
    return breaks[:_MOST_BREAKS]
