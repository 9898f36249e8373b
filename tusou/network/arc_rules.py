"""The rules on one arc: which trip may follow which, and on what terms.

A *line* is the departures from one station and platform, in order, or else one station's slots. What the
rules ask of an arc depends on its head only through its line and its time.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints, join, locate
from tusou.network.timetable import UNKNOWN, Platforms, Stations, Trips

FORBID, ALLOW, RESEQUENCE, REQUIRE = range(4)
RULES = ("forbid", "allow", "resequence", "require")
_UNLISTED = -1
DECIMALS = 6
"""Sums of seconds are rounded to so many places, so that a gap that is just enough compares as enough."""


class Terms(NamedTuple):
    """What the rules ask of some arcs, `connections` aside. Gaps are seconds from arrival to departure."""

    least_gap: Floats
    """Infinite between stations that no empty run joins."""
    most_gap: Floats
    open_gap: Floats
    """The longest that units may stand before a closure."""
    free_gap: Floats
    """From this gap on the arc is free."""
    buffer: Floats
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
    buffer_short: Floats
    """The minutes by which that falls short of the buffer; 0 if `connections` gives the arc."""
    required: Bools


class Turn(NamedTuple):
    """`Facts` of one arc that exists."""

    empty: bool
    distance: float
    replatform: bool
    free: bool
    stand: bool
    slack: float
    buffer_short: float
    required: bool


class Handling(NamedTuple):
    """By trip: the terms for coupling as it departs, or else for decoupling as it arrives."""

    is_allowed: Bools
    time: Floats
    price: Floats


class LinesInReach(NamedTuple):
    """Each trip with each line that it can get to, sorted."""

    tail: Ints
    head: Ints
    """The line's first departure, which stands for them all."""
    terms: Terms


