"""The sheet `summary` of `plan.xlsx`: what is proven, and the plan added up."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl
from polars import col

from tusou.plans import PlanTables
from tusou.tables.workbook_writing import HEADER, TEXT, write_cell
from tusou.workbook.printed_sheets import heading_letters, letters, page_breaks, set_up_page

_HOW_TO_EDIT = (
    "To amend the plan, edit the sheet schedule, save, and give this file to tusou certify. No other sheet "
    "is read back: they show the plan as it was written, and do not follow your edits."
)
_COLUMNS, _NUMBER_WIDTH, _LINE_POINTS = 5, 16, 13


def add_summary(book: Any, plan: PlanTables, standing: Sequence[str]) -> None:
    sheet, tables = book.add_worksheet("summary"), list(_tables(plan))
    widths = [_width([table.to_series(k) for table in tables if k < table.width]) for k in range(_COLUMNS)]
    for k, width in enumerate(widths):
        sheet.set_column(k, k, width)
    sheet.hide_gridlines(2)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    per_page = set_up_page(sheet, f"{plan.instance.name}: summary", sum(widths))
    sheet.set_row(0, 24)
    write_cell(
        sheet, 0, 0, f"Unit plan: {plan.instance.name}", book.add_format({"bold": True, "font_size": 16})
    )
    wrapped, row = book.add_format({"text_wrap": True, "valign": "top", **TEXT}), 2
    for line in (*standing, _HOW_TO_EDIT):
        line = line[0].upper() + line[1:]
        # A merged cell does not grow with its text.
        sheet.set_row(row, min(409, _LINE_POINTS * math.ceil(len(line) / sum(widths)) + 3))
        sheet.merge_range(row, 0, row, _COLUMNS - 1, "", wrapped)
        write_cell(sheet, row, 0, line, wrapped)
        row += 1
    # Four rows are left for the title and for lines that wrap.
    sheet.set_h_pagebreaks(page_breaks([row - 1, *(len(table) + 2 for table in tables)], per_page - 4))
    for table in tables:
        row += 1
        for k, column in enumerate(table):
            own = {"align": "right"} if column.dtype.is_numeric() or k > 1 else {}
            write_cell(sheet, row, k, column.name, book.add_format(HEADER | own))
            decimals = ".00" * (column.name == "Cost")
            style = book.add_format({"num_format": f"#,##0{decimals}" if own else "@", **own})
            for below, value in enumerate(column.to_list(), start=row + 1):
                write_cell(sheet, below, k, value, style)
        row += len(table) + 1


def _width(columns: list[pl.Series]) -> float:
    """Of the tables' columns that lie under one another, with their headings."""
    needs = [max(min(letters(column), 60), heading_letters(column.name)) + 2 for column in columns]
    return max([_NUMBER_WIDTH, *needs])


def _tables(plan: PlanTables) -> Iterator[pl.DataFrame]:
    costs = plan.costs.filter("applies", (col("quantity") > 0) | (col("part") == "units"))
    total = costs.select(label=pl.lit("Total"), cost=col("cost").sum())
    yield _headed(
        pl.concat([costs, total], how="diagonal"), label="Cost by part", quantity="Quantity", cost="Cost"
    )
    used = plan.duties.group_by("type_id").agg(col("distance", "empty_distance").sum(), used=pl.len())
    fleet = plan.instance.unit_types.select("type_id", "fleet_size").join(used, on="type_id", how="left")
    yield _headed(
        fleet.fill_null(0).sort("type_id"),
        type_id="Type",
        used="Units used",
        fleet_size="In the fleet",
        distance="Distance",
        empty_distance="Empty distance",
    )
    if len(plan.depot_occupancy):
        fullest = plan.depot_occupancy.group_by("depot", maintain_order=True).agg(
            pl.all().get(col("cars").arg_max())
        )
        fullest = fullest.with_columns(time=plan.calendar.text(col("time")).fill_null("start of day"))
        yield _headed(fullest, depot="Depot", cars="Most cars", max_cars="Limit, if any", time="Fullest at")
    if len(plan.assumed_moves):
        kinds = plan.assumed_moves["kind"].value_counts().sort("kind")
        yield _headed(kinds, kind="Moves only assumed", count="Units moved")
    yield _headed(
        plan.places, place="Place", type_id="Type", starting="Units starting", ending="Units ending"
    )


def _headed(table: pl.DataFrame, **headings: str) -> pl.DataFrame:
    return table.select(col(name).alias(heading) for name, heading in headings.items())
