"""Settles most of a piece's *outline*: the family of each train, and the arcs of the skeleton that are used.

An LP has many ways to leave these fractional at little cost, and fixing one at a time takes a thousand steps.
The pump changes their costs instead, pulling them all towards 0 or 1 at once, ever harder. It needs only
rough solutions of the LP, so it does not wait for an exact one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.search.pieces import Piece
from tusou.milp.first_order import FirstOrder
from tusou.search.crew import Clock

WARM_UP = np.geomspace(0.25, 0.012, 22).tolist()
"""The strictness of each round of `FirstOrder` before the first pull."""
STRICTNESS = 0.03
"""And of the round after each pull."""
WARM_UP_ITERATIONS, ITERATIONS = 100, 60
"""In a round of either kind."""
STEPS = 50
FIRST_PULL, STRONGEST_PULL = 0.0003, 0.02
"""In units' worth. The first only breaks ties. A stronger pull than the last unsettles what is whole."""
GROWTH = 1.13
"""Of the pull, with each step."""
TURNING_PULL, PATIENCE = 0.002, 3
"""From this pull on, a share that has not moved for so many steps may be pulled the other way."""
TURNING_CHANCE = 0.4
"""Shares that are stuck together must not all turn at once."""
ERROR = 0.1
"""What the method may be out by. A share that is further from 0 and from 1 is undecided."""
FEW = 0.02
"""With a smaller part of the trips undecided, the pump has done its work."""
MEMORY = 0.8
"""What is left, after each step, of the record that a column was used or a trip undecided."""
OPEN = 1.5
"""For each undecided trip, so many keep an open outline in the narrowest core."""
DEAR_CHOICE, DEAR_MOVE = 0.04, 0.005
"""In units' worth. The narrowest core leaves out binaries, and moves with a cost, of higher reduced cost."""
LEEWAY = 40
"""The moves of open trips may be so many times dearer. Without them a full depot is a dead end."""


class Outline:
    """A piece's *shares*: of each family on each train, and then of each arc of the skeleton."""

    def __init__(self, piece: Piece) -> None:
        self._piece = piece
        options, skeleton = np.arange(len(piece.trip)), piece.skeleton.column
        train, families = piece.train[piece.trip], piece.traits[:, piece.type_count : -1]
        keys, of_option = np.unique(train * families.shape[1] + families.argmax(axis=1), return_inverse=True)
        self.is_open = bool(len(keys) > len(np.unique(train)) or len(skeleton))
        self.columns: Ints = np.append(options, skeleton)
        self.share: Ints = np.append(of_option, len(keys) + np.arange(len(skeleton)))
        """For each of `columns`, the share that it is part of."""
        legs = np.append(np.bincount(piece.train)[train], np.ones(len(skeleton)))
        shape = len(keys) + len(skeleton), len(piece.program.cost)
        self._means = sparse.csr_array((1 / legs, (self.share, self.columns)), shape=shape)

    def shares(self, values: Floats) -> Floats:
        return np.asarray(self._means @ values)

    def undecided(self, shares: Floats) -> Bools:
        """By trip: whether its family is, or an arc of the skeleton that it is on."""
        piece = self._piece
        is_between = (np.abs(shares - shares.round()) > ERROR)[self.share]
        options, arcs = np.split(is_between, [len(piece.trip)])
        undecided = np.bincount(piece.trip, options) > 0
        undecided[piece.skeleton.tail[arcs]] = True
        undecided[piece.skeleton.head[arcs]] = True
        return undecided


class Leaning(NamedTuple):
    """Where a pump ended."""

    shares: Floats
    was_used: Bools
    """By column, in the last few steps."""
    reduced_costs: Floats
    """In units' worth: the lesser of each column's before and after the pulls."""
    doubt: Floats
    """By trip: 1 if it is undecided, and less the longer ago it was."""


