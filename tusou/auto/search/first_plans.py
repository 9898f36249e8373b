"""Plans made afresh under any mix of rules: a pump settles most of the outline, and a dive the rest."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.search.diving import dive
from tusou.auto.search.draft import Draft
from tusou.auto.search.draft_changes import Opening
from tusou.auto.search.pieces import Piece
from tusou.auto.search.pump import Outline, core, pump
from tusou.auto.search.regions import divide
from tusou.auto.search.root_lp import RootLp
from tusou.search.monitor import noise
from tusou.search.worker_pool import Clock, Job

_Planner = Callable[[Piece, int, Clock], Floats | None]
_Steps = Iterator[Job | None]
"""A job for each time that the operator is asked, or None while it has something to wait for."""


def plan_piece(piece: Piece, seed: int, clock: Clock) -> Floats | None:
    """A whole solution, if one is found."""
    tuning = piece.tuning.first_plans
    outline = Outline(piece)
    if not outline.is_open or len(piece.program.cost) < tuning.pump_from_columns:
        return dive(piece, seed, clock)
    leaning = pump(piece, outline, np.random.default_rng(seed), clock)
    if leaning is None:
        return None
    found = []
    for width in tuning.core_widths:
        values = dive(core(piece, outline, leaning, width), seed, clock)
        if values is None:
            continue
        found.append(values)
        # Extra units that the pump did without show that the core was too narrow.
        if values[piece.extra_units].sum() < 0.5 or leaning.was_used[piece.extra_units].any():
            break
    return min(found, key=piece.program.cost.dot) if found else dive(piece, seed, clock)


class FirstPlans:
    """Plans the plainest formations at once, and then each region with every choice, again and again.

    It also brings the draft up to any better plan that was found elsewhere.
    """

    def __init__(self, draft: Draft, root: RootLp, rng: np.random.Generator) -> None:
        self._draft = draft
        self._root = root
        self._rng = rng
        self._tuning = draft.tuning.first_plans
        self._steps = self._in_turn()
        self._running: list[list[int]] = []
        """The stations of each job."""
        self._followed_cost = math.inf

    @property
    def share(self) -> float:
        if self._draft.awaits_dives or self._is_behind:
            return math.inf
        return 1.0 if self._draft.judge.best is None else self._tuning.share_with_plan

    def propose(self, now: float) -> Job | None:
        draft = self._draft
        # The root's bound may show that a plan for several days is good enough, and nothing else is quick.
        if draft.judge.best and self._root.is_due and draft.relaxation.network.calendar.has_several_days:
            return None
        if draft.judge.best and self._is_behind:
            self._followed_cost = draft.monitor.objective
            return self._job("following", Opening.along(draft, draft.judge.best), dive)
        return next(self._steps, None)

    @property
    def _is_behind(self) -> bool:
        """Whether the best plan is cheaper than the draft, and has not been followed yet."""
        objective = self._draft.monitor.objective
        return objective + noise(objective) < min(self._draft.plain_cost, self._followed_cost)

    def _in_turn(self) -> _Steps:
        draft, relaxation, tuning = self._draft, self._draft.relaxation, self._tuning
        columns = len(relaxation.program.cost)
        is_near = draft.monitor.bound >= (1 - draft.tuning.days.near_gap) * draft.monitor.objective
        if is_near and relaxation.network.calendar.has_several_days:
            # A dive would do little better, and would give like days unlike diagrams.
            draft.awaits_dives = False
            return
        # The root's LP of a plain flow is whole.
        while relaxation.is_plain_flow and draft.lp is None:
            yield None
        if columns > tuning.plainest_from_columns and draft.judge.best is None:
            plainest = Opening.of(draft, self._plainest(), held=None, opens_indicators=False)
            yield self._job("simple", plainest, dive)

        region = divide(relaxation.network, tuning.region_trips, draft.tuning.regions)
        region = region[relaxation.formations.trip]
        if region.any():
            yield from self._wait_for_jobs()
        if self._is_planned_whole():
            region[:] = 0
        # Under the full penalty, each region would do without scarce units at any cost.
        while region.any() and draft.lacks_units and draft.lp is None and self._root.is_due:
            yield None
        is_lending = bool(region.any() and draft.lacks_units and draft.lp)
        if is_lending:
            draft.price_extra_units(tuning.first_penalty)
        yield from self._dive_regions(region)
        yield from self._wait_for_jobs()

        # Neighbourhoods are ten times slower without the LP's reduced costs, and would hold up its bound.
        while draft.judge.best and self._root.is_due:
            yield None
        draft.awaits_dives = False
        if is_lending:
            yield from self._raise_penalty()
        # Each seed ends elsewhere. Neighbourhoods save more than a slow dive does, but hardly on indicators.
        network = relaxation.network
        is_quick = not region.any() and len(network.fleet.family_ids) == 1 and not network.prices_operations
        is_worth_repeating = is_quick or len(relaxation.model.indicators.column) > 0
        while columns >= tuning.pump_from_columns and (draft.judge.best is None or is_worth_repeating):
            yield from self._dive_regions(region)

    def _is_planned_whole(self) -> bool:
        """A region is planned around a draft. One that lacks units also needs the LP's prices for them."""
        draft = self._draft
        is_small = len(draft.relaxation.network.trips) < self._tuning.scarce_day_trips
        return draft.values is None or (draft.lacks_units and is_small)

    def _raise_penalty(self) -> _Steps:
        """Step by step while the draft lacks units, so that neighbourhoods give up the cheapest first."""
        penalty, full_penalty = self._tuning.first_penalty, self._draft.tuning.draft.penalty
        while penalty < full_penalty:
            penalty = self._tuning.penalty_growth * penalty if self._draft.lacks_units else full_penalty
            self._draft.price_extra_units(penalty)
            yield None

    def _dive_regions(self, region: Ints) -> _Steps:
        """The largest first. Two that meet never run at once, as both would count on the same units."""
        waiting = np.argsort(-np.bincount(region)).tolist()
        while waiting:
            busy = {station for stations in self._running for station in stations}
            apart = (number for number in waiting if busy.isdisjoint(self._stations(region == number)))
            number = next(apart, None)
            if number is None:
                yield None
                continue
            waiting.remove(number)
            held = self._draft.values if region.any() else None
            yield self._job("diving", Opening.of(self._draft, region == number, held), plan_piece)

    def _wait_for_jobs(self) -> _Steps:
        while self._running:
            yield None

    def _stations(self, options: Bools) -> list[int]:
        relaxation = self._draft.relaxation
        trips = relaxation.network.trips
        own = np.unique(relaxation.formations.trip[options])
        return list(np.union1d(trips.origin[own], trips.destination[own]).tolist())

    def _plainest(self) -> Bools:
        """For each train, the cheapest formation that suits most of its legs, unmixed if possible."""
        relaxation = self._draft.relaxation
        options = relaxation.formations
        running = relaxation.program.cost[relaxation.model.choice]
        price = running + options.counts @ relaxation.network.fleet.unit_cost
        train_and_shape = relaxation.train[options.trip] * len(options.shapes) + options.shape
        _, alike = np.unique(train_and_shape, return_inverse=True)
        legs_suited = np.bincount(alike)[alike]
        train_price = np.bincount(alike, price)[alike]
        order = np.lexsort((train_price, options.mixed, -legs_suited, options.trip))
        is_first_of_trip = np.diff(options.trip[order], prepend=-1) != 0
        return np.isin(np.arange(len(options)), order[is_first_of_trip])

    def _job(self, source: str, opening: Opening, planner: _Planner) -> Job:
        stations = self._stations(opening.options)
        self._running.append(stations)

        def then(solution: Floats | None) -> None:
            self._running.remove(stations)
            opening.take_back(solution, source)

        work = partial(planner, opening.piece, int(self._rng.integers(2**31)))
        return Job(source, self._effort(opening.piece, planner), work, then)

    def _effort(self, piece: Piece, planner: _Planner) -> float:
        if planner is plan_piece and Outline(piece).is_open:
            for_each_column = self._tuning.pump_effort
        elif piece.option_count > piece.trip_count:
            for_each_column = self._tuning.dive_effort
        else:
            for_each_column = self._tuning.flow_effort
        return for_each_column * len(piece.program.cost)
