"""Lazy recovery on types: a blocked candidate brings the order of its trips into the model."""

from dataclasses import replace

from tusou.arrays import Floats
from tusou.circulation.sequences import order_groups
from tusou.search.auto.judge import Judge
from tusou.search.auto.relaxation import Relaxation
from tusou.search.log import Cut


def examine(
    relaxation: Relaxation, values: Floats, judge: Judge, source: str, node: int | None = None
) -> Relaxation | None:
    """Offer a whole solution. None if it is certified; else a relaxation with more order, if more would help."""
    blocked = judge.consider(relaxation.read(values, judge.best), source, node)
    if not blocked:
        return None
    finer = with_order(relaxation, blocked)
    if finer is relaxation:
        # Swaps may have moved the blockage onto trips that are ordered already.
        groups = order_groups(relaxation.read(values, judge.best))
        finer = with_order(relaxation, [group.trips for group in groups if group.sequences is None])
    if finer is not relaxation:
        monitor = judge.monitor
        rows = finer.order_rows - relaxation.order_rows
        monitor.log.cuts.append(Cut(monitor.seconds, node, "recovered", blocked[0][0], rows))
    return finer


def with_order(relaxation: Relaxation, groups: list[list[int]]) -> Relaxation:
    """The relaxation with these trips ordered; the same object if they all are already."""
    ordered = relaxation.scope.ordered.copy()
    ordered[[trip for group in groups for trip in group]] = True
    if (ordered == relaxation.scope.ordered).all():
        return relaxation
    return Relaxation(relaxation.network, replace(relaxation.scope, ordered=ordered))
