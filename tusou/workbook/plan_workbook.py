"""The sheets of `plan.xlsx` that list a plan: its diagrams, formations, turn-rounds and schedule."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polars as pl
from polars import col

from tusou.plans import PlanTables
from tusou.plans.legs import named
from tusou.workbook.bulk_cells import BulkBook, bulk_workbook
from tusou.workbook.change_sheets import add_change_sheets
from tusou.workbook.printed_sheets import (
    CENTRED,
    HEADING_LOOK,
    INDENTED,
    VISIT_LOOK,
    Column,
    Style,
    add_printed_sheet,
    counted,
    filled,
    heading_letters,
    letters,
)
from tusou.workbook.summary_sheet import add_summary
from tusou.workbook.upkeep_sheets import add_upkeep_sheets

_DISTANCE: Style = {"num_format": "#,##0.0"}
_JOURNEY = (
    Column("train_number", "Train"),
    Column("origin", "From"),
    Column("origin_platform", "Plat", CENTRED),
    Column("departs", "Dep", CENTRED),
    Column("destination", "To"),
    Column("destination_platform", "Plat", CENTRED),
    Column("arrives", "Arr", CENTRED),
)
_DIAGRAM_LOOKS: dict[str, Style] = {
    "unit": HEADING_LOOK,
    "visit": VISIT_LOOK,
    "move": {"italic": True, "font_color": "#566070"},
    "coupling": {"font_color": "#1F55A8"},
}


def write_plan_workbook(path: Path, plan: PlanTables, standing: Sequence[str]) -> None:
    """`standing` is what is proven of the plan, and what is doubtful, in lines."""
    with bulk_workbook(path) as bulk:
        shown = add_change_sheets(bulk, plan)
        add_summary(bulk.book, plan, standing)
        shown += [_add_diagrams(bulk, plan), _add_formations(bulk, plan)]
        shown += add_upkeep_sheets(bulk, plan)
        _add_schedule(bulk, plan)
        if len(plan.tightest):
            shown.append(_add_tightest(bulk, plan))
        for sheet in shown:
            # With no password. An edit here would be read by nothing, and so pass unchecked.
            sheet.protect(
                "", dict.fromkeys(("format_cells", "format_columns", "format_rows", "autofilter"), True)
            )


def _add_schedule(bulk: BulkBook, plan: PlanTables) -> None:
    rows = plan.brief_schedule
    columns = [Column(name, name, {} if rows[name].dtype == pl.String else CENTRED) for name in rows.columns]
    add_printed_sheet(bulk, "schedule", f"{plan.instance.name}: schedule", rows, columns)


def _add_diagrams(bulk: BulkBook, plan: PlanTables) -> Any:
    """A block for each unit's day. Its heading, and what it is attached to, run on across the empty cells."""
    kind, coupling = col("kind"), col("note").is_not_null()
    # "From depot, Hub to Hub" would puzzle.
    sidings = {
        end: pl.when(kind == move, col("origin") == col("destination"))
        .then(col(end) + " depot")
        .otherwise(end)
        for end, move in (("origin", "from_depot"), ("destination", "to_depot"))
    }
    looks = {"trip": None, "visit": "visit"}
    # A line for each portion keeps the sheet narrow enough to print upright.
    lines = plan.diagrams.with_columns(**sidings, note="notes").explode("note")
    lines = lines.with_columns(
        departs=plan.calendar.text(pl.coalesce("start", "time")),
        arrives=plan.calendar.text(col("end")),
        look=pl.when(coupling).then(pl.lit("coupling")).otherwise(kind.replace_strict(looks, default="move")),
        # The column of ids may be hidden.
        train_number=pl.when(kind == "visit", _is_numbered(plan)).then("trip_id").otherwise("train_number"),
        origin=pl.when(kind == "detach").then("destination").otherwise("origin"),
        origin_platform=pl.when(kind == "detach").then("destination_platform").otherwise("origin_platform"),
        destination=pl.when(~coupling).then("destination"),
        destination_platform=pl.when(~coupling).then("destination_platform"),
        place=pl.when(col("formation_size") > 1).then(pl.format("{} of {}", "position", "formation_size")),
        distance=pl.when(col("distance") > 0).then("distance"),
        total_distance=pl.when((col("distance") > 0) | (kind == "end") & (col("total_distance") > 0)).then(
            "total_distance"
        ),
    )
    columns = [
        Column("unit_id", "Unit", width=1.1 * letters(lines["unit_id"])),
        Column("activity", "Activity", width=letters(lines["activity"])),
        *_journey(plan),
        Column("place", "Position", CENTRED),
        Column("distance", "Distance", _DISTANCE),
        Column("total_distance", "Total", _DISTANCE),
    ]
    columns = filled(lines, columns)
    to = columns.index(Column("destination", "To"))
    beyond = sum(heading_letters(column.heading) + 1.3 for column in columns[to + 1 :])
    columns[to] = columns[to]._replace(
        width=max(letters(lines["destination"]), letters(lines["note"]) - beyond)
    )
    lines = lines.with_columns(destination=pl.coalesce("note", "destination"))
    rows = pl.concat([_diagram_headings(plan), lines], how="diagonal")
    rows = rows.sort("day", "unit", maintain_order=True)
    days = [day["unit"].rle().struct["len"].to_list() for day in rows.partition_by("day")]
    title = f"{plan.instance.name}: unit diagrams. Position 1 leads."
    return add_printed_sheet(bulk, "diagrams", title, rows, columns, _DIAGRAM_LOOKS, days)


