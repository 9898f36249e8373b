"""The network layer of the paper's model: one function for each family of constraints on x and y."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints, join, locate
from tusou.network import DEPOT, TOLERANCE, Network
from tusou.network.costs import costs_of
from tusou.paper.model.named_blocks import BlockBuilder, Kind
from tusou.paper.model.unit_arcs import UnitArcs


@dataclass(frozen=True, eq=False)
class Moves:
    """A column for each of `arcs`. Where like units are summed, `arcs.unit` is their type."""

    arcs: UnitArcs
    column: Ints
    trip_count: int
    mover: Kind = "unit"

    def find(self, unit: Ints, tail: Ints, head: Ints) -> Ints:
        """The column of each move, all of which must exist."""
        place = locate(self._keys, self._key(unit, tail, head))
        if (place < 0).any():
            raise RuntimeError("the model has no column for a move")
        return self.column[place]

    def leaving(self, unit: Ints, trip: Ints) -> tuple[Ints, Ints]:
        """The paper's δ₊: where each unit's arcs out of a trip start in `arcs`, and how many there are."""
        first = np.searchsorted(self._keys, self._key(unit, trip, np.full_like(trip, DEPOT)))
        return first, np.searchsorted(
            self._keys, self._key(unit, trip + 1, np.full_like(trip, DEPOT))
        ) - first

    def between(self, tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
        """Every (k, place in `arcs`) of a move from `tails[k]` to `heads[k]`, whoever makes it."""
        # `join` sorts its second argument, so that is the short one.
        place, k = join(self._key(0, self.arcs.tail, self.arcs.head), self._key(0, tails, heads))
        return k, place

    def _key(self, unit: Ints | int, tail: Ints, head: Ints) -> Ints:
        width = self.trip_count + 1
        return np.asarray((unit * width + tail + 1) * width + head + 1)

    @cached_property
    def _keys(self) -> Ints:
        return self._key(self.arcs.unit, self.arcs.tail, self.arcs.head)


class Loads(NamedTuple):
    """Columns that add up to the number of units of each type on each trip."""

    trip: Ints
    type: Ints
    column: Ints


class Selectors(NamedTuple):
    """Binaries of which each `group` picks one. Selector `of[k]` must be 1 if column `user[k]` is not 0."""

    column: Ints
    group: Ints
    of: Ints
    user: Ints


def loads_of(moves: Moves) -> Loads:
    leaves = moves.arcs.tail != DEPOT
    return Loads(moves.arcs.tail[leaves], moves.arcs.type[leaves], moves.column[leaves])


def objective(network: Network, arcs: UnitArcs) -> Floats:
    """The cost of one unit on each arc: W1 as it signs on, W2 as it leaves a trip, and its empty run."""
    own = np.where(
        arcs.tail == DEPOT, network.fleet.unit_cost[arcs.type], network.run_cost[arcs.tail, arcs.type]
    )
    moving = costs_of(network).of_moves(arcs.tail, arcs.head, network.fleet.distance_cost[arcs.type])
    return np.asarray(own + moving)


def unit_used_once(builder: BlockBuilder, moves: Moves) -> None:
    signs_on = moves.arcs.tail == DEPOT
    units, row = np.unique(moves.arcs.unit[signs_on], return_inverse=True)
    builder.add_terms(builder.rows("used_once", ("unit", units), upper=1)[row], moves.column[signs_on])


def flow_balance(builder: BlockBuilder, moves: Moves) -> None:
    arcs, width = moves.arcs, moves.trip_count
    signs_on = arcs.tail == DEPOT
    unit, trip = arcs.unit[signs_on], arcs.head[signs_on]
    rows = builder.rows(f"{moves.mover}_flow", (moves.mover, unit), ("trip", trip), lower=0, upper=0)
    for end, sign in ((arcs.tail, 1), (arcs.head, -1)):
        at = end != DEPOT
        row = rows[locate(unit * width + trip, arcs.unit[at] * width + end[at])]
        builder.add_terms(row, moves.column[at], sign)


def fleet_size(builder: BlockBuilder, network: Network, moves: Moves) -> None:
    signs_on = moves.arcs.tail == DEPOT
    rows = builder.rows("fleet", ("type", np.arange(len(network.fleet))), upper=network.fleet.size)
    builder.add_terms(rows[moves.arcs.type[signs_on]], moves.column[signs_on])


def passenger_demand(builder: BlockBuilder, network: Network, loads: Loads) -> None:
    trips = np.arange(len(network.trips))
    rows = builder.rows("demand", ("trip", trips), lower=network.trips.demand)
    builder.add_terms(rows[loads.trip], loads.column, network.fleet.capacity[loads.type])


def at_least_one_unit(builder: BlockBuilder, network: Network, loads: Loads) -> None:
    """Only where demand does not say so already."""
    unasked = network.trips.demand < 1
    _limit_trips(builder, "covered", loads, unasked, -1.0, np.full(len(unasked), -1.0))


def platform_length(builder: BlockBuilder, network: Network, loads: Loads) -> None:
    longest = network.trips.max_cars
    _limit_trips(builder, "cars", loads, np.isfinite(longest), network.fleet.cars[loads.type], longest)


def _limit_trips(
    builder: BlockBuilder, name: str, loads: Loads, limited: Bools, weight: Floats | float, most: Floats
) -> None:
    trips = np.flatnonzero(limited)
    rows = builder.rows(name, ("trip", trips), upper=most[trips])
    on = limited[loads.trip]
    weights = np.broadcast_to(weight, on.shape)[on]
    builder.add_terms(rows[locate(trips, loads.trip[on])], loads.column[on], weights)


def family_selection(builder: BlockBuilder, network: Network, loads: Loads) -> Selectors:
    """The columns y: each trip takes one family, and no more units than that family couples."""
    fleet = network.fleet
    width = len(fleet.family_ids)
    keys, of = np.unique(loads.trip * width + fleet.family[loads.type], return_inverse=True)
    trip, family = np.divmod(keys, width)
    y = builder.columns("y", ("trip", trip), ("family", family))
    rows = builder.rows("family_size", ("trip", trip), ("family", family), upper=0)
    builder.add_terms(rows[of], loads.column)
    builder.add_terms(rows, y, -fleet.max_units[family])
    rows = builder.rows("one_family", ("trip", np.arange(len(network.trips))), lower=1, upper=1)
    builder.add_terms(rows[trip], y)
    return Selectors(y, trip, of, loads.column)


def coupling_ban(builder: BlockBuilder, network: Network, moves: Moves, longest: Ints) -> list[Selectors]:
    """Where coupling is banned, a trip's units all come by one arc, or all leave by one."""
    arcs, trips, width = moves.arcs, network.trips, moves.trip_count + 1
    selectors = []
    for name, own, other, station in (
        ("comes", arcs.head, arcs.tail, trips.origin),
        ("goes", arcs.tail, arcs.head, trips.destination),
    ):
        banned = (own != DEPOT) & ~network.stations.coupling[station[own]]
        keys, of = np.unique(own[banned] * width + other[banned] + 1, return_inverse=True)
        trip, far = keys // width, keys % width - 1
        chosen = builder.columns(name, ("trip", trip), ("trip", far))
        rows = builder.rows(f"{name}_whole", ("trip", trip), ("trip", far), upper=0)
        builder.add_terms(rows[of], moves.column[banned])
        builder.add_terms(rows, chosen, -longest[trip])
        ends, row = np.unique(trip, return_inverse=True)
        builder.add_terms(builder.rows(f"{name}_one_way", ("trip", ends), lower=1, upper=1)[row], chosen)
        selectors.append(Selectors(chosen, trip, of, moves.column[banned]))
    return selectors


