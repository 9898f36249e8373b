"""The network rules in plain Python. Times are seconds."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations_with_replacement
from math import inf
from typing import NamedTuple

RIGHT, LEFT = 1, -1


def minutes(cell):
    return Fraction(str(cell)) * 60


def flag(cell):
    return str(cell).lower() in ("true", "1")


def clock(cell):
    return sum(int(part) * scale for part, scale in zip(cell.split(":"), (3600, 60, 1), strict=False))


def get(row, column, parse, default):
    cell = row.get(column)
    return default if cell is None else parse(cell)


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


class UnitType(NamedTuple):
    family: str
    fleet_size: int
    capacity: float
    cars: float
    unit_factor: float
    distance_factor: float


class Arc(NamedTuple):
    empty: bool
    free: bool


class Railway:
    def __init__(self, tables):
        self.tables = tables
        settings = {row["name"]: row["value"] for row in self.rows("settings")}
        self.unit_weight = get(settings, "unit_weight", float, 1000)
        self.distance_weight = get(settings, "distance_weight", float, 0.1)
        self.empty_run_weight = get(settings, "empty_run_weight", float, 50)
        self.min_turnround = get(settings, "min_turnround", minutes, 300)
        self.max_turnround = get(settings, "max_turnround", minutes, inf)
        self.overnight_balance = get(settings, "overnight_balance", flag, False)
        self.stations = {row["station_id"]: row for row in self.rows("stations")}
        self.max_units = {row["family_id"]: int(row["max_units"]) for row in self.rows("families")}
        self.empty_runs = {(row["origin"], row["destination"]): row for row in self.rows("empty_runs")}
        self.rules = {(row["from_trip"], row["to_trip"]): row["rule"] for row in self.rows("connections")}
        self.types = {
            row["type_id"]: UnitType(
                get(row, "family_id", str, row["type_id"]),
                int(row["fleet_size"]),
                float(row["capacity"]),
                *(get(row, column, float, 1) for column in ("cars", "unit_factor", "distance_factor")),
            )
            for row in tables["unit_types"]
        }
        trips = sorted(map(self._trip, tables["trips"]), key=lambda t: (t.departure, t.priority, t.id))
        self.trips = {trip.id: trip for trip in trips}  # in order of departure

    def rows(self, table):
        return self.tables.get(table, [])

    def station(self, name, column, parse, default):
        return get(self.stations.get(name, {}), column, parse, default)

    def couples_at(self, name):
        return self.station(name, "coupling", flag, True)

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
        )

    def _arc(self, first, second):
        gap = second.departure - first.arrival
        rule = self.rules.get((first.id, second.id))
        if gap < 0 or rule == "forbid":
            return None
        here, there = first.destination, second.origin
        needed = self.station(here, "min_turnround", minutes, self.min_turnround)
        if here == there:
            shunted = gap >= self.station(here, "resequence_after", minutes, inf)
        elif run := self.empty_runs.get((here, there)):
            needed += minutes(run["duration"])
            needed += self.station(there, "min_turnround", minutes, self.min_turnround)
            shunted = get(run, "resequence", flag, False)
        else:
            needed, shunted = inf, False
        if rule is None and not needed <= gap <= self.max_turnround:
            return None
        return Arc(empty=here != there, free=shunted or rule == "resequence")

    @cached_property
    def arcs(self):
        """(from trip, to trip) -> Arc. Sign-on and sign-off are not listed."""
        trips = self.trips.values()
        return {(i.id, j.id): arc for i in trips for j in trips if (arc := self._arc(i, j))}

    def serves(self, trip_id, type_ids):
        """Whether units of these types, one entry a unit, make a formation for the trip."""
        trip = self.trips[trip_id]
        if not type_ids or any(name not in trip.distances for name in type_ids):
            return False
        units = [self.types[name] for name in type_ids]
        return (
            all(unit.family == units[0].family for unit in units)
            and len(units) <= self.max_units.get(units[0].family, 2)
            and sum(unit.cars for unit in units) <= trip.max_cars
            and sum(unit.capacity for unit in units) >= trip.demand
        )

    def formations(self, trip_id):
        """Every formation that serves the trip and that the fleet could supply, as sorted type ids."""
        return [
            names
            for length in range(1, max([2, *self.max_units.values()]) + 1)
            for names in combinations_with_replacement(sorted(self.types), length)
            if self.serves(trip_id, names) and all(names.count(n) <= self.types[n].fleet_size for n in names)
        ]

    def running_cost(self, trip_id, type_id):
        distance = self.trips[trip_id].distances[type_id]
        return self.distance_weight * distance * self.types[type_id].distance_factor

    def unit_cost(self, type_id):
        return self.unit_weight * self.types[type_id].unit_factor
