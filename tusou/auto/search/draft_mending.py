"""Takes drafts to the judge, and mends what it finds blocked.

The draft moves on meanwhile, and each change to it may block anew. So a copy is mended until it passes.
"""

import math
from functools import partial
from itertools import chain

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.search.draft import NO_FAULT, Draft
from tusou.auto.search.draft_changes import Opening
from tusou.auto.search.pieces import solve_piece
from tusou.milp import Answer
from tusou.network.circulation import Circulation
from tusou.search.monitor import noise
from tusou.search.worker_pool import Job


class Mending:
    """`review` has plans judged in the main loop's thread, and `propose` gives the jobs that mend them."""

    share = math.inf

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._monitor = draft.monitor
        self._tuning = draft.tuning.mending
        trip_count = len(draft.relaxation.network.trips)
        self._judging_effort = self._tuning.judging_effort * trip_count
        self._copy: Floats | None = None
        """The values that are on their way to a certificate."""
        self._copied: Floats | None = None
        """The draft's values when they were last copied."""
        self._copied_at = -math.inf
        self._source = ""
        self._stalled_cost, self._stalled_since = math.inf, 0.0
        """The cost when it last fell by much, and when that was or penalties were last lifted."""
        self._judged: Circulation | None = None
        """The plan by type that was last judged."""
        self._is_busy = False
        self._blockages = np.zeros(trip_count, dtype=np.int64)
        """By trip: how often it was blamed."""
        self._attempts = np.zeros(trip_count, dtype=np.int64)
        """By trip: how often its fault has been opened since the copy was last judged."""
        self._is_spared = np.zeros(trip_count, dtype=np.bool_)
        """By trip: whether its penalty could not be escaped, so that it is not blamed again."""

    @property
    def is_mending(self) -> bool:
        return self._copy is not None

    def review(self, now: float) -> bool:
        """Copy the draft or have the copy judged, if either is due. Returns whether anything changed."""
        draft = self._draft
        if self._copy is not None:
            if self._copy[draft.is_penalised].any():
                return False
            self._judge(self._copy)
            return True
        self._forget_faults_if_stalled(now)
        if not self._is_worth_judging(now):
            return False
        self._copy = self._copied = draft.values
        self._source = draft.source
        self._attempts[:] = 0
        if math.isfinite(now):
            self._copied_at = now
        return True

    def propose(self, now: float) -> Job | None:
        draft, copy, tuning = self._draft, self._copy, self._tuning
        if copy is None or self._judged is None or self._is_busy or not copy[draft.is_penalised].any():
            return None
        faults, attempt = self._next_faults(copy)
        trips = set(faults.tolist())
        for _ in range(tuning.reaches[attempt]):
            trips |= _neighbours(self._judged, trips)
        options = draft.of_trains(np.isin(draft.relaxation.formations.trip, list(trips)))
        opening = Opening.beside(draft, options, copy)
        piece = opening.piece

        def then(answer: Answer) -> None:
            self._is_busy = False
            self._attempts[faults] += 1
            mended = opening.take_back(answer.values, self._source)
            self._go_on_with(copy if mended is None else mended)

        self._is_busy = True
        own_gap = self._monitor.gap * draft.plain_cost * piece.trip_count / len(self._attempts)
        ignored_saving = max(tuning.least_ignored_saving * draft.unit_cost, tuning.ignored_saving * own_gap)
        work = partial(solve_piece, piece, ignored_saving, draft.judge.seed)
        return Job("mending", tuning.least_effort + tuning.option_effort * piece.option_count, work, then)

    def _forget_faults_if_stalled(self, now: float) -> None:
        """A formation was blocked only among its neighbours of that time, and may be what is now needed."""
        draft, monitor = self._draft, self._monitor
        if monitor.plan is None or draft.lp is None or math.isinf(now):
            return
        cost = min(draft.plain_cost, monitor.objective)
        if cost < self._stalled_cost - self._tuning.progress * (cost - monitor.bound):
            self._stalled_cost, self._stalled_since = cost, now
        elif now > self._tuning.stall * self._stalled_since:
            self._stalled_since = now
            draft.lift_penalties(draft.faults != NO_FAULT)

    def _is_worth_judging(self, now: float) -> bool:
        draft, monitor, tuning = self._draft, self._monitor, self._tuning
        cost = draft.plain_cost
        if draft.values is self._copied or cost + noise(cost) >= monitor.objective or draft.lacks_units:
            return False
        closes_gap = cost * (1 - monitor.gap) - noise(cost) <= monitor.bound
        # The draft leaps with every first dive, and mending each would hold up the next.
        leaps = cost < tuning.leap * monitor.objective and not (draft.awaits_dives and monitor.plan)
        effort = self._judging_effort + draft.judge.rostering_effort
        has_time = monitor.remaining > tuning.pause * effort
        pause = (tuning.pause if has_time else tuning.last_pause) * effort
        return closes_gap or leaps or now >= self._copied_at + pause

    def _next_faults(self, copy: Floats) -> tuple[Ints, int]:
        """Some of the copy's blocked trips that have had the fewest attempts, and that number."""
        draft = self._draft
        faults = np.unique(draft.faults[(draft.faults != NO_FAULT) & (copy > 0)])
        attempt = self._attempts[faults].min(initial=len(self._tuning.reaches) - 1)
        faults = faults[self._attempts[faults] == attempt]
        by_station = np.argsort(draft.relaxation.network.trips.origin[faults], kind="stable")
        return faults[by_station[: self._tuning.faults_at_once]], attempt

    def _go_on_with(self, copy: Floats) -> None:
        """Keep a copy after an attempt to mend it, unless it is beyond that."""
        draft = self._draft
        has_fault = draft.faults != NO_FAULT
        is_stuck = has_fault & (copy > 0) & (self._attempts[draft.faults] >= len(self._tuning.reaches))
        if is_stuck.any():
            # A penalty that cannot be escaped would keep every later draft from the judge.
            self._is_spared[draft.faults[is_stuck]] = True
            draft.lift_penalties(is_stuck)
        is_hopeless = is_stuck.any() or copy[draft.extra_units].any()
        self._copy = None if is_hopeless else copy

    def _judge(self, values: Floats) -> None:
        """Each failure adds a penalty, so a copy is not mended for ever."""
        draft = self._draft
        self._copy = None
        self._attempts[:] = 0
        if draft.program.cost @ values >= self._monitor.objective:
            return
        like = self._judged or draft.judge.best
        self._judged = draft.relaxation.read(values, like)
        blockages = draft.judge.consider(self._judged, self._source)
        if not blockages:
            return
        faults = np.full(len(values), NO_FAULT)
        self._blame_formations(faults, values, self._judged, blockages)
        self._blame_stands(faults, values, like, blockages)
        if (faults != NO_FAULT).any():
            draft.penalise(faults)
            self._copy = values

    def _blame_formations(
        self, faults: Ints, values: Floats, judged: Circulation, blockages: list[list[int]]
    ) -> None:
        """One trip of each blockage is enough at first: best, one that differs from the best plan."""
        draft = self._draft
        options = draft.relaxation.formations
        chosen = values[draft.model.choice] > 0.5
        is_changed = self._changed_trips(chosen)
        for blockage in blockages:
            mixed = sorted(filter(judged.is_mixed, blockage), key=lambda trip: -self._blockages[trip])
            nearby = [*mixed, *sorted(_neighbours(judged, set(mixed)))]
            suspects = [*(trip for trip in nearby if is_changed[trip]), *mixed]
            trip = next((trip for trip in suspects if not self._is_spared[trip]), None)
            if trip is None:
                continue
            is_repeated = self._blockages[trip] >= self._tuning.repeated_blockages
            blamed = (options.trip == trip) & (chosen | options.mixed & is_repeated)
            faults[draft.model.choice[blamed]] = trip
            self._blockages[trip] += 1

    def _changed_trips(self, chosen: Bools) -> Bools:
        """By trip: whether these options give it another formation than the best plan does."""
        relaxation, best = self._draft.relaxation, self._draft.judge.best
        is_changed = np.ones(len(self._blockages), dtype=np.bool_)
        if best:
            is_changed[relaxation.formations.trip[chosen & relaxation.options_in(best)]] = False
        return is_changed

    def _blame_stands(
        self, faults: Ints, values: Floats, like: Circulation | None, blockages: list[list[int]]
    ) -> None:
        """Swaps have moved the crossings about, and it is the draft's own that a penalty can act on."""
        relaxation = self._draft.relaxation
        tails = np.intersect1d(relaxation.crossing_tails(values, like), list(chain.from_iterable(blockages)))
        stands = relaxation.model.stands
        is_crossing = np.isin(stands.tail, tails) & (values[stands.column] > 0)
        faults[stands.column[is_crossing]] = stands.tail[is_crossing]


def _neighbours(circulation: Circulation, trips: set[int]) -> set[int]:
    """The trips that these get units from or give units to."""
    units = (unit for trip in trips for unit in (*circulation.ins[trip], *circulation.outs[trip]))
    return {other for other, _ in units if other >= 0}
