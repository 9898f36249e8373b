"""The plan that the heuristics work on: one whole solution of the day's model, which they change by parts.

A draft may use more units than the fleet has, and formations or stands that were found blocked. Both carry a
fine, so improving a draft also mends it. Only a draft without fines goes to the judge.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.judge import Judge
from tusou.auto.model.ports import Skeleton
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.search.pieces import Piece, finish_piece, levelled
from tusou.milp import Program, slack_columns
from tusou.search.crew import Clock
from tusou.search.monitor import noise

FINE = 20
"""In units' worth."""
DEAR_MOVE = 0.03
"""In units' worth. A piece leaves out the empty runs whose reduced cost is higher."""
SUPPLE = 80
"""A piece with more trips keeps its skeleton, without which HiGHS finds nothing."""


class Guide(NamedTuple):
    """An optimum of the LP, with its reduced costs in units' worth."""

    values: Floats
    regret: Floats


class Draft:
    """`values` are those of the relaxation's columns, and then of the units beyond the fleet."""

    def __init__(self, relaxation: Relaxation, judge: Judge) -> None:
        self.relaxation, self.judge = relaxation, judge
        plain, options = relaxation.program, relaxation.formations
        cheapest = np.full(len(relaxation.network.trips), math.inf)
        np.minimum.at(cheapest, options.trip, plain.cost[relaxation.choice])
        self.worth = float(
            max(relaxation.network.fleet.unit_cost.max(), 4 * np.median(cheapest[options.trip])) or 1
        )
        """About what a unit costs: the scale on which a cost is large or small."""
        self.values: Floats | None = None
        self.guide: Guide | None = None
        self.is_rough = True
        """Until the dives are in. Neighbourhoods would be slow on it, and their savings lost."""
        self.source = ""
        """What last improved it."""

    @cached_property
    def program(self) -> Program:
        """Its costs include the fines, and rise as more is found blocked."""
        plain, rows = self.relaxation.program, self.relaxation.model.fleet_rows
        relief = slack_columns(len(plain.row_lower), rows, -1)
        return plain.with_slacks(relief, np.full(len(rows), FINE * self.worth))

    @cached_property
    def fined(self) -> Bools:
        return np.arange(len(self.program.cost)) >= len(self.relaxation.program.cost)

    @property
    def cost(self) -> float:
        return math.inf if self.values is None else float(self.program.cost @ self.values)

    @property
    def plain_cost(self) -> float:
        """Without the fines for blockages."""
        fines = 0 if self.values is None else self.values[self.faults >= 0].sum()
        return self.cost - FINE * self.worth * fines

    @property
    def lacks_units(self) -> bool:
        return self.values is not None and bool(self.values[len(self.relaxation.program.cost) :].any())

    @property
    def chosen(self) -> Bools:
        """By option."""
        assert self.values is not None
        return self.values[self.relaxation.choice] > 0.5

    @cached_property
    def faults(self) -> Ints:
        """By column: the trip on which it was found blocked, or -1."""
        return np.full(len(self.fined), -1)

    def follow(self, values: Floats, reduced_costs: Floats) -> None:
        """Take an optimum of the LP as the guide."""
        regret = levelled(self._widened(reduced_costs), self.relaxation.formations.trip)
        self.guide = Guide(self._widened(values), regret / self.worth)

    def regrets(self) -> Floats:
        """By trip: about how much of the cost above the LP's is due to it, or to moves at its stations."""
        if self.guide is None or self.values is None:
            return np.ones(len(self.relaxation.network.trips))
        used = np.flatnonzero(self.values)
        regret, places = self.guide.regret[used].clip(0) * self.values[used], self.places[0][:, used].sign()
        is_option = used < len(self.relaxation.choice)
        by_place = places @ (regret * ~is_option) / (places @ is_option).clip(1)
        return np.asarray((regret + places.T @ by_place)[is_option])

    def cut_out(self, options: Bools, held: Floats | None, *, open_skeleton: bool) -> tuple[Piece, Bools]:
        """A piece in which these options are open, with the moves at their stations; and its columns.

        A trip that has an open option must have among them the one in `held`, a draft's values.
        """
        relaxation, program = self.relaxation, self.program
        values = np.zeros(len(program.cost)) if held is None else held
        free = np.ones(len(values), dtype=np.bool_) if held is None else self._moves_near(options, held)
        free[relaxation.choice] = options
        skeleton, is_open = relaxation.model.skeleton, np.bincount(relaxation.formations.trip, options) > 0
        free[skeleton.column] &= is_open[skeleton.tail] & is_open[skeleton.head] & open_skeleton
        unwatched = relaxation.model.crossing.unwatched
        free[unwatched] &= values[unwatched] > 0
        free[relaxation.model.totals] = free[len(relaxation.program.cost) :] = True
        flows = np.zeros_like(free)
        flows[relaxation.model.flows] = True
        trips, trip = np.unique(relaxation.formations.trip[options], return_inverse=True)
        inside = free[skeleton.column]
        piece = Piece(
            program=program.restricted(free, values),
            trip=trip,
            traits=relaxation.traits[options],
            type_count=len(relaxation.network.fleet),
            total=int(free[: relaxation.model.totals[-1]].sum()),
            flows=flows[free],
            start=None if held is None else values[free],
            worth=self.worth,
            ceiling=np.append(relaxation.boxed.upper, np.full(len(relaxation.network.fleet), np.inf))[free],
            train=relaxation.train[trips],
            skeleton=Skeleton(
                np.cumsum(free)[skeleton.column[inside]] - 1,
                np.searchsorted(trips, skeleton.tail[inside]),
                np.searchsorted(trips, skeleton.head[inside]),
            ),
        )
        return piece, free

    def cut_around(self, options: Bools, held: Floats) -> tuple[Piece, Bools]:
        """A piece for HiGHS's own search, in which these options stand beside those that `held` has."""
        options = options | (held[self.relaxation.choice] > 0.5) & self.of_trains(options)
        trips = np.unique(self.relaxation.formations.trip[options])
        return self.cut_out(options, held, open_skeleton=len(trips) <= SUPPLE)

    def _moves_near(self, options: Bools, held: Floats) -> Bools:
        """By column: whether it is at the stations of these options, and not so dear as to be left out."""
        choice, (places, is_stock) = self.relaxation.choice, self.places
        opened = np.zeros(len(held), dtype=np.bool_)
        opened[choice] = options
        near: Bools = places.T @ (places @ opened > 0) > 0
        # A fine is worth any move, but a large day that has a plan mends far sooner without the dear ones.
        lacks_units = held[len(self.relaxation.program.cost) :].any()
        is_hurried = self.relaxation.is_large and self.judge.best and not lacks_units
        if self.guide and (is_hurried or not held[self.fined].any()):
            near &= (self.guide.regret < DEAR_MOVE) | (self.program.cost == 0) | (held > 0)
        near[choice] = False
        # A move to a station or depot beyond is of no use unless the stocks there can take it up.
        return np.asarray(near | is_stock & (places.T @ (places @ near > 0) > 0))

    def paste(self, before: Floats | None, free: Bools, source: str, solved: Floats | None) -> Floats | None:
        """Take a solution of a piece that was cut out of `before`, if that saves anything.

        The draft may have moved on since. Then it takes the same change, or failing that the same formations.
        Returns `before` as changed.
        """
        if solved is None:
            return None
        after, current = np.zeros(len(free)) if before is None else before.copy(), self.values
        after[free] = solved
        after = self._cleaned(after)
        if before is not None and current is not None and current is not before:
            both, choice = current + after - before, self.relaxation.choice
            if self.program.admits(both):
                self.offer(both, source)
            elif self.program.cost @ (before - after) > noise(self.cost):
                self.adopt(after[choice] > before[choice], source)
        self.offer(after, source)
        return after

    def adopt(self, options: Bools, source: str) -> None:
        """Give these options to their trips, with new moves at their stations, if that saves anything."""
        if self.values is not None and options.any():
            piece, free = self.cut_around(options, self.values)
            wanted = options[free[self.relaxation.choice]]
            self.paste(self.values, free, source, finish_piece(piece, wanted, 0, Clock(self.judge.monitor)))

    def of_trains(self, options: Bools) -> Bools:
        """All the options of these options' trains. One leg can seldom change its formation alone."""
        train = self.relaxation.train[self.relaxation.formations.trip]
        return np.asarray(np.bincount(train, options)[train] > 0)

    def offer(self, values: Floats, source: str) -> None:
        values = self._cleaned(self._widened(values))
        cost = float(self.program.cost @ values)
        if cost + noise(cost) < self.cost and self.program.admits(values):
            self.values, self.source = values, source

    def fine(self, faults: Ints) -> None:
        """Fine the columns for which `faults` names a trip."""
        new = (faults >= 0) & ~self.fined
        self.program.cost[new] += FINE * self.worth
        self.fined[new], self.faults[new] = True, faults[new]

    def lend_units(self, fine: float) -> None:
        """Let a unit beyond the fleet cost so many units' worth more than the LP would pay for it."""
        assert self.guide
        units = self.relaxation.model.totals[: len(self.relaxation.network.fleet)]
        self.program.cost[-len(units) :] = (
            self.program.cost[units] + (fine - self.guide.regret[units].clip(max=0)) * self.worth
        )

    def pardon(self, columns: Bools) -> None:
        self.program.cost[columns] -= FINE * self.worth
        self.fined[columns], self.faults[columns] = False, -1

    @staticmethod
    def _cleaned(values: Floats) -> Floats:
        return np.where(np.abs(values - np.rint(values)) < 1e-5, np.rint(values), values)

    def _widened(self, values: Floats) -> Floats:
        return np.pad(values, (0, len(self.program.cost) - len(values)))

    @cached_property
    def places(self) -> tuple[sparse.csc_array, Bools]:
        """Which columns touch each place, and which columns are stocks: those that pass no trip's port.

        A place is a set of rows that moves without a cost join, such as one type's queues at one station.
        """
        model, program = self.relaxation.model, self.program
        local = np.ones(len(program.row_lower))
        local[model.fleet_rows] = 0
        touches = (sparse.diags_array(local) @ abs(program.matrix)).tocsc()
        gratis = np.flatnonzero(self.relaxation.program.cost == 0)
        moves = touches[:, gratis[gratis > model.totals[-1]]]
        place = connected_components(moves @ moves.T)[1]
        rows = sparse.csr_array((np.ones(len(place)), (place, np.arange(len(place)))))
        ports = np.append(model.inward.row, model.outward.row)
        return (rows @ touches).tocsc(), abs(program.matrix[ports]).sum(axis=0) == 0
