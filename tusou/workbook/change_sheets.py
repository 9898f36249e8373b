"""The sheets with which `plan.xlsx` opens after a re-plan: what must be told, and where."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl
from polars import col

from tusou.plans import PlanTables
from tusou.plans.notices import name_units
from tusou.workbook.bulk_cells import BulkBook
from tusou.workbook.printed_sheets import (
    BOLD,
    CENTRED,
    HEADING_LOOK,
    Column,
    Style,
    add_printed_sheet,
    letters,
)

_LINES = dict.fromkeys(("time", "station", "words", "links", "look"), pl.String)
_LOOKS: dict[str, Style] = {"heading": HEADING_LOOK, "now": {"bold": True}, "was": {"font_color": "#566070"}}


def add_change_sheets(bulk: BulkBook, plan: PlanTables) -> list[Any]:
    """Those that have anything to say."""
    sheets = []
    if len(plan.changes):
        sheets.append(_add_changes(bulk, plan))
    if len(plan.reassignments):
        sheets.append(_add_reassignments(bulk, plan))
    return sheets


def _add_changes(bulk: BulkBook, plan: PlanTables) -> Any:
    """A few lines for each change, as one line would be too wide to print."""
    changes = plan.changes.with_columns(time=plan.calendar.text(col("time")))
    blocks = [list(_lines(change)) for change in changes.iter_rows(named=True)]
    rows = pl.DataFrame([line for block in blocks for line in block], schema=_LINES)
    columns = [
        Column("time", "Time", width=BOLD * letters(rows["time"])),
        Column("station", "Station", width=BOLD * letters(rows["station"])),
        Column("words", "Change", width=BOLD * letters(rows["words"])),
        Column("links", "Links broken", CENTRED),
    ]
    title = f"{plan.instance.name}: changes to the plan in force"
    if until := plan.network.settings.frozen_until:
        title += f", frozen until {plan.calendar.show_stored(until)}"
    return add_printed_sheet(bulk, "changes", title, rows, columns, _LOOKS, [list(map(len, blocks))])


def _lines(change: Mapping[str, Any]) -> Iterator[dict[str, str]]:
    yield {
        "time": change["time"],
        "station": change["station"],
        "words": f"{name_units(change)} {change['source']}",
        "links": str(change["broken_links"] or "no price"),
        "look": "heading",
    }
    yield {"words": f"Was {change['was']}", "look": "was"}
    yield {"words": f"Now {change['now']}", "look": "now"}
    if change["cover"]:
        yield {"words": change["cover"]}


def _add_reassignments(bulk: BulkBook, plan: PlanTables) -> Any:
    gains = col("change") == "gains"
    lines = plan.reassignments.with_columns(
        block=col("unit_id").rle_id(),
        words=pl.when(gains).then(pl.lit("Now works")).otherwise(pl.lit("No longer works")),
        departs=plan.calendar.text(col("start")),
        arrives=plan.calendar.text(col("end")),
        look=pl.when(~gains).then(pl.lit("was")),
    )
    headings = lines.filter(col("block").is_first_distinct()).select(
        "block", "unit_id", look=pl.lit("heading")
    )
    rows = pl.concat([headings, lines], how="diagonal").sort("block", maintain_order=True)
    columns = [
        Column("unit_id", "Unit", width=BOLD * letters(rows["unit_id"])),
        Column("words", "Change"),
        Column("trip_name", "Train"),
        Column("origin", "From"),
        Column("departs", "Dep", CENTRED),
        Column("destination", "To"),
        Column("arrives", "Arr", CENTRED),
    ]
    blocks = rows["block"].rle().struct["len"].to_list()
    title = f"{plan.instance.name}: units that work other trains"
    return add_printed_sheet(bulk, "reassignments", title, rows, columns, _LOOKS, [blocks])
