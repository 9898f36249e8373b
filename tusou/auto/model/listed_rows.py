"""The table `units` in the model by type: which of them run, where they start, and their first trips."""

import numpy as np

from tusou.arrays import Bools, Ints, join
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.key_table import KeyTable
from tusou.auto.model.limit_rows import FLEET, Limit
from tusou.auto.model.moves import OvernightUnits, SigningMoves
from tusou.auto.model.workshop_rows import Starters
from tusou.network import NO_DEPOT, Network, depot_end
from tusou.network.maintenance import LEEWAY


class ListedRows:
    """Adds the columns `running`, by listed unit, at once. They are 1 for those that are part of the plan."""

    def __init__(self, base: Foundation) -> None:
        self._base = base
        self._builder = base.builder
        network = self._network = base.network
        units = self._units = network.units
        has_run = np.isin(units.ids, network.past.unit_ids)
        self.running = self._builder.add_columns(len(units), lower=has_run, upper=has_run | _can_run(network))

    def count(self, starts: list[OvernightUnits]) -> Limit:
        """A row for each listed type: those that start the day are listed units."""
        types = np.unique(self._units.type)
        rows = self._builder.add_rows(len(types), lower=0, upper=0)
        self._builder.add_terms(rows[np.searchsorted(types, self._units.type)], self.running, -1)
        for starting in starts:
            self._builder.add_terms(
                rows, starting.column[:, None], self._base.parcels[starting.parcel][:, types]
            )
        return Limit(FLEET, types, rows)

    def starters(self, starts: list[OvernightUnits]) -> Starters:
        """The listed units, and for the other types `starts`."""
        units = self._units
        column, parcel, _ = map(np.concatenate, zip(*starts, strict=True))
        load = self._base.parcels[parcel] * ~units.lists(len(self._network.fleet))
        entry, unit_type = np.nonzero(load)
        fresh = np.zeros(len(entry))
        others = Starters(column[entry], unit_type, load[entry, unit_type], fresh, fresh)
        listed = Starters(
            self.running, units.type, np.ones_like(units.type), units.distance_run, units.time_run
        )
        return Starters._make(map(np.concatenate, zip(listed, others, strict=True)))

    def leave_stabling_points(self, leaving: SigningMoves) -> OvernightUnits:
        """Each running unit that stands at one leaves it, and not before it is ready. Returns those moves."""
        builder, units, depots = self._builder, self._units, self._network.depots
        point = depot_end(leaving.far_end)
        moves = np.flatnonzero(point >= len(depots))
        entry, unit_type = np.nonzero(self._base.parcels[leaving.parcel[moves]])
        move = moves[entry]
        load = self._base.parcels[leaving.parcel[move], unit_type]
        leaves = depots.exits(point[move], leaving.trip[move]).time

        # A row for each unit: before it is ready, only those that are ready sooner leave. And one for all.
        stabled = np.flatnonzero(units.home >= len(depots))
        kinds = KeyTable(units.home[stabled], units.type[stabled])
        kind = np.append(kinds.of_entry, np.arange(len(kinds)))
        until = np.append(units.ready[stabled], np.full(len(kinds), np.inf))
        rows = builder.add_rows(len(kind), lower=np.where(until == np.inf, 0, -np.inf), upper=0)
        row, index = join(kind, kinds.find(point[move], unit_type))
        builder.add_terms(rows[row], leaving.column[move[index]], load[index] * (leaves[index] < until[row]))
        row, index = join(kind, kinds.of_entry)
        is_ready = units.ready[stabled[index]] < until[row]
        builder.add_terms(rows[row], self.running[stabled[index]], -1.0 * is_ready)
        return OvernightUnits(leaving.column[moves], leaving.parcel[moves], depots.places[point[moves]])

    def price_first_trips(self, leaving: SigningMoves) -> Ints:
        """For each unit of `guarded_starts`, a column that is 1 if it lacks that trip."""
        builder, network = self._builder, self._network
        unit, trip = np.array(list(network.guarded_starts.items()), dtype=np.int64).reshape(-1, 2).T
        lost = builder.add_columns(len(unit), cost=network.settings.change_weight, upper=1)
        if not len(unit):
            return lost
        rows = builder.add_rows(len(unit), lower=1)
        builder.add_terms(rows, [lost, self.running[unit]])

        # Units of one home and type that keep a trip need as many to come for it from there.
        groups = KeyTable(trip, self._units.home[unit] - NO_DEPOT, self._units.type[unit])
        group_trip, shifted_home, group_type = groups.parts
        rows = builder.add_rows(len(groups), lower=np.bincount(groups.of_entry))
        builder.add_terms(rows[groups.of_entry], lost)
        group, move = join(group_trip, leaving.trip)
        home = shifted_home[group] + NO_DEPOT
        source = depot_end(leaving.far_end[move])
        is_from_home = np.where(home == NO_DEPOT, source < len(network.depots), source == home)
        load = self._base.parcels[leaving.parcel[move], group_type[group]]
        builder.add_terms(rows[group], leaving.column[move], load * is_from_home)
        return lost


def _can_run(network: Network) -> Bools:
    """By listed unit: whether its counters are within their limits, and its depot takes it."""
    units, fleet, depots = network.units, network.fleet, network.depots
    can_run = units.distance_run <= LEEWAY * fleet.max_distance[units.type]
    can_run &= units.time_run <= LEEWAY * fleet.max_time[units.type]
    in_depot = (units.home >= 0) & (units.home < len(depots))
    can_run[in_depot] &= depots.takes[units.home[in_depot], units.type[in_depot]]
    return can_run
