"""What a fleet lacks. Extra units are named only once a plan has been found with them."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.auto.infeasibility.remedy import find_any_plan
from tusou.auto.infeasibility.strain import SLIGHT, Strain
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.recovery import with_order
from tusou.circulation.unblocking import unblock
from tusou.milp import Answer, Highs, slack_columns
from tusou.network import Network
from tusou.search.monitor import Monitor

SMALL_MODEL = 3000
"""Up to so many columns, the fewest extra units are sought exactly."""
MARGINS = (0, 1, 3, 7, 15)
"""Units of each type that are tried beyond the LP's estimate."""
ORDER_ALONE = "The fleet suffices only if order is ignored: every plan with it blocks a platform."
NO_BALANCE = "No fleet of any size can keep overnight_balance"


def explain_shortage(
    relaxation: Relaxation, strains: list[Strain], clock: Monitor, seen_blocked: bool
) -> Iterator[str]:
    """The formations ignore the fleet's size, and `strains` are the units that the LP lacks.

    `seen_blocked` says that the search met a blocked plan.
    """
    if seen_blocked:
        yield ORDER_ALONE
    if len(relaxation.program.cost) <= SMALL_MODEL:
        yield from (
            reason for reason in _fewest(relaxation, clock) if not (seen_blocked and reason == ORDER_ALONE)
        )
    else:
        lacking = np.zeros(len(clock.network.fleet))
        for strain in strains:
            lacking[strain.place] = strain.amount
        yield from _enough(lacking, clock)


def _fewest(relaxation: Relaxation, clock: Monitor) -> Iterator[str]:
    """The same loop of solving and recovering order, with extra units as its objective."""
    while True:
        answer = _fewest_extra(relaxation, clock.remaining)
        if answer.values is None:
            if answer.infeasible:
                yield (
                    f"{NO_BALANCE} without blocking a platform." if relaxation.positions else f"{NO_BALANCE}."
                )
            return
        extra = np.rint(answer.values[-len(clock.network.fleet) :]).astype(np.int64)
        if not extra.any() and not relaxation.positions:
            yield ORDER_ALONE
        blocked = unblock(relaxation.read(answer.values), random.Random(0), stop=lambda: clock.remaining <= 0)
        if not blocked:
            yield _advice(clock.network, extra)
            return
        finer = with_order(relaxation, answer.values, blocked)
        if finer is relaxation:
            return
        relaxation = finer


def _enough(lacking: Floats, clock: Monitor) -> Iterator[str]:
    """Try the LP's estimate, and then more, until the default method finds any plan."""
    network, extra = clock.network, np.ceil(lacking - SLIGHT).astype(np.int64)
    for margin in MARGINS:
        larger = replace(network, fleet=replace(network.fleet, size=network.fleet.size + extra + margin))
        if plan := find_any_plan(larger, clock.remaining / 2):
            used = np.bincount(plan.types, minlength=len(network.fleet))
            yield _advice(network, (used - network.fleet.size).clip(0))
            return
    if least := math.ceil(lacking.sum() - 10 * SLIGHT):
        yield f"The fleet is too small: it lacks at least {least} unit{'s' * (least > 1)}."


def _advice(network: Network, extra: Ints) -> str:
    wanted = [
        f"{n} more unit{'s' * (n > 1)} of type {name} (it has {size})"
        for n, name, size in zip(extra.tolist(), network.fleet.type_ids, network.fleet.size, strict=True)
        if n
    ]
    return f"The fleet is too small: {' and '.join(wanted)} would do."


def _fewest_extra(relaxation: Relaxation, seconds: float) -> Answer:
    """A solution with the fewest units beyond the fleet. Those are its last values, by type."""
    program, rows = relaxation.whole_program, relaxation.model.fleet_rows
    relief = slack_columns(len(program.row_lower), rows, -1)
    elastic = program.without_costs().with_slacks(relief, np.ones(len(rows)))
    return Highs(elastic).solve(seconds)
