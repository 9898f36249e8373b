"""The plan in force: its links, which cost something to break, and its past, which cannot change."""

from collections import Counter
from typing import NamedTuple

from tests.oracle import depots
from tests.oracle.moves import find_moves


class Leg(NamedTuple):
    """A unit's journey from or to a depot, or empty between two trips."""

    kind: str  # "entry", "exit" or "run"
    start: str  # a trip, or the depot of an exit
    end: str  # a trip, or the depot of an entry
    type: str


def timed_legs(railway, name, first, second, stay):
    """Each leg of a move that exists, with the moment that counts as its beginning."""
    if stay:
        if first:
            yield Leg("entry", first, stay.depot, name), stay.enters
        if second:
            yield Leg("exit", stay.depot, second, name), stay.leaves
    elif first and second and railway.arcs[first, second].empty:
        trip = railway.trips[second]
        run = railway.empty_runs.get((railway.trips[first].destination, trip.origin))
        takes = railway.duration(trip.origin, "min_turnround") + (run.duration if run else 0)
        yield Leg("run", first, second, name), trip.departure - takes


def begun_legs(railway, name, first, second, stay):
    legs = timed_legs(railway, name, first, second, stay)
    return [leg for leg, begins in legs if begins < railway.frozen_until]


def count_begun(railway, moves):
    return Counter(
        leg
        for move in moves
        if not move.lost
        for leg in begun_legs(railway, move.type, move.first, move.second, move.stay)
    )


def halves(railway, move):
    """The entry and the exit of a named visit that no unit can make any more. Each may have begun alone."""
    if not (move.lost and move.first and move.second):
        return
    if stay := depots.stay(railway, move.sent_to or move.fetched_from, move.type, move.first, None):
        yield move._replace(second=None, stay=stay, lost=False)
    if stay := depots.stay(railway, move.fetched_from or move.sent_to, move.type, None, move.second):
        yield move._replace(first=None, stay=stay, lost=False)


class Baseline:
    def __init__(self, railway):
        self.railway = railway
        self.rows = [
            row
            for row in railway.rows("baseline")
            if row["trip_id"] in railway.trips and row["type_id"] in railway.types
        ]
        self.moves = find_moves(railway, self.rows)
        self.links = Counter(
            (move.first, move.second, move.type)
            for move in self.moves
            if move.first and move.second and not move.named
        )
        self.first_trips = {
            move.unit: move.second for move in self.moves if not move.first and move.unit in railway.units
        }
        half_visits = [half for move in self.moves for half in halves(railway, move)]
        self.begun = count_begun(railway, [*self.moves, *half_visits])
        # Each frozen trip, with the moves that bring its units.
        self.frozen = {
            trip.id: [move for move in self.moves if move.second == trip.id]
            for trip in railway.trips.values()
            if trip.departure < railway.frozen_until
        }
        self.positions = {
            (row["trip_id"], row["unit_id"]): int(row["position"])
            for row in self.rows
            if row["trip_id"] in self.frozen.keys() - railway.slots.keys() and row.get("position") is not None
        }

    def has_possible_past(self):
        """Whether every frozen trip has units that can reach it, in positions that a train can have."""
        for trip, moves in self.frozen.items():
            places = [place for (other, _), place in self.positions.items() if other == trip]
            if not moves and trip not in self.railway.slots:
                return False
            if any(move.lost or not self.railway.may_run(move.unit, move.type) for move in moves):
                return False
            if len(set(places)) < len(places) or not all(1 <= place <= len(moves) for place in places):
                return False
        return True

    def allows_place(self, trip, unit, place):
        return self.positions.get((trip, unit), place) == place

    def keeps_frozen_trips(self, moves):
        """Whether these moves bring the same units to the frozen trips, in the same ways."""

        def comings(some):
            return Counter(
                (m.unit, m.type, m.first, m.depot, m.second) for m in some if m.second in self.frozen
            )

        return self.has_possible_past() and comings(moves) == comings(self.moves)

    def keeps_begun_moves(self, moves):
        begun = count_begun(self.railway, moves)
        return begun >= self.begun and all(leg.kind == "entry" for leg in begun - self.begun)

    def broken_links(self, trip, arrivals):
        """How many links to the trip are broken, if `arrivals` are the (trip, type) of its units on arcs."""
        wanted = Counter(
            {(first, name): n for (first, second, name), n in self.links.items() if second == trip}
        )
        return (wanted - Counter(arrivals)).total()

    def lost_starts(self, trip, starters):
        """How many listed units started with the trip in the baseline, and are not among `starters`."""
        return sum(first == trip and unit not in starters for unit, first in self.first_trips.items())
