"""The ordering check of valid schedules: a witness for each, or what stands in the way of one.

A *group* is the coupled trips that continuations join. The schedules of a batch share most of their groups,
but for the units' names, so each is decided once with its units numbered from 0.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
import polars as pl
import rustworkx as rx

from tusou.arrays import Ints, locate
from tusou.ordering.budget import Budget
from tusou.ordering.certifier import Conflict, certify_group, shrink
from tusou.ordering.consistency import Units, find_orders
from tusou.ordering.order_tuning import OrderTuning
from tusou.ordering.requirements import (
    FREE,
    Member,
    Orders,
    Pinned,
    Pins,
    Precedence,
    Requirement,
    list_requirements,
    unmet,
)
from tusou.ordering.rules import Rules


@dataclass
class Objections:
    """What the check found against one schedule."""

    blockages: list[Conflict] = field(default_factory=list)
    """One for each group that has no order."""
    misorders: list[Conflict] = field(default_factory=list)
    """Requirements that cannot be met with the schedule's own positions."""
    pins: dict[int, dict[int, int]] = field(default_factory=dict)
    """Those positions, by trip and unit."""


class _Outcome(NamedTuple):
    positions: list[int]
    objections: Objections | None


def check_orders(
    rules: Rules, coupled: pl.DataFrame, tuning: OrderTuning
) -> tuple[Ints, dict[int, Objections]]:
    """For the movements of coupled trips: positions by row, and the objections to schedules that have any.

    A schedule's own positions are kept in every group where they work. A blocked group has positions of 0.
    """
    columns = ("schedule", "trip", "unit", "bound_before", "bound_after", "position", "frozen_position")
    schedule, trip, unit, before, after, pin, frozen = (
        coupled[name].fill_null(0).to_numpy() for name in columns
    )
    group = _groups(schedule, trip, after, len(rules.exit_end))
    span = unit.max(initial=0) + 1
    named, number = np.unique(group * span + unit, return_inverse=True)
    first_unit = np.searchsorted(named, group * span)
    order = np.lexsort((unit, trip, group))
    rows = np.column_stack((trip, number - first_unit, before, after, pin, frozen))[order]
    starts = np.flatnonzero(np.diff(group[order], prepend=-1))

    decided: dict[bytes, _Outcome] = {}
    budgets: dict[int, Budget] = defaultdict(lambda: Budget(tuning))
    found: dict[int, Objections] = defaultdict(Objections)
    positions: list[int] = []
    spans = pairwise([*starts.tolist(), len(rows)])
    for (start, end), owner in zip(spans, schedule[order][starts].tolist(), strict=True):
        own = rows[start:end]
        if (outcome := decided.get(key := own.tobytes())) is None:
            outcome = decided[key] = _check_group(rules, own.tolist(), budgets[owner])
        positions += outcome.positions
        if outcome.objections:
            first = first_unit[order[start]]
            _add(found[owner], outcome.objections, (named[first : first + end - start] % span).tolist())
    return np.array(positions, dtype=np.int64)[np.argsort(order)], dict(found)


def _groups(schedule: Ints, trip: Ints, after: Ints, trip_count: int) -> Ints:
    """By row: its group, numbered in the order of schedule and first trip."""
    keys, formation = np.unique(schedule * trip_count + trip, return_inverse=True)
    onto = np.where(after == FREE, -1, locate(keys, schedule * trip_count + after))
    arcs, units = np.unique((formation * len(keys) + onto)[onto >= 0], return_counts=True)
    graph: rx.PyGraph[int, None] = rx.PyGraph()
    graph.add_nodes_from(range(len(keys)))
    graph.add_edges_from_no_data([divmod(arc, len(keys)) for arc in arcs[units > 1].tolist()])
    groups = sorted(rx.connected_components(graph), key=min)
    numbers = np.empty(len(keys), dtype=np.int64)
    numbers[list(chain.from_iterable(groups))] = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    return numbers[formation]


def _check_group(rules: Rules, rows: list[list[int]], budget: Budget) -> _Outcome:
    coupled: dict[int, list[Member]] = defaultdict(list)
    pins: dict[int, dict[int, int]] = {}
    for trip, unit, before, after, pin, frozen in rows:
        coupled[trip].append(Member(unit, before, after, frozen))
        if pin:
            pins.setdefault(trip, {})[unit] = pin
    units = {trip: tuple([member.unit for member in members]) for trip, members in coupled.items()}
    requirements = list_requirements(rules, coupled)
    orders, misorders = _follow_pins(units, requirements, pins, budget.tuning) if pins else (None, [])
    if orders is None:
        outcome = certify_group(units, requirements, budget)
        if isinstance(outcome, Conflict):
            return _Outcome([0] * len(rows), Objections(blockages=[outcome]))
        orders = outcome.orders
        if misorders is None:
            misorders = [shrink(units, requirements, budget, pins)]
    positions = [orders[row[0]].index(row[1]) + 1 for row in rows]
    return _Outcome(positions, Objections(misorders=misorders, pins=pins) if misorders else None)


def _follow_pins(
    units: Units, requirements: list[Requirement], pins: Pins, tuning: OrderTuning
) -> tuple[Orders | None, list[Conflict] | None]:
    """Orders that keep the pins; failing that, the requirements that they break, where that is plain."""
    if any(len(pins.get(trip, ())) < len(members) for trip, members in units.items()):
        orders = find_orders(units, requirements, pins, tuning=tuning)
        return orders, None if orders is None else []
    given = {trip: tuple(sorted(members, key=pins[trip].__getitem__)) for trip, members in units.items()}
    broken = unmet(requirements, given)
    return None if broken else given, [Conflict((need,)) for need in broken]


def _add(found: Objections, more: Objections, units: list[int]) -> None:
    """`more` is of a group, whose units are `units` in the schedule."""

    def renumber(need: Requirement) -> Requirement:
        if isinstance(need, Precedence):
            return need._replace(ahead=units[need.ahead], behind=units[need.behind])
        if isinstance(need, Pinned):
            return need._replace(unit=units[need.unit])
        return need._replace(first=units[need.first], second=units[need.second])

    def renumbered(conflict: Conflict) -> Conflict:
        return Conflict(tuple(map(renumber, conflict.requirements)), conflict.irreducible)

    found.blockages += map(renumbered, more.blockages)
    found.misorders += map(renumbered, more.misorders)
    found.pins |= {trip: {units[unit]: pin for unit, pin in own.items()} for trip, own in more.pins.items()}
