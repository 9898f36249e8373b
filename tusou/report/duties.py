"""A stored schedule, unit by unit and trip by trip, in plain lists that are quick to draw from."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from tusou import clock
from tusou.arrays import Ints
from tusou.errors import InputError
from tusou.network import Network
from tusou.ordering.movements import trace_movements
from tusou.ordering.rules import LEFT, RIGHT, rules_of


class Timetable:
    """Lists by trip. Ends are `left` or `right`, and all come from the sign rules."""

    def __init__(self, network: Network) -> None:
        trips, rules = network.trips, rules_of(network.trips)
        self.ids = trips.ids
        self.index = {trip_id: trip for trip, trip_id in enumerate(trips.ids)}
        self.origin = [network.station_ids[station] for station in trips.origin.tolist()]
        self.destination = [network.station_ids[station] for station in trips.destination.tolist()]
        self.departure: list[int] = trips.departure.tolist()
        self.arrival: list[int] = trips.arrival.tolist()
        self.departure_clock = list(map(clock.show, self.departure))
        self.arrival_clock = list(map(clock.show, self.arrival))
        self.arrival_rank: list[int] = trips.arrival_rank.tolist()
        self.reverses: list[bool] = trips.reverses.tolist()
        self.entry_end = _ends(rules.entry_end)
        self.exit_end = _ends(rules.exit_end)
        self.front_at_origin = _ends(rules.front_at_origin)
        self.front_at_destination = _ends(rules.front_at_destination)


def _ends(signs: Ints) -> list[str]:
    return list(map({LEFT: "left", RIGHT: "right"}.__getitem__, signs.tolist()))


class Leg(NamedTuple):
    """A unit on a trip. The last five are as `trace_movements` gives them."""

    unit: int
    trip: int
    position: int
    before: int
    after: int
    bound_before: int
    bound_after: int
    empty: bool


class Duties:
    """A schedule with positions. Units are numbered by type, and then by first departure."""

    def __init__(self, network: Network, timetable: Timetable, schedule: pl.DataFrame) -> None:
        self.timetable = timetable
        rows = _numbered(network, schedule)
        units = rows.unique("unit", keep="first", maintain_order=True)
        self.unit_ids: list[str] = units["unit_id"].to_list()
        self.types: list[int] = units["type"].to_list()
        self.legs: list[list[Leg]] = [[] for _ in self.unit_ids]
        """By unit, through the day."""
        by_trip = defaultdict(list)
        for leg in map(Leg._make, trace_movements(network, rows).select(Leg._fields).iter_rows()):
            self.legs[leg.unit].append(leg)
            by_trip[leg.trip].append(leg)
        self.formations = {
            trip: sorted(by_trip[trip], key=lambda leg: leg.position) for trip in sorted(by_trip)
        }
        """By trip, from front to rear."""
        coupled = [(trip, legs) for trip, legs in self.formations.items() if len(legs) > 1]
        self.couplings = {trip for trip, legs in coupled if len({leg.before for leg in legs}) > 1}
        self.decouplings = {trip for trip, legs in coupled if len({leg.after for leg in legs}) > 1}

    def all_legs(self) -> Iterator[Leg]:
        return (leg for duty in self.legs for leg in duty)


def _numbered(network: Network, schedule: pl.DataFrame) -> pl.DataFrame:
    def index(column: str, ids: list[str]) -> pl.Expr:
        return pl.col(column).replace_strict(ids, range(len(ids)), default=None, return_dtype=pl.Int64)

    rows = schedule.select(
        "unit_id",
        "position",
        trip=index("trip_id", network.trips.ids),
        type=index("type_id", network.fleet.type_ids),
    )
    if any(column.has_nulls() for column in rows):
        raise InputError("the run's schedule has an empty cell, or a trip or type that its instance lacks")
    first_trip = pl.col("trip").min().over("unit_id")
    return rows.sort("type", first_trip, pl.col("unit_id").str.len_chars(), "unit_id", "trip").with_columns(
        schedule=0, unit=pl.col("unit_id").rle_id()
    )
