"""The units in use: their number by type, and their balance overnight on a day without depots."""

import numpy as np

from tusou.arrays import Ints, join
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.limit_rows import BALANCE, FLEET, Limit
from tusou.auto.model.moves import OvernightUnits, SigningMoves


def add_unit_columns(base: Foundation) -> Ints:
    """By type: a column for the units in use, which pays for them and is within the fleet's size."""
    fleet = base.network.fleet
    return base.builder.add_columns(len(fleet), cost=fleet.unit_cost, upper=_most_units(base), integer=True)


def add_unit_sums(base: Foundation, units: Ints) -> Ints:
    """Columns for the units of each family and then in all: the sums on which branching pays best.

    A sum of only one type is left out.
    """
    builder = base.builder
    family = base.network.fleet.family
    same_family = family == family[:, None]
    every_type = np.ones(len(family), dtype=np.bool_)
    type_sets = np.unique(np.vstack([same_family, every_type]), axis=0)
    type_sets = type_sets[type_sets.sum(axis=1) > 1]

    sums = builder.add_columns(len(type_sets), upper=type_sets @ _most_units(base), integer=True)
    rows = builder.add_rows(len(type_sets), lower=0, upper=0)
    builder.add_terms(rows, sums, -1)
    builder.add_terms(rows[:, None], units, type_sets)
    return sums


def count_starting_units(base: Foundation, units: Ints, starts: list[OvernightUnits]) -> Limit:
    """A row for each type: the units in use are those that start the day."""
    builder = base.builder
    rows = builder.add_rows(len(units), lower=0, upper=0)
    builder.add_terms(rows, units, -1)
    for starting in starts:
        builder.add_terms(rows, starting.column[:, None], base.parcels[starting.parcel])
    return Limit(FLEET, np.arange(len(units)), rows)


def keep_fleet_floor(base: Foundation, starts: list[OvernightUnits]) -> Ints:
    """A row, if the scope has a `least_fleet_cost`. It is on `starts`, as each part has its own totals."""
    unit_cost, least = base.network.fleet.unit_cost, base.scope.least_fleet_cost
    if not least:
        return np.zeros(0, dtype=np.int64)
    row = base.builder.add_rows(1, lower=least / unit_cost.max())
    for starting in starts:
        base.builder.add_terms(
            row, starting.column, base.parcels[starting.parcel] @ unit_cost / unit_cost.max()
        )
    return row


def balance_stations(base: Foundation, starts: list[OvernightUnits], ends: list[OvernightUnits]) -> Limit:
    """A row for each station and type: as many units end the day there as start it there."""
    builder = base.builder
    station_count = len(base.network.station_ids)
    type_count = len(base.network.fleet)
    rows = builder.add_rows(station_count * type_count, lower=0, upper=0)
    rows_at = rows.reshape(station_count, type_count)
    for starting in starts:
        builder.add_terms(rows_at[starting.station], starting.column[:, None], -base.parcels[starting.parcel])
    for ending in ends:
        builder.add_terms(rows_at[ending.station], ending.column[:, None], base.parcels[ending.parcel])
    return Limit(BALANCE, np.repeat(np.arange(station_count), type_count), rows)


def hand_over_in_time(base: Foundation, starting: SigningMoves, ending: SigningMoves) -> None:
    """A rotation without depots: by each early departure, as many units are back as have started since."""
    builder, network, trips = base.builder, base.network, base.network.trips
    back = np.round(trips.arrival + network.stations.min_turnround[trips.destination], 6)
    due = trips.departure + network.period
    last_back = np.full(len(network.station_ids), -np.inf)
    np.maximum.at(last_back, trips.destination, back)
    early = np.flatnonzero(due < last_back[trips.origin])
    rows = builder.add_rows(len(early) * len(network.fleet), lower=0).reshape(len(early), len(network.fleet))
    for moves, station, time, sign in (starting, trips.origin, due, -1), (ending, trips.destination, back, 1):
        row, move = join(trips.origin[early], station[moves.trip])
        is_counted = time[moves.trip[move]] <= due[early[row]]
        row, move = row[is_counted], move[is_counted]
        builder.add_terms(rows[row], moves.column[move, None], sign * base.parcels[moves.parcel[move]])


def _most_units(base: Foundation) -> Ints:
    """By type. Each unit runs some trip, and a far looser limit would multiply HiGHS's tolerances."""
    return np.asarray(np.minimum(base.network.fleet.size, base.scope.most_units.sum(axis=0)))
