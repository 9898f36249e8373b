"""Axes. Across a chart of the day everything is placed in per cent, so that it can take any width."""

import math
from typing import NamedTuple, TypeVar

import polars as pl

from tusou import clock

HOUR = 3600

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

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Round times, clear of the edges, each with its place."""
        step = HOUR // 4
        while self.span > step * most:
            step *= 2
        times = range(max(0, -(-self.start // step) * step), self.start + self.span, step)
        return [(round(x, 2), clock.show(time)) for time in times if 2 < (x := self.at(float(time))) < 98]


def round_numbers(low: float, high: float) -> list[float]:
    """About five, each a multiple of 1, 2 or 5 times a power of ten."""
    rough = (high - low) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
