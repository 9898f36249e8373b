"""The network layer of the unit-indexed model, as published or strengthened, and its points as plans."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.network import DEPOT, Network
from tusou.network.assignment import Assignment
from tusou.network.formations import Formations, list_formations
from tusou.paper.model import network_rows, unit_counts
from tusou.paper.model.model_size import Layer, refuse_if_large
from tusou.paper.model.named_blocks import BlockBuilder
from tusou.paper.model.network_rows import Moves, Selectors
from tusou.paper.model.unit_arcs import UnitArcs, expand_unit_arcs
from tusou.paper.model.unit_counts import Counts


@dataclass(frozen=True, eq=False)
class UnitModel:
    """Where the network layer's columns are. Only the strengthened model has `counts`."""

    network: Network
    unit_types: Ints
    longest: Ints
    """By trip: the paper's q̄."""
    x: Moves
    selectors: list[Selectors]
    counts: Counts | None

    @property
    def plain(self) -> bool:
        return self.counts is None

    def assignment(self, values: Floats, moves: Moves | None = None) -> Assignment:
        """The duties at a point where `moves` (x by default) are whole. Summed units are named in turn."""
        moves = moves or self.x
        arcs, flow = moves.arcs, np.rint(values[moves.column]).astype(np.int64)
        taken = np.repeat(np.arange(len(flow)), np.maximum(flow, 0))
        taken = taken[np.argsort(arcs.tail[taken], kind="stable")]
        duties: list[list[int]] = [[] for _ in self.unit_types]
        idle = np.searchsorted(self.unit_types, np.arange(len(self.network.fleet))).tolist()
        on_trip: dict[tuple[int, int], list[int]] = defaultdict(list)
        for mover, tail, head in zip(
            *(a[taken].tolist() for a in (arcs.unit, arcs.tail, arcs.head)), strict=True
        ):
            if moves is self.x:
                unit = mover
            elif tail == DEPOT:
                unit, idle[mover] = idle[mover], idle[mover] + 1
            else:
                unit = on_trip[mover, tail].pop(0)
            if head != DEPOT:
                duties[unit].append(head)
                on_trip[mover, head].append(unit)
        return Assignment(tuple(self.unit_types.tolist()), tuple(map(tuple, duties)))

    def taken(self, assignment: Assignment, moves: Moves) -> Ints:
        """By column of `moves`: how many of the assignment's units take that arc."""
        unit, tail, head = np.array(list(assignment.moves()), dtype=np.int64).reshape(-1, 3).T
        types = np.array(assignment.types, dtype=np.int64)
        # A plan from elsewhere, such as a start, numbers its units in its own way.
        order = np.argsort(types, kind="stable")
        rank = np.arange(len(types)) - np.searchsorted(types[order], types[order])
        own = (np.searchsorted(self.unit_types, types[order]) + rank)[np.argsort(order)]
        mover = (own if moves is self.x else types)[unit]
        place = np.searchsorted(moves.column, moves.find(mover, tail, head))
        return np.bincount(place, minlength=len(moves.column))

    def loads(self, assignment: Assignment) -> Ints:
        """Units by trip and type."""
        loads = np.zeros(self.network.allowed.shape, dtype=np.int64)
        for unit_type, duty in zip(assignment.types, assignment.duties, strict=True):
            loads[list(duty), unit_type] += 1
        return loads

    def is_sound(self, assignment: Assignment) -> bool:
        """Whether a rounded point keeps the rules that have fractional coefficients."""
        return network_rows.keeps_seats_and_length(self.network, self.loads(assignment))


def add_network_layer(
    builder: BlockBuilder, network: Network, *, plain: bool, layer: Layer, size_limit: int
) -> UnitModel:
    """Add x, y and their rows. Raises `InputError` first if the model, up to `layer`, would be too large."""
    if plain:
        refuse_if_large(network, network.longest, None, layer, size_limit)
        return _published(builder, network)
    formations = list_formations(network)
    most, longest = unit_counts.most_units(network, formations)
    network = unit_counts.narrow(network, most)
    refuse_if_large(network, longest, formations, layer, size_limit)
    return _strengthened(builder, network, formations, most, longest)


def _published(builder: BlockBuilder, network: Network) -> UnitModel:
    arcs = expand_unit_arcs(network)
    x = _add_x(builder, network, arcs, network_rows.objective(network, arcs))
    loads = network_rows.loads_of(x)
    network_rows.fleet_size(builder, network, x)
    network_rows.passenger_demand(builder, network, loads)
    network_rows.at_least_one_unit(builder, network, loads)
    network_rows.platform_length(builder, network, loads)
    network_rows.overnight_balance(builder, network, x)
    network_rows.required_connections(builder, network, x)
    selectors = [
        network_rows.family_selection(builder, network, loads),
        *network_rows.coupling_ban(builder, network, x, network.longest),
    ]
    return UnitModel(network, _unit_types(network), network.longest, x, selectors, None)


def _strengthened(
    builder: BlockBuilder, network: Network, formations: Formations, most: Ints, longest: Ints
) -> UnitModel:
    arcs = expand_unit_arcs(network)
    like = unit_counts.like_unit_arcs(arcs)
    ends = [np.where(end == DEPOT, like.tail + like.head - DEPOT, end) for end in (like.tail, like.head)]
    column = builder.columns(
        "units",
        ("type", like.type),
        ("trip", like.tail),
        ("trip", like.head),
        upper=np.minimum(most[ends[0], like.type], most[ends[1], like.type]),
        cost=network_rows.objective(network, like),
    )
    counted = Moves(like, column, len(network.trips), "type")
    network_rows.flow_balance(builder, counted)
    network_rows.overnight_balance(builder, network, counted)
    network_rows.required_connections(builder, network, counted)
    selectors = network_rows.coupling_ban(builder, network, counted, longest)
    loads = unit_counts.count_loads(builder, counted, most)
    shares, y = unit_counts.formation_hull(builder, network, formations, loads)
    counts = Counts(
        counted,
        loads,
        length=unit_counts.count_lengths(builder, loads, longest),
        shares=shares,
        share_trip=formations.trip,
        families=y,
        used=unit_counts.count_used(builder, network, counted),
        row_count=builder.row_count,
        column_count=builder.column_count,
    )
    x = _add_x(builder, network, arcs, 0.0)
    unit_counts.sum_like_units(builder, x, counted)
    return UnitModel(network, _unit_types(network), longest, x, selectors, counts)


def _add_x(builder: BlockBuilder, network: Network, arcs: UnitArcs, cost: Floats | float) -> Moves:
    column = builder.columns("x", ("unit", arcs.unit), ("trip", arcs.tail), ("trip", arcs.head), cost=cost)
    x = Moves(arcs, column, len(network.trips))
    network_rows.unit_used_once(builder, x)
    network_rows.flow_balance(builder, x)
    return x


def _unit_types(network: Network) -> Ints:
    return np.repeat(np.arange(len(network.fleet)), network.fleet.size)
