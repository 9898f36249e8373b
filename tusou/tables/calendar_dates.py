"""Dates as people type them and as spreadsheets save them."""

import datetime as dt
import re
from contextlib import suppress

_MIDNIGHT = re.compile(r"[ T]0?0:00(?::00(?:\.0+)?)?$")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_PACKED = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4})")
_YEARS = range(1901, 9000)
"""Earlier ones are a spreadsheet's way to count days, and the days that follow a date need dates too."""


def parse_date(text: str) -> dt.date:
    """Raises a `ValueError` that says why, unless the text can mean just one date."""
    dates = set()
    for year, month, day in _readings(_MIDNIGHT.sub("", text)):
        with suppress(ValueError):
            if int(year) in _YEARS:
                dates.add(dt.date(int(year), int(month), int(day)))
    if not dates:
        raise ValueError("is not a date such as 2026-06-15")
    if len(dates) > 1:
        raise ValueError(f"may be {min(dates)} or {max(dates)}; write it in that form")
    return dates.pop()


def _readings(text: str) -> list[tuple[str, str, str]]:
    """As year, month and day."""
    if found := _YEAR_FIRST.fullmatch(text) or _PACKED.fullmatch(text):
        return [(found[1], found[2], found[3])]
    if found := _YEAR_LAST.fullmatch(text):
        first, mark, second, year = found.groups()
        # Where dates have points, the day comes first.
        return [(year, second, first)] if mark == "." else [(year, second, first), (year, first, second)]
    return []
