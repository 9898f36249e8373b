"""The paper's Algorithm 1: a witness order for an assignment, or a conflict."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import rustworkx as rx

from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.ordering.agreement import TooHard
from tusou.ordering.budget import Budget
from tusou.ordering.consistency import Units, find_orders
from tusou.ordering.crossings import Crossing, crossings_of
from tusou.ordering.order_tuning import USUAL_ORDER_TUNING, OrderTuning
from tusou.ordering.requirements import (
    Continuation,
    Coupled,
    Orders,
    Pinned,
    Pins,
    Precedence,
    Requirement,
    coupled_trips,
    list_requirements,
    split_pins,
    unmet,
)
from tusou.ordering.rules import Rules, rules_of

MOST_REMEMBERED = 40
"""The requirements in the largest group whose outcome is kept for others of its shape."""


@dataclass(frozen=True)
class Witness:
    """Orders for all coupled trips that meet every requirement."""

    orders: Orders


@dataclass(frozen=True)
class Conflict:
    """Requirements, in the order of their trips, that no orders meet; or none, and a `crossing`."""

    requirements: tuple[Requirement, ...]
    irreducible: bool = True
    """Whether all but any one are known to be possible. Shrinking may run out of budget before that."""
    crossing: Crossing | None = None


def certify_assignment(
    network: Network, assignment: Assignment, proposed: Orders | None = None
) -> Witness | Conflict:
    """`certify_order`, and no two trains cross on a platform. The assignment must use only real arcs."""
    if crossings := crossings_of(network, assignment):
        return Conflict((), crossing=crossings[0])
    return certify_order(rules_of(network.trips), coupled_trips(network, assignment), proposed)


def certify_order(
    rules: Rules, coupled: Coupled, proposed: Orders | None = None, tuning: OrderTuning = USUAL_ORDER_TUNING
) -> Witness | Conflict:
    """Decide exactly whether the movements can be ordered. `proposed` orders are kept wherever they work."""
    orders: Orders = {}
    conflicts = []
    for outcome in certify_groups(rules, coupled, proposed, tuning):
        if isinstance(outcome, Witness):
            orders.update(outcome.orders)
        else:
            conflicts.append(outcome)
    return min(conflicts, key=lambda c: len(c.requirements)) if conflicts else Witness(orders)


def certify_groups(
    rules: Rules, coupled: Coupled, proposed: Orders | None = None, tuning: OrderTuning = USUAL_ORDER_TUNING
) -> Iterator[Witness | Conflict]:
    """An outcome for each group of trips that continuations join; groups do not constrain each other."""
    budget = Budget(tuning)
    for units, requirements in list_groups(rules, coupled):
        if proposed and all(sorted(proposed.get(trip, ())) == sorted(units[trip]) for trip in units):
            given = {trip: proposed[trip] for trip in units}
            if not unmet(requirements, given):
                yield Witness(given)
                continue
        yield certify_group(units, requirements, budget)


def list_groups(rules: Rules, coupled: Coupled) -> list[tuple[Units, list[Requirement]]]:
    """The units by trip, and the requirements, of each group."""
    requirements = list_requirements(rules, coupled)
    trips = list(coupled)
    graph: rx.PyGraph[int, None] = rx.PyGraph()
    node = dict(zip(trips, graph.add_nodes_from(trips), strict=True))
    graph.add_edges_from_no_data(
        [(node[r.trip], node[r.onto]) for r in requirements if isinstance(r, Continuation)]
    )
    by_trip = defaultdict(list)
    for requirement in requirements:
        by_trip[requirement.trip].append(requirement)
    groups = sorted(sorted(trips[index] for index in nodes) for nodes in rx.connected_components(graph))
    return [
        (
            {trip: tuple([member.unit for member in coupled[trip]]) for trip in group},
            [requirement for trip in group for requirement in by_trip[trip]],
        )
        for group in groups
    ]


def certify_group(
    units: Units, requirements: list[Requirement], budget: Budget, *, may_give_up: bool = False
) -> Witness | Conflict:
    """The outcome for one result of `list_groups`.

    `budget` pays for shrinking a conflict. If it `may_give_up`, with `TooHard`, it pays for deciding too.

    The outcome depends only on the group's shape, with trips and units numbered from 0. Few shapes occur,
    in one schedule or in thousands, so each is decided once.
    """
    events, pins = split_pins(requirements)
    if pins or len(events) > MOST_REMEMBERED:
        return _decide(units, requirements, budget, may_give_up)
    trips, names = list(units), sorted(set().union(*units.values()))
    trip, unit = trips.index, names.index
    needs = [
        (r[0], trip(r[1]), unit(r[2]), unit(r[3]), 0, 0)
        if isinstance(r, Precedence)
        else (trip(r[0]), trip(r[1]), unit(r[2]), unit(r[3]), r[4])
        for r in events
    ]
    formations = tuple([tuple(map(unit, members)) for members in units.values()])
    outcome = _decide_shape(formations, tuple(needs), budget.tuning)
    if isinstance(outcome, Witness):
        name = names.__getitem__
        return Witness({trips[k]: tuple(map(name, order)) for k, order in outcome.orders.items()})
    blamed, _ = split_pins(outcome.requirements)
    own = tuple([events[needs.index(need)] for need in blamed])
    return Conflict(own, outcome.irreducible)


@lru_cache(maxsize=20_000)
def _decide_shape(
    units: tuple[tuple[int, ...], ...], needs: tuple[tuple[Any, ...], ...], tuning: OrderTuning
) -> Witness | Conflict:
    requirements = [Precedence(*need) if isinstance(need[0], str) else Continuation(*need) for need in needs]
    return _decide(dict(enumerate(units)), requirements, Budget(tuning), may_give_up=False)


def _decide(
    units: Units, requirements: Sequence[Requirement], budget: Budget, may_give_up: bool
) -> Witness | Conflict:
    precedences = defaultdict(list)
    for requirement in requirements:
        if isinstance(requirement, Precedence):
            precedences[requirement.trip].append(requirement)
    for trip, arcs in precedences.items():
        if len(arcs) > 1 and (cycle := _shortest_cycle(units[trip], arcs)):
            return Conflict(cycle)
    if chain := _contradicted_pair(requirements):
        return Conflict(chain)
    orders = find_orders(units, requirements, budget=budget if may_give_up else None, tuning=budget.tuning)
    if orders is None:
        return shrink(units, requirements, budget)
    if unmet(requirements, orders):
        raise RuntimeError("the order search returned positions that break a requirement")
    return Witness(orders)


def _shortest_cycle(units: tuple[int, ...], precedences: list[Precedence]) -> tuple[Precedence, ...]:
    """The instances behind a shortest cycle of one trip's precedence digraph, if it has a cycle."""
    graph: rx.PyDiGraph[int, Precedence] = rx.PyDiGraph()
    graph.add_nodes_from(units)
    graph.add_edges_from([(units.index(p.ahead), units.index(p.behind), p) for p in precedences])
    if rx.is_directed_acyclic_graph(graph):
        return ()
    cycles = []
    for ahead, behind in graph.edge_list():
        paths = rx.digraph_dijkstra_shortest_paths(graph, behind, target=ahead)
        if ahead in paths:
            cycles.append([ahead, *paths[ahead]])
    nodes = min(cycles, key=len)
    return tuple(sorted(graph.get_edge_data(nodes[k], nodes[k + 1]) for k in range(len(nodes) - 1)))


