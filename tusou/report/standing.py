"""Counts through the day: the cars in each depot, the units at each station, and the trains under way."""

import numpy as np
import polars as pl
from polars import col

from tusou.calendars import DAY, Calendar
from tusou.network import Network
from tusou.plans import PlanTables
from tusou.plans.legs import TRAIN_OR_SLOT
from tusou.report.listings import SHOWN, Cell, Listing, figure, figure_text, ident, listing, text
from tusou.report.scale import Scale


def list_waits(plan: PlanTables) -> pl.DataFrame:
    """Longest first. A unit that runs empty waits where it is going, from the soonest it can be there."""
    legs = ["trip", "visit"]
    return (
        plan.diagrams.lazy()
        .filter(col("kind").is_in(["start", "from_depot", "empty_run", *legs]))
        .with_columns(is_slot=col("kind") == "visit")
        .select(
            "unit_id",
            train=TRAIN_OR_SLOT,
            station="origin",
            start=col("end").shift(),
            end="start",
            waits=col("kind").is_in(legs) & col("kind").shift().is_in(["empty_run", *legs]),
        )
        .filter("waits", col("start") < col("end"))
        .sort(col("start") - col("end"), maintain_order=True)
        .collect()
    )


def count_standing(waits: pl.DataFrame, scale: Scale) -> pl.DataFrame:
    """By station, busiest first: its `peak`, the `time` of that, its `outline` and its `longest` wait."""
    changes = pl.concat(
        waits.lazy().select("station", time=time, level=pl.lit(step), longest=col("end") - col("start"))
        for time, step in (("start", 1), ("end", -1))
    )
    levels = (
        changes.group_by("station", "time")
        .agg(col("level").sum(), col("longest").max())
        .sort("station", "time")
        # Each station's changes add up to nothing, so one running sum serves all.
        .with_columns(col("level").cum_sum())
    )
    stations = _outlines(levels, "station", scale, col("longest").max())
    return stations.sort("peak", descending=True, maintain_order=True)


def list_stations(waits: pl.DataFrame, scale: Scale, calendar: Calendar) -> Listing:
    return listing(
        count_standing(waits, scale),
        {
            "Station": text("station"),
            "Through the day": _drawing(col("peak").clip(3)),
            "Most at once": _peak(calendar),
            "Longest wait": _duration(col("longest")),
        },
    )


def list_longest_waits(waits: pl.DataFrame, calendar: Calendar) -> Listing:
    return listing(
        waits.head(SHOWN),
        {
            "Unit": ident("unit_id"),
            "Station": text("station"),
            "For train": ident("train"),
            "Times": Cell(calendar.text(col("start")) + "–" + calendar.text(col("end")), "n"),
            "Wait": _duration(col("end") - col("start")),
        },
    )


def list_depots(plan: PlanTables, scale: Scale) -> Listing:
    """Fullest first."""
    levels = plan.depot_occupancy.lazy().with_columns(level="cars")
    depots = _outlines(levels, "depot", scale, col("max_cars").first())
    return listing(
        depots.sort(
            (col("peak") / col("max_cars")).fill_nan(0).fill_null(0),
            "peak",
            descending=True,
            maintain_order=True,
        ),
        {
            "Depot": text("depot"),
            "Through the day": _drawing(pl.max_horizontal("peak", "max_cars", 1), _limit_line("max_cars")),
            "Most cars at once": _peak(plan.calendar),
            "Room in cars": figure(col("max_cars").cast(pl.String).fill_null("no limit")),
        },
    )


def list_under_way(network: Network, scale: Scale) -> Listing:
    """What the timetable alone asks for at each moment, against what the whole fleet has."""
    trips, fleet = network.trips, network.fleet
    measures = {
        "Trains under way": (np.where(trips.is_slot, 0.0, 1.0), fleet.size.sum()),
        "Seats needed": (trips.demand, fleet.size @ fleet.capacity),
        "First-class seats needed": (trips.demand_first, fleet.size @ fleet.capacity_first),
    }
    times = np.append(trips.departure, trips.arrival)
    levels = pl.concat(
        pl.LazyFrame({"time": times, "level": np.append(amounts, -amounts)})
        .group_by("time")
        .sum()
        .sort("time")
        .with_columns(col("level").cum_sum().round(6), measure=pl.lit(name), fleet=float(total))
        for name, (amounts, total) in measures.items()
        if amounts.any()
    )
    return listing(
        _outlines(levels, "measure", scale, col("fleet").first()),
        {
            "What": text("measure"),
            "Through the day": _drawing(pl.max_horizontal("peak", "fleet", 1), _limit_line("fleet")),
            "Most at once": _peak(network.calendar),
            "The fleet has": figure("fleet"),
        },
    )


def _limit_line(limit: str) -> pl.Expr:
    return pl.format('<path class="room" d="M0 {}H100"/>', -col(limit)).fill_null("")


def _outlines(levels: pl.LazyFrame, place: str, scale: Scale, *others: pl.Expr) -> pl.DataFrame:
    """An outline is an SVG path of a place's `level`: per cent across, and the level up."""
    # One day of several may be drawn across the whole width.
    places = 2 if scale.span < 2 * DAY else 4
    step = pl.format("H{}V{}", scale.at(col("time")).round(places).fill_null(0), -col("level"))
    return (
        levels.with_columns(step=step)
        .group_by(place, maintain_order=True)
        .agg(
            *others,
            peak=col("level").max(),
            time=col("time").get(col("level").arg_max()),
            outline=col("step").str.join(),
        )
        .collect()
    )


def _drawing(top: pl.Expr, extra: pl.Expr | None = None) -> Cell:
    shape = (
        '<svg viewBox="0 {} 100 {}" preserveAspectRatio="none"><path class="stock" d="M0 0{}H100V0"/>{}</svg>'
    )
    return Cell(pl.format(shape, -top, top, "outline", pl.lit("") if extra is None else extra), "outline")


def _peak(calendar: Calendar) -> Cell:
    when = calendar.text(col("time")).fill_null("the start")
    return Cell(pl.format("<b>{}</b> at {}", figure_text(col("peak")), when), "n")


def _duration(seconds: pl.Expr) -> Cell:
    minutes = (seconds / 60).round().cast(pl.Int64)
    long = pl.format("{} h {} min", minutes // 60, (minutes % 60).cast(pl.String).str.zfill(2))
    return Cell(
        pl.when(minutes >= 60).then(long).otherwise(figure_text((seconds / 60).round(1)) + " min"), "n"
    )
