"""What `solve` returns."""

import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import polars as pl

from tusou.certifying.plan_files import PLAN_WORKBOOK
from tusou.instance import Instance, write_instance_tables
from tusou.instance.instance import TABLE_NAMES, complete_tables
from tusou.ordering.events import list_events
from tusou.ordering.movements import assignment_rows
from tusou.plans import PlanTables
from tusou.plans.legs import trace_in_order
from tusou.plans.plan_tables import OF_MAINTENANCE
from tusou.plans.plan_tables import STORED as PLAN_TABLES
from tusou.runs import recording
from tusou.runs.next_units import name_next_units, write_next_units
from tusou.runs.reporting import DIAGRAMS, PAGE, save_plan_workbook, write_report
from tusou.runs.run_row import run_row
from tusou.runs.stored import TABLES
from tusou.runs.summaries import describe_run
from tusou.search.monitor import StopReason
from tusou.search.options import Method
from tusou.search.outcome import Outcome, Status, relative_gap
from tusou.tables import check_output_folder, output_folder, schema, write_csv, write_parquet
from tusou.tables.output import PREVIOUS

_SUMMARY = (
    "status",
    "stop_reason",
    "objective",
    "bound",
    "gap",
    "units",
    "operations",
    "method",
    "seconds",
    "nodes",
    "candidates_seen",
    "candidates_rejected",
    "recovered_rows",
    "aci_cuts",
)
_SEARCH_TABLES = ("parameters", "candidates", "assignments", "conflicts", "nodes", "cuts", "bounds", "phases")
_COST_COLUMNS = {
    "units": "unit_cost",
    "distance": "distance_cost",
    "empty_runs": "empty_run_cost",
    "platform_changes": "replatform_cost",
    "seats_short": "shortage_cost",
    "operations": "operation_cost",
    "buffers": "buffer_cost",
    "changes": "change_cost",
    "visits": "visit_cost",
}
_OF_EVERY_PLAN = tuple(name for name in PLAN_TABLES if name not in OF_MAINTENANCE)
_MOST_LEGS_DRAWN = 800
"""A notebook keeps what it shows, and the picture of a larger plan runs to megabytes."""


