"""Axes. Across a chart of the day everything is placed in per cent, so that it can take any width."""

import math
from typing import NamedTuple, TypeVar

import polars as pl

from tusou.calendars import DAY, HOUR, Calendar

_LONGEST_BY_HOURS = 2.5 * DAY

_Time = TypeVar("_Time", float, pl.Expr)


class Scale(NamedTuple):
    start: int
    span: int

    @classmethod
    def around(cls, first: int, last: int) -> "Scale":
        """With a margin for the first and last labels."""
        margin = (last - first) // 28 + 1
        return cls(first - margin, last - first + 2 * margin)

    def at(self, seconds: _Time) -> _Time:
        """Per cent of the way across."""
        return (seconds - self.start) * (100 / self.span)

    @property
    def end(self) -> int:
        return self.start + self.span

    def ticks(self, most: int, calendar: Calendar) -> list[tuple[float, str]]:
        """Round times or days, clear of the edges, each with its place. There is room for `most` of 06:00."""
        letters = most * len("06:00 ")
        if calendar.has_several_days and self.span > _LONGEST_BY_HOURS:
            days = len(calendar.starts)
            step = math.ceil(days * (len(calendar.label(days)) + 2) / letters)
            labels = {day * DAY + DAY // 2: calendar.label(day) for day in range(0, days, step)}
        else:
            step = self._step(letters // len(f"{calendar.show(0)} "), calendar)
            times = range(max(0, -(-self.start // step) * step), self.end, step)
            labels = {time: calendar.show(time) for time in times}
        places = ((self.at(float(time)), label) for time, label in labels.items())
        return [(round(x, 2), label) for x, label in places if 2 < x < 98]

    def _step(self, most: int, calendar: Calendar) -> int:
        step = HOUR // 4
        while self.span > step * most:
            step *= 2
        # Several days must have their ticks at the same hours.
        return step * 3 // 2 if calendar.has_several_days and DAY % step else step


def round_numbers(low: float, high: float) -> list[float]:
    """About five, each a multiple of 1, 2 or 5 times a power of ten."""
    rough = (high - low) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
