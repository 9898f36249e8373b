"""What staff must be told after a re-plan: each change from the baseline, in a controller's words."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from polars import col

from tusou.calendars import Calendar
from tusou.network import Network
from tusou.ordering.movements import lookup
from tusou.plans.changed_moves import Change, End, Units, find_changes
from tusou.plans.legs import named
from tusou.tables import schema


def list_changes(network: Network, baseline_legs: pl.DataFrame, legs: pl.DataFrame) -> pl.DataFrame:
    """By time and station. There are none without a baseline."""
    columns = {**schema("changes").polars, "time": pl.Int64()}
    if baseline_legs.is_empty():
        return pl.DataFrame(schema=columns)
    changes = find_changes(network, baseline_legs, legs)
    words = _Words(network, changes, Counter(baseline_legs["trip"]), Counter(legs["trip"]))
    rows = pl.DataFrame([_row(network, words, *item) for item in changes.items()], schema=columns)
    return rows.sort("time", "station", "from_trip", nulls_last=True, maintain_order=True)


def list_reassignments(network: Network, baseline_legs: pl.DataFrame, legs: pl.DataFrame) -> pl.DataFrame:
    """The trips that each unit, by name, loses and gains. The unit whose day changes first comes first."""
    key, trips = ["unit_id", "type_id", "trip"], network.trips
    were = baseline_legs.lazy().select(key)
    are = (legs if len(baseline_legs) else legs.clear()).lazy().select(key)
    loses = were.join(are, on=key, how="anti").with_columns(change=pl.lit("loses"))
    gains = are.join(were, on=key, how="anti").with_columns(change=pl.lit("gains"))
    name = named(trips.names, "trip")
    return (
        pl.concat([loses, gains])
        .sort(col("trip").min().over("unit_id"), "unit_id", col("change") == "gains", "trip")
        .with_columns(
            trip_id=named(trips.ids, "trip"),
            trip_name=pl.when(lookup(trips.is_slot, "trip")).then("slot " + name).otherwise(name),
            origin=named(network.station_ids, lookup(trips.origin, "trip")),
            start=lookup(trips.departure, "trip"),
            destination=named(network.station_ids, lookup(trips.destination, "trip")),
            end=lookup(trips.arrival, "trip"),
        )
        .collect()
    )


def count_changes(changes: Sequence[Mapping[str, Any]], reassigned: Iterable[str]) -> str:
    """Rows of `changes`, and the units of `reassignments`, as a sentence without its capital and its stop."""
    links = sum(change["broken_links"] for change in changes)
    others = sum(change["units"] for change in changes) - links
    units = len(set(reassigned))
    if not (links or others or units):
        return "every unit works as in the baseline"
    parts = [f"{_so_many(links, 'link')} of the baseline {'are' if links > 1 else 'is'} broken"]
    if others:
        parts.append(f"{_so_many(others, 'other move')} {'change' if others > 1 else 'changes'} at no price")
    if units:
        parts.append(f"{_so_many(units, 'unit')} {'work' if units > 1 else 'works'} other trains")
    return "; ".join(parts)


def name_units(change: Mapping[str, Any]) -> str:
    """Those of a row of `changes`. An earlier change may have put other units on the train."""
    now, was = change["unit_ids"], change["baseline_unit_ids"]
    replaced = [unit for unit in was if unit not in now]
    if now and replaced:
        return f"{' + '.join(now)} (in place of {' + '.join(replaced)})"
    return " + ".join(now or was)


def tell_change(change: Mapping[str, Any], calendar: Calendar) -> str:
    """A row of `changes`, as it is stored, in one line."""
    time = calendar.show_stored(change["time"])
    subject = f"{time} {change['station']}: {name_units(change)} {change['source']}"
    were, are = ("was", "is") if change["units"] == 1 else ("were", "are")
    line = f"{subject} {were} {change['was']}, and {are} now {change['now']}"
    return f"{line}; {change['cover']}" if change["cover"] else line


def _so_many(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count > 1)}" if count else f"no {noun}"


def _row(network: Network, words: "_Words", change: Change, units: Units) -> dict[str, Any]:
    trips, source = network.trips, change.source
    time, station = _when_and_where(network, change)
    count = max(len(units.was), len(units.now))
    broken_links = count if change.breaks_link else 0
    row = {
        "time": time,
        "station": station,
        "type_id": change.type_id,
        "units": count,
        "unit_ids": units.now,
        "baseline_unit_ids": units.was,
        "source": words.source(source),
        "was": words.way(source, station, change.was, "not booked"),
        "now": words.way(source, station, change.now, "not needed there"),
        "cover": words.cover(change.was),
        "broken_links": broken_links,
        "cost": network.settings.change_weight * broken_links,
    }
    for prefix, end in (("from", source), ("was", change.was), ("now", change.now)):
        if end:
            row[f"{prefix}_trip"] = None if end.trip is None else trips.ids[end.trip]
            row[f"{prefix}_depot"] = end.depot
    return row


def _when_and_where(network: Network, change: Change) -> tuple[int, str]:
    """As the units come off their train, leave their depot or sign on."""
    trips, depots, source = network.trips, network.depots, change.source
    if source.trip is not None:
        return int(trips.arrival[source.trip]), network.station_ids[trips.destination[source.trip]]
    # Only a listed unit's change has two sides here, and it must be told before the earlier.
    trip = min(end.trip for end in (change.was, change.now) if end and end.trip is not None)
    place = source.depot
    if source.unit_id is not None:
        home = network.units.home[network.units.number[source.unit_id]]
        place = depots.place_ids[home] if home >= len(depots) else place
    time = float(trips.departure[trip])
    # The baseline may name a depot that is gone, or out of reach.
    if place is not None and place in depots.place_ids:
        leaves = depots.exits(np.array([depots.place_ids.index(place)]), np.array([trip])).time[0]
        time = float(leaves) if np.isfinite(leaves) else time
    return round(time), place or network.station_ids[trips.origin[trip]]


class _Words:
    """The sizes are those of trains, in units by trip, in the baseline and in the plan."""

    def __init__(
        self, network: Network, changes: dict[Change, Units], old_sizes: Counter[int], sizes: Counter[int]
    ) -> None:
        self._trips = network.trips
        self._calendar = network.calendar
        self._stations = network.station_ids
        self._old_sizes = old_sizes
        self._sizes = sizes
        self._newcomers: dict[End, dict[End, list[str]]] = defaultdict(lambda: defaultdict(list))
        """By the trip that they join, and by where they come from."""
        for change, units in changes.items():
            if change.now:
                self._newcomers[change.now][change.source] += units.now

    def source(self, end: End) -> str:
        if end.trip is not None:
            return f"{'out of' if end.trip in self._trips.slots else 'off'} {self._name(end.trip)}"
        return "signing on" if end.depot is None else f"from depot {end.depot}"

    def way(self, source: End, station: str, end: End | None, if_not_called: str) -> str:
        """It follows "was" or "is now"."""
        if end is None and source.trip in self._trips.slots:
            return "not in this slot"
        if end is None:
            return if_not_called if source.trip is None else "not on this train"
        if end.trip is None:
            return "to end the day there" if end.depot is None else f"to go to depot {end.depot}"
        trips = self._trips
        train = f"{self._name(end.trip)} at {self._calendar.show(int(trips.departure[end.trip]))}"
        origin = self._stations[trips.origin[end.trip]]
        if origin != station:
            return f"to run empty to {origin} for {train}"
        return f"to {'go into' if end.trip in trips.slots else 'work'} {train}"

    def cover(self, loser: End | None) -> str | None:
        """What becomes of the train or slot that loses a unit."""
        if loser is None or loser.trip is None:
            return None
        parts = []
        if newcomers := self._newcomers.get(loser):
            portions = [f"{' + '.join(units)} {self.source(source)}" for source, units in newcomers.items()]
            parts.append(f"gets {' and '.join(portions)}")
        size, old_size = self._sizes[loser.trip], self._old_sizes[loser.trip]
        if size != old_size:
            verb = "takes" if loser.trip in self._trips.slots else "runs with"
            parts.append(f"{verb} {_so_many(size, 'unit')}, not {old_size}")
        return f"{self._name(loser.trip)} now {', and '.join(parts)}" if parts else None

    def _name(self, trip: int) -> str:
        return "slot " * (trip in self._trips.slots) + self._trips.names[trip]
