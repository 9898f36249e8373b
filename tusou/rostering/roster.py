"""A plan by named unit that can be changed a few links at a time, keeping every rule but the counters."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from tusou.circulation.blockages_by_type import crossings
from tusou.network import DEPOT, NO_DEPOT, Network, depot_end
from tusou.network.assignment import Assignment
from tusou.network.baseline import NO_POSITION
from tusou.network.circulation import Circulation
from tusou.network.links import Change
from tusou.network.maintenance import UNLISTED
from tusou.network.move_rules import try_with_starts
from tusou.rostering.handovers import find_way
from tusou.rostering.roster_tuning import RosterTuning
from tusou.rostering.stints import END, Joint, Stints, Stop
from tusou.rostering.stop_order import can_be_ordered
from tusou.rostering.ways import start_of, ways_of


class Edit(NamedTuple):
    """Links that take the place of their tails' own. A visit may be `added`, and another `dropped`."""

    joints: list[Joint]
    added: Stop | None = None
    dropped: Stop | None = None

    @property
    def reverse(self) -> "Edit":
        """The links that it replaces. Ask before it is made."""
        tails = [tail for tail, _, _ in self.joints if tail is not self.added]
        tails += [self.dropped] if self.dropped else []
        return Edit([tail.joint for tail in tails], self.dropped, self.added)


