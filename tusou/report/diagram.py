"""The chart of unit diagrams as an SVG file that stands alone."""

import polars as pl
from polars import col

from tusou.calendars import Calendar
from tusou.plans import PlanTables
from tusou.report.legend import draw_legend
from tusou.report.markup import asset, escape, escaped, text_width
from tusou.report.unit_chart import FLAG, UnitChart, chart_units

_ROW, _LINE = 42, 9
_TOP, _HEIGHT, _MIDDLE = 11, 16, 19
_AXIS, _MARGIN, _DAY_TITLE = 22, 12, 30
_NARROWEST, _WIDEST = 780, 2400


def draw_diagrams(plan: PlanTables, title: str, units: int) -> str:
    """Of the first so many units."""
    return diagrams_svg(chart_units(plan).of_units(col("unit") < units), title)


def diagrams_svg(chart: UnitChart, title: str) -> str:
    """Wide enough for most trips' names. Several days stand one below another."""
    place = pl.when(col("formation_size") > 1).then(pl.format("{}/{}", "position", "formation_size"))
    bars = chart.bars.with_columns(
        place=place, whole=pl.concat_str("name", place, separator=" ", ignore_nulls=True)
    )
    units = chart.units.with_columns(name=_shortened("unit_id"), type_label=_shortened("type_label"))
    chart = chart._replace(bars=bars, units=units)
    days = _split_days(chart)
    # The shortest tenth go without a name sooner than stretch the picture.
    needs = (text_width(col("whole"), 10) + 3) * days[0][1].scale.span / (col("end") - col("start"))
    track = int(bars.select((needs.quantile(0.9, "higher") + 1).clip(_NARROWEST, _WIDEST)).item())
    widest = pl.max_horizontal(text_width(col("name"), 11), text_width(col("type_label"), 9)).max()
    left = round(units.select(widest).item()) + 2 * _MARGIN
    panels, bottom = [], _MARGIN
    for heading, day in days:
        if heading:
            bottom += _DAY_TITLE
            panels.append(f'<text class="day" x="{_MARGIN}" y="{bottom - 4}">{heading}</text>')
        panel, bottom = _panel(day, left, track, bottom + _AXIS)
        panels.append(panel)
    width = left + track + _MARGIN
    legend = draw_legend(chart, width - 2 * _MARGIN)
    height = bottom + legend.height + 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="tusou" role="img" viewBox="0 0 {width} {height}" '
        f'width="{width}" height="{height}">\n<title>Unit diagrams: {escape(title)}</title>\n'
        f"<style>\n{asset('diagram.css')}</style>\n"
        f'<rect class="paper" width="{width}" height="{height}" rx="6"/>\n'
        f'{"".join(panels)}<g transform="translate({_MARGIN} {bottom + 10})">{legend.markup}</g>\n</svg>\n'
    )


def _split_days(chart: UnitChart) -> list[tuple[str | None, UnitChart]]:
    """Each day that has trips, under its title. An only day has none."""
    if not chart.calendar.has_several_days:
        return [(None, chart)]
    return [(chart.calendar.title(day), chart.of_day(day)) for day in chart.bars["day"].unique().sort()]


