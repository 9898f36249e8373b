"""Plans made afresh under any mix of rules: a pump settles most of the outline, and a dive the rest."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.search.diving import dive
from tusou.auto.search.draft import FINE, Draft
from tusou.auto.search.pieces import Piece
from tusou.auto.search.prices import Prices
from tusou.auto.search.pump import Outline, core, pump
from tusou.auto.search.regions import divide
from tusou.search.crew import Clock, Job
from tusou.search.monitor import noise

REGION = 800
"""Trips in one dive. Its time grows faster than their number."""
WHOLE = 2_500
"""A day of fewer trips is planned at once if its fleet is scarce, sooner than the root LP is solved."""
FIRST_FINE = 0.05
"""In units' worth. It rises with each job for as long as the draft lacks units."""
QUICK = 10_000
"""With fewer columns, a dive gives the first plan soon enough."""
PUMPED = 4_000
"""With fewer columns, a dive needs no pump."""
WIDTHS = (1, 3)
"""Of the cores that are dived in turn until one has a plan. The whole piece comes last."""
PUMP_EFFORT, DIVE_EFFORT, PLAIN_EFFORT = 1.4e-4, 5e-5, 5e-6
"""For each column: of a pump and its dive, of a dive alone, and of one that has only moves to choose."""


def plan_piece(piece: Piece, seed: int, clock: Clock) -> Floats | None:
    """A whole solution, if one is found."""
    outline = Outline(piece)
    if not outline.is_open or len(piece.flows) < PUMPED:
        return dive(piece, seed, clock)
    leaning = pump(piece, outline, np.random.default_rng(seed), clock)
    if leaning is None:
        return None
    found, beyond_fleet = [], slice(-piece.type_count, None)
    for width in WIDTHS:
        if (values := dive(core(piece, outline, leaning, width), seed, clock)) is not None:
            found.append(values)
            # Extra units that the pump did without show that the core was too narrow.
            if values[beyond_fleet].sum() < 0.5 or leaning.was_used[beyond_fleet].any():
                break
    return min(found, key=piece.program.cost.dot) if found else dive(piece, seed, clock)


class FirstPlans:
    """Plans the plainest formations at once, and then each region with every choice, again and again.

    It also brings the draft up to any better plan that was found elsewhere.
    """

    def __init__(self, draft: Draft, prices: Prices, rng: np.random.Generator) -> None:
        self._draft, self._prices, self._rng = draft, prices, rng
        self._jobs = self._sequence()
        self._running: list[list[int]] = []
        """The stations of each job."""
        self._followed = math.inf

    @property
    def share(self) -> float:
        draft = self._draft
        if draft.is_rough or self._is_behind:
            return math.inf
        return 1.0 if draft.judge.best is None else 0.1

    def propose(self, now: float) -> Job | None:
        draft = self._draft
        if draft.judge.best and self._is_behind:
            self._followed = draft.judge.monitor.objective
            return self._job("following", draft.relaxation.options_in(draft.judge.best), None)
        return next(self._jobs, None)

    @property
    def _is_behind(self) -> bool:
        objective = self._draft.judge.monitor.objective
        return objective + noise(objective) < min(self._draft.plain_cost, self._followed)

    def _sequence(self) -> Iterator[Job | None]:
        """None while there is something to wait for."""
        draft, relaxation = self._draft, self._draft.relaxation
        # The root's LP of a plain flow is whole.
        while relaxation.is_plain_flow and draft.guide is None:
            yield None
        if len(relaxation.program.cost) > QUICK and draft.judge.best is None:
            yield self._job("simple", self._plainest(), None, skeleton=False)
        region = divide(relaxation.network, REGION)[relaxation.formations.trip]
        fine: float = FINE
        if region.any():
            yield from self._wait()
        # A region is planned around a draft. A draft that lacks units also needs the LP's prices for them.
        if draft.values is None or (draft.lacks_units and len(relaxation.network.trips) < WHOLE):
            region[:] = 0
        if region.any():
            # Under the full fine, each region would do without scarce units at any cost.
            while draft.lacks_units and draft.guide is None and self._prices.is_due:
                yield None
            if draft.lacks_units and draft.guide:
                fine = FIRST_FINE
                draft.lend_units(fine)
        largest_first = np.argsort(-np.bincount(region)).tolist()
        yield from self._regions(region, largest_first)
        yield from self._wait()
        # Neighbourhoods are ten times slower without the LP's reduced costs, and would hold up its bound.
        while draft.judge.best and self._prices.is_due:
            yield None
        draft.is_rough = False
        while fine < FINE:
            fine = 1.3 * fine if draft.lacks_units else FINE
            draft.lend_units(fine)
            yield None
        # Each seed ends elsewhere. Neighbourhoods save more, but only from a plan, and hardly on a skeleton.
        while len(relaxation.program.cost) >= PUMPED and (
            draft.judge.best is None or len(relaxation.model.skeleton.column)
        ):
            yield from self._regions(region, largest_first)

    def _regions(self, region: Ints, numbers: list[int]) -> Iterator[Job | None]:
        """A job for each region. Two that meet never run at once, as both would count on the same units."""
        waiting = numbers[:]
        while waiting:
            busy = np.zeros(len(self._draft.relaxation.network.station_ids), dtype=np.bool_)
            for stations in self._running:
                busy[stations] = True
            apart = (number for number in waiting if not busy[self._stations(region == number)].any())
            if (number := next(apart, None)) is None:
                yield None
            else:
                waiting.remove(number)
                yield self._job("diving", region == number, self._draft.values if region.any() else None)

    def _stations(self, options: Bools) -> list[int]:
        relaxation = self._draft.relaxation
        trips, own = relaxation.network.trips, np.unique(relaxation.formations.trip[options])
        return list(np.union1d(trips.origin[own], trips.destination[own]).tolist())

    def _wait(self) -> Iterator[None]:
        while self._running:
            yield None

    def _plainest(self) -> Bools:
        """For each train, the cheapest formation that suits most of its legs, unmixed if possible."""
        relaxation, options = self._draft.relaxation, self._draft.relaxation.formations
        price = (
            relaxation.program.cost[relaxation.choice] + options.counts @ relaxation.network.fleet.unit_cost
        )
        alike = np.unique(
            relaxation.train[options.trip] * len(options.shapes) + options.shape, return_inverse=True
        )[1]
        legs, train_price = np.bincount(alike)[alike], np.bincount(alike, price)[alike]
        order = np.lexsort((train_price, options.mixed, -legs, options.trip))
        return np.isin(np.arange(len(options)), order[np.diff(options.trip[order], prepend=-1) != 0])

    def _job(self, source: str, options: Bools, held: Floats | None, *, skeleton: bool = True) -> Job:
        """Plan these options' trips, with the others as they are in `held`."""
        draft = self._draft
        piece, free = draft.cut_out(options, held, open_skeleton=skeleton)
        if Outline(piece).is_open:
            effort = PUMP_EFFORT
        else:
            effort = DIVE_EFFORT if len(piece.trip) > len(piece.train) else PLAIN_EFFORT

        stations = self._stations(options)

        def then(solved: Floats | None) -> None:
            self._running.remove(stations)
            draft.paste(held, free, source, solved)

        self._running.append(stations)
        work = partial(plan_piece, piece, int(self._rng.integers(2**31)))
        return Job(source, effort * len(piece.flows), work, then)
