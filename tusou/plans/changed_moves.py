"""The moves that only the baseline has, or only the plan. As in the price, units of one type are alike.

Only a listed unit's first trip is its own, and counts as a link.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

import polars as pl
from polars import col

from tusou.instance import Instance
from tusou.network import DEPOT, Network, depot_end
from tusou.plans.legs import named


class End(NamedTuple):
    """Of a move: a trip or a depot. With neither, it is the start or the end of a unit's day."""

    trip: int | None = None
    depot: str | None = None
    unit_id: str | None = None
    """At the start of the day: the listed unit that loses its first trip."""


class Move(NamedTuple):
    tail: End
    head: End
    type_id: str


class Change(NamedTuple):
    """Units from `source` were to go one way, and now go another. A side is None if it has no such units."""

    source: End
    type_id: str
    was: End | None
    now: End | None

    @property
    def breaks_link(self) -> bool:
        if self.source.unit_id is not None:
            return True
        return self.source.trip is not None and self.was is not None and self.was.trip is not None


class Units(NamedTuple):
    """Those of one change, by their names in the baseline and in the plan."""

    was: list[str]
    now: list[str]


class _Way(NamedTuple):
    unit_id: str
    head: End


def list_baseline_legs(instance: Instance, network: Network) -> pl.DataFrame:
    """With the depots that it names, even those that the day now lacks, or else those assumed for it."""
    baseline = network.baseline
    legs = pl.DataFrame(
        {
            "unit": baseline.unit,
            "type": baseline.type,
            "trip": baseline.trip,
            "before": baseline.before,
            "is_link": baseline.is_link,
            "depot_before": depot_end(baseline.way_in),
            "depot_after": depot_end(baseline.way_out),
        }
    ).with_columns(
        unit_id=named(baseline.unit_ids, "unit"),
        type_id=named(network.fleet.type_ids, "type"),
        trip_id=named(network.trips.ids, "trip"),
    )
    key = ["unit_id", "type_id", "trip_id"]
    given = instance.baseline.select(*key, "from_depot", "to_depot")

    def depot(own: str, neighbour: pl.Expr, number: str) -> pl.Expr:
        is_depot = col(number).is_between(0, len(network.depots), closed="left")
        assumed = named(network.depots.ids, pl.when(is_depot).then(number))
        return pl.coalesce(own, neighbour.over("unit"), assumed)

    return legs.join(given, on=key, how="left", maintain_order="left").with_columns(
        from_depot=depot("from_depot", col("to_depot").shift(), "depot_before"),
        to_depot=depot("to_depot", col("from_depot").shift(-1), "depot_after"),
    )


def list_lost_starts(network: Network, legs: pl.DataFrame) -> list[str]:
    """The listed units that do not begin with their first trip of the baseline, priced or not."""
    baseline, listed = network.baseline, network.units.number
    if not (listed and baseline.unit_ids):
        return []
    first_trips = dict(legs.filter(before=DEPOT).select("unit_id", "trip").iter_rows())
    booked = zip(baseline.unit_ids, baseline.trip[baseline.before == DEPOT].tolist(), strict=True)
    return [unit_id for unit_id, trip in booked if unit_id in listed and first_trips.get(unit_id) != trip]


def find_changes(network: Network, baseline_legs: pl.DataFrame, legs: pl.DataFrame) -> dict[Change, Units]:
    """Each move that is lost or gained is in exactly one change."""
    restarted = list_lost_starts(network, legs)
    were = _units_by_move(baseline_legs, set(restarted))
    are = _units_by_move(legs.with_columns(is_link=col("way_in") > DEPOT), set(restarted))
    lost, gained = _surplus(were, are), _surplus(are, were)
    changes: dict[Change, Units] = defaultdict(lambda: Units([], []))
    for source, type_id in lost | gained:
        old, new = lost.get((source, type_id), []), gained.get((source, type_id), [])
        for was, now in _pair(old, new, on_one_train=source.trip is not None):
            units = changes[Change(source, type_id, was.head if was else None, now.head if now else None)]
            if was:
                units.was.append(was.unit_id)
            if now:
                units.now.append(now.unit_id)
    return dict(changes) | dict(_changed_start(unit_id, baseline_legs, legs) for unit_id in restarted)


def _changed_start(unit_id: str, baseline_legs: pl.DataFrame, legs: pl.DataFrame) -> tuple[Change, Units]:
    """Of a unit that begins with another trip, or stays idle."""
    was = baseline_legs.filter(unit_id=unit_id).row(0, named=True)
    now = next(legs.filter(unit_id=unit_id).iter_rows(named=True), None)
    source = End(depot=(now or was)["from_depot"], unit_id=unit_id)
    change = Change(source, was["type_id"], End(was["trip"]), End(now["trip"]) if now else None)
    return change, Units([unit_id], [unit_id] if now else [])


def _units_by_move(legs: pl.DataFrame, restarted: set[str]) -> dict[Move, list[str]]:
    """Without the first moves of the units that are `restarted`."""
    rows = legs.select(
        *("unit_id", "type_id", "trip", "before", "from_depot", "to_depot", "is_link"),
        goes_on=col("is_link").shift(-1, fill_value=False),
    )
    units = defaultdict(list)
    for unit_id, type_id, trip, before, from_depot, to_depot, is_link, goes_on in rows.iter_rows():
        source = End(before) if is_link else End(depot=from_depot)
        if before != DEPOT or unit_id not in restarted:
            units[Move(source, End(trip), type_id)].append(unit_id)
        if not goes_on:
            units[Move(End(trip), End(depot=to_depot), type_id)].append(unit_id)
    return units


def _surplus(own: dict[Move, list[str]], other: dict[Move, list[str]]) -> dict[tuple[End, str], list[_Way]]:
    """By tail and type: the units on each move beyond the number that the other side has there."""
    ways = defaultdict(list)
    for move, units in own.items():
        others = other.get(move, [])
        if len(units) > len(others):
            strangers = [unit for unit in units if unit not in others]
            for unit in strangers[: len(units) - len(others)]:
                ways[move.tail, move.type_id].append(_Way(unit, move.head))
    return ways


def _pair(
    old: list[_Way], new: list[_Way], *, on_one_train: bool
) -> Iterator[tuple[_Way | None, _Way | None]]:
    """A train's lost ways with its new ones, by name where possible. A depot's have nothing in common."""
    if not on_one_train:
        yield from ((way, None) for way in old)
        yield from ((None, way) for way in new)
        return
    in_both = {way.unit_id for way in old} & {way.unit_id for way in new}

    def namesakes_first(way: _Way) -> tuple[bool, str]:
        return way.unit_id not in in_both, way.unit_id

    yield from zip_longest(sorted(old, key=namesakes_first), sorted(new, key=namesakes_first))
