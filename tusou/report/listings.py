"""The page's tables that may run to thousands of rows, made a column at a time."""

from typing import NamedTuple

import polars as pl
from polars import col

from tusou.plans import TRAIN, PlanTables
from tusou.plans.notices import name_units
from tusou.report.markup import cost, escaped

SHOWN = 12
_CHANGES_SHOWN = 60
"""Each must be acted on, so none is hidden unless the plan is another altogether."""


class Cell(NamedTuple):
    markup: pl.Expr
    style: str = ""


class Listing(NamedTuple):
    """`first` and `rest` are rows of HTML, and the rest are shown on request."""

    headings: list[tuple[str, str]]
    first: str
    rest: str
    height: int


def text(value: str | pl.Expr) -> Cell:
    return Cell(escaped(value))


def ident(value: str | pl.Expr) -> Cell:
    return Cell(escaped(value), "id")


def figure(value: str | pl.Expr) -> Cell:
    return Cell(figure_text(col(value) if isinstance(value, str) else value), "n")


def figure_text(value: pl.Expr) -> pl.Expr:
    return value.cast(pl.String).str.strip_suffix(".0")


def listing(frame: pl.DataFrame, cells: dict[str, Cell], shown: int = SHOWN) -> Listing:
    """A column with nothing in it is left out."""
    columns = frame.select(cell.markup.alias(title) for title, cell in cells.items())
    headings = [(c.name, cells[c.name].style) for c in columns if c.null_count() < len(c) or not len(c)]
    row = pl.format(
        "<tr>" + "".join(f"<td class={style}>{{}}" if style else "<td>{}" for _, style in headings),
        *(col(title).fill_null("") for title, _ in headings),
    )
    rows = columns.select(row).to_series()
    first, rest = (part.str.join("\n").item() for part in (rows.head(shown), rows.slice(shown)))
    return Listing(headings, first, rest, frame.height)


def list_seats_short(plan: PlanTables) -> Listing:
    """Worst first."""

    def first_class(name: str) -> Cell:
        return figure(pl.when(col("demand_first").max() > 0).then(name))

    return listing(
        plan.seats_short.sort(col("short") + col("short_first"), descending=True, maintain_order=True),
        {
            "Train": ident(TRAIN),
            "From": text("origin"),
            "Departs": Cell(plan.calendar.text(col("start")), "time"),
            "To": text("destination"),
            "Units": ident(col("unit_ids").list.join(" + ")),
            "Demand": figure("demand"),
            "Seats": figure("seats"),
            "Short": figure("short"),
            "First-class demand": first_class("demand_first"),
            "First-class seats": first_class("seats_first"),
            "First-class short": first_class("short_first"),
        },
    )


def list_changes(plan: PlanTables) -> Listing:
    units = pl.Series(map(name_units, plan.changes.iter_rows(named=True)), dtype=pl.String)
    links = col("broken_links")
    price = pl.when(links > 0).then(pl.format("<b>{}</b>", links)).otherwise(pl.lit("<i>no price</i>"))
    return listing(
        plan.changes.with_columns(names=units),
        {
            "Time": Cell(plan.calendar.text(col("time")), "time"),
            "Station": text("station"),
            "Units": Cell(pl.format("<b>{}</b> {}", escaped("names"), escaped("source"))),
            "Was": text("was"),
            "Now": Cell(pl.format("<b>{}</b>", escaped("now"))),
            "The train that loses them": text("cover"),
            "Links broken": Cell(price, "n"),
        },
        _CHANGES_SHOWN,
    )


def list_reassigned(plan: PlanTables) -> Listing:
    def trains(change: str) -> pl.Expr:
        return col("trip_name").filter(col("change") == change).str.join(", ").replace("", "–")

    units = plan.reassignments.group_by("unit_id", maintain_order=True).agg(
        col("start").min(), loses=trains("loses"), gains=trains("gains")
    )
    return listing(
        units,
        {
            "From": Cell(plan.calendar.text(col("start")), "time"),
            "Unit": Cell(escaped("unit_id"), "time"),
            "No longer works": text("loses"),
            "Now works": text("gains"),
        },
        _CHANGES_SHOWN,
    )


def list_tightest(plan: PlanTables) -> Listing:
    def if_any(name: str) -> Cell:
        return figure(pl.when(col(name) > 0).then(col(name).round(2)))

    costs = [cost(value) if value else None for value in plan.tightest["cost"]]
    return listing(
        plan.tightest.with_columns(cost=pl.Series(costs, dtype=pl.String)),
        {
            "Station": text("station"),
            "Off train": ident("from_train"),
            "Arrives": Cell(plan.calendar.text(col("arrival")), "time"),
            "Empty from": text(pl.when(col("from_station") != col("station")).then("from_station")),
            "For train": ident("to_train"),
            "Departs": Cell(plan.calendar.text(col("departure")), "time"),
            "Units": ident(col("unit_ids").list.join(" + ")),
            "Connection": text("connection"),
            "Spare minutes": figure(col("spare").round(2)),
            "Of which to couple or split": if_any("handling"),
            "Short of the buffer": if_any("short"),
            "Cost": Cell(col("cost"), "n"),
        },
    )


def list_places(plan: PlanTables) -> Listing:
    """Busiest first."""
    ends, mixed = ("starting", "ending"), plan.places["type_id"].n_unique() > 1
    by_type = (pl.format("{} × {}", end, "type_id").filter(col(end) > 0).str.join(", ") for end in ends)
    places = plan.places.group_by("place", maintain_order=True).agg(
        col(ends).sum(), **dict(zip(("starters", "enders"), by_type, strict=True))
    )
    starting, ending = "Start the day", "End the day"
    if plan.calendar.has_several_days:
        starting, ending = "Start the first day", "End the last day"
    return listing(
        places.sort(pl.sum_horizontal(ends), descending=True, maintain_order=True),
        {
            "Place": text("place"),
            starting: figure("starting"),
            "Types that start": text(pl.when(mixed).then("starters")),
            ending: figure("ending"),
            "Types that end": text(pl.when(mixed).then("enders")),
        },
    )


def list_assumed_moves(plan: PlanTables) -> Listing:
    """Those within a station first, as they are the likeliest to be in another train's way."""
    away = col("kind").is_in(["empty run", "from depot", "to depot", "from stabling"])

    def place(name: str) -> Cell:
        return text(
            pl.when(col("kind") == "change of platform").then("platform " + col(name)).otherwise(name)
        )

    def train(name: str) -> Cell:
        return ident(col(name).replace(plan.network.trips.name_by_id))

    return listing(
        plan.assumed_moves.sort(away, maintain_order=True),
        {
            "Time": Cell(plan.calendar.text_of_stored(col("time")), "time"),
            "Station": text("station"),
            "Unit": ident("unit_id"),
            "Move": text("kind"),
            "From": place("from_place"),
            "To": place("to_place"),
            "After train": train("from_trip"),
            "For train": train("to_trip"),
        },
    )
