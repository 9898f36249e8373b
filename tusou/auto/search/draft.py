"""The plan that the heuristics work on: one whole solution of the day's model, which they change by parts.

A draft may use more units than the fleet has, and formations or stands that were found blocked. Both carry a
penalty, so improving a draft also mends it. Only a draft without penalties goes to the judge.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.judge import Judge
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.search.places import Places
from tusou.auto.tuning import Tuning
from tusou.milp import Program
from tusou.search.monitor import noise

NO_FAULT = -1
_NEARLY_WHOLE = 1e-5
"""Ten times HiGHS's tolerance."""


class LpSolution(NamedTuple):
    """An optimum of the day's LP. Its reduced costs are in unit costs."""

    values: Floats
    reduced_costs: Floats


class Draft:
    """Its columns are the model's, and then `extra_units`: for each type, the units beyond the fleet."""

    def __init__(self, relaxation: Relaxation, judge: Judge, tuning: Tuning) -> None:
        self.relaxation = relaxation
        self.model = relaxation.model
        self.judge = judge
        self.monitor = judge.monitor
        self.tuning = tuning
        self.extra_units = slice(len(relaxation.program.cost), None)
        self.unit_cost = _unit_cost(relaxation, tuning.draft.running_multiple)
        """About what a unit costs: the scale on which a cost is large or small."""
        self.values: Floats | None = None
        self.source = ""
        """What last improved it."""
        self.lp: LpSolution | None = None
        self.awaits_dives = True
        """Until every region has been dived, neighbourhoods would be slow and their savings lost."""
        self._penalty = tuning.draft.penalty * self.unit_cost

    @cached_property
    def program(self) -> Program:
        """Its costs include the penalties, and rise as more is found blocked."""
        plain = self.relaxation.program
        extra_units = self.model.extra_units(len(plain.row_lower))
        return plain.with_slacks(extra_units, np.full(len(self.model.units), self._penalty))

    @cached_property
    def is_penalised(self) -> Bools:
        """By column."""
        is_penalised = np.zeros(len(self.program.cost), dtype=np.bool_)
        is_penalised[self.extra_units] = True
        return is_penalised

    @cached_property
    def faults(self) -> Ints:
        """By column: the trip on which it was found blocked, or `NO_FAULT`."""
        return np.full(len(self.program.cost), NO_FAULT)

    @cached_property
    def places(self) -> Places:
        return Places(self.model, self.program, self.relaxation.program.cost == 0)

    @property
    def cost(self) -> float:
        return math.inf if self.values is None else float(self.program.cost @ self.values)

    @property
    def plain_cost(self) -> float:
        """Without the penalties for blockages."""
        blocked = 0 if self.values is None else self.values[self.faults != NO_FAULT].sum()
        return self.cost - self._penalty * blocked

    @property
    def lacks_units(self) -> bool:
        return self.values is not None and bool(self.values[self.extra_units].any())

    @property
    def chosen(self) -> Bools:
        """By option."""
        assert self.values is not None
        return self.values[self.model.choice] > 0.5

    def offer(self, values: Floats, source: str) -> None:
        """Take a solution, of the model or of `program`, if it is cheaper."""
        values = rounded(self._widened(values))
        cost = float(self.program.cost @ values)
        if cost + noise(cost) < self.cost and self.program.admits(values):
            self.values = values
            self.source = source

    def take_lp(self, values: Floats, reduced_costs: Floats) -> None:
        # Duals may leave a trip's best option below 0, and lay the difference on that option's bound.
        trip, choice = self.relaxation.formations.trip, self.model.choice
        least = np.zeros(len(self.relaxation.network.trips))
        np.minimum.at(least, trip, reduced_costs[choice])
        levelled = self._widened(reduced_costs)
        levelled[choice] -= least[trip]
        self.lp = LpSolution(self._widened(values), levelled / self.unit_cost)

    def excess_by_trip(self) -> Floats:
        """About how much of the cost above the LP's is due to each trip, or to moves at its stations."""
        if self.lp is None or self.values is None:
            return np.ones(len(self.relaxation.network.trips))
        used = np.flatnonzero(self.values)
        excess = self.lp.reduced_costs[used].clip(0) * self.values[used]
        places = self.places.touched[:, used].sign()
        is_option = used < len(self.model.choice)
        # The moves' excess at a place is shared among the trips there.
        trip_share = places @ (excess * ~is_option) / (places @ is_option).clip(1)
        return np.asarray((excess + places.T @ trip_share)[is_option])

    def of_trains(self, options: Bools) -> Bools:
        """All the options of these options' trains. One leg can seldom change its formation alone."""
        train = self.relaxation.train[self.relaxation.formations.trip]
        return np.asarray(np.bincount(train, options)[train] > 0)

    def penalise(self, faults: Ints) -> None:
        """Put the penalty on the columns for which `faults` names a trip."""
        new = (faults != NO_FAULT) & ~self.is_penalised
        self.program.cost[new] += self._penalty
        self.is_penalised[new] = True
        self.faults[new] = faults[new]

    def lift_penalties(self, columns: Bools) -> None:
        self.program.cost[columns] -= self._penalty
        self.is_penalised[columns] = False
        self.faults[columns] = NO_FAULT

    def price_extra_units(self, penalty: float) -> None:
        """Let a unit beyond the fleet cost so many unit costs more than the LP would pay for it."""
        assert self.lp
        units = self.model.units
        scarcity = -self.lp.reduced_costs[units].clip(max=0)
        self.program.cost[self.extra_units] = self.program.cost[units] + (penalty + scarcity) * self.unit_cost

    def _widened(self, values: Floats) -> Floats:
        """A copy, with a zero for each of `extra_units` that it lacks."""
        return np.pad(values, (0, len(self.program.cost) - len(values)))


def rounded(values: Floats) -> Floats:
    """With HiGHS's nearly whole numbers made whole."""
    return np.where(np.abs(values - np.rint(values)) < _NEARLY_WHOLE, np.rint(values), values)


def _unit_cost(relaxation: Relaxation, running_multiple: float) -> float:
    trip = relaxation.formations.trip
    cheapest_running = np.full(len(relaxation.network.trips), math.inf)
    np.minimum.at(cheapest_running, trip, relaxation.program.cost[relaxation.model.choice])
    usual_running = np.median(cheapest_running[trip])
    return float(max(relaxation.network.fleet.unit_cost.max(), running_multiple * usual_running) or 1)
