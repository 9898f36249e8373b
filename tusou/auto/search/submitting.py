"""Takes drafts to the judge, and mends what it finds blocked.

The draft moves on meanwhile, and each change to it may block anew. So a copy is mended until it passes.
"""

import math
from functools import partial
from itertools import chain

import numpy as np

from tusou.arrays import Floats
from tusou.auto.search.draft import Draft
from tusou.auto.search.pieces import solve_piece
from tusou.circulation.circulation import Circulation
from tusou.milp import Answer
from tusou.search.crew import Job
from tusou.search.monitor import noise

JUDGING = 3e-4
"""The effort of judging a plan, for each trip."""
PAUSE, LAST_PAUSE = 15, 2
"""Between submissions that save little, so many times that effort goes into other work. Less near the end."""
REACHES = (3, 5, 8)
"""How many turn-rounds from a fault the trips are opened, in each attempt."""
AT_ONCE = 8
"""The most faults in one piece. HiGHS's time grows faster than their number."""


class Submitting:
    share = math.inf

    def __init__(self, draft: Draft) -> None:
        self._draft, self._monitor = draft, draft.judge.monitor
        self.effort = JUDGING * len(draft.relaxation.network.trips)
        self._copy: Floats | None = None
        self._taken: Floats | None = None
        self._circulation: Circulation | None = None
        self._source, self._since, self._is_busy = "", -math.inf, False
        self._offences = np.zeros(len(draft.relaxation.network.trips), dtype=np.int64)
        self._attempts = np.zeros_like(self._offences)
        """By trip: how often its fault has been opened since the copy was last judged."""
        self._is_spared = np.zeros_like(self._offences, dtype=np.bool_)

    @property
    def is_mending(self) -> bool:
        return self._copy is not None

    def review(self, now: float) -> bool:
        """Have a plan judged, if one is due. Returns whether anything changed."""
        draft, monitor = self._draft, self._monitor
        if self._copy is not None:
            if self._copy[draft.fined].any():
                return False
            self._submit(self._copy)
            return True
        cost = draft.plain_cost
        if draft.values is self._taken or cost + noise(cost) >= monitor.objective or draft.lacks_units:
            return False
        closes = cost * (1 - monitor.gap) - noise(cost) <= monitor.bound
        # A rough draft leaps with every dive, and mending each would hold up the next.
        leaps = cost < 0.97 * monitor.objective and not (draft.is_rough and monitor.plan)
        pause = PAUSE if monitor.remaining > PAUSE * self.effort else LAST_PAUSE
        if not (closes or leaps or now >= self._since + pause * self.effort):
            return False
        self._copy = self._taken = draft.values
        self._source, self._attempts[:] = draft.source, 0
        self._since = now if math.isfinite(now) else self._since
        return True

    def propose(self, now: float) -> Job | None:
        draft, copy, circulation = self._draft, self._copy, self._circulation
        if copy is None or circulation is None or self._is_busy or not copy[draft.fined].any():
            return None
        faults = np.unique(draft.faults[(draft.faults >= 0) & (copy > 0)])
        attempt = self._attempts[faults].min(initial=len(REACHES) - 1)
        faults = faults[self._attempts[faults] == attempt]
        faults = faults[np.argsort(draft.relaxation.network.trips.origin[faults], kind="stable")[:AT_ONCE]]
        trips = set(faults.tolist())
        for _ in range(REACHES[attempt]):
            trips |= _beside(circulation, trips)
        options = draft.of_trains(np.isin(draft.relaxation.formations.trip, list(trips)))
        piece, free = draft.cut_around(options, copy)

        def then(answer: Answer) -> None:
            self._is_busy = False
            self._attempts[faults] += 1
            mended = draft.paste(copy, free, self._source, answer.values)
            self._copy = copy if mended is None else mended
            stuck = (draft.faults >= 0) & (self._copy > 0) & (self._attempts[draft.faults] >= len(REACHES))
            if stuck.any():
                # A fine that cannot be escaped would keep every later draft from the judge.
                self._is_spared[draft.faults[stuck]] = True
                draft.pardon(stuck)
                self._copy = None
            elif self._copy[draft.fined & (draft.faults < 0)].any():
                self._copy = None

        self._is_busy = True
        allowed = self._monitor.gap * draft.plain_cost * len(piece.train) / len(self._attempts)
        work = partial(solve_piece, piece, max(0.01 * draft.worth, allowed / 4), draft.judge.seed)
        return Job("mending", 0.02 + 2e-4 * len(piece.trip), work, then)

    def _submit(self, values: Floats) -> None:
        """Each failure adds a fine, so a copy is not mended for ever."""
        draft, relaxation, options = self._draft, self._draft.relaxation, self._draft.relaxation.formations
        self._copy, self._attempts[:] = None, 0
        if draft.program.cost @ values >= self._monitor.objective:
            return
        like = self._circulation or draft.judge.best
        self._circulation = circulation = relaxation.read(values, like)
        blocked = draft.judge.consider(circulation, self._source)
        faults, chosen = np.full(len(values), -1), values[relaxation.choice] > 0.5
        is_new = np.ones(len(self._offences), dtype=np.bool_)
        if blocked and draft.judge.best:
            is_new[options.trip[chosen & relaxation.options_in(draft.judge.best)]] = False
        for group in blocked:
            # One formation is enough at first, and the likeliest cause is one that the best plan lacks.
            mixed = sorted(filter(circulation.is_mixed, group), key=lambda trip: -self._offences[trip])
            changed = [trip for trip in [*mixed, *sorted(_beside(circulation, set(mixed)))] if is_new[trip]]
            for trip in [trip for trip in changed + mixed if not self._is_spared[trip]][:1]:
                # A trip that offends again and again loses all that mix.
                own = (options.trip == trip) & (chosen | options.mixed & (self._offences[trip] > 1))
                faults[relaxation.choice[own]] = trip
                self._offences[trip] += 1
        if blocked:
            # Swaps have moved the crossings about, and it is the draft's own that a fine can act on.
            tails = np.intersect1d(relaxation.crossing_tails(values, like), list(chain(*blocked)))
            stands = relaxation.model.stands
            crossing = np.isin(stands.tail, tails) & (values[stands.column] > 0)
            faults[stands.column[crossing]] = stands.tail[crossing]
        if (faults >= 0).any():
            draft.fine(faults)
            self._copy = values


def _beside(circulation: Circulation, trips: set[int]) -> set[int]:
    """The trips that these get units from or give units to."""
    ends = circulation.ins, circulation.outs
    return {other for trip in trips for end in ends for other, _ in end[trip] if other >= 0}
