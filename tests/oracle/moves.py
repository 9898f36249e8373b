"""How each unit of a schedule gets to its first trip, from one trip to the next, and away from its last."""

from collections import defaultdict
from typing import NamedTuple

from tests.oracle import depots


class Move(NamedTuple):
    unit: str
    type: str
    first: str | None  # None at the start of the day
    second: str | None  # None at its end
    sent_to: str | None  # the depot that the first row names
    fetched_from: str | None  # and the second
    by_arc: bool = False
    stay: depots.Stay | None = None
    lost: bool = False  # the unit has no way to make it
    unready: bool = False  # it is lost only because it would leave its station too early

    @property
    def named(self):
        return {self.sent_to, self.fetched_from} - {None}

    @property
    def depot(self):
        return self.stay.depot if self.stay else None


def duties(railway, schedule):
    """Each unit's rows, in order of departure."""
    rank = {trip: n for n, trip in enumerate(railway.trips)}
    rows = defaultdict(list)
    for row in sorted(schedule, key=lambda row: rank[row["trip_id"]]):
        rows[row["unit_id"]].append(row)
    return dict(rows)


def find_moves(railway, schedule):
    moves = []
    for unit, duty in duties(railway, schedule).items():
        for earlier, later in zip([{}, *duty], [*duty, {}], strict=True):
            named = earlier.get("to_depot"), later.get("from_depot")
            move = Move(unit, duty[0]["type_id"], earlier.get("trip_id"), later.get("trip_id"), *named)
            moves.append(_routed(railway, move))
    return moves


def by_unit(moves):
    found = defaultdict(list)
    for move in moves:
        found[move.unit].append(move)
    return dict(found)


def from_home(railway, move):
    """The first move of a listed unit that has a station."""
    stay = depots.stay_at_home(railway, move.unit, move.type, move.second)
    if not stay or not move.named <= {stay.depot}:
        return move._replace(lost=True)
    if stay.leaves < railway.units[move.unit].ready:
        return move._replace(lost=True, unready=True)
    return move._replace(stay=stay)


def _routed(railway, move):
    if not move.first and railway.home(move.unit):
        return from_home(railway, move)
    if not move.named and (move.first, move.second) in railway.arcs:
        return move._replace(by_arc=True)
    signs_on_or_off = not (move.first and move.second)
    if signs_on_or_off and not move.named and not railway.depots:
        return move
    for stay in depots.stays(railway, move.type, move.first, move.second):
        if move.named <= {stay.depot}:
            return move._replace(stay=stay)
    return move._replace(lost=True)
