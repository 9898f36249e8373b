"""From a piece's LP to a whole solution, by fixing what the LP is surest of and solving again."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.relaxation import TOLERANCE, is_fractional
from tusou.auto.search.pieces import Piece
from tusou.milp import Answer, Highs
from tusou.milp.pruning import Pruning
from tusou.milp.reduction import Reduction
from tusou.search.crew import Clock

BATCH, LEAST_BATCH = 0.3, 0.02
"""The greatest share of the open questions that one step decides, and one that it decides at any cost."""
JUMP, FEW = 0.05, 4
"""A step is taken back if it costs more than the first, in units' worth, for so many questions."""
RETREATS = (4, 16, 64)
"""How many steps are taken back at the first dead end, the second and the last."""
MOST_STEPS = 1000
INTERIOR = 4000
"""With more rows, the interior method solves the first LP sooner than simplex."""


class Bounds(NamedTuple):
    columns: Ints
    lower: Floats
    upper: Floats


class Question(NamedTuple):
    """`sureness` is the share of the LP's solution that agrees with the `likely` answer."""

    sureness: float
    likely: Bounds
    other: Bounds


def dive(piece: Piece, seed: int, clock: Clock) -> Floats | None:
    """A whole solution, unless the LP has none or the dive comes to a dead end."""
    pruning = Pruning(piece.program, piece.total + 1)
    reduction = Reduction(pruning.program, pruning.program.integer)

    def renumbered(columns: Ints | Bools) -> Ints:
        return np.flatnonzero(np.isin(reduction.columns, pruning.place[columns]))

    skeleton, whole = renumbered(piece.skeleton.column), renumbered(piece.program.integer | piece.flows)
    values = _Diver(piece._replace(program=reduction.program), skeleton, whole, seed, clock).settle()
    return None if values is None else pruning.restore(reduction.restore(values))


