"""Counters through time as SVG: per cent of the time across, and per cent of each limit up."""

import polars as pl
from polars import col

from tusou.calendars import DAY
from tusou.plans.upkeep import share_of_limit

_HEADROOM = 112


def draw_saw_teeth(readings: pl.DataFrame, key: str) -> pl.DataFrame:
    """By `key`: a `drawing` of its rows of `PlanTables.counters`, which are in order of time.

    Each row also has the `span` of its drawing, and the `offset` of its own period there, in seconds.
    """
    start, end = col("start") + col("offset"), col("end") + col("offset")
    # A rotation's last slot may end after the period has begun again.
    zero = (col("time") + col("offset") - col("time_run")).first()
    distance = pl.concat_str(
        pl.format("M0 0V{}", _up((_setting_off() - _run_in()).first() / col("max_distance").first())),
        _distance_steps(start, end).str.join(),
        pl.lit("H100V0"),
    )
    last_zero = pl.when("is_slot").then(end).otherwise(end - col("time_run")).last()
    longest = col("max_days").first() * DAY
    days = pl.concat_str(
        pl.format("M{} {}", _across(zero.clip(0)).first(), _up((-zero).clip(0) / longest)),
        _visit(start, end, share_of_limit("days_run")).filter("is_slot").str.join(),
        pl.format("L100 {}", _up((col("span").first() - last_zero).clip(0) / longest)),
    )
    visits = pl.format("M{} 0V-100H{}V0z", _across(start), _across(end)).filter("is_slot").str.join()
    paths = readings.group_by(key, maintain_order=True).agg(
        stock=distance, taken=visits, days=days, rules=_period_rules()
    )
    drawing = pl.concat_str(
        pl.lit(f'<svg viewBox="0 -{_HEADROOM} 100 {_HEADROOM}" preserveAspectRatio="none">'),
        *(pl.format(f'<path class="{style}" d="{{}}"/>', style) for style in ("stock", "taken", "days")),
        pl.lit('<path class="room" d="M0 -100H100"/>'),
        "rules",
        pl.lit("</svg>"),
        ignore_nulls=True,
    )
    return paths.select(key, drawing=drawing)


def _period_rules() -> pl.Expr:
    is_new = col("offset").is_first_distinct() & (col("offset") > 0)
    return pl.format('<path class="turn" d="M{} 0V-100"/>', _across(col("offset"))).filter(is_new).str.join()


def _setting_off() -> pl.Expr:
    """The distance run as a leg begins."""
    return col("distance_run") - col("distance")


def _run_in() -> pl.Expr:
    return col("empty_distance") - col("distance_after")


def _distance_steps(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    """An empty run is a step as the leg before it ends, or the leg after it begins."""
    limit, reached = col("max_distance"), share_of_limit("distance_run")
    leg = pl.format("H{}V{}L{} {}", _across(start), _up(_setting_off() / limit), _across(end), _up(reached))
    after = col("distance_run") * ~col("is_slot") + col("distance_after")
    is_stepped = col("is_slot") | (col("distance_after") > 0)
    return leg + pl.when(is_stepped).then(pl.format("V{}", _up(after / limit))).otherwise(pl.lit(""))


def _visit(start: pl.Expr, end: pl.Expr, share: pl.Expr) -> pl.Expr:
    return pl.format("L{} {}H{}V0", _across(start), _up(share), _across(end))


def _across(seconds: pl.Expr) -> pl.Expr:
    return (100 * seconds / col("span")).round(2)


def _up(share: pl.Expr) -> pl.Expr:
    """A limit of 0 makes a share that is no number, or infinite."""
    return (-100 * share.fill_nan(0).clip(0, 1e4)).round(1)
