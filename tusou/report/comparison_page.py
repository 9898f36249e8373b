"""A comparison in words and figures, which the terminal, a notebook and its page all show."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import polars as pl
from polars import col

from tusou.plans import TRAIN
from tusou.report import markup


class Section(NamedTuple):
    """A table of text under a sentence. `left_out` counts the rows that there was no room for."""

    title: str
    lead: str
    headings: list[str]
    rows: list[tuple[str, ...]]
    left_out: int = 0


class Changes(NamedTuple):
    """The frames of `comparing`. `within_gaps` is None unless the costs differ and the dearer has a bound."""

    figures: pl.DataFrame
    trips: pl.DataFrame
    instance: pl.DataFrame
    within_gaps: bool | None


class Listing(NamedTuple):
    """In the order shown. `figures` has the names of parts indented, and three columns of numbers."""

    sides: Mapping[str, Mapping[str, Any]]
    inputs: Section
    headline: str
    certainty: str | None
    """Whether the difference in cost is more than the searches left open."""
    figures: Section
    trips: Section | None


def list_changes(sides: Mapping[str, Mapping[str, Any]], changes: Changes, most: int | None) -> Listing:
    """Each list is cut to its first `most` rows."""
    # The total comes before its parts. It is None unless both sides have a plan.
    change = next(iter(changes.figures.filter(figure="cost")["change"]), None)
    certainty = None
    if change is not None and changes.within_gaps is not None:
        certainty = _certainty(is_within_gaps=changes.within_gaps, is_b_dearer=change > 0)
    return Listing(
        sides={key: {**side, "proof": _proof(side)} for key, side in sides.items()},
        inputs=_inputs(changes.instance, most),
        headline=_headline(changes.figures, len(changes.trips)),
        certainty=certainty,
        figures=_figures(changes.figures),
        trips=None if change is None else _trips(changes.trips, most),
    )


def draw_comparison(listing: Listing, *, whole_page: bool = True) -> str:
    return markup.render("compare.html.j2" if whole_page else "changes.html.j2", **listing._asdict())


def _headline(figures: pl.DataFrame, trips: int) -> str:
    totals = {row["figure"]: row for row in figures.filter(col("part").is_null()).iter_rows(named=True)}
    if not totals:
        return "Neither has a plan that works."
    cost, units = totals["cost"], totals["units"]["change"]
    if cost["change"] is None:
        return f"Only {'A' if cost['b'] is None else 'B'} has a plan that works."
    share = f" ({markup.percent(abs(cost['change']) / cost['a'])})" if cost["a"] else ""
    money = f"{_cost(abs(cost['change']))}{share} {'more' if cost['change'] > 0 else 'less'} than"
    fleet = f"{abs(units):,.0f} {'more' if units > 0 else 'fewer'} unit{'s' * (abs(units) != 1)}"
    money, fleet = money if cost["change"] else "the same as", fleet if units else "as many units"
    return (
        f"B costs {money} A, with {fleet}. "
        f"{markup.counted(trips, 'trip') if trips else 'No trip'} differ{'s' * (trips < 2)}."
    )


def _proof(side: Mapping[str, Any]) -> str:
    """It follows the side's status."""
    return (
        "" if side["gap"] is None else f", gap {markup.percent(side['gap'])} (bound {_cost(side['bound'])})"
    )


def _certainty(*, is_within_gaps: bool, is_b_dearer: bool) -> str:
    dearer, cheaper = ("B", "A") if is_b_dearer else ("A", "B")
    if is_within_gaps:
        return (
            f"The difference lies within the gaps: {dearer} may have a plan as cheap as {cheaper}'s, which "
            "its search did not find. Solve with a smaller --gap to tell."
        )
    return f"The difference is proven: no plan for {dearer} is as cheap as {cheaper}'s."


def _cost(value: float | None) -> str:
    return f"{value:.6g}" if value and abs(value) < 0.01 else markup.cost(value)


def _figures(figures: pl.DataFrame) -> Section:
    rows: list[tuple[str, ...]] = []
    for figure, part, label, a, b, change in figures.iter_rows():
        if a or b or (part is None and figure in ("cost", "empty_runs", "seats_short")):
            shown = _cost if figure == "cost" else markup.number
            signed = f"{'+' if change > 0 else '-'}{shown(abs(change))}" if change else ""
            rows.append(("  " * (part is not None) + label, shown(a), shown(b), signed))
    return Section("Cost and units", "", ["", "A", "B", "Change"], rows)


def _trips(trips: pl.DataFrame, most: int | None) -> Section:
    def working(side: str) -> list[pl.Expr]:
        onward = col(f"next_names_{side}")
        onward = (
            pl.when(onward.list.n_unique() == 1).then(onward.list.first()).otherwise(onward.list.join(" + "))
        )
        name = side.upper()
        return [
            col(f"formation_{side}").list.join(" + ").alias(f"Formation in {name}"),
            onward.alias(f"Next in {name}"),
        ]

    (formation_a, next_a), (formation_b, next_b) = working("a"), working("b")
    journey = (
        TRAIN.alias("Train" if trips["train_number"].count() else "Trip"),
        col("departs").alias("Dep"),
        col("origin").alias("From"),
        col("destination").alias("To"),
    )
    rows = trips.select(*journey, formation_a, formation_b, next_a, next_b)
    counts = [
        f"{count:,} {_how(what, count)}"
        for what, count in trips["differs"].value_counts().sort("differs").iter_rows()
    ]
    lead = f"{'; '.join(counts)}. Types and next workings are given front first; units' names do not count."
    return _section(
        "Trips", lead if counts else "Every trip has the same formation and next working.", rows, most
    )


def _how(difference: str, count: int) -> str:
    return difference if difference.startswith("only") else f"differ{'s' * (count == 1)} in {difference}"


def _inputs(changes: pl.DataFrame, most: int | None) -> Section:
    tables = changes.group_by("table", "differs", maintain_order=True).agg(col("row").n_unique())
    lead = "; ".join(
        f"{name}: {markup.counted(count, 'row')} {what}" for name, what, count in tables.iter_rows()
    )
    # A baseline is a whole plan. The lead counts its rows, and the section on trips says what they mean.
    listed = changes.filter(col("table") != "baseline")
    # One changed setting must not be lost under a thousand changed demands.
    listed = listed.sort(pl.len().over("table", "differs", "column"), maintain_order=True)
    value = {
        side.upper(): pl.when(col("differs") == "changed")
        .then(col(f"{side}_shown").fill_null("(empty)"))
        .when(col("differs") == f"only in {side.upper()}")
        .then(pl.lit("present"))
        .otherwise(pl.lit("absent"))
        for side in "ab"
    }
    rows = listed.select(Table="table", Row="row_name", Column="column", **value)
    return _section(
        "What changed in the input",
        f"{lead}." if lead else "Nothing: the two instances are the same.",
        rows,
        most,
    )


def _section(title: str, lead: str, rows: pl.DataFrame, most: int | None) -> Section:
    shown = rows[:most].fill_null("")
    return Section(title, lead, rows.columns, shown.rows(), len(rows) - len(shown))
