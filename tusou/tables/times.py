"""Clock times as people type them and as spreadsheets store them."""

import datetime as dt
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from tusou.tables import limits

DAY = 86_400
_CLOCK = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[ t]|(?P<days>\d{1,3}) days?,? )?"
    r"(?:(?P<hours>\d{1,6})[:h](?P<minutes>\d\d)(?::(?P<seconds>\d\d)(?:[.,]0+)?)?"
    r"|(?P<packed>\d{3,4})(?:\.0)?"
    r"|(?P<short>\d\d?)(?:\.(?P<dotted>\d\d))?(?=\s*[ap]))"
    r"\s*(?:(?P<half>[ap])\.?\s?(?:m\.?)?)?",
    re.ASCII,
)
_FRACTION = re.compile(r"[0-9](?:[.,][0-9]+)?")
_DOTTED = re.compile(r"[0-9]{1,3}(?:\.[0-9]{2}){1,2}")
_SURELY_DOTTED = re.compile(r"0[0-9]\.[0-9]{2}|[0-9]{1,3}(?:\.[0-9]{2}){2}")
# How a spreadsheet saves a time past 24:00 in its own locale, with the day or the month first.
_JANUARY_1900 = re.compile(r"^(?:0?1[/.-]([0-9]{1,2})|([0-9]{1,2})[/.-]0?1)[/.-]1900 ")
_DAYS_LATER = re.compile(r"(.*[0-9m.]) ?\(?\+([1-9])\)?")
_SPREADSHEET_EPOCH = dt.date(1899, 12, 31)


@dataclass(frozen=True)
class ClockStyle:
    """What a table's times show about how to read any one of them."""

    first_day: dt.date | None = None
    """The earliest date among times that have one: the service day."""
    fractions: bool = False
    """Whether they are a spreadsheet's time cells that lost their format, such as 0.3541667 for 8:30."""
    dotted: bool = False
    """Whether a point parts hours from minutes, as `08.30` shows and `8.30` does not."""


def clock_style(texts: Collection[str]) -> ClockStyle:
    dates, fractions = [], False
    for text in texts:
        if len(text) > 10 and text[4] == "-" and text >= "1901":
            with suppress(ValueError):
                dates.append(dt.date.fromisoformat(text[:10]))
        elif text.startswith(("0.", "0,")) and len(text) > 5:
            fractions = True
    return ClockStyle(min(dates, default=None), fractions, any(map(_SURELY_DOTTED.fullmatch, texts)))


def parse_clock(text: str, style: ClockStyle) -> int:
    """Seconds after the midnight that starts the service day."""
    if style.fractions and _FRACTION.fullmatch(text):
        return _from_fraction(float(text.replace(",", ".")))
    found = _CLOCK.fullmatch(_respelt(text, style))
    if not found:
        doubt = "; a bare number may be hours, minutes or part of a day" * bool(
            re.fullmatch("[0-9.,]+", text)
        )
        raise ValueError(f"is not a clock time such as 8:30, 08:30:00, 8:30 AM or 0830{doubt}")
    if found["packed"]:
        hours, minutes = divmod(int(found["packed"]), 100)
    else:
        hours, minutes = int(found["hours"] or found["short"]), int(found["minutes"] or found["dotted"] or 0)
    seconds = int(found["seconds"] or 0)
    if minutes > 59 or seconds > 59:
        raise ValueError("is not a clock time: minutes and seconds go up to 59")
    if found["half"]:
        if hours > 12 or (hours == 0 and found["half"] == "p"):
            raise ValueError("is not a clock time: with AM or PM, hours go from 1 to 12")
        hours = hours % 12 + 12 * (found["half"] == "p")
    hours += 24 * (_days(found["date"], style) if found["date"] else int(found["days"] or 0))
    if hours >= limits.MAX_HOURS:
        raise ValueError(f"is past the limit of {limits.MAX_HOURS:,} hours from the start of the day")
    return hours * 3600 + minutes * 60 + seconds


def _respelt(text: str, style: ClockStyle) -> str:
    """The rarer forms, written as the common ones."""
    text = " ".join(text.lower().split())
    if style.dotted and _DOTTED.fullmatch(text):
        return text.replace(".", ":")
    if half := re.fullmatch(r"([0-9]{1,2}):?([0-9]{2}) ?½", text):
        return f"{half[1]}:{half[2]}:30"
    if later := _DAYS_LATER.fullmatch(text):
        return f"{later[2]} days {later[1]}"
    return _JANUARY_1900.sub(lambda date: f"{date[1] or date[2]} days ", text)


def _days(text: str, style: ClockStyle) -> int:
    date = dt.date.fromisoformat(text)
    # A spreadsheet shows 24:20 as 00:20 on 1 January 1900.
    start = style.first_day if style.first_day and date.year > 1900 else _SPREADSHEET_EPOCH
    return max(0, (date - start).days)


def _from_fraction(days: float) -> int:
    """Few digits may have been saved, so a time within their rounding of a whole minute is that minute."""
    seconds = days * DAY
    minute = round(seconds / 60) * 60
    digits = len(str(days).partition(".")[2])
    return minute if abs(seconds - minute) <= DAY * 0.5 * 10**-digits else round(seconds)
