"""The verdict on a schedule, and its cost."""

from collections import Counter, defaultdict
from itertools import pairwise

from tests.oracle.platform import can_disperse, can_form


class Movements:
    """Who runs what. `before` and `after` map a trip and a unit to that unit's neighbouring trip, or None."""

    def __init__(self, railway, schedule):
        self.railway = railway
        self.type_of = {row["unit_id"]: row["type_id"] for row in schedule}
        self.days = defaultdict(list)
        for row in sorted(schedule, key=lambda row: railway.trips[row["trip_id"]].departure):
            self.days[row["unit_id"]].append(row["trip_id"])
        self.before = {trip: {} for trip in railway.trips}
        self.after = {trip: {} for trip in railway.trips}
        for unit, day in self.days.items():
            for previous, trip, following in zip([None, *day], day, [*day[1:], None], strict=False):
                self.before[trip][unit], self.after[trip][unit] = previous, following
        self.steps = [step for day in self.days.values() for step in pairwise(day)]

    def is_bound(self, first, second):
        return None not in (first, second) and not self.railway.arcs[first, second].free

    def works(self, trip, places, settled):
        """Simulates both ends of a trip for the units in `places`, given the earlier trips' places."""
        trips = self.railway.trips
        brought, onward = defaultdict(dict), {}
        for unit in places:
            previous, following = self.before[trip][unit], self.after[trip][unit]
            if self.is_bound(previous, trip):
                brought[previous][unit] = settled[previous][unit]
            if self.is_bound(trip, following):
                onward[unit] = trips[following]
        arrivals = [(trips[name], units) for name, units in brought.items()]
        return can_form(trips[trip], places, arrivals) and can_disperse(trips[trip], places, onward)

    def line_ups(self, trip, settled, places):
        """Every order that works for the trip, built up from the front."""
        if len(places) == len(self.before[trip]):
            yield places
        for unit in self.before[trip]:
            if unit not in places and self.works(trip, longer := {**places, unit: len(places) + 1}, settled):
                yield from self.line_ups(trip, settled, longer)

    def rakes(self):
        """(from trip, to trip) -> the two or more units that stay together on that bound arc."""
        riders = defaultdict(list)
        for unit, day in self.days.items():
            for step in pairwise(day):
                riders[step].append(unit)
        return {step: units for step, units in riders.items() if len(units) > 1 and self.is_bound(*step)}


def breaches(railway, schedule):
    """The kinds of network rule that the schedule breaks."""
    if any(row["trip_id"] not in railway.trips or row["type_id"] not in railway.types for row in schedule):
        return {"unknown"}
    moves = Movements(railway, schedule)
    starts = Counter((moves.type_of[u], railway.trips[day[0]].origin) for u, day in moves.days.items())
    ends = Counter((moves.type_of[u], railway.trips[day[-1]].destination) for u, day in moves.days.items())
    broken = {
        "type": any(moves.type_of[row["unit_id"]] != row["type_id"] for row in schedule),
        "arc": any(step not in railway.arcs for step in moves.steps),
        "formation": not all(
            railway.serves(trip, [moves.type_of[unit] for unit in units])
            for trip, units in moves.before.items()
        ),
        "fleet": any(n > railway.types[t].fleet_size for t, n in Counter(moves.type_of.values()).items()),
        "ban": any(
            len(set(neighbours[trip.id].values())) > 1 and not railway.couples_at(station)
            for trip in railway.trips.values()
            for station, neighbours in ((trip.origin, moves.before), (trip.destination, moves.after))
        ),
        "balance": railway.overnight_balance and starts != ends,
    }
    return {kind for kind, found in broken.items() if found}


def cost(railway, schedule):
    moves = Movements(railway, schedule)
    return (
        sum(map(railway.unit_cost, moves.type_of.values()))
        + sum(railway.running_cost(row["trip_id"], row["type_id"]) for row in schedule)
        + railway.empty_run_weight * sum(railway.arcs[step].empty for step in moves.steps)
    )


def operations(railway, schedule):
    moves = Movements(railway, schedule)
    return sum(len(set(arcs.values())) - 1 for arcs in [*moves.before.values(), *moves.after.values()])


def simulate(railway, schedule):
    """Whether a valid schedule can be run with its own positions."""
    moves = Movements(railway, schedule)
    settled = defaultdict(dict)
    for row in schedule:
        settled[row["trip_id"]][row["unit_id"]] = int(row["position"])
    return all(
        sorted(places.values()) == list(range(1, len(places) + 1)) and moves.works(trip, places, settled)
        for trip, places in settled.items()
    )


def find_positions(railway, schedule):
    """The valid schedule with positions that work, or None if there are none."""
    moves = Movements(railway, schedule)
    rakes = moves.rakes()
    # A unit that arrives alone brings no order with it, so its earlier place may be anything.
    settled = {trip: dict.fromkeys(units, 1) for trip, units in moves.before.items()}
    for group in _linked_trips(railway, rakes):
        if not _settle(moves, rakes, group, settled, set()):
            return None
    return [{**row, "position": settled[row["trip_id"]][row["unit_id"]]} for row in schedule]


def _linked_trips(railway, rakes):
    label = {trip: trip for trip in railway.trips}
    for first, second in rakes:
        label = {trip: label[first] if old == label[second] else old for trip, old in label.items()}
    return [[trip for trip in label if label[trip] == name] for name in dict.fromkeys(label.values())]


def _settle(moves, rakes, trips, settled, dead_ends):
    if not trips:
        return True
    # The past matters only through the shape of the rakes that are now waiting.
    waiting = tuple(
        tuple(settled[first][unit] - settled[first][units[0]] for unit in units)
        for (first, second), units in rakes.items()
        if first not in trips and second in trips
    )
    if (trips[0], waiting) in dead_ends:
        return False
    for places in moves.line_ups(trips[0], settled, {}):
        settled[trips[0]] = places
        if _settle(moves, rakes, trips[1:], settled, dead_ends):
            return True
    dead_ends.add((trips[0], waiting))
    return False


def verdict(railway, schedule):
    if breaches(railway, schedule):
        return "invalid"
    has_positions = all(row.get("position") is not None for row in schedule)
    if has_positions and simulate(railway, schedule):
        return "certified"
    if find_positions(railway, schedule) is None:
        return "blocked"
    return "misordered" if has_positions else "certified"
