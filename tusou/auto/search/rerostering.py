"""Longer searches for a roster of the cheapest plan by type, where the judge's first one fell short."""

from functools import partial

from tusou.auto.search.draft import Draft
from tusou.auto.search.root_lp import RootLp
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.rostering.balancing import Brief, effort_of, first_steps, roster_units
from tusou.rostering.roster_tuning import RosterTuning
from tusou.search.monitor import noise
from tusou.search.worker_pool import Clock, Job


class Rerostering:
    """Searches go on from the best plan, and start afresh, by turns. Each pair has twice the steps."""

    def __init__(self, draft: Draft, root: RootLp) -> None:
        self._root = root
        self._judge = draft.judge
        self._tuning = draft.tuning.rosters
        self.share = self._tuning.share
        self._searches = 0
        self._is_busy = False

    def propose(self, now: float) -> Job | None:
        judge, monitor = self._judge, self._judge.monitor
        # The root's bound may show that the plan is good enough.
        if self._is_busy or monitor.unrostered is None or (monitor.plan and self._root.is_due):
            return None
        cost, assignment = monitor.unrostered
        if cost + noise(cost) >= monitor.objective:
            return None
        self._is_busy = True
        self._searches += 1
        if monitor.plan and self._searches % 2:
            assignment = monitor.plan.assignment
        growth = min(2 ** ((self._searches + 1) // 2), self._tuning.most_growth)
        steps = growth * first_steps(monitor.network, assignment, self._tuning)
        brief = judge.brief(cost, steps)._replace(seed=judge.seed + self._searches)
        work = partial(_search, monitor.network, assignment, brief, self._tuning)
        return Job("rostering", effort_of(steps, assignment, self._tuning), work, self._take)

    def _take(self, rostered: Assignment | None) -> None:
        self._is_busy = False
        if rostered:
            self._judge.accept(rostered, "rostering")


def _search(
    network: Network, assignment: Assignment, brief: Brief, tuning: RosterTuning, clock: Clock
) -> Assignment | None:
    return roster_units(network, assignment, brief, tuning, stop=lambda: clock.remaining <= 0)
