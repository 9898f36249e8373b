"""The rules that could be eased, one place or connection at a time, and a network with some eased."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tusou.arrays import Bools
from tusou.audit.platform_rules import platform_words
from tusou.auto.infeasibility.strain import Strain
from tusou.auto.model.limit_rows import (
    BALANCE,
    COVER,
    FLEET,
    FROZEN,
    LENGTH,
    MAX_DAYS,
    MAX_DISTANCE,
    MAX_START,
    MIN_END,
    MIN_VISITS,
    ROOM,
)
from tusou.network import Network
from tusou.network.arc_rules import ALLOW, REQUIRE

NEW_DEPOT = "a new depot"
SHUNTING = "shunting"
ROTATION = "period_days"
_NOWHERE = -2
"""The platform of a closure that is lifted. It is no platform's number, nor that of an unknown one."""
_SPARE_DEPOT = {"max_cars": np.inf, "min_stay": 0, "takes": False, "max_start": np.inf, "min_end": 0}
"""By field of `Depots`: its value for a depot that has no limits, and as yet takes no type."""


class Easing(NamedTuple):
    """This `entry` of the array `part.field` of a network becomes `value`."""

    rule: str
    words: str
    part: str
    field: str
    entry: int
    value: float

    def covers(self, other: "Easing") -> bool:
        """Whether it eases the same limit at least as far. Only limits that are raised vary in value."""
        return self._replace(value=other.value) == other and self.value >= other.value


def has_operating_rules(network: Network) -> bool:
    turns = network.turns
    has_places = len(network.depots) or len(network.platforms)
    has_turn_rules = len(turns.required[0]) or turns.handling_takes_time
    return bool(has_places or has_turn_rules or network.past or network.has_maintenance)


def with_spare_depots(network: Network) -> Network:
    """With a depot that takes no type at each station that has none, if depots are used at all."""
    depots = network.depots
    # More depots would take the numbers of the stabling points.
    if not len(depots) or len(depots.stabling_points):
        return network
    stations = np.setdiff1d(np.arange(len(network.station_ids)), depots.station)
    arrays: dict[str, Any] = {"station": np.append(depots.station, stations)}
    for name, value in _SPARE_DEPOT.items():
        existing = getattr(depots, name)
        spare = np.full((len(stations), *existing.shape[1:]), value, dtype=existing.dtype)
        arrays[name] = np.concatenate([existing, spare])
    return replace(network, depots=replace(depots, **arrays))


def list_easings(network: Network) -> list[Easing]:
    """Of a network `with_spare_depots`. The first are done without first, so the last are named by choice."""
    depots = network.depots
    is_spare = np.asarray(~depots.takes.any(axis=1))
    refuses_a_type = ~is_spare & ~depots.takes.all(axis=1)
    return [
        *_no_frozen_past(network),
        *_no_rotation(network),
        *_larger_fleets(network),
        *_new_depots(network, is_spare),
        *_no_balance(network),
        *_lifted_bans(network),
        *_at_stations(network, "max_turnround", np.inf),
        *_at_depots(network, "the types", "takes", True, where=refuses_a_type),
        *_optional_connections(network),
        *_shunting(network),
        *_at_depots(network, "min_stay", "min_stay", 0, where=depots.min_stay > 0),
        *_at_depots(network, MIN_END, "min_end", 0, where=depots.min_end.any(axis=1)),
        *_at_depots(network, MAX_START, "max_start", np.inf, where=np.isfinite(depots.max_start).any(axis=1)),
        *_lifted_closures(network),
        *_at_stations(network, "replatform_time", 0),
        *_at_stations(network, "coupling_time", 0),
        *_at_stations(network, "decoupling_time", 0),
        *_longer_platforms(network),
        *_at_depots(network, ROOM, "max_cars", np.inf, where=np.isfinite(depots.max_cars)),
        *_less_maintenance(network),
    ]


def suspects(network: Network, easings: list[Easing], strains: list[Strain]) -> list[Easing]:
    """Those of the strained limits, and any at the stations of a trip that was left out."""
    trips = network.trips
    # Balance and the past are strained place by place, but each is eased by one setting.
    strained = {(rule, 0 if rule in (BALANCE, FROZEN) else place) for rule, place, _ in strains}
    strained |= {
        (rule, int(np.searchsorted(network.slots.trip, place)))
        for rule, place in strained
        if rule == MIN_VISITS
    }
    left_out = [place for rule, place in strained if rule == COVER]
    stations = {*trips.origin[left_out].tolist(), *trips.destination[left_out].tolist()}
    return [
        easing
        for easing in easings
        if (easing.rule, easing.entry) in strained or _station_of(network, easing) in stations
    ]


def eased(network: Network, easings: Iterable[Easing]) -> Network:
    changes = _changed_fields(network, easings)
    stations = replace(network.stations, **changes["stations"])
    platforms = replace(network.platforms, **changes["platforms"])
    return replace(
        network,
        turns=replace(network.turns, stations=stations, platforms=platforms, **changes["turns"]),
        fleet=replace(network.fleet, **changes["fleet"]),
        depots=replace(network.depots, stations=stations, **changes["depots"]),
        slots=replace(network.slots, **changes["slots"]),
        units=replace(network.units, **changes["units"]),
        settings=replace(network.settings, **changes["settings"]),
    )