class Result:
    """The plan, what is proven about it, and the search that found it.

    Without a plan, `objective`, `gap`, `units` and `operations` are None and `schedule` has no rows.
    """

    def __init__(self, outcome: Outcome) -> None:
        plan, counters = outcome.plan, outcome.log.counters()
        self._outcome = outcome
        self._calendar = outcome.network.calendar
        self.instance: Instance = outcome.instance
        self.status: Status = outcome.status
        self.stop_reason: StopReason = outcome.stop_reason
        self.objective: float | None = float(plan.cost) if plan else None
        self.bound: float | None = None if outcome.bound is None else float(outcome.bound)
        self.gap: float | None = relative_gap(self.objective, self.bound)
        self.units: int | None = plan.assignment.unit_count if plan else None
        self.operations: int | None = plan.assignment.operations(outcome.network) if plan else None
        self.method: Method = outcome.options.method
        self.seconds: float = outcome.seconds
        self.nodes: int = int(counters["nodes"])
        self.candidates_seen: int = counters["candidates_seen"]
        self.candidates_rejected: int = counters["candidates_rejected"]
        self.recovered_rows: int = int(counters["recovered_rows"])
        self.aci_cuts: int = int(counters["aci_cuts"])
        self.reasons: list[str] = list(outcome.reasons)
        self.warnings: list[str] = list(outcome.instance.warnings)

    def summary(self) -> dict[str, Any]:
        """What `tusou solve --json` prints."""
        plan, start = self._plan, self._outcome.start

        def listed(name: str) -> list[dict[str, Any]]:
            return self.table(name).drop("schedule_id").to_dicts()

        return {name: getattr(self, name) for name in _SUMMARY} | {
            "reasons": list(self.reasons),
            "warnings": list(self.warnings),
            "start": start._asdict() | {"reasons": list(start.reasons)} if start else None,
            "costs": dict(plan.costs.select("part", "cost").iter_rows()) if plan else None,
            **{
                name: plan.coverage[name] if plan else None for name in ("turn_rounds", "turn_rounds_checked")
            },
            **{name: listed(name) for name in ("seats_short", "places", "assumed_moves")},
            "broken_links": int(plan.changes["broken_links"].sum()) if plan and plan.has_baseline else None,
            **{name: listed(name) for name in ("changes", "reassignments")},
            **self._summarise_maintenance(),
        }

    def _summarise_maintenance(self) -> dict[str, Any]:
        """Each field is there only if the instance has its rule."""
        plan, network = self._plan, self._outcome.network
        fields: dict[str, Any] = {}
        if len(network.slots):
            fields["visits"] = int(plan.legs["is_slot"].sum()) if plan else None
        if network.period:
            cycles = self.table("cycles").group_by("cycle", maintain_order=True).agg("unit_id")
            fields["cycles"] = cycles["unit_id"].to_list()
        return fields

    @property
    def schedule(self) -> pl.DataFrame:
        """Each unit on each trip, with its position and depots, and the trip's stations and times."""
        return self._plan.schedule if self._plan else schema("plan").empty()

    @cached_property
    def events(self) -> pl.DataFrame:
        """Each coupling, decoupling and continuation, with the positions that satisfy it."""
        if self._plan is None:
            return schema("events").empty()
        return schema("events").conform(list_events(self._plan.network, self._plan.moves))

    @property
    def candidates(self) -> pl.DataFrame:
        """Every assignment that went to the certifier."""
        return self._tables["candidates"]

    def table(self, name: str) -> pl.DataFrame:
        """Any table that `save` writes, by its file's name: `diagrams`, `changes`, `baseline` and so on."""
        if name in PLAN_TABLES:
            return self._plan.stored(name) if self._plan else schema(name).empty()
        if name in TABLE_NAMES:
            return complete_tables(self.instance)[name]
        if name not in self._tables:
            names = ", ".join([*self._tables, *PLAN_TABLES, *TABLE_NAMES])
            raise KeyError(f"a result has no table {name!r}; it has {names}")
        return self._tables[name]

    def save(self, folder: str | Path) -> None:
        """Write the run's folder, whole or not at all. Only an earlier run's files there are replaced.

        A result without a plan moves an earlier run that has one to the subfolder `previous`.
        """
        plan, summary = self._plan, self.summary()
        plan_tables = PLAN_TABLES if self._outcome.network.has_maintenance else _OF_EVERY_PLAN
        next_units = name_next_units(folder, plan)
        with output_folder(folder, keep_previous=plan is None) as staging, ThreadPoolExecutor(1) as aside:
            # The workbook is mostly Polars and zlib, which leave Python free to draw the page.
            workbook = None
            if plan:
                standing = [line.strip() for line in describe_run(summary, self._calendar, tallies=False)]
                workbook = aside.submit(save_plan_workbook, staging / PLAN_WORKBOOK, plan, standing)
                if self._outcome.options.workers == 1:
                    workbook.result()
            (staging / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", "utf-8")
            write_instance_tables(self.instance, staging / "instance")
            for name in ("runs", "events", *_SEARCH_TABLES, *(plan_tables if plan else ())):
                write_parquet(self.table(name), staging / f"{name}.parquet", name, conform=False)
            # No file, rather than an empty one that another program could take for a plan.
            if plan:
                write_parquet(plan.schedule, staging / "schedule.parquet", "schedule", conform=False)
                write_csv(plan.brief_schedule, staging / "schedule.csv")
            if plan and next_units:
                write_next_units(staging / next_units, plan)
            write_report(staging, self.instance, self._outcome.network, plan)
            if workbook:
                workbook.result()
        kept = Path(folder, PREVIOUS)
        if plan is None and (kept / "schedule.parquet").exists():
            warnings.warn(
                f"this run has no plan; the earlier run that had one is kept in {kept}", stacklevel=2
            )

    def __repr__(self) -> str:
        shown = ("status", "objective", "bound", "units", "operations")
        reasons = f", reasons={self.reasons!r}" if self.reasons else ""
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)}{reasons})"

    def _repr_html_(self) -> str:
        """A notebook shows the summary, over the unit diagrams in a box that scrolls."""
        status, *lines = map(escape, describe_run(self.summary(), self._calendar))
        html = f"<p><b>{status}</b></p><ul>{''.join(f'<li>{line}</li>' for line in lines)}</ul>"
        if svg := self._repr_svg_():
            html += f'<div style="max-height:420px;overflow:auto">{svg[svg.index("<svg") :]}</div>'
        return html

    def _repr_svg_(self) -> str | None:
        """The diagrams of as many units as a notebook can hold."""
        from tusou.report import draw_diagrams

        if self._plan is None:
            return None
        units = self._plan.duties.filter(pl.col("trips").cum_sum() - pl.col("trips") < _MOST_LEGS_DRAWN)
        name = self.instance.name
        if len(units) != self.units:
            name += f" (the first {len(units)} of {self.units} units; save the result to see them all)"
        return draw_diagrams(self._plan, name, len(units))

    @cached_property
    def _plan(self) -> PlanTables | None:
        plan, network, names = self._outcome.plan, self._outcome.network, self._outcome.unit_ids
        if plan is None:
            return None
        assignment = plan.assignment if names is None else replace(plan.assignment, names=names)
        rows = assignment_rows(network, assignment, plan.orders)
        return PlanTables(self.instance, network, trace_in_order(network, rows))

    @cached_property
    def _tables(self) -> dict[str, pl.DataFrame]:
        outcome, network, log, summary = (
            self._outcome,
            self._outcome.network,
            self._outcome.log,
            self.summary(),
        )
        columns = {name: value for name, value in summary.items() if name in schema("runs").columns}
        columns |= {_COST_COLUMNS[part]: cost for part, cost in (summary["costs"] or {}).items()}
        columns |= {f"start_{name}": value for name, value in (summary["start"] or {}).items()}
        return {
            "runs": run_row("solve", self.instance, plain=outcome.options.plain, **columns),
            "parameters": recording.parameters_table(outcome.options, outcome.parameters),
            "schedule": self.schedule,
            "events": self.events,
            **recording.candidate_tables(network, log.candidates)._asdict(),
            "nodes": recording.nodes_table(log.nodes),
            "cuts": recording.cuts_table(network, log.cuts),
            "bounds": recording.bounds_table(log.marks),
            "phases": recording.phases_table(log.phases),
        }


def check_result_folder(folder: str | Path) -> None:
    """Refuse, before a long search, a folder that `save` would refuse after it."""
    tables = (*_SEARCH_TABLES, *TABLE_NAMES, *PLAN_TABLES, "runs", "events", "schedule")
    files = [TABLES[name].file for name in tables]
    check_output_folder(folder, names=[*files, "summary.json", "schedule.csv", PLAN_WORKBOOK, PAGE, DIAGRAMS])
