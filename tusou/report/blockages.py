"""Rows of the `conflicts` table as platform scenes, one for each link of the chain."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import polars as pl
from polars import col

from tusou.network import Network
from tusou.ordering.explain import blocking_row
from tusou.ordering.movements import lookup
from tusou.ordering.rules import rules_of
from tusou.report.script_data import passage_data

Scene = dict[str, Any]
"""An `event`, and the `turns` of its units from one trip to the next, as `scenes.js` takes them."""
_Row = dict[str, Any]
_Leaders = dict[tuple[str, frozenset[str]], str]
"""By trip and pair of units: the one that is ahead."""


def conflict_scenes(network: Network, conflicts: pl.DataFrame) -> dict[str, list[list[Scene]]]:
    """By schedule, each of its chains."""
    rows = conflicts.sort("schedule_id", "conflict", "step")
    rows = rows.with_columns(_turns(network, rows, side) for side in "ab")
    chains = defaultdict(list)
    for (owner, _), chain in groupby(rows.to_dicts(), key=lambda row: (row["schedule_id"], row["conflict"])):
        chains[owner].append(_chain_scenes(network, list(chain)))
    return chains


def _turns(network: Network, rows: pl.DataFrame, side: str) -> pl.Series:
    def number(trip_id: pl.Expr) -> pl.Expr:
        return trip_id.cast(pl.Enum(network.trips.ids)).to_physical().cast(pl.Int64)

    def either(in_coupling: str | None, otherwise: str | None) -> pl.Expr:
        return pl.when(col("event") == "coupling").then(in_coupling).otherwise(otherwise)

    other, position = f"trip_{side}", f"position_{side}"
    turns = rows.select(
        unit=f"unit_{side}",
        tail=number(pl.coalesce(col(f"^from_trip_{side}$"), either(other, "trip_id"))),
        head=number(either("trip_id", other)),
        tail_position=either(None, position),
        head_position=either(position, f"next_position_{side}"),
        bound=True,
    ).with_columns(place=lookup(rules_of(network.trips).arrival_place, "tail"))
    passages = passage_data(network, turns["tail"].to_numpy(), turns["head"].to_numpy())
    return turns.hstack(passages).to_struct(f"turn_{side}")


def _chain_scenes(network: Network, chain: Sequence[_Row]) -> list[Scene]:
    """Every link but one is drawn in an order that meets it, and that one in the order that they force.

    The chain is irreducible, so whatever meets the other links fails the last. Two separate trains are drawn
    in the order in which they arrive.
    """
    failing = blocking_row(chain)
    leaders = _leaders(chain, failing)
    scenes = []
    for row in chain:
        turns = [row["turn_a"], row["turn_b"]]
        if row["event"] == "crossing":
            turns.sort(key=lambda turn: turn["place"])
        elif leaders.get(_key(row, "trip_id")) == row["unit_b"]:
            turns.reverse()
        scenes.append({"event": row["event"], "turns": turns})
        if row is failing and row["event"] == "continuation":
            scenes[-1]["fault"] = _broken_continuation(network, row)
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


def _broken_continuation(network: Network, row: _Row) -> str:
    onto = network.trips.name_by_id[row["trip_a"]]
    order = "kept" if row["case"] == "order_kept" else "reversed"
    against = (
        "the schedule's positions rule" if row["verdict"] == "misordered" else "the rest of the chain rules"
    )
    return (
        f"{row['unit_a']} and {row['unit_b']} must leave on {onto} as far apart as they came, "
        f"with their order {order}, which {against} out."
    )
