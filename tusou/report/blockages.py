"""Rows of the `conflicts` table as platform scenes, one for each link of the chain."""

from collections.abc import Sequence
from typing import Any

from tusou.ordering.explain import blocking_row
from tusou.report.duties import Timetable
from tusou.report.platforms import Member, Scene, scene

_Row = dict[str, Any]
_Leaders = dict[tuple[str, frozenset[str]], str]
"""By trip and pair of units: the one that is ahead."""


def conflict_scenes(table: Timetable, chain: Sequence[_Row]) -> list[Scene]:
    """Every link but one is drawn in an order that meets it, and that one in the order that they force.

    The chain is irreducible, so whatever meets the other links fails the last.
    """
    failing = blocking_row(chain)
    leaders = _leaders(chain, failing)
    scenes = []
    for row in chain:
        members = [
            Member(
                row[f"unit_{side}"],
                row[f"position_{side}"],
                table.index[row[f"trip_{side}"]],
                row[f"next_position_{side}"],
            )
            for side in "ab"
        ]
        if leaders.get(_key(row, "trip_id")) == row["unit_b"]:
            members.reverse()
        drawing = scene(table, row["event"], table.index[row["trip_id"]], members)
        if row is failing and row["event"] == "continuation":
            drawing["fault"] = _broken_continuation(row)
        scenes.append(drawing)
    return scenes


def _key(row: _Row, trip: str) -> tuple[str, frozenset[str]]:
    return row[trip], frozenset((row["unit_a"], row["unit_b"]))


def _leaders(chain: Sequence[_Row], failing: _Row) -> _Leaders:
    leaders: _Leaders = {}
    for row in chain:
        if None not in (row["position_a"], row["position_b"]):
            leaders[_key(row, "trip_id")] = row[
                "unit_a" if row["position_a"] < row["position_b"] else "unit_b"
            ]
        elif row["event"] != "continuation":
            leaders[_key(row, "trip_id")] = row["unit_b" if row is failing else "unit_a"]
    turns = [row for row in chain if row["event"] == "continuation"]
    for row in turns:
        _carry(leaders, row, "trip_id", "trip_a")
    for row in reversed(turns):
        _carry(leaders, row, "trip_a", "trip_id")
    # Where only the spacing matters, either order will do, so long as the drawings agree.
    for row in turns:
        leaders.setdefault(_key(row, "trip_id"), row["unit_a"])
        _carry(leaders, row, "trip_id", "trip_a")
    return leaders


def _carry(leaders: _Leaders, row: _Row, known: str, unknown: str) -> None:
    if (leader := leaders.get(_key(row, known))) is not None:
        follower = row["unit_b" if leader == row["unit_a"] else "unit_a"]
        leaders.setdefault(_key(row, unknown), leader if row["case"] == "order_kept" else follower)


def _broken_continuation(row: _Row) -> str:
    order = "kept" if row["case"] == "order_kept" else "reversed"
    against = (
        "the schedule's positions rule" if row["verdict"] == "misordered" else "the rest of the chain rules"
    )
    return (
        f"{row['unit_a']} and {row['unit_b']} must leave on {row['trip_a']} as far apart as they came, "
        f"with their order {order}, which {against} out."
    )