def required_connections(builder: BlockBuilder, network: Network, moves: Moves) -> None:
    """At least one unit takes each. One that no unit can take leaves an empty row, which nothing meets."""
    tail, head = network.turns.required
    rows = builder.rows("required", ("trip", tail), ("trip", head), lower=1)
    connection, move = moves.between(tail, head)
    builder.add_terms(rows[connection], moves.column[move])


def overnight_balance(builder: BlockBuilder, network: Network, moves: Moves) -> None:
    if not network.settings.overnight_balance:
        return
    arcs, trips, width = moves.arcs, network.trips, len(network.fleet)
    at = np.flatnonzero((arcs.tail == DEPOT) | (arcs.head == DEPOT))
    signs_on = arcs.tail[at] == DEPOT
    station = np.where(signs_on, trips.origin[arcs.head[at]], trips.destination[arcs.tail[at]])
    keys, row = np.unique(station * width + arcs.type[at], return_inverse=True)
    rows = builder.rows("overnight", ("station", keys // width), ("type", keys % width), lower=0, upper=0)
    builder.add_terms(rows[row], moves.column[at], np.where(signs_on, 1, -1))


def keeps_seats_and_length(network: Network, counts: Ints) -> bool:
    """For units by trip and type. A solver's tolerance can let a formation pass that is a hair short."""
    fleet, trips = network.fleet, network.trips
    seated = counts @ fleet.capacity >= trips.demand - TOLERANCE
    return bool((seated & (counts @ fleet.cars <= trips.max_cars + TOLERANCE)).all())
