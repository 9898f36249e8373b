"""A table as its file has it: a header found, blank rows gone, and no value understood yet."""

import warnings
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import polars as pl

from tusou.errors import Fault, InputError
from tusou.tables import limits
from tusou.tables.names import fold
from tusou.tables.schemas import Schema
from tusou.tables.text import tidy

HEADER_WITHIN = 100
"""The header is among this many first rows."""
_NOTED: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


@dataclass(frozen=True, eq=False)
class Grid:
    """`rows` numbers the rows of `cells` as a spreadsheet does. `delimiter` is that of a text file."""

    file: str
    cells: pl.DataFrame
    rows: Sequence[int] | pl.Series
    header_row: int | None = None
    delimiter: str | None = None
    stored: bool = False
    """TUSOU wrote it, so it has been accepted before."""


def warn(fault: Fault) -> None:
    if (noted := _NOTED.get()) is not None:
        noted.append(str(fault).encode(errors="backslashreplace").decode())
    warnings.warn(str(fault), stacklevel=2)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """A list of what this thread warns of in the block, whatever the caller's filters show of it."""
    noted: list[str] = []
    token = _NOTED.set(noted)
    try:
        yield noted
    finally:
        _NOTED.reset(token)


def find_header(rows: Iterable[Sequence[str | None]], schema: Schema) -> tuple[int, int]:
    """The row that names the schema's columns, else the first of the fullest; and how many it names."""
    best, most = 0, (0, 0)
    for index, row in enumerate(rows):
        filled = [cell for cell in row if cell and cell.strip()]
        named = len(set(map(schema.column_for, filled)) - {None})
        if (score := (named, len(filled))) > most:
            best, most = index, score
        if named >= len(schema.required) > 1:
            return index, named
    return best, most[0]


def check_titles(titles: Sequence[Sequence[str | None]], file: str, schema: Schema) -> None:
    """Rows above the header are skipped, which should not pass unseen where one looks like data."""
    for number, row in enumerate(titles, start=1):
        if sum(bool(cell and cell.strip()) for cell in row) >= max(3, len(schema.required)):
            warn(Fault("is above the header, so it is not read", file, number))
            return


def under_header(
    file: str, header: Sequence[str | None], body: Iterable[pl.Series], header_row: int, delimiter: str | None
) -> Grid:
    """The grid of the text columns that lie below a header. Those with no name and no value are dropped."""
    guarded = delimiter is not None
    names = tidy(pl.Series(header, dtype=pl.String), guarded=guarded).to_list()
    last = max((index for index, name in enumerate(names) if name), default=-1)
    # A row for each unit may run on under one heading.
    open_ended = last >= 0 and fold(names[last]) in ("trips", "headcodes")
    columns: dict[str, pl.Series] = {}
    for index, raw in enumerate(body):
        column = tidy(raw, guarded=guarded)
        name = names[index] if index < len(names) else None
        if name is None and column.null_count() == len(column):
            continue
        if guarded and not open_ended and index > (last if delimiter == "," else len(names) - 1):
            cause = f"has more cells than the header; put quotes round a value that contains {delimiter!r}"
            raise InputError(
                Fault(cause, file, header_row + 1 + row, value=column[row])
                for row in column.is_not_null().arg_true().head(limits.MAX_FAULTS)
            )
        columns[unused_name(name or f"column {index + 1}", columns)] = column
    return without_blank_rows(file, pl.DataFrame(columns), header_row, delimiter)


def unused_name(name: str, taken: Container[str]) -> str:
    # The same name to `fold`, so that a column given twice is still seen as that.
    while name in taken:
        name += "_"
    return name


def without_blank_rows(
    file: str, cells: pl.DataFrame, header_row: int | None = None, delimiter: str | None = None
) -> Grid:
    """Drops repeats of the header too, which page breaks and joined files leave."""
    first = (header_row or 0) + 1
    rows: Sequence[int] | pl.Series = range(first, first + len(cells))
    skip = None
    if cells.width and all(column.has_nulls() for column in cells):
        skip = cells.select(pl.all_horizontal(pl.all().is_null())).to_series()
    if header_row and cells.width > 1 and (cells.to_series(1) == cells.columns[1]).any():
        repeat = pl.DataFrame([column.eq_missing(column.name) for column in cells.get_columns()[1:]])
        repeats = repeat.select(pl.all_horizontal(pl.all())).to_series()
        repeats &= cells.to_series(0).eq_missing(cells.columns[0])
        skip = repeats if skip is None else skip | repeats
    if skip is not None and skip.any():
        cells, rows = cells.filter(~skip), (~skip).arg_true() + first
    return Grid(file, cells, rows, header_row, delimiter)
