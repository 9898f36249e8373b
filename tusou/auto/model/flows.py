"""Flows by type: the model without unit names, whose optimum bounds every plan from below.

docs/model.md writes it down, and defines its words: option, parcel, port, queue and direct arc.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from tusou.arrays import Ints
from tusou.auto.model.crossing_rows import CrossingRows
from tusou.auto.model.depot_rows import DepotRows
from tusou.auto.model.direct_arcs import DirectArcs
from tusou.auto.model.fleet_rows import (
    add_unit_columns,
    add_unit_sums,
    balance_stations,
    count_starting_units,
    hand_over_in_time,
    keep_fleet_floor,
)
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.length_rows import keep_lengths
from tusou.auto.model.limit_rows import Limit
from tusou.auto.model.link_rows import keep_settled_moves, price_lost_links
from tusou.auto.model.listed_rows import ListedRows
from tusou.auto.model.moves import Indicators, ListedMoves, OvernightUnits, SigningMoves
from tusou.auto.model.ports import open_ports
from tusou.auto.model.queue_rows import QueueRows
from tusou.auto.model.queues import make_queues
from tusou.auto.model.required_arcs import RequiredArcs
from tusou.auto.model.scope import Scope
from tusou.auto.model.signing_rows import sign_off, sign_on
from tusou.auto.model.stands import list_stands
from tusou.auto.model.workshop_rows import WorkshopRows
from tusou.milp import slack_columns
from tusou.network import DEPOT, Network


class FlowModel:
    """The program, in `builder`, and the names of its blocks of columns and rows."""

    def __init__(self, network: Network, scope: Scope) -> None:
        self.network = network
        self.scope = scope
        self.formations = scope.formations
        self.base = Foundation(network, scope)
        self.builder = self.base.builder
        self.parcels = self.base.parcels
        self.choice = self.base.choice
        self.limits: list[Limit] = [self.base.cover]
        self.depot_starts: OvernightUnits | None = None
        """The columns of the units that start the day in each depot, if there are depots."""

        self._add_totals()
        direct_arcs = self._add_flows()
        self._add_baseline_rules()
        self._add_platform_rules()
        self.indicators = Indicators.joined(direct_arcs.add_indicators(), self.crossing.indicators)
        self._add_starts_and_ends()

    def listed_moves(self) -> ListedMoves:
        """The columns whose two ends are known: those of direct arcs, sign-ons and sign-offs."""
        direct = self.direct
        on = self.signing_on
        off = self.signing_off
        return ListedMoves(
            column=np.concatenate([direct.column, on.column, off.column]),
            tail=np.concatenate([direct.trip, on.far_end, off.trip]),
            head=np.concatenate([direct.head, on.trip, off.far_end]),
            load=self.parcels[np.concatenate([direct.parcel, on.parcel, off.parcel])],
        )

    def extra_units(self, row_count: int) -> sparse.csr_array:
        """For `Program.with_slacks`: a column for each type, for the units beyond the fleet or the list."""
        _, types, rows, _ = zip(*self._unit_counts, strict=True)
        return slack_columns(row_count, np.concatenate(rows), -1, np.concatenate(types))

    @cached_property
    def splits(self) -> Indicators:
        """Each has its trip as both its tail and its head."""
        ends = self.inward.splits, self.outward.splits
        return Indicators.joined(*(Indicators(splits.column, splits.trip, splits.trip) for splits in ends))

    @cached_property
    def parcel_moves(self) -> tuple[Ints, Ints]:
        """The columns at ends that divide: the sign-ons and sign-offs, and the other moves.

        Once the splits and the former are whole, each kind of parcel is a flow in a network.
        """
        departs, arrives = self.inward.divides, self.outward.divides
        on, off, direct = self.signing_on, self.signing_off, self.direct
        signing = [on.column[departs[on.trip]], off.column[arrives[off.trip]]]
        others = [
            direct.column[arrives[direct.trip] | departs[direct.head]],
            self.joining.column[arrives[self.joining.trip]],
            self.taking.column[departs[self.taking.trip]],
        ]
        return np.concatenate(signing), np.concatenate(others)

    def _add_totals(self) -> None:
        self.units = add_unit_columns(self.base)
        """Columns: the units of each type."""
        self.totals = np.concatenate([self.units, add_unit_sums(self.base, self.units)])
        """Columns: `units`, and then their sums by family and in all."""
        self.all_units = int(self.totals[-1])
        self._workshops = WorkshopRows(self.base)
        self.visit_totals = self._workshops.totals
        self.lasting_columns = self.builder.column_count
        """So many first columns, `choice` and the totals, are the same whatever the scope orders."""

    def _add_flows(self) -> DirectArcs:
        """The ports, and every move between them."""
        base = self.base
        required = RequiredArcs(self.network, self.scope)
        of_the_baseline = np.vstack([self.network.guarded_links, self.network.past.links])
        self.queues = make_queues(self.network, required.narrowed_scope().listing(of_the_baseline))
        self.visits = self._workshops.add_visits()
        self.inward = open_ports(base, required.departures, self.visits)
        self.outward = open_ports(base, required.arrivals, self.visits)

        direct_arcs = DirectArcs(base, self.queues, self.outward, self.inward)
        self.direct = direct_arcs.moves
        required.add_rows(base, self.queues.direct, self.direct)

        self._queue_rows = QueueRows(base, self.queues, self.outward, self.inward)
        self.stocked = self._queue_rows.stocked
        self.joining = self._queue_rows.joining
        self.taking = self._queue_rows.taking

        self.signing_on = sign_on(base, self.inward, self.queues)
        self.signing_off = sign_off(base, self.outward, self.queues, self.joining)
        self.flows = np.arange(self.lasting_columns, self.builder.column_count)
        """Columns: all that count parcels."""
        return direct_arcs

    def _add_baseline_rules(self) -> None:
        network = self.network
        moves = self.listed_moves()
        price = network.settings.change_weight
        self.broken_links = price_lost_links(self.builder, moves, network.guarded_links, price)
        """Columns: the baseline's links that the plan lacks."""
        if network.past:
            self.limits.append(keep_settled_moves(self.base, moves))

    def _add_platform_rules(self) -> None:
        self.stands = list_stands(self.base, self.queues, self.direct, self.joining, self.taking)
        self.limits.append(keep_lengths(self.base, self.stands))
        self.crossing = CrossingRows(self.base, self.stands)

    def _add_starts_and_ends(self) -> None:
        network = self.network
        self._listed = ListedRows(self.base)
        self.running = self._listed.running
        stabled = self._listed.leave_stabling_points(self.signing_on)
        starts = self._use_depots(stabled) if len(network.depots) else self._use_stations(stabled)
        counts = [count_starting_units(self.base, self.units, starts), self._listed.count(starts)]
        self.limits += counts
        self.fleet_rows = counts[0].number
        """By type: the row that makes `units` the number that start the day."""
        self._unit_counts = counts
        self.lost_starts = self._listed.price_first_trips(self.signing_on)
        """Columns: the listed units that lack their first trip of the baseline."""
        if network.fleet.is_limited.any():
            self._workshops.keep_limits(self._empty_runs(), self._listed.starters(starts))
        self.limits += self._workshops.limits
        self.wide_rows = np.concatenate(
            [
                *(limit.number for limit in counts),
                keep_fleet_floor(self.base, starts),
                *self._workshops.wide_rows,
            ]
        )
        """Those that join the whole railway, as they count the units of a type or all that they run."""

    def _use_depots(self, stabled: OvernightUnits) -> list[OvernightUnits]:
        """Returns the columns of the units that start the day."""
        depot_rows = DepotRows(
            self.base, leaving=self.signing_on, entering=self.signing_off, running=self.running
        )
        self.limits += depot_rows.limits
        self.depot_starts = depot_rows.starting_units
        if self.network.is_balanced and len(stabled.column):
            self.limits.append(balance_stations(self.base, [stabled], ends=[]))
        return [depot_rows.starting_units, stabled]

    def _use_stations(self, stabled: OvernightUnits) -> list[OvernightUnits]:
        """Likewise, on a day without depots."""
        trips = self.network.trips
        starts = [self._queue_rows.starting_units(), _overnight_units(self.signing_on, trips.origin), stabled]
        if self.network.is_balanced:
            ending = _overnight_units(self.signing_off, trips.destination)
            self.limits.append(balance_stations(self.base, starts, [ending]))
        if self.network.period:
            hand_over_in_time(self.base, self.signing_on, self.signing_off)
        return starts

    def _empty_runs(self) -> ListedMoves:
        """All the columns that may be such. Units make the run to a queue as they join it."""
        joining = self.joining
        to_queues = (
            joining.column,
            joining.trip,
            self.queues.head[joining.place],
            self.parcels[joining.parcel],
        )
        return ListedMoves._make(map(np.concatenate, zip(self.listed_moves(), to_queues, strict=True)))


def _overnight_units(moves: SigningMoves, station_of_trip: Ints) -> OvernightUnits:
    """Those that do not come from a stabling point."""
    own = moves.far_end == DEPOT
    return OvernightUnits(moves.column[own], moves.parcel[own], station_of_trip[moves.trip[own]])
