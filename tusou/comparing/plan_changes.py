"""Two plans side by side. Units of one type are alike, so their names make no difference."""

import polars as pl
from polars import col

from tusou import clock
from tusou.calendars import Calendar
from tusou.network import DEPOT
from tusou.plans import PlanTables

_FIGURE = {"figure": pl.String, "part": pl.String, "label": pl.String, "value": pl.Float64}
_TRIP = ("origin", "start", "destination", "train_number")
_WORKING = ("formation", "units", "next")
TRIP_COLUMNS = pl.Schema(
    dict.fromkeys(("trip_id", "origin", "departure", "destination", "differs"), pl.String)
    | {f"{name}_{side}": pl.List(pl.String) for name in _WORKING for side in "ab"}
    | {"train_number": pl.String}
)
_NAMED_COLUMNS = pl.Schema(
    TRIP_COLUMNS | {"departs": pl.String()} | {f"next_names_{side}": pl.List(pl.String) for side in "ab"}
)


def compare_figures(a: PlanTables | None, b: PlanTables | None) -> pl.DataFrame:
    """A row for each figure, with `part` null, and then for each of its parts. No plan gives nulls."""
    keys, sides = ["figure", "part", "label"], [_figures(plan) for plan in (a, b)]
    rows = pl.concat(sides).select(keys).unique(maintain_order=True)
    for name, plan, own in zip("ab", (a, b), sides, strict=True):
        rows = rows.join(own.rename({"value": name}), keys, "left", nulls_equal=True, maintain_order="left")
        rows = rows.with_columns(col(name).fill_null(0)) if plan else rows
    change = col("b") - col("a")
    rows = rows.with_columns(change=pl.when(change.abs() <= 1e-12 * col("a")).then(0.0).otherwise(change))
    return rows.sort(pl.int_range(pl.len()).min().over("figure"), maintain_order=True)


def _figures(plan: PlanTables | None) -> pl.DataFrame:
    if plan is None:
        return pl.DataFrame(schema=_FIGURE)
    legs, quantity = plan.legs, dict(plan.costs.select("part", "quantity").iter_rows())
    types = legs.filter(col("before") == DEPOT)["type_id"].value_counts().sort("type_id")
    rows = [
        ("cost", None, "Cost", plan.costs["cost"].sum()),
        *(("cost", part, label, cost) for part, label, cost in plan.costs["part", "label", "cost"].rows()),
        ("units", None, "Units", quantity["units"]),
        *(("units", type_id, type_id, count) for type_id, count in types.iter_rows()),
        ("distance", None, "Distance on trips", quantity["distance"]),
        ("empty_runs", None, "Empty runs", quantity["empty_runs"]),
        ("empty_distance", None, "Empty distance", legs["empty_distance"].sum()),
        ("seats_short", None, "Seats short", quantity["seats_short"]),
        ("platform_changes", None, "Changes of platform", quantity["platform_changes"]),
        ("operations", None, "Couplings and decouplings", quantity["operations"]),
        ("buffer_short", None, "Minutes short of buffers", quantity["buffers"]),
        ("broken_links", None, "Broken links", quantity["changes"]),
    ]
    if "visits" in quantity:
        rows.append(("visits", None, "Workshop visits", quantity["visits"]))
    return pl.DataFrame(rows, schema=_FIGURE, orient="row")


def compare_trips(a: PlanTables | None, b: PlanTables | None, calendar: Calendar) -> pl.DataFrame:
    """The trips whose types, front first, or next workings differ, and those that only one plan has.

    Beside `TRIP_COLUMNS`, `departs`, `next_names_a` and `next_names_b` are for people to read.
    """
    if a is None or b is None:
        return _NAMED_COLUMNS.to_frame()
    both = _workings(a, "a").join(_workings(b, "b"), on="trip_id", how="full", coalesce=True)

    def unlike(name: str) -> pl.Expr:
        return col(f"{name}_a").list.sort() != col(f"{name}_b").list.sort()

    formation = col("formation_a") != col("formation_b")
    # Where a train has other units, it is not news that other units go on from it.
    onward = pl.when(unlike("formation")).then(unlike("ways")).otherwise(unlike("typed_ways"))
    differs = (
        pl.when(col("formation_b").is_null())
        .then(pl.lit("only in A"))
        .when(col("formation_a").is_null())
        .then(pl.lit("only in B"))
        .when(formation & onward)
        .then(pl.lit("formation and next working"))
        .when(formation)
        .then(pl.lit("formation"))
        .when(onward)
        .then(pl.lit("next working"))
    )
    return (
        both.with_columns(
            *(pl.coalesce(f"{name}_b", f"{name}_a").alias(name) for name in _TRIP), differs=differs
        )
        .drop_nulls("differs")
        .sort("start", "trip_id")
        .with_columns(departure=clock.from_seconds(col("start")), departs=calendar.text(col("start")))
        .select(_NAMED_COLUMNS.names())
    )


def _next_working(trip: str) -> pl.Expr:
    name = pl.when("is_slot").then("slot " + col(trip)).otherwise(trip)
    following = pl.when(col("after") != DEPOT).then(name.shift(-1))
    depot = "depot " + col("to_depot")
    return pl.coalesce(following + " via " + depot, following, "ends in " + depot, pl.lit("ends"))


def _workings(plan: PlanTables, side: str) -> pl.DataFrame:
    return (
        plan.legs.with_columns(next=_next_working("trip_id"), next_names=_next_working("trip_name"))
        .filter(~col("is_slot"))
        .sort("position")
        .group_by("trip_id")
        .agg(
            col(*_TRIP).first(),
            "next",
            "next_names",
            formation="type_id",
            units="unit_id",
            ways=col("next").unique(),
            typed_ways=pl.concat_str("type_id", "next", separator="\n"),
        )
        .select("trip_id", pl.exclude("trip_id").name.suffix(f"_{side}"))
    )
