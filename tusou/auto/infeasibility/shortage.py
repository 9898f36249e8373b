"""What a fleet lacks. Extra units are named only once a plan has been found with them."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tusou.arrays import Floats, Ints
from tusou.auto.infeasibility.inquiry import Inquiry
from tusou.auto.infeasibility.strain import SLIGHT, Strain
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.recovery import with_order
from tusou.circulation.unblocking import unblock
from tusou.milp import Answer, Highs
from tusou.network import Network

ORDER_ALONE = "The fleet suffices only if order is ignored: every plan with it blocks a platform."
NO_BALANCE = "No fleet of any size can keep overnight_balance"


def explain_shortage(
    inquiry: Inquiry, relaxation: Relaxation, strains: list[Strain], *, seen_blocked: bool
) -> Iterator[str]:
    """The formations ignore the fleet's size, and `strains` are the units that the LP lacks.

    `seen_blocked` says that the search met a blocked plan.
    """
    # Counters may be what rules out the other plans, and the model by type cannot tell.
    is_by_type = not relaxation.network.has_maintenance
    if seen_blocked and is_by_type:
        yield ORDER_ALONE
    if is_by_type and len(relaxation.program.cost) <= inquiry.tuning.diagnosis.exact_columns:
        reasons = _fewest(inquiry, relaxation)
        yield from (reason for reason in reasons if not (seen_blocked and reason == ORDER_ALONE))
    else:
        lacking = np.zeros(len(relaxation.network.fleet))
        for strain in strains:
            lacking[strain.place] = strain.amount
        yield from _enough(inquiry, lacking)


def _fewest(inquiry: Inquiry, relaxation: Relaxation) -> Iterator[str]:
    """Solve for the fewest extra units, and bring in order until such a solution is free of blockage."""
    clock, network = inquiry.clock, relaxation.network
    while True:
        answer = _fewest_extra(relaxation, clock.remaining)
        if answer.infeasible:
            yield f"{NO_BALANCE} without blocking a platform." if relaxation.positions else f"{NO_BALANCE}."
        if answer.values is None:
            return
        extra = np.rint(answer.values[len(relaxation.program.cost) :]).astype(np.int64)
        if not extra.any() and not relaxation.positions:
            yield ORDER_ALONE
        circulation = relaxation.read(answer.values)
        blockages = unblock(circulation, random.Random(0), inquiry.tuning.swaps, lambda: clock.remaining <= 0)
        if not blockages:
            yield _advice(network, extra)
            return
        with_more_order = with_order(relaxation, answer.values, blockages)
        if with_more_order is relaxation:
            return
        relaxation = with_more_order


def _enough(inquiry: Inquiry, lacking: Floats) -> Iterator[str]:
    """Try the LP's estimate, and then more, until the default method finds any plan."""
    network, tuning = inquiry.clock.network, inquiry.tuning.diagnosis
    fleet = network.fleet
    estimate = fleet.size + np.ceil(lacking - SLIGHT).astype(np.int64)
    for margin in tuning.margins:
        larger = replace(network, fleet=replace(fleet, size=estimate + margin))
        if plan := inquiry.trial(larger, tuning.fleet_trial_share * inquiry.clock.remaining).plan:
            used = np.bincount(plan.assignment.working_types, minlength=len(fleet))
            yield _advice(network, (used - fleet.size).clip(0))
            return
    # Each type's amount may be slightly out.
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
    program = relaxation.whole_program
    relief = relaxation.model.extra_units(len(program.row_lower))
    elastic = program.without_costs().with_slacks(relief, np.ones(relief.shape[1]))
    return Highs(elastic).solve(seconds)
