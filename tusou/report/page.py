"""A run's tables as one HTML page that needs no other file."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import polars as pl
from polars import col

from tusou.audit.coverage import describe_coverage
from tusou.instance import Instance
from tusou.network import Network
from tusou.plans import PlanTables, trace_schedule
from tusou.plans.notices import count_changes
from tusou.report import diagram, listings, markup, progress, script_data, standing
from tusou.report.legend import draw_legend, frozen_key
from tusou.report.scale import Scale
from tusou.report.unit_chart import UnitChart, chart_units
from tusou.report.upkeep_listings import list_upkeep
from tusou.report.verdicts import ACCEPTED, VERDICTS, listed_verdicts, verdict_entries

_LEGEND_WIDTH = 900
_HOUR_TICKS = 13


class Tables(Protocol):
    def __call__(self, name: str, /, *conditions: pl.Expr) -> pl.DataFrame:
        """The rows of one of the run's tables that meet the conditions."""


class Report(NamedTuple):
    """`svg` is the unit diagrams of a solve's plan, if it has one."""

    html: str
    svg: str | None


def draw_report(
    instance: Instance,
    network: Network,
    read: Tables,
    plan: PlanTables | None = None,
    edited: Sequence[str] = (),
) -> Report:
    """`plan` saves deriving the drawn plan's frames again. `edited` names files that no longer hold it."""
    run = read("runs").row(0, named=True)
    data: dict[str, Any] = {
        "calendar": script_data.calendar_data(network.calendar),
        "trips": script_data.trip_data(instance, network),
    }
    context: dict[str, Any] = {"run": run, "instance": instance, "network": network, "edited": edited}
    if run["kind"] == "solve":
        context["chart"] = progress.search_chart(read("bounds"), read("candidates"), run["seconds"] or 0)
        context["phases"] = read("phases").rows()
    else:
        _add_verdicts(context, data, network, read)
    if plan is None and (schedule := _read_plan(run["kind"], context.get("shown"), read)).height:
        plan = PlanTables(instance, network, trace_schedule(network, schedule))
    svg = None
    if plan and plan.moves.height:
        chart = chart_units(plan)
        data |= script_data.plan_data(plan, chart)
        context |= _plan_context(plan, chart)
        svg = diagram.diagrams_svg(chart, run["instance"]) if run["kind"] == "solve" else None
    elif run["kind"] == "solve":
        scale = Scale.around(int(network.trips.departure.min()), int(network.trips.arrival.max()))
        context["under_way"] = standing.list_under_way(network, scale)
        context["hours"] = scale.ticks(_HOUR_TICKS, network.calendar)
    context = {"plan": None, **context, "data": script_data.as_json(data)}
    return Report(markup.render(f"{run['kind']}.html.j2", **context), svg)


def _add_verdicts(context: dict[str, Any], data: dict[str, Any], network: Network, read: Tables) -> None:
    """`shown`, whose plan is drawn, is the cheapest certified, or else misordered, or else repaired."""
    verdicts = read("verdicts")
    listed = listed_verdicts(verdicts)
    conflicts = read("conflicts", col("schedule_id").is_in(listed["schedule_id"].to_list()))
    data["verdicts"] = verdict_entries(network, listed, conflicts)
    runnable = verdicts.filter(col("verdict").is_in(ACCEPTED) | col("repaired"))
    best = runnable.sort(~col("verdict").is_in(ACCEPTED), "verdict", "cost", maintain_order=True).head(1)
    context.update(
        meanings=VERDICTS,
        tally=Counter(dict(verdicts["verdict"].value_counts().rows())),
        listed=listed.height,
        shown=best.row(0, named=True) if best.height else None,
    )


def _read_plan(kind: str, shown: dict[str, Any] | None, read: Tables) -> pl.DataFrame:
    """The rows of the schedule to draw, which may be none."""
    if kind == "solve":
        return read("schedule")
    if shown is None:
        return pl.DataFrame()
    table = "witnesses" if shown["verdict"] in ACCEPTED else "repaired"
    return read(table, col("schedule_id") == shown["schedule_id"])


def _plan_context(plan: PlanTables, chart: UnitChart) -> dict[str, Any]:
    waits = standing.list_waits(plan)
    return {
        "plan": plan,
        "coverage": describe_coverage(plan.coverage),
        "legend": draw_legend(chart, _LEGEND_WIDTH),
        "codes": sorted((code, name) for name, code in chart.codes.items() if code != name),
        "hours": chart.scale.ticks(_HOUR_TICKS, plan.calendar),
        "used": Counter(plan.duties["type_id"]),
        "coupled": (plan.legs["formation_size"] > 1).any(),
        "upkeep": list_upkeep(plan) if plan.network.has_maintenance else None,
        "seats_short": listings.list_seats_short(plan),
        "frozen_key": frozen_key(chart),
        "tightest": listings.list_tightest(plan),
        **(_change_context(plan) if plan.has_baseline else {}),
        "places": listings.list_places(plan),
        "assumed": listings.list_assumed_moves(plan),
        "assumed_kinds": plan.assumed_moves["kind"].value_counts().sort("kind").rows(),
        "depots": standing.list_depots(plan, chart.scale),
        "stations": standing.list_stations(waits, chart.scale, plan.calendar),
        "waits": standing.list_longest_waits(waits, plan.calendar),
    }


def _change_context(plan: PlanTables) -> dict[str, Any]:
    return {
        "change_count": count_changes(plan.changes.to_dicts(), plan.reassignments["unit_id"]),
        "changes": listings.list_changes(plan),
        "reassigned": listings.list_reassigned(plan),
    }
