"""Rows that keep two stands on one platform from crossing. The search adds more as it meets crossings."""

import numpy as np

from tusou.arrays import Bools, Floats, Ints, join, spread
from tusou.auto.model.ports import Indicators
from tusou.auto.model.scope import Scope
from tusou.auto.model.stands import QUEUE, Stands, kept_stands
from tusou.milp import Builder
from tusou.network import Network
from tusou.ordering.rules import rules_of


class CrossingRows:
    """Each row keeps two *groups* of stands from both being used. `indicators` has a binary for each group.

    A group is one direct arc, or all the stands of an arrival or of a departure.
    The columns `unwatched` move direct stands that have no rows yet.
    """

    def __init__(
        self, builder: Builder, network: Network, scope: Scope, choice: Ints, stands: Stands
    ) -> None:
        self._builder, self._network, self._scope, self._choice = builder, network, scope, choice
        self._rules = rules_of(network.trips)
        self.unwatched: Ints = np.zeros(0, dtype=np.int64)
        self._members = np.zeros((2, 0), dtype=np.int64)
        """The binary of a group, and a column that is in it."""
        self._pairs = np.zeros((2, 0), dtype=np.int64)
        """Binaries that exclude each other."""
        arcs = self._part_arcs(stands.where(stands.is_direct))
        self.indicators = Indicators.joined(arcs, *self._keep_way_out(stands))
        builder.add_terms(builder.add_rows(self._pairs.shape[1], upper=1), self._pairs)

    def is_broken(self, values: Floats) -> bool:
        """Whether whole flows use both groups of a pair, as they can while the binaries are fractional."""
        binary, column = self._members
        return bool(np.isin(self._pairs, binary[values[column] > 0.5]).all(axis=0).any())

    def _part_arcs(self, stands: Stands) -> Indicators:
        """Pairs of direct arcs that cross. An arc that crosses a kept stand is barred."""
        builder, count = self._builder, len(self._network.trips)
        keys, first, arc_of = np.unique(
            stands.tail * count + stands.head, return_index=True, return_inverse=True
        )
        tail, head = np.divmod(keys, count)
        kept = kept_stands(self._network, self._scope.kept)[:, :2].T
        barred = np.zeros(len(keys), dtype=np.bool_)
        barred[self._crossings(tail, head, *kept)[0]] = True
        barred[self._crossings(kept[0], kept[1], tail, head)[1]] = True
        if barred.any():
            builder.add_terms(builder.add_rows(1, upper=0), stands.column[barred[arc_of]])

        rank = np.arange(len(keys)) - np.searchsorted(tail, tail)
        for shortest in self._scope.tuning.watched_stands:
            watched = (rank < shortest) | stands.required[first] | np.isin(tail, self._scope.watched)
            some = np.flatnonzero(watched & ~barred)
            pairs = some[np.array(self._crossings(tail[some], head[some], tail[some], head[some]))]
            if (rank[pairs] < shortest).all(axis=0).sum() <= self._scope.tuning.most_pairs * count:
                break
        self.unwatched = stands.column[~watched[arc_of]]
        arcs, index = np.unique(np.unique(np.sort(pairs, axis=0), axis=1), return_inverse=True)
        used = self._use(stands, join(arcs, arc_of), tail[arcs], head[arcs])
        self._pairs = np.hstack([self._pairs, used[index.reshape(2, -1)]])
        return Indicators(used, tail[arcs], head[arcs])

    def _crossings(self, tail: Ints, head: Ints, other_tail: Ints, other_head: Ints) -> tuple[Ints, Ints]:
        """Index pairs of stands that cross, in which the other arrives during the first."""
        trips = self._network.trips
        span = int(trips.arrival.max()) + 1
        begin = trips.destination_platform[other_tail] * span + trips.arrival[other_tail]
        order, platform = np.argsort(begin), trips.destination_platform[tail] * span
        first, last = np.searchsorted(
            begin[order], [platform + trips.arrival[tail], platform + trips.departure[head]]
        )
        one, place = spread(first, last - first)
        other = order[place]
        crossed = self._rules.cross(tail[one], head[one], other_tail[other], other_head[other])
        return one[crossed], other[crossed]

    def _keep_way_out(self, stands: Stands) -> list[Indicators]:
        """Where stands queue: an arrival that cannot leave yet shuts in the units for a departure by its end.

        With one type at a dead end or on a through line, the queue's matching then avoids every crossing.
        """
        trips = self._network.trips
        platform = np.where(
            stands.tail == QUEUE, trips.origin_platform[stands.head], trips.destination_platform[stands.tail]
        )
        stands = stands.where(np.isin(platform, platform[~stands.is_direct]))
        arrival, departure = self._shut_in(stands)
        tails, tail_index = np.unique(arrival, return_inverse=True)
        heads, head_index = np.unique(departure, return_inverse=True)
        stays = self._use(stands, join(tails, stands.tail), tails)
        takes = self._use(stands, join(heads, stands.head), heads)
        self._pairs = np.hstack([self._pairs, [stays[tail_index], takes[head_index]]])
        return [Indicators(stays, tails, tails), Indicators(takes, heads, heads)]

    def _shut_in(self, stands: Stands) -> tuple[Ints, Ints]:
        """Pairs of an arrival and a departure of which any two stands cross."""
        trips, count = self._network.trips, len(self._network.trips)
        arrives, leaves = stands.where(stands.tail != QUEUE), stands.where(stands.head != QUEUE)
        first_head, last_arrival = np.full(count, count), np.full(count, -1)
        np.minimum.at(first_head, arrives.tail, arrives.first_head)
        np.maximum.at(last_arrival, leaves.head, leaves.last_arrival)

        tails, heads = np.unique(arrives.tail), np.unique(leaves.head)
        keys = np.sort(trips.origin_platform[heads] * count + heads)
        platform = trips.destination_platform[tails] * count
        next_trip = np.searchsorted(trips.departure, trips.arrival[tails], side="right")
        first, last = np.searchsorted(keys, [platform + next_trip, platform + first_head[tails]])
        index, place = spread(first, (last - first).clip(0))
        tail, head = tails[index], keys[place] % count
        in_the_way: Bools = self._rules.entry_end[tail] == self._rules.exit_end[head]
        in_the_way &= last_arrival[head] < trips.arrival_rank[tail]
        return tail[in_the_way], head[in_the_way]

    def _use(self, stands: Stands, members: tuple[Ints, Ints], *ends: Ints) -> Ints:
        """A binary for each group: whether it has any unit. `members` pairs groups with their stands.

        The units after the first are counted apart. All the groups at one of `ends`, which give each group's
        trip, have no more of those than its formation has, which tightens the LP.
        """
        builder, options, (group, stand) = self._builder, self._scope.formations, members
        count, spare = len(ends[0]), options.counts.sum(axis=1) - 1
        used, more = builder.add_columns(count, upper=1, integer=True), builder.add_columns(count)
        self._members = np.hstack([self._members, [used[group], stands.column[stand]]])
        rows = builder.add_rows(count, lower=0, upper=0)
        builder.add_terms(rows, [used, more], -1)
        builder.add_terms(rows[group], stands.column[stand], stands.load[stand].sum(axis=1))
        rows = builder.add_rows(count, upper=0)
        builder.add_terms(rows, more)
        builder.add_terms(rows, used, 1 - self._scope.longest[np.array(ends)].min(axis=0))
        for end in ends:
            trips, row = np.unique(end, return_inverse=True)
            rows = builder.add_rows(len(trips), upper=0)
            builder.add_terms(rows[row], more)
            row, option = join(trips, options.trip)
            builder.add_terms(rows[row], self._choice[option], -spare[option])
        return used
