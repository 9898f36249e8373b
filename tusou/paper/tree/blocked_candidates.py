"""Candidates that no renaming of like units can order, and how to branch away from all their namings."""

import numpy as np

from tusou.arrays import Floats
from tusou.circulation.sequences import order_groups
from tusou.circulation.unit_naming import rename
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.network.circulation import Circulation
from tusou.paper.model.unit_counts import Counts
from tusou.paper.tree.node_lp import Limit, at_least, at_most
from tusou.search.monitor import Monitor, Plan


def offer_or_rename(monitor: Monitor, assignment: Assignment, source: str, node: int | None) -> Plan | None:
    """Certify a candidate; if it is rejected, try the same flows with like units renamed."""
    outcome = monitor.offer(assignment, source, node=node)
    if not isinstance(outcome, Plan) and (renamed := rename(monitor.network, assignment)):
        outcome = monitor.offer(renamed[0], "renaming", node=node, orders=renamed[1])
    return outcome if isinstance(outcome, Plan) else None


def blocked_groups(network: Network, assignment: Assignment) -> list[list[int]]:
    """The groups of trips that are proven to have no order under any naming, smallest first."""
    circulation = Circulation.of(network, assignment)
    blocked = [group.trips for group in order_groups(circulation) if group.is_blocked and not group.gave_up]
    return sorted(blocked, key=len)


def escapes(
    counts: Counts, trips: list[int], values: Floats, lower: Floats, upper: Floats
) -> list[list[Limit]]:
    """Disjoint parts of a node that hold all its plans but those in which this group blocks as it does now.

    The group blocks while its trips keep their formations and each of their bound arcs keeps at least its
    units. Each part keeps the first few of those conditions and breaks the next.
    """
    arcs = counts.moves.arcs
    near = ~arcs.free & (np.isin(arcs.tail, trips) | np.isin(arcs.head, trips))
    keeping = np.concatenate(
        [counts.moves.column[near], counts.loads.column[np.isin(counts.loads.trip, trips)]]
    )
    whole = np.rint(values)
    conditions = [(at_least(c, whole[c]), at_most(c, whole[c] - 1)) for c in keeping if whole[c] > lower[c]]
    lengths = counts.length[trips]
    conditions += [(at_most(c, whole[c]), at_least(c, whole[c] + 1)) for c in lengths if whole[c] < upper[c]]
    return [[*(kept for kept, _ in conditions[:k]), broken] for k, (_, broken) in enumerate(conditions)]