def _contradicted_pair(requirements: Sequence[Requirement]) -> tuple[Requirement, ...]:
    """The shortest run on which two units couple in one order and must later part in the other.

    This is the common blockage, and is irreducible as it stands. Requirements come in trip order.
    """
    runs: dict[tuple[int, int, int], tuple[int, tuple[Requirement, ...]]] = {}
    found = []
    for need in sorted(requirements, key=lambda r: (r.trip, not _is_coupling(r))):
        if isinstance(need, Pinned):
            continue
        if isinstance(need, Continuation):
            if run := runs.get((need.trip, need.first, need.second)):
                runs[need.onto, need.first, need.second] = (run[0] * need.sign, (*run[1], need))
            continue
        key = (need.trip, min(need.ahead, need.behind), max(need.ahead, need.behind))
        sense = 1 if need.ahead < need.behind else -1
        if need.event == "coupling":
            runs[key] = (sense, (need,))
        elif key in runs and runs[key][0] != sense:
            found.append((*runs[key][1], need))
    return min(found, key=len, default=())


def _is_coupling(requirement: Requirement) -> bool:
    return isinstance(requirement, Precedence) and requirement.event == "coupling"


def shrink(
    units: Units, requirements: Sequence[Requirement], budget: Budget, pins: Pins | None = None
) -> Conflict:
    """A deletion filter, in halving chunks so that a long group with a short conflict is cheap.

    A chunk goes only if the rest is proven impossible, so what is left is a conflict whenever this stops.
    """
    kept = sorted(requirements, key=lambda r: (r.trip, not _is_coupling(r)))
    chunk, irreducible = len(kept), True
    while chunk > 1:
        chunk = (chunk + 1) // 2
        for end in range(len(kept), 0, -chunk):
            if not budget.left:
                return Conflict(tuple(kept), irreducible=False)
            trial = kept[: max(0, end - chunk)] + kept[end:]
            trips = {r.trip for r in trial} | {r.onto for r in trial if isinstance(r, Continuation)}
            formations = {trip: units[trip] for trip in sorted(trips)}
            try:
                if find_orders(formations, trial, pins, budget, budget.tuning) is None:
                    kept = trial
            except TooHard:
                irreducible &= chunk > 1
    return Conflict(tuple(kept), irreducible)


def try_groups(rules: Rules, coupled: Coupled, budget: Budget) -> list[Conflict]:
    """A conflict for each group that is not shown, within the budget, to have an order.

    This steers a repair. It is no verdict: a group that is too hard comes back whole, as if it were blocked.
    """
    found = []
    for units, requirements in list_groups(rules, coupled):
        try:
            outcome = certify_group(units, requirements, budget, may_give_up=True)
        except TooHard:
            outcome = Conflict(tuple(requirements), irreducible=False)
        if isinstance(outcome, Conflict):
            found.append(outcome)
    return found