def pump(piece: Piece, outline: Outline, rng: np.random.Generator, clock: Clock) -> Leaning | None:
    """None if time runs out."""
    lp = FirstOrder(replace(piece.program, upper=piece.ceiling), piece.worth)
    for strictness in WARM_UP:
        if clock.remaining <= 0:
            return None
        lp.advance(WARM_UP_ITERATIONS, strictness)
    true_cost, reduced_costs = lp.cost[outline.columns], lp.reduced_costs
    shares = outline.shares(lp.values)
    pulls = _Pulls(shares, rng)
    use, doubt = lp.values, np.zeros(len(piece.train))
    for step in range(STEPS):
        if clock.remaining <= 0:
            return None
        if step == STEPS // 4:
            # A unit that is needed in part is paid for in full, and the LP may as well use it.
            lp.lower[piece.total] = np.ceil(lp.values[piece.total] - ERROR)
        lp.cost[outline.columns] = true_cost - pulls.next(shares)[outline.share]
        lp.advance(ITERATIONS, STRICTNESS)
        shares = outline.shares(lp.values)
        undecided = outline.undecided(shares)
        use = np.maximum(MEMORY * use, lp.values)
        doubt = np.maximum(MEMORY * doubt, undecided)
        if undecided.mean() < FEW:
            break
    return Leaning(shares, use > ERROR / 10, np.minimum(reduced_costs, lp.reduced_costs), doubt)


class _Pulls:
    """By share: how much is taken off its cost. It builds up towards 0 or 1, whichever is nearer."""

    def __init__(self, shares: Floats, rng: np.random.Generator) -> None:
        self._before, self._rng = shares, rng
        self._strength = FIRST_PULL
        self._pull = np.zeros(len(shares))
        self._resisted = np.zeros(len(shares), dtype=np.int64)

    def next(self, shares: Floats) -> Floats:
        is_between = np.abs(shares - shares.round()) > ERROR / 3
        is_still = np.abs(shares - self._before) < 0.7 * ERROR
        self._resisted = (self._resisted + 1) * (is_between & is_still)
        turning = (self._resisted >= PATIENCE) & (self._rng.random(len(shares)) < TURNING_CHANCE)
        turning &= self._strength >= TURNING_PULL
        lean = 2 * shares - 1 + self._rng.uniform(-2 * ERROR, 2 * ERROR, len(shares))
        onward = self._pull + self._strength * lean * is_between
        self._pull = np.where(turning, -2 * self._strength * np.sign(self._pull), onward)
        self._resisted[turning] = 0
        self._before = shares
        self._strength = min(GROWTH * self._strength, STRONGEST_PULL)
        return self._pull


def core(piece: Piece, outline: Outline, leaning: Leaning, width: float) -> Piece:
    """The piece with the surest of its outline held, and without dear columns. `width` is 1 or more."""
    program, skeleton = piece.program, piece.skeleton
    count = OPEN * width * max((leaning.doubt == 1).sum(), FEW * len(piece.train))
    doubtful = np.argsort(-leaning.doubt, kind="stable")[: round(count)]
    is_open = np.isin(piece.train, piece.train[doubtful])
    is_held = ~np.append(is_open[piece.trip], is_open[skeleton.tail] | is_open[skeleton.head])
    is_taken = leaning.shares[outline.share] > ERROR

    dear = np.where(piece.flows & (program.cost > 0), DEAR_MOVE, np.inf)
    rows = abs(program.by_column[:, np.flatnonzero(is_open[piece.trip])]).sum(axis=1)
    dear[abs(program.matrix).T @ rows > 0] *= LEEWAY
    dear[outline.columns] = DEAR_CHOICE
    wanted = leaning.was_used | (leaning.reduced_costs < width * dear)
    wanted[outline.columns] &= is_taken | ~is_held
    lower = program.lower.copy()
    lower[skeleton.column] = (is_held & is_taken)[len(piece.trip) :]
    return piece._replace(program=replace(program, lower=lower, upper=np.where(wanted, program.upper, 0)))
