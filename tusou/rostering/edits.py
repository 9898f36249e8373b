"""The edits that a search may make at one link of a roster, each with the excess that it seems to add.

That is worked out from the counters at the links' ends, without walking the stints.
"""

import math
import random
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import islice

from tusou.network import NO_DEPOT
from tusou.rostering.roster import Edit, Roster
from tusou.rostering.stints import Joint, Stop
from tusou.rostering.ways import Way

Proposal = tuple[float, Edit]
Partner = tuple[Stop, int]
"""The tail of another link, and the periods by which that is moved to meet this one."""


class Edits:
    def __init__(self, roster: Roster, rng: random.Random, far_partners: int) -> None:
        self._far_partners = far_partners
        self._roster = roster
        self._stints = roster.stints
        self._rng = rng
        network = roster.network
        self._period = network.period
        self._origin: list[int] = network.trips.origin.tolist()
        self._destination: list[int] = network.trips.destination.tolist()
        self._depot_stations: list[int] = network.depots.places.tolist()
        is_open = (network.slots.trip >= network.past.trip_count) & (network.slots.max_units > 0)
        self._slots: list[int] = network.slots.trip[is_open].tolist()
        self._slot_starts = [self._stints.departure[slot] for slot in self._slots]
        self._min_units = dict(zip(self._slots, network.slots.min_units[is_open].tolist(), strict=True))
        self._max_units = dict(zip(self._slots, network.slots.max_units[is_open].tolist(), strict=True))

    def at(self, tail: Stop) -> Iterator[Proposal]:
        """Every kind, for an open link."""
        yield from self.other_ways(tail)
        partners = self.partners(tail)
        yield from self.exchanges(tail, partners)
        if tail.stint.overrun or tail.stint.is_endless:
            yield from self._visits(tail, partners)
        if tail.next.trip in self._min_units:
            yield from self.without_visit(tail.next)

    def other_ways(self, tail: Stop) -> Iterator[Proposal]:
        rest = self._stints.rest(tail)
        for way in self._roster.ways.between(tail.trip, tail.next.trip, tail.type):
            if way != tail.way:
                added = self._stints.joined(tail, way, *rest) - self._present(tail)
                yield added, Edit([Joint(tail, way, tail.next)])

    def exchanges(self, tail: Stop, partners: list[Partner]) -> Iterator[Proposal]:
        """Two like units each run the rest of the other's days."""
        stints = self._stints
        rest, present = stints.rest(tail), self._present(tail)
        for other, shift in partners:
            if edit := self.exchange(tail, other, shift):
                (_, out, _), (_, back, _) = edit.joints
                excess = stints.joined(tail, out, *stints.rest(other)) + stints.joined(other, back, *rest)
                is_known = (
                    not (tail.stint.is_endless or other.stint.is_endless) or not stints.is_limited[tail.type]
                )
                yield (excess - present - self._present(other) if is_known else -1.0), edit

    def exchange(self, tail: Stop, other: Stop, shift: int = 0) -> Edit | None:
        """`other`'s link is taken as it is `shift` periods later."""
        out = self._way(tail, other.next, other.way.wraps + shift, other.way.depot, tail.way.depot)
        back = out and self._way(other, tail.next, tail.way.wraps - shift, tail.way.depot, other.way.depot)
        return Edit([Joint(tail, out, other.next), Joint(other, back, tail.next)]) if out and back else None

    def without_visit(self, visit: Stop) -> Iterator[Proposal]:
        if len(self._roster.on_trip[visit.trip]) > self._min_units.get(visit.trip, math.inf):
            yield from self._bypasses(visit)

    def _bypasses(self, visit: Stop) -> Iterator[Proposal]:
        tail, stints = visit.previous, self._stints
        if tail is visit:
            yield 0.0, Edit([], dropped=visit)
        elif tail.stint is not visit.stint or not stints.is_limited[visit.type]:
            present = self._present(tail) + self._present(visit)
            for way in self._roster.ways.between(tail.trip, visit.next.trip, visit.type):
                added = stints.joined(tail, way, *stints.rest(visit)) - present
                yield added, Edit([Joint(tail, way, visit.next)], dropped=visit)

    def _visits(self, tail: Stop, partners: list[Partner]) -> Iterator[Proposal]:
        """A new visit on the link. Or one on the way to or from another link, if the wait is too short."""
        begins, ends = self._roster.span(tail)
        for slot, wraps in self._slots_between(tail.type, begins, ends):
            yield from self._via(slot, wraps, tail, tail, tail.way.wraps)
        if self._period and (slots := self._slots_between(tail.type, begins, ends + self._period)):
            yield from self._via(*self._rng.choice(slots), tail, tail, tail.way.wraps + 1)
        for other, shift in partners:
            if self._rng.random() < 0.5:
                yield from self._exchanges_via(tail, other, shift)
            else:
                yield from self._exchanges_via(other, tail, -shift)

    def _exchanges_via(self, tail: Stop, other: Stop, shift: int) -> Iterator[Proposal]:
        """`tail` goes through a slot to `other`'s head, and `other` straight to `tail`'s."""
        back = self._way(other, tail.next, tail.way.wraps - shift, tail.way.depot, other.way.depot)
        if back is None:
            return
        begins, _ = self._roster.span(tail)
        _, ends = self._roster.span(other)
        if slots := self._slots_between(tail.type, begins, ends + shift * self._period):
            added = self._stints.joined(other, back, *self._stints.rest(tail)) - self._present(other)
            for more, edit in self._via(*self._rng.choice(slots), tail, other, other.way.wraps + shift):
                edit.joints.append(Joint(other, back, tail.next))
                yield added + more, edit

    def _via(self, slot: int, wraps: int, tail: Stop, other: Stop, all_wraps: int) -> Iterator[Proposal]:
        """From `tail`, through a slot that is `wraps` periods later, to the head of `other`.

        If the slot is full, one of its units, of any type, gives up its visit.
        """
        stints = self._stints
        visit = Stop(slot, tail.type)
        visit.reset = stints.arrival[slot]
        into = self._way(tail, visit, wraps, tail.way.depot, tail.way.depot)
        onward = into and self._way(visit, other.next, all_wraps - wraps, other.way.depot, other.way.depot)
        if not (into and onward):
            return
        excess = stints.joined(tail, into, 0.0, stints.departure[slot])
        excess += stints.joined(visit, onward, *stints.rest(other)) - self._present(tail)
        excess = -1.0 if tail.stint.is_endless else excess
        joints = [Joint(tail, into, visit), Joint(visit, onward, other.next)]
        visitors = self._roster.on_trip[slot]
        if len(visitors) < self._max_units[slot]:
            yield excess, Edit(joints, added=visit)
            return
        ousted = self._rng.choice(visitors)
        if {ousted, ousted.previous}.isdisjoint((tail, other)):
            for more, bypass in islice(self._bypasses(ousted), 2):
                yield excess + more, Edit(joints + bypass.joints, added=visit, dropped=ousted)

    def _present(self, tail: Stop) -> float:
        return tail.stint.overrun + self._stints.late(tail.way)

    def partners(self, tail: Stop) -> list[Partner]:
        """The links that meet this one's time: those at its station or depot, and a few of the others."""
        begins, ends = self._roster.span(tail)
        places = self._places(tail)
        # To cut one stint in two places would leave a cycle without a slot.
        own = tail.stint if self._stints.is_limited[tail.type] else None
        near: list[Partner] = []
        far: list[Partner] = []
        for shift in (-1, 0, 1) if self._period else (0,):
            moved = shift * self._period
            for other in self._roster.open_during(tail.type, begins - moved, ends - moved):
                if other is not tail and other.stint is not own and other.next is not tail.next:
                    (far if places.isdisjoint(self._places(other)) else near).append((other, shift))
        return near + self._rng.sample(far, min(len(far), self._far_partners))

    def _places(self, tail: Stop) -> set[int]:
        """The stations at the two ends of its link, and that of its depot."""
        places = {self._depot_stations[tail.way.depot]} if tail.way.depot != NO_DEPOT else set()
        if tail.trip >= 0:
            places.add(self._destination[tail.trip])
        if tail.next.trip >= 0:
            places.add(self._origin[tail.next.trip])
        return places

    def _slots_between(self, unit_type: int, begins: float, ends: float) -> list[tuple[int, int]]:
        """Those that take the type, each with whether it is in the next period."""
        allowed = self._roster.network.allowed
        found = []
        for wraps in (0, 1) if self._period else (0,):
            moved = wraps * self._period
            first, last = (
                bisect_left(self._slot_starts, begins - moved),
                bisect_right(self._slot_starts, ends - moved),
            )
            found += [
                (slot, wraps)
                for slot in self._slots[first:last]
                if self._stints.arrival[slot] + moved <= ends and allowed[slot, unit_type]
            ]
        return found

    def _way(self, tail: Stop, head: Stop, wraps: int, head_depot: int, tail_depot: int) -> Way | None:
        """By the depot that both ends had, which changes no move by type. Or else the cheapest."""
        best = None
        for way in self._roster.ways.between(tail.trip, head.trip, tail.type):
            if way.wraps != wraps:
                continue
            if way.depot == head_depot == tail_depot:
                return way
            is_as_before = way.depot != NO_DEPOT and way.depot in (head_depot, tail_depot)
            if best is None or (is_as_before and way.cost == best.cost):
                best = way
        return best