def _diagram_headings(plan: PlanTables) -> pl.DataFrame:
    calendar = plan.calendar
    visits = pl.when(col("visits") > 0).then(", " + counted("visits", "workshop visit"))
    words = pl.format("Type {}, {}{}", "type_id", counted("trips", "trip"), visits.fill_null(""))
    if calendar.has_several_days:
        titles = [calendar.title(day) for day in range(len(calendar.starts))]
        words = pl.format("{}: {}", named(titles, "day"), words)
    duties = plan.legs.group_by("day", "unit", "unit_id", "type_id").agg(
        trips=(~col("is_slot")).sum(), visits=col("is_slot").sum()
    )
    return duties.select("day", "unit", "unit_id", activity=words, look=pl.lit("unit"))


def _add_formations(bulk: BulkBook, plan: PlanTables) -> Any:
    shorts = ("short", "short_first")
    rows = plan.trains.with_columns(
        *(pl.when(col(name) > 0).then(name) for name in shorts),
        departs=plan.calendar.text(col("start")),
        arrives=plan.calendar.text(col("end")),
        units=col("unit_ids").list.join(" + "),
        types=col("type_ids").list.join(" + "),
        look=pl.when(pl.sum_horizontal(shorts) > 0).then(pl.lit("short")),
    )
    columns = [Column("route", "Route"), *_journey(plan), Column("units", "Units, front first", INDENTED)]
    if len(plan.network.fleet) > 1:
        is_told = plan.duties.select(col("unit_id").str.starts_with(col("type_id") + "-").all()).item()
        columns.append(Column("types", "Types", is_hidden=is_told))
    numbers = {"cars": "Cars", "seats": "Seats", "demand": "Demand", "short": "Short"}
    if (rows["seats_first"] + rows["demand_first"]).sum():
        numbers |= {"seats_first": "1st seats", "demand_first": "1st demand", "short_first": "1st short"}
    columns = filled(rows, [*columns, *(Column(name, heading) for name, heading in numbers.items())])
    looks = {"short": {"font_color": "#B42318", "bold": True}}
    return add_printed_sheet(bulk, "formations", f"{plan.instance.name}: formations", rows, columns, looks)


def _add_tightest(bulk: BulkBook, plan: PlanTables) -> Any:
    rows = plan.tightest.with_columns(
        *(pl.when(col(name) > 0).then(col(name).round(2)) for name in ("handling", "short")),
        col("spare").round(2),
        cost=pl.when(col("cost") > 0).then("cost"),
        arrives=plan.calendar.text(col("arrival")),
        departs=plan.calendar.text(col("departure")),
        empty_from=pl.when(col("from_station") != col("station")).then("from_station"),
        units=col("unit_ids").list.join(" + "),
    )
    columns = [
        Column("station", "Station"),
        Column("from_train", "Off train"),
        Column("arrives", "Arr", CENTRED),
        Column("empty_from", "Empty from"),
        Column("to_train", "For train"),
        Column("departs", "Dep", CENTRED),
        Column("units", "Units"),
        Column("connection", "Connection"),
        Column("spare", "Spare min"),
        Column("handling", "To couple or split"),
        Column("short", "Short of buffer"),
        Column("cost", "Cost", {"num_format": "#,##0.00"}),
    ]
    title = f"{plan.instance.name}: tightest turn-rounds"
    return add_printed_sheet(bulk, "turn-rounds", title, rows, filled(rows, columns))


def _journey(plan: PlanTables) -> list[Column]:
    """A feed's ids are long, and mean nothing to a planner who has the train numbers."""
    return [Column("trip_id", "Trip", is_hidden=_is_numbered(plan)), *_JOURNEY]


def _is_numbered(plan: PlanTables) -> bool:
    return not plan.trains["train_number"].has_nulls()
