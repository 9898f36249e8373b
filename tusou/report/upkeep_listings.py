"""The page's tables on maintenance: cycles, counters, workshops, and the units at the end."""

from typing import NamedTuple

import polars as pl
from polars import col

from tusou import clock
from tusou.plans import PlanTables
from tusou.plans.end_state import describe_spares_left_out, horizon_end
from tusou.plans.upkeep import COUNTERS, HAS_LIMIT, share_of_limit
from tusou.report.listings import Cell, Listing, figure, figure_text, ident, listing, text
from tusou.report.markup import escaped
from tusou.report.saw_teeth import draw_saw_teeth
from tusou.report.scale import Scale

_HOUR_TICKS = 11
_UNITS_SHOWN = 30
_DECIMALS = {"distance_run": 0, "days_run": 2}


class Upkeep(NamedTuple):
    """A listing is None where the instance lacks its rule. `hours` head those that are drawn by time."""

    cycles: Listing | None
    rounds: Listing | None
    counters: Listing | None
    workshops: Listing | None
    visits: Listing | None
    units_at_end: Listing | None
    hours: list[tuple[float, str]]
    end: str
    spares_left_out: list[str]


def list_upkeep(plan: PlanTables) -> Upkeep:
    network = plan.network
    end = horizon_end(network)
    scale = Scale(0, max(network.period or end, int(network.trips.arrival.max())))
    limited = plan.counters.filter(HAS_LIMIT)
    return Upkeep(
        cycles=_list_cycles(plan) if network.period else None,
        rounds=_list_rounds(plan, limited) if network.period else None,
        counters=_list_counters(plan, limited, scale) if len(limited) else None,
        workshops=_list_workshops(plan, scale) if len(network.slots) else None,
        visits=_list_visits(plan) if plan.legs["is_slot"].any() else None,
        units_at_end=_list_units_at_end(plan) if plan.has_end_state else None,
        hours=scale.ticks(_HOUR_TICKS, plan.calendar),
        end=plan.calendar.show(end),
        spares_left_out=describe_spares_left_out(network, plan.duties) if plan.has_end_state else [],
    )


def _list_cycles(plan: PlanTables) -> Listing:
    heading = pl.when(col("turn") == 1).then(pl.format("<b>{}</b>", "cycle"))
    return listing(
        plan.cycles,
        {
            "Cycle": Cell(heading),
            "Turn": Cell(pl.format("{} of {}", "turn", "periods"), "time"),
            "Diagram": ident("unit_id"),
            "Then": ident("next_unit_id"),
            "Starts at": text("origin"),
            "Leaves": Cell(plan.calendar.text(col("start")), "time"),
            "Ends at": text("destination"),
            "Arrives": Cell(plan.calendar.text(col("end")), "time"),
            "Trips": figure("trips"),
            "Distance": figure((col("distance") + col("empty_distance")).round()),
            "Workshop slots": ident(col("slot_ids").list.join(", ").replace("", None)),
        },
        _UNITS_SHOWN,
    )


def _list_rounds(plan: PlanTables, limited: pl.DataFrame) -> Listing | None:
    """One unit's way through all the periods of its cycle."""
    turns = plan.cycles.filter(col("periods") > 1).select("unit", "cycle", "turn", "periods")
    period = plan.network.period
    rows = (
        limited.join(turns, on="unit")
        .sort("cycle", "turn", "trip")
        .with_columns(offset=(col("turn") - 1) * period)
        .with_columns(span=(col("end") + col("offset")).max().over("cycle").clip(col("periods") * period))
    )
    if rows.is_empty():
        return None
    name = pl.format('<b>{}</b><br><span class="soft">{} × {}</span>', "cycle", "periods", escaped("type_id"))
    return listing(_peaks(rows, "cycle", "periods"), {"Cycle": Cell(name), **_peak_cells()})


def _list_counters(plan: PlanTables, limited: pl.DataFrame, scale: Scale) -> Listing:
    units = _peaks(limited.with_columns(offset=0, span=scale.span), "unit", "unit_id")
    name = escaped("unit_id")
    if plan.network.period:
        units = plan.cycles.select("unit", "cycle", "turn").join(units, on="unit", maintain_order="left")
        name = pl.format('{}<br><small class="soft">cycle {}, turn {}</small>', name, "cycle", "turn")
    else:
        nearest = pl.max_horizontal(share_of_limit(counter) for counter in COUNTERS)
        units = units.sort(nearest, descending=True, maintain_order=True)
    return listing(units, {"Unit": Cell(name, "id"), **_peak_cells()}, _UNITS_SHOWN)


