"""Better drafts: open a few trips' formations, and let HiGHS choose them again. This proves nothing."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from tusou.arrays import Bools
from tusou.auto.search.draft import Draft
from tusou.auto.search.pieces import ITERATION, solve_piece
from tusou.auto.search.regions import draw_region
from tusou.milp import Answer
from tusou.search.crew import Job
from tusou.search.monitor import noise

DEAR, NEARLY_FREE = (0.02, 0.15), (0.002, 0.012)
"""Ranges from which limits on reduced costs are drawn, in units' worth."""

Kind = Callable[[Draft, Bools, np.random.Generator], Bools]
"""Which options to open, given those of a region's trips."""


def everything(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    return region


def core(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    """The options that the LP would take at no cost."""
    assert draft.guide
    return region & (draft.guide.regret[draft.relaxation.choice] < rng.uniform(*NEARLY_FREE))


def disputed(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    """The trips on which the draft and the LP differ."""
    assert draft.guide
    return region & draft.of_trains(draft.chosen & (draft.guide.values[draft.relaxation.choice] < 0.99))


def same_family(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    options = draft.relaxation.formations
    family = draft.relaxation.network.fleet.family[options.counts.argmax(axis=1)]
    return np.asarray(region & (family == family[draft.chosen][options.trip]))


def two_types(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    """Exchanges between two types, which are nearly one network flow."""
    options = draft.relaxation.formations
    differs = options.counts != options.counts[draft.chosen][options.trip]
    return np.asarray(region & ~differs[:, rng.permutation(differs.shape[1])[2:]].any(axis=1))


def duties(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    """The whole days of some units that work in the region."""
    plan, trip = draft.judge.monitor.plan, draft.relaxation.formations.trip
    if plan is None:
        return region
    inside, days = np.bincount(trip, region) > 0, [list(duty) for duty in plan.assignment.duties]
    free = np.zeros_like(inside)
    for unit in np.argsort([-inside[day].mean() for day in days] * rng.random(len(days))):
        free[days[unit]] = True
        if free.sum() > 0.4 * inside.sum():
            break
    return draft.of_trains(free[trip])


KINDS: dict[Kind, int] = {
    core: 250,
    same_family: 300,
    everything: 100,
    disputed: 200,
    two_types: 400,
    duties: 200,
}
"""The trips in each kind's smallest region."""
SPREAD = 2.5
"""How many times larger a region may be drawn."""
PATIENCE = 0.7
"""The effort that a neighbourhood should take while they succeed."""
SMALL, HEAD_START = 240, 5.0
"""On a day of fewer trips, the tree has so much effort to itself: it often needs no more."""
PACE = 4e-4
"""The effort for each open option, until it is known."""


class Neighbourhoods:
    """Of one kind. They grow while easy and shrink while slow. Failures allow them more time."""

    share = 0.1

    def __init__(self, draft: Draft, kind: Kind, rng: np.random.Generator) -> None:
        self._draft, self._kind, self._rng = draft, kind, rng
        count = len(draft.relaxation.network.trips)
        self._size, self._visits = min(KINDS[kind], 0.5 * count), np.zeros(count)
        self._pace, self._patience = PACE, PATIENCE

    def propose(self, now: float) -> Job | None:
        draft, rng, relaxation = self._draft, self._rng, self._draft.relaxation
        if draft.values is None or draft.is_rough:
            return None
        if len(self._visits) < SMALL and now < HEAD_START:
            return None
        if draft.guide is None and self._kind in (core, disputed):
            return None
        size = math.ceil(self._size * SPREAD ** rng.random())
        regrets = draft.regrets()
        turn = rng.exponential(size=len(regrets)) * 4**self._visits / (regrets + 0.1 * regrets.mean() + 1e-9)
        region = draw_region(relaxation.network, size, turn, rng)
        self._visits = (self._visits + region) * (1 - 0.5 * region.mean())
        options = self._kind(draft, draft.of_trains(region[relaxation.formations.trip]), rng)
        if draft.guide and not draft.lacks_units:
            options = options & (draft.guide.regret[relaxation.choice] < rng.uniform(*DEAR))
        if not options.any():
            return None
        before, monitor = draft.values, draft.judge.monitor
        piece, free = draft.cut_around(options, before)
        cost = min(draft.cost, monitor.objective)
        slack = 0.1 * min(monitor.gap, 0.002) * cost * region.mean() + noise(cost)

        def then(answer: Answer) -> None:
            cost = draft.cost
            draft.paste(before, free, self._kind.__name__, answer.values)
            self._learn(len(piece.trip), draft.cost < cost, answer)

        work = partial(solve_piece, piece, slack, int(rng.integers(2**31)))
        return Job(self._kind.__name__, 0.02 + self._pace * len(piece.trip) + 3e-7 * len(free), work, then)

    def _learn(self, options: int, saved: bool, answer: Answer) -> None:
        effort = ITERATION * answer.iterations
        self._pace += 0.3 * (effort / options - self._pace)
        self._patience *= 0.93 if saved else 1.07
        if effort > max(self._patience, PATIENCE):
            self._size *= 0.85
        elif answer.finished or effort < self._patience / 4:
            self._size = min(len(self._visits), 1.1 * self._size)