def _changed_fields(network: Network, easings: Iterable[Easing]) -> dict[str, dict[str, Any]]:
    """By part of the network and field: its eased value. The network's own arrays are left as they are."""
    changes: dict[str, dict[str, Any]] = defaultdict(dict)
    for easing in easings:
        fields = changes[easing.part]
        if easing.part == "settings":
            fields[easing.field] = easing.value
            continue
        if easing.field not in fields:
            part = getattr(network, easing.part)
            fields[easing.field] = getattr(part, easing.field).copy()
        fields[easing.field][easing.entry] = easing.value
    return changes


def _station_of(network: Network, easing: Easing) -> int | None:
    """None for an easing that has no one station."""
    entry = easing.entry
    platforms = network.platforms
    if easing.part == "stations":
        return entry
    if easing.part == "depots":
        return int(network.depots.station[entry])
    if easing.part == "turns":
        return int(network.trips.destination[network.turns.listed_tail[entry]])
    if easing.part == "platforms":
        platform = platforms.closed[entry] if easing.field == "closed" else entry
        return int(platforms.station[platform])
    return None


def _larger_fleets(network: Network) -> Iterator[Easing]:
    enough_for_every_trip = int(network.longest.sum())
    for unit_type, name in enumerate(network.fleet.type_ids):
        yield Easing(FLEET, f"fleet_size of type {name}", "fleet", "size", unit_type, enough_for_every_trip)


def _new_depots(network: Network, is_spare: Bools) -> Iterator[Easing]:
    names = network.depots.ids
    for depot in _marked(is_spare):
        yield Easing(NEW_DEPOT, f"a depot at {names[depot]}", "depots", "takes", depot, True)


def _no_frozen_past(network: Network) -> Iterator[Easing]:
    if network.past:
        yield Easing(FROZEN, "frozen_until", "settings", "frozen_until", 0, False)


def _no_rotation(network: Network) -> Iterator[Easing]:
    if network.period:
        yield Easing(ROTATION, "period_days", "settings", "period_days", 0, False)


def _less_maintenance(network: Network) -> Iterator[Easing]:
    fleet, slots, units = network.fleet, network.slots, network.units
    for slot in _marked(slots.min_units > 0):
        words = f"min_units of {network.trips.title(slots.trip[slot])}"
        yield Easing(MIN_VISITS, words, "slots", "min_units", slot, 0)
    for unit in _marked(np.isfinite(units.ready)):
        yield Easing("ready", f"ready of unit {units.ids[unit]}", "units", "ready", unit, -np.inf)
    for rule, field in (MAX_DISTANCE, "max_distance"), (MAX_DAYS, "max_time"):
        for unit_type in _marked(np.isfinite(getattr(fleet, field))):
            yield Easing(
                rule, f"{rule} of type {fleet.type_ids[unit_type]}", "fleet", field, unit_type, np.inf
            )


def _no_balance(network: Network) -> Iterator[Easing]:
    if network.settings.overnight_balance:
        yield Easing(BALANCE, "overnight_balance", "settings", "overnight_balance", 0, False)


def _lifted_bans(network: Network) -> Iterator[Easing]:
    for station in _marked(~network.stations.coupling):
        words = f"the ban on coupling at {network.station_ids[station]}"
        yield Easing("ban", words, "stations", "coupling", station, True)


def _optional_connections(network: Network) -> Iterator[Easing]:
    turns = network.turns
    names = network.trips.names
    for row in _marked(turns.listed_rule == REQUIRE):
        words = f"the required connection {names[turns.listed_tail[row]]} to {names[turns.listed_head[row]]}"
        yield Easing("require", words, "turns", "listed_rule", row, ALLOW)


def _shunting(network: Network) -> Iterator[Easing]:
    for station in _marked(network.stations.resequence_after > 0):
        words = f"shunting at {network.station_ids[station]}"
        yield Easing(SHUNTING, words, "stations", "resequence_after", station, 0)


def _lifted_closures(network: Network) -> Iterator[Easing]:
    platform = network.platforms.closed
    for closure in _marked(platform >= 0):
        words = f"a closure of {platform_words(network, int(platform[closure]))}"
        yield Easing("closure", words, "platforms", "closed", closure, _NOWHERE)


def _longer_platforms(network: Network) -> Iterator[Easing]:
    for platform in _marked(np.isfinite(network.platforms.max_cars)):
        words = f"max_cars of {platform_words(network, platform)}"
        yield Easing(LENGTH, words, "platforms", "max_cars", platform, np.inf)


def _at_stations(network: Network, field: str, value: float) -> Iterator[Easing]:
    """For each station at which this field has another value."""
    for station in _marked(getattr(network.stations, field) != value):
        yield Easing(field, f"{field} at {network.station_ids[station]}", "stations", field, station, value)


def _at_depots(network: Network, rule: str, field: str, value: float, where: ArrayLike) -> Iterator[Easing]:
    names = network.depots.ids
    for depot in _marked(where):
        yield Easing(rule, f"{rule} of depot {names[depot]}", "depots", field, depot, value)


def _marked(flags: ArrayLike) -> list[int]:
    return list(np.flatnonzero(flags).tolist())
