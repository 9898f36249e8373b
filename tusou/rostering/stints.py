"""A unit's day as a chain of stops, and the stints into which its visits cut that."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from tusou.calendars import DAY
from tusou.network import DEPOT, NO_DEPOT, Network
from tusou.network.baseline import NO_POSITION
from tusou.network.maintenance import LEEWAY, UNLISTED
from tusou.rostering.ways import Way, start_of

_LEEWAY = (1 + LEEWAY) / 2
"""Less than the audit's, so that sums in another order cannot disagree with it."""

Turn = tuple[int, int, bool]
"""The trips at a link's two ends, and whether it goes straight from one to the other."""


class Stop:
    """One unit on a trip or in a slot, or else the start of its day, with the link that leaves there."""

    __slots__ = (
        "name",
        "next",
        "number",
        "position",
        "previous",
        "reset",
        "run",
        "stint",
        "trip",
        "type",
        "way",
    )

    def __init__(self, trip: int, unit_type: int, name: str = "", position: int = NO_POSITION) -> None:
        self.trip = trip
        """For a start, its `ways.start_of`."""
        self.type = unit_type
        self.name = name
        """Of a start: the id of its unit, if that is settled."""
        self.position = position
        """That which the frozen past gives it."""
        self.number = -1
        """Its place in `Roster.stops`."""
        self.previous = self
        self.next = self
        self.way = Way(0.0, NO_DEPOT, 0.0)
        self.stint = _NO_STINT
        """That of its link."""
        self.run = 0.0
        """The counter of distance as the link begins."""
        self.reset = 0.0
        """When the counters were last 0, on the clock of this stop's period."""

    @property
    def joint(self) -> "Joint":
        return Joint(self, self.way, self.next)


class Joint(NamedTuple):
    """A link that a unit takes, or might."""

    tail: Stop
    way: Way
    head: Stop

    @property
    def turn(self) -> Turn:
        return self.tail.trip, self.head.trip, self.way.depot == NO_DEPOT


@dataclass(eq=False, slots=True)
class Stint:
    """The links from a start or a slot to the next slot, or to the end. A cycle without a slot is one too."""

    tails: list[Stop]
    distance: float = 0.0
    time: float = 0.0
    """The counters at its end."""
    overrun: float = 0.0
    """The excess of those over their limits."""
    excess: float = 0.0
    """That, and what it counts for being late or having no slot."""
    is_endless: bool = False
    urgency: float = 1.0
    """What its overrun is multiplied by."""


_NO_STINT = Stint([])
END = Stop(DEPOT, 0)
"""The head of every unit's last link, unless the plan repeats."""


