"""Unit diagrams: a row for each unit and a bar for each trip, for the page and as an SVG file."""

from collections.abc import Iterator
from itertools import pairwise

from tusou.report.duties import Duties, Leg
from tusou.report.markup import asset, escape, text_width
from tusou.report.scale import HOUR, Label, Scale, axis, width_for

ROW = 38
_TOP, _HEIGHT, _MIDDLE = 5, 16, 13
_AXIS, _LEGEND, _MARGIN = 22, 30, 12
_NARROWEST, _WIDEST = 780, 2400


def row(duties: Duties, scale: Scale, unit: int, width: float | None = None) -> str:
    """One unit's day, for a track of this width or, with None, for the page."""
    legs, table = duties.legs[unit], duties.timetable
    spans = [(scale.at(table.departure[leg.trip]), scale.at(table.arrival[leg.trip])) for leg in legs]
    marks = [_line("wait", spans[0][0], spans[-1][1])]
    marks += [
        _line("empty", last[1], this[0])
        for leg, (last, this) in zip(legs[1:], pairwise(spans), strict=True)
        if leg.empty
    ]
    labels = list(_station_labels(duties, legs, spans))
    joints = []
    for leg, (start, end) in zip(legs, spans, strict=True):
        style = "coupled" if len(duties.formations[leg.trip]) > 1 else "single"
        box = (
            f'<rect class="{style}" x="{start:.3f}%" y="{_TOP}" width="{end - start:.3f}%" height="{_HEIGHT}"'
        )
        if width is None:
            marks.append(f'{box} data-trip="{leg.trip}"/>')
        else:
            marks.append(f"{box}><title>{escape(_details(duties, leg))}</title></rect>")
        labels += _trip_labels(duties, leg, start, end)
        if leg.trip in duties.couplings:
            joints.append(f'<circle class="joins" cx="{start:.3f}%" cy="{_TOP}" r="3"/>')
        if leg.trip in duties.decouplings:
            joints.append(f'<circle class="splits" cx="{end:.3f}%" cy="{_TOP}" r="3"/>')
    return "".join([*marks, *joints, *(label.drawn(width) for label in labels)])


def diagrams_svg(duties: Duties, title: str) -> str:
    """A picture that stands alone, wide enough for most trips' names."""
    scale = Scale(duties.timetable)
    names = [name if len(name) <= 40 else f"{name[:19]}…{name[-20:]}" for name in duties.unit_ids]
    left = round(max((text_width(name, 11) for name in names), default=0)) + 2 * _MARGIN
    track = _track_width(duties, scale)
    top = _MARGIN + _AXIS
    bottom = top + ROW * len(names)
    width, height = left + track + _MARGIN, bottom + _LEGEND + _MARGIN

    def across(y: int, content: str) -> str:
        return f'<svg x="{left}" y="{y}" width="{track}" height="{ROW}" overflow="visible">{content}</svg>'

    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" class="tusou" role="img" viewBox="0 0 {width} {height}" '
        f'width="{width}" height="{height}">',
        f"<title>Unit diagrams: {escape(title)}</title>",
        f"<style>\n{asset('diagram.css')}</style>",
        f'<rect class="paper" width="{width}" height="{height}" rx="6"/>',
        across(_MARGIN, axis(scale, track)),
        across(top, grid(scale, bottom - top)),
    ]
    for unit, name in enumerate(names):
        y = top + ROW * unit
        lines.append(f'<text class="name" x="{_MARGIN}" y="{y + _MIDDLE + 4}">{escape(name)}</text>')
        lines.append(across(y, row(duties, scale, unit, track)))
    return "\n".join([*lines, across(bottom + 10, asset("legend.html").strip()), "</svg>\n"])


def grid(scale: Scale, height: int | str) -> str:
    return "".join(
        f'<line class="grid" x1="{x:.3f}%" x2="{x:.3f}%" y2="{height}"/>'
        for x in map(scale.at, scale.ticks(HOUR, 48))
    )


def _track_width(duties: Duties, scale: Scale) -> int:
    table = duties.timetable
    needs = sorted(
        _trip_labels(duties, leg, scale.at(table.departure[trip]), scale.at(table.arrival[trip]))[0].least
        for trip, (leg, *_) in duties.formations.items()
    )
    # The shortest tenth go without a name sooner than stretch the picture.
    return min(max(int(needs[len(needs) * 9 // 10]) + 1 if needs else 0, _NARROWEST), _WIDEST)


def _line(style: str, start: float, end: float) -> str:
    return f'<line class="{style}" x1="{start:.3f}%" x2="{end:.3f}%" y1="{_MIDDLE}" y2="{_MIDDLE}"/>'


def _trip_labels(duties: Duties, leg: Leg, start: float, end: float) -> list[Label]:
    """The whole label and, for a coupled trip, the position alone for when that is all that fits."""

    def label(text: str, style: str, most: float | None = None) -> Label:
        least = width_for(text_width(text, 10) + 3, end - start)
        return Label(text, (start + end) / 2, _MIDDLE + 4, style, least, most)

    name, size = duties.timetable.ids[leg.trip], len(duties.formations[leg.trip])
    if size == 1:
        return [label(name, "trip")]
    whole = label(f"{name} {leg.position}/{size}", "place")
    return [whole, label(f"{leg.position}/{size}", "place", whole.least)]


def _station_labels(duties: Duties, legs: list[Leg], spans: list[tuple[float, float]]) -> Iterator[Label]:
    """Where the unit signs on, turns round and signs off, each shown once it clears its neighbours."""
    table = duties.timetable
    stops = [(table.origin[legs[0].trip], spans[0][0])]
    for leg, (last, this) in zip(legs[1:], pairwise(spans), strict=True):
        here = table.origin[leg.trip]
        stops.append(
            (f"{table.destination[leg.before]}→{here}" if leg.empty else here, (last[1] + this[0]) / 2)
        )
    stops.append((table.destination[legs[-1].trip], spans[-1][1]))
    edges = [(0.0, 0.0), *((text_width(name, 9) / 2 + 2, x) for name, x in stops), (0.0, 100.0)]
    needs = [width_for(one[0] + other[0], other[1] - one[1]) for one, other in pairwise(edges)]
    for (name, x), either_side in zip(stops, pairwise(needs), strict=True):
        yield Label(name, x, _TOP + _HEIGHT + 9, "stop", max(either_side))


def _details(duties: Duties, leg: Leg) -> str:
    table, trip = duties.timetable, leg.trip
    return (
        f"{table.ids[trip]}: {table.origin[trip]} {table.departure_clock[trip]} to {table.destination[trip]} "
        f"{table.arrival_clock[trip]}, position {leg.position} of {len(duties.formations[trip])}"
    )
