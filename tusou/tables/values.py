"""One cell's text as a value of its column. What cannot be read raises a `ValueError` that says why."""

import re
from dataclasses import dataclass, field

from tusou import clock
from tusou.tables.calendar_dates import parse_date
from tusou.tables.names import fold, suggestion
from tusou.tables.numbers import parse_number, readings
from tusou.tables.schemas import Column
from tusou.tables.times import ClockStyle, parse_clock

Value = str | float | bool | None

_TRUTH = {
    **dict.fromkeys(["true", "yes", "y", "t", "1", "1.0", "1,0", "wahr", "vrai", "ja", "oui"], True),
    **dict.fromkeys(["false", "no", "n", "f", "0", "0.0", "0,0", "falsch", "faux", "nein", "non"], False),
}
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_AMOUNT = r"([0-9]+(?:[.,][0-9]{1,2})?) ?"
_WITH_UNITS = re.compile(
    rf"(?=.*[a-z'′])(?:{_AMOUNT}h(?:ours?|rs?)?\s?)?"
    rf"(?:{_AMOUNT}(?:m(?:in(?:ute)?s?|n)?\.?|['′]|(?<=[a-z][0-9]{{2}})$)\s?)?"
    rf"(?:{_AMOUNT}s(?:ec(?:ond)?s?)?)?"
)
_NONE = ("none", "never", "nolimit", "unlimited")


@dataclass(frozen=True)
class Style:
    """What the rest of a source shows about how to read any one value."""

    delimiter: str | None = None
    decimal_marks: set[str] = field(default_factory=set)
    clock: ClockStyle = field(default_factory=ClockStyle)


def parse_value(text: str, column: Column, style: Style) -> Value:
    if column.type == "text":
        return _chosen(text.lower(), column) if column.choices else text
    text = text.translate(FULL_WIDTH)
    if column.type == "clock":
        return clock.show(parse_clock(text, style.clock))
    if column.type == "boolean":
        if text.lower() not in _TRUTH:
            raise ValueError("is not true or false (yes or no, 1 or 0)")
        return _TRUTH[text.lower()]
    if column.if_empty in ("none", "never", "no limit") and fold(text) in _NONE:
        return None
    if column.type == "date":
        return parse_date(text).isoformat()
    if column.type == "minutes" and ":" in text:
        return _duration(text)
    if column.type == "minutes" and (parts := _WITH_UNITS.fullmatch(" ".join(text.lower().split()))):
        amounts = (part and parse_number(part, column, style.decimal_marks, None) for part in parts.groups())
        hours, minutes, seconds = (amount or 0 for amount in amounts)
        return _in_range(60 * hours + minutes + seconds / 60, column)
    if column.choices and not readings(text):
        return _chosen(text, column)
    return _in_range(parse_number(text, column, style.decimal_marks, style.delimiter), column)


def _duration(text: str) -> float:
    if not re.fullmatch(r"[0-9]{1,3}(:[0-5][0-9]){1,2}", text):
        raise ValueError("is not a number of minutes, or a length of time such as 0:05")
    return parse_clock(text, ClockStyle()) / 60


def _in_range(number: float, column: Column) -> float:
    if column.choices:
        _chosen(number, column)
    if number < column.minimum:
        raise ValueError("must not be negative" if column.minimum == 0 else f"is below {column.minimum:,}")
    if number > column.maximum:
        raise ValueError(f"is past the limit of {column.maximum:,}")
    if column.type != "integer":
        return number
    if not number.is_integer():
        raise ValueError("is not a whole number")
    return int(number)


def _chosen(value: str | float, column: Column) -> str | float:
    choices = column.choices or []
    if value not in choices:
        *others, last = map(str, choices)
        hint = suggestion(value, [*others, last]) if isinstance(value, str) else ""
        raise ValueError(f"must be {', '.join(others)} or {last}{hint}")
    return value
