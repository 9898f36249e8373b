"""Gives named units their earlier trips and positions back, wherever that changes no move by type."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from tusou.auto.starting.earlier_plan import EarlierPlan
from tusou.auto.starting.kept_names import keep_names
from tusou.network import DEPOT, NO_DEPOT
from tusou.network.assignment import Cut, exchange_tails
from tusou.ordering.certifier import Witness, certify_assignment, list_groups
from tusou.ordering.requirements import Orders, coupled_trips, unmet
from tusou.ordering.rules import rules_of
from tusou.search.monitor import Plan, certify


def keep_days(plan: Plan, earlier: EarlierPlan, most_trials: int, stop: Callable[[], bool]) -> Plan:
    """Like units exchange the rest of their days where they meet: in a depot, or on one train.

    An exchange on a train may block, so it has to be certified, and only `most_trials` are.
    """
    network, days = earlier.network, _Days(plan, earlier, most_trials)
    # An exchange would upset the counters, and the roster has followed the earlier duties already.
    open_trips = () if network.has_maintenance else range(network.past.trip_count, len(network.trips))
    for trip in open_trips:
        if stop():
            break
        days.give_back(trip)
        days.take_spare_units(trip)
    kept = certify(network, days.assignment, days.orders_as_before())
    if not isinstance(kept, Plan):
        raise RuntimeError("an exchange of like units blocked a plan")
    return replace(kept, cost=plan.cost)


class _Days:
    def __init__(self, plan: Plan, earlier: EarlierPlan, most_trials: int) -> None:
        self.assignment = plan.assignment
        self._orders = plan.orders
        self._network = earlier.network
        self._trials_left = most_trials
        unit_named = {name: unit for unit, name in enumerate(keep_names(plan.assignment, earlier))}
        self._wanted: dict[int, list[int]] = defaultdict(list)
        """By trip: the plan's units whose names it had, from front to rear if the earlier plan says."""
        for trip, old_units in earlier.trains.items():
            names = (earlier.unit_ids[old_unit] for old_unit in old_units)
            self._wanted[trip] = [unit_named[name] for name in names if name in unit_named]
        self._wanted_next: dict[tuple[int, int], int] = {}
        """By unit and trip, or `DEPOT`: the trip that its name ran next."""
        for name, duty in zip(earlier.unit_ids, earlier.duties, strict=True):
            for trip, onward in pairwise((DEPOT, *duty)) if name in unit_named else ():
                self._wanted_next[unit_named[name], trip] = onward
        self._alone = {trip: unit for unit, duty in enumerate(plan.assignment.duties) for trip in duty}
        """By trip without an order: its one unit."""

    def give_back(self, trip: int) -> None:
        for unit in self._wanted[trip]:
            for other in self._units_on(trip):
                if unit not in self._units_on(trip) and other not in self._wanted[trip]:
                    self._try_exchange(self._cut_before(unit, trip), self._cut_before(other, trip))

    def take_spare_units(self, trip: int) -> None:
        """Where a depot must send another unit than before, it sends the one that it needs last.

        The next in line would be missed by its own trip, which would take the next again, all day long.
        """
        for unit in set(self._units_on(trip)).difference(self._wanted[trip]):
            own = self._cut_before(unit, trip)
            if self.assignment.depots_of(unit)[own.kept] == NO_DEPOT:
                continue
            others = set(range(len(self.assignment.types))).difference(self._units_on(trip))
            cuts = (self._cut_before(other, trip) for other in sorted(others))
            due_out = self._due_out(own, trip)
            later = [cut for cut in cuts if self._due_out(cut, trip) > due_out]
            for cut in sorted(later, key=lambda cut: -self._due_out(cut, trip)):
                if self._meet_in_depot(own, cut) and self._try_exchange(own, cut):
                    break

    def orders_as_before(self) -> Orders:
        """The earlier positions in each group that has its earlier units, and that they suit."""
        orders = dict(self._orders)
        coupled = coupled_trips(self._network, self.assignment)
        for units, requirements in list_groups(rules_of(self._network.trips), coupled):
            before = {trip: tuple(self._wanted[trip]) for trip in units}
            has_same_units = all(sorted(before[trip]) == sorted(units[trip]) for trip in units)
            if has_same_units and not unmet(requirements, before):
                orders |= before
        return orders

    def _units_on(self, trip: int) -> tuple[int, ...]:
        return self._orders.get(trip, (self._alone[trip],))

    def _cut_before(self, unit: int, trip: int) -> Cut:
        return Cut(unit, bisect_left(self.assignment.duties[unit], trip))

    def _due_out(self, cut: Cut, now: int) -> float:
        """The trip after `now` that a unit would run next if it were left to its earlier day, if any."""
        last_trip, _ = self._trips_at(cut)
        onward = self._wanted_next.get((cut.unit, last_trip), DEPOT)
        return onward if onward > now else math.inf

    def _try_exchange(self, one: Cut, other: Cut) -> bool:
        types = self.assignment.types
        meet_in_depot = self._meet_in_depot(one, other)
        meet_on_train = self._trips_at(one)[0] == self._trips_at(other)[0] != DEPOT and self._trials_left > 0
        if types[one.unit] != types[other.unit] or not (meet_in_depot or meet_on_train):
            return False
        exchanged = exchange_tails(self.assignment, one, other)
        partner = {one.unit: other.unit, other.unit: one.unit}
        tails = {trip for cut in (one, other) for trip in self.assignment.duties[cut.unit][cut.kept :]}
        orders = dict(self._orders)
        for trip in tails & orders.keys():
            orders[trip] = tuple([partner.get(unit, unit) for unit in orders[trip]])
        if not meet_in_depot:
            self._trials_left -= 1
            outcome = certify_assignment(self._network, exchanged, orders)
            if not isinstance(outcome, Witness):
                return False
            orders = outcome.orders
        self.assignment = exchanged
        self._orders = orders
        for trip in tails - orders.keys():
            self._alone[trip] = partner[self._alone[trip]]
        return True

    def _meet_in_depot(self, one: Cut, other: Cut) -> bool:
        """Whether both are in one depot, where each is in time for the other's next trip."""
        depot, other_depot = (self.assignment.depots_of(cut.unit)[cut.kept] for cut in (one, other))
        if depot == NO_DEPOT or depot != other_depot:
            return False
        tail, head = self._trips_at(one)
        other_tail, other_head = self._trips_at(other)
        can_stay = self._network.depots.can_stay
        return can_stay(tail, depot, other_head) and can_stay(other_tail, depot, head)

    def _trips_at(self, cut: Cut) -> tuple[int, int]:
        """Those before and after it, or `DEPOT`."""
        stops = (DEPOT, *self.assignment.duties[cut.unit], DEPOT)
        return stops[cut.kept], stops[cut.kept + 1]
