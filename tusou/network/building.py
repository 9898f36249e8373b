"""From an instance to its network."""

import math
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tusou import clock, database
from tusou.arrays import Bools, Floats
from tusou.instance import Instance
from tusou.network.arcs import Arcs
from tusou.network.network import Fleet, Network, Trips

DEFAULT_MAX_UNITS = 2


def build_network(instance: Instance, *, with_arcs: bool = True) -> Network:
    """Number the instance's trips, types and stations, and derive its arcs in DuckDB, which can take long."""
    station_ids = pl.concat([instance.trips["origin"], instance.trips["destination"]]).unique().sort()
    trips = (
        instance.trips.with_columns(
            _index("origin", station_ids),
            _index("destination", station_ids),
            departure=clock.to_seconds(pl.col("departure")),
            arrival=clock.to_seconds(pl.col("arrival")),
        )
        .sort("departure", "priority", "trip_id")
        .with_columns(
            trip=pl.int_range(pl.len()),
            arrival_rank=pl.arg_sort_by("arrival", "priority", "trip_id").arg_sort().cast(pl.Int64),
        )
    )
    stations = (
        station_ids.to_frame("station_id")
        .join(instance.stations, on="station_id", how="left", maintain_order="left")
        .select(
            station=pl.int_range(pl.len()),
            min_turnround=_seconds(pl.col("min_turnround").fill_null(instance.settings.min_turnround)),
            resequence_after=_seconds(pl.col("resequence_after")),
            coupling=pl.col("coupling").fill_null(True),
        )
    )
    types = instance.unit_types.sort("type_id")
    allowed, distance = _trip_types(instance, trips, types)
    return Network(
        trips=Trips(
            ids=trips["trip_id"].to_list(),
            max_cars=_array(trips["max_cars"].cast(pl.Float64).fill_null(math.inf)),
            demand=_array(trips["demand"].cast(pl.Float64)),
            **{name: _array(trips[name]) for name in _TRIP_COLUMNS},
        ),
        fleet=_fleet(instance, types),
        arcs=_arcs(instance, trips, stations, station_ids) if with_arcs else Arcs.none(len(trips)),
        station_ids=station_ids.to_list(),
        coupling=_array(stations["coupling"]),
        allowed=allowed,
        run_cost=instance.settings.distance_weight * distance * _array(types["distance_factor"]),
        settings=instance.settings,
    )


_TRIP_COLUMNS = (
    "origin",
    "destination",
    "departure",
    "arrival",
    "arrival_rank",
    "direction",
    "arrival_direction",
    "reverses",
)


def _array(column: pl.Series) -> NDArray[Any]:
    return (column.cast(pl.Int64) if column.dtype.is_integer() else column).to_numpy()


def _index(column: str, ids: pl.Series) -> pl.Expr:
    """The place of each value in `ids`, or null."""
    return pl.col(column).replace_strict(ids, np.arange(len(ids)), default=None, return_dtype=pl.Int64)


def _seconds(minutes: pl.Expr) -> pl.Expr:
    # Rounded, so that 0.1 minutes are exactly 6 seconds.
    return (minutes.cast(pl.Float64) * 60).round(6)


def _fleet(instance: Instance, types: pl.DataFrame) -> Fleet:
    family_ids = types["family_id"].unique().sort()
    listed = dict(instance.families.select("family_id", "max_units").iter_rows())
    return Fleet(
        type_ids=types["type_id"].to_list(),
        size=_array(types["fleet_size"]),
        capacity=_array(types["capacity"].cast(pl.Float64)),
        cars=_array(types["cars"].cast(pl.Float64)),
        unit_cost=instance.settings.unit_weight * _array(types["unit_factor"]),
        family=_array(types.select(_index("family_id", family_ids)).to_series()),
        family_ids=family_ids.to_list(),
        max_units=np.array([listed.get(name, DEFAULT_MAX_UNITS) for name in family_ids], dtype=np.int64),
    )


def _trip_types(instance: Instance, trips: pl.DataFrame, types: pl.DataFrame) -> tuple[Bools, Floats]:
    """By trip and type: whether the type may run the trip, and over what distance."""
    listed = instance.trip_types.select(
        _index("trip_id", trips["trip_id"]), _index("type_id", types["type_id"]), "distance"
    )
    allowed = np.ones((len(trips), len(types)), dtype=np.bool_)
    allowed[_array(listed["trip_id"])] = False
    allowed[_array(listed["trip_id"]), _array(listed["type_id"])] = True
    distance = np.repeat(_array(trips["distance"].cast(pl.Float64))[:, None], len(types), axis=1)
    own = listed.drop_nulls("distance")
    distance[_array(own["trip_id"]), _array(own["type_id"])] = _array(own["distance"])
    return allowed, distance


def _arcs(instance: Instance, trips: pl.DataFrame, stations: pl.DataFrame, station_ids: pl.Series) -> Arcs:
    longest_wait = instance.settings.max_turnround
    with database.connect(
        trips=trips.select("trip", "origin", "destination", "departure", "arrival"),
        stations=stations,
        empty_runs=instance.empty_runs.select(
            _index("origin", station_ids),
            _index("destination", station_ids),
            _seconds(pl.col("duration")),
            "resequence",
        ),
        connections=instance.connections.select(
            "rule", tail=_index("from_trip", trips["trip_id"]), head=_index("to_trip", trips["trip_id"])
        ),
    ) as connection:
        table = connection.sql(
            database.query("network/arcs"),
            params={"max_turnround": math.inf if longest_wait is None else round(longest_wait * 60, 6)},
        ).to_arrow_table()
    return Arcs(len(trips), *(table[name].to_numpy() for name in ("tail", "head", "empty", "free")))
