"""Better drafts: open a few trips' formations, and let HiGHS choose them again. This proves nothing."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from tusou.arrays import Bools
from tusou.auto.search.draft import Draft
from tusou.auto.search.draft_changes import Opening
from tusou.auto.search.pieces import solve_piece
from tusou.auto.search.regions import draw_region
from tusou.milp import Answer
from tusou.search.monitor import noise
from tusou.search.worker_pool import Job

Kind = Callable[[Draft, Bools, np.random.Generator], Bools]
"""Which options to open, given those of a region's trips."""


def everything(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    return region


def core(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    """The options that the LP would take at no cost."""
    assert draft.lp
    limit = rng.uniform(*draft.tuning.neighbourhoods.nearly_free)
    return region & (draft.lp.reduced_costs[draft.model.choice] < limit)


def disputed(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    """The trains on which the draft and the LP differ."""
    assert draft.lp
    is_doubted = draft.lp.values[draft.model.choice] < draft.tuning.neighbourhoods.taken_by_lp
    return region & draft.of_trains(draft.chosen & is_doubted)


def same_family(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    options = draft.relaxation.formations
    family = draft.relaxation.network.fleet.family[options.counts.argmax(axis=1)]
    return np.asarray(region & (family == family[draft.chosen][options.trip]))


def two_types(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    """Exchanges between two types, which are nearly one network flow."""
    options = draft.relaxation.formations
    differs = options.counts != options.counts[draft.chosen][options.trip]
    other_types = rng.permutation(differs.shape[1])[2:]
    return np.asarray(region & ~differs[:, other_types].any(axis=1))


def duties(draft: Draft, region: Bools, rng: np.random.Generator) -> Bools:
    """The whole days of some units that work in the region."""
    plan, trip = draft.monitor.plan, draft.relaxation.formations.trip
    if plan is None:
        return region
    is_inside = np.bincount(trip, region) > 0
    days = [list(duty) for duty in plan.assignment.duties]
    share_inside = np.array([is_inside[day].mean() for day in days])
    is_open = np.zeros_like(is_inside)
    for unit in np.argsort(-share_inside * rng.random(len(days))):
        is_open[days[unit]] = True
        if is_open.sum() > draft.tuning.neighbourhoods.duties_share * is_inside.sum():
            break
    return draft.of_trains(is_open[trip])


KINDS: dict[str, Kind] = {
    kind.__name__: kind for kind in (core, same_family, everything, disputed, two_types, duties)
}
"""By name, as `NeighbourhoodTuning.first_trips` lists those that run."""
_NEED_THE_LP = (core, disputed)


class Neighbourhoods:
    """Of one kind. They grow while easy and shrink while slow. Failures allow them more time."""

    def __init__(self, draft: Draft, name: str, first_trips: int, rng: np.random.Generator) -> None:
        self._draft = draft
        self._name = name
        self._kind = KINDS[name]
        self._rng = rng
        self._tuning = draft.tuning.neighbourhoods
        self.share = self._tuning.share
        self._trip_count = len(draft.relaxation.network.trips)
        self._size = min(first_trips, self._tuning.most_first_share * self._trip_count)
        self._visits = np.zeros(self._trip_count)
        """By trip: how often it has lately been in a region."""
        self._option_effort = self._tuning.first_option_effort
        self._patience = self._tuning.patience

    def propose(self, now: float) -> Job | None:
        draft, tuning = self._draft, self._tuning
        if draft.values is None or not self._is_due(now):
            return None
        region = self._draw_region()
        options = self._open_options(region)
        if not options.any():
            return None
        opening = Opening.beside(draft, options, draft.values)
        piece = opening.piece

        def then(answer: Answer) -> None:
            cost_before = draft.cost
            opening.take_back(answer.values, self._name)
            self._learn(piece.option_count, answer, has_saved=draft.cost < cost_before)

        cost = min(draft.cost, draft.monitor.objective)
        gap = min(draft.monitor.gap, tuning.widest_gap)
        ignored_saving = tuning.ignored_saving * gap * cost * region.mean() + noise(cost)
        work = partial(solve_piece, piece, ignored_saving, int(self._rng.integers(2**31)))
        effort = tuning.least_effort + self._option_effort * piece.option_count
        return Job(self._name, effort + tuning.column_effort * len(draft.program.cost), work, then)

    def _is_due(self, now: float) -> bool:
        if self._draft.awaits_dives:
            return False
        # With a price on operations, even a small day's model is too large for the tree to find good plans.
        prices_operations = self._draft.relaxation.network.prices_operations
        is_small = self._trip_count < self._tuning.small_day_trips and not prices_operations
        if is_small and now < self._tuning.head_start:
            return False
        return self._draft.lp is not None or self._kind not in _NEED_THE_LP

    def _draw_region(self) -> Bools:
        """By trip. It is likelier where the draft costs most above the LP, and not where it last was."""
        draft, tuning, rng = self._draft, self._tuning, self._rng
        size = math.ceil(self._size * tuning.spread ** rng.random())
        excess = draft.excess_by_trip()
        weight = excess + tuning.least_excess * excess.mean() + 1e-9
        turn = rng.exponential(size=len(excess)) * tuning.revisit_delay**self._visits / weight
        region = draw_region(draft.relaxation.network, size, turn, rng, draft.tuning.regions)
        self._visits = (self._visits + region) * (1 - tuning.forgetting * region.mean())
        return region

    def _open_options(self, region: Bools) -> Bools:
        draft = self._draft
        options = self._kind(draft, draft.of_trains(region[draft.relaxation.formations.trip]), self._rng)
        if draft.lp and not draft.lacks_units:
            limit = self._rng.uniform(*self._tuning.dear)
            options = options & (draft.lp.reduced_costs[draft.model.choice] < limit)
        return options

    def _learn(self, option_count: int, answer: Answer, *, has_saved: bool) -> None:
        tuning = self._tuning
        effort = self._draft.tuning.loop.iteration_effort * answer.iterations
        self._option_effort += tuning.learning_rate * (effort / option_count - self._option_effort)
        self._patience *= tuning.patience_after_saving if has_saved else tuning.patience_after_none
        if effort > max(self._patience, tuning.patience):
            self._size *= tuning.shrinking
        elif answer.finished or effort < tuning.easy * self._patience:
            self._size = min(self._trip_count, tuning.growth * self._size)
