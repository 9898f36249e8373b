"""The key to the chart of unit diagrams, with only those entries that the chart has."""

from typing import NamedTuple

from tusou.report.markup import escape
from tusou.report.unit_chart import FLAG, UnitChart

_LINE_HEIGHT = 24
_SHAPE_WIDTH, _LETTER_WIDTH, _SPACE = 31, 6.4, 17
_LONGEST_NAME = 40


class Legend(NamedTuple):
    markup: str
    height: int


class Key(NamedTuple):
    words: str
    shape: str


def draw_legend(chart: UnitChart, width: int) -> Legend:
    """The marks, then those of a re-plan, then the colour of each type. Lines wrap at `width` pixels."""
    entries, top = [], 0
    for keys in filter(None, (_mark_keys(chart), _change_keys(chart), _type_keys(chart))):
        left = 0
        for words, shape in keys:
            room = _SHAPE_WIDTH + round(_LETTER_WIDTH * len(words)) + _SPACE
            if left and left + room - _SPACE > width:
                left, top = 0, top + _LINE_HEIGHT
            label = f'<text class="key" x="{_SHAPE_WIDTH}" y="17">{escape(words)}</text>'
            entries.append(f'<g transform="translate({left} {top})">{shape}{label}</g>')
            left += room
        top += _LINE_HEIGHT
    return Legend("".join(entries), top + 2)


def _mark_keys(chart: UnitChart) -> list[tuple[str, str]]:
    box = '<rect class="{}" y="5" width="24" height="16"/>'
    dot = '<circle class="{}" cx="20" cy="13" r="3"/>'
    line = '<line class="{}" x2="22" y1="13" y2="13"/>'
    keys = [
        ("one unit", box.format("single")),
        ("coupled; 1 leads", box.format("coupled") + '<text class="place" x="12" y="17">1/2</text>'),
        ("coupling", dot.format("joins")),
        ("decoupling", dot.format("splits")),
        ("empty run", line.format("empty")),
    ]
    if "replatform" in chart.marks["style"]:
        keys.append(("platform change", line.format("replatform")))
    if "depot" in chart.marks["style"]:
        keys.append(("[depot]", line.format("stabled") + '<path class="depot" d="M22 9v8"/>'))
    if chart.bars["is_slot"].any():
        keys.append(("workshop", box.format("visit")))
    return keys


def frozen_key(chart: UnitChart) -> Key | None:
    if chart.frozen_until is None:
        return None
    shape = '<rect class="past" y="3" width="22" height="20"/><path class="frozen" d="M22 3v20"/>'
    return Key(f"frozen until {chart.calendar.show(chart.frozen_until)}", shape)


def _change_keys(chart: UnitChart) -> list[tuple[str, str]]:
    keys: list[tuple[str, str]] = []
    if frozen := frozen_key(chart):
        keys.append(frozen)
    if "gained" in chart.marks["style"]:
        fringe = '<line class="gained" x2="24" y1="13" y2="13"/>'
        bar = '<rect class="single" y="5" width="24" height="16"/>'
        keys.append(("trip new to this unit", fringe + bar))
    if len(chart.flags):
        keys.append(("changed move", f'<path class="flag" transform="translate(18 9)" d="{FLAG}"/>'))
    return keys


def _type_keys(chart: UnitChart) -> list[tuple[str, str]]:
    """Each shows its light shade, of a unit alone, beside the dark one."""
    shades = '<rect class="single" y="5" width="12" height="16"/>'
    shades += '<rect class="coupled" x="12" y="5" width="12" height="16"/>'
    types = chart.units.drop_nulls("hue").unique("type_id", keep="first", maintain_order=True)
    return [
        (type_id[:_LONGEST_NAME], f'<g class="{hue}">{shades}</g>')
        for type_id, hue in types.select("type_id", "hue").iter_rows()
    ]
