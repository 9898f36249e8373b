"""Settles most of a piece's *outline*: the family of each train, and the value of each indicator.

An LP has many ways to leave these fractional at little cost, and fixing one at a time takes a thousand steps.
The pump changes their costs instead, pulling them all towards 0 or 1 at once, ever harder. It needs only
rough solutions of the LP, so it does not wait for an exact one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.key_table import KeyTable
from tusou.auto.model.moves import Indicators
from tusou.auto.search.pieces import Piece
from tusou.auto.tuning import PumpTuning
from tusou.milp.first_order import FirstOrder
from tusou.search.worker_pool import Clock


class Outline:
    """A piece's *shares*, each from 0 to 1: of each family on each train, and then of each of `binaries`.

    Where operations are counted, a formation is as hard to round as a family is, and has a share of its own.
    """

    def __init__(self, piece: Piece) -> None:
        self._piece = piece
        self.binaries = Indicators.joined(piece.indicators, piece.splits)
        binaries = self.binaries.column
        if len(piece.splits.column):
            train, kind = piece.trip, np.arange(piece.option_count)
            legs = np.ones_like(kind)
        else:
            train, kind = piece.train[piece.trip], piece.traits[:, piece.is_family_trait].argmax(axis=1)
            legs = np.bincount(piece.train)[train]
        kinds = KeyTable(train, kind)
        self.is_open = bool(len(kinds) > len(np.unique(train)) or len(binaries))
        """Whether there is anything to settle."""
        self.columns: Ints = np.append(np.arange(piece.option_count), binaries)
        self.share: Ints = np.append(kinds.of_entry, len(kinds) + np.arange(len(binaries)))
        """For each of `columns`, the share that it is part of."""
        weight = np.append(1 / legs, np.ones(len(binaries)))
        shape = len(kinds) + len(binaries), len(piece.program.cost)
        self._means = sparse.csr_array((weight, (self.share, self.columns)), shape=shape)

    def shares(self, values: Floats) -> Floats:
        return np.asarray(self._means @ values)

    def undecided(self, shares: Floats) -> Bools:
        """By trip: whether its family or formation is, or a binary that it has."""
        piece = self._piece
        is_between = (np.abs(shares - shares.round()) > piece.tuning.pump.error)[self.share]
        of_options, of_binaries = np.split(is_between, [piece.option_count])
        undecided = np.bincount(piece.trip, of_options) > 0
        undecided[self.binaries.tail[of_binaries]] = True
        undecided[self.binaries.head[of_binaries]] = True
        return undecided


class Leaning(NamedTuple):
    """Where a pump ended."""

    shares: Floats
    was_used: Bools
    """By column, in the last few steps."""
    reduced_costs: Floats
    """In unit costs: the lesser of each column's before and after the pulls."""
    doubt: Floats
    """By trip: 1 if it is undecided, and less the longer ago it was."""


def pump(piece: Piece, outline: Outline, rng: np.random.Generator, clock: Clock) -> Leaning | None:
    """None if time runs out."""
    tuning = piece.tuning.pump
    lp = FirstOrder(replace(piece.program, upper=piece.ceiling), piece.unit_cost, tuning.lp)
    for strictness in np.geomspace(*tuning.warm_up_strictness, tuning.warm_up_rounds).tolist():
        if clock.remaining <= 0:
            return None
        lp.advance(tuning.warm_up_iterations, strictness)
    true_cost = lp.cost[outline.columns]
    first_reduced_costs = lp.reduced_costs
    shares = outline.shares(lp.values)
    pulls = _Pulls(shares, rng, tuning)
    use = lp.values
    doubt = np.zeros(piece.trip_count)
    for step in range(tuning.steps):
        if clock.remaining <= 0:
            return None
        if step == tuning.rounding_step:
            # A unit that is needed in part is paid for in full, and the LP may as well use it.
            lp.lower[piece.all_units] = np.ceil(lp.values[piece.all_units] - tuning.error)
        lp.cost[outline.columns] = true_cost - pulls.next(shares)[outline.share]
        lp.advance(tuning.iterations, tuning.strictness)
        shares = outline.shares(lp.values)
        undecided = outline.undecided(shares)
        use = np.maximum(tuning.memory * use, lp.values)
        doubt = np.maximum(tuning.memory * doubt, undecided)
        if undecided.mean() < tuning.few_undecided:
            break
    return Leaning(shares, use > tuning.least_use, np.minimum(first_reduced_costs, lp.reduced_costs), doubt)


