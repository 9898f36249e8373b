"""The verdict on a schedule, and its cost."""

from collections import Counter, defaultdict

from tests.oracle import counters, depots, rotations, traffic
from tests.oracle.moves import by_unit, duties, find_moves
from tests.oracle.platform import can_disperse, can_form


class Movements:
    """Who runs what. `before` and `after` map a trip and a unit to the trip that an arc joins it to, or None.

    `ways_in` and `ways_out` hold each trip's arcs, depots among them. `lost` lists the moves with no way.
    """

    def __init__(self, railway, schedule):
        self.railway = railway
        self.type_of = {row["unit_id"]: row["type_id"] for row in schedule}
        self.days = {unit: [row["trip_id"] for row in day] for unit, day in duties(railway, schedule).items()}
        self.all = find_moves(railway, schedule)
        self.taken = [(move.unit, move.first, move.second) for move in self.all if move.by_arc]
        self.steps = [(first, second) for _, first, second in self.taken]
        self.stays = [move.stay for move in self.all if move.stay]
        self.lost = [move for move in self.all if move.lost]
        self.before, self.after = ({trip: {} for trip in railway.trips} for _ in range(2))
        self.ways_in, self.ways_out = defaultdict(set), defaultdict(set)
        for move in self.all:
            self._record(move)

    def _record(self, move):
        if move.first:
            following = move.second if move.by_arc else None
            self.after[move.first][move.unit] = following
            self.ways_out[move.first].add((following, move.depot))
        if move.second:
            previous = move.first if move.by_arc else None
            self.before[move.second][move.unit] = previous
            self.ways_in[move.second].add((previous, move.depot))

    def train(self, trip):
        return [self.type_of[unit] for unit in self.before[trip]]

    def arrivals(self, trip):
        """The earlier trip and the type of each unit that comes by an arc."""
        return [(first, self.type_of[unit]) for unit, first, second in self.taken if second == trip]

    def starters(self, trip):
        return [unit for unit, day in self.days.items() if day[0] == trip]

    def stands(self):
        trips, types = self.railway.trips, self.railway.types
        return [
            (trips[first], trips[second], types[self.type_of[unit]].cars)
            for unit, first, second in self.taken
            if self.railway.arcs[first, second].stands
        ]

    def starts_and_ends(self):
        """Units by place and type."""
        if self.railway.depots:
            return depots.starts_and_ends(self.stays)
        trips, days = self.railway.trips, self.days.items()
        starts = Counter(
            (self.railway.home(unit) or trips[day[0]].origin, self.type_of[unit]) for unit, day in days
        )
        return starts, Counter((trips[day[-1]].destination, self.type_of[unit]) for unit, day in days)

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
        here = self.railway, trips[trip], places
        return can_form(*here, arrivals) and can_disperse(*here, onward)

    def line_ups(self, trip, settled, places):
        """Every order that works for the trip, built up from the front."""
        if len(places) == len(self.before[trip]):
            yield places
        place = len(places) + 1
        for unit in self.before[trip]:
            if unit in places or not self.railway.baseline.allows_place(trip, unit, place):
                continue
            if self.works(trip, longer := {**places, unit: place}, settled):
                yield from self.line_ups(trip, settled, longer)

    def rakes(self):
        """(from trip, to trip) -> the two or more units that stay together on that bound arc."""
        riders = defaultdict(list)
        for unit, first, second in self.taken:
            riders[first, second].append(unit)
        return {step: units for step, units in riders.items() if len(units) > 1 and self.is_bound(*step)}


