"""Flows by type: the model without unit names, whose optimum bounds every plan from below.

docs/model.md draws it, and defines its words: parcel, port, queue and stock.
"""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Ints, join, locate
from tusou.auto.model.crossing_rows import CrossingRows
from tusou.auto.model.depot_rows import stock_depots
from tusou.auto.model.direct_arcs import DirectArcs
from tusou.auto.model.length_rows import keep_lengths
from tusou.auto.model.limit_rows import BALANCE, COVER, FLEET, Limit
from tusou.auto.model.ports import Indicators, Moves, Ports, TripEnds, add_moves, unpack
from tusou.auto.model.queues import make_queues
from tusou.auto.model.required_arcs import RequiredArcs
from tusou.auto.model.scope import Scope
from tusou.auto.model.stands import list_stands
from tusou.milp import Builder
from tusou.network import DEPOT, Network, depot_end
from tusou.network.costs import costs_of

_Columns = tuple[Ints, Ints, Ints]
_Ends = list[_Columns]
"""(columns, their parcels, their stations) of moves that start or end a day."""


class ListedMoves(NamedTuple):
    column: Ints
    tail: Ints
    head: Ints
    load: Ints
    """By type as well: the units of its parcel."""


class FlowModel:
    """The program, in `builder`. The columns `choice` and `totals` come first, whatever the scope orders.

    `signing_on` and `signing_off` are moves from and to the depot's end in their `place`.
    """

    def __init__(self, network: Network, scope: Scope) -> None:
        self.network, self.scope, self.formations = network, scope, scope.formations
        self.builder = Builder()
        required = RequiredArcs(network, scope)
        self.queues = make_queues(network, required.narrowed_scope())
        self.parcels: Ints = np.vstack([np.eye(len(network.fleet), dtype=np.int64), self.formations.shapes])
        self.limits: list[Limit] = []
        self._starts: _Ends = []
        self._ends: _Ends = []
        ends_matter = len(network.depots) or network.settings.overnight_balance
        self._lingers = scope.priced and scope.has_idle_units and not ends_matter
        """Whether units may be left in a queue, as they may where it matters not where they end."""

        self.choice = self._choose_formations()
        self.totals = self._count_units()
        """Columns: `units`, and then their sums by family and in all."""
        self.units = self.totals[: len(network.fleet)]
        """Columns: the units of each type."""
        self.all_units = int(self.totals[-1])
        self.lasting_columns = self.builder.column_count
        """So many first columns, `choice` and `totals`, are the same whatever the scope orders."""
        self.inward = self._open_ports(required.departures, scope.kept[:, 1])
        self.outward = self._open_ports(required.arrivals, scope.kept[:, 0])
        arcs = DirectArcs(self.builder, network, scope, self.choice, self.queues, self.outward, self.inward)
        self.direct = arcs.moves
        required.add_rows(self.builder, self.choice, self.queues.direct, self.direct, self.parcels)
        self.stocked, self.joining, self.taking = self._run_queues()
        self.signing_on, self.signing_off = self._sign(self.inward), self._sign(self.outward)
        self.flows = np.arange(self.lasting_columns, self.builder.column_count)
        self.stands = list_stands(network, self.queues, self.direct, self.joining, self.taking, self.parcels)
        self.limits.append(keep_lengths(self.builder, network, scope, self.choice, self.stands))
        self.crossing = CrossingRows(self.builder, network, scope, self.choice, self.stands)
        self.indicators = Indicators.joined(arcs.indicators(), self.crossing.indicators)
        self.depot_starts: _Columns | None = None
        if len(network.depots):
            stocks, limits = stock_depots(
                self.builder, network, scope, self.signing_on, self.signing_off, self.parcels
            )
            self._starts.append(stocks)
            self.depot_starts = stocks
            self.limits += limits
        self.fleet_rows = self._limit_fleet()
        self.limits.append(Limit(FLEET, np.arange(len(network.fleet)), self.fleet_rows))
        if network.settings.overnight_balance and not len(network.depots):
            rows = self._balance_overnight()
            self.limits.append(Limit(BALANCE, np.nonzero(rows >= 0)[0], rows.ravel()))

    def listed_moves(self) -> ListedMoves:
        """The columns whose two ends are known: those of direct arcs, and from and to depots' ends."""
        direct, on, off = self.direct, self.signing_on, self.signing_off
        return ListedMoves(
            column=np.concatenate([direct.column, on.column, off.column]),
            tail=np.concatenate([direct.trip, on.place, off.trip]),
            head=np.concatenate([self.queues.direct.head[direct.place], on.trip, off.place]),
            load=self.parcels[np.concatenate([direct.parcel, on.parcel, off.parcel])],
        )

    def _choose_formations(self) -> Ints:
        options = self.formations
        cost = costs_of(self.network).of_formations(options.trip, options.counts)
        choice = self.builder.add_columns(len(options), cost=cost, upper=1, integer=True)
        trips, index = np.unique(options.trip, return_inverse=True)
        rows = self.builder.add_rows(len(trips), lower=1, upper=1)
        self.builder.add_terms(rows[index], choice)
        self.limits.append(Limit(COVER, trips, rows))
        return choice

    def _count_units(self) -> Ints:
        """Units of each type, then of each family and in all: the sums on which branching pays best."""
        fleet = self.network.fleet
        # Each unit runs some trip. A far looser limit would multiply HiGHS's tolerances.
        most = np.minimum(fleet.size, self.scope.most_units.sum(axis=0))
        units = self.builder.add_columns(len(fleet), cost=fleet.unit_cost, upper=most, integer=True)
        sets = np.unique(np.vstack([fleet.family == fleet.family[:, None], [True] * len(fleet)]), axis=0)
        sets = sets[sets.sum(axis=1) > 1]
        sums = self.builder.add_columns(len(sets), upper=sets @ most, integer=True)
        rows = self.builder.add_rows(len(sets), lower=0, upper=0)
        self.builder.add_terms(rows, sums, -1)
        self.builder.add_terms(rows[:, None], units, sets)
        return np.concatenate([units, sums])

    def _open_ports(self, ends: TripEnds, kept_trip: Ints) -> Ports:
        options, width = self.formations, len(self.parcels)
        # A banned end has one arc, so if that is kept, nothing is left to ban.
        banned = ~self.network.coupling[ends.station] | ends.closed
        banned &= ~np.isin(np.arange(len(banned)), kept_trip)
        whole = len(self.network.fleet) + options.shape
        option, parcel, count = unpack(self.parcels, banned[options.trip], whole)
        keys, port = np.unique(options.trip[option] * width + parcel, return_inverse=True)
        kept = np.bincount(
            locate(keys, kept_trip * width + self.scope.kept[:, 2]) + 1, minlength=len(keys) + 1
        )
        rows = self.builder.add_rows(len(keys), lower=-kept[1:], upper=-kept[1:])
        self.builder.add_terms(rows[port], self.choice[option], -count)
        return Ports(self.parcels, keys // width, keys % width, rows, banned, ends)

    def _run_queues(self) -> tuple[Moves, Moves, Moves]:
        """Parcels that sign on into a queue, that join it from a trip, and that a trip takes from it."""
        queues, builder, width = self.queues, self.builder, len(self.parcels)
        sides = (
            (self.outward, queues.tail, queues.joins),
            (self.inward, queues.head, np.arange(len(queues.head))),
        )
        # A queue has a stock for each parcel that its trips handle, and a row from each join to the next.
        handled = []
        for ports, trip, place in sides:
            index, port = join(trip, ports.trip)
            decides = ports.banned[trip[index]] | ~queues.whole[place[index]]
            handled.append((queues.queue[place[index]] * width + ports.parcel[port])[decides])
        stocks = np.unique(np.concatenate(handled))
        is_join = np.bincount(queues.joins, minlength=len(queues.head)) > 0
        step_of = np.cumsum(is_join) - 1
        stock, step = join(stocks // width, queues.queue[is_join])
        parcel = stocks[stock] % width
        rows = builder.add_rows(len(step), lower=0, upper=0)
        order = np.argsort(step * width + parcel)
        keys = (step * width + parcel)[order]

        first = np.diff(stock, prepend=-1) != 0
        builder.add_terms(
            [rows[~first], rows[np.flatnonzero(~first) - 1]],
            builder.add_columns(int((~first).sum())),
            [[1], [-1]],
        )
        # A unit that starts or ends its day does not stand at the platform meanwhile.
        is_stand = queues.stand[is_join][step]
        if self._lingers:
            last = rows[(np.diff(stock, append=-1) != 0) & ~is_stand]
            builder.add_terms(last, builder.add_columns(len(last)), -1)
        # With depots, every unit starts in one.
        first &= ~is_stand & (not len(self.network.depots))
        first_place = np.flatnonzero(is_join)[step[first]]
        stocked = Moves(
            builder.add_columns(len(first_place)),
            parcel[first],
            np.full(len(first_place), DEPOT),
            first_place,
        )
        builder.add_terms(rows[first], stocked.column)
        self._starts.append(
            (stocked.column, stocked.parcel, self.network.trips.origin[queues.head[first_place]])
        )

        def exchange(ports: Ports, trip: Ints, place: Ints, sign: int) -> Moves:
            index, stock = join(queues.queue[place], stocks // width)
            fits = ports.fits(trip[index], stocks[stock] % width)
            fits &= ports.can_spare(trip[index], stocks[stock] % width)
            trip, place, parcel = trip[index[fits]], place[index[fits]], stocks[stock[fits]] % width
            # An arc's cost is paid on joining.
            tail = trip if sign > 0 else np.full_like(trip, DEPOT)
            column = add_moves(
                self.builder,
                self.network,
                self.parcels,
                parcel,
                tail,
                queues.head[place],
                queues.whole[place] | queues.stand[place],
            )
            builder.add_terms(rows[order[locate(keys, step_of[place] * width + parcel)]], column, sign)
            ports.connect(builder, trip, parcel, column)
            return Moves(column, parcel, trip, place)

        return stocked, exchange(*sides[0], 1), exchange(*sides[1], -1)

    def _sign(self, ports: Ports) -> Moves:
        """Moves from depots to inward ports, or from outward ports to depots."""
        network, depots, inward = self.network, self.network.depots, ports is self.inward
        if len(depots):
            trips, every = np.unique(ports.trip), np.arange(len(depots))
            ways = depots.exits(every, trips[:, None]) if inward else depots.entries(trips[:, None], every)
            index, depot = np.nonzero(np.isfinite(ways.time) & (self.scope.priced | ~ways.empty))
            way, port = join(trips[index], ports.trip)
            taken = ((self.parcels > 0) @ ~depots.takes.T == 0)[ports.parcel[port], depot[way]]
            port, depot = port[taken], depot[way[taken]]
            end, tied = depot_end(depot), np.isfinite(depots.max_cars[depot])
        else:
            # A trip that a queue serves signs its units on through that queue's stock.
            queues = self.queues
            served = queues.head[(self.inward.banned[queues.head] | ~queues.whole) & ~queues.stand]
            needless = np.isin(ports.trip, served) & inward
            if self._lingers and not inward:
                # A parcel that can join a queue at no cost signs off by being left in it.
                joining, width = self.joining, len(self.parcels)
                gratis = ~costs_of(network).is_priced(joining.trip, queues.head[joining.place])
                gratis &= ~queues.stand[joining.place]
                gratis &= ports.banned[joining.trip] | (joining.parcel < len(network.fleet))
                keys = (joining.trip * width + joining.parcel)[gratis]
                needless = np.isin(ports.trip * width + ports.parcel, keys)
            port = np.flatnonzero(~needless)
            end, tied = np.full(len(port), DEPOT), np.zeros(len(port), dtype=np.bool_)
        spared = ports.can_spare(ports.trip[port], ports.parcel[port])
        port, end, tied = port[spared], end[spared], tied[spared]
        trip, parcel = ports.trip[port], ports.parcel[port]
        column = add_moves(
            self.builder,
            self.network,
            self.parcels,
            parcel,
            end if inward else trip,
            trip if inward else end,
            tied,
        )
        self.builder.add_terms(ports.row[port], column)
        if not len(depots):
            (self._starts if inward else self._ends).append((column, parcel, ports.ends.station[trip]))
        return Moves(column, parcel, trip, end)

    def _limit_fleet(self) -> Ints:
        tail, _, unit_type = self.scope.kept.T
        kept = np.bincount(unit_type[tail == DEPOT], minlength=len(self.network.fleet))
        rows = self.builder.add_rows(len(kept), lower=-kept, upper=-kept)
        self.builder.add_terms(rows, self.units, -1)
        for column, parcel, _ in self._starts:
            self.builder.add_terms(rows, column[:, None], self.parcels[parcel])
        return rows

    def _balance_overnight(self) -> Ints:
        """By station and type: units that end the day there, less those that start it there."""
        trips, (tail, head, unit_type) = self.network.trips, self.scope.kept.T
        owed = np.zeros((len(self.network.station_ids), len(self.network.fleet)))
        np.add.at(owed, (trips.origin[head[tail == DEPOT]], unit_type[tail == DEPOT]), 1)
        np.add.at(owed, (trips.destination[tail[head == DEPOT]], unit_type[head == DEPOT]), -1)
        rows = self.builder.add_rows(owed.size, lower=owed.ravel(), upper=owed.ravel()).reshape(owed.shape)
        for moves, sign in ((self._starts, -1), (self._ends, 1)):
            for column, parcel, station in moves:
                self.builder.add_terms(rows[station], column[:, None], sign * self.parcels[parcel])
        return rows
