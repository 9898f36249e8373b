"""What a dive asks of a fractional solution. A question has two answers, and each is some bounds."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.relaxation import TOLERANCE, is_fractional
from tusou.auto.search.pieces import Piece


class Bounds(NamedTuple):
    columns: Ints
    lower: Floats
    upper: Floats


class Question(NamedTuple):
    """`sureness` is the share of the LP's solution that agrees with the `likely` answer."""

    sureness: float
    likely: Bounds
    other: Bounds


def at_least(column: int, least: float) -> Bounds:
    return Bounds(np.array([column]), np.array([least]), np.array([np.inf]))


def at_most(column: int, most: float) -> Bounds:
    return Bounds(np.array([column]), np.zeros(1), np.array([most]))


def about_columns(columns: Ints, values: Floats) -> list[Question]:
    """For each that is fractional: whether it is rounded up or down."""
    questions = []
    for column in columns[is_fractional(values[columns])].tolist():
        below, fraction = divmod(values[column], 1)
        up, down = at_least(column, below + 1), at_most(column, below)
        if fraction > 0.5 + TOLERANCE:
            questions.append(Question(fraction, up, down))
        else:
            questions.append(Question(1 - fraction, down, up))
    return questions


def about_parcels(kinds: list[Ints], values: Floats) -> list[Question]:
    """For the first of these kinds of column that has any fractional: whether each is rounded up.

    Rounding one down would only move the same half of a parcel to the next column.
    """
    questions = []
    for columns in kinds:
        for column in columns[is_fractional(values[columns])].tolist():
            below, fraction = divmod(values[column], 1)
            questions.append(Question(fraction, at_least(column, below + 1), at_most(column, below)))
        if questions:
            break
    return questions


def about_full_rooms(piece: Piece, values: Floats) -> list[Question]:
    """About the counts of units in a depot or platform that is full. The LP fills it with part of a unit."""
    program = piece.program
    # Presolve renumbers the rows, so those on room are known by their bounds: no other has a limit over 1.
    is_room = (program.row_lower < 0) & (program.row_upper > 1)
    is_full = program.matrix @ values > program.row_upper - TOLERANCE
    columns = np.unique(program.matrix[is_room & is_full].indices)
    return about_columns(columns[(columns > piece.all_units) & program.integer[columns]], values)


class FormationQuestions:
    """About the trips' formations in one solution."""

    def __init__(self, piece: Piece, values: Floats) -> None:
        self._piece = piece
        self._weights = values[piece.options]
        self._first_option = np.searchsorted(piece.trip, np.arange(piece.trip_count + 1))
        options = np.arange(piece.option_count)
        shape = piece.trip_count, piece.option_count
        self._mean = sparse.csr_array((self._weights, options, self._first_option), shape) @ piece.traits
        """By trip and trait."""

    def about_families(self) -> list[Question]:
        """For each train: whether it is of the family that has most of it."""
        return self._about_traits(self._piece.is_family_trait, may_round_down=False)

    def about_counts(self) -> list[Question]:
        """For each train: whether its surest fractional count of units is rounded up or down."""
        return self._about_traits(~self._piece.is_family_trait, may_round_down=True)

    def about_options(self, upper: Floats) -> list[Question]:
        """Whole counts may be the mean of other formations. The one with those counts needs no new moves."""
        questions = []
        for trip in np.unique(self._piece.trip[is_fractional(self._weights)]).tolist():
            options = self._options_of(trip)
            has_counts = (self._piece.traits[options] == self._mean[trip].round()).all(axis=1)
            likely = has_counts & (upper[options] > 0)
            if not likely.any():
                likely = options == options[self._weights[options].argmax()]
            questions.append(_between_options(1, options, likely))
        return questions

    def _about_traits(self, wanted: Bools, *, may_round_down: bool) -> list[Question]:
        piece, mean = self._piece, self._mean
        fraction = mean % 1
        sureness = np.maximum(fraction, 1 - fraction) if may_round_down else fraction
        sureness = sureness * (is_fractional(mean) & wanted)
        trips = np.flatnonzero(sureness.any(axis=1))
        surest_first = trips[np.argsort(-sureness[trips].max(axis=1), kind="stable")]
        _, first_of_train = np.unique(piece.train[surest_first], return_index=True)
        questions = []
        for trip in surest_first[first_of_train].tolist():
            trait = sureness[trip].argmax()
            options = self._options_of(trip)
            is_above = piece.traits[options, trait] > mean[trip, trait]
            likely = ~is_above if may_round_down and fraction[trip, trait] < 0.5 else is_above
            questions.append(_between_options(sureness[trip, trait], options, likely))
        return questions

    def _options_of(self, trip: int) -> Ints:
        return np.arange(self._first_option[trip], self._first_option[trip + 1])


def _between_options(sureness: float, options: Ints, likely: Bools) -> Question:
    """Either only the likely options are left, or only the others."""
    zeros = np.zeros(len(options))
    return Question(sureness, Bounds(options, zeros, zeros + likely), Bounds(options, zeros, zeros + ~likely))
