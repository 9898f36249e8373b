"""Scenes for the platform drawing: who stands where, and who moves by which end, one move at a time.

The page's script only lays these out. Every side here comes from the sign rules, through `Timetable`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from tusou.network import DEPOT
from tusou.ordering.requirements import FREE
from tusou.report.duties import Duties, Timetable

Scene = dict[str, Any]
Step = dict[str, Any]
Event = Literal["coupling", "decoupling", "continuation"]


class Member(NamedTuple):
    """A unit of a formation, and the `other` trip that it comes from (coupling) or goes to."""

    unit_id: str
    position: int | None
    other: int
    other_position: int | None
    free: bool = False


def plan_scenes(duties: Duties) -> list[Scene]:
    """Every coupling and decoupling, and every turn-round of a coupled train, in the order of the day."""
    table, names = duties.timetable, duties.unit_ids
    positions = {(leg.unit, leg.trip): leg.position for leg in duties.all_legs()}
    found: list[tuple[int, Scene]] = []
    for trip, legs in duties.formations.items():
        if len(legs) == 1:
            continue
        if trip in duties.couplings:
            members = [
                Member(names[u], place, before, positions.get((u, before)), bound == FREE)
                for u, _, place, before, _, bound, _, _ in legs
            ]
            found.append((table.departure[trip], scene(table, "coupling", trip, members)))
        if trip in duties.decouplings or legs[0].after != DEPOT:
            members = [
                Member(names[u], place, after, positions.get((u, after)), bound == FREE)
                for u, _, place, _, after, _, bound, _ in legs
            ]
            event: Event = "decoupling" if trip in duties.decouplings else "continuation"
            found.append((table.arrival[trip], scene(table, event, trip, members)))
    return [drawing for _, drawing in sorted(found, key=lambda timed: timed[0])]


def scene(table: Timetable, event: Event, trip: int, front_to_rear: Sequence[Member]) -> Scene:
    """`units` stand from left to right, and each step names them by their place in that list."""
    coupling = event == "coupling"
    front = (table.front_at_origin if coupling else table.front_at_destination)[trip]
    members = list(front_to_rear if front == "left" else reversed(front_to_rear))
    station = (table.origin if coupling else table.destination)[trip]
    steps = list((_coupling_steps if coupling else _decoupling_steps)(table, trip, members, station))
    _follow(steps)
    return {
        "event": event,
        "trip": table.ids[trip],
        "station": station,
        "time": (table.departure_clock if coupling else table.arrival_clock)[trip],
        "units": [member.unit_id for member in members],
        "steps": steps,
    }


def _groups(members: list[Member], *, free: bool) -> dict[int, dict[int, int | None]]:
    """By other trip: the place on the platform of each of its units, and its position on that trip."""
    groups: dict[int, dict[int, int | None]] = defaultdict(dict)
    for place, member in enumerate(members):
        if member.free == free:
            groups[member.other][place] = member.other_position
    return groups


def _coupling_steps(table: Timetable, trip: int, members: list[Member], station: str) -> Iterator[Step]:
    bound = _groups(members, free=False)
    for other in sorted(bound, key=table.arrival_rank.__getitem__):
        yield _arrival(table, other, bound[other], station)
    for other, units in _groups(members, free=True).items():
        words = ["signs on"] if other == DEPOT else ["shunted in, after", table.ids[other]]
        yield _shunt("in", words, units)
    yield _departure(table, trip, dict(enumerate(member.position for member in members)), station)


def _decoupling_steps(table: Timetable, trip: int, members: list[Member], station: str) -> Iterator[Step]:
    yield _arrival(table, trip, dict(enumerate(member.position for member in members)), station)
    for other, units in _groups(members, free=True).items():
        words = ["signs off"] if other == DEPOT else ["shunted out, for", table.ids[other]]
        yield _shunt("out", words, units)
    # Trips are numbered in the order that they leave.
    for other, units in sorted(_groups(members, free=False).items()):
        yield _departure(table, other, units, station)


def _arrival(table: Timetable, trip: int, units: dict[int, int | None], station: str) -> Step:
    there = table.destination[trip]
    notes = (
        [f"from {table.origin[trip]}"]
        if there == station
        else [f"arrives at {there},", "then runs here empty"]
    )
    if table.reverses[trip] and len(units) > 1:
        notes[1:] = ["reversed on the way" if there == station else "reversed, then here empty"]
    return _move("in", table.ids[trip], table.arrival_clock[trip], table.entry_end[trip], notes, units)


def _departure(table: Timetable, trip: int, units: dict[int, int | None], station: str) -> Step:
    there = table.origin[trip]
    notes = (
        [f"to {table.destination[trip]}"]
        if there == station
        else [f"leaves {there},", "after an empty run from here"]
    )
    return _move("out", table.ids[trip], table.departure_clock[trip], table.exit_end[trip], notes, units)


def _move(
    way: str, trip_id: str, time: str, end: str, notes: list[str], units: dict[int, int | None]
) -> Step:
    step = {"way": way, "trip": trip_id, "time": time, "end": end, "notes": notes}
    return step | {"moving": list(units), "positions": list(units.values())}


def _shunt(way: str, notes: list[str], units: dict[int, int | None]) -> Step:
    """A free unit passes by no end of the platform: it may stand anywhere."""
    return {"way": way, "notes": notes, "moving": list(units)}


def _follow(steps: list[Step]) -> None:
    """Add to each step who is `standing` there, and who is `in_the_way` between the movers and their end."""
    present: set[int] = set()
    for step in steps:
        moving = step["moving"]
        step["standing"] = standing = sorted(present.difference(moving))
        present = {*standing, *moving} if step["way"] == "in" else set(standing)
        if step.get("end") == "left":
            passed = [place for place in standing if place < moving[-1]]
        else:
            passed = [place for place in standing if place > moving[0] and "end" in step]
        if passed:
            step["in_the_way"] = passed
