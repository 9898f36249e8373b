"""From a grid to a typed table, with a fault for everything that cannot be read."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import polars as pl

from tusou.errors import Fault
from tusou.tables import limits
from tusou.tables.grid import Grid, warn
from tusou.tables.names import fold, listing, match, one_slip_apart, resembled
from tusou.tables.numbers import AmbiguousError, decimal_marks
from tusou.tables.schemas import Column, Schema
from tusou.tables.text import as_text, cell_text, tidy
from tusou.tables.times import clock_doubt, clock_style
from tusou.tables.values import Style, Value, parse_value

_REMARKS = ("note", "notes", "comment", "comments", "description")
_STORED_CLOCK = r"^(?:[0-9]{2}|[1-9][0-9]{2}):[0-5][0-9](?::(?:0[1-9]|[1-5][0-9]))?$"


@dataclass(eq=False)
class Table:
    """`frame` has the columns that were given, in their order. A cell that has a fault is null in it."""

    schema: Schema
    grid: Grid
    frame: pl.DataFrame
    faults: list[Fault]

    def has(self, *columns: str) -> bool:
        return set(columns) <= set(self.frame.columns)

    def empty_cells(self, column: str) -> pl.Series:
        """Where nothing was given, as against something that could not be read."""
        return _prepared(self.grid.cells[column], self.schema.columns[column], self.grid).is_null()

    def fault(self, row: int, column: str | None, cause: str) -> Fault:
        """A fault at a row of `frame`, with the place and the value as the file has them."""
        value = cell_text(self.grid.cells[row, column]) if column and self.has(column) else None
        if value and len(value) > 80:
            value = value[:80] + "…"
        return Fault(cause, self.grid.file, self.grid.rows[row], column, value)

    def reject(self, where: pl.Series, column: str | None, cause: str | Callable[[int], str]) -> None:
        """Record a fault for each row `where` is true."""
        if not where.any():
            return
        rows = where.arg_true()
        for row in rows.head(limits.MAX_FAULTS):
            self.faults.append(self.fault(row, column, cause if isinstance(cause, str) else cause(row)))
        if len(rows) > limits.MAX_FAULTS:
            more = f"{len(rows) - limits.MAX_FAULTS:,} more rows have such a fault"
            self.faults.append(Fault(more, self.grid.file, column=column))

    def doubt(self, where: pl.Series, column: str | None, cause: str) -> None:
        """One warning for all the rows `where` is true."""
        if where.any():
            rows = where.arg_true()
            warn(self.fault(rows[0], column, cause + likewise(len(rows))))

    def reject_values(self, cells: pl.Series, causes: Mapping[str, str]) -> None:
        """Record a fault for each of a column's cells whose text has a cause."""
        if causes:
            self.reject(cells.is_in(list(causes)), cells.name, lambda row: causes[cells[row]])


def likewise(count: int) -> str:
    """The end of a message about the first of `count` rows."""
    return f" (likewise {count - 1:,} more)" if count > 1 else ""


def name_columns(grid: Grid, schema: Schema) -> Table:
    """The grid under the schema's column names, with no value parsed yet. Other columns keep theirs."""
    faults, names = [], schema.columns_among(grid.cells.columns)

    def reject(cause: str, column: str) -> None:
        faults.append(Fault(cause, grid.file, grid.header_row, column))

    others, absent = [], [name for name in schema.columns if name not in names]
    for given in grid.cells.columns:
        if given in names.values():
            continue
        if not given.startswith("#") and (twin := match(given, names.values())):
            reject("is given twice", next(name for name in names if names[name] == twin))
            continue
        others.append(given)
        meant = None if given.startswith("#") else resembled(given, schema.columns)
        if meant and meant in absent and _is_slip(given, schema.columns[meant]):
            reject(f"is not a column of {schema.name}; did you mean {meant!r}?", given)
            absent.remove(meant)
    if grid.cells.width and not names:
        cause = f"has no header row that names the columns {', '.join(schema.required)}"
        faults = [Fault(cause, grid.file)]
    else:
        for name in absent:
            if name in schema.required and schema.stand_ins.get(name) not in names:
                reject("is required, but missing", name)
    renamed = {given: name for name, given in names.items()} | {given: given for given in others}
    cells = pl.DataFrame([cells.alias(renamed[cells.name]) for cells in grid.cells if cells.name in renamed])
    return Table(schema, replace(grid, cells=cells), cells, faults)


def _is_slip(heading: str, column: Column) -> bool:
    return not column.label and (not column.later or one_slip_apart(fold(heading), fold(column.name)))


def warn_of_extra_columns(table: Table, known: Collection[str] = ()) -> None:
    """Name each column that is not read, but for remarks and those that are `known` to do no harm."""
    layout, given = table.schema, table.frame.columns
    extra = [
        name
        for name in given
        if name not in layout.columns
        and not (name.startswith("#") or fold(name) in _REMARKS or match(name, known))
    ]
    if not extra:
        return
    absent = [name for name in layout.columns if name not in given or table.frame[name].is_null().all()]
    cause = f"not used, being no column of {layout.name}: {listing(extra, 20)}"
    if meant := next(filter(absent.__contains__, (resembled(name, layout.columns) for name in extra)), None):
        cause += f"; did you mean {meant!r}?"
    elif weighty := [layout.columns[name] for name in absent if layout.columns[name].without]:
        cause += f"; no column is named {weighty[0].name!r}, so {weighty[0].without}"
    warn(Fault(f"{cause} (a name that starts with # gives no warning)", table.grid.file))


