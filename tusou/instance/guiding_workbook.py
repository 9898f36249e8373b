"""An instance as a workbook that shows its editor every table, column and setting, and what each means."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter.utility import xl_col_to_name

from tusou.errors import Fault, InputError
from tusou.instance.settings import MEANING
from tusou.instance.table_files import REQUIRED_TABLES, TABLE_NAMES
from tusou.tables import Column, limits, schema
from tusou.tables.text import as_text, cell_text
from tusou.tables.workbook_writing import HEADER, add_table, new_workbook, write_cell

GUIDE = "#guide"
_CONTROL = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]"
_CELL_LENGTH = 32_767
_LAST_ROW = limits.SHEET_ROWS - 1
_FORMS = {
    "clock": "A time such as 08:30. After midnight, write 24:10.",
    "date": "A date such as 2026-06-15.",
    "minutes": "In minutes.",
    "integer": "A whole number.",
}


def write_guiding_workbook(tables: Mapping[str, pl.DataFrame], path: Path) -> None:
    """`tables` are by name, with any of their columns. Those of no instance follow as they are."""
    for name, frame in tables.items():
        _check_fit(name, frame)
    with new_workbook(path) as book:
        required = book.add_format(HEADER | {"bg_color": "#FFE699"})
        for name in TABLE_NAMES:
            frame = _with_every_column(name, tables.get(name, pl.DataFrame()))
            sheet = _add_settings(book, frame) if name == "settings" else add_table(book, name, frame)
            for column in schema(name).columns.values():
                index = frame.get_column_index(column.name)
                if column.required and column.name not in schema(name).stand_ins:
                    write_cell(sheet, 0, index, column.name, required)
                _note(sheet, 0, index, column)
                _offer(sheet, (1, index, _LAST_ROW, index), column, tables)
        for name, frame in tables.items():
            if name not in TABLE_NAMES:
                add_table(book, name, frame)
        _add_guide(book)


def _check_fit(name: str, frame: pl.DataFrame) -> None:
    for column in map(as_text, frame):
        unfit = column.str.contains(_CONTROL) | (column.str.len_chars() > _CELL_LENGTH)
        if unfit.any() or re.search(_CONTROL, column.name):
            cause = "has a control character or is too long for a workbook; use CSV or Parquet"
            value = column.filter(unfit)[0][:40] if unfit.any() else None
            raise InputError(Fault(cause, name, column=repr(column.name)[1:-1], value=value))


def _with_every_column(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    """The given columns keep their places, and the others follow, empty."""
    return pl.concat([frame, schema(name).empty().drop(frame.columns, strict=False)], how="diagonal")


def _add_settings(book: Any, given: pl.DataFrame) -> Any:
    settings = schema("settings").settings
    others = pl.DataFrame({"name": list(settings)}).join(given, on="name", how="anti", maintain_order="left")
    frame = pl.concat([given, others], how="diagonal")
    meanings = {name: _meaning(setting, " ") for name, setting in settings.items()}
    frame = frame.with_columns(pl.col("name").replace_strict(meanings, default=None).alias(MEANING))
    sheet, last = add_table(book, "settings", frame), frame.get_column_index(MEANING)
    sheet.set_column(last, last, 100)
    for row, name in enumerate(frame["name"], start=1):
        place = (row, frame.get_column_index("value"))
        _note(sheet, row, frame.get_column_index("name"), settings[name])
        _offer(sheet, place + place, settings[name], {})
    return sheet


def _meaning(column: Column, gap: str) -> str:
    empty = column.if_empty or cell_text(column.default)
    parts = [column.description, _FORMS.get(column.type), f"If empty: {empty}." if empty else "Required."]
    return gap.join(filter(None, parts)).replace("`", "")


def _note(sheet: Any, row: int, index: int, column: Column) -> None:
    meaning = _meaning(column, "\n")
    lines = sum(len(line) // 42 + 1 for line in meaning.splitlines())
    sheet.write_comment(row, index, meaning, {"width": 320, "height": 18 * lines + 14, "font_size": 9})


def _offer(sheet: Any, cells: tuple[int, ...], column: Column, tables: Mapping[str, pl.DataFrame]) -> None:
    """A list of the column's choices, or of the ids in the table that it refers to."""
    choices = ["TRUE", "FALSE"] if column.type == "boolean" else column.choices
    if choices:
        sheet.data_validation(*cells, {"validate": "list", "source": choices})
    elif column.refers_to:
        name, key = column.refers_to.split(".")
        index = _with_every_column(name, tables.get(name, pl.DataFrame())).get_column_index(key)
        letter = xl_col_to_name(index)
        ids = f"={name}!${letter}$2:${letter}${len(tables.get(name, ())) + 200}"
        sheet.data_validation(*cells, {"validate": "list", "source": ids, "error_type": "warning"})


def _add_guide(book: Any) -> None:
    rows = [
        (name, "required" if name in REQUIRED_TABLES else "optional", schema(name).description)
        for name in TABLE_NAMES
    ]
    sheet = add_table(book, GUIDE, pl.DataFrame(rows, ["sheet", "needed", "what it holds"], orient="row"))
    sheet.set_column(2, 2, 90)
    advice = (
        "Point at a heading to see its meaning. Yellow headings are required in each row.",
        "An empty cell takes its default, and a sheet without rows has no effect.",
        "A sheet or column whose name starts with # is yours, and is not read.",
    )
    for row, line in enumerate(advice, start=len(rows) + 2):
        write_cell(sheet, row, 0, line)
