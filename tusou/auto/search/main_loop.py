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
from tusou.auto.search.draft_mending import Mending
from tusou.auto.search.fewer_units import FewerUnits
from tusou.auto.search.first_plans import FirstPlans
from tusou.auto.search.neighbourhoods import Neighbourhoods
from tusou.auto.search.parts import Parts
from tusou.auto.search.rerostering import Rerostering
from tusou.auto.search.root_lp import RootLp
from tusou.auto.search.tree import Tree
from tusou.auto.search.unit_closing import UnitClosing
from tusou.auto.tuning import LoopTuning, Tuning
from tusou.network.formations import list_formations
from tusou.search.monitor import Monitor
from tusou.search.team import Team
from tusou.search.worker_pool import Job, WorkerPool, cores, serve

_PATIENCE = 3
"""A search that has no plan goes on for so many times its limit on effort."""


class Operator(Protocol):
    @property
    def share(self) -> float:
        """Its claim on workers while it gains nothing; the best gainer has 1 more. Infinite goes first."""

    def propose(self, now: float) -> Job | None:
        """A job, if it has one. `now` is the effort that each worker has spent."""


def run(
    monitor: Monitor,
    seed: int,
    workers: int | None,
    tuning: Tuning,
    *,
    shared: bool = False,
    effort: float = math.inf,
    least_fleet_cost: float = 0.0,
) -> None:
    """Search until `monitor` is done, or each worker has spent the `effort`.

    If `shared`, every MPI rank calls this, and rank 0 gets the results.
    """
    with Team(monitor, alone=not shared) as team:
        if team.comm and team.comm.rank:
            serve(monitor, team.comm)
            return
        threads = workers or (1 if team.comm else cores())
        with WorkerPool(monitor, threads, team.comm, _margin(monitor, tuning)) as pool:
            with monitor.phase("model"):
                draft = _empty_draft(monitor, seed, tuning, least_fleet_cost)
            if draft is None:
                monitor.raise_bound(math.inf)
            else:
                search(draft, _operators(draft, seed), pool, effort)


def _margin(monitor: Monitor, tuning: Tuning) -> float:
    """The seconds before the time limit at which jobs stop."""
    judging = tuning.mending.judging_effort * len(monitor.network.trips)
    return min(tuning.loop.most_margin * monitor.time_limit, tuning.loop.margin_seconds + 2 * judging)


def _empty_draft(monitor: Monitor, seed: int, tuning: Tuning, least_fleet_cost: float) -> Draft | None:
    """None if some trip has no formation."""
    network = monitor.network
    formations = list_formations(network)
    if not formations.cover(network):
        return None
    scope = replace(whole_day(network, formations, tuning.model), least_fleet_cost=least_fleet_cost)
    relaxation = Relaxation(network, scope)
    # On a day for neighbourhoods, the draft's model does without the arcs that only the tree's cuts need.
    is_small = len(network.trips) < tuning.neighbourhoods.small_day_trips
    if not is_small and len(network.fleet) > 1 and not relaxation.has_side_rows:
        relaxation = Relaxation(network, replace(relaxation.scope, for_cuts=False))
    return Draft(relaxation, Judge(monitor, seed, tuning.swaps, tuning.rosters), tuning)


def _operators(draft: Draft, seed: int) -> list[Operator]:
    rng = np.random.default_rng(seed)
    root = RootLp(draft)
    kinds = draft.tuning.neighbourhoods.first_trips
    operators: list[Operator] = [
        FirstPlans(draft, root, rng),
        root,
        Tree(draft, root),
        Closing(draft),
        Parts(draft, root),
        *(Neighbourhoods(draft, name, trips, rng) for name, trips in kinds),
        FewerUnits(draft),
    ]
    if draft.relaxation.network.has_maintenance:
        operators += [Rerostering(draft, root), UnitClosing(draft)]
    return operators


def search(draft: Draft, operators: list[Operator], pool: WorkerPool, effort: float = math.inf) -> None:
    """Fill the workers, have a plan judged if one is due, and take the next result; until the gap closes."""
    monitor = draft.monitor
    mending = Mending(draft)
    roster = _Roster([mending, *operators], draft.tuning.loop)
    while not monitor.done and pool.now < effort * (1 if monitor.plan else _PATIENCE):
        if monitor.plan is None and mending.review(pool.now):
            continue
        # Other jobs would stand in line ahead of the next round of mending, which the first plan waits for.
        proposer = mending if monitor.plan is None and mending.is_mending else roster
        while pool.has_room and pool.clock.remaining > 0 and (job := proposer.propose(pool.now)):
            pool.start(job)
        # With nothing else to do, nothing is worth waiting for: the time is taken as infinite.
        if mending.review(pool.now if pool.is_busy else math.inf):
            continue
        if pool.is_busy:
            _collect(draft, pool, roster)
        elif pool.clock.remaining <= 0:
            monitor.halt("time_limit")
        elif job := roster.propose(math.inf):
            pool.start(job)
        else:
            return


def _collect(draft: Draft, pool: WorkerPool, roster: "_Roster") -> None:
    """Take the next job's result, and credit its operator with what that took off the gap."""
    monitor = draft.monitor
    cost_before = min(draft.plain_cost, monitor.objective)
    bound_before = monitor.bound
    job = pool.collect()
    saving = max(0.0, cost_before - min(draft.plain_cost, monitor.objective))
    rise = max(0.0, monitor.bound - bound_before)
    roster.credit(job, min(saving + rise, draft.tuning.loop.greatest_gain * draft.unit_cost))


class _Roster:
    """Whose turn it is. Each job puts its operator back by its effort, divided by the operator's claim."""

    def __init__(self, operators: list[Operator], tuning: LoopTuning) -> None:
        self._operators = operators
        self._memory = tuning.memory
        self._turns = np.zeros(len(operators))
        self._gains = np.zeros(len(operators))
        self._efforts = np.zeros(len(operators))
        self._owners: dict[int, int] = {}
        """By the identity of a running job: the number of its operator."""

    def propose(self, now: float) -> Job | None:
        rates = self._gains / self._efforts.clip(1e-9)
        claims = rates / (rates.max() or 1) + [operator.share for operator in self._operators]
        is_urgent = np.isinf(claims)
        for number in np.argsort(np.where(is_urgent, -1, self._turns), kind="stable").tolist():
            job: Job | None = self._operators[number].propose(now)
            if job is None:
                continue
            if not is_urgent[number]:
                # Those that had nothing to do save up no turns.
                self._turns = self._turns.clip(self._turns[number])
                self._turns[number] += job.effort / claims[number]
                self._owners[id(job)] = number
            return job
        return None

    def credit(self, job: Job, gain: float) -> None:
        number = self._owners.pop(id(job), None)
        if number is not None:
            self._gains[number] = self._memory * self._gains[number] + gain
            self._efforts[number] = self._memory * self._efforts[number] + job.effort
