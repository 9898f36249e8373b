"""Which trip may follow which, and on what terms. Arcs are answered for by rule, and never all listed.

A *line* is the departures from one station and platform, in order. What the rules ask of an arc depends on
its head only through its line and its time, so a trip reaches a stretch of each line.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints, join, locate, spread
from tusou.network.timetable import UNKNOWN, Platforms, Stations, Trips

FORBID, ALLOW, RESEQUENCE, REQUIRE = range(4)
RULES = ("forbid", "allow", "resequence", "require")
_UNLISTED = -1
MOST_NEAR = 400
"""Trips, either side of one, among which a local search looks for its partners."""


class Terms(NamedTuple):
    """What the rules ask of some arcs, `connections` aside. Gaps are seconds from arrival to departure."""

    least_gap: Floats
    """Infinite between stations that no empty run joins."""
    most_gap: Floats
    open_gap: Floats
    """The longest that units may stand before a closure."""
    free_gap: Floats
    """From this gap on the arc is free."""
    empty: Bools
    distance: Floats
    replatform: Bools
    same_platform: Bools


class Facts(NamedTuple):
    """Of some pairs of trips. The other fields mean nothing where no arc `exists`."""

    exists: Bools
    empty: Bools
    distance: Floats
    replatform: Bools
    free: Bools
    stand: Bools
    """Whether its units stand at a named platform from arrival to departure."""
    slack: Floats
    """The gap less the least gap: the time that there is for coupling and decoupling."""
    required: Bools


class Turn(NamedTuple):
    """`Facts` of one arc that exists."""

    empty: bool
    distance: float
    replatform: bool
    free: bool
    stand: bool
    slack: float
    required: bool


class Stretches(NamedTuple):
    """Trip `tail` has an arc to each of `Turns.departures[start:stop]`. They share a line and a cost."""

    tail: Ints
    start: Ints
    stop: Ints

    def where(self, keep: Bools) -> "Stretches":
        return Stretches(*(part[keep] for part in self))


@dataclass(frozen=True, eq=False)
class Turns:
    """`listed_tail`, `listed_head` and `listed_rule` are the table `connections`, sorted."""

    trips: Trips
    stations: Stations
    platforms: Platforms
    listed_tail: Ints
    listed_head: Ints
    listed_rule: Ints
    _reaches: dict[int, dict[int, list[float]]] = field(default_factory=dict, init=False, repr=False)
    _traffic: dict[tuple[int, bool], tuple[Ints, Ints]] = field(default_factory=dict, init=False, repr=False)
    _near: dict[tuple[int, bool], list[int]] = field(default_factory=dict, init=False, repr=False)

    def terms(self, tails: Ints, heads: Ints) -> Terms:
        trips, stations, runs = self.trips, self.stations, self.trips.empty_runs
        here, there, run = trips.destination[tails], trips.origin[heads], trips.run_between(tails, heads)
        empty, platform, onward = (
            here != there,
            trips.destination_platform[tails],
            trips.origin_platform[heads],
        )
        named = ~empty & (platform != UNKNOWN) & (onward != UNKNOWN)
        replatform, same = named & (platform != onward), named & (platform == onward)
        moving = np.where(
            empty,
            runs.duration[run] + stations.min_turnround[there],
            replatform * stations.replatform_time[here],
        )
        return Terms(
            least_gap=np.round(stations.min_turnround[here] + moving, 6),
            most_gap=stations.max_turnround[there],
            open_gap=np.where(same, self._open_gap[tails], np.inf),
            free_gap=np.where(
                empty, np.where(runs.resequence[run], 0, np.inf), stations.resequence_after[here]
            ),
            empty=empty,
            distance=runs.distance[run],
            replatform=replatform,
            same_platform=same,
        )

    def rule(self, tails: Ints, heads: Ints) -> Ints:
        """What `connections` says of each pair: an index of `RULES`, or -1."""
        count = len(self.trips)
        row = locate(self.listed_tail * count + self.listed_head, tails * count + heads)
        return np.append(self.listed_rule, _UNLISTED)[row]

    def describe(self, tails: Ints, heads: Ints) -> Facts:
        terms, rule = self.terms(tails, heads), self.rule(tails, heads)
        gap, given = self.trips.departure[heads] - self.trips.arrival[tails], rule > FORBID
        free = (gap >= terms.free_gap) | (rule == RESEQUENCE)
        timed = (gap >= terms.least_gap) & (gap <= terms.most_gap) & (free | (gap <= terms.open_gap))
        return Facts(
            exists=(gap >= 0) & (given | (timed & (rule != FORBID))),
            empty=terms.empty,
            distance=terms.distance,
            replatform=terms.replatform,
            free=free,
            stand=terms.same_platform & ~free,
            slack=np.round(gap - np.where(given, 0, terms.least_gap), 6),
            required=rule == REQUIRE,
        )

    def get(self, tail: int, head: int) -> Turn | None:
        """`describe` for one pair, at the speed that a loop needs. None if there is no arc."""
        if (tail, head) in self._listed:
            return self._listed[tail, head]
        line, departure, arrival = self._lists
        terms = self._reach(tail).get(line[head])
        if terms is None:
            return None
        least, most, open_gap, free_gap, empty, distance, replatform, same = terms
        gap = departure[head] - arrival[tail]
        free = gap >= free_gap
        if not least <= gap <= most or (gap > open_gap and not free):
            return None
        return Turn(empty > 0, distance, replatform > 0, free, same > 0 and not free, gap - least, False)

    def handling_time(
        self, tails: Ints | int, heads: Ints | int, *, decouples: bool = True, couples: bool = True
    ) -> Floats:
        """The `slack` that arcs need if the tail's train `decouples`, and if the head's `couples`."""
        decoupling = self.stations.decoupling_time[self.trips.destination[tails]]
        coupling = self.stations.coupling_time[self.trips.origin[heads]]
        seconds: Floats = (decouples * decoupling + couples * coupling).round(6)
        return seconds

    def is_bound(self, tail: int, head: int) -> bool:
        """Whether units keep their order from one to the other. Either may be a depot's end."""
        return tail >= 0 and head >= 0 and (turn := self.get(tail, head)) is not None and not turn.free

    @cached_property
    def required(self) -> tuple[Ints, Ints]:
        """The tails and heads of the rows `require`."""
        return self.listed_tail[self.listed_rule == REQUIRE], self.listed_head[self.listed_rule == REQUIRE]

    @cached_property
    def required_after(self) -> dict[int, list[tuple[int, int]]]:
        """The same arcs, by tail."""
        arcs = zip(*(end.tolist() for end in self.required), strict=True)
        return {tail: list(own) for tail, own in groupby(arcs, key=itemgetter(0))}

    @cached_property
    def handling_takes_time(self) -> bool:
        return bool(self.stations.coupling_time.any() or self.stations.decoupling_time.any())

    @cached_property
    def line(self) -> Ints:
        """By trip."""
        keys = self.trips.origin * (len(self.platforms) + 1) + self.trips.origin_platform
        return np.unique(keys, return_inverse=True)[1]

    @cached_property
    def departures(self) -> Ints:
        """The trips, line after line."""
        return np.argsort(self.line, kind="stable")

    @cached_property
    def stretches(self) -> tuple[Stretches, tuple[Ints, Ints]]:
        """Every arc once: stretches, and the (tails, heads) of the arcs that are unlike their neighbours.

        Those are the arcs that `connections` adds or changes, any too brief for coupling, and stands that
        take no time. A stretch is all stands, or has none.
        """
        tail, head, terms = self._reached
        count = len(self.trips)
        handling = self.handling_time(tail, head)
        start, stop = (
            self._place(tail, head, terms.least_gap),
            self._place(tail, head, terms.most_gap, "right"),
        )
        bound_stop = np.minimum(self._place(tail, head, terms.free_gap), stop)
        ample = np.maximum(np.round(terms.least_gap + handling, 6), terms.same_platform)
        plain = np.maximum(self._place(tail, head, ample), start).clip(max=stop)
        others = np.where(terms.same_platform, np.maximum(plain, bound_stop), plain)
        # A closure ends the stands, but free arcs may follow them.
        closed = np.minimum(self._place(tail, head, terms.open_gap, "right"), others)
        owner, brief = spread(start, (plain - start).clip(0))
        odd = [(tail[owner], self.departures[brief])]

        # Stands come before the other arcs to their line, so that the stretches are in order.
        pairs = (tail, tail), (plain, others), (closed, stop)
        stretches = Stretches(*(np.column_stack(pair).ravel() for pair in pairs))
        stretches = stretches.where(stretches.start < stretches.stop)
        place = np.argsort(self.departures)[self.listed_head]
        inside = self._stretch_of(stretches, self.listed_tail, place) >= 0
        apart = np.isin(self.listed_rule, (FORBID, REQUIRE)) | ~inside
        apart |= (self.listed_rule == RESEQUENCE) & self.terms(
            self.listed_tail, self.listed_head
        ).same_platform
        odd.append((self.listed_tail[apart], self.listed_head[apart]))
        tails, heads = np.divmod(np.unique(np.concatenate([i * count + j for i, j in odd])), count)
        exists = self.describe(tails, heads).exists
        holes = self.listed_tail[apart & inside] * (count + 1) + place[apart & inside]
        starts = np.sort(np.append(stretches.tail * (count + 1) + stretches.start, holes + 1))
        stops = np.sort(np.append(stretches.tail * (count + 1) + stretches.stop, holes))
        pierced = Stretches(starts // (count + 1), starts % (count + 1), stops % (count + 1))
        return pierced.where(starts < stops), (tails[exists], heads[exists])

    def near(self, trip: int, *, outward: bool) -> list[int]:
        """Trips that may follow this one, or that it may follow: the shortest turn-rounds, in order."""
        if (trip, outward) not in self._near:
            trips = self.trips
            station, time = (
                (trips.destination, trips.arrival) if outward else (trips.origin, -trips.departure)
            )
            others, times = self._around(int(station[trip]), outward)
            others = others[np.searchsorted(times, time[trip]) :][:MOST_NEAR]
            pair = np.full(len(others), trip), others
            self._near[trip, outward] = others[self.describe(*pair[:: 1 if outward else -1]).exists].tolist()
        return self._near[trip, outward]

    def _around(self, station: int, outward: bool) -> tuple[Ints, Ints]:
        """The trips that leave, or come to, a station or one joined to it, by time away from it."""
        if (station, outward) not in self._traffic:
            runs, trips = self.trips.empty_runs, self.trips
            tails = np.append(runs.origin[:-1], trips.destination[self.listed_tail])
            heads = np.append(runs.destination[:-1], trips.origin[self.listed_head])
            joined = np.append(heads[tails == station] if outward else tails[heads == station], station)
            place, time = (trips.origin, trips.departure) if outward else (trips.destination, -trips.arrival)
            others = np.flatnonzero(np.isin(place, joined))
            others = others[np.argsort(time[others], kind="stable")]
            self._traffic[station, outward] = others, time[others]
        return self._traffic[station, outward]

    @cached_property
    def _open_gap(self) -> Floats:
        trips = self.trips
        return self.platforms.open_until(trips.destination_platform, trips.arrival) - trips.arrival

    @cached_property
    def _reached(self) -> tuple[Ints, Ints, Terms]:
        """Each trip with the first departure of each line that it can get to, sorted, and their terms."""
        trips, runs = self.trips, self.trips.empty_runs
        every = np.arange(len(self.stations.ids))
        here, there = np.append(every, runs.origin[:-1]), np.append(every, runs.destination[:-1])
        firsts = np.unique(self.line, return_index=True)[1]
        way, line = join(there, trips.origin[firsts])
        order = np.lexsort((line, here[way]))
        tail, index = join(trips.destination, here[way][order])
        head = firsts[line[order][index]]
        return tail, head, self.terms(tail, head)

    def _place(self, tail: Ints, head: Ints, gap: Floats, side: str = "left") -> Ints:
        """In the line of `head`: the first departure `gap` or more after `tail`; more, if `right`."""
        span = int(self.trips.departure.max()) + 2
        time = self.trips.arrival[tail] + (np.ceil(gap) if side == "left" else np.floor(gap) + 1)
        keys = (self.line * span + self.trips.departure)[self.departures]
        return np.searchsorted(keys, self.line[head] * span + time.clip(0, span - 1).astype(np.int64))

    def _stretch_of(self, stretches: Stretches, tails: Ints, places: Ints) -> Ints:
        width = len(self.trips) + 1
        keys = tails * width + places
        index = np.searchsorted(stretches.tail * width + stretches.start, keys, side="right") - 1
        return np.where(keys < np.append(stretches.tail * width + stretches.stop, 0)[index], index, -1)

    def _reach(self, tail: int) -> dict[int, list[float]]:
        if tail not in self._reaches:
            first, line, terms = self._reach_table
            span = slice(first[tail], first[tail + 1])
            self._reaches[tail] = dict(zip(line[span].tolist(), terms[span].tolist(), strict=True))
        return self._reaches[tail]

    @cached_property
    def _reach_table(self) -> tuple[list[int], Ints, Floats]:
        tail, head, terms = self._reached
        first = np.searchsorted(tail, np.arange(len(self.trips) + 1))
        return first.tolist(), self.line[head], np.column_stack(terms)

    @cached_property
    def _lists(self) -> tuple[list[int], list[int], list[int]]:
        return self.line.tolist(), self.trips.departure.tolist(), self.trips.arrival.tolist()

    @cached_property
    def _listed(self) -> dict[tuple[int, int], Turn | None]:
        facts = self.describe(self.listed_tail, self.listed_head)
        columns = (part.tolist() for part in (self.listed_tail, self.listed_head, *facts))
        return {(i, j): Turn(*rest) if exists else None for i, j, exists, *rest in zip(*columns, strict=True)}
