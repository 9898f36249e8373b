"""A small set of rules whose easing gives a plan. The audit of that plan says where and by how much."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from itertools import groupby

from tusou.audit.auditing import check_assignment
from tusou.auto.infeasibility.easings import (
    NEW_DEPOT,
    ROTATION,
    SHUNTING,
    Easing,
    eased,
    list_easings,
    suspects,
    with_spare_depots,
)
from tusou.auto.infeasibility.inquiry import Inquiry
from tusou.auto.infeasibility.strain import Strain
from tusou.auto.model.limit_rows import FLEET, FROZEN
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.ordering.certifier import Conflict, certify_assignment
from tusou.ordering.explain import conflict_rows, explain_rows, listed

MOST_NAMED = 8


def explain_rules(inquiry: Inquiry, strains: list[Strain]) -> Iterator[str]:
    """Nothing, if no easing gives a plan in time, or if only the fleet is named.

    A large day has time for few trials, so the first is of what the elastic LP's `strains` point to, with
    an ample fleet, which is quick to plan.
    """
    search = _Search(with_spare_depots(inquiry.clock.network), inquiry)
    easings = list_easings(search.network)
    likely = suspects(search.network, easings, strains)
    fleet = [easing for easing in easings if easing.rule == FLEET and easing not in likely]
    trials = [fleet + likely, easings] if strains else [easings]
    easings = next(filter(search.gives_plan, trials), [])
    if not easings:
        return
    easings = search.needed(_fewest(easings, search.gives_plan))
    for k, easing in enumerate(easings):
        if easing.field in ("max_cars", "size"):
            easings[k] = search.least(easings[:k] + easings[k + 1 :], easing)
    yield from _remedy_words(search, search.needed(easings))


def _remedy_words(search: "_Search", easings: list[Easing]) -> Iterator[str]:
    """The fleet is named only on proof that the other easings do not suffice."""
    others = [easing for easing in easings if easing.rule != FLEET]
    if not others:
        return
    is_fleet_in_doubt = others != easings and not search.is_refuted(others)
    causes = others if is_fleet_in_doubt else easings
    names = [easing.words for easing in causes[:MOST_NAMED]]
    names += [f"{len(causes) - MOST_NAMED} more"] if len(causes) > MOST_NAMED else []
    opening = "With enough units, a plan" if is_fleet_in_doubt else "A plan"
    these = "these are" if len(names) > 1 else "this is"
    yield f"{opening} exists if {these} eased or added: {listed(names)}."
    for easing in causes[:MOST_NAMED]:
        breach = search.breach([other for other in easings if other != easing])
        if easing.rule == NEW_DEPOT:
            yield f"No depot that would do is in reach of {search.network.depots.ids[easing.entry]}."
        elif easing.rule == FROZEN:
            # That plan has a past of its own, which would tell nobody anything.
            yield "What has left or begun by frozen_until leaves no way to run the rest of the day."
        elif easing.rule == ROTATION:
            yield "No plan leaves its units where, and when, the next period needs them."
        else:
            yield f"That plan needs {easing.words}{'' if easing.rule == SHUNTING else ' eased'}. {breach}"


def _fewest(easings: list[Easing], suffice: Callable[[list[Easing]], bool]) -> list[Easing]:
    """A deletion filter: first each whole rule, then halves of what is left of one."""
    kept = easings
    waiting = deque(list(own) for _, own in groupby(easings, key=lambda easing: easing.rule))
    while waiting:
        some = waiting.popleft()
        dropped = set(some)
        others = [easing for easing in kept if easing not in dropped]
        if suffice(others):
            kept = others
        elif len(some) > 1:
            half = len(some) // 2
            waiting.extendleft([some[half:], some[:half]])
    return kept


class _Search:
    """Holds the plan of the last easings that gave one."""

    def __init__(self, network: Network, inquiry: Inquiry) -> None:
        self.network = network
        self._inquiry = inquiry
        self._clock = inquiry.clock
        self._tuning = inquiry.tuning.diagnosis
        self._reserve = self._tuning.reserve * self._clock.remaining
        self._plan: Assignment | None = None
        self._refuted: list[list[Easing]] = []
        self._least_seconds = self._tuning.shortest_trial
        """A trial is not begun with less time than the slowest that found a plan."""

    def breach(self, easings: list[Easing]) -> str | None:
        """How the plan breaks the rules, with these eased."""
        network, plan = eased(self.network, easings), self._plan
        assert plan
        if breaches := check_assignment(network, plan):
            return breaches[0]
        outcome = certify_assignment(network, plan)
        if not isinstance(outcome, Conflict):
            return None
        return explain_rows(network, conflict_rows(network, outcome, plan.unit_ids(network)))

    def needed(self, easings: list[Easing]) -> list[Easing]:
        """Those that the plan makes use of."""
        return _fewest(easings, lambda fewer: self.breach(fewer) is None)

    def gives_plan(self, easings: list[Easing]) -> bool:
        if self._plan and self.breach(easings) is None:
            return True
        # The infeasible instance itself needs no second proof.
        seconds = self._tuning.trial_share * (self._clock.remaining - self._reserve) if easings else 0
        if seconds < self._least_seconds:
            return False
        before = self._clock.seconds
        trial = self._inquiry.trial(eased(self.network, easings), seconds)
        if trial.plan:
            self._plan = trial.plan.assignment
            self._least_seconds = max(self._least_seconds, self._clock.seconds - before)
        elif trial.bound == math.inf:
            self._refuted.append(easings)
        return trial.plan is not None

    def is_refuted(self, easings: list[Easing]) -> bool:
        """Whether these, or wider ones, were proven to give no plan. Running out of time is no proof."""
        return any(
            all(any(wider.covers(easing) for wider in tried) for easing in easings) for tried in self._refuted
        )

    def least(self, others: list[Easing], easing: Easing) -> Easing:
        """A limit that is raised by the fewest whole cars or units with which a plan is found."""
        limit = getattr(getattr(self.network, easing.part), easing.field)[easing.entry]
        short = 0
        enough = 1
        while self.breach([*others, easing._replace(value=limit + enough)]):
            enough *= 2
        while enough - short > 1:
            middle = (short + enough) // 2
            if self.gives_plan([*others, easing._replace(value=limit + middle)]):
                enough = middle
            else:
                short = middle
        return easing._replace(value=limit + enough)
