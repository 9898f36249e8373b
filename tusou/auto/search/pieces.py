"""Solving a piece of the draft with HiGHS's own search."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.ports import Skeleton
from tusou.auto.model.relaxation import is_fractional
from tusou.milp import Answer, Highs, Program
from tusou.search.crew import Clock

ITERATION = 2.5e-4
"""The effort of one simplex iteration in HiGHS's search, with all else that it does."""
LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rens": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
"""Given a start, HiGHS finds nearly all its savings by cuts and RINS, in a third of the time."""


class Piece(NamedTuple):
    """A part of the model, with the rest held. Its first columns are options, and its last extra units."""

    program: Program
    trip: Ints
    """By option, numbered from 0."""
    traits: Ints
    type_count: int
    total: int
    """The column that counts all units."""
    flows: Bools
    start: Floats | None
    worth: float
    ceiling: Floats
    """The upper bounds of `Relaxation.boxed`."""
    train: Ints
    """By trip: the number of its through train."""
    skeleton: Skeleton
    """Those of its binaries that join two of its trips."""


def levelled(reduced_costs: Floats, trip: Ints) -> Floats:
    """With each trip's best option at 0. Duals may leave it lower, and lay the difference on its bound."""
    least = np.zeros(trip[-1] + 1)
    np.minimum.at(least, trip, reduced_costs[: len(trip)])
    return np.append(reduced_costs[: len(trip)] - least[trip], reduced_costs[len(trip) :])


def solve_piece(piece: Piece, slack: float, seed: int, clock: Clock) -> Answer:
    """The best whole solution found at HiGHS's root. It stops once no more than `slack` is left to save."""
    program, start = piece.program, piece.start
    options: dict[str, Any] = (
        {"mip_max_nodes": 50} if start is None else {"mip_max_nodes": 1, "mip_pool_soft_limit": 1, **LEAN}
    )
    while True:
        highs = Highs(program, seed=seed, mip_abs_gap=slack, **options)
        answer = highs.solve(clock.remaining, start=start, on_progress=lambda _: clock.remaining <= 0)
        if answer.values is None or not is_fractional(answer.values[piece.flows]).any():
            return answer
        if program is not piece.program:
            return replace(answer, values=None)
        # HiGHS is faster where flows need not be whole, and they seldom come out fractional.
        lower = program.lower.copy()
        lower[: len(piece.trip)] = answer.values[: len(piece.trip)].round()
        program, start = replace(program, lower=lower, integer=program.integer | piece.flows), None


def finish_piece(piece: Piece, options: Bools, seed: int, clock: Clock) -> Floats | None:
    """Cheap whole moves for one option on each trip."""
    lower, upper = piece.program.lower.copy(), piece.program.upper.copy()
    lower[: len(options)] = upper[: len(options)] = options
    fixed = replace(piece.program, lower=lower, upper=upper)
    values = Highs(fixed, relax=True, seed=seed).solve(clock.remaining).values
    if values is None or not is_fractional(values[fixed.integer | piece.flows]).any():
        return values
    return solve_piece(piece._replace(program=fixed, start=None), piece.worth, seed, clock).values