@dataclass(frozen=True, eq=False)
class ArcRules:
    """`listed_tail`, `listed_head` and `listed_rule` are the table `connections`, sorted."""

    trips: Trips
    stations: Stations
    platforms: Platforms
    listed_tail: Ints
    listed_head: Ints
    listed_rule: Ints
    prices_buffers: bool = False
    _terms_by_tail: dict[int, dict[int, list[float]]] = field(default_factory=dict, init=False, repr=False)

    def terms(self, tails: Ints, heads: Ints) -> Terms:
        trips = self.trips
        stations = self.stations
        runs = trips.empty_runs
        here = trips.destination[tails]
        there = trips.origin[heads]
        run = trips.run_between(tails, heads)
        empty = here != there

        arrives_at = trips.destination_platform[tails]
        leaves_from = trips.origin_platform[heads]
        names_both = ~empty & (arrives_at != UNKNOWN) & (leaves_from != UNKNOWN)
        replatform = names_both & (arrives_at != leaves_from)
        same_platform = names_both & (arrives_at == leaves_from)

        time_to_run_empty = runs.duration[run] + stations.min_turnround[there]
        time_to_replatform = np.where(replatform, stations.replatform_time[here], 0)
        time_to_move = np.where(empty, time_to_run_empty, time_to_replatform)
        free_gap_of_run = np.where(runs.resequence[run], 0, np.inf)
        free_gap = np.where(empty, free_gap_of_run, stations.resequence_after[here])
        if trips.slots:
            free_gap[trips.is_slot[tails] | trips.is_slot[heads]] = 0
        return Terms(
            least_gap=np.round(stations.min_turnround[here] + time_to_move, DECIMALS),
            most_gap=stations.max_turnround[there],
            open_gap=np.where(same_platform, self._open_gap[tails], np.inf),
            free_gap=free_gap,
            buffer=stations.buffer[there],
            empty=empty,
            distance=runs.distance[run],
            replatform=replatform,
            same_platform=same_platform,
        )

    def rule(self, tails: Ints, heads: Ints) -> Ints:
        """What `connections` says of each pair: an index of `RULES`, or -1."""
        trip_count = len(self.trips)
        row = locate(self.listed_tail * trip_count + self.listed_head, tails * trip_count + heads)
        return np.append(self.listed_rule, _UNLISTED)[row]

    def describe(self, tails: Ints, heads: Ints) -> Facts:
        terms = self.terms(tails, heads)
        rule = self.rule(tails, heads)
        gap = self.trips.departure[heads] - self.trips.arrival[tails]
        free = (gap >= terms.free_gap) | (rule == RESEQUENCE)
        is_in_time = (gap >= terms.least_gap) & (gap <= terms.most_gap)
        avoids_closures = free | (gap <= terms.open_gap)
        is_usual = is_in_time & avoids_closures & (rule != FORBID)
        is_given = rule > FORBID
        slack = np.round(gap - np.where(is_given, 0, terms.least_gap), DECIMALS)
        return Facts(
            exists=(gap >= 0) & (is_given | is_usual),
            empty=terms.empty,
            distance=terms.distance,
            replatform=terms.replatform,
            free=free,
            stand=terms.same_platform & ~free,
            slack=slack,
            buffer_short=np.where(is_given, 0, (terms.buffer - slack).clip(0, terms.buffer) / 60),
            required=rule == REQUIRE,
        )

    def get(self, tail: int, head: int) -> Turn | None:
        """`describe` for one pair, at the speed that a loop needs. None if there is no arc."""
        if (tail, head) in self._listed_turns:
            return self._listed_turns[tail, head]
        line, departure, arrival = self._as_lists
        terms = self._terms_by_line(tail).get(line[head])
        if terms is None:
            return None
        least_gap, most_gap, open_gap, free_gap, buffer, empty, distance, replatform, same_platform = terms
        gap = departure[head] - arrival[tail]
        if not least_gap <= gap <= most_gap:
            return None
        free = gap >= free_gap
        if gap > open_gap and not free:
            return None
        stand = same_platform > 0 and not free
        slack = gap - least_gap
        buffer_short = (buffer - slack) / 60 if slack < buffer else 0.0
        required = False
        return Turn(empty > 0, distance, replatform > 0, free, stand, slack, buffer_short, required)

    def handling_time(
        self, tails: Ints | int, heads: Ints | int, *, decouples: bool = True, couples: bool = True
    ) -> Floats:
        """The `slack` that arcs need if the tail's train `decouples`, and if the head's `couples`."""
        decoupling = self.decoupling.time[tails]
        coupling = self.coupling.time[heads]
        # Multiplying keeps the arguments' shape even where neither time counts.
        seconds: Floats = (decouples * decoupling + couples * coupling).round(DECIMALS)
        return seconds

    def is_bound(self, tail: int, head: int) -> bool:
        """Whether units keep their order from one to the other. Either may be a depot's end."""
        if tail < 0 or head < 0:
            return False
        turn = self.get(tail, head)
        return turn is not None and not turn.free

    @cached_property
    def required(self) -> tuple[Ints, Ints]:
        """The tails and heads of the rows `require`."""
        is_required = self.listed_rule == REQUIRE
        return self.listed_tail[is_required], self.listed_head[is_required]

    @cached_property
    def required_after(self) -> dict[int, list[tuple[int, int]]]:
        """The same arcs, by tail."""
        tails, heads = self.required
        by_tail: dict[int, list[tuple[int, int]]] = {}
        for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
            by_tail.setdefault(tail, []).append((tail, head))
        return by_tail

    @cached_property
    def coupling(self) -> Handling:
        return self._handling(self.trips.origin, self.stations.coupling_time)

    @cached_property
    def decoupling(self) -> Handling:
        return self._handling(self.trips.destination, self.stations.decoupling_time)

    def _handling(self, station: Ints, time: Floats) -> Handling:
        """Units enter and leave a slot one by one, so its own ends have none of these rules."""
        is_slot = self.trips.is_slot
        return Handling(
            is_allowed=self.stations.coupling[station] | is_slot,
            time=np.where(is_slot, 0, time[station]),
            price=np.where(is_slot, 0, self.stations.operation_weight[station]),
        )

    @cached_property
    def handling_takes_time(self) -> bool:
        return bool(self.stations.coupling_time.any() or self.stations.decoupling_time.any())

    @cached_property
    def line(self) -> Ints:
        """By trip: the number of its line."""
        keys = self.trips.origin * (len(self.platforms) + 1) + self.trips.origin_platform
        _, line = np.unique(2 * keys + self.trips.is_slot, return_inverse=True)
        return line

    @cached_property
    def departures(self) -> Ints:
        """The trips, line after line."""
        return np.argsort(self.line, kind="stable")

    @cached_property
    def lines_in_reach(self) -> LinesInReach:
        """Those at a trip's destination, and at each station to which an empty run goes from there."""
        trips = self.trips
        runs = trips.empty_runs
        every_station = np.arange(len(self.stations.ids))
        here = np.append(every_station, runs.origin[:-1])
        there = np.append(every_station, runs.destination[:-1])
        _, first_of_line = np.unique(self.line, return_index=True)
        way, line = join(there, trips.origin[first_of_line])

        order = np.lexsort((line, here[way]))
        from_station = here[way[order]]
        to_line = line[order]
        tail, index = join(trips.destination, from_station)
        head = first_of_line[to_line[index]]
        return LinesInReach(tail, head, self.terms(tail, head))

    @cached_property
    def _open_gap(self) -> Floats:
        """By trip: the seconds from its arrival until its platform closes."""
        trips = self.trips
        return self.platforms.open_until(trips.destination_platform, trips.arrival) - trips.arrival

    # The rest serves `get`, for which Python's own lists and dicts are far faster than arrays.

    def _terms_by_line(self, tail: int) -> dict[int, list[float]]:
        """The fields of `Terms`, for each line in reach of one trip."""
        if tail not in self._terms_by_tail:
            first_row, line, terms = self._reach_table
            rows = slice(first_row[tail], first_row[tail + 1])
            self._terms_by_tail[tail] = dict(zip(line[rows].tolist(), terms[rows].tolist(), strict=True))
        return self._terms_by_tail[tail]

    @cached_property
    def _reach_table(self) -> tuple[list[int], Ints, Floats]:
        """`lines_in_reach` as a table: each trip's first row, and each row's line and terms."""
        reach = self.lines_in_reach
        first_row = np.searchsorted(reach.tail, np.arange(len(self.trips) + 1))
        return first_row.tolist(), self.line[reach.head], np.column_stack(reach.terms)

    @cached_property
    def _as_lists(self) -> tuple[list[int], list[int], list[int]]:
        """By trip: its line, departure and arrival."""
        return self.line.tolist(), self.trips.departure.tolist(), self.trips.arrival.tolist()

    @cached_property
    def _listed_turns(self) -> dict[tuple[int, int], Turn | None]:
        """What `get` answers for the pairs in `connections`."""
        facts = self.describe(self.listed_tail, self.listed_head)
        columns = [part.tolist() for part in (self.listed_tail, self.listed_head, *facts)]
        turns = {}
        for tail, head, exists, *fields in zip(*columns, strict=True):
            turns[tail, head] = Turn(*fields) if exists else None
        return turns
