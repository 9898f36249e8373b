"""Time and memory against the number of trips."""

from pathlib import Path

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

_PANELS = {"wall_seconds": "Whole process (s)", "peak_megabytes": "Peak memory (MB)"}


def plot_growth(points: pl.DataFrame, path: Path) -> None:
    """A line joins the generated series. A run that did not finish is a hollow triangle: it needs more."""
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for place, (column, title) in enumerate(_PANELS.items(), 1):
        axes = figure.add_subplot(1, 2, place, xscale="log", yscale="log", xlabel="Trips", ylabel=title)
        for number, ((label, series), group) in enumerate(
            points.group_by("label", "series", maintain_order=True)
        ):
            colour = f"C{number}"
            finished = group["finished"].arg_true().to_list()
            style = "o-" if series else "s"
            axes.plot(group["trips"], group[column], style, markevery=finished, color=colour, label=label)
            capped = group.filter(~pl.col("finished"))
            axes.plot(capped["trips"], capped[column], "^", color=colour, fillstyle="none")
        if not points["finished"].all():
            axes.plot([], [], "k^", fillstyle="none", label="stopped at its cap")
        axes.set_ylim(0.1 * min(points[column]), 2 * max(points[column]))
        axes.set_xlim(0.3 * min(points["trips"]), 2 * max(points["trips"]))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 3)))
            axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
            axis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
    figure.axes[1].legend(fontsize="small", loc="lower right")
    figure.savefig(path, metadata={"Date": None})