def _panel(chart: UnitChart, left: int, track: int, top: int) -> tuple[str, int]:
    """The hours, and the units' rows from `top` down. Returns where they end, too."""

    def x(time: str) -> pl.Expr:
        return (chart.scale.at(col(time)).clip(0, 100) * (track / 100)).round(1)

    units, stops = chart.units, _placed(chart.stops.with_columns(x=x("time")), track)
    row = _ROW + _LINE * stops.select(col("line").max().fill_null(0)).item()
    bottom = top + row * units.height
    mark = pl.format(
        '<line class="{}" x1="{}" x2="{}" y1="{}" y2="{}"/>',
        *("style", x("start"), x("end"), _MIDDLE - col("rise"), _MIDDLE + col("rise")),
    )
    stop = pl.format(
        '<text class="stop" x="{}" y="{}">{}</text>',
        "x",
        _TOP + _HEIGHT + _LINE * (col("line") + 1),
        escaped("text"),
    )
    flag = pl.format(
        f'<path class="flag" transform="translate({{}})" d="{FLAG}"><title>{{}}</title></path>',
        x("time"),
        escaped("words"),
    )
    parts = [
        (units, _row_opening(left, top + row * pl.int_range(pl.len()))),
        (chart.marks, mark),
        (chart.bars.with_columns(x1=x("start"), x2=x("end")), _bar(chart.calendar)),
        (stops, stop),
        (chart.flags, flag),
        (units, pl.lit("</g>\n")),
    ]
    rows = pl.concat(part.lazy().select("unit", markup=markup) for part, markup in parts)
    hours = "".join(
        f'<line class="grid" x1="{at}" x2="{at}" y1="{top}" y2="{bottom}"/>'
        f'<text class="hour" x="{at}" y="{top - 8}">{time}</text>'
        for share, time in chart.scale.ticks(track // 45, chart.calendar)
        for at in [round(left + track * share / 100, 1)]
    )
    drawn = rows.sort("unit", maintain_order=True).select(col("markup").str.join()).collect().item()
    return f"{_frozen_past(chart, left, track, top, bottom)}{hours}\n{drawn}", bottom


def _frozen_past(chart: UnitChart, left: int, track: int, top: int, bottom: int) -> str:
    """A shade up to the frozen time, and a line there."""
    if chart.frozen_until is None:
        return ""
    share = min(max(chart.scale.at(float(chart.frozen_until)), 0), 100)
    width = round(track * share / 100, 1)
    return (
        f'<rect class="past" x="{left}" y="{top}" width="{width}" height="{bottom - top}"/>'
        f'<path class="frozen" d="M{left + width} {top}V{bottom}"/>'
    )


def _shortened(column: str) -> pl.Expr:
    name = col(column)
    return (
        pl.when(name.str.len_chars() > 40).then(name.str.head(19) + "…" + name.str.tail(20)).otherwise(name)
    )


def _row_opening(left: int, top: pl.Expr) -> pl.Expr:
    """A unit's group, with its name and type in the margin."""
    x = _MARGIN - left
    return pl.concat_str(
        pl.format(f'<g transform="translate({left} {{}})"', top),
        pl.format(' class="{}"', "hue"),
        pl.format(f'><text class="name" x="{x}" y="{_MIDDLE + 4}">{{}}</text>', escaped("name")),
        pl.format(f'<text class="type" x="{x}" y="{_MIDDLE + 15}">{{}}</text>', escaped("type_label")),
        ignore_nulls=True,
    )


def _bar(calendar: Calendar) -> pl.Expr:
    """A trip or a visit, with as much of its label as fits. A position that has no room goes above it."""
    width, coupled = (col("x2") - col("x1")).round(1), col("place").is_not_null()
    label = pl.coalesce(
        pl.when(text_width(col(name), 10) + 3 <= width).then(name) for name in ("whole", "name")
    )
    above = pl.when(label.ne_missing(col("whole"))).then("place")
    middle = (col("x1") + width / 2).round(1)
    details = pl.format(
        "{}: {} {} to {} {}, position {} of {}",
        *("name", "origin", calendar.text(col("start")), "destination", calendar.text(col("end"))),
        *("position", "formation_size"),
    )
    visit = pl.format(
        "Slot {}: {} {} to {}", "name", "origin", calendar.text(col("start")), calendar.text(col("end"))
    )
    style = pl.when("is_slot").then(pl.lit("visit")).when(coupled).then(pl.lit("coupled"))
    return pl.concat_str(
        pl.format(
            f'<rect class="{{}}" x="{{}}" y="{_TOP}" width="{{}}" height="{_HEIGHT}">'
            "<title>{}</title></rect>",
            style.otherwise(pl.lit("single")),
            "x1",
            width,
            escaped(pl.when("is_slot").then(visit).otherwise(details)),
        ),
        *(
            pl.when(joint).then(pl.format(f'<circle class="{joint}" cx="{{}}" cy="{_TOP}" r="3"/>', x))
            for joint, x in (("joins", "x1"), ("splits", "x2"))
        ),
        pl.format(
            f'<text class="{{}}" x="{{}}" y="{_MIDDLE + 4}">{{}}</text>',
            pl.when(coupled).then(pl.lit("place")).otherwise(pl.lit("trip")),
            middle,
            escaped(label),
        ),
        pl.format(f'<text class="above" x="{{}}" y="{_TOP - 3}">{{}}</text>', middle, above),
        ignore_nulls=True,
    )


def _placed(stops: pl.DataFrame, track: int) -> pl.DataFrame:
    """Names where they clear their neighbours, else short forms: on two lines if need be, or not at all."""

    def clear(half: str, apart: int) -> pl.Expr:
        return pl.all_horizontal(
            (col("unit").shift(step).ne_missing(col("unit")))
            | ((col("x") - col("x").shift(step)).abs() >= col(half) + col(half).shift(step))
            for step in (apart, -apart)
        )

    inside = col("x").is_between(col("half"), track + _MARGIN - col("half"))
    return (
        stops.with_columns(half=text_width(col("full"), 9) / 2 + 2)
        .with_columns(text=pl.when(clear("half", 1) & inside).then("full").otherwise("short"))
        .with_columns(half=text_width(col("text"), 9) / 2 + 1)
        .with_columns(line=pl.when(clear("half", 1)).then(0).otherwise(pl.int_range(pl.len()) % 2))
        .filter(clear("half", 2))
    )
