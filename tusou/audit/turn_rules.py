"""From one trip to the next: a unit keeps its type, takes only arcs that exist, and has time to couple."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl
from polars import col

from tusou.audit.breaches import Breaches, Row, minutes, turn_words
from tusou.audit.platform_rules import platform_words
from tusou.network import DEPOT, NO_DEPOT, Network
from tusou.network.arc_rules import FORBID
from tusou.ordering.movements import lookup


def turn_rules(
    network: Network, moves: pl.DataFrame, formations: pl.DataFrame, schedules: list[int]
) -> Iterator[Breaches]:
    yield from _one_type(network, moves)
    yield from _arc_exists(network, moves)
    yield from _time_to_couple(network, moves, formations)
    yield from _required(network, moves, schedules)


def _one_type(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    def say(row: Row) -> str:
        types = network.fleet.type_ids
        return (
            f"Unit {row['unit_id']} is listed both as type {types[row['was']]} and as {types[row['type']]}."
        )

    retyped = moves.with_columns(was=col.type.shift()).filter(col.before != DEPOT, col.type != col.was)
    if len(retyped):
        yield retyped.filter(pl.struct("schedule", "unit").is_first_distinct()), say


def _arc_exists(network: Network, moves: pl.DataFrame) -> Iterator[Breaches]:
    def say(row: Row) -> str:
        tail, head = row["before"], row["trip"]
        if tail == head:
            return f"Unit {row['unit_id']} is listed twice on trip {network.trips.names[head]}."
        told = f"Unit {row['unit_id']} cannot go {turn_words(network, tail, head)}: {_no_arc(network, row)}."
        if len(network.depots) and row["gap"] >= 0:
            told += f" Nor can it visit a depot that takes type {network.fleet.type_ids[row['type']]}."
        return told

    if moves["connected"].all():
        return
    broken = moves.filter(~col.connected, col.before != DEPOT, col.depot_before == NO_DEPOT)
    tails, heads = broken["before"].to_numpy(), broken["trip"].to_numpy()
    terms = network.turns.terms(tails, heads)._asdict() | {
        "gap": network.trips.departure[heads] - network.trips.arrival[tails],
        "forbidden": network.turns.rule(tails, heads) == FORBID,
    }
    yield broken.with_columns(pl.Series(name, values) for name, values in terms.items()), say


def _no_arc(network: Network, row: Row) -> str:
    trips, platforms, gap = network.trips, network.platforms, row["gap"]
    platform = int(trips.destination_platform[row["before"]])
    if gap < 0:
        return "the two trips overlap"
    if row["forbidden"]:
        return "connections forbids it"
    if gap > row["most_gap"]:
        return f"a wait of {minutes(gap)} is over max_turnround, {minutes(row['most_gap'])}"
    if gap >= row["least_gap"]:
        begin, end = trips.arrival[row["before"]], trips.departure[row["trip"]]
        during = (
            (platforms.closed == platform) & (platforms.closed_from < end) & (platforms.closed_until > begin)
        )
        times = (
            network.calendar.show(side[during][0]) for side in (platforms.closed_from, platforms.closed_until)
        )
        when = " to ".join(dict.fromkeys(times))
        closed = f"closed from {when}" if " to " in when else f"closed at {when}"
        return f"it would stand at {platform_words(network, platform)}, which is {closed}"
    if math.isinf(row["least_gap"]):
        why = "empty_runs does not join them"
    elif row["replatform"]:
        change = f"{platforms.ids[platform]} to {platforms.ids[trips.origin_platform[row['trip']]]}"
        why = f"with the change from platform {change} it takes {minutes(row['least_gap'])}"
    else:
        why = f"it takes {minutes(row['least_gap'])}"
    move = "empty run" if row["empty"] else "turn-round"
    return f"{why}, so the instance allows no such {move} in {minutes(gap)}"


def _time_to_couple(network: Network, moves: pl.DataFrame, formations: pl.DataFrame) -> Iterator[Breaches]:
    trips, turns = network.trips, network.turns

    def say(row: Row) -> str:
        tail, head = row["before"], row["trip"]
        gap = int(trips.departure[head] - trips.arrival[tail])
        parts = {"turn round": gap - row["slack"], "decouple": row["decoupling"], "couple": row["coupling"]}
        if row["empty"]:
            parts = {"run empty and turn round": parts.pop("turn round"), **parts}
        needs = ", ".join(f"{minutes(seconds)} to {task}" for task, seconds in parts.items() if seconds)
        return (
            f"Unit {row['unit_id']} has {minutes(gap)} {turn_words(network, tail, head)}, "
            f"but needs {minutes(sum(parts.values()))}: {needs}."
        )

    longest = turns.coupling.time.max() + turns.decoupling.time.max()
    if not longest:
        return
    brief = (
        moves.filter(col.slack < longest)
        .unique(["schedule", "before", "trip"], keep="first", maintain_order=True)
        .join(formations["schedule", "trip", "couples"], on=["schedule", "trip"], maintain_order="left")
        .join(
            formations.select("schedule", "decouples", before="trip"),
            on=["schedule", "before"],
            maintain_order="left",
        )
        .with_columns(
            coupling=col.couples * lookup(turns.coupling.time, "trip"),
            decoupling=col.decouples * lookup(turns.decoupling.time, "before"),
        )
    )
    yield brief.filter(col.slack < (col.coupling + col.decoupling).round(6)), say


def _required(network: Network, moves: pl.DataFrame, schedules: list[int]) -> Iterator[Breaches]:
    def say(row: Row) -> str:
        turn = turn_words(network, row["way_in"], row["trip"])
        return f"No unit goes straight {turn}, though connections requires it."

    tails, heads = network.turns.required
    if len(tails):
        owner = np.repeat(np.array(schedules, dtype=np.int64), len(tails))
        wanted = pl.DataFrame(
            {"schedule": owner, "way_in": np.resize(tails, len(owner)), "trip": np.resize(heads, len(owner))}
        )
        yield wanted.join(moves, on=wanted.columns, how="anti", maintain_order="left"), say
