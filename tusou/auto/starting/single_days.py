"""One day of a longer timetable, as an instance of its own."""

from dataclasses import replace

import numpy as np
import polars as pl
from polars import col

from tusou.instance import Instance
from tusou.network import Network
from tusou.network.like_days import like_days


def day_alone(instance: Instance, network: Network, day: int) -> Instance:
    """Its trips and slots, without the rules that reach across days. Any unit of the fleet may run.

    `network` is that of the instance.
    """
    ids = [network.trips.ids[trip] for trip in np.flatnonzero(like_days(network).day == day)]
    is_own = col("^(trip_id|slot_id|from_trip|to_trip)$").is_in(ids)
    tables = ("trips", "trip_types", "slots", "connections")
    listed = network.units.counts(len(network.fleet))
    available = np.where(listed > 0, np.minimum(listed, network.fleet.size), network.fleet.size)
    types = instance.unit_types.sort("type_id").drop("max_distance", "max_days")
    return replace(
        instance,
        **{name: getattr(instance, name).filter(pl.all_horizontal(is_own)) for name in tables},
        unit_types=types.with_columns(fleet_size=available),
        depot_types=instance.depot_types.drop("max_start_units", "min_end_units"),
        units=instance.units.clear(),
        baseline=instance.baseline.clear(),
        settings=replace(instance.settings, period_days=None, overnight_balance=False, frozen_until=None),
    )
