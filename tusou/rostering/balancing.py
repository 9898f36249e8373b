"""A local search that shares a plan's work among its units, so that each reaches a workshop in time.

It weighs cost against excess. The weight grows while some limit is passed, until a visit or a dearer link
pays; and shrinks while none is, until one is given up and exchanges have to make do.
"""

import heapq
import math
import random
from collections.abc import Callable, Iterable
from itertools import chain
from typing import NamedTuple

from tusou.calendars import DAY
from tusou.network import Network
from tusou.network.assignment import Assignment
from tusou.network.costs import ROUNDING, costs_of
from tusou.network.like_days import like_days, usual_turns
from tusou.rostering.edits import Edits, Proposal
from tusou.rostering.imitation import imitate, list_turns
from tusou.rostering.roster import Edit, Roster
from tusou.rostering.roster_tuning import RosterTuning
from tusou.rostering.stints import Stop, Turn


class Brief(NamedTuple):
    """What a search is to do."""

    steps: int
    goal: float = -math.inf
    """It stops at a plan that costs no more."""
    like: Assignment | None = None
    """A plan whose duties are followed where that costs nothing."""
    seed: int = 0
    ceiling: float = math.inf
    """It makes no edit that takes the cost above this."""
    is_thorough: bool = False
    """Whether it goes on after its goal, to save more and to make like days more alike."""


def first_steps(network: Network, assignment: Assignment, tuning: RosterTuning) -> int:
    days = len(network.calendar.starts)
    return tuning.least_steps + round(tuning.steps_per_unit_day * days * len(assignment.types))


def effort_of(steps: int, assignment: Assignment, tuning: RosterTuning) -> float:
    return tuning.step_effort * steps * len(assignment.types)


def roster_units(
    network: Network, assignment: Assignment, brief: Brief, tuning: RosterTuning, stop: Callable[[], bool]
) -> Assignment | None:
    """The cheapest plan found that keeps every rule, and has no visit that it could simply leave out.

    `assignment` has passed `hand_over`, has an order, and keeps all but the rules on counters and readiness.
    """
    search = _Search(
        Roster(network, assignment, tuning), brief, tuning, costs_of(network).of_plan(assignment)
    )
    search.follow(brief.like)
    best = search.run(stop)
    if best is None:
        return None
    polishing = _Search(Roster(network, best, tuning), Brief(0), tuning, 0.0)
    return polishing.polish(search.familiar, stop)


def price_of_remedy(network: Network) -> float:
    """About what a visit or a changed link costs, and not nothing even if they are free."""
    settings = network.settings
    for_changes = settings.change_weight if len(network.baseline.trip) else 0.0
    return max(settings.slot_weight, for_changes, float(network.fleet.unit_cost.max()) / 100) or 1.0