class Stints:
    """Keeps the counters of stops up to date. `broken` are the stints that have any excess."""

    def __init__(self, network: Network, breach: float) -> None:
        self._network = network
        self._breach = breach
        self._period = network.period
        self._slots = network.trips.slots
        self.departure: list[int] = network.trips.departure.tolist()
        self.arrival: list[int] = network.trips.arrival.tolist()
        self._distance: list[list[float]] = network.distance.T.tolist()
        self._max_distance: list[float] = (_LEEWAY * network.fleet.max_distance).tolist()
        self._max_time: list[float] = (_LEEWAY * network.fleet.max_time).tolist()
        self.is_limited: list[bool] = network.fleet.is_limited.tolist()
        self.broken: dict[Stint, None] = {}
        self._urgency: dict[int, float] = {}
        """By the slot or start at which a stint begins."""

    def urge(self, stint: Stint, factor: float) -> None:
        """Let a stint that stays broken count for more, until it pays to pass its overrun on to another."""
        first = stint.tails[0]
        self._urgency[first.trip] = factor * stint.urgency
        self.recount([first], [stint])

    def calm(self, stops: Iterable[Stop]) -> None:
        """Forget all urging. `stops` are all that have links."""
        if self._urgency:
            self._urgency.clear()
            urged = [stint for stint in dict.fromkeys(stop.stint for stop in stops) if stint.urgency != 1]
            self.recount([stint.tails[0] for stint in urged], urged)

    def overrun(self, unit_type: int, distance: float, time: float) -> float:
        """The excess of a stint that ends with these counters."""
        too_far = distance - self._max_distance[unit_type]
        too_long = time - self._max_time[unit_type]
        if too_far <= 0 and too_long <= 0:
            return 0.0
        excess = self._breach
        if too_far > 0:
            excess += too_far / (self._max_distance[unit_type] or distance)
        if too_long > 0:
            excess += too_long / (self._max_time[unit_type] or time)
        return excess

    def late(self, way: Way) -> float:
        """The excess of a way for which the unit is not ready."""
        return way.lateness and 10 * self._breach + way.lateness / DAY

    def rest(self, tail: Stop) -> tuple[float, float]:
        """Of the stint after this link: its distance, and its last moment on the head's clock."""
        if tail.next is END:
            return 0.0, -math.inf
        stint, way = tail.stint, tail.way
        return stint.distance - tail.run - way.distance, tail.reset + stint.time - self._period * way.wraps

    def joined(self, tail: Stop, way: Way, distance: float, until: float) -> float:
        """The excess of `tail`'s stint if it went on this way, to such a `rest`."""
        if tail.trip >= 0:
            until = max(until + self._period * way.wraps, self.arrival[tail.trip])
        elif until == -math.inf:
            return 0.0
        overrun = self.overrun(tail.type, tail.run + way.distance + distance, until - tail.reset)
        return tail.stint.urgency * overrun + self.late(way)

    def recount(self, tails: list[Stop], gone: list[Stint]) -> float:
        """After these stops' links have changed. Returns the excess that this adds."""
        added = 0.0
        for stint in dict.fromkeys(gone):
            self.broken.pop(stint, None)
            added -= stint.excess
        fresh: set[Stint] = set()
        for tail in tails:
            if tail.stint not in fresh:
                stint = self._count(tail)
                fresh.add(stint)
                added += stint.excess
                if stint.excess:
                    self.broken[stint] = None
        return added

    def _count(self, member: Stop) -> Stint:
        """Walk the stint of a stop's link."""
        first = self._first_of(member)
        stint = Stint([], is_endless=first.trip >= 0 and first.trip not in self._slots)
        stint.urgency = 1.0 if stint.is_endless else self._urgency.get(first.trip, 1.0)
        run, reset = self._counters_at(first)
        distance, slots, period = self._distance[first.type], self._slots, self._period
        lateness = 0.0
        stop = first
        while True:
            stop.stint, stop.run, stop.reset = stint, run, reset
            stint.tails.append(stop)
            way, stop = stop.way, stop.next
            run += way.distance
            if way.wraps:
                reset -= period
            if way.lateness:
                lateness += self.late(way)
            if stop is END:
                break
            if stop.trip in slots:
                stint.time = self.departure[stop.trip] - reset
                break
            run += distance[stop.trip]
            stint.time = self.arrival[stop.trip] - reset
            if stop is first:
                break
        stint.distance = run
        is_idle = first.trip < 0 and first.next is END
        stint.overrun = 0.0 if is_idle else stint.urgency * self.overrun(first.type, run, stint.time)
        # Joining such a cycle to any stint adds at most 1 for each limit, and so always gains.
        stint.excess = stint.overrun + lateness + 3 * (stint.is_endless and self.is_limited[first.type])
        return stint

    def _first_of(self, member: Stop) -> Stop:
        stop, slots = member, self._slots
        while stop.trip >= 0 and stop.trip not in slots:
            stop = stop.previous
            if stop is member:
                break
        return stop

    def _counters_at(self, first: Stop) -> tuple[float, float]:
        """`Stop.run` and `Stop.reset` where a stint begins."""
        if first.trip >= 0:
            return 0.0, self.arrival[first.trip]
        listed, units = start_of(first.trip), self._network.units
        if listed == UNLISTED:
            return 0.0, 0.0
        return float(units.distance_run[listed]), -float(units.time_run[listed])
