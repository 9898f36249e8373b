"""The text files of a GTFS feed as frames of trimmed text, with each row's number in `row`."""

import csv
import io
import re
from collections.abc import Sequence

import polars as pl

from tusou.errors import Fault, InputError
from tusou.feeds.archives import GtfsSource
from tusou.feeds.feed_text import read_text
from tusou.tables.limits import MAX_COLUMNS, MAX_FAULTS, check_count
from tusou.tables.parsing import likewise

_DELIMITERS = ",;\t"
"""GTFS has commas, but a feed that was mended in a spreadsheet may not."""
_NEAR_ZERO_DEGREES = 2


class GtfsFiles:
    def __init__(self, source: GtfsSource) -> None:
        self.label = source.label
        self._members = source.members
        self.labels_read: list[str] = []
        self.doubts: dict[str, None] = {}
        """Warnings about rows that were passed over, each once."""

    def has(self, table: str) -> bool:
        return table in self._members

    def label_of(self, table: str) -> str:
        return self._members[table].label if self.has(table) else f"{self.label}/{table}.txt"

    def read(
        self, table: str, required: Sequence[str], optional: Sequence[str] = (), *, needed: bool = True
    ) -> pl.DataFrame:
        """A table that is not `needed` may be absent or empty."""
        label, wanted = self.label_of(table), [*required, *optional]
        self.labels_read.append(label)
        data = read_text(self._members[table]) if self.has(table) else b""
        content = data.lstrip()
        header, _, body = content.partition(b"\n")
        if not body or body.isspace():
            if needed:
                raise InputError(
                    Fault("has no rows" if self.has(table) else "is missing from the feed", label)
                )
            return no_rows(wanted)
        header_row = data.count(b"\n", 0, len(data) - len(content)) + 1
        titles = header.decode()
        delimiter = next((mark for mark in _DELIMITERS if mark in titles), ",")
        check_count(titles.count(delimiter), MAX_COLUMNS, "columns", label)
        names = [name.strip(' \t"\ufeff').lower() for name in titles.split(delimiter)]
        if missing := [name for name in required if name not in names]:
            raise InputError(Fault("this column is missing", label, header_row, name) for name in missing)
        places = {name: names.index(name) for name in wanted if name in names}
        if not places:
            return no_rows(wanted)
        try:
            rows = _parse(body, delimiter, len(names), places, label, header_row)
        except pl.exceptions.PolarsError as error:
            raise InputError(Fault(f"cannot be read as CSV: {str(error).splitlines()[0]}", label)) from None
        trimmed = pl.col(list(places)).str.strip_chars()
        return (
            rows.with_columns(pl.when(trimmed != "").then(trimmed).name.keep())
            .filter(pl.any_horizontal(pl.col(list(places)).is_not_null()))
            .with_columns(pl.lit(None, pl.String).alias(name) for name in wanted if name not in places)
            .select(pl.col("row").cast(pl.Int64), *wanted)
        )

    def doubt(self, table: str, rows: pl.DataFrame, column: str, cause: str) -> None:
        """One warning for all these `rows`."""
        if rows.height:
            cause += likewise(rows.height)
            fault = Fault(cause, self.label_of(table), rows["row"][0], column, rows[column][0])
            self.doubts[str(fault)] = None

    def first_of_each(self, table: str, rows: pl.DataFrame, key: str) -> pl.DataFrame:
        """One row for each id, with a warning where a later one says something else."""
        is_first, is_new = pl.col(key).is_first_distinct(), pl.struct(pl.exclude("row")).is_first_distinct()
        clashes = rows.filter(~is_first, is_new).drop_nulls(key)
        self.doubt(table, clashes, key, "repeats an id with other values, so the row is not used")
        return rows.filter(is_first)

    def check(self, table: str, rows: pl.DataFrame, rules: dict[str, tuple[pl.Expr, str]]) -> None:
        """`rules` gives, by column, what must hold and what to say where it does not."""
        faults = [
            Fault(cause, self.label_of(table), row, column, value or "")
            for column, (holds, cause) in rules.items()
            for row, value in rows.filter(~holds.fill_null(False))
            .select("row", column)
            .head(MAX_FAULTS)
            .rows()
        ]
        if faults:
            raise InputError(faults)