class _Pulls:
    """By share: how much is taken off its cost. It builds up towards 0 or 1, whichever is nearer."""

    def __init__(self, shares: Floats, rng: np.random.Generator, tuning: PumpTuning) -> None:
        self._rng = rng
        self._tuning = tuning
        self._last_shares = shares
        self._strength = tuning.first_pull
        self._pull = np.zeros(len(shares))
        self._steps_stuck = np.zeros(len(shares), dtype=np.int64)

    def next(self, shares: Floats) -> Floats:
        tuning, count = self._tuning, len(shares)
        is_between = np.abs(shares - shares.round()) > tuning.pulled_error * tuning.error
        is_still = np.abs(shares - self._last_shares) < tuning.still_error * tuning.error
        self._steps_stuck = (self._steps_stuck + 1) * (is_between & is_still)
        turns = (self._steps_stuck >= tuning.patience) & (self._rng.random(count) < tuning.turning_chance)
        turns &= self._strength >= tuning.turning_pull
        # From -1 to 1, with noise as large as the LP's own error.
        lean = 2 * shares - 1 + self._rng.uniform(-2 * tuning.error, 2 * tuning.error, count)
        onward = self._pull + self._strength * lean * is_between
        turned = -2 * self._strength * np.sign(self._pull)
        self._pull = np.where(turns, turned, onward)
        self._steps_stuck[turns] = 0
        self._last_shares = shares
        self._strength = min(tuning.pull_growth * self._strength, tuning.strongest_pull)
        return self._pull


def core(piece: Piece, outline: Outline, leaning: Leaning, width: float) -> Piece:
    """The piece with the surest of its outline held, and without dear columns. `width` is 1 or more."""
    program, indicators = piece.program, piece.indicators
    is_open = _open_trips(piece, leaning, width)
    is_held = ~np.append(is_open[piece.trip], is_open[indicators.tail] | is_open[indicators.head])
    # Splits are left open, for the dive to make up whatever the formations need.
    columns = outline.columns[: len(is_held)]
    is_taken = leaning.shares[outline.share[: len(is_held)]] > piece.tuning.pump.error

    is_wanted = leaning.was_used | (leaning.reduced_costs < width * _dearest(piece, outline, is_open))
    is_wanted[columns] &= is_taken | ~is_held
    lower = program.lower.copy()
    lower[indicators.column] = (is_held & is_taken)[piece.option_count :]
    upper = np.where(is_wanted, program.upper, 0)
    return piece._replace(program=replace(program, lower=lower, upper=upper))


def _open_trips(piece: Piece, leaning: Leaning, width: float) -> Bools:
    """By trip: whether it is of a train that was most in doubt."""
    undecided = max((leaning.doubt == 1).sum(), piece.tuning.pump.few_undecided * piece.trip_count)
    count = round(piece.tuning.core.open_trips * width * undecided)
    doubtful = np.argsort(-leaning.doubt, kind="stable")[:count]
    return np.isin(piece.train, piece.train[doubtful])


def _dearest(piece: Piece, outline: Outline, is_open: Bools) -> Floats:
    """By column: the reduced cost from which the narrowest core leaves it out."""
    program, tuning = piece.program, piece.tuning.core
    dearest = np.where(piece.is_flow & (program.cost > 0), tuning.dear_move, np.inf)
    rows_of_open_trips = abs(program.by_column[:, np.flatnonzero(is_open[piece.trip])]).sum(axis=1)
    dearest[abs(program.matrix).T @ rows_of_open_trips > 0] *= tuning.leeway
    dearest[np.concatenate(piece.parcel_moves)] = tuning.dear_parcel
    dearest[outline.columns] = tuning.dear_choice
    dearest[piece.splits.column] = np.inf
    return dearest