def _peaks(readings: pl.DataFrame, key: str, label: str) -> pl.DataFrame:
    """By `key`: the most that each counter reaches, its `visits` and its `drawing`."""
    furthest = col("distance_run") + col("distance_after") * ~col("is_slot")
    peaks = readings.group_by(key, maintain_order=True).agg(
        col(label, "type_id", *COUNTERS.values()).first(),
        col("days_run").max(),
        distance_run=furthest.max(),
        visits=col("is_slot").sum(),
    )
    return peaks.join(draw_saw_teeth(readings, key), on=key, maintain_order="left")


def _peak_cells() -> dict[str, Cell]:
    return {
        "Counters": Cell(col("drawing"), "outline"),
        "Most distance": _against_limit("distance_run"),
        "Most days": _against_limit("days_run"),
        "Visits": figure("visits"),
    }


def _against_limit(counter: str) -> Cell:
    value, limit = figure_text(col(counter).round(_DECIMALS[counter])), col(COUNTERS[counter])
    of_limit = pl.format(' <span class="soft">of {}</span>', figure_text(limit.round(2)))
    return Cell(value + of_limit.fill_null(""), "n")


def _list_workshops(plan: PlanTables, scale: Scale) -> Listing:
    slots = plan.workshop_use.filter(col("trip").is_first_distinct())
    workshops = slots.group_by("station", maintain_order=True).agg(
        col("units", "max_units").sum(),
        slots=pl.len(),
        used=(col("units") > 0).sum(),
    )
    drawing = pl.format(
        '<svg viewBox="0 {} 100 {}" preserveAspectRatio="none">'
        '<path class="offered" d="{}"/><path class="taken" d="{}"/></svg>',
        *(-col("top"), "top", "offered", "taken"),
    )
    return listing(
        workshops.join(_outline_slots(slots, scale), on="station", maintain_order="left"),
        {
            "Workshop": text("station"),
            "Slots": Cell(drawing, "outline"),
            "Slots used": Cell(pl.format("<b>{}</b> of {}", "used", "slots"), "n"),
            "Room, in visits": figure("max_units"),
            "Visits": figure("units"),
        },
    )


def _outline_slots(slots: pl.DataFrame, scale: Scale) -> pl.DataFrame:
    """By station: paths of the room `offered` and `taken`, in which slots that overlap add up."""
    changes = pl.concat(
        slots.select("station", col("units", "max_units") * sign, time=time)
        for time, sign in (("start", 1), ("end", -1))
    )
    levels = changes.group_by("station", "time").sum().sort("station", "time")

    def outline(level: str) -> pl.Expr:
        steps = pl.format("H{}V{}", scale.at(col("time")).round(2), -col(level).cum_sum())
        return "M0 0" + steps.str.join()

    return levels.group_by("station").agg(
        top=col("max_units").cum_sum().max().clip(1), offered=outline("max_units"), taken=outline("units")
    )


def _list_visits(plan: PlanTables) -> Listing:
    return listing(
        plan.workshop_use.drop_nulls("unit"),
        {
            "Workshop": text("station"),
            "Slot": ident("slot_id"),
            "From": Cell(plan.calendar.text(col("start")), "time"),
            "Until": Cell(plan.calendar.text(col("end")), "time"),
            "Takes": Cell(pl.format("{} of {}", "units", "max_units"), "time"),
            "Unit": ident("unit_id"),
            "Distance": _against_limit("distance_run"),
            "Days": _against_limit("days_run"),
        },
        _UNITS_SHOWN,
    )


def _list_units_at_end(plan: PlanTables) -> Listing:
    limits = plan.instance.unit_types.select("type_id", *COUNTERS.values())
    return listing(
        plan.units_at_end.join(limits, on="type_id", maintain_order="left"),
        {
            "Unit": ident("unit_id"),
            "Type": text("type_id"),
            "Stands at": Cell(escaped("station_id").fill_null('<i class="soft">anywhere</i>')),
            "Ready": Cell(clock.from_seconds(col("ready")), "time"),
            "Distance": _against_limit("distance_run"),
            "Days": _against_limit("days_run"),
        },
    )
