"""The partners that a local search tries for a trip: those with which it has its shortest turn-rounds."""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Ints
from tusou.network.arc_rules import ArcRules

MOST_NEAR = 400
"""Trips, either side of one, among which a local search looks for its partners."""


class _Traffic(NamedTuple):
    """Trips, sorted by `time`: that of departure, or minus that of arrival."""

    trip: Ints
    time: Ints


class NearTrips:
    """Looks forward in time from each trip's arrival if `outward`, and otherwise back from its departure."""

    def __init__(self, rules: ArcRules, *, outward: bool) -> None:
        self._rules = rules
        self._outward = outward
        self._partners: dict[int, list[int]] = {}
        self._traffic: dict[int, _Traffic] = {}

        trips = rules.trips
        runs = trips.empty_runs
        way_from = np.append(runs.origin[:-1], trips.destination[rules.listed_tail])
        way_to = np.append(runs.destination[:-1], trips.origin[rules.listed_head])
        # Looking back is looking forward with the ends exchanged and the times negated.
        self._own_station = trips.destination if outward else trips.origin
        self._own_time = trips.arrival if outward else -trips.departure
        self._partner_station = trips.origin if outward else trips.destination
        self._partner_time = trips.departure if outward else -trips.arrival
        self._own_end_of_way = way_from if outward else way_to
        self._far_end_of_way = way_to if outward else way_from

    def of(self, trip: int) -> list[int]:
        """The trips with which it has an arc, the nearest in time first."""
        if trip not in self._partners:
            self._partners[trip] = self._find_partners(trip)
        return self._partners[trip]

    def _find_partners(self, trip: int) -> list[int]:
        traffic = self._traffic_around(int(self._own_station[trip]))
        first = np.searchsorted(traffic.time, self._own_time[trip])
        others = traffic.trip[first : first + MOST_NEAR]
        own = np.full(len(others), trip)
        facts = self._rules.describe(own, others) if self._outward else self._rules.describe(others, own)
        partners: list[int] = others[facts.exists].tolist()
        return partners

    def _traffic_around(self, station: int) -> _Traffic:
        """The possible partners at a station, and at any that an empty run or a connection joins to it."""
        if station not in self._traffic:
            joined = self._far_end_of_way[self._own_end_of_way == station]
            trips = np.flatnonzero(np.isin(self._partner_station, np.append(joined, station)))
            trips = trips[np.argsort(self._partner_time[trips], kind="stable")]
            self._traffic[station] = _Traffic(trips, self._partner_time[trips])
        return self._traffic[station]
