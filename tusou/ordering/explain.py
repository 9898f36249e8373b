"""A conflict as table rows, and as a planner would tell it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, product
from typing import Any

from tusou import clock
from tusou.network import Network
from tusou.ordering.certifier import Conflict
from tusou.ordering.crossings import Crossing
from tusou.ordering.events import SIDES, describe_event
from tusou.ordering.requirements import Event, Pins, Precedence, split_pins
from tusou.ordering.rules import rules_of

UnitIds = Sequence[str] | Mapping[int, str]
_Row = dict[str, Any]

MOST_LINKS = 20
"""A longer chain is summed up, and left to the `conflicts` table."""


def conflict_rows(
    network: Network, conflict: Conflict, unit_ids: UnitIds, pins: Pins | None = None
) -> list[_Row]:
    """A row for each link of the chain, in the order of the day.

    The rows have the columns of the `conflicts` table from `step` on; the positions only if `pins` are given,
    or if those of the frozen past are part of the conflict.
    """
    if conflict.crossing:
        return [_crossing_row(network, conflict.crossing, unit_ids)]
    rows = []
    events, pins = split_pins(conflict.requirements, pins)
    for step, need in enumerate(sorted(events, key=lambda r: _moment(network, r)), start=1):
        if isinstance(need, Precedence):
            units, onto = (need.ahead, need.behind), None
            row = describe_event(network, need.event, need.trip, need.ahead_via, need.behind_via)
            row["first_out"] = unit_ids[_trapped(network, need)] if need.event == "decoupling" else None
        else:
            units, onto = (need.first, need.second), need.onto
            row = describe_event(network, "continuation", need.trip, onto, onto) | {"first_out": None}
        for side, unit in zip("ab", units, strict=True):
            row[f"unit_{side}"] = unit_ids[unit]
            if pins:
                row[f"position_{side}"] = pins.get(need.trip, {}).get(unit)
                row[f"next_position_{side}"] = None if onto is None else pins.get(onto, {}).get(unit)
        rows.append({"step": step, "irreducible": conflict.irreducible, **row})
    return rows


def _crossing_row(network: Network, crossing: Crossing, unit_ids: UnitIds) -> _Row:
    trips, rules = network.trips, rules_of(network.trips)
    row: _Row = {"step": 1, "irreducible": True, "event": "crossing"}
    for side, (unit, tail, head) in zip("ab", crossing, strict=True):
        row |= {
            f"unit_{side}": unit_ids[unit],
            f"trip_{side}": trips.ids[head],
            f"time_{side}": clock.show(int(trips.departure[head])),
            f"end_{side}": SIDES[rules.exit_end[head]],
            f"empty_{side}": False,
            f"from_trip_{side}": trips.ids[tail],
            f"from_time_{side}": clock.show(int(trips.arrival[tail])),
            f"from_end_{side}": SIDES[rules.entry_end[tail]],
        }
    leaving = crossing.trapped.head
    return row | {
        "case": "same_direction" if row["end_a"] == row["end_b"] else "opposite_directions",
        "station": network.station_ids[trips.origin[leaving]],
        "platform": network.platforms.ids[trips.origin_platform[leaving]],
        "time": row["time_a"],
        "trip_id": row["trip_a"],
        "trip_end": row["end_a"],
        "front_end": SIDES[rules.front_at_origin[leaving]],
        "first_out": row["unit_a"],
    }


def explain_rows(network: Network, rows: Sequence[_Row]) -> str:
    """Where and when a platform blocks, who traps whom, and the events that force it."""
    if "position_a" in rows[0]:
        return explain_positions(network, rows, "the frozen past")
    rows = [_spoken(network, row) for row in rows]
    first, last = rows[0], rows[-1]
    if first["event"] == "crossing":
        return _crossed(first)
    pairs = {frozenset((row["unit_a"], row["unit_b"])) for row in rows}
    if len(pairs) == 1 and (first["event"], last["event"]) == ("coupling", "decoupling"):
        ends = " from opposite ends" if first["case"] == "opposite_directions" else ""
        (_, time_1, trip_1), (_, time_2, trip_2) = _in_turn(first)
        together = [row["trip_id"] for row in rows[1:]] or [last["trip_id"]]
        return (
            f"{_trap(last)}; they coupled in that order at {first['station']}, arriving{ends} "
            f"{time_1} and {time_2} ({trip_1} and {trip_2}), and ran {listed(together)} together."
        )
    units = listed(sorted({unit for pair in pairs for unit in pair}))
    ending = blocking_row(rows)
    if ending["event"] == "decoupling":
        opening = _trap(ending)
    else:
        opening = f"At {ending['station']}, {ending['time']}: {units} cannot be lined up"
    return f"{opening}, or an earlier move fails; no order of {units} meets all of these: {_chain(rows)}."


def _crossed(row: _Row) -> str:
    a, b = row["unit_a"], row["unit_b"]
    return (
        f"At {row['station']} {row['platform']}, {row['time']}: {a} must leave, but {b}, which came at "
        f"{row['from_time_b']} and waits for {row['time_b']}, is in front of it. The way out for "
        f"{row['trip_a']} is the {row['end_a']}-hand end; {a} came on {row['from_trip_a']} at "
        f"{row['from_time_a']}, and {b} turns from {row['from_trip_b']} onto {row['trip_b']}."
    )


def explain_positions(network: Network, rows: Sequence[_Row], source: str = "the schedule") -> str:
    """Why the positions that a `source` gives fail, from conflict rows that carry those positions."""
    rows = [_spoken(network, row) for row in rows]
    placed: dict[str, dict[int, str]] = defaultdict(dict)
    for row, side in product(rows, "ab"):
        for position, trip in ((f"position_{side}", "trip_id"), (f"next_position_{side}", "trip_a")):
            if row[position] is not None:
                placed[row[trip]][row[position]] = row[f"unit_{side}"]
    where = (
        f"{listed(f'{units[p]} at position {p}' for p in sorted(units))} on {trip}"
        for trip, units in placed.items()
    )
    given = f"{source} has {', then '.join(where)}" if placed else "other units' positions leave no room"
    last = blocking_row(rows)
    if last["event"] == "decoupling":
        return f"{_trap(last)}; {given}" + (f", and {_chain(rows)}." if len(rows) > 1 else ".")
    return f"At {last['station']}, {last['time']}: {given}, but {_chain(rows)}."


def blocking_row(rows: Sequence[_Row]) -> _Row:
    """The link at which the chain is said to block: its last decoupling, or else its last event."""
    return next((row for row in reversed(rows) if row["event"] == "decoupling"), rows[-1])


def blocking_time(row: _Row) -> str:
    """When the trapped unit is due out, or the time of an event that is no decoupling."""
    if row["event"] != "decoupling":
        return str(row["time"])
    return str(row["time_a"] if row["first_out"] == row["unit_a"] else row["time_b"])


def _moment(network: Network, need: Event) -> tuple[int, int]:
    coupling = isinstance(need, Precedence) and need.event == "coupling"
    return int((network.trips.departure if coupling else network.trips.arrival)[need.trip]), need.trip


def _trapped(network: Network, need: Precedence) -> int:
    """In the wrong order, it is the first to leave that cannot. Its rank is the further from 0."""
    rank = rules_of(network.trips).decoupling_rank
    sooner = abs(rank(need.trip, need.ahead_via)) > abs(rank(need.trip, need.behind_via))
    return need.ahead if sooner else need.behind


def _spoken(network: Network, row: _Row) -> _Row:
    """With trips by their names and times by their days. A bare number would not be taken for a unit."""
    spoken = dict(row)
    for column in ("unit_a", "unit_b", "first_out"):
        if row[column] and row[column].isdigit():
            spoken[column] = f"unit {row[column]}"
    for column in ("trip_id", "trip_a", "trip_b", "from_trip_a", "from_trip_b"):
        if row.get(column):
            spoken[column] = network.trips.name_by_id[row[column]]
    for column in ("time", "time_a", "time_b", "from_time_a", "from_time_b"):
        if row.get(column):
            spoken[column] = network.calendar.show_stored(row[column])
    spoken["in_turn"] = sorted("ab", key=lambda side: clock.seconds_of(row[f"time_{side}"]))
    return spoken


def _trap(row: _Row) -> str:
    out, other = ("a", "b") if row["first_out"] == row["unit_a"] else ("b", "a")
    way = f" by the {row[f'end_{out}']}-hand end" if row["case"] == "opposite_directions" else ""
    onto = "to run empty for" if row[f"empty_{out}"] else "on"
    return (
        f"At {row['station']}, {blocking_time(row)}: {row['first_out']} must leave first{way} {onto} "
        f"{row[f'trip_{out}']} but {row[f'unit_{other}']}, which waits for {row[f'trip_{other}']} at "
        f"{row[f'time_{other}']}, stands in its way"
    )


def _in_turn(row: _Row) -> list[tuple[str, str, str]]:
    """The (unit, time, other trip) of both units, earlier first."""
    return [(row[f"unit_{side}"], row[f"time_{side}"], row[f"trip_{side}"]) for side in row["in_turn"]]


def _chain(rows: Sequence[_Row]) -> str:
    def pair(row: _Row) -> object:
        return (row["unit_a"], row["unit_b"]) if row["event"] == "continuation" else row["step"]

    if len(rows) > MOST_LINKS:
        trips = listed(dict.fromkeys(row["trip_id"] for row in rows))
        return f"the {len(rows)} couplings, decouplings and continuations of {trips} in the conflicts table"
    return "; ".join(_clause(list(run)) for _, run in groupby(rows, key=pair))


def _clause(run: list[_Row]) -> str:
    row = run[0]
    a, b = row["unit_a"], row["unit_b"]
    if row["event"] == "continuation":
        turns = (
            f"from {r['trip_id']} to {r['trip_a']} at {r['station']} "
            f"({'order kept' if r['case'] == 'order_kept' else 'order reversed'})"
            for r in run
        )
        return f"{a} and {b} stay together {listed(turns)}"
    verb = "arrives on" if row["event"] == "coupling" else "leaves on"
    moves = listed(f"{unit} {verb} {trip} at {time}" for unit, time, trip in _in_turn(row))
    ends = " by opposite ends" if row["case"] == "opposite_directions" else ""
    return f"at {row['station']} {moves}{ends}, so {a} must be ahead of {b} on {row['trip_id']}"


def listed(items: Iterable[str]) -> str:
    *most, last = items
    return f"{', '.join(most)} and {last}" if most else last