class _Diver:
    """Settles the skeleton, crowded depots, families, counts of types, and whatever else must be whole."""

    def __init__(self, piece: Piece, skeleton: Ints, whole: Ints, seed: int, clock: Clock) -> None:
        self._piece, self._skeleton, self._whole, self._clock = piece, skeleton, whole, clock
        program = piece.program
        self._lower, self._upper = program.lower.copy(), program.upper.copy()
        self._highs = Highs(program, relax=True, seed=seed)
        self._first_option = np.searchsorted(piece.trip, np.arange(len(piece.train) + 1))
        self._trail: list[Bounds] = []
        """For each step that stands: the bounds from before it."""
        self._share, self._rng = BATCH, np.random.default_rng(seed)
        self._retreats = list(RETREATS)

    def settle(self) -> Floats | None:
        answer = self._solve_first()
        for _ in range(MOST_STEPS):
            if answer.values is None or not (questions := self._questions(answer.values)):
                return answer.values
            # Neighbours in the list tend to be rivals, so ties must not be taken in a row.
            sureness = np.round([question.sureness for question in questions], 6)
            order = np.lexsort((self._rng.random(len(questions)), -sureness))
            batch = [questions[k] for k in order[: math.ceil(self._share * len(questions))]]
            answer = self._step(batch, answer)
        return None

    def _solve_first(self) -> Answer:
        highs, total = self._highs, self._piece.total
        solve = highs.vertex if len(self._piece.program.row_lower) > INTERIOR else highs.solve
        answer = solve(self._clock.remaining)
        if answer.values is None:
            return answer
        # A unit that is needed in part is paid for in full, and the LP may as well use it.
        return self._try([self._raised(total, math.ceil(answer.values[total] - 0.1))])

    def _step(self, batch: list[Question], before: Answer) -> Answer:
        """Answer these questions, or none of them if a smaller batch should be tried."""
        likely = self._try([question.likely for question in batch])
        is_cheap = likely.objective <= before.objective + JUMP * self._piece.worth * max(1, len(batch) / FEW)
        if is_cheap or (len(batch) > 1 and self._share < LEAST_BATCH and likely.values is not None):
            self._share = min(BATCH, 1.5 * self._share)
            return likely
        self._take_back(1)
        if len(batch) > 1:
            self._share /= 3
            return before
        other = self._try([batch[0].other])
        if other.objective < likely.objective:
            return other
        self._take_back(1)
        if likely.values is not None:
            self._fix([batch[0].likely])
            return likely
        return self._retreat(batch[0])

    def _retreat(self, question: Question) -> Answer:
        """Neither answer leaves a solution. Take steps back until one does, and put this question first."""
        while self._retreats:
            self._take_back(self._retreats.pop(0))
            for bounds in question.likely, question.other:
                if (answer := self._try([bounds])).values is not None:
                    return answer
                self._take_back(1)
        return Answer(finished=False, bound=-math.inf)

    def _try(self, answers: list[Bounds]) -> Answer:
        self._fix(answers)
        return self._highs.solve(self._clock.remaining)

    def _fix(self, answers: list[Bounds]) -> None:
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

    def _questions(self, values: Floats) -> list[Question]:
        piece, skeleton = self._piece, self._skeleton
        if questions := self._about_columns(skeleton, values):
            return questions
        if (self._lower[skeleton] < self._upper[skeleton]).any():
            # Left free, the skeleton would come apart again with every other step.
            self._fix([Bounds(skeleton, values[skeleton].round(), values[skeleton].round())])
        weights = values[: len(piece.trip)]
        shape = len(piece.train), len(weights)
        mean = sparse.csr_array((weights, np.arange(len(weights)), self._first_option), shape) @ piece.traits
        traits = np.arange(mean.shape[1])
        is_family = (traits >= piece.type_count) & (traits < traits[-1])
        return (
            self._about_columns(self._crowded(values), values)
            or self._about_traits(mean, is_family, rounds_down=False)
            or self._about_traits(mean, ~is_family, rounds_down=True)
            or self._about_options(weights, mean)
            or self._about_columns(self._whole, values)
        )

    def _crowded(self, values: Floats) -> Ints:
        """The counts of units in a room that is full. The LP fills its last cars with part of a unit."""
        program = self._piece.program
        is_room = (program.row_lower < 0) & (program.row_upper > 1)
        is_full = program.matrix @ values > program.row_upper - TOLERANCE
        columns = np.unique(program.matrix[is_room & is_full].indices)
        return np.asarray(columns[(columns > self._piece.total) & program.integer[columns]])

    def _about_columns(self, columns: Ints, values: Floats) -> list[Question]:
        questions = []
        for column in columns[is_fractional(values[columns])].tolist():
            below, part = divmod(values[column], 1)
            up, down = self._raised(column, below + 1), self._lowered(column, below)
            questions.append(
                Question(part, up, down) if part > 0.5 + TOLERANCE else Question(1 - part, down, up)
            )
        return questions

    def _about_traits(self, mean: Floats, wanted: Bools, *, rounds_down: bool) -> list[Question]:
        """For each train: whether the surest of its legs' fractional traits is rounded up or down."""
        piece, part = self._piece, mean % 1
        sureness = (np.maximum(part, 1 - part) if rounds_down else part) * (is_fractional(mean) & wanted)
        trips = np.flatnonzero(sureness.any(axis=1))
        trips = trips[np.argsort(-sureness[trips].max(axis=1), kind="stable")]
        questions = []
        for trip in trips[np.unique(piece.train[trips], return_index=True)[1]].tolist():
            trait, options = sureness[trip].argmax(), self._options_of(trip)
            above = piece.traits[options, trait] > mean[trip, trait]
            likely = ~above if rounds_down and part[trip, trait] < 0.5 else above
            questions.append(Question(sureness[trip, trait], *self._split(options, likely)))
        return questions

    def _about_options(self, weights: Floats, mean: Floats) -> list[Question]:
        """Whole counts may be the mean of other formations. The one with those counts needs no new moves."""
        questions = []
        for trip in np.unique(self._piece.trip[is_fractional(weights)]).tolist():
            options = self._options_of(trip)
            same = (self._piece.traits[options] == mean[trip].round()).all(axis=1) & (
                self._upper[options] > 0
            )
            likely = same if same.any() else options == options[weights[options].argmax()]
            questions.append(Question(1, *self._split(options, likely)))
        return questions

    def _options_of(self, trip: int) -> Ints:
        return np.arange(self._first_option[trip], self._first_option[trip + 1])

    def _split(self, options: Ints, some: Bools) -> tuple[Bounds, Bounds]:
        """Only some options are left, or else only the others."""
        zeros = np.zeros(len(options))
        return Bounds(options, zeros, zeros + some), Bounds(options, zeros, zeros + ~some)

    def _raised(self, column: int, least: float) -> Bounds:
        return Bounds(np.array([column]), np.array([least]), np.array([np.inf]))

    def _lowered(self, column: int, most: float) -> Bounds:
        return Bounds(np.array([column]), np.zeros(1), np.array([most]))
