"""What the chart of unit diagrams shows, on the page and in the SVG file alike: a row for each unit."""

from typing import NamedTuple

import polars as pl
from polars import col

from tusou.calendars import DAY, HOUR, Calendar
from tusou.network import DEPOT
from tusou.plans import TRAIN, PlanTables
from tusou.report.scale import Scale
from tusou.report.station_codes import station_codes

FLAG = "M-5 0h10l-5 8z"
"""The outline of the flag on a changed move, about its time, at the top of a row."""
HUES = 8
"""`diagram.css` has so many colours for types. Any further types use them again."""
_LATEST_NIGHT = 30 * HOUR
"""A visit to a workshop may last for days, and stretches each day's hours only if it ends by this time."""


class UnitChart(NamedTuple):
    """Each frame has the column `unit`, and its times are seconds."""

    calendar: Calendar
    scale: Scale
    day_scales: list[Scale]
    """Every day has the same hours, so that a train keeps its place from one to the next."""
    codes: dict[str, str]
    frozen_until: int | None
    units: pl.DataFrame
    """The duties, and whether each `is_changed`. Of several types, each has a `hue` and any `type_label`."""
    bars: pl.DataFrame
    """The legs, each with its `name`, and whether its train `joins` before it and `splits` after it.

    A visit to a workshop has the `last_day` into whose hours it reaches.
    """
    marks: pl.DataFrame
    """Lines of a `style`, from `start` to `end`, drawn in this order. One that has no length has a `rise`."""
    stops: pl.DataFrame
    """Where a unit starts, turns round and ends each day: a `time`, and a `full` and a `short` label."""
    flags: pl.DataFrame
    """Where a unit makes a move that the baseline lacks: a `time`, and the `words` for what it now does."""

    def of_units(self, wanted: pl.Expr) -> "UnitChart":
        """`wanted` is a condition on the column `unit`."""
        names = ("units", "bars", "marks", "stops", "flags")
        return self._replace(**{name: getattr(self, name).filter(wanted) for name in names})

    def of_day(self, day: int) -> "UnitChart":
        """The units that work or are in a workshop on a day, with all that reaches into its hours."""
        scale = self.day_scales[day]
        own = self.bars.filter(col("day") <= day, pl.coalesce("last_day", "day") >= day)
        chart = self.of_units(col("unit").is_in(own["unit"].implode()))
        overlaps = (col("end") >= scale.start) & (col("start") <= scale.end)
        within = col("time").is_between(scale.start, scale.end)
        has_past = self.frozen_until is not None and self.frozen_until > scale.start
        return chart._replace(
            scale=scale,
            frozen_until=self.frozen_until if has_past else None,
            bars=chart.bars.filter(overlaps),
            marks=chart.marks.filter(overlaps),
            stops=chart.stops.filter(within),
            flags=chart.flags.filter(within),
        )


def chart_units(plan: PlanTables) -> UnitChart:
    lines = plan.diagrams
    day_scales = _day_scales(lines, plan.calendar)
    # A code of digits alone would be taken for a train's number.
    coded = plan.instance.stations.filter(col("code").str.contains(r"\D"))
    given = dict(coded.select("station_id", "code").rows())
    codes = station_codes(plan.network.station_ids, given)
    openings = pl.lit(pl.Series([scale.start for scale in day_scales]))
    last_day = openings.search_sorted(col("end")).cast(pl.Int64) - 1
    bars = plan.legs.with_columns(
        name=TRAIN,
        joins=(col("way_in").min() != col("way_in").max()).over("trip") & ~col("is_slot"),
        splits=(col("way_out").min() != col("way_out").max()).over("trip") & ~col("is_slot"),
        last_day=pl.when("is_slot").then(pl.max_horizontal(last_day, "day")),
    )
    past = plan.network.past
    return UnitChart(
        calendar=plan.calendar,
        scale=Scale(day_scales[0].start, day_scales[-1].end - day_scales[0].start),
        day_scales=day_scales,
        codes=codes,
        frozen_until=round(past.until) if past else None,
        units=_units(plan),
        bars=bars,
        marks=_marks(lines, _gained_legs(plan)),
        stops=_stops(plan.legs, codes, given),
        flags=_flags(plan),
    )


