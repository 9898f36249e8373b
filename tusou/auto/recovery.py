"""Lazy recovery on types: a blocked candidate brings the order of its trips into the model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tusou.arrays import Bools, Floats
from tusou.auto.judge import Judge
from tusou.auto.model.relaxation import Relaxation
from tusou.circulation.circulation import Circulation
from tusou.circulation.sequences import order_groups
from tusou.search.log import Cut


def examine(
    relaxation: Relaxation,
    values: Floats,
    judge: Judge,
    source: str,
    node: int | None = None,
    like: Circulation | None = None,
) -> Relaxation | None:
    """Offer a whole solution. None if it is certified, and otherwise the result of `with_order`."""
    blocked = judge.consider(relaxation.read(values, like), source, node)
    if not blocked:
        return None
    finer = with_order(relaxation, values, blocked, like)
    if finer is not relaxation:
        monitor = judge.monitor
        rows = finer.order_rows - relaxation.order_rows
        monitor.log.cuts.append(Cut(monitor.seconds, node, "recovered", blocked[0][0], rows))
    return finer


def with_order(
    relaxation: Relaxation, values: Floats, blocked: list[list[int]], like: Circulation | None = None
) -> Relaxation:
    """The relaxation with a blocked solution's formations ordered; the same object if they are already.

    Stands that cross come first: their trips are watched from now on.
    `blocked` are the groups that swaps could not clear. Their mixed formations are the likely cause, then
    their others. Failing those, any group that blocks the solution as it stands is ordered, which is exact.
    """
    scope, options, chosen = relaxation.scope, relaxation.formations, relaxation.chosen(values)
    chosen[scope.ordered] = False
    crossing = np.setdiff1d(relaxation.crossing_tails(values, like), scope.watched)
    if len(crossing):
        return Relaxation(relaxation.network, replace(scope, watched=np.union1d(scope.watched, crossing)))

    def suspects() -> Iterator[Bools]:
        in_blocked = chosen & np.isin(options.trip, [trip for group in blocked for trip in group])
        yield in_blocked & options.mixed
        yield in_blocked
        circulation = relaxation.read(values, like)
        groups = [group.trips for group in order_groups(circulation) if group.sequences is None]
        for trips in sorted(groups, key=lambda trips: not any(set(trips) & set(group) for group in blocked)):
            yield chosen & np.isin(options.trip, trips)

    for more in suspects():
        if more.any():
            ordered = np.union1d(scope.ordered, np.flatnonzero(more))
            return Relaxation(relaxation.network, replace(scope, ordered=ordered))
    return relaxation
