"""The rules that could be eased, one place or connection at a time, and a network with some eased."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tusou.audit.platform_rules import platform_words
from tusou.auto.infeasibility.strain import Strain
from tusou.auto.model.limit_rows import BALANCE, COVER, FLEET, LENGTH, MAX_START, MIN_END, ROOM
from tusou.network import Network
from tusou.network.arc_rules import ALLOW, REQUIRE

NEW_DEPOT, SHUNTING = "a new depot", "shunting"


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
    return bool(
        len(network.depots) or len(network.platforms) or len(turns.required[0]) or turns.handling_takes_time
    )


def with_spare_depots(network: Network) -> Network:
    """With a depot that takes no type at each station that has none, if depots are used at all."""
    depots = network.depots
    stations = np.setdiff1d(np.arange(len(network.station_ids)), depots.station)[: None if len(depots) else 0]
    blank = {"max_cars": np.inf, "min_stay": 0, "takes": False, "max_start": np.inf, "min_end": 0}
    arrays: dict[str, Any] = {"station": np.append(depots.station, stations)}
    for name, value in blank.items():
        own = getattr(depots, name)
        arrays[name] = np.concatenate([own, np.full((len(stations), *own.shape[1:]), value, dtype=own.dtype)])
    return replace(network, depots=replace(depots, **arrays))


def list_easings(network: Network) -> list[Easing]:
    """Of a network `with_spare_depots`. The first are done without first, so the last are named by choice."""
    fleet, stations, depots, platforms, turns = (
        network.fleet,
        network.stations,
        network.depots,
        network.platforms,
        network.turns,
    )
    places, trips, spare = stations.ids, network.trips.names, ~depots.takes.any(axis=1)
    named = [platform_words(network, platform) for platform in range(len(platforms))]
    pairs = [f"{trips[i]} to {trips[j]}" for i, j in zip(turns.listed_tail, turns.listed_head, strict=True)]
    closures = [named[platform] for platform in platforms.closed]

    def each(
        rule: str, words: str, names: list[str], array: str, value: float, where: ArrayLike
    ) -> Iterator[Easing]:
        part, field = array.split(".")
        for index in np.flatnonzero(where).tolist():
            yield Easing(rule, words.format(names[index]), part, field, index, value)

    def at_stations(rule: str, value: float) -> Iterator[Easing]:
        return each(
            rule, rule + " at {}", places, f"stations.{rule}", value, getattr(stations, rule) != value
        )

    def at_depots(rule: str, field: str, value: float, where: ArrayLike) -> Iterator[Easing]:
        return each(rule, rule + " of depot {}", depots.ids, f"depots.{field}", value, where)

    everyone, balanced = np.ones(len(fleet), dtype=np.bool_), np.array([network.settings.overnight_balance])
    shunted = stations.resequence_after > 0
    return [
        *each(
            FLEET, "fleet_size of type {}", fleet.type_ids, "fleet.size", int(network.longest.sum()), everyone
        ),
        *each(NEW_DEPOT, "a depot at {}", depots.ids, "depots.takes", True, spare),
        *each(BALANCE, "{}", ["overnight_balance"], "settings.overnight_balance", False, balanced),
        *each("ban", "the ban on coupling at {}", places, "stations.coupling", True, ~stations.coupling),
        *at_stations("max_turnround", np.inf),
        *at_depots("the types", "takes", True, ~spare & ~depots.takes.all(axis=1)),
        *each(
            "require",
            "the required connection {}",
            pairs,
            "turns.listed_rule",
            ALLOW,
            turns.listed_rule == REQUIRE,
        ),
        *each(SHUNTING, "shunting at {}", places, "stations.resequence_after", 0, shunted),
        *at_depots("min_stay", "min_stay", 0, depots.min_stay > 0),
        *at_depots(MIN_END, "min_end", 0, depots.min_end.any(axis=1)),
        *at_depots(MAX_START, "max_start", np.inf, np.isfinite(depots.max_start).any(axis=1)),
        *each("closure", "a closure of {}", closures, "platforms.closed", -2, platforms.closed >= 0),
        *at_stations("replatform_time", 0),
        *at_stations("coupling_time", 0),
        *at_stations("decoupling_time", 0),
        *each(LENGTH, "max_cars of {}", named, "platforms.max_cars", np.inf, np.isfinite(platforms.max_cars)),
        *at_depots(ROOM, "max_cars", np.inf, np.isfinite(depots.max_cars)),
    ]


def suspects(network: Network, easings: list[Easing], strains: list[Strain]) -> list[Easing]:
    """Those of the strained limits, and any at the stations of a trip that was left out."""
    trips, turns, platforms = network.trips, network.turns, network.platforms
    strained = {(rule, 0 if rule == BALANCE else place) for rule, place, _ in strains}
    left_out = [place for rule, place in strained if rule == COVER]
    stations = {*trips.origin[left_out].tolist(), *trips.destination[left_out].tolist()}

    def station_of(easing: Easing) -> int | None:
        by_entry = {
            "stations": np.arange(len(network.station_ids)),
            "depots": network.depots.station,
            "turns": trips.destination[turns.listed_tail],
            "platforms": platforms.station[platforms.closed]
            if easing.field == "closed"
            else platforms.station,
        }
        return int(by_entry[easing.part][easing.entry]) if easing.part in by_entry else None

    return [
        easing
        for easing in easings
        if (easing.rule, easing.entry) in strained or station_of(easing) in stations
    ]


def eased(network: Network, easings: Iterable[Easing]) -> Network:
    changes: dict[str, dict[str, Any]] = {
        p: {} for p in ("fleet", "stations", "platforms", "depots", "turns", "settings")
    }
    for _, _, part, field, index, value in easings:
        if part == "settings":
            changes[part][field] = value
            continue
        if field not in changes[part]:
            changes[part][field] = getattr(getattr(network, part), field).copy()
        changes[part][field][index] = value
    stations, platforms = (
        replace(network.stations, **changes["stations"]),
        replace(network.platforms, **changes["platforms"]),
    )
    depots = replace(network.depots, stations=stations, **changes["depots"])
    return replace(
        network,
        turns=replace(network.turns, stations=stations, platforms=platforms, **changes["turns"]),
        fleet=replace(network.fleet, **changes["fleet"]),
        depots=depots,
        settings=replace(network.settings, **changes["settings"]),
    )
