"""One plan from those of single days: their moves stay, and the nights and the visits are chosen."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from tusou.arrays import Bools, Ints
from tusou.auto.around.ordered_plans import Limits, solve_with_order
from tusou.auto.around.subproblem import Near, Subproblem
from tusou.auto.judge import Judge
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.tuning import Tuning
from tusou.network import DEPOT, Network
from tusou.network.assignment import Assignment
from tusou.network.costs import costs_of
from tusou.network.formations import list_formations
from tusou.network.like_days import like_days
from tusou.network.links import count_units
from tusou.search.monitor import Monitor


def join_days(monitor: Monitor, days: Assignment, seed: int, tuning: Tuning) -> None:
    """Offer a plan with the formations of these duties. They may leave out trips, and need not join up.

    If the nights alone give no plan, the moves to and from depots are opened too.
    """
    network = monitor.network
    links = days.link_array()
    options = list_formations(network)
    options = options.holding(options.having(count_units(network, links)))
    links = links[(links[:, :2] != DEPOT).all(axis=1)]
    scope = replace(whole_day(network, options, tuning.model), for_cuts=False).listing(links)
    near = Near(links, tuning.days.reward * float(network.fleet.unit_cost.max()) or tuning.start.reward)
    judge = Judge(
        monitor, seed, tuning.swaps, tuning.rosters, like=days, leeway=tuning.days.leeway * monitor.gap
    )
    deadline = monitor.seconds + tuning.days.time_share * monitor.remaining
    limits = Limits(deadline, tuning.start.rounds, tuning.days.joining_nodes, tuning.days.joining_gap)
    starts, ends = _loose_ends(network, days)
    by_depot = links[(links[:, :2] < DEPOT).any(axis=1)]
    every_trip = np.arange(len(network.trips))
    wider = starts | np.isin(every_trip, by_depot[:, 1]), ends | np.isin(every_trip, by_depot[:, 0])
    for open_starts, open_ends in [(starts, ends), wider] if len(by_depot) else [(starts, ends)]:
        relaxation = Relaxation(network, replace(scope, starts=open_starts, ends=open_ends))
        if not solve_with_order(judge, relaxation, partial(_subproblem, near), limits, "days"):
            return


def _loose_ends(network: Network, days: Assignment) -> tuple[Bools, Bools]:
    """By trip: whether its units are still to be found, and whether their next trips are."""
    day, costs = like_days(network).day, costs_of(network)
    is_planned = np.isin(np.arange(len(network.trips)), np.concatenate(days.duties))
    starts, ends = ~is_planned, ~is_planned
    for duty, depots in zip(days.duties, days.depots, strict=True):
        for (tail, head), depot in zip(pairwise((DEPOT, *duty, DEPOT)), depots, strict=True):
            is_by_day = min(tail, head) >= 0 and day[tail] == day[head]
            if not is_by_day or (depot < 0 and not costs.has_move(tail, head)):
                starts[head] |= head >= 0
                ends[tail] |= tail >= 0
    return starts, ends


def _subproblem(near: Near, relaxation: Relaxation) -> Subproblem:
    """An end that is shut keeps only the moves that it has."""
    model, scope = relaxation.model, relaxation.scope
    allowed = np.ones(len(relaxation.program.cost), dtype=np.bool_)
    allowed[model.signing_on.column] = scope.starts[model.signing_on.trip]
    allowed[model.signing_off.column] = scope.ends[model.signing_off.trip]
    moves = model.listed_moves()
    own: Ints = moves.matching(near.links)[1]
    allowed[moves.column[own]] = True
    return Subproblem(model, relaxation.whole_program, allowed=allowed, near=[near])
