"""The page of a sweep: its table, and a chart of what is gained for what."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from tusou.report import markup
from tusou.report.scale import round_numbers

WIDTH, HEIGHT = 900, 320
_TITLES = {
    "objective": "Cost",
    "units": "Units",
    "operations": "Couplings and decouplings",
    "seats_short": "Seats short",
    "buffer_short": "Minutes short of buffers",
    "broken_links": "Broken links",
    "visits": "Workshop visits",
    "cost_without_price": "Cost without the price",
}

Rows = Sequence[Mapping[str, Any]]


class _Axis(NamedTuple):
    """From `low` at pixel `start` to `high` at pixel `end`."""

    title: str
    low: float
    high: float
    start: int
    end: int
    is_count: bool

    @classmethod
    def of(cls, rows: Rows, field: str, start: int, end: int) -> "_Axis":
        values = [row[field] for row in rows]
        is_count = isinstance(values[0], int)
        # Sums that differ only by rounding must not be drawn far apart.
        spread = 0 if math.isclose(min(values), max(values)) else max(values) - min(values)
        margin = 0.1 * spread or (1 if is_count else 0.01 * values[0] or 1)
        return cls(_TITLES[field], min(values) - margin, max(values) + margin, start, end, is_count)

    def pixel(self, value: float) -> int:
        return round(self.start + (self.end - self.start) * (value - self.low) / (self.high - self.low))

    @property
    def ticks(self) -> list[tuple[int, str]]:
        values = round_numbers(max(0, self.low), self.high)
        return [(self.pixel(v), f"{v:,.10g}") for v in values if not self.is_count or v == round(v)]


class _Chart(NamedTuple):
    across: _Axis
    up: _Axis
    points: dict[tuple[int, int], list[str]]
    """By pixel: the values whose plans lie there."""


def sweep_table(rows: Rows, priced: str | None) -> tuple[list[str], list[list[str]]]:
    """The headings and the cells, for the page and the terminal alike. `priced` is as in `draw_sweep`."""
    costs = ["cost_without_price"] if priced else []
    counts = ["units", "operations", "seats_short"]
    counts += [
        field
        for field in ("buffer_short", "broken_links", "visits")
        if field == priced or any(row.get(field) for row in rows)
    ]
    titles = _TITLES | {"operations": "Operations"}
    headings = [rows[0]["name"], "Status", "Cost", "Gap", *(titles[field] for field in costs + counts)]
    cells = [
        [
            row["value"],
            row["status"],
            markup.cost(row["objective"]),
            markup.percent(row["gap"]),
            *(markup.cost(row[field]) for field in costs),
            *(markup.number(row[field]) for field in counts),
        ]
        for row in rows
    ]
    return headings, cells


def draw_sweep(
    title: str, rows: Rows, folders: Sequence[str], *, varies_fleet: bool, priced: str | None
) -> str:
    """`folders` hold each row's run, beside the page. If a price varies, it is that of the field `priced`."""
    headings, cells = sweep_table(rows, priced)
    return markup.render(
        "sweep.html.j2",
        title=title,
        headings=headings,
        lines=list(zip(cells, folders, strict=True)),
        without_plan=[row for row in rows if row["reasons"]],
        chart=_chart([row for row in rows if row["objective"] is not None], varies_fleet, priced),
        priced=priced and _TITLES[priced].lower(),
    )


def _chart(rows: Rows, varies_fleet: bool, priced: str | None) -> _Chart | None:
    if not rows:
        return None
    if priced:
        # The whole cost rises with the price even where the plan stays the same.
        x, y = "cost_without_price", priced
    elif not varies_fleet:
        x, y = "objective", "operations"
    elif any(row["seats_short"] for row in rows):
        x, y = "units", "seats_short"
    else:
        x, y = "units", "objective"
    across = _Axis.of(rows, x, 0, WIDTH)
    up = _Axis.of(rows, y, HEIGHT, 0)
    points = defaultdict(list)
    for row in rows:
        points[across.pixel(row[x]), up.pixel(row[y])].append(row["value"])
    return _Chart(across, up, points)