class _Search:
    def __init__(self, roster: Roster, brief: Brief, tuning: RosterTuning, cost: float) -> None:
        self._roster = roster
        self._brief = brief
        self._tuning = tuning
        self._network = network = roster.network
        self._costs = costs_of(network)
        self._rng = random.Random(brief.seed)
        self._edits = Edits(roster, self._rng, tuning.far_partners)
        self._price = price_of_remedy(network)
        self._fuss_price = tuning.fuss * self._price
        self._weight = tuning.first_weight * self._price
        self._day: list[int] = like_days(network).day.tolist()
        self._cost = cost
        self._fuss = 0.0
        self.familiar: set[Turn] = set()
        """The links that make no fuss."""
        self._changed: dict[Stop, None] = {}
        """The tails whose links have been edited."""

    def follow(self, like: Assignment | None) -> None:
        roster = self._roster
        if like:
            imitate(roster, self._edits, like, self._try_for_free)
            self.familiar.update(list_turns(roster, like))
        self.familiar.update(joint.turn for joint in roster.joints)
        # Links that break the baseline's are worth a look too, when there is a saving to be found.
        guarded = self._network.guarded_links[:, :2].tolist()
        sought = {
            tail for tail, head in guarded if all(stop.next.trip != head for stop in roster.on_trip[tail])
        }
        self._changed = dict.fromkeys(stop for trip in sorted(sought) for stop in roster.on_trip[trip])
        if self._brief.is_thorough and not len(self._network.baseline.trip):
            self.familiar = usual_turns(self._network, self.familiar)
            unusual = (joint.tail for joint in roster.joints if joint.turn not in self.familiar)
            self._changed.update(dict.fromkeys(unusual))

    def run(self, stop: Callable[[], bool]) -> Assignment | None:
        tuning, broken = self._tuning, self._roster.stints.broken
        most_weight = tuning.most_weight * max(self._price, self._network.fleet.unit_cost.max())
        first_weight, least_weight = tuning.first_weight * self._price, tuning.least_weight * self._price
        brief = self._brief
        best, least = None, (math.inf, math.inf)
        for step in range(tuning.patience * brief.steps + 1):
            # Within the goal, a saving is not worth any amount of fuss.
            merit = max(round(self._cost, 6), brief.goal + 1e-6), self._cost + self._fuss_price * self._fuss
            if not broken and merit < least:
                best, least = self._roster.assignment(), merit
            is_enough = least[0] <= brief.goal + 1e-6 and not brief.is_thorough
            if stop() or (best and (is_enough or step >= brief.steps)):
                break
            self._step()
            self._weight *= tuning.weight_growth if broken else tuning.weight_decay
            if not broken or self._weight > most_weight:
                self._roster.stints.calm(self._roster.tails)
                self._weight = first_weight if broken else max(self._weight, least_weight)
        return best

    def polish(self, familiar: set[Turn], stop: Callable[[], bool]) -> Assignment:
        """Make every edit that keeps the limits and saves cost or fuss, at visits and unfamiliar links."""
        roster = self._roster
        self.familiar = familiar
        self._weight = math.inf
        has_changed = True
        while has_changed:
            has_changed = False
            for visit in self._visits():
                has_changed |= self._take_best(self._edits.without_visit(visit), -ROUNDING, None)
            for tail in list(roster.tails):
                if tail.joint.turn not in familiar and roster.is_open(tail) and not stop():
                    edits = chain(
                        self._edits.other_ways(tail), self._edits.exchanges(tail, self._edits.partners(tail))
                    )
                    has_changed |= self._take_best(edits, -ROUNDING, self._tuning.trials)
        return roster.assignment()

    def _step(self) -> None:
        tuning, rng, broken = self._tuning, self._rng, self._roster.stints.broken
        if broken and rng.random() > tuning.saving_share:
            endless = [stint for stint in broken if stint.is_endless]
            stint = rng.choice(endless or list(broken))
            self._roster.stints.urge(stint, tuning.urging)
            tails = stint.tails
            tails = rng.choices(tails, [self._promise(tail) for tail in tails], k=tuning.links_per_step)
        else:
            tails = [visit.previous for visit in self._visits()] + list(self._changed)
            tails = rng.sample(tails, min(len(tails), tuning.links_per_step))
        proposals = (
            proposal
            for tail in dict.fromkeys(tails)
            if self._roster.is_open(tail)
            for proposal in self._edits.at(tail)
        )
        self._take_best(proposals, tuning.temperature * self._weight * rng.expovariate(1), tuning.trials)

    def _promise(self, tail: Stop) -> float:
        """A long wait meets more units and slots than a short one."""
        if not self._roster.is_open(tail):
            return 1e-9
        begins, ends = self._roster.span(tail)
        return DAY if tail.way.lateness else 1 + min(ends - begins, DAY / 4)

    def _visits(self) -> list[Stop]:
        return [visit for slot in self._network.slots.trip.tolist() for visit in self._roster.on_trip[slot]]

    def _take_best(self, proposals: Iterable[Proposal], allowance: float, trials: int | None) -> bool:
        """Make the edit that seems best, of those that prove to add no more than the allowance."""
        ranked = []
        for excess, edit in proposals:
            for_excess = self._weight * excess if abs(excess) > ROUNDING else 0.0
            if for_excess == math.inf:
                continue
            undoing = edit.reverse
            cost, fuss = self._added(edit, undoing)
            if self._network.has_prices:
                cost += self._costs.of_context(self._roster.circulation, self._roster.by_type(edit, undoing))
            worth = cost + self._fuss_price * fuss + for_excess
            if worth <= allowance:
                ranked.append((worth, self._rng.random(), edit))
        best = heapq.nsmallest(trials or len(ranked), ranked, key=lambda entry: entry[:2])
        return any(self._try(edit, allowance, self._weight, self._fuss_price) for _, _, edit in best)

    def _try_for_free(self, edit: Edit) -> bool:
        is_late = any(way.lateness for _, way, _ in edit.joints)
        return not is_late and self._try(edit, ROUNDING, weight=0.0, fuss_price=0.0)

    def _try(self, edit: Edit, allowance: float, weight: float, fuss_price: float) -> bool:
        roster = self._roster
        undoing = edit.reverse
        change = roster.by_type(edit, undoing)
        cost, fuss = self._added(edit, undoing)
        cost += self._costs.of_context(roster.circulation, change)
        fuss += roster.circulation.added_operations(change)
        if self._cost + cost > self._brief.ceiling + ROUNDING:
            return False
        excess = roster.make(edit)
        worth = cost + fuss_price * fuss + (weight * excess if abs(excess) > ROUNDING else 0.0)
        if worth > allowance or not roster.confirm(edit, undoing, change):
            roster.make(undoing)
            return False
        self._cost += cost
        self._fuss += fuss
        for joint in edit.joints:
            self._changed[joint.tail] = None
            if joint.turn in self.familiar:
                del self._changed[joint.tail]
        return True

    def _added(self, edit: Edit, undoing: Edit) -> tuple[float, float]:
        """The cost and the fuss of an edit's links and visits, as far as each has its own."""
        cost = fuss = 0.0
        for own, sign in (edit, 1), (undoing, -1):
            for joint in own.joints:
                tail, way, head = joint
                cost += sign * way.cost
                if joint.turn not in self.familiar:
                    is_by_day = (
                        min(tail.trip, head.trip) >= 0 and self._day[tail.trip] == self._day[head.trip]
                    )
                    fuss += sign * (1 if is_by_day and not way.wraps else self._tuning.night_fuss)
            if own.added:
                cost += sign * self._network.settings.slot_weight
                fuss += sign * self._tuning.visit_fuss
        return cost, fuss
