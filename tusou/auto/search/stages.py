"""The default method's main loop: operators propose jobs, and those that have paid best get most workers."""

import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from tusou.auto.judge import Judge
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.search.closing import Closing
from tusou.auto.search.draft import Draft
from tusou.auto.search.first_plans import FirstPlans
from tusou.auto.search.neighbourhoods import KINDS, SMALL, Neighbourhoods
from tusou.auto.search.parts import Parts
from tusou.auto.search.prices import Prices
from tusou.auto.search.submitting import JUDGING, Submitting
from tusou.auto.search.tree import Tree
from tusou.network.formations import list_formations
from tusou.search.crew import Crew, Job, cores, serve
from tusou.search.monitor import Monitor
from tusou.search.team import Team

MEMORY = 0.8
"""The weight that an operator's record keeps with each new job."""


class Operator(Protocol):
    @property
    def share(self) -> float:
        """Its claim on workers while it gains nothing; the best gainer has 1 more. Infinite goes first."""

    def propose(self, now: float) -> Job | None:
        """A job, if it has one. `now` is the effort that each worker has spent."""


def run(monitor: Monitor, seed: int, workers: int | None = None, *, shared: bool = False) -> None:
    """Search until `monitor` is done. If `shared`, every MPI rank calls this, and rank 0 gets the results."""
    with Team(monitor, alone=not shared) as team:
        if team.comm and team.comm.rank:
            serve(monitor, team.comm)
            return
        network = monitor.network
        margin = min(0.05 * monitor.time_limit, 0.3 + 2 * JUDGING * len(network.trips))
        with Crew(monitor, workers or (1 if team.comm else cores()), team.comm, margin) as crew:
            with monitor.phase("model"):
                formations = list_formations(network)
                if len(np.unique(formations.trip)) < len(network.trips):
                    monitor.raise_bound(math.inf)
                    return
                relaxation = Relaxation(network, whole_day(network, formations))
                if len(network.trips) >= SMALL and len(network.fleet) > 1 and not relaxation.has_side_rows:
                    relaxation = Relaxation(network, replace(relaxation.scope, for_cuts=False))
                draft = Draft(relaxation, Judge(monitor, seed))
            rng, prices = np.random.default_rng(seed), Prices(draft)
            operators: list[Operator] = [
                FirstPlans(draft, prices, rng),
                prices,
                Tree(draft, prices),
                Closing(draft),
                Parts(draft, prices),
            ]
            operators += [Neighbourhoods(draft, kind, rng) for kind in KINDS]
            search(draft, operators, crew)


def search(draft: Draft, operators: list[Operator], crew: Crew) -> None:
    monitor, submitting = draft.judge.monitor, Submitting(draft)
    roster = _Roster([submitting, *operators])
    while not monitor.done:
        if monitor.plan is None and submitting.review(crew.now):
            continue
        # Other jobs would stand in line ahead of the next round of mending, which the first plan waits for.
        proposer = submitting if monitor.plan is None and submitting.is_mending else roster
        while crew.has_room and crew.clock.remaining > 0 and (job := proposer.propose(crew.now)):
            crew.start(job)
        if submitting.review(crew.now if crew.is_busy else math.inf):
            continue
        if crew.is_busy:
            cost, bound = min(draft.plain_cost, monitor.objective), monitor.bound
            job = crew.collect()
            gain = max(0.0, cost - min(draft.plain_cost, monitor.objective)) + max(0.0, monitor.bound - bound)
            roster.credit(job, min(gain, 3 * draft.worth))
        elif crew.clock.remaining <= 0:
            monitor.halt("time_limit")
        elif job := roster.propose(math.inf):
            crew.start(job)
        else:
            return


class _Roster:
    """Whose turn it is. Each job puts its operator back by its effort, divided by the operator's claim."""

    def __init__(self, operators: list[Operator]) -> None:
        self._operators = operators
        self._turns, self._gains, self._efforts = np.zeros((3, len(operators)))
        self._owners: dict[int, int] = {}

    def propose(self, now: float) -> Job | None:
        rates = self._gains / self._efforts.clip(1e-9)
        claims = rates / (rates.max() or 1) + [operator.share for operator in self._operators]
        for index in sorted(range(len(claims)), key=lambda k: self._turns[k] if claims[k] < math.inf else -1):
            if job := self._operators[index].propose(now):
                if math.isfinite(claims[index]):
                    # Those that had nothing to do save up no turns.
                    self._turns = self._turns.clip(self._turns[index])
                    self._turns[index] += job.effort / claims[index]
                    self._owners[id(job)] = index
                return job
        return None

    def credit(self, job: Job, gain: float) -> None:
        if (index := self._owners.pop(id(job), None)) is not None:
            self._gains[index] = MEMORY * self._gains[index] + gain
            self._efforts[index] = MEMORY * self._efforts[index] + job.effort