def breaches(railway, schedule):
    """The kinds of network rule that the schedule breaks."""
    if any(row["trip_id"] not in railway.trips or row["type_id"] not in railway.types for row in schedule):
        return {"unknown"}
    moves = Movements(railway, schedule)
    starts, ends = moves.starts_and_ends()
    trains = [(trip, railway.cars(moves.train(trip.id))) for trip in railway.trips.values()]
    unserved = {trip for trip in railway.trips if not railway.serves(trip, moves.train(trip))}
    broken = {
        "type": any(moves.type_of[row["unit_id"]] != row["type_id"] for row in schedule),
        "unlisted": not all(railway.may_run(unit, name) for unit, name in moves.type_of.items()),
        "arc": any(move.first or not railway.home(move.unit) for move in moves.lost),
        "home": any(not move.first and railway.home(move.unit) and not move.unready for move in moves.lost),
        "ready": any(move.unready for move in moves.lost),
        "formation": unserved - railway.slots.keys(),
        "slot": unserved & railway.slots.keys(),
        "fleet": any(n > railway.types[t].fleet_size for t, n in Counter(moves.type_of.values()).items()),
        "ban": any(
            len(ways[trip.id]) > 1 and not allowed(trip)
            for trip in railway.trips.values()
            for allowed, ways in ((railway.may_couple, moves.ways_in), (railway.may_decouple, moves.ways_out))
        ),
        "balance": railway.overnight_balance and starts != ends,
        "required": any(step not in moves.steps for step in railway.required),
        "coupling time": not all(
            railway.time_suffices(i, j, splits=len(moves.ways_out[i]) > 1, joins=len(moves.ways_in[j]) > 1)
            for i, j in moves.steps
        ),
        "room": not depots.has_room(railway, moves.stays),
        "counts": not (depots.few_enough_start(railway, starts) and depots.enough_end(railway, ends)),
        "length": not traffic.trains_fit(railway, moves.stands(), trains),
        "frozen": not railway.baseline.keeps_frozen_trips(moves.all),
        "begun": not railway.baseline.keeps_begun_moves(moves.all),
    }
    return {kind for kind, found in broken.items() if found} | _upkeep_breaches(railway, schedule, moves)


def _upkeep_breaches(railway, schedule, moves):
    """The limits that are overrun, and what is wrong with a rotation."""
    days = by_unit(moves.all)
    if railway.period:
        return rotations.breaches(railway, schedule, days)
    found = set()
    for unit, day in days.items():
        reading = counters.peak(railway, counters.at_dawn(railway, unit), [day])
        found |= counters.overruns(railway, moves.type_of[unit], reading)
    return found


def cost(railway, schedule):
    moves = Movements(railway, schedule)
    return (
        sum(map(railway.unit_cost, moves.type_of.values()))
        + sum(railway.train_cost(trip, moves.train(trip)) for trip in railway.trips)
        + sum(railway.arc_cost(first, second, moves.type_of[unit]) for unit, first, second in moves.taken)
        + sum(depots.stay_cost(railway, stay) for stay in moves.stays)
        + sum(_operations_cost(railway, moves, trip) for trip in railway.trips.values())
        + railway.change_weight * sum(_changes(railway.baseline, moves, trip) for trip in railway.trips)
    )


def _changes(baseline, moves, trip):
    return baseline.broken_links(trip, moves.arrivals(trip)) + baseline.lost_starts(
        trip, moves.starters(trip)
    )


def _operations_cost(railway, moves, trip):
    couplings = max(len(moves.ways_in[trip.id]) - 1, 0)
    decouplings = max(len(moves.ways_out[trip.id]) - 1, 0)
    return couplings * railway.coupling_weight(trip) + decouplings * railway.decoupling_weight(trip)


def operations(railway, schedule):
    moves = Movements(railway, schedule)
    ends = [*moves.ways_in.items(), *moves.ways_out.items()]
    return sum(len(ways) - 1 for trip, ways in ends if trip not in railway.slots)


def crosses(railway, schedule):
    """Whether, in a valid schedule, a unit finds another train's unit in its way out."""
    return traffic.trains_cross(Movements(railway, schedule).stands())


def _on_trips(railway, schedule):
    """The rows that have a use for a position."""
    return [row for row in schedule if row["trip_id"] not in railway.slots]


def simulate(railway, schedule):
    """Whether a valid schedule can be run with its own positions, and they keep the frozen ones."""
    moves = Movements(railway, schedule)
    settled = defaultdict(dict)
    for row in _on_trips(railway, schedule):
        settled[row["trip_id"]][row["unit_id"]] = int(row["position"])
    if any(settled[trip][unit] != place for (trip, unit), place in railway.baseline.positions.items()):
        return False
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
    settled |= {slot: dict.fromkeys(settled[slot]) for slot in railway.slots}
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
    if crosses(railway, schedule):
        return "blocked"
    has_positions = all(row.get("position") is not None for row in _on_trips(railway, schedule))
    if has_positions and simulate(railway, schedule):
        return "certified"
    if find_positions(railway, schedule) is None:
        return "blocked"
    return "misordered" if has_positions else "certified"