def no_rows(columns: Sequence[str]) -> pl.DataFrame:
    return pl.DataFrame(schema={"row": pl.Int64} | dict.fromkeys(columns, pl.String))


def _parse(
    body: bytes, delimiter: str, width: int, places: dict[str, int], label: str, header_row: int
) -> pl.DataFrame:
    if b'"' in body and not _is_tidy(body, delimiter):
        return _parse_leniently(body.decode(), delimiter, places, label, header_row)
    # A header of our own, since the feed's may repeat a name or be padded.
    header = delimiter.join(map(str, range(width))).encode()
    rows = pl.read_csv(
        header + b"\n" + body,
        separator=delimiter,
        infer_schema=False,
        columns=[str(place) for place in sorted(places.values())],
        truncate_ragged_lines=True,
    )
    renamed = rows.rename({str(place): name for name, place in places.items()})
    return renamed.with_row_index("row", header_row + 1)


def _is_tidy(body: bytes, delimiter: str) -> bool:
    """Whether quotes only ever enclose whole fields. If not, a fast parser could silently merge rows."""
    lines = pl.Series([body.decode()]).str.split("\n").explode()
    field = f'(?:[^"{delimiter}]*|"(?:[^"]|"")*")'
    return bool(lines.str.contains(f"^{field}(?:{delimiter}{field})*$").all())


def _parse_leniently(
    body: str, delimiter: str, places: dict[str, int], label: str, header_row: int
) -> pl.DataFrame:
    """Copes with spaces around quotes, quotes inside a field, and line breaks inside quotes."""
    lines = io.StringIO(body, newline="\n").readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    columns: dict[str, list[str | None]] = {name: [] for name in places}
    numbers, start = [], 0
    try:
        for record in reader:
            if reader.line_num > start + 1:
                # A quote that is never closed swallows the rows below; read strictly, it is an error.
                unpadded = (
                    re.sub(f'" +(?={delimiter}|$)', '"', line) for line in lines[start : reader.line_num]
                )
                list(csv.reader(unpadded, delimiter=delimiter, skipinitialspace=True, strict=True))
            for name, place in places.items():
                columns[name].append(record[place] if place < len(record) else None)
            numbers.append(header_row + start + 1)
            start = reader.line_num
    except csv.Error:
        raise InputError(Fault("a quote is opened and not closed", label, header_row + start + 1)) from None
    return pl.DataFrame(columns, dict.fromkeys(places, pl.String)).with_columns(row=pl.Series(numbers))


def number(column: str) -> pl.Expr:
    value = pl.col(column).cast(pl.Float64, strict=False)
    return pl.when(value.is_finite()).then(value)


def seconds(column: str) -> pl.Expr:
    """A time such as `8:30:00` or `105:00:00`; null if it is not one. Some feeds leave the seconds out."""
    parts = pl.col(column).str.extract_groups(r"^([0-9]{1,3}):([0-5]?[0-9])(?::([0-5]?[0-9])(?:\.0*)?)?$")
    hours, minutes, rest = (parts.struct[index].cast(pl.Int64) for index in range(3))
    return hours * 3600 + minutes * 60 + rest.fill_null(0)


def day(column: str) -> pl.Expr:
    digits = pl.col(column).str.replace_all("-", "").str.extract(r"^([1-9][0-9]{7})$")
    return digits.str.to_date("%Y%m%d", strict=False)


def coordinates(lat_column: str, lon_column: str) -> list[pl.Expr]:
    """`lat` and `lon`, both null if either is unusable.

    Feeds write 0, 0 for "unknown", but a made-up railway may really be laid out from there.
    """
    lat, lon = (
        pl.col(name).str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        for name in (lat_column, lon_column)
    )
    from_zero = pl.max_horizontal(lat.abs(), lon.abs())
    around_zero = ((from_zero > 0) & (from_zero < _NEAR_ZERO_DEGREES)).any()
    usable = (lat.abs() <= 90) & (lon.abs() <= 180) & ((from_zero > 0) | around_zero)
    return [pl.when(usable).then(lat).alias("lat"), pl.when(usable).then(lon).alias("lon")]
