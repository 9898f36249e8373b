"""From an instance to its network."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray
from polars import col

from tusou import clock
from tusou.arrays import Bools, Floats
from tusou.calendars import DAY, calendar_of
from tusou.instance import Instance
from tusou.instance.settings import DEFAULT_MAX_UNITS
from tusou.network.arc_rules import RULES
from tusou.network.baseline_tracing import trace_baseline
from tusou.network.depots import NO_DEPOT, Depots
from tusou.network.maintenance import ListedUnits, Slots
from tusou.network.network import Fleet, Network
from tusou.network.timetable import UNKNOWN, EmptyRuns, Platforms, Stations, Trips
from tusou.network.trip_names import name_trips
from tusou.network.turns import Turns


def build_network(instance: Instance) -> Network:
    """Number the instance's trips, types and places. It takes time in proportion to the tables' rows."""
    timetable = with_slots(instance)
    places = (timetable["origin"], timetable["destination"], instance.depots["station_id"])
    station_ids = pl.concat([*places, instance.units["station_id"].drop_nulls()]).unique().sort()
    calendar = calendar_of(instance.trips, instance.settings.first_date)
    rows = (
        timetable.with_columns(
            _index("origin", station_ids),
            _index("destination", station_ids),
            clock.to_seconds(col("departure", "arrival")),
            name=name_trips(timetable, calendar),
        )
        .sort("departure", "priority", "trip_id")
        .with_columns(arrival_rank=pl.arg_sort_by("arrival", "priority", "trip_id").arg_sort())
    )
    rows, platforms = _platforms(instance, rows, station_ids)
    trips = Trips(
        ids=rows["trip_id"].to_list(),
        names=rows["name"].to_list(),
        numbers=rows["train_number"].to_list(),
        empty_runs=_empty_runs(instance, station_ids),
        **_arrays(
            rows,
            *("origin", "destination", "departure", "arrival", "arrival_rank"),
            *("direction", "arrival_direction", "reverses", "origin_platform", "destination_platform"),
            "is_slot",
            col("demand", "demand_first").cast(pl.Float64),
            _limit("max_cars"),
        ),
    )
    stations, types = _stations(instance, station_ids), instance.unit_types.sort("type_id")
    listed = instance.connections.select(
        listed_tail=_index("from_trip", rows["trip_id"]),
        listed_head=_index("to_trip", rows["trip_id"]),
        listed_rule=_index("rule", pl.Series(RULES)),
    ).sort(pl.all())
    allowed, distance = _trip_types(instance, rows, types)
    settings = instance.settings
    run_cost = settings.distance_weight * distance * _array(types["distance_factor"])
    run_cost[trips.is_slot] = settings.slot_weight
    depots = _depots(instance, trips, stations, station_ids, types["type_id"])
    network = Network(
        turns=Turns(
            trips, stations, platforms, **_arrays(listed, pl.all()), prices_buffers=settings.buffer_weight > 0
        ),
        fleet=_fleet(instance, types),
        depots=depots,
        allowed=allowed,
        distance=distance,
        run_cost=run_cost,
        slots=_slots(instance, rows["trip_id"]),
        units=_units(instance, depots, types["type_id"]),
        settings=settings,
        calendar=calendar,
    )
    if instance.baseline.is_empty():
        return network
    return replace(network, baseline=trace_baseline(network, instance.baseline))


def with_slots(instance: Instance) -> pl.DataFrame:
    """The table `trips`, and a row in it for each slot."""
    trips = instance.trips.with_columns(is_slot=False)
    if instance.slots.is_empty():
        return trips
    slots = instance.slots.select(
        trip_id="slot_id",
        origin="station_id",
        destination="station_id",
        departure="start",
        arrival="end",
        reverses=False,
        is_slot=True,
        **dict.fromkeys(("direction", "arrival_direction"), 1),
        **dict.fromkeys(("demand", "demand_first", "distance", "priority"), 0),
    )
    return pl.concat([trips, slots], how="diagonal_relaxed")


def _array(column: pl.Series) -> NDArray[Any]:
    return (column.cast(pl.Int64) if column.dtype.is_integer() else column).to_numpy()


def _arrays(frame: pl.DataFrame, *columns: str | pl.Expr) -> dict[str, Any]:
    return {column.name: _array(column) for column in frame.select(columns)}


def _index(column: str, ids: pl.Series) -> pl.Expr:
    """The place of each value in `ids`, or null."""
    return col(column).replace_strict(ids, np.arange(len(ids)), default=None, return_dtype=pl.Int64)


def _limit(column: str) -> pl.Expr:
    return col(column).cast(pl.Float64).fill_null(math.inf)


def _seconds(column: str, default: float | None = None) -> pl.Expr:
    """Of a column of minutes. Rounded, so that 0.1 minutes are exactly 6 seconds."""
    return (col(column).cast(pl.Float64).fill_null(math.inf if default is None else default) * 60).round(6)


def _stations(instance: Instance, station_ids: pl.Series) -> Stations:
    rows = station_ids.to_frame("station_id").join(
        instance.stations, on="station_id", how="left", maintain_order="left"
    )
    general = (
        "min_turnround",
        "max_turnround",
        "coupling_time",
        "decoupling_time",
        "replatform_time",
        "buffer",
    )
    durations = [_seconds(name, getattr(instance.settings, name)) for name in general]
    price = col("operation_weight").cast(pl.Float64).fill_null(instance.settings.operation_weight)
    return Stations(
        station_ids.to_list(),
        **_arrays(rows, *durations, price, _seconds("resequence_after"), col("coupling").fill_null(True)),
    )


def _empty_runs(instance: Instance, station_ids: pl.Series) -> EmptyRuns:
    rows = (
        instance.empty_runs.with_columns(_index("origin", station_ids), _index("destination", station_ids))
        .filter(col("origin") != col("destination"))
        .sort("origin", "destination")
    )
    return EmptyRuns(
        len(station_ids),
        **_arrays(
            rows.vstack(rows.clear(1)),
            col("origin", "destination", "direction").fill_null(0),
            _seconds("duration"),
            col("distance").cast(pl.Float64).fill_null(0),
            (col("arrival_direction").fill_null(col("direction")) * col("direction").abs()).fill_null(0),
            col("resequence", "reverses").fill_null(False),
        ),
    )


def _platforms(instance: Instance, trips: pl.DataFrame, ids: pl.Series) -> tuple[pl.DataFrame, Platforms]:
    """The trips with their platforms numbered, and those platforms."""
    ends = ("origin", "destination")
    key = ["station", "platform_id"]
    named = pl.concat(trips.select(station=end, platform_id=f"{end}_platform") for end in ends)
    named = named.drop_nulls().unique().sort(key).with_row_index("platform")

    def platform_of(table: pl.DataFrame, station: pl.Expr, column: str) -> pl.Series:
        keys = table.select(station=station, platform_id=column)
        return keys.join(named, on=key, how="left", maintain_order="left")["platform"].cast(pl.Int64)

    def at_platforms(table: pl.DataFrame) -> pl.DataFrame:
        number = platform_of(table, _index("station_id", ids), "platform_id")
        return table.with_columns(number).drop_nulls("platform")

    listed = at_platforms(instance.platforms)
    max_cars = np.full(len(named), np.inf)
    max_cars[_array(listed["platform"])] = _arrays(listed, _limit("max_cars"))["max_cars"]
    closures = at_platforms(instance.platform_closures).select(
        closed="platform",
        closed_from=clock.to_seconds(col("start")),
        closed_until=clock.to_seconds(col("end")),
    )
    for end in ends:
        column = f"{end}_platform"
        trips = trips.with_columns(platform_of(trips, col(end), column).fill_null(UNKNOWN).alias(column))
    return trips, Platforms(
        named["platform_id"].to_list(),
        _array(named["station"]),
        max_cars,
        **_arrays(closures.sort("closed", "closed_until"), pl.all()),
    )


def _depots(
    instance: Instance, trips: Trips, stations: Stations, station_ids: pl.Series, type_ids: pl.Series
) -> Depots:
    rows = instance.depots.sort("station_id")
    depot, unit_type, most, fewest = _arrays(
        instance.depot_types,
        _index("station_id", rows["station_id"]),
        _index("type_id", type_ids),
        _limit("max_start_units"),
        col("min_end_units").fill_null(0),
    ).values()
    takes = np.ones((len(rows), len(type_ids)), dtype=np.bool_)
    takes[depot] = False
    max_start, min_end = np.full(takes.shape, np.inf), np.zeros(takes.shape, dtype=np.int64)
    takes[depot, unit_type], max_start[depot, unit_type], min_end[depot, unit_type] = True, most, fewest
    own = _arrays(
        rows, _index("station_id", station_ids).alias("station"), _limit("max_cars"), _seconds("min_stay", 0)
    )
    homes = instance.units.select(_index("station_id", station_ids)).to_series().drop_nulls()
    return Depots(
        **own,
        takes=takes,
        max_start=max_start,
        min_end=min_end,
        stabling_points=np.setdiff1d(_array(homes), own["station"]),
        trips=trips,
        stations=stations,
    )


def _slots(instance: Instance, trip_ids: pl.Series) -> Slots:
    rows = instance.slots.select("min_units", "max_units", trip=_index("slot_id", trip_ids))
    return Slots(**_arrays(rows.sort("trip"), pl.all()))


def _units(instance: Instance, depots: Depots, type_ids: pl.Series) -> ListedUnits:
    rows = instance.units.sort("unit_id")
    home = _index("station_id", pl.Series(depots.place_ids, dtype=pl.String))
    return ListedUnits(
        ids=rows["unit_id"].to_list(),
        **_arrays(
            rows,
            _index("type_id", type_ids).alias("type"),
            home.fill_null(NO_DEPOT).alias("home"),
            clock.to_seconds(col("ready")).cast(pl.Float64).fill_null(-math.inf),
            col("distance_run").cast(pl.Float64),
            (col("days_run").cast(pl.Float64) * DAY).round(6).alias("time_run"),
        ),
    )


def _fleet(instance: Instance, types: pl.DataFrame) -> Fleet:
    family_ids, weights = types["family_id"].unique().sort(), instance.settings
    listed = dict(instance.families.select("family_id", "max_units").iter_rows())
    return Fleet(
        type_ids=types["type_id"].to_list(),
        size=_array(types["fleet_size"]),
        **_arrays(types, col("capacity", "capacity_first", "cars").cast(pl.Float64)),
        unit_cost=weights.unit_weight * _array(types["unit_factor"]),
        distance_cost=weights.distance_weight * _array(types["distance_factor"]),
        family=_array(types.select(_index("family_id", family_ids)).to_series()),
        family_ids=family_ids.to_list(),
        max_units=np.array([listed.get(name, DEFAULT_MAX_UNITS) for name in family_ids], dtype=np.int64),
        **_arrays(types, _limit("max_distance"), (_limit("max_days") * DAY).round(6).alias("max_time")),
    )


def _trip_types(instance: Instance, trips: pl.DataFrame, types: pl.DataFrame) -> tuple[Bools, Floats]:
    """By trip and type: whether the type may run the trip, and over what distance."""
    of_slots = instance.slots.drop_nulls("type_id").select(trip_id="slot_id", type_id="type_id")
    listed = pl.concat([instance.trip_types, of_slots], how="diagonal_relaxed").select(
        _index("trip_id", trips["trip_id"]), _index("type_id", types["type_id"]), "distance"
    )
    allowed = np.ones((len(trips), len(types)), dtype=np.bool_)
    allowed[_array(listed["trip_id"])] = False
    allowed[_array(listed["trip_id"]), _array(listed["type_id"])] = True
    distance = np.repeat(_array(trips["distance"].cast(pl.Float64))[:, None], len(types), axis=1)
    own = listed.drop_nulls("distance")
    distance[_array(own["trip_id"]), _array(own["type_id"])] = _array(own["distance"])
    return allowed, distance
