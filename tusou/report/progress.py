"""The chart of a search: best cost and proven bound over time, and the candidates that it met."""

from typing import NamedTuple

import polars as pl

from tusou.report.markup import number
from tusou.report.scale import round_numbers

WIDTH, HEIGHT = 1000, 220


class Chart(NamedTuple):
    """Pixels from the top left of the plot. Ticks are (pixel, label)."""

    cost: str
    bound: str
    certified: list[tuple[int, int]]
    blocked: list[tuple[int, int]]
    x_ticks: list[tuple[int, str]]
    y_ticks: list[tuple[int, str]]
    off_scale: bool


def search_chart(bounds: pl.DataFrame, candidates: pl.DataFrame, seconds: float) -> Chart | None:
    """None if the search had neither a candidate nor a bound."""
    costs = pl.concat([bounds["objective"], candidates["cost"]]).drop_nulls().to_list()
    proven = bounds["bound"].drop_nulls().to_list()
    if not costs and not proven:
        return None
    # A first bound of zero, or one wild candidate, would flatten all that matters.
    shown = [*proven[-1:], *bounds["objective"].drop_nulls().tail(1), *sorted(costs)[len(costs) // 2 :][:1]]
    near = [value for value in (*costs, *proven) if 0.7 * min(shown) <= value <= 1.3 * max(shown)] + shown
    margin = (max(near) - min(near)) * 0.08 or abs(shown[0]) * 0.01 or 1
    low, high = min(near) - margin, max(near) + margin
    span: float = max([seconds, 1e-3, *bounds["seconds"], *candidates["seconds"]])

    def x(time: float) -> int:
        return round(WIDTH * time / span)

    def y(value: float) -> int:
        # Just past the edge is enough for a line to be seen to leave the chart.
        return min(max(round(HEIGHT * (high - value) / (high - low)), -9), HEIGHT + 9)

    def line(column: str) -> str:
        points = list(
            dict.fromkeys((x(t), y(v)) for t, v in bounds.select("seconds", column).drop_nulls().rows())
        )
        steps = "".join(f"H{across}V{down}" for across, down in points[1:])
        return f"M{points[0][0]} {points[0][1]}{steps}H{WIDTH}" if points else ""

    def marks(verdict: str) -> list[tuple[int, int]]:
        rows = candidates.filter(verdict=verdict).select("seconds", "cost").rows()
        return sorted({(x(time), y(cost)) for time, cost in rows if low <= cost <= high})

    return Chart(
        line("objective"),
        line("bound"),
        marks("certified"),
        marks("blocked"),
        [(x(time), f"{number(time, 4)} s") for time in round_numbers(0, span)],
        [(y(value), f"{value:,.10g}") for value in round_numbers(low, high)],
        any(not low <= value <= high for value in (*costs, *proven)),
    )
