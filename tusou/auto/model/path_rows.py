"""Counters, exactly: a path for each unit on top of the model by type with every trip ordered.

A *seat* is a place that one unit may take: a spot of a trip, a place in a slot, or the start of a day. A
binary says whether a unit goes from one seat to another by one of its ways, and carries its counters along.
This grows with trips², and is for small days.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from tusou.arrays import Floats, Ints, join
from tusou.auto.model.key_table import KeyTable
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import Scope
from tusou.network import DEPOT, NO_DEPOT, Network, depot_end
from tusou.network.assignment import Assignment
from tusou.network.baseline import NO_POSITION
from tusou.network.maintenance import UNLISTED
from tusou.rostering.ways import Way, start_of, ways_of

_END = 0
"""The seat at which every day ends."""


class _Seat(NamedTuple):
    trip: int
    """For a start, its `ways.start_of`."""
    type: int
    position: int = 0
    column: int = -1
    """The binary for taking it. An unlisted start and the end have none, as any number of units may."""


class _Step(NamedTuple):
    tail: int
    way: Way
    head: int


def count_steps(network: Network, scope: Scope) -> float:
    """About how many columns the paths would have."""
    seats = (scope.most_units > 0) * scope.longest[:, None]
    pairs = float((seats.sum(axis=0) ** 2).sum()) * (1 if network.period else 0.5)
    # About half of the depots are in reach of two trips.
    return pairs * (1 + len(network.depots) / 2)


class UnitPaths:
    """`program` has the optimum of the whole problem, and `read` gives the plan of a solution."""

    def __init__(self, network: Network, scope: Scope) -> None:
        self._network = network
        relaxation = Relaxation(network, replace(scope, ordered=np.arange(len(scope.formations))))
        assert relaxation.positions
        self._model = relaxation.model
        self._positions = relaxation.positions
        self._builder = self._model.builder
        self._seats = [_Seat(DEPOT, 0), *self._starts(), *self._spots(), *self._places_in_slots()]
        self._at: dict[tuple[int, int], list[int]] = defaultdict(list)
        """The seats, by trip and type."""
        for number, seat in enumerate(self._seats[1:], start=1):
            self._at[seat.trip, seat.type].append(number)
        self._steps = list(self._list_steps())
        self._tail, self._head = np.array([(tail, head) for tail, _, head in self._steps]).reshape(-1, 2).T
        self._column = self._builder.add_columns(len(self._steps), upper=1, integer=True)

        self._enter_and_leave_seats()
        self._make_the_flows()
        self._keep_the_rides()
        self._count_starts()
        self._price_first_trips()
        self._past_seats = self._follow_the_past()
        self._carry_counters()
        self.program = relaxation.whole_program

    def read(self, values: Floats) -> Assignment:
        network, seats = self._network, self._seats
        steps = [self._steps[step] for step in np.flatnonzero(values[self._column] > 0.5)]
        step_from = {step.tail: step for step in steps}
        openings = [step for step in steps if step.way.wraps or seats[step.tail].trip < 0]
        unit_at = {step.head: unit for unit, step in enumerate(openings)}
        name_at = {seat: name for name, seat, column in self._past_seats if values[column] > 0.5}
        duties, depots, names, next_units = [], [], [], []
        for opening in openings:
            day = [step_from[opening.head]]
            while day[-1].head != _END and not day[-1].way.wraps:
                day.append(step_from[day[-1].head])
            duties.append(tuple([seats[step.tail].trip for step in day]))
            depots.append(tuple([step.way.depot for step in (opening, *day)]))
            listed = start_of(seats[opening.tail].trip)
            names.append(network.units.ids[listed] if listed >= 0 else name_at.get(opening.head, ""))
            next_units += [unit_at[day[-1].head]] if network.period else []
        return Assignment(
            types=tuple([seats[step.head].type for step in openings]),
            duties=tuple(duties),
            depots=tuple(depots) if len(network.depots.places) else (),
            names=tuple(names) if any(names) else (),
            next_units=tuple(next_units),
        )

    def _starts(self) -> Iterator[_Seat]:
        network, units = self._network, self._network.units
        for listed, (unit_type, column) in enumerate(zip(units.type, self._model.running, strict=True)):
            yield _Seat(start_of(listed), int(unit_type), column=int(column))
        if not network.period:
            for unit_type in np.flatnonzero(~units.lists(len(network.fleet))).tolist():
                yield _Seat(start_of(UNLISTED), unit_type)

    def _spots(self) -> Iterator[_Seat]:
        spots = self._positions.spots
        return map(_Seat, *(part.tolist() for part in (spots.trip, spots.type, spots.position, spots.column)))

    def _places_in_slots(self) -> Iterator[_Seat]:
        """Each type fills its places in a slot from the first."""
        builder, visits = self._builder, self._model.visits
        for slot, unit_type, count in zip(
            visits.trip.tolist(), visits.parcel.tolist(), visits.column, strict=True
        ):
            places = builder.add_columns(
                self._model.formations.most_visits[slot, unit_type], upper=1, integer=True
            )
            builder.add_terms(
                builder.add_rows(1, lower=0, upper=0), [*places, count], [*[1] * len(places), -1]
            )
            rows = builder.add_rows(len(places) - 1, lower=0)
            builder.add_terms(rows, [places[:-1], places[1:]], [[1], [-1]])
            yield from (_Seat(slot, unit_type, place, column) for place, column in enumerate(places.tolist()))

    def _list_steps(self) -> Iterator[_Step]:
        ways = ways_of(self._network)
        for (tail, unit_type), tails in self._at.items():
            onward = [
                (head, heads) for (head, own), heads in self._at.items() if own == unit_type and head >= 0
            ]
            if tail >= 0 and not self._network.period:
                onward.append((DEPOT, [_END]))
            for head, heads in onward:
                in_time = [way for way in ways.between(tail, head, unit_type) if not way.lateness]
                yield from map(_Step._make, product(tails, in_time, heads))

    def _enter_and_leave_seats(self) -> None:
        """A seat that is taken has one step out, and one in unless it is a start."""
        builder = self._builder
        trip, _, _, column = np.array(self._seats).T
        for seat_of_step, has_row in (self._tail, column >= 0), (self._head, (column >= 0) & (trip >= 0)):
            rows = np.full(len(column), -1)
            rows[has_row] = builder.add_rows(int(has_row.sum()), lower=0, upper=0)
            builder.add_terms(rows[has_row], column[has_row], -1)
            counted = has_row[seat_of_step]
            builder.add_terms(rows[seat_of_step[counted]], self._column[counted])

    def _make_the_flows(self) -> None:
        """A row for each move and type: its steps are the units that the model by type has on it."""
        seats, moves = self._seats, self._model.listed_moves()
        entry, unit_type = np.nonzero(moves.load)
        own = [
            (step, *link)
            for step, (tail, way, head) in enumerate(self._steps)
            for link in way.links(seats[tail].trip, seats[head].trip, seats[tail].type)
        ]
        step, *link = np.array(own, dtype=np.int64).reshape(-1, 4).T
        links = np.hstack([link, [moves.tail[entry], moves.head[entry], unit_type]])
        columns = np.append(self._column[step], moves.column[entry])
        self._balance(links, columns, np.append(np.ones(len(step)), -moves.load[entry, unit_type]))

    def _keep_the_rides(self) -> None:
        """On a bound arc the steps are the rides, which keep the rules of order."""
        rides, spots = self._positions.rides, self._positions.spots
        has_both = (rides.source >= 0) & (rides.target >= 0)
        ridden = spots.column[np.array([rides.source[has_both], rides.target[has_both]])]
        seats, is_bound = self._seats, self._network.turns.is_bound
        bound = [
            step
            for step, (tail, way, head) in enumerate(self._steps)
            if way.depot == NO_DEPOT and not way.wraps and is_bound(seats[tail].trip, seats[head].trip)
        ]
        column_of_seat = np.array([seat.column for seat in seats])
        stepped = column_of_seat[np.array([self._tail[bound], self._head[bound]])]
        signs = np.append(np.ones(len(bound)), -np.ones(has_both.sum()))
        self._balance(
            np.hstack([stepped, ridden]), np.append(self._column[bound], rides.column[has_both]), signs
        )

    def _count_starts(self) -> None:
        """A row for each depot and type: the steps that start a day there are the units that do."""
        starts, seats, depots = self._model.depot_starts, self._seats, self._network.depots
        if starts is None:
            return
        own = [
            (step, depots.station[way.depot], seats[tail].type)
            for step, (tail, way, _) in enumerate(self._steps)
            if (way.wraps or seats[tail].trip < 0) and way.depot < len(depots)
        ]
        step, *place = np.array(own, dtype=np.int64).reshape(-1, 3).T
        signs = np.append(np.ones(len(step)), -np.ones(len(starts.column)))
        columns = np.append(self._column[step], starts.column)
        self._balance(np.hstack([place, [starts.station, starts.parcel]]), columns, signs)

    def _balance(self, keys: Ints, columns: Ints, values: Floats) -> None:
        """A row for each distinct key, on which its terms add up to 0. `keys` has a line for each part."""
        table = KeyTable(*(keys - keys.min(initial=0)))
        rows = self._builder.add_rows(len(table), lower=0, upper=0)
        self._builder.add_terms(rows[table.of_entry], columns, values)

    def _price_first_trips(self) -> None:
        trip = np.array([seat.trip for seat in self._seats])
        for (listed, first), lost in zip(
            self._network.guarded_starts.items(), self._model.lost_starts, strict=True
        ):
            keeps = (trip[self._tail] == start_of(listed)) & (trip[self._head] == first)
            self._builder.add_terms(self._builder.add_rows(1, lower=1), [lost, *self._column[keeps]])

    def _follow_the_past(self) -> list[tuple[str, int, int]]:
        """Each unit of the past takes a seat on each of its trips, and the steps between them.

        Returns its name, a seat and the binary for taking it, for each seat of its first trip.
        """
        network, builder = self._network, self._builder
        days = defaultdict(list)
        for trip, runners in network.past.runners.items():
            for runner in runners:
                days[runner.unit].append((trip, runner))
        step_column = {
            (tail, way.depot, head): k for (tail, way, head), k in zip(self._steps, self._column, strict=True)
        }
        takers: dict[int, list[int]] = defaultdict(list)
        firsts = []
        for unit, day in days.items():
            name, unit_type = network.past.unit_ids[unit], network.past.types[unit]
            start = self._at[start_of(network.units.number.get(name, UNLISTED)), unit_type]
            choices = [self._choose_seat(start, NO_POSITION)]
            choices += [self._choose_seat(self._at[trip, unit_type], own.position) for trip, own in day]
            for (tails, heads), (_, runner) in zip(pairwise(choices), day, strict=True):
                depot = depot_end(runner.way_in) if runner.way_in < 0 else NO_DEPOT
                for (tail, there), (head, here) in product(tails.items(), heads.items()):
                    row = builder.add_rows(1, upper=1)
                    builder.add_terms(row, [there, here])
                    if (tail, depot, head) in step_column:
                        builder.add_terms(row, step_column[tail, depot, head], -1)
                for seat, column in heads.items():
                    takers[seat].append(column)
            firsts += [(name, seat, column) for seat, column in choices[1].items()]
        for columns in takers.values():
            builder.add_terms(builder.add_rows(1, upper=1), columns)
        return firsts

    def _choose_seat(self, seats: list[int], position: int) -> dict[int, int]:
        """By seat in this position, if one is given: a binary. Exactly one of them is 1."""
        seats = [seat for seat in seats if position in (NO_POSITION, self._seats[seat].position + 1)]
        columns = self._builder.add_columns(len(seats), upper=1, integer=True)
        self._builder.add_terms(self._builder.add_rows(1, lower=1, upper=1), columns)
        return dict(zip(seats, columns.tolist(), strict=True))

    def _carry_counters(self) -> None:
        network, trips, units = self._network, self._network.trips, self._network.units
        trip, unit_type, _, _ = np.array(self._seats).T
        tail, head, unit_type = trip[self._tail], trip[self._head], unit_type[self._tail]
        listed = np.where(tail < 0, start_of(tail), UNLISTED)
        distance_run, time_run = units.counters_of(listed)
        distance = np.array([way.distance for _, way, _ in self._steps])
        distance += distance_run + (head >= 0) * network.distance[head, unit_type]
        self._carry(distance, network.fleet.max_distance[unit_type])

        since = np.where(tail < 0, -time_run, trips.arrival[tail.clip(0)])
        until = np.where(trips.is_slot, trips.departure, trips.arrival)[head]
        wraps = np.array([way.wraps for _, way, _ in self._steps])
        most_time = network.fleet.max_time
        if network.period:
            # Time passes in any cycle, so a limit that no stint can reach still rules out one without a slot.
            longest = (
                network.fleet.size.clip(max=len(self._seats)) + 1
            ) * network.period + trips.arrival.max()
            most_time = np.where(network.fleet.is_limited, np.minimum(most_time, longest), np.inf)
        self._carry((head >= 0) * (until + network.period * wraps - since), most_time[unit_type])

    def _carry(self, gain: Floats, most: Floats) -> None:
        """One counter: each step adds its `gain`, and then it is within its `most`. Both are by step.

        A step from a trip has a column for the counter as it begins, as a share of the limit.
        """
        builder, trips = self._builder, self._network.trips
        trip = np.array([seat.trip for seat in self._seats])
        is_on_train = (trip >= 0) & ~trips.is_slot[trip.clip(0)]
        steps = np.flatnonzero(np.isfinite(most))
        scale = np.where(most[steps] > 0, most[steps], 1.0)
        share = gain[steps] / scale
        counter = builder.add_columns(len(steps), upper=is_on_train[self._tail[steps]])
        rows = builder.add_rows(len(steps), upper=0)
        builder.add_terms(rows, counter)
        builder.add_terms(rows, self._column[steps], share - most[steps] / scale)

        seats = np.intersect1d(self._tail[steps], np.flatnonzero(is_on_train))
        rows = builder.add_rows(len(seats), lower=0)
        row, leaving = join(seats, self._tail[steps])
        builder.add_terms(rows[row], counter[leaving])
        row, coming = join(seats, self._head[steps])
        builder.add_terms(rows[row], counter[coming], -1)
        builder.add_terms(rows[row], self._column[steps[coming]], -share[coming])
