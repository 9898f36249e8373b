"""The pictures: every target at a glance, the growth of time and memory, and the gap against time."""

from pathlib import Path
from typing import Any

import polars as pl
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, LogLocator, NullFormatter, StrMethodFormatter

_PANELS = {"wall_seconds": "Whole process (s)", "peak_megabytes": "Peak memory (MB)"}
_LINES: dict[str, dict[str, Any]] = {
    "auto": {"color": "C0", "linewidth": 1, "marker": ".", "label": "auto"},
    "highs": {
        "color": "C1",
        "linewidth": 1,
        "marker": ".",
        "linestyle": "--",
        "label": "HiGHS, without order",
    },
}
_DRAWS: dict[bool, dict[str, Any]] = {
    True: {"marker": "o", "color": "C0", "alpha": 0.45, "label": "a draw that meets its target"},
    False: {"marker": "x", "color": "C3", "markeredgewidth": 2, "label": "one that misses it"},
}
_CAPPED: dict[str, Any] = {"marker": "^", "fillstyle": "none", "linestyle": "none"}
_MOST_TICKS = 5
_LEAST_GAP = 0.03
"""In per cent. Smaller gaps are drawn at this one."""


def plot_overview(points: pl.DataFrame, path: Path) -> None:
    """A line for each kind of railway, and a mark on it for each draw of each target."""
    titles = points["title"].unique(maintain_order=True).to_list()
    points = points.with_columns(line=pl.col("title").replace_strict(titles, range(len(titles))))
    figure = Figure(figsize=(9, 0.3 * len(titles) + 1.1), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="Seconds to the gap that is asked, for the whole process")
    for is_met, style in _DRAWS.items():
        own = points.filter(is_met=is_met)
        axes.plot(own["spent"], own["line"], linestyle="none", **style)
    axes.set_yticks(range(len(titles)), titles)
    axes.set_ylim(len(titles) - 0.5, -0.5)
    _number(axes.xaxis)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper right", ncols=2, fontsize="small", frameon=False)
    _save(figure, path)


def plot_growth(points: pl.DataFrame, path: Path) -> None:
    """A column for each thing that grows. A run that did not finish is a hollow triangle: it needs more."""
    columns = points.partition_by("axis", maintain_order=True)
    labels = points["label"].unique(maintain_order=True)
    colours = {label: f"C{number}" for number, label in enumerate(labels)}
    figure = Figure(figsize=(2 + 2.2 * max(2, len(columns)), 5.6), layout="constrained")
    grid = figure.subplots(len(_PANELS), len(columns), sharex="col", sharey="row", squeeze=False)
    for row, (measure, title) in zip(grid, _PANELS.items(), strict=True):
        for axes, column in zip(row, columns, strict=True):
            _draw_curves(axes, column, measure, colours)
        row[0].set(ylabel=title, ylim=(0.5 * min(points[measure]), 2 * max(points[measure])))
    for axes, column in zip(grid[-1], columns, strict=True):
        axes.set_xlabel(column["axis"][0].capitalize())
    keys = [Line2D([], [], color=colour, marker="o", label=label) for label, colour in colours.items()]
    if not points["finished"].all():
        keys.append(Line2D([], [], color="black", label="stopped at its cap", **_CAPPED))
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), fontsize="small", frameon=False)
    _save(figure, path)


def _draw_curves(axes: Axes, points: pl.DataFrame, measure: str, colours: dict[str, str]) -> None:
    for curve in points.partition_by("label", maintain_order=True):
        colour, style = colours[curve["label"][0]], "o-" if curve["is_line"][0] else "s"
        finished = curve["finished"].arg_true().to_list()
        axes.plot(curve["size"], curve[measure], style, markevery=finished, color=colour)
        capped = curve.filter(~pl.col("finished"))
        axes.plot(capped["size"], capped[measure], color=colour, **_CAPPED)
    sizes = points["size"].unique().sort().to_list()
    axes.set(xscale="log", yscale="log", xlim=(0.6 * sizes[0], sizes[-1] / 0.6))
    _number(axes.yaxis)
    _number(axes.xaxis)
    axes.xaxis.set_major_locator(FixedLocator(sizes) if len(sizes) <= _MOST_TICKS else LogLocator())
    axes.grid(alpha=0.3)


def _number(axis: Axis) -> None:
    """Label a logarithmic axis 1, 3, 10 and so on."""
    axis.set_major_locator(LogLocator(subs=(1, 3)))
    axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axis.set_minor_formatter(NullFormatter())


def plot_gaps(points: pl.DataFrame, path: Path) -> None:
    """A panel for each kind of instance and a line for each run, from its first plan and bound."""
    panels = points.partition_by("kind", maintain_order=True)
    width, height = min(len(panels), 3), -(-len(panels) // 3)
    figure = Figure(figsize=(3 * width + 0.5, 2.1 * height + 0.7), layout="constrained")
    for place, panel in enumerate(panels, 1):
        axes = figure.add_subplot(height, width, place, yscale="log", ylim=(0.7 * _LEAST_GAP, 100))
        axes.set_title(panel["kind"][0], fontsize="medium")
        for run in panel.partition_by("path", "method"):
            gaps = (100 * run["gap"]).clip(_LEAST_GAP)
            axes.plot(
                run["seconds"], gaps, drawstyle="steps-post", markevery=[-1], **_LINES[run["method"][0]]
            )
        axes.axhline(max(100 * panel["wanted_gap"][0], _LEAST_GAP), color="grey", linestyle=":")
        axes.set_xlim(left=0)
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}%"))
        axes.grid(alpha=0.3)
    keys = [Line2D([], [], **line) for line in _LINES.values()]
    keys.append(Line2D([], [], color="grey", linestyle=":", label="gap asked"))
    figure.legend(handles=keys, loc="outside upper center", ncols=3, fontsize="small")
    figure.supxlabel("Whole process (s)", fontsize="medium")
    figure.supylabel("Proven gap", fontsize="medium")
    _save(figure, path)


def _save(figure: Figure, path: Path) -> None:
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})
