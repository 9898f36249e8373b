"""Lazy recovery on types: a blocked candidate brings the order of its trips into the model."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from tusou.arrays import Bools, Floats
from tusou.auto.judge import Judge
from tusou.auto.model.relaxation import Relaxation
from tusou.circulation.sequences import order_groups
from tusou.search.log import Cut


def examine(
    relaxation: Relaxation, values: Floats, judge: Judge, source: str, node: int | None = None
) -> Relaxation | None:
    """Offer a whole solution. None if it is certified, and otherwise the result of `with_order`."""
    blockages = judge.consider(relaxation.read(values), source, node)
    if not blockages:
        return None
    with_more_order = with_order(relaxation, values, blockages)
    if with_more_order is not relaxation:
        monitor = judge.monitor
        added_rows = with_more_order.order_rows - relaxation.order_rows
        monitor.log.cuts.append(Cut(monitor.seconds, node, "recovered", blockages[0][0], added_rows))
    return with_more_order


def with_order(relaxation: Relaxation, values: Floats, blockages: list[list[int]]) -> Relaxation:
    """The relaxation with rows against what blocks a solution; the same object if it has them already.

    `blockages` are those that swaps could not clear. Stands that cross come first.
    """
    network, scope = relaxation.network, relaxation.scope
    crossing = np.setdiff1d(relaxation.crossing_tails(values), scope.watched)
    if len(crossing):
        return Relaxation(network, replace(scope, watched=np.union1d(scope.watched, crossing)))
    for suspects in _suspect_options(relaxation, values, blockages):
        if suspects.any():
            ordered = np.union1d(scope.ordered, np.flatnonzero(suspects))
            return Relaxation(network, replace(scope, ordered=ordered))
    return relaxation


def _suspect_options(relaxation: Relaxation, values: Floats, blockages: list[list[int]]) -> Iterator[Bools]:
    """Sets of the solution's options that are not ordered yet, the likeliest cause first."""
    options = relaxation.formations
    unordered = relaxation.chosen(values)
    unordered[relaxation.scope.ordered] = False
    blocked_trips = set(chain.from_iterable(blockages))
    blocked = unordered & np.isin(options.trip, list(blocked_trips))
    yield blocked & options.mixed
    yield blocked
    # Swaps move blockages about. Ordering the groups that block the solution as it stands is what is exact.
    groups = [group.trips for group in order_groups(relaxation.read(values)) if group.is_blocked]
    for trips in sorted(groups, key=blocked_trips.isdisjoint):
        yield unordered & np.isin(options.trip, trips)
