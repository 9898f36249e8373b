"""From a piece's LP to a whole solution, by fixing what the LP is surest of and solving again."""

import math

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.search.dive_questions import (
    Bounds,
    FormationQuestions,
    Question,
    about_columns,
    about_full_rooms,
    about_parcels,
    at_least,
)
from tusou.auto.search.pieces import Piece
from tusou.milp import Answer, Highs
from tusou.milp.pruning import Pruning
from tusou.milp.reduction import Reduction
from tusou.search.worker_pool import Clock


def dive(piece: Piece, seed: int, clock: Clock) -> Floats | None:
    """A whole solution, unless the LP has none or the dive comes to a dead end."""
    # Options and totals keep their numbers through both presolves.
    pruning = Pruning(piece.program, piece.all_units + 1 + len(piece.visit_totals))
    reduction = Reduction(pruning.program, pruning.program.integer)

    def renumbered(columns: Ints | Bools) -> Ints:
        return np.flatnonzero(np.isin(reduction.columns, pruning.place[columns]))

    diver = _Diver(
        piece._replace(program=reduction.program),
        indicators=renumbered(piece.indicators.column),
        parcels=[renumbered(columns) for columns in (piece.splits.column, *piece.parcel_moves)],
        integers=renumbered(piece.program.integer | piece.is_flow),
        seed=seed,
        clock=clock,
    )
    values = diver.settle()
    return None if values is None else pruning.restore(reduction.restore(values))


class _Diver:
    """Settles the indicators, full depots, families, counts of types, parcels, and whatever is left."""

    def __init__(
        self, piece: Piece, indicators: Ints, parcels: list[Ints], integers: Ints, seed: int, clock: Clock
    ) -> None:
        self._piece = piece
        self._indicators = indicators
        self._parcels = parcels
        self._integers = integers
        self._clock = clock
        self._tuning = piece.tuning.dive
        self._rng = np.random.default_rng(seed)
        self._highs = Highs(piece.program, relax=True, seed=seed)
        self._lower = piece.program.lower.copy()
        self._upper = piece.program.upper.copy()
        self._trail: list[Bounds] = []
        """For each step that stands: the bounds from before it."""
        self._batch_share = self._tuning.batch
        self._retreats = list(self._tuning.retreats)

    def settle(self) -> Floats | None:
        answer = self._solve_first()
        for _ in range(self._tuning.most_steps):
            if answer.values is None or not (questions := self._questions(answer.values)):
                return answer.values
            answer = self._step(self._surest(questions), answer)
        return None

    def _solve_first(self) -> Answer:
        piece = self._piece
        is_large = len(piece.program.row_lower) > self._tuning.interior_from_rows
        solve = self._highs.vertex if is_large else self._highs.solve
        answer = solve(self._clock.remaining)
        if answer.values is None:
            return answer
        # A unit that is needed in part is paid for in full, and the LP may as well use it.
        units = math.ceil(answer.values[piece.all_units] - self._tuning.spare_part)
        return self._try([at_least(piece.all_units, units)])

    def _questions(self, values: Floats) -> list[Question]:
        """Those of the first kind that has any."""
        indicators = self._indicators
        if questions := about_columns(indicators, values):
            return questions
        if (self._lower[indicators] < self._upper[indicators]).any():
            # Left free, the indicators would come apart again with every other step.
            settled = values[indicators].round()
            self._fix([Bounds(indicators, settled, settled)])
        formations = FormationQuestions(self._piece, values)
        return (
            about_full_rooms(self._piece, values)
            or formations.about_families()
            or formations.about_counts()
            or formations.about_options(self._upper)
            or about_parcels([self._piece.visit_totals, *self._parcels], values)
            or about_columns(self._integers, values)
        )

    def _surest(self, questions: list[Question]) -> list[Question]:
        # Neighbours in the list tend to be rivals, so ties must not be taken in a row.
        sureness = np.round([question.sureness for question in questions], 6)
        order = np.lexsort((self._rng.random(len(questions)), -sureness))
        return [questions[k] for k in order[: math.ceil(self._batch_share * len(questions))]]

    def _step(self, batch: list[Question], before: Answer) -> Answer:
        """Answer these questions, or none of them if a smaller batch should be tried."""
        tuning = self._tuning
        likely = self._try([question.likely for question in batch])
        allowance = tuning.dear_step * self._piece.unit_cost * max(1, len(batch) / tuning.step_questions)
        is_cheap = likely.objective <= before.objective + allowance
        is_forced = len(batch) > 1 and self._batch_share < tuning.least_batch and likely.values is not None
        if is_cheap or is_forced:
            self._batch_share = min(tuning.batch, tuning.batch_growth * self._batch_share)
            return likely
        self._take_back(1)
        if len(batch) > 1:
            self._batch_share /= tuning.batch_shrinking
            return before
        return self._cheaper_answer(batch[0], likely)

    def _cheaper_answer(self, question: Question, likely: Answer) -> Answer:
        other = self._try([question.other])
        if other.objective < likely.objective:
            return other
        self._take_back(1)
        if likely.values is not None:
            self._fix([question.likely])
            return likely
        return self._retreat(question)

    def _retreat(self, question: Question) -> Answer:
        """Neither answer leaves a solution. Take steps back until one does, and put this question first."""
        while self._retreats:
            self._take_back(self._retreats.pop(0))
            for bounds in question.likely, question.other:
                answer = self._try([bounds])
                if answer.values is not None:
                    return answer
                self._take_back(1)
        return Answer(finished=False, bound=-math.inf)

    def _try(self, answers: list[Bounds]) -> Answer:
        self._fix(answers)
        return self._highs.solve(self._clock.remaining)

    def _fix(self, answers: list[Bounds]) -> None:
        """Tighten the bounds, as one step."""
        columns, lower, upper = map(np.concatenate, zip(*answers, strict=True))
        before = Bounds(columns, self._lower[columns], self._upper[columns])
        self._trail.append(before)
        self._set(Bounds(columns, np.maximum(lower, before.lower), np.minimum(upper, before.upper)))

    def _take_back(self, steps: int) -> None:
        for _ in range(min(steps, len(self._trail))):
            self._set(self._trail.pop())

    def _set(self, bounds: Bounds) -> None:
        self._lower[bounds.columns] = bounds.lower
        self._upper[bounds.columns] = bounds.upper
        self._highs.set_bounds(*bounds)
