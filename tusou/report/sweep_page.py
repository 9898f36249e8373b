"""The page of a sweep: its table, and a chart of what is gained for what."""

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
        margin = 0.1 * (max(values) - min(values)) or (1 if is_count else 0.01 * values[0] or 1)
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


def sweep_table(rows: Rows) -> tuple[list[str], list[list[str]]]:
    """The headings and the cells, for the page and the terminal alike."""
    headings = [rows[0]["name"], "Status", "Cost", "Gap", "Units", "Operations", "Seats short"]
    cells = [
        [
            row["value"],
            row["status"],
            markup.cost(row["objective"]),
            markup.percent(row["gap"]),
            *(markup.number(row[field]) for field in ("units", "operations", "seats_short")),
        ]
        for row in rows
    ]
    return headings, cells


def draw_sweep(title: str, rows: Rows, folders: Sequence[str], *, varies_fleet: bool) -> str:
    """`folders` hold each row's run, beside the page."""
    headings, cells = sweep_table(rows)
    return markup.render(
        "sweep.html.j2",
        title=title,
        headings=headings,
        lines=list(zip(cells, folders, strict=True)),
        without_plan=[row for row in rows if row["reasons"]],
        chart=_chart([row for row in rows if row["objective"] is not None], varies_fleet),
    )


def _chart(rows: Rows, varies_fleet: bool) -> _Chart | None:
    if not rows:
        return None
    if not varies_fleet:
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
