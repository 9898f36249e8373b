"""What `compare` returns."""

import json
import math
from copy import deepcopy
from pathlib import Path
from typing import Any

import polars as pl

from tusou.certifying.findings import InstanceSource
from tusou.comparing.instance_changes import FOR_PEOPLE, compare_instances, shared_calendar
from tusou.comparing.plan_changes import TRIP_COLUMNS, compare_figures, compare_trips
from tusou.instance import load_instance
from tusou.report.comparison_page import Changes, Listing, draw_comparison, list_changes
from tusou.runs.compared_plans import Side, own_instance, read_side
from tusou.search.monitor import noise
from tusou.search.outcome import relative_gap
from tusou.tables import output_file, output_folder

_CERTIFIED = ("optimal", "feasible", "certified")
_COUNTS = ("units", "empty_runs", "platform_changes", "operations", "broken_links", "visits")


class Comparison:
    """How plan B differs from plan A, as the frames `figures`, `trips` and `instance_changes`."""

    def __init__(self, a: Side, b: Side) -> None:
        self._sides = {"a": _describe(a), "b": _describe(b)}
        self.both_certified: bool = a.status in _CERTIFIED and b.status in _CERTIFIED
        self.figures: pl.DataFrame = compare_figures(a.plan, b.plan)
        calendar = shared_calendar(a.instance, b.instance)
        self._named_trips = compare_trips(a.plan, b.plan, calendar)
        self._named_changes = compare_instances(a.instance, b.instance, calendar)
        self.trips: pl.DataFrame = self._named_trips.select(TRIP_COLUMNS.names())
        self.instance_changes: pl.DataFrame = self._named_changes.drop(FOR_PEOPLE)
        self._is_within_gaps = _is_within_gaps(a, b)

    def summary(self) -> dict[str, Any]:
        """What `tusou compare --json` prints."""
        summary: dict[str, Any] = deepcopy(self._sides)
        for figure, part, _, a, b, change in self.figures.iter_rows():
            values = {"a": a, "b": b, "change": change}
            if figure in _COUNTS:
                values = {key: None if value is None else int(value) for key, value in values.items()}
            if part is None:
                summary[figure] = values
            else:
                summary.setdefault({"cost": "cost_by_part", "units": "units_by_type"}[figure], {})[part] = (
                    values
                )
        return summary | {
            "within_gaps": self._is_within_gaps,
            "trips": self.trips.to_dicts(),
            "instance_changes": self.instance_changes.to_dicts(),
        }

    def save(self, path: str | Path) -> None:
        """Write the page to a path that ends in `.html`, or else the page and the JSON to that folder."""
        page = draw_comparison(self._listing(5000))
        if Path(path).suffix.lower() in (".html", ".htm"):
            with output_file(path) as staging:
                staging.write_text(page, "utf-8")
            return
        with output_folder(path, kind="comparison") as staging:
            (staging / "compare.html").write_text(page, "utf-8")
            (staging / "compare.json").write_text(json.dumps(self.summary(), indent=2) + "\n", "utf-8")

    def __repr__(self) -> str:
        return f"Comparison({self._listing(0).headline!r})"

    def _repr_html_(self) -> str:
        return draw_comparison(self._listing(10), whole_page=False)

    def _listing(self, most: int | None) -> Listing:
        changes = Changes(self.figures, self._named_trips, self._named_changes, self._is_within_gaps)
        return list_changes(self._sides, changes, most)


def _cost(side: Side) -> float | None:
    return math.fsum(side.plan.costs["cost"]) if side.plan else None


def _describe(side: Side) -> dict[str, Any]:
    return {
        "name": side.name,
        "instance": side.instance.name,
        "status": side.status,
        "reasons": side.reasons,
        "bound": side.bound,
        "gap": relative_gap(_cost(side), side.bound),
    }


def _is_within_gaps(a: Side, b: Side) -> bool | None:
    """Whether the dearer side may have a plan as cheap as the other. None for equal costs, or no bound."""
    cost_a, cost_b = _cost(a), _cost(b)
    if cost_a is None or cost_b is None or abs(cost_a - cost_b) <= noise(cost_a):
        return None
    dearer, cheaper_cost = (a, cost_b) if cost_a > cost_b else (b, cost_a)
    return None if dearer.bound is None else dearer.bound <= cheaper_cost + noise(cheaper_cost)


def compare(a: object, b: object, *, instance: InstanceSource | None = None) -> Comparison:
    """Set two plans side by side. Each is a `Result`, a `Certification`, a run's folder or a schedule.

    A schedule is judged against `instance`, or else that of the run that it lies in, or of the other plan.
    """
    given = None if instance is None else load_instance(instance)
    first, second = (own_instance(source, of_files=given is None) or given for source in (a, b))
    return Comparison(read_side(a, first or second), read_side(b, second or first))
