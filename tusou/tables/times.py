"""Clock times as people type them and as spreadsheets store them."""

import datetime as dt
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from tusou.tables import limits
from tusou.tables.numbers import AmbiguousError

DAY = 86_400
_CLOCK = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[ t]|(?P<days>\d{1,3}) days?,? )?"
    r"(?:(?P<hours>\d{1,6})[:h](?P<minutes>\d\d)(?::(?P<seconds>\d\d)(?:[.,]0+)?)?"
    r"|(?P<packed>\d{3,4})(?:\.0)?"
    r"|(?P<short>\d\d?)(?:\.(?P<dotted>\d\d))?(?=\s*[ap]))"
    r"\s*(?:(?P<half>[ap])\.?\s?(?:m\.?)?)?",
    re.ASCII,
)
_FRACTION = re.compile(r"[0-4](?:[.,][0-9]+)?")
_DOTTED = re.compile(r"[0-9]{1,3}(?:[.,][0-5][0-9]|(?:\.[0-9]{2}){2})")
_QUARTERS = re.compile(r"(?:[0-9]|[1-9][0-9])[.,](?:00|25|50)")
_WHOLE = re.compile(r"([1-9][0-9]{2,3})(?:\.0)?")
# Working timetables write 07+12 for a train that runs empty, and ½ or H for half a minute.
_WORKING = re.compile(r"([0-9]{1,2})[:+./ ]?([0-9]{2})( ?½|h)?")
_HOURS = re.compile(r"(?<=[0-9]{2})(?: h| ?(?:hrs?|hours|uhr)\.?)$")
_TOO_FEW_TO_TELL = 12
# How a spreadsheet saves a time past 24:00 in its own locale, with the day or the month first.
_JANUARY_1900 = re.compile(r"^(?:0?1[/.-]([0-9]{1,2})|([0-9]{1,2})[/.-]0?1)[/.-]1900 ")
_DAYS_LATER = re.compile(r"(.*[0-9m.]) ?\(?\+([1-9])\)?")
_SPREADSHEET_EPOCH = dt.date(1899, 12, 31)


@dataclass(frozen=True)
class ClockStyle:
    """What a table's times show about how to read any one of them."""

    first_day: dt.date | None = None
    """The service day, from which times with a date are counted."""
    fractions: bool = False
    """Whether they are a spreadsheet's time cells that lost their format, such as 0.3541667 for 8:30."""
    dotted: bool = True
    """Whether a point parts hours from minutes. It may not where all are like 0.35, a part of a day."""
    h_for_hours: bool = False
    """Whether all of many times end in H, which then is no half minute."""


def date_of(text: str) -> dt.date | None:
    """The date that a time begins with. Those up to 1900 are only a spreadsheet's way to count days."""
    if len(text) > 10 and text[4] == "-" and text >= "1901":
        with suppress(ValueError):
            return dt.date.fromisoformat(text[:10])
    return None


def clock_style(texts: Collection[str], first_day: dt.date | None = None) -> ClockStyle:
    """`texts` are a table's different times. Their earliest date is the `first_day`, unless that is given."""
    first_day = first_day or min(filter(None, map(date_of, texts)), default=None)
    fractions = any(re.fullmatch(r"0[.,][0-9]{4,}", text) for text in texts)
    dotted = not all(text.startswith(("0.", "0,")) for text in texts)
    h_for_hours = len(texts) > 4 and all(text.endswith(("h", "H")) for text in texts)
    return ClockStyle(first_day, fractions, dotted, h_for_hours)


def clock_doubt(texts: Collection[str], *, typed: bool) -> str | None:
    """What to say of a table whose times can all be read, but all have another reading too."""
    whole = [text.removesuffix(".0") for text in texts if _WHOLE.fullmatch(text)]
    # Minutes after midnight soon show a number such as 390, but a program's may all be round.
    if whole and len(whole) == len(texts) and (typed or len(texts) <= _TOO_FEW_TO_TELL):
        number = whole[0]
        reading = f"{number} is read as {number[:-2]:0>2}:{number[-2:]}, not as minutes after midnight"
        return f"its times are whole numbers, and {reading}; write them as text such as '08:30'"
    if all(map(_QUARTERS.fullmatch, texts)) and (text := next((t for t in texts if t[-2:] != "00"), None)):
        return f"{text} is read as {text[:-3]}:{text[-2:]}, not as decimal hours; write times as 8:30"
    return None


def parse_clock(text: str, style: ClockStyle) -> int:
    """Seconds after the midnight that starts the service day. A time on an earlier date is that midnight."""
    if style.fractions and _FRACTION.fullmatch(text):
        return _from_fraction(float(text.replace(",", ".")))
    found = _CLOCK.fullmatch(_respelt(text, style))
    if re.fullmatch(r"[0-9]+(?:[.,][0-9]+)?", text) and (not found or _may_be_minutes(text)):
        meanings = "hours and minutes, a number of hours, minutes or seconds, or part of a day"
        raise AmbiguousError(f"is a bare number, which may be {meanings}; write times as 8:30 or 0830")
    if not found:
        raise ValueError("is not a clock time such as 8:30, 08:30:00, 8:30 AM or 0830, or 2026-06-16 08:30")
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
    return max(0, hours * 3600 + minutes * 60 + seconds)


def _may_be_minutes(text: str) -> bool:
    whole = _WHOLE.fullmatch(text)
    return whole is not None and int(whole[1]) % 100 > 59


def _respelt(text: str, style: ClockStyle) -> str:
    """The rarer forms, written as the common ones."""
    text = _HOURS.sub("", " ".join(text.lower().split()))
    if _DOTTED.fullmatch(text):
        return re.sub("[.,]", ":", text) if style.dotted else text
    if (working := _WORKING.fullmatch(text)) and (working[3] or "+" in text):
        half = working[3] and not style.h_for_hours
        return f"{working[1]}:{working[2]}" + (":30" if half else "")
    if later := _DAYS_LATER.fullmatch(text):
        return f"{later[2]} days {later[1]}"
    return _JANUARY_1900.sub(lambda date: f"{date[1] or date[2]} days ", text)


def _days(text: str, style: ClockStyle) -> int:
    date = dt.date.fromisoformat(text)
    if style.first_day and date.year > 1900:
        return (date - style.first_day).days
    # A spreadsheet shows 24:20 as 00:20 on 1 January 1900.
    return max(0, (date - _SPREADSHEET_EPOCH).days)


def _from_fraction(days: float) -> int:
    """Few digits may have been saved, so a time within their rounding of a whole minute is that minute."""
    seconds = days * DAY
    minute = round(seconds / 60) * 60
    digits = len(str(days).partition(".")[2])
    return minute if abs(seconds - minute) <= DAY * 0.5 * 10**-digits else round(seconds)
