"""A solve's summary in words, for the terminal, the workbook and a notebook."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from tusou.audit.coverage import describe_coverage
from tusou.calendars import Calendar
from tusou.plans.notices import count_changes, tell_change

Summary = Mapping[str, Any]

_STATUSES = {
    "optimal": "optimal: certified blockage-free, and proven within the gap",
    "feasible": "feasible: certified blockage-free, with the gap still open",
    "infeasible": "infeasible: no plan exists",
    "unknown": "unknown: no plan was found, and none was ruled out",
}
_MOST_LISTED = 6


def describe_run(summary: Summary, calendar: Calendar, *, tallies: bool = True) -> Iterator[str]:
    """The status, and then a line for each thing that there is to say. Long lists are cut short."""
    stopped = summary["stop_reason"].replace("_", " ")
    yield _STATUSES[summary["status"]] + ("" if stopped == "finished" else f" (stopped: {stopped})")
    yield from summary["reasons"]
    if summary["objective"] is not None or summary["bound"] is not None:
        yield describe_figures(summary["objective"], summary["bound"], summary["gap"])
    if summary["objective"] is not None:
        yield f"units {summary['units']}, couplings and decouplings {summary['operations']}"
        yield from _describe_maintenance(summary)
        if tallies:
            yield from _describe_tallies(summary)
        if short := summary["seats_short"]:
            yield _describe_seats_short(short)
        yield describe_coverage({**summary, "assumed_moves": len(summary["assumed_moves"])})
    if summary["broken_links"] is not None:
        yield from _describe_changes(summary, calendar, _MOST_LISTED if tallies else 0)
    if start := summary["start"]:
        yield from _describe_start(start, summary["objective"])
    yield from (f"warning: {warning}" for warning in summary["warnings"])


def describe_figures(objective: float | None, bound: float | None, gap: float | None) -> str:
    figures = ("cost", objective, _money), ("bound", bound, _money), ("gap", gap, "{:.3%}".format)
    return ", ".join(f"{name} {'none' if value is None else form(value)}" for name, value, form in figures)


def _money(cost: float) -> str:
    """Weights may be tiny, and a cost must not then look like nothing."""
    return f"{cost:.6g}" if 0 < abs(cost) < 1 else f"{cost:,.2f}"


def _describe_maintenance(summary: Summary) -> Iterator[str]:
    if "visits" in summary:
        yield f"workshop visits {summary['visits']:,}"
    if cycles := summary.get("cycles"):
        longest = max(map(len, cycles))
        yield f"cycles {len(cycles):,}, the longest with {longest:,} unit{'s' * (longest > 1)}"


def _describe_tallies(summary: Summary) -> Iterator[str]:
    parts = [f"{part.replace('_', ' ')} {_money(cost)}" for part, cost in summary["costs"].items() if cost]
    if parts:
        yield f"cost by part: {', '.join(parts)}"
    for side in ("starting", "ending"):
        counts: Counter[str] = Counter()
        for row in summary["places"]:
            counts[row["place"]] += row[side]
        places = [f"{count} at {place}" for place, count in counts.most_common() if count]
        yield f"units {side}: {_some(places, 'places')}"


def _describe_seats_short(trips: list[Summary]) -> str:
    """The legs of one train count together."""
    seats: dict[str, float] = defaultdict(float)
    for trip in trips:
        seats[trip["train_number"] or trip["trip_id"]] += trip["short"] + trip["short_first"]
    worst = [f"{count:,g} on {train}" for train, count in Counter(seats).most_common()]
    return f"seats short {sum(seats.values()):,.10g}: {_some(worst, 'trains')}"


def _describe_changes(summary: Summary, calendar: Calendar, most: int) -> Iterator[str]:
    """The first so many broken links are spelt out."""
    changes = summary["changes"]
    yield count_changes(changes, (row["unit_id"] for row in summary["reassignments"]))
    broken = [change for change in changes if change["broken_links"]]
    yield from (f"  {tell_change(change, calendar)}" for change in broken[:most])
    if 0 < most < len(broken):
        yield f"  and {sum(change['broken_links'] for change in broken[most:]):,} more"


def _describe_start(start: Summary, objective: float | None) -> Iterator[str]:
    said = f"the start is {start['verdict']}"
    if start["verdict"] not in ("certified", "misordered"):
        yield f"{said}, so it only guided the search:"
    elif objective is not None and (saving := start["cost"] - objective) > 1e-9 * objective:
        yield f"{said}, at {_money(start['cost'])}; this plan saves {_money(saving)}"
    else:
        yield f"{said}, at {_money(start['cost'])}"
    reasons = start["reasons"]
    yield from (f"  {reason}" for reason in reasons[:_MOST_LISTED])
    if len(reasons) > _MOST_LISTED:
        yield f"  and {len(reasons) - _MOST_LISTED} more reasons"


def _some(items: list[str], noun: str) -> str:
    if len(items) <= _MOST_LISTED + 1:
        return ", ".join(items)
    return f"{', '.join(items[:_MOST_LISTED])}, and {len(items) - _MOST_LISTED:,} more {noun}"