class Roster:
    """Of an assignment that has passed `hand_over`, and has an order."""

    def __init__(self, network: Network, assignment: Assignment, tuning: RosterTuning) -> None:
        self.network = network
        self.ways = ways_of(network)
        self.circulation = Circulation.of(network, assignment)
        self.stints = Stints(network, tuning.breach)
        self.stops: list[Stop] = []
        """Visits that were dropped stay in it, but are not `on_trip`."""
        self.starts: list[Stop] = []
        self.on_trip: list[list[Stop]] = [[] for _ in range(len(network.trips))]
        self._units = np.bincount(assignment.types, minlength=len(network.fleet))
        self._types = np.zeros(0, dtype=np.int64)
        self._spans = np.zeros((2, 0))
        """By stop: when its link begins and ends. One that cannot be changed never begins."""

        joints = list(self._read(assignment, tuning.spare_units))
        for tail, _, _ in joints:
            self._enter(tail)
        self._join(joints)
        self.stints.recount(self.stops, [])

    @property
    def tails(self) -> Iterator[Stop]:
        yield from chain(self.starts, *self.on_trip)

    @property
    def joints(self) -> Iterator[Joint]:
        return (stop.joint for stop in self.tails)

    def is_open(self, tail: Stop) -> bool:
        """Whether its link may be changed."""
        return bool(self._spans[0, tail.number] < np.inf)

    def span(self, tail: Stop) -> tuple[float, float]:
        """When its link begins and ends."""
        begins = self.stints.arrival[tail.trip] if tail.trip >= 0 else -np.inf
        ends = np.inf if tail.next is END else self.stints.departure[tail.next.trip]
        return begins, ends + self.network.period * tail.way.wraps

    def open_during(self, unit_type: int, begins: float, ends: float) -> list[Stop]:
        """The tails of a type's links that meet this time."""
        meets = (self._spans[0] <= min(ends, 1e300)) & (self._spans[1] >= begins) & (self._types == unit_type)
        return [self.stops[number] for number in np.flatnonzero(meets).tolist()]

    def by_type(self, edit: Edit, undoing: Edit) -> Change:
        """What an edit changes in the plan by type, which may be nothing."""
        old = [
            link for tail, way, head in undoing.joints for link in way.links(tail.trip, head.trip, tail.type)
        ]
        new = []
        for tail, way, head in edit.joints:
            for link in way.links(tail.trip, head.trip, tail.type):
                if link in old:
                    old.remove(link)
                else:
                    new.append(link)
        return Change(old, new)

    def make(self, edit: Edit) -> float:
        """Relink the stops, and return the excess that this adds. `confirm` it next, or make its reverse."""
        gone = [tail.stint for tail, _, _ in edit.reverse.joints]
        if edit.added:
            self._enter(edit.added)
        if edit.dropped:
            self.on_trip[edit.dropped.trip].remove(edit.dropped)
            self._spans[0, edit.dropped.number] = np.inf
        self._join(edit.joints)
        return self.stints.recount([tail for tail, _, _ in edit.joints], gone)

    def confirm(self, edit: Edit, undoing: Edit, change: Change) -> bool:
        """Whether an edit that was just made keeps the other rules. If so, the plan by type follows it."""
        starts = _starts(edit.joints)
        starts.subtract(_starts(undoing.joints))
        self._count_starts(starts, 1)
        is_kept = (
            bool((self._units <= self.network.fleet.size).all())
            and self._overnight(edit.joints) == self._overnight(undoing.joints)
            and can_be_ordered(self.network, self.on_trip, edit.joints)
            and self._try_by_type(change, [end for (end, _), gain in starts.items() if gain])
        )
        if not is_kept:
            self._count_starts(starts, -1)
        return is_kept

    def assignment(self) -> Assignment:
        openings = [joint for joint in self.joints if _starts_a_day(joint)]
        openings.sort(key=lambda joint: joint.head.trip)
        unit_of = {joint.head: unit for unit, joint in enumerate(openings)}
        duties, depots, next_units = [], [], []
        for _, way, stop in openings:
            day = [stop]
            while not (day[-1].next is END or day[-1].way.wraps):
                day.append(day[-1].next)
            duties.append(tuple([stop.trip for stop in day]))
            depots.append((way.depot, *[stop.way.depot for stop in day]))
            next_units += [unit_of[day[-1].next]] if self.network.period else []
        names = tuple([joint.tail.name for joint in openings])
        return Assignment(
            types=tuple([joint.head.type for joint in openings]),
            duties=tuple(duties),
            depots=tuple(depots) if len(self.network.depots.places) else (),
            names=names if any(names) else (),
            next_units=tuple(next_units),
        )

    def _read(self, assignment: Assignment, spare_units: int) -> Iterator[Joint]:
        network = self.network
        names = assignment.names or [""] * len(assignment.types)
        positions = network.past.positions
        days = [
            [Stop(trip, unit_type, position=positions.get((trip, name), NO_POSITION)) for trip in duty]
            for unit_type, duty, name in zip(assignment.types, assignment.duties, names, strict=True)
        ]
        for unit, (day, name) in enumerate(zip(days, names, strict=True)):
            first_depot, *depots = assignment.depots_of(unit)
            if not network.period:
                yield self._joint(self._start(day[0].type, name), day[0], first_depot)
            last = days[assignment.next_units[unit]][0] if network.period else END
            for tail, head, depot in zip(day, [*day[1:], last], depots, strict=True):
                yield self._joint(
                    tail, head, depot, wraps=head is last and tail is day[-1] and head is not END
                )
        if not network.period:
            for start in self._idle_starts(set(names), spare_units):
                yield self._joint(start, END, NO_DEPOT)

    def _idle_starts(self, running: set[str], spare_units: int) -> Iterator[Stop]:
        units, fleet = self.network.units, self.network.fleet
        for name, unit_type in zip(units.ids, units.type.tolist(), strict=True):
            if name not in running:
                yield self._start(unit_type, name)
        for unit_type in np.flatnonzero(~units.lists(len(fleet))).tolist():
            for _ in range(min(spare_units, fleet.size[unit_type] - self._units[unit_type])):
                yield self._start(unit_type, "")

    def _start(self, unit_type: int, name: str) -> Stop:
        return Stop(start_of(self.network.units.number.get(name, UNLISTED)), unit_type, name)

    def _joint(self, tail: Stop, head: Stop, depot: int, *, wraps: bool = False) -> Joint:
        way = find_way(self.network, tail.trip, head.trip, tail.type, depot, wraps=wraps)
        if way is None:
            raise RuntimeError("a plan to be rostered has a move that the network lacks")
        return Joint(tail, way, head)

    def _enter(self, stop: Stop) -> None:
        (self.on_trip[stop.trip] if stop.trip >= 0 else self.starts).append(stop)
        if stop.number < 0:
            stop.number = len(self.stops)
            self.stops.append(stop)
        if stop.number == len(self._types):
            more = len(self._types) + 1
            self._types = np.append(self._types, np.zeros(more, dtype=np.int64))
            self._spans = np.hstack([self._spans, np.full((2, more), np.inf)])
        self._types[stop.number] = stop.type

    def _join(self, joints: list[Joint]) -> None:
        frozen_trips = self.network.past.trip_count
        for tail, way, head in joints:
            tail.way, tail.next = way, head
            if head is not END:
                head.previous = tail
            self._spans[:, tail.number] = np.inf if 0 <= head.trip < frozen_trips else self.span(tail)

    def _overnight(self, joints: list[Joint]) -> dict[tuple[int, int], int]:
        """By station and type, if they must balance: the units that start there, less those that end."""
        network, trips = self.network, self.network.trips
        balance: Counter[tuple[int, int]] = Counter()
        for tail, way, head in joints if network.settings.overnight_balance else ():
            starts, ends = tail.trip < 0, head is END
            if starts != ends:
                station = trips.origin[head.trip] if starts else trips.destination[tail.trip]
                place = station if way.depot == NO_DEPOT else network.depots.places[way.depot]
                balance[place, tail.type] += 1 if starts else -1
        return {place: units for place, units in balance.items() if units}

    def _count_starts(self, starts: Counter[tuple[int, int]], sign: int) -> None:
        for (end, unit_type), gain in starts.items():
            self._units[unit_type] += sign * gain
            self.circulation.starts_at(end)[unit_type] += sign * gain

    def _try_by_type(self, change: Change, restarted: list[int]) -> bool:
        circulation = self.circulation
        if not (change.old or change.new or restarted):
            return True
        depots = filter(circulation.is_depot, change.ends.union(restarted))
        if not try_with_starts(circulation, change, {end: circulation.starts_at(end) for end in depots}):
            return False
        if crossings(circulation, [end for end in change.ends if end > DEPOT]):
            circulation.apply(change.reverse)
            return False
        return True


def _starts_a_day(joint: Joint) -> bool:
    return joint.way.wraps or (joint.tail.trip < 0 and joint.head is not END)


def _starts(joints: list[Joint]) -> Counter[tuple[int, int]]:
    """By a depot's end and type: the units whose days these links start there."""
    return Counter((depot_end(joint.way.depot), joint.tail.type) for joint in joints if _starts_a_day(joint))
