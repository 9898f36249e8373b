"""Peaked demand for new timetables, and other demand for existing ones."""

import dataclasses
import math

import numpy as np
import polars as pl

from tusou.instance import Instance
from tusou.network import build_network
from tusou.network.formations import list_formations
from tusou.network.like_days import like_days

SPARE_UNITS = 4
"""Of each listed type, in a draw. They have the counters of its first units, and may start anywhere."""


def peak(minute: float, morning: float, evening: float) -> float:
    """Demand against the off-peak level: up by `morning` at 08:00 and by `evening` at 17:30."""
    return (
        1
        + morning * math.exp(-(((minute - 480) / 80) ** 2))
        + evening * math.exp(-(((minute - 1050) / 95) ** 2))
    )


def redraw_demand(instance: Instance, seed: int, *, swap: bool = True, alike: bool = True) -> Instance:
    """Trips that leave in the same hour `swap` their demands, and each then moves by up to 15%.

    The peaks stay, and no trip gets more than its largest formation seats. The fleet may yet prove too small.
    If `alike`, a trip that runs on several days with one demand has one new demand on them all.
    """
    rng, network = np.random.default_rng(seed), build_network(instance)
    trains = np.flatnonzero(~network.trips.is_slot)
    hour, old = network.trips.departure[trains] // 3600, network.trips.demand[trains]
    order = np.lexsort((rng.random(len(hour)), hour))
    demand = np.round((old[order] if swap else old) * rng.uniform(0.85, 1.15, len(hour)))
    if alike:
        _, first, twin = np.unique(like_days(network).pattern[trains], return_index=True, return_inverse=True)
        demand = demand[first[twin]]
    formations, most = list_formations(network), np.zeros(len(network.trips))
    np.maximum.at(most, formations.trip, formations.counts @ network.fleet.capacity)
    ids = [network.trips.ids[trip] for trip in trains]
    new = pl.col("trip_id").replace_strict(ids, np.minimum(demand, most[trains]))
    trips = instance.trips.with_columns(demand=new)
    return dataclasses.replace(instance, trips=trips, units=_with_spare_units(instance.units))


def _with_spare_units(units: pl.DataFrame) -> pl.DataFrame:
    """A list that just suffices for one demand would leave most others without a plan."""
    spare = units.group_by("type_id", maintain_order=True).head(SPARE_UNITS).select(units.columns)
    spare = spare.with_columns(pl.col("unit_id") + " spare", station_id=None, ready=None)
    return pl.concat([units, spare], how="vertical_relaxed")