def _day_scales(lines: pl.DataFrame, calendar: Calendar) -> list[Scale]:
    # These last for a whole wait, which may be a night or more.
    timed = lines.filter(~col("kind").is_in(["platform_change", "shunt"]))
    midnight = col("day") * DAY
    starts, ends = col("start") - midnight, col("end") - midnight
    if calendar.has_several_days and "visit" in lines["kind"]:
        latest = ends.filter(col("kind") == "trip").max().clip(_LATEST_NIGHT)
        ends = pl.when(ends <= latest).then(ends).when(starts <= latest).then(starts)
    hours = Scale.around(*timed.select(starts.min(), ends.max()).row(0))
    scales = [hours._replace(start=hours.start + day * DAY) for day in range(len(calendar.starts))]
    # No later day would show the end of the last day's visits.
    last, end = scales[-1], timed.select(col("end").max()).item()
    return [*scales[:-1], last._replace(span=max(last.span, end - last.start))]


def _units(plan: PlanTables) -> pl.DataFrame:
    is_mixed = col("type_id").n_unique() > 1
    # The label tells the type on paper without colour, unless the unit's own name does.
    is_told = col("unit_id").str.starts_with(col("type_id") + "-")
    changed = pl.concat([plan.changes["unit_ids"].explode(), plan.reassignments["unit_id"]])
    return plan.duties.with_columns(
        is_changed=col("unit_id").is_in(changed.implode()),
        hue=pl.when(is_mixed).then(pl.format("hue{}", col("type_id").rle_id() % HUES)),
        type_label=pl.when(is_mixed & ~is_told).then("type_id"),
    )


def _gained_legs(plan: PlanTables) -> pl.LazyFrame:
    gained = plan.reassignments.lazy().filter(change="gains")
    return plan.legs.lazy().join(gained, on=["unit_id", "trip"], how="semi", maintain_order="left")


def _flags(plan: PlanTables) -> pl.DataFrame:
    words = pl.format("{}: was {}; now {}", "source", "was", "now")
    flags = plan.changes.select("time", words=words, unit_id="unit_ids").explode("unit_id")
    units = plan.duties.select("unit", "unit_id")
    return flags.join(units, on="unit_id", maintain_order="left").select("unit", "time", "words")


def _marks(lines: pl.DataFrame, gained: pl.LazyFrame) -> pl.DataFrame:
    kind, rows = col("kind"), lines.lazy().select("unit", "kind", "start", "end", "origin", "destination")
    day = rows.group_by("unit", maintain_order=True).agg(col("start").min(), col("end").max())
    visits = rows.with_columns(start="end", end=col("start").shift(-1)).filter(
        kind == "to_depot", kind.shift(-1) == "from_depot"
    )
    runs = kind.is_in(["empty_run", "from_depot", "to_depot"]) & (col("origin") != col("destination"))
    gates = rows.filter(kind.is_in(["from_depot", "to_depot"])).with_columns(
        pl.when(kind == "to_depot").then("end").otherwise("start").alias(name) for name in ("start", "end")
    )
    styles = {
        "wait": day,
        "stabled": visits,
        "empty": rows.filter(runs),
        "replatform": rows.filter(kind == "platform_change"),
        "depot": gates,
        "gained": gained,
    }
    return pl.concat(
        part.select("unit", "start", "end", style=pl.lit(style), rise=4 * (style == "depot"))
        for style, part in styles.items()
    ).collect()


def _stops(legs: pl.DataFrame, codes: dict[str, str], given: dict[str, str]) -> pl.DataFrame:
    follows = (col("before") != DEPOT) & (col("day") == col("day").shift())
    ends_day = (col("after") == DEPOT) | (col("day") != col("day").shift(-1))
    ahead = legs.select(
        "unit",
        time=pl.when(follows).then((col("end").shift() + col("start")) // 2).otherwise("start"),
        came=pl.when(follows).then(col("destination").shift()).otherwise("stabling_point"),
        depot="from_depot",
        goes="origin",
    )
    last = legs.filter(ends_day).select("unit", time="end", came="destination", depot="to_depot")

    def label(names: dict[str, str]) -> pl.Expr:
        came, depot, goes = (col(name).replace(names) for name in ("came", "depot", "goes"))
        return pl.concat_str(
            pl.when(col("came").ne_missing(col("depot"))).then(came),
            "[" + depot + "]",
            pl.when(col("goes").ne_missing(pl.coalesce("depot", "came"))).then(goes),
            separator="→",
            ignore_nulls=True,
        )

    stops = pl.concat([ahead, last], how="diagonal").sort("unit", "time", maintain_order=True)
    return stops.select("unit", "time", full=label(given), short=label(codes))
