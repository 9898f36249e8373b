"""The table `units` as it stands when an open horizon ends, so that the next can start from it."""

from collections import Counter
from itertools import islice

import numpy as np
import polars as pl
from polars import col

from tusou.calendars import DAY
from tusou.network import DEPOT, Network
from tusou.network.assignment import unused_ids
from tusou.plans.legs import named
from tusou.tables.names import fold

MOST_SPARES = 200
"""Of one type. A `fleet_size` far beyond the need stands for no limit, and not for real units."""


def horizon_end(network: Network) -> int:
    """The midnight after the last railway day, which is the next horizon's 00:00."""
    return DAY * len(network.calendar.starts)


def list_units_at_end(network: Network, readings: pl.DataFrame) -> pl.DataFrame:
    """Times and counters are from the next horizon's 00:00. `readings` are the plan's counters."""
    working = _working_units(network, readings.filter(after=DEPOT))
    idle = _listed_units(network).join(working, on="unit_id", how="anti", maintain_order="left")
    units = pl.concat([working, idle, _spare_units(network, working)], how="diagonal_relaxed")
    end = horizon_end(network)
    days = ((end - col("reset")) / DAY).clip(0)
    return units.sort("type_id", maintain_order=True).select(
        "unit_id",
        "type_id",
        "station_id",
        ready=pl.when(col("ready") > end).then(col("ready") - end).ceil().cast(pl.Int64),
        distance_run=col("distance_run").round(6),
        # Rounded down, so that a trip that would just meet the limit still does.
        days_run=(days * 1e6).round(3).floor().truediv(1e6).round(6),
    )


def describe_spares_left_out(network: Network, duties: pl.DataFrame) -> list[str]:
    """A sentence for each type that the end state limits to fewer units than the fleet has."""
    return [
        f"only {MOST_SPARES} of the {spares:,} spare units of type {type_id} are listed, "
        "and the next horizon can use no others unless they are added"
        for type_id, spares in _count_spares(network, duties).items()
        if spares > MOST_SPARES
    ]


def _working_units(network: Network, lasts: pl.DataFrame) -> pl.DataFrame:
    """From each unit's last leg. `reset` is when its counters were 0."""
    depots, ready = network.depots, lasts["end"].to_numpy().astype(np.float64)
    if len(depots):
        trip, depot = lasts["trip"].to_numpy(), lasts["depot_after"].to_numpy()
        ready = depots.ready(depots.entries(trip, depot).time, depot)
    return lasts.select(
        "unit_id",
        "type_id",
        station_id=pl.coalesce("to_depot", "destination"),
        ready=pl.Series(ready),
        distance_run=col("distance_run") * ~col("is_slot") + col("distance_after"),
        reset=col("end") - col("time_run") * ~col("is_slot"),
    )


def _listed_units(network: Network) -> pl.DataFrame:
    units = network.units
    rows = pl.DataFrame({"type": units.type, "home": units.home})
    return rows.select(
        unit_id=pl.Series(units.ids, dtype=pl.String),
        type_id=named(network.fleet.type_ids, "type"),
        station_id=named(network.depots.place_ids, "home"),
        ready=pl.Series(units.ready),
        distance_run=pl.Series(units.distance_run),
        reset=pl.Series(-units.time_run),
    )


def _spare_units(network: Network, working: pl.DataFrame) -> pl.DataFrame:
    """Once a type is listed no other unit of it may run, so the rest of its fleet gets names too."""
    taken = {fold(name) for name in (*working["unit_id"], *network.units.ids)}
    rows = []
    for type_id, spares in _count_spares(network, working).items():
        for name in islice(unused_ids(type_id, taken), min(spares, MOST_SPARES)):
            taken.add(fold(name))
            rows.append((name, type_id))
    spare = pl.DataFrame(rows, schema={"unit_id": pl.String, "type_id": pl.String}, orient="row")
    return spare.with_columns(distance_run=0.0, reset=0.0)


def _count_spares(network: Network, working: pl.DataFrame) -> dict[str, int]:
    """By each type that is not listed."""
    fleet, used = network.fleet, Counter(working["type_id"])
    unlisted = np.flatnonzero(~network.units.lists(len(fleet)))
    return {fleet.type_ids[k]: int(fleet.size[k]) - used[fleet.type_ids[k]] for k in unlisted}
