"""A subproblem of the draft as a worker gets it, and solving one with HiGHS's own search."""

from dataclasses import replace
from typing import Any, NamedTuple

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.moves import Indicators
from tusou.auto.model.relaxation import is_fractional
from tusou.auto.tuning import Tuning
from tusou.milp import Answer, Highs, Program
from tusou.search.worker_pool import Clock

LEAN: dict[str, Any] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rens": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
"""Given a start, HiGHS finds nearly all its savings by cuts and RINS, in a third of the time."""


class Piece(NamedTuple):
    """It shares nothing with the draft, so it can go to another process. Its trips are numbered from 0."""

    program: Program
    start: Floats | None
    ceiling: Floats
    """The upper bounds of `Relaxation.boxed`."""
    is_flow: Bools
    all_units: int
    """The column that counts them. Only options and other totals come before it."""
    visit_totals: Ints
    """The columns that count each type's visits. They follow `all_units`."""
    indicators: Indicators
    """Those that join two of its trips."""
    splits: Indicators
    """Those at its trips."""
    parcel_moves: tuple[Ints, ...]
    """As in `FlowModel`."""
    trip: Ints
    """By option."""
    traits: Ints
    """By option, as in `Relaxation.traits`."""
    is_family_trait: Bools
    train: Ints
    """By trip: the number of its through train."""
    type_count: int
    unit_cost: float
    tuning: Tuning

    @property
    def option_count(self) -> int:
        return len(self.trip)

    @property
    def trip_count(self) -> int:
        return len(self.train)

    @property
    def options(self) -> slice:
        """Their columns."""
        return slice(self.option_count)

    @property
    def extra_units(self) -> slice:
        """Their columns."""
        return slice(-self.type_count, None)


def solve_piece(piece: Piece, ignored_saving: float, seed: int, clock: Clock) -> Answer:
    """A good whole solution. HiGHS stops once no more than `ignored_saving` is left to find."""

    def solve(program: Program, start: Floats | None) -> Answer:
        highs = Highs(program, seed=seed, mip_abs_gap=ignored_saving, **options)
        return highs.solve(clock.remaining, start=start, on_progress=lambda _: clock.remaining <= 0)

    def has_whole_flows(values: Floats) -> bool:
        return not is_fractional(values[piece.is_flow]).any()

    options: dict[str, Any] = {"mip_max_nodes": piece.tuning.draft.nodes_without_start}
    if piece.start is not None:
        options = {"mip_max_nodes": 1, "mip_pool_soft_limit": 1, **LEAN}
    # HiGHS is faster where flows need not be whole, and they seldom come out fractional.
    answer = solve(piece.program, piece.start)
    if answer.values is None or has_whole_flows(answer.values):
        return answer
    lower = piece.program.lower.copy()
    lower[piece.options] = answer.values[piece.options].round()
    answer = solve(replace(piece.program, lower=lower, integer=piece.program.integer | piece.is_flow), None)
    return answer if answer.values is None or has_whole_flows(answer.values) else replace(answer, values=None)


def finish_piece(piece: Piece, options: Bools, seed: int, clock: Clock) -> Floats | None:
    """Cheap whole moves for one option on each trip."""
    lower, upper = piece.program.lower.copy(), piece.program.upper.copy()
    lower[piece.options] = options
    upper[piece.options] = options
    fixed = replace(piece.program, lower=lower, upper=upper)
    values = Highs(fixed, relax=True, seed=seed).solve(clock.remaining).values
    if values is None or not is_fractional(values[fixed.integer | piece.is_flow]).any():
        return values
    return solve_piece(piece._replace(program=fixed, start=None), piece.unit_cost, seed, clock).values
