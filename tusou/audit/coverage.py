"""What a certificate covers: the turn-rounds that were checked on a platform, and the moves only assumed.

A unit that changes platform, is shunted, runs empty or goes to a depot or a workshop is taken to wait clear
of the platforms.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl
from polars import col

from tusou import clock
from tusou.arrays import Bools
from tusou.network import DEPOT, NO_DEPOT, UNKNOWN, Network
from tusou.ordering.movements import lookup
from tusou.ordering.requirements import FREE

KINDS = (
    *("from depot", "empty run", "change of platform", "shunt", "to depot"),
    *("from stabling", "to workshop", "from workshop"),
)


def count_coverage(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """By schedule: its `turn_rounds`, the `turn_rounds_checked` on a named platform, and `assumed_moves`.

    A turn-round is two trips at one station, however many units go from one to the other. A slot is no trip.
    """
    turn = col.trip * len(network.trips) + col.way_in
    turns = (col.way_in >= 0) & ~col.empty
    if len(network.slots):
        turns &= ~lookup(network.trips.is_slot, "trip") & ~lookup(network.trips.is_slot, "before")
    marked = moves.select("schedule", "stand", turn=turn, turns=turns)
    return (
        marked.with_columns(assumed=np.sum(_assumed(network, moves), axis=0))
        .group_by("schedule")
        .agg(
            turn_rounds=col.turn.filter("turns").n_unique().cast(pl.Int64),
            turn_rounds_checked=col.turn.filter("stand").n_unique().cast(pl.Int64),
            assumed_moves=col.assumed.sum().cast(pl.Int64),
        )
    )


def describe_coverage(counts: Mapping[str, Any]) -> str:
    """A row of `count_coverage` as a sentence."""
    moves = {0: "no move is", 1: "1 move is"}.get(
        counts["assumed_moves"], f"{counts['assumed_moves']:,} moves are"
    )
    return (
        f"{counts['turn_rounds_checked']:,} of {counts['turn_rounds']:,} turn-rounds were checked on a named "
        f"platform, and {moves} only assumed."
    )


def list_assumed_moves(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """The table `assumed_moves`, in order of time, with `schedule` in place of `schedule_id`."""
    trips, depots = network.trips, network.depots
    kind, row = np.nonzero(_assumed(network, moves))
    before, trip, came, goes = (
        moves[n].to_numpy()[row] for n in ("before", "trip", "depot_before", "depot_after")
    )
    leaves = np.isin(kind, [KINDS.index("from depot"), KINDS.index("from stabling")])
    enters, changes = (kind == KINDS.index(name) for name in ("to depot", "change of platform"))
    tail, head = np.where(leaves, DEPOT, np.where(enters, trip, before)), np.where(enters, DEPOT, trip)
    here, there = trips.destination[tail], trips.origin[head]
    places = [*network.station_ids, *network.platforms.ids]
    source = np.where(changes, len(network.station_ids) + trips.destination_platform[tail], here)
    target = np.where(changes, len(network.station_ids) + trips.origin_platform[head], there)
    source[leaves], target[enters] = depots.places[came[leaves]], depots.station[goes[enters]]
    numbered = moves["schedule", "unit_id"][row].with_columns(
        kind=kind,
        station=np.where(leaves, there, here),
        time=np.where(leaves, trips.departure[head], trips.arrival[tail]),
        from_trip=tail,
        to_trip=head,
        from_place=source,
        to_place=target,
    )

    def named(column: str, names: list[str] | list[str | None]) -> pl.Expr:
        return lookup(pl.Series(names, dtype=pl.String), column).alias(column)

    return numbered.sort("schedule", "time", "unit_id").select(
        "schedule",
        named("kind", list(KINDS)),
        "unit_id",
        named("station", places),
        clock.from_seconds(col.time).alias("time"),
        *(named(name, [*trips.ids, None]) for name in ("from_trip", "to_trip")),
        *(named(name, places) for name in ("from_place", "to_place")),
    )


def describe_move(network: Network, move: Mapping[str, Any]) -> str:
    """A row of `list_assumed_moves` as a line of a list."""
    source, target = move["from_place"], move["to_place"]
    words = {
        "from depot": f"comes from depot {source}",
        "empty run": f"runs empty to {target}",
        "change of platform": f"changes from platform {source} to {target}",
        "shunt": "may be shunted",
        "to depot": f"goes to depot {target}",
        "from stabling": f"comes from where it stands at {source}",
        "to workshop": "goes into the workshop",
        "from workshop": "comes out of the workshop",
    }[move["kind"]]
    for word, end in (("after", "from_trip"), ("for", "to_trip")):
        if move[end]:
            words += f" {word} {network.trips.name_by_id[move[end]]}"
    return f"{network.calendar.show_stored(move['time'])} {move['station']}: {move['unit_id']} {words}"


def _assumed(network: Network, moves: pl.DataFrame) -> list[Bools]:
    """For each of `KINDS`, the rows that have such a move."""
    schedule, trip, tail, bound, empty, replatform = (
        moves[name].to_numpy()
        for name in ("schedule", "trip", "way_in", "bound_before", "empty", "replatform")
    )
    trips, turning = network.trips, tail >= 0
    shunted = turning & (bound == FREE) & ~empty & ~replatform
    to_workshop = from_workshop = np.zeros_like(shunted)
    if len(network.slots):
        is_slot, was_slot = trips.is_slot[trip], np.roll(trips.is_slot[trip], 1)
        to_workshop, from_workshop = shunted & is_slot & ~was_slot, shunted & was_slot & ~is_slot
        shunted &= ~is_slot & ~was_slot
    if shunted.any():
        # Leave to shunt does nothing for a unit that comes and goes alone, at no named platform.
        key = schedule * len(trips) + trip
        _, formation, sizes = np.unique(key, return_inverse=True, return_counts=True)
        coupled = sizes[formation] > 1
        named = (trips.origin_platform[trip] != UNKNOWN) & (
            np.roll(trips.destination_platform[trip], 1) != UNKNOWN
        )
        shunted &= coupled | np.roll(coupled, 1) | named
    leaves, enters = (moves[name].to_numpy() != NO_DEPOT for name in ("depot_before", "depot_after"))
    is_stabled = moves["depot_before"].to_numpy() >= len(network.depots)
    ordinary = [leaves & ~is_stabled, turning & empty, replatform, shunted, enters]
    return [*ordinary, is_stabled, to_workshop, from_workshop]
