"""The sheets of `plan.xlsx` on maintenance: cycles, counters, workshops, and the units at the end."""

from typing import Any

import polars as pl
from polars import col

from tusou import clock
from tusou.plans import TRAIN, PlanTables
from tusou.plans.end_state import horizon_end
from tusou.plans.upkeep import COUNTERS, HAS_LIMIT, share_of_limit
from tusou.workbook.bulk_cells import BulkBook
from tusou.workbook.printed_sheets import (
    BOLD,
    CENTRED,
    HEADING_LOOK,
    INDENTED,
    VISIT_LOOK,
    Column,
    Style,
    add_printed_sheet,
    counted,
    filled,
    letters,
)

_LOOKS: dict[str, Style] = {
    "heading": HEADING_LOOK,
    "visit": VISIT_LOOK,
    "empty": {"italic": True, "font_color": "#566070"},
}
_DISTANCE: Style = {"num_format": "#,##0"}
_DAYS: Style = {"num_format": "0.00"}
_SHARE: Style = {"num_format": "0%"}
_READINGS = (
    Column("distance_run", "Distance", _DISTANCE),
    Column("max_distance", "Limit", _DISTANCE),
    Column("distance_run_share", "Used", _SHARE),
    Column("days_run", "Days", _DAYS),
    Column("max_days", "Limit", _DAYS),
    Column("days_run_share", "Used", _SHARE),
)


def add_upkeep_sheets(bulk: BulkBook, plan: PlanTables) -> list[Any]:
    """Those of the rules that the instance has."""
    sheets = []
    if plan.network.period:
        sheets.append(_add_cycles(bulk, plan))
    if plan.network.has_maintenance and len(limited := plan.counters.filter(HAS_LIMIT)):
        sheets.append(_add_counters(bulk, plan, limited))
    if len(plan.network.slots):
        sheets.append(_add_workshops(bulk, plan))
    if plan.has_end_state:
        sheets.append(_add_units_at_end(bulk, plan))
    return sheets


def _add_cycles(bulk: BulkBook, plan: PlanTables) -> Any:
    lines = plan.cycles.with_columns(
        departs=plan.calendar.text(col("start")),
        arrives=plan.calendar.text(col("end")),
        distance=col("distance") + col("empty_distance"),
        slots=col("slot_ids").list.join(", ").replace("", None),
    )
    words = pl.format("Cycle {}: {} of type {}", "cycle", counted("periods", "unit"), "type_id")
    columns = [
        Column("turn", "Turn", CENTRED),
        Column("unit_id", "Diagram"),
        Column("next_unit_id", "Then"),
        Column("origin", "Starts at"),
        Column("departs", "Dep", CENTRED),
        Column("destination", "Ends at"),
        Column("arrives", "Arr", CENTRED),
        Column("trips", "Trips"),
        Column("distance", "Distance", _DISTANCE),
        Column("slots", "Workshop slots", INDENTED),
    ]
    title = f"{plan.instance.name}: cycles. In each period a unit runs the next diagram."
    return _add_blocks(bulk, "cycles", title, lines, columns, "cycle", words)


def _add_counters(bulk: BulkBook, plan: PlanTables, limited: pl.DataFrame) -> Any:
    """A line for each visit, and for each day's last trip. The view `counters` has every trip."""
    ends_day = col("trip") == col("trip").max().over("unit", "day")
    lines = _with_shares(limited.filter(col("is_slot") | ends_day)).with_columns(
        when=plan.calendar.text(col("time")),
        what=pl.when("is_slot").then("Enters slot " + col("trip_id")).otherwise("Arrives with " + TRAIN),
        look=pl.when("is_slot").then(pl.lit("visit")),
    )
    words = pl.format("{}, type {}", "unit_id", "type_id")
    if plan.network.period:
        turns = plan.cycles.select("unit", "cycle", "turn", "periods")
        lines = lines.join(turns, on="unit").sort("cycle", "turn", "trip")
        words = pl.format("{}: cycle {}, turn {} of {}", words, "cycle", "turn", "periods")
    columns = [Column("when", "Time"), Column("what", "Event"), Column("destination", "At"), *_READINGS]
    title = f"{plan.instance.name}: counters at each visit and each day's end"
    return _add_blocks(bulk, "counters", title, lines, columns, "unit", words)


def _add_workshops(bulk: BulkBook, plan: PlanTables) -> Any:
    def slots(wanted: pl.Expr) -> pl.Expr:
        return (col("trip").is_first_distinct() & wanted).sum().over("station")

    lines = _with_shares(plan.workshop_use).with_columns(
        starts=plan.calendar.text(col("start")),
        ends=plan.calendar.text(col("end")),
        takes=pl.format("{} of {}", "units", "max_units"),
        unit_id=col("unit_id").fill_null("empty"),
        look=pl.when(col("units") == 0).then(pl.lit("empty")),
        used=slots(col("units") > 0),
        slots=slots(pl.lit(True)),
    )
    words = pl.format("{}: {} of {} used", "station", "used", counted("slots", "slot"))
    columns = [
        Column("slot_id", "Slot"),
        Column("starts", "From", CENTRED),
        Column("ends", "Until", CENTRED),
        Column("takes", "Takes", CENTRED),
        Column("unit_id", "Unit"),
        *_READINGS,
    ]
    title = f"{plan.instance.name}: workshops, with counters on entry"
    return _add_blocks(bulk, "workshops", title, lines, columns, "station", words)


def _add_units_at_end(bulk: BulkBook, plan: PlanTables) -> Any:
    limits = plan.instance.unit_types.select("type_id", *COUNTERS.values())
    rows = _with_shares(plan.units_at_end.join(limits, on="type_id", maintain_order="left"))
    rows = rows.with_columns(col("station_id").fill_null("anywhere"), ready=clock.from_seconds(col("ready")))
    columns = [
        Column("unit_id", "Unit"),
        Column("type_id", "Type"),
        Column("station_id", "Stands at"),
        Column("ready", "Ready", CENTRED),
        *_READINGS,
    ]
    title = f"{plan.instance.name}: units at the end, {plan.calendar.show(horizon_end(plan.network))}"
    return add_printed_sheet(bulk, "units at end", title, rows, filled(rows, columns))


def _with_shares(rows: pl.DataFrame) -> pl.DataFrame:
    """A sheet has no infinity, which is what any share of a limit of 0 is."""
    shares = {f"{counter}_share": share_of_limit(counter) for counter in COUNTERS}
    return rows.with_columns(**{name: pl.when(one.is_finite()).then(one) for name, one in shares.items()})


def _add_blocks(
    bulk: BulkBook,
    name: str,
    title: str,
    lines: pl.DataFrame,
    columns: list[Column],
    key: str,
    words: pl.Expr,
) -> Any:
    """A block for each `key`, under a heading in `words` that runs on across the empty cells."""
    first, *others = filled(lines, columns)
    first = first._replace(style={}, width=BOLD * letters(lines[first.name]))
    lines = lines.with_columns(col(first.name).cast(pl.String), block=col(key).rle_id())
    headings = lines.filter(col("block").is_first_distinct()).select(
        "block", words.alias(first.name), look=pl.lit("heading")
    )
    rows = pl.concat([headings, lines], how="diagonal").sort("block", maintain_order=True)
    blocks = rows["block"].rle().struct["len"].to_list()
    return add_printed_sheet(bulk, name, title, rows, [first, *others], _LOOKS, [blocks])