def shown_marks(table: Table) -> set[str]:
    """The decimal marks that the table's numbers prove."""
    marks = set()
    for cells in table.grid.cells:
        column = table.schema.columns.get(cells.name)
        if column and (column.numeric or column.name == "value") and cells.dtype == pl.String:
            marks |= decimal_marks(cells.filter(cells.str.contains("[.,]")).unique())
    return marks


def parse_table(table: Table, marks: set[str], first_day: dt.date | None = None) -> Style:
    """Give the schema's columns their types.

    `marks` are the decimal marks to read doubtful numbers by. Times with a date count from `first_day`.
    """
    known = [column for column in table.schema.columns.values() if table.has(column.name)]
    cells = {column.name: _prepared(table.frame[column.name], column, table.grid) for column in known}
    times = [cells[column.name] for column in known if column.type == "clock"]
    usual = all(texts.str.contains(_STORED_CLOCK).all() for texts in times)
    distinct = [] if usual else pl.concat(times).drop_nulls().unique(maintain_order=True).to_list()
    style = Style(table.grid.delimiter, marks, clock_style(distinct, first_day))
    ambiguous: dict[str, list[tuple[Fault, int]]] = {}
    parsed = {column.name: _parse(table, cells[column.name], column, style, ambiguous) for column in known}
    # A doubt about the form is one fault of the table, however many cells show it.
    for found in ambiguous.values():
        first = min((fault for fault, _ in found), key=lambda fault: fault.row or 0)
        table.faults.append(replace(first, cause=first.cause + likewise(sum(count for _, count in found))))
    if not ambiguous and (doubt := clock_doubt(distinct, typed=table.grid.header_row is None)):
        warn(Fault(doubt, table.grid.file))
    table.frame = pl.DataFrame([parsed.get(given.name, given) for given in table.frame])
    return style


def _prepared(cells: pl.Series, column: Column, grid: Grid) -> pl.Series:
    """Tidy text, unless the values are numbers and should be."""
    if grid.header_row is not None or (column.numeric and cells.dtype.is_numeric()):
        return cells
    return tidy(as_text(cells), guarded=False)


def _parse(
    table: Table,
    cells: pl.Series,
    column: Column,
    style: Style,
    ambiguous: dict[str, list[tuple[Fault, int]]],
) -> pl.Series:
    stand_in = table.schema.stand_ins.get(column.name)
    if column.required and cells.has_nulls() and stand_in not in table.frame.columns:
        table.reject(cells.is_null(), column.name, lambda row: _lacking(table, row))
    if (plain := _plain(cells, column)) is not None:
        return plain
    if cells.dtype != pl.String:
        cells, style = as_text(cells), Style(decimal_marks={"."})
    # Each distinct text is read once.
    values, errors = _read(cells.drop_nulls().unique(), column, style)
    table.reject_values(cells, {t: str(e) for t, e in errors.items() if not isinstance(e, AmbiguousError)})
    if unclear := [text for text, error in errors.items() if isinstance(error, AmbiguousError)]:
        rows = cells.is_in(unclear).arg_true()
        fault = table.fault(rows[0], column.name, str(errors[cells[rows[0]]]))
        ambiguous.setdefault("clock" if column.type == "clock" else "number", []).append((fault, len(rows)))
    new = pl.Series(list(values.values()), dtype=column.dtype)
    return cells.replace_strict(
        pl.Series(list(values), dtype=pl.String), new, default=None, return_dtype=column.dtype
    )


def _lacking(table: Table, row: int) -> str:
    empty = sum(table.grid.cells[row, name] is None for name in table.schema.required if table.has(name))
    return "is empty, but a value is required" + (
        "; if the row is a total or a note, delete it" * (empty > 1 or row == len(table.frame) - 1)
    )


def _plain(cells: pl.Series, column: Column) -> pl.Series | None:
    """The column's values, if all are written in the plainest way and keep its limits."""
    if cells.null_count() == len(cells):
        return cells.cast(column.dtype)
    if column.type == "clock":
        return cells if cells.str.contains(_STORED_CLOCK).all() else None
    if column.type == "text":
        return None if column.choices else cells
    if not column.numeric or (cells.dtype.is_float() and column.type == "integer"):
        return None
    # A 32-bit 0.1 is not 0.1 in 64 bits, and 1.250 may be 1250.
    if cells.dtype == pl.Float32 or cells.dtype.is_decimal():
        return None
    if cells.dtype == pl.String and column.type != "integer" and cells.str.contains(r"\.[0-9]{3}$").any():
        return None
    values = cells.cast(column.dtype, strict=False)
    fit = (
        values.is_in(column.choices) if column.choices else values.is_between(column.minimum, column.maximum)
    )
    return values if values.null_count() == cells.null_count() and fit.all() else None


def _read(
    texts: Iterable[str], column: Column, style: Style
) -> tuple[dict[str, Value], dict[str, ValueError]]:
    values, errors = {}, {}
    for text in texts:
        try:
            values[text] = parse_value(text, column, style)
        except ValueError as error:
            errors[text] = error
    return values, errors
