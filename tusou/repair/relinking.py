"""Repair by the model by type: the same formations, units and cost, and as many links as can be kept."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from tusou.arrays import Bools, Ints
from tusou.auto.around.ordered_plans import Limits, solve_with_order
from tusou.auto.around.subproblem import Near, Subproblem
from tusou.auto.judge import Judge
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.tuning import ModelTuning
from tusou.milp import Builder, Program
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.network.costs import costs_of
from tusou.network.formations import Formations
from tusou.network.links import count_units
from tusou.ordering.certifier import Conflict
from tusou.repair.repair_tuning import RepairTuning
from tusou.search.monitor import Monitor


def relink(
    network: Network, assignment: Assignment, conflicts: Collection[Conflict], tuning: RepairTuning
) -> Assignment | Literal["impossible", "undecided"]:
    """A certified assignment. "impossible" is proven, as every row of the model holds for every plan.

    A large day is relinked only near its `conflicts`, where a failure proves nothing.
    """
    links = assignment.link_array()
    day = whole_day(network, Formations.of(network, count_units(network, links)), ModelTuning())
    scope = replace(day, for_cuts=False, has_idle_units=False).listing(links)
    relaxation = Relaxation(network, scope)
    monitor = Monitor(network, time_limit=tuning.seconds)
    judge = Judge(monitor, 0, tuning.swaps, tuning.rosters, like=assignment)
    is_small = len(relaxation.program.cost) <= tuning.whole_day_columns
    attempts = [None] if is_small else [_trips_near(network, conflicts, reach) for reach in tuning.reaches]
    for number, is_open in enumerate(attempts, start=1):
        limits = Limits(tuning.seconds * number / len(attempts), tuning.rounds, tuning.nodes)
        subproblem_of = partial(_subproblem, assignment, is_open)
        is_refuted = solve_with_order(judge, relaxation, subproblem_of, limits, "repair")
        if monitor.plan:
            return monitor.plan.assignment
    # A listed unit that got its first trip back could pay for dearer moves, which the model leaves out.
    return "impossible" if is_small and is_refuted and not network.guarded_starts else "undecided"


def _trips_near(network: Network, conflicts: Collection[Conflict], reach: int) -> Bools:
    """By trip: whether it is among the `reach` arrivals or departures nearest to a conflict's trips."""
    trips = network.trips
    involved = {need.trip for conflict in conflicts for need in conflict.requirements}
    involved |= {stand.head for conflict in conflicts for stand in conflict.crossing or ()}
    involved |= {stand.tail for conflict in conflicts for stand in conflict.crossing or ()}
    sides = (trips.origin, trips.departure), (trips.destination, trips.arrival)
    is_near = np.zeros(len(trips), dtype=np.bool_)
    for station, time in {(stations[trip], times[trip]) for trip in involved for stations, times in sides}:
        for stations, times in sides:
            here = np.flatnonzero(stations == station)
            nearest_first = np.argsort(np.abs(times[here] - time), kind="stable")
            is_near[here[nearest_first[:reach]]] = True
    return is_near


def _subproblem(assignment: Assignment, is_open: Bools | None, relaxation: Relaxation) -> Subproblem:
    """The units are held. If only some trips are open, a new move must be between those and the depots."""
    model, links = relaxation.model, assignment.link_array()
    program = _at_the_same_cost(relaxation, links)
    held = np.zeros(len(program.cost))
    held[model.units] = np.bincount(assignment.working_types, minlength=len(model.units))
    allowed = np.ones(len(program.cost), dtype=np.bool_)
    allowed[model.units] = False
    if is_open is not None:
        for queued in model.joining, model.taking:
            allowed[queued.column] = is_open[queued.trip]
        moves = model.listed_moves()
        ends = np.column_stack([moves.tail, moves.head])
        allowed[moves.column] = ((ends < 0) | is_open[ends.clip(0)]).all(axis=1)
        _, own = moves.matching(links)
        allowed[moves.column[own]] = True
    return Subproblem(model, program, allowed=allowed, held=held, near=[Near(links, reward=1.0)])


def _at_the_same_cost(relaxation: Relaxation, links: Ints) -> Program:
    """The program without its costs, but with a row: its moves cost what these links do.

    Under prices they may cost less.
    """
    network, program, model = relaxation.network, relaxation.whole_program, relaxation.model
    flows = np.append(np.setdiff1d(model.flows, model.visits.column), model.broken_links)
    cost = math.fsum(costs_of(network).of_all_moves(links).tolist())
    # The weights may be of any size, and HiGHS's tolerance is not.
    scale = program.cost[flows].max(initial=0) or 1.0
    more = Builder(len(program.cost))
    row = more.add_rows(1, lower=-np.inf if network.has_prices else cost / scale, upper=cost / scale)
    more.add_terms(row, flows, program.cost[flows] / scale)
    return program.without_costs().extended(more.build())
