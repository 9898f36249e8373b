"""Typed values as text, and text that a spreadsheet will not run as a formula."""

import datetime as dt
import json
from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

import polars as pl

from tusou import clock

# Text that already starts with apostrophes gets one more, so that reading can always take one off.
_FORMULA = r"'*[=+\-@\t\r]"
_NEGATIVE_NUMBER = r"^-[0-9]+([.,][0-9]+)?$"
_PADDING = r"[\s\x{200B}\x{FEFF}]"


def write_csv(frame: pl.DataFrame, path: str | Path | BinaryIO) -> None:
    """Write UTF-8 CSV in which no text is a formula: `=1+1` is written `'=1+1`, and read back as `=1+1`."""
    header = _guarded(pl.Series(frame.columns, dtype=pl.String))
    columns = (
        column
        if column.dtype.is_integer()
        else as_text(column)
        if column.dtype.is_numeric()
        else _guarded(as_text(column))
        for column in frame
    )
    with Path(path).open("wb") if isinstance(path, str | Path) else nullcontext(path) as file:
        pl.DataFrame([column.alias(name) for name, column in zip(header, columns, strict=True)]).write_csv(
            file
        )


def _guarded(text: pl.Series) -> pl.Series:
    risky = text.str.contains(f"^{_FORMULA}") & ~text.str.contains(_NEGATIVE_NUMBER)
    return ("'" + text).zip_with(risky, text).alias(text.name) if risky.any() else text


def tidy(text: pl.Series, *, guarded: bool) -> pl.Series:
    """Without padding, null where empty, and if `guarded` without the apostrophe of `write_csv`."""
    # Ids repeat, so in a long column the distinct ones are quicker to look through.
    sample = text.unique() if len(text) > 100_000 else text
    if not sample.str.contains(f"^$|^'|^{_PADDING}|{_PADDING}$").any():
        return text
    text = text.str.replace_all(f"^{_PADDING}+|{_PADDING}+$", "").replace("", None)
    return text.str.replace(f"^'({_FORMULA})", "${1}") if guarded else text


def as_text(column: pl.Series) -> pl.Series:
    """A column of any type as `cell_text` would write it."""
    if column.dtype.is_float():
        return column.cast(pl.String).str.strip_suffix(".0")
    if column.dtype.is_integer() or column.dtype in (pl.String, pl.Boolean, pl.Null, pl.Categorical, pl.Enum):
        return column.cast(pl.String)
    try:
        return pl.Series(column.name, [cell_text(value) for value in column.to_list()], pl.String)
    except (OverflowError, ValueError, pl.exceptions.PanicException):
        # A date beyond Python's range.
        return as_text(column.to_physical())


def cell_text(value: object) -> str | None:
    """One value as a person would type it: `101`, not `101.0`, and `24:20`, not `1 day, 0:20:00`."""
    match value:
        case None | str():
            return value
        case bool():
            return str(value).lower()
        case float():
            return str(value).removesuffix(".0")
        case bytes():
            return value.decode(errors="backslashreplace")
        case dt.datetime():
            return (value + dt.timedelta(seconds=0.5)).strftime("%Y-%m-%d %H:%M:%S")
        case dt.time():
            return cell_text(dt.datetime.combine(dt.date.min, value, None) - dt.datetime.min)
        case dt.timedelta():
            seconds = round(value.total_seconds())
            return ("-" if seconds < 0 else "") + clock.show(abs(seconds))
        case list() | dict():
            return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)
