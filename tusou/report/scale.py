"""The time axis, and how wide a drawing must be for a label to fit.

Across a row everything is placed in per cent, so that zooming stretches bars but never letters.
"""

from bisect import bisect_left
from typing import NamedTuple

from tusou import clock
from tusou.report.duties import Timetable
from tusou.report.markup import escape, text_width

WIDTHS = [round(400 * 1.15**level) for level in range(31)]
"""The widths, in pixels, at which the page shows more labels."""
HOUR = 3600


class Scale:
    """The timetable's day, with a margin for the first and last labels."""

    def __init__(self, timetable: Timetable) -> None:
        first, last = min(timetable.departure, default=0), max(timetable.arrival, default=HOUR)
        margin = (last - first) // 28 + 1
        self.start = first - margin
        self.span = last + margin - self.start

    def at(self, seconds: float) -> float:
        """Per cent of the way across."""
        return 100 * (seconds - self.start) / self.span

    def ticks(self, step: int, most: int) -> range:
        """Multiples of `step`, which is doubled until there are at most `most`."""
        while self.span > step * most:
            step *= 2
        return range(max(0, -(-self.start // step) * step), self.start + self.span, step)


class Label(NamedTuple):
    """Text centred at `x` per cent, to be shown on a drawing from `least` pixels wide, up to `most`."""

    text: str
    x: float
    y: int
    style: str
    least: float
    most: float | None = None

    def drawn(self, width: float | None) -> str:
        """For a drawing of this width or, with None, for the page, whose styles follow the zoom."""
        style = self.style
        if width is None:
            first = bisect_left(WIDTHS, self.least)
            last = len(WIDTHS) if self.most is None else bisect_left(WIDTHS, self.most)
            if first >= last:
                return ""
            style += f" from{first}" if last == len(WIDTHS) else f" from{first} until{last}"
        elif width < self.least or (self.most is not None and width >= self.most):
            return ""
        return f'<text class="{style}" x="{self.x:.3f}%" y="{self.y}">{escape(self.text)}</text>'


def width_for(pixels: float, per_cent: float) -> float:
    """The width of drawing on which so many per cent are so many pixels."""
    return 100 * pixels / max(per_cent, 1e-9)


def axis(scale: Scale, width: float | None) -> str:
    """Clock times. The rounder a time, the narrower the drawing that still shows it."""
    labels = []
    for tick in scale.ticks(HOUR // 4, 256):
        quarters = tick // (HOUR // 4)
        apart = 100 * (quarters & -quarters) * (HOUR // 4) / scale.span if quarters else 100
        text, x = clock.show(tick), scale.at(tick)
        size = text_width(text, 10)
        least = max(width_for(size + 14, apart), width_for(size / 2, min(x, 100 - x)))
        labels.append(Label(text, x, 14, "hour", least).drawn(width))
    return "".join(labels)


def zoom_styles() -> str:
    """CSS that shows each label from the width at which it fits."""
    return "[class*=from]{display:none}" + "".join(
        f"@container track (min-width:{width}px){{.from{level}{{display:inline}}"
        f"text.until{level}{{display:none}}}}"
        for level, width in enumerate(WIDTHS)
    )
