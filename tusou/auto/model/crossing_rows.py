"""Rows that keep two stands on one platform from crossing. The search adds more as it meets crossings.

A *group* of stands is one direct arc, or all the stands of an arrival or of a departure. It has a binary
that says whether any unit takes it, and each row keeps two groups from both being used.
"""

import numpy as np

from tusou.arrays import Bools, Floats, Ints, join, spread
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.moves import Indicators
from tusou.auto.model.stands import QUEUE, Stands
from tusou.network.arc_stretches import ArcList
from tusou.ordering.rules import rules_of


class CrossingRows:
    """Adds the binaries `indicators`, one for each group that may cross another, and their rows."""

    def __init__(self, base: Foundation, stands: Stands) -> None:
        self._base = base
        self._trips = base.network.trips
        self._rules = rules_of(self._trips)
        nothing = np.zeros(0, dtype=np.int64)
        self.unwatched: Ints = nothing
        """The columns of the direct stands that have no rows yet."""
        self._member_column: Ints = nothing
        self._member_binary: Ints = nothing
        """Column `_member_column[k]` is in the group that has this binary."""
        self._rivals = np.zeros((2, 0), dtype=np.int64)
        """Binaries `_rivals[0, k]` and `_rivals[1, k]` exclude each other."""

        of_arcs = self._separate_direct_stands(stands.where(stands.is_direct))
        of_trips = self._keep_way_out(self._at_platforms_with_queues(stands))
        self.indicators = Indicators.joined(of_arcs, of_trips)
        self._exclude_rivals()

    def is_broken(self, values: Floats) -> bool:
        """Whether whole flows use two rival groups, as they can while the binaries are fractional."""
        in_use = self._member_binary[values[self._member_column] > 0.5]
        both_in_use = np.isin(self._rivals, in_use).all(axis=0)
        return bool(both_in_use.any())

    def _exclude_rivals(self) -> None:
        """A row for each pair of rival groups: at most one of them is used."""
        builder = self._base.builder
        rows = builder.add_rows(self._rivals.shape[1], upper=1)
        builder.add_terms(rows, self._rivals)

    def _separate_direct_stands(self, stands: Stands) -> Indicators:
        """Make rivals of the watched direct arcs that cross."""
        trip_count = len(self._trips)
        keys = stands.tail * trip_count + stands.head
        _, first_stand, arc_of_stand = np.unique(keys, return_index=True, return_inverse=True)
        arcs = ArcList(stands.tail[first_stand], stands.head[first_stand])

        is_watched, pairs = self._watch(arcs, stands.required[first_stand])
        self.unwatched = stands.column[~is_watched[arc_of_stand]]

        distinct_pairs = np.unique(np.sort(pairs, axis=0), axis=1)
        grouped, group_in_pair = np.unique(distinct_pairs, return_inverse=True)
        tail, head = arcs.where(grouped)
        group, member = join(grouped, arc_of_stand)
        used = self._add_groups(stands, group, member, ends=[tail, head])
        self._rivals = np.hstack([self._rivals, used[group_in_pair.reshape(2, -1)]])
        return Indicators(used, tail, head)

    def _watch(self, arcs: ArcList, is_required: Bools) -> tuple[Bools, Ints]:
        """Which of the sorted arcs get rows, and the pairs of those that cross, as an array of two lines.

        They are the required arcs, those of the scope's watched trips, and as many of each arrival's
        shortest as the tuning allows.
        """
        scope = self._base.scope
        always = is_required | np.isin(arcs.tail, scope.watched)
        shorter_stands = np.arange(len(arcs.tail)) - np.searchsorted(arcs.tail, arcs.tail)
        most_pairs = scope.tuning.most_pairs * len(self._trips)
        for stands_watched in scope.tuning.watched_stands:
            is_short = shorter_stands < stands_watched
            is_watched = always | is_short
            candidates = np.flatnonzero(is_watched)
            pairs = candidates[self._crossings(arcs.where(candidates))]
            if is_short[pairs].all(axis=0).sum() <= most_pairs:
                break
        return is_watched, pairs

    def _crossings(self, stands: ArcList) -> Ints:
        """The pairs that cross, as two lines: the second of each pair arrives while the first stands."""
        trips = self._trips
        # Times are counted through the platforms' days in turn, so that one search serves them all.
        day = int(trips.arrival.max()) + 1
        midnight = trips.destination_platform[stands.tail] * day
        begins = midnight + trips.arrival[stands.tail]
        ends = midnight + trips.departure[stands.head]
        by_arrival = np.argsort(begins)
        start, stop = np.searchsorted(begins[by_arrival], [begins, ends])

        earlier, entry = spread(start, stop - start)
        later = by_arrival[entry]
        cross = self._rules.cross(*stands.where(earlier), *stands.where(later))
        return np.array([earlier[cross], later[cross]])

    def _at_platforms_with_queues(self, stands: Stands) -> Stands:
        trips = self._trips
        platform = np.where(
            stands.tail == QUEUE, trips.origin_platform[stands.head], trips.destination_platform[stands.tail]
        )
        return stands.where(np.isin(platform, platform[~stands.is_direct]))

    def _keep_way_out(self, stands: Stands) -> Indicators:
        """Make rivals of an arrival that cannot leave yet, and a departure whose units it would shut in.

        With one type at a dead end or on a through line, the queue's matching then avoids every crossing.
        """
        arrival, departure = self._shut_in(stands)
        tails, tail_of_pair = np.unique(arrival, return_inverse=True)
        heads, head_of_pair = np.unique(departure, return_inverse=True)
        stays = self._add_groups(stands, *join(tails, stands.tail), ends=[tails])
        takes = self._add_groups(stands, *join(heads, stands.head), ends=[heads])
        self._rivals = np.hstack([self._rivals, [stays[tail_of_pair], takes[head_of_pair]]])
        return Indicators.joined(Indicators(stays, tails, tails), Indicators(takes, heads, heads))

    def _shut_in(self, stands: Stands) -> tuple[Ints, Ints]:
        """Pairs of an arrival and a departure of which any two stands cross."""
        trips = self._trips
        arriving = stands.where(stands.tail != QUEUE)
        leaving = stands.where(stands.head != QUEUE)
        last_arrival = np.full(len(trips), -1)
        np.maximum.at(last_arrival, leaving.head, leaving.last_arrival)

        arrival, departure = self._departures_meanwhile(arriving, np.unique(leaving.head))
        uses_same_end = self._rules.entry_end[arrival] == self._rules.exit_end[departure]
        came_later = trips.arrival_rank[arrival] > last_arrival[departure]
        is_in_the_way = uses_same_end & came_later
        return arrival[is_in_the_way], departure[is_in_the_way]

    def _departures_meanwhile(self, arriving: Stands, heads: Ints) -> tuple[Ints, Ints]:
        """Each arrival with each of `heads` that leaves its platform after it comes and before it can go."""
        trips = self._trips
        trip_count = len(trips)
        first_head = np.full(trip_count, trip_count)
        np.minimum.at(first_head, arriving.tail, arriving.first_head)
        tails = np.unique(arriving.tail)
        next_trip = np.searchsorted(trips.departure, trips.arrival[tails], side="right")

        # Trips are numbered by departure, so these keys are by platform and then by time.
        keys = np.sort(trips.origin_platform[heads] * trip_count + heads)
        platform_key = trips.destination_platform[tails] * trip_count
        start, stop = np.searchsorted(keys, [platform_key + next_trip, platform_key + first_head[tails]])
        index, entry = spread(start, (stop - start).clip(0))
        return tails[index], keys[entry] % trip_count

    def _add_groups(self, stands: Stands, group: Ints, member: Ints, ends: list[Ints]) -> Ints:
        """A binary for each group. Stand `member[k]` is in `group[k]`, and `ends` give each group's trips.

        A group's units are its binary, for the first, and a column `more` for the rest.
        """
        builder = self._base.builder
        group_count = len(ends[0])
        used = builder.add_columns(group_count, upper=1, integer=True)
        more = builder.add_columns(group_count)
        self._member_column = np.append(self._member_column, stands.column[member])
        self._member_binary = np.append(self._member_binary, used[group])

        rows = builder.add_rows(group_count, lower=0, upper=0)
        builder.add_terms(rows, [used, more], -1)
        builder.add_terms(rows[group], stands.column[member], stands.load[member].sum(axis=1))
        self._allow_more_only_if_used(used, more, ends)
        for trip in ends:
            self._limit_more_by_formation(more, trip)
        return used

    def _allow_more_only_if_used(self, used: Ints, more: Ints, ends: list[Ints]) -> None:
        """A row for each group: it has no units if it is not used, and otherwise as many as its trips can."""
        builder = self._base.builder
        most_units = self._base.scope.longest[np.array(ends)].min(axis=0)
        rows = builder.add_rows(len(used), upper=0)
        builder.add_terms(rows, more)
        builder.add_terms(rows, used, 1 - most_units)

    def _limit_more_by_formation(self, more: Ints, trip: Ints) -> None:
        """A row for each trip: its groups' `more` is within its own units after the first.

        Plans would keep this anyway, but it tightens the LP.
        """
        base = self._base
        trips, row_of_group = np.unique(trip, return_inverse=True)
        rows = base.builder.add_rows(len(trips), upper=0)
        base.builder.add_terms(rows[row_of_group], more)
        base.add_choice_terms(rows, trips, 1 - base.scope.option_size)
