"""The network rules in plain Python. Times are seconds."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations_with_replacement
from math import inf
from typing import NamedTuple

from tests.oracle.baseline import Baseline
from tests.oracle.counters import DAY, Reading

RIGHT, LEFT = 1, -1
DURATIONS = {  # the settings that a station may override, with their defaults
    "min_turnround": 300,
    "max_turnround": inf,
    "coupling_time": 0,
    "decoupling_time": 0,
    "replatform_time": 0,
    "buffer": 0,
}


def minutes(cell):
    seconds = Fraction(str(cell)) * 60
    return int(seconds) if seconds.denominator == 1 else seconds


def flag(cell):
    return str(cell).lower() in ("true", "1")


def clock(cell):
    return sum(int(part) * scale for part, scale in zip(cell.split(":"), (3600, 60, 1), strict=False))


def get(row, column, parse, default):
    cell = row.get(column)
    return default if cell is None else parse(cell)


class Slot(NamedTuple):
    min_units: int
    max_units: int


@dataclass(frozen=True)
class Trip:
    id: str
    origin: str
    destination: str
    departure: int
    arrival: int
    leaves_towards: int
    arrives_towards: int
    reverses: bool
    demand: float
    max_cars: float
    priority: int
    distances: dict  # by allowed type
    demand_first: float
    from_platform: tuple | None  # (station, platform)
    to_platform: tuple | None
    slot: Slot | None = None  # a workshop's slot is a trip that goes nowhere


class UnitType(NamedTuple):
    family: str
    fleet_size: int
    capacity: float
    cars: float
    unit_factor: float
    distance_factor: float
    capacity_first: float
    limits: Reading


class ListedUnit(NamedTuple):
    type: str
    station: str | None
    ready: float
    distance_run: float
    days_run: float


class EmptyRun(NamedTuple):
    duration: int
    distance: float
    resequence: bool
    leaves_towards: int | None  # None if it has no sides of its own
    arrives_towards: int | None
    reverses: bool


class Depot(NamedTuple):
    max_cars: float
    min_stay: int


class Arc(NamedTuple):
    empty: bool
    free: bool
    spare: int  # the gap beyond the least
    distance: float
    sided_run: EmptyRun | None
    replatforms: bool
    stands: bool


class Railway:
    def __init__(self, tables):
        self.tables = tables
        settings = {row["name"]: row["value"] for row in self.rows("settings")}
        self.unit_weight = get(settings, "unit_weight", float, 1000)
        self.distance_weight = get(settings, "distance_weight", float, 0.1)
        self.empty_run_weight = get(settings, "empty_run_weight", float, 50)
        self.shortage_weight = get(settings, "shortage_weight", float, None)
        self.replatform_weight = get(settings, "replatform_weight", float, 0)
        self.usual_operation_weight = get(settings, "operation_weight", float, 0)
        self.buffer_weight = get(settings, "buffer_weight", float, 0)
        self.change_weight = get(settings, "change_weight", float, 0)
        self.frozen_until = get(settings, "frozen_until", clock, -inf)
        self.slot_weight = get(settings, "slot_weight", float, 0)
        self.period = get(settings, "period_days", int, 0) * DAY  # 0 unless the plan repeats
        self.durations = {name: get(settings, name, minutes, usual) for name, usual in DURATIONS.items()}
        self.overnight_balance = get(settings, "overnight_balance", flag, False)
        self.stations = {row["station_id"]: row for row in self.rows("stations")}
        self.max_units = {row["family_id"]: int(row["max_units"]) for row in self.rows("families")}
        self.empty_runs = {(r["origin"], r["destination"]): self._run(r) for r in self.rows("empty_runs")}
        self.rules = {(row["from_trip"], row["to_trip"]): row["rule"] for row in self.rows("connections")}
        self.types = {
            row["type_id"]: UnitType(
                get(row, "family_id", str, row["type_id"]),
                int(row["fleet_size"]),
                float(row["capacity"]),
                *(get(row, column, float, 1) for column in ("cars", "unit_factor", "distance_factor")),
                get(row, "capacity_first", float, 0),
                Reading(get(row, "max_distance", float, inf), get(row, "max_days", float, inf)),
            )
            for row in tables["unit_types"]
        }
        self.units = {
            row["unit_id"]: ListedUnit(
                row["type_id"],
                row.get("station_id"),
                get(row, "ready", clock, -inf),
                get(row, "distance_run", float, 0),
                get(row, "days_run", float, 0),
            )
            for row in self.rows("units")
        }
        self.listed_types = {unit.type for unit in self.units.values()}
        self.required = [pair for pair, rule in self.rules.items() if rule == "require"]
        self.depots = {
            row["station_id"]: Depot(get(row, "max_cars", float, inf), get(row, "min_stay", minutes, 0))
            for row in self.rows("depots")
        }
        self.depot_types = {
            (row["station_id"], row["type_id"]): (
                get(row, "max_start_units", int, inf),
                get(row, "min_end_units", int, 0),
            )
            for row in self.rows("depot_types")
        }
        self.platform_lengths = {
            (row["station_id"], row["platform_id"]): float(row["max_cars"])
            for row in self.rows("platforms")
            if row.get("max_cars") is not None
        }
        self.closures = [
            ((row["station_id"], row["platform_id"]), clock(row["start"]), clock(row["end"]))
            for row in self.rows("platform_closures")
        ]
        self.slots = {row["slot_id"]: self._slot(row) for row in self.rows("slots")}
        trips = [*map(self._trip, tables["trips"]), *self.slots.values()]
        trips.sort(key=lambda trip: (trip.departure, trip.priority, trip.id))
        self.trips = {trip.id: trip for trip in trips}  # in order of departure, slots among them

    def rows(self, table):
        return self.tables.get(table, [])

    def station(self, name, column, parse, default):
        return get(self.stations.get(name, {}), column, parse, default)

    def couples_at(self, name):
        return self.station(name, "coupling", flag, True)

    def may_couple(self, trip):
        return bool(trip.slot) or self.couples_at(trip.origin)

    def may_decouple(self, trip):
        return bool(trip.slot) or self.couples_at(trip.destination)

    def duration(self, station, name):
        return self.station(station, name, minutes, self.durations[name])

    def operation_weight(self, station):
        return self.station(station, "operation_weight", float, self.usual_operation_weight)

    def coupling_weight(self, trip):
        return 0 if trip.slot else self.operation_weight(trip.origin)

    def decoupling_weight(self, trip):
        return 0 if trip.slot else self.operation_weight(trip.destination)

    def has_limit(self, type_id):
        return min(self.types[type_id].limits) < inf

    def may_run(self, unit, type_id):
        """Whether `units` lets a unit of this name and type run."""
        return self.units[unit].type == type_id if unit in self.units else type_id not in self.listed_types

    def home(self, unit):
        """The station at which a listed unit stands, or None."""
        return self.units[unit].station if unit in self.units else None

    def takes(self, depot, type_id):
        return (depot, type_id) in self.depot_types or all(other != depot for other, _ in self.depot_types)

    def _run(self, row):
        direction = get(row, "direction", int, None)
        return EmptyRun(
            minutes(row["duration"]),
            get(row, "distance", float, 0),
            get(row, "resequence", flag, False),
            direction,
            get(row, "arrival_direction", int, direction),
            get(row, "reverses", flag, False),
        )

    def _trip(self, row):
        direction = get(row, "direction", int, None)
        if direction is None:
            start, end = (
                float(self.stations[row[end]]["line_position"]) for end in ("origin", "destination")
            )
            direction = RIGHT if end > start else LEFT
        distance = get(row, "distance", float, 0)
        listed = {
            entry["type_id"]: get(entry, "distance", float, distance)
            for entry in self.rows("trip_types")
            if entry["trip_id"] == row["trip_id"]
        }
        return Trip(
            id=row["trip_id"],
            origin=row["origin"],
            destination=row["destination"],
            departure=clock(row["departure"]),
            arrival=clock(row["arrival"]),
            leaves_towards=direction,
            arrives_towards=get(row, "arrival_direction", int, direction),
            reverses=get(row, "reverses", flag, False),
            demand=get(row, "demand", float, 0),
            max_cars=get(row, "max_cars", float, inf),
            priority=get(row, "priority", int, 0),
            distances=listed or dict.fromkeys(self.types, distance),
            demand_first=get(row, "demand_first", float, 0),
            from_platform=get(row, "origin_platform", lambda name: (row["origin"], name), None),
            to_platform=get(row, "destination_platform", lambda name: (row["destination"], name), None),
        )

    def _slot(self, row):
        return Trip(
            id=row["slot_id"],
            origin=row["station_id"],
            destination=row["station_id"],
            departure=clock(row["start"]),
            arrival=clock(row["end"]),
            leaves_towards=RIGHT,  # either would do, as all its arcs are free
            arrives_towards=RIGHT,
            reverses=False,
            demand=0,
            max_cars=inf,
            priority=0,
            distances={name: 0 for name in self.types if row.get("type_id") in (None, name)},
            demand_first=0,
            from_platform=None,
            to_platform=None,
            slot=Slot(get(row, "min_units", int, 0), get(row, "max_units", int, 1)),
        )

    def _arc(self, first, second):
        gap = second.departure - first.arrival
        rule = self.rules.get((first.id, second.id))
        if gap < 0 or rule == "forbid":
            return None
        here, there = first.destination, second.origin
        needed, run = self.duration(here, "min_turnround"), None
        named = here == there and first.to_platform and second.from_platform
        replatforms = bool(named) and first.to_platform != second.from_platform
        if here == there:
            needed += replatforms * self.duration(here, "replatform_time")
            free = gap >= self.station(here, "resequence_after", minutes, inf)
        elif run := self.empty_runs.get((here, there)):
            needed += run.duration + self.duration(there, "min_turnround")
            free = run.resequence
        else:
            needed, free = inf, False
        free = free or rule == "resequence" or bool(first.slot or second.slot)
        stands = bool(named) and not replatforms and not free
        closed = stands and any(
            platform == first.to_platform and first.arrival < end and start < second.departure
            for platform, start, end in self.closures
        )
        if rule:
            needed = 0
        elif closed or not needed <= gap <= self.duration(there, "max_turnround"):
            return None
        sided = run if run and run.leaves_towards else None
        return Arc(here != there, free, gap - needed, run.distance if run else 0, sided, replatforms, stands)

    @cached_property
    def arcs(self):
        """(from trip, to trip) -> Arc. Sign-on and sign-off are not listed."""
        trips = self.trips.values()
        return {(i.id, j.id): arc for i in trips for j in trips if (arc := self._arc(i, j))}

    @cached_property
    def baseline(self):
        return Baseline(self)

    def serves(self, trip_id, type_ids):
        """Whether units of these types, one entry a unit, make a formation for the trip."""
        trip = self.trips[trip_id]
        if any(name not in trip.distances for name in type_ids):
            return False
        if trip.slot:
            return trip.slot.min_units <= len(type_ids) <= trip.slot.max_units
        units = [self.types[name] for name in type_ids]
        return (
            bool(units)
            and all(unit.family == units[0].family for unit in units)
            and len(units) <= self.max_units.get(units[0].family, 2)
            and sum(unit.cars for unit in units) <= trip.max_cars
            and (self.shortage_weight is not None or not self.seats_short(trip_id, type_ids))
        )

    def seats_short(self, trip_id, type_ids):
        trip, units = self.trips[trip_id], [self.types[name] for name in type_ids]
        second = trip.demand - sum(unit.capacity for unit in units)
        return max(second, 0) + max(trip.demand_first - sum(unit.capacity_first for unit in units), 0)

    def cars(self, type_ids):
        return sum(self.types[name].cars for name in type_ids)

    def time_suffices(self, first, second, *, splits, joins):
        """Whether the arc leaves time to split the arriving train, and to join up the departing one."""
        splits, joins = splits and first not in self.slots, joins and second not in self.slots
        needed = splits * self.duration(self.trips[first].destination, "decoupling_time")
        needed += joins * self.duration(self.trips[second].origin, "coupling_time")
        return needed <= self.arcs[first, second].spare

    def formations(self, trip_id):
        """Every formation that serves the trip and that the fleet could supply, as sorted type ids."""
        slot = self.trips[trip_id].slot
        longest = slot.max_units if slot else max([2, *self.max_units.values()])
        return [
            names
            for length in range(longest + 1)
            for names in combinations_with_replacement(sorted(self.types), length)
            if self.serves(trip_id, names) and all(names.count(n) <= self.types[n].fleet_size for n in names)
        ]

    def running_cost(self, trip_id, type_id):
        distance = self.trips[trip_id].distances[type_id]
        return self.distance_weight * distance * self.types[type_id].distance_factor

    def train_cost(self, trip_id, type_ids):
        if trip_id in self.slots:
            return self.slot_weight * len(type_ids)
        running = sum(self.running_cost(trip_id, name) for name in type_ids)
        return running + (self.shortage_weight or 0) * self.seats_short(trip_id, type_ids)

    def empty_run_cost(self, distance, type_id):
        return self.empty_run_weight + self.distance_weight * distance * self.types[type_id].distance_factor

    def minutes_short_of_buffer(self, first, second):
        if (first, second) in self.rules:
            return 0
        buffer = self.duration(self.trips[second].origin, "buffer")
        return max(buffer - self.arcs[first, second].spare, 0) / 60

    def arc_cost(self, first, second, type_id):
        arc = self.arcs[first, second]
        return (
            arc.empty * self.empty_run_cost(arc.distance, type_id)
            + arc.replatforms * self.replatform_weight
            + self.minutes_short_of_buffer(first, second) * self.buffer_weight
        )

    def unit_cost(self, type_id):
        return self.unit_weight * self.types[type_id].unit_factor
