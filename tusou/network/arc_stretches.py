"""Every arc, without a list of them all: a trip's arcs to one line of departures are a stretch of it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints, spread
from tusou.network.arc_rules import DECIMALS, FORBID, REQUIRE, RESEQUENCE, ArcRules


class ArcList(NamedTuple):
    """Arcs from trip `tail[k]` to trip `head[k]`."""

    tail: Ints
    head: Ints

    @classmethod
    def union(cls, lists: Iterable["ArcList"], trip_count: int) -> "ArcList":
        """Each arc once, sorted."""
        keys = np.concatenate([arcs.tail * trip_count + arcs.head for arcs in lists])
        return cls(*np.divmod(np.unique(keys), trip_count))

    def where(self, keep: Bools | Ints) -> "ArcList":
        return ArcList(self.tail[keep], self.head[keep])


class Stretches(NamedTuple):
    """Trip `tail` has an arc to each of `ArcRules.departures[start:stop]`. They share a line and a cost."""

    tail: Ints
    start: Ints
    stop: Ints

    def where(self, keep: Bools) -> "Stretches":
        return Stretches._make(part[keep] for part in self)


class AllArcs(NamedTuple):
    """Every arc of a day, once."""

    regular: Stretches
    """Sorted. A stretch is all stands, or has none."""
    odd: ArcList
    """The arcs that are unlike their neighbours.

    Those are the arcs that `connections` adds or changes, any too brief for coupling or for a buffer
    that has a price, and stands that take no time.
    """


def find_stretches(rules: ArcRules) -> AllArcs:
    stretches, brief = _by_time_alone(rules)

    listed = ArcList(rules.listed_tail, rules.listed_head)
    listed_place = np.argsort(rules.departures)[listed.head]
    is_in_stretch = _is_in_stretch(stretches, listed.tail, listed_place, len(rules.trips))
    is_odd = ~is_in_stretch | _changes_its_arc(rules)
    is_hole = is_odd & is_in_stretch
    regular = _without_holes(stretches, listed.tail[is_hole], listed_place[is_hole], len(rules.trips))

    odd = ArcList.union([brief, listed.where(is_odd)], len(rules.trips))
    return AllArcs(regular, odd.where(rules.describe(odd.tail, odd.head).exists))


class _Places:
    """Finds places in `ArcRules.departures` by time, for each trip and line of `lines_in_reach`."""

    def __init__(self, rules: ArcRules) -> None:
        trips = rules.trips
        reach = rules.lines_in_reach
        # Times are counted through the lines' days in turn, so that one search serves them all.
        self._day = int(trips.departure.max()) + 2
        self._times = (rules.line * self._day + trips.departure)[rules.departures]
        self._midnight = rules.line[reach.head] * self._day
        self._arrival = trips.arrival[reach.tail]

    def at_least(self, gap: Floats) -> Ints:
        """The line's first departure that is `gap` or more after the trip's arrival."""
        time = (self._arrival + np.ceil(gap)).clip(0, self._day - 1)
        return np.searchsorted(self._times, self._midnight + time.astype(np.int64))

    def beyond(self, gap: Floats) -> Ints:
        """The line's first departure that is more than `gap` after the trip's arrival."""
        return self.at_least(np.floor(gap) + 1)


def _by_time_alone(rules: ArcRules) -> tuple[Stretches, ArcList]:
    """The stretches and the brief arcs that there would be without `connections`.

    A trip's arcs to a line are, in order: the brief ones, the stands if it is the same platform, and others.
    """
    tail, head, terms = rules.lines_in_reach
    places = _Places(rules)
    start = places.at_least(terms.least_gap)
    stop = places.beyond(terms.most_gap)

    ample_slack = np.maximum(rules.handling_time(tail, head), terms.buffer * rules.prices_buffers)
    ample_gap = np.round(terms.least_gap + ample_slack, DECIMALS)
    # A stand that takes no time overlaps nothing, so it is odd too.
    ample_gap = np.maximum(ample_gap, np.where(terms.same_platform, 1, 0))
    first_ample = np.maximum(places.at_least(ample_gap), start).clip(max=stop)
    index, place = spread(start, (first_ample - start).clip(0))
    brief = ArcList(tail[index], rules.departures[place])

    first_free = np.minimum(places.at_least(terms.free_gap), stop)
    first_other = np.where(terms.same_platform, np.maximum(first_ample, first_free), first_ample)
    # A closure ends the stands, but free arcs may follow them.
    stands_stop = np.minimum(places.beyond(terms.open_gap), first_other)
    stands = Stretches(tail, first_ample, stands_stop)
    others = Stretches(tail, first_other, stop)

    # Taking the two by turns keeps the stretches sorted.
    stretches = Stretches._make(np.column_stack(pair).ravel() for pair in zip(stands, others, strict=True))
    return stretches.where(stretches.start < stretches.stop), brief


def _changes_its_arc(rules: ArcRules) -> Bools:
    """By row of `connections`: whether it makes an arc unlike the others of a stretch."""
    same_platform = rules.terms(rules.listed_tail, rules.listed_head).same_platform
    frees_a_stand = (rules.listed_rule == RESEQUENCE) & same_platform
    return np.asarray(np.isin(rules.listed_rule, (FORBID, REQUIRE)) | frees_a_stand)


def _is_in_stretch(stretches: Stretches, tail: Ints, place: Ints, trip_count: int) -> Bools:
    """Whether some stretch has the arc from each tail to the departure at its place."""
    width = trip_count + 1
    keys = tail * width + place
    start_keys = stretches.tail * width + stretches.start
    stop_keys = stretches.tail * width + stretches.stop
    last_begun = np.searchsorted(start_keys, keys, side="right") - 1
    # Where none has begun, the index -1 finds the 0.
    return np.asarray(keys < np.append(stop_keys, 0)[last_begun])


def _without_holes(stretches: Stretches, tail: Ints, place: Ints, trip_count: int) -> Stretches:
    """Take these arcs out: a stretch stops at each, and another starts after it."""
    width = trip_count + 1
    holes = tail * width + place
    start_keys = np.sort(np.append(stretches.tail * width + stretches.start, holes + 1))
    stop_keys = np.sort(np.append(stretches.tail * width + stretches.stop, holes))
    pieces = Stretches(tail=start_keys // width, start=start_keys % width, stop=stop_keys % width)
    return pieces.where(start_keys < stop_keys)
