"""The rows of the queues: parcels join, wait and are taken, and none is taken before it has joined.

A *lane* is the part of a queue that holds one kind of parcel. A *step* of a queue runs from a place where
units may join up to the next such place. Each lane has a row for each step:

    waiting from the step before + joining = taken + waiting for the next step
"""

import numpy as np

from tusou.arrays import Bools, Ints, join
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.key_table import KeyTable
from tusou.auto.model.moves import OvernightUnits, QueueMoves
from tusou.auto.model.ports import Ports
from tusou.auto.model.queues import Queues
from tusou.network import DEPOT


def may_end_in_queues(base: Foundation) -> bool:
    """Whether a unit may end its day by being left in a queue, as it may if no rule asks where it ends."""
    ends_matter = len(base.network.depots) > 0 or base.network.is_balanced
    return base.scope.priced and base.scope.has_idle_units and not ends_matter


def may_start_in_queues(base: Foundation) -> bool:
    """Whether a unit may start its day in a queue, as it may if no rule asks from where, or when."""
    return not (len(base.network.depots) or base.network.period)


class QueueRows:
    """Adds the rows, and the columns `stocked`, `joining` and `taking`."""

    def __init__(self, base: Foundation, queues: Queues, outward: Ports, inward: Ports) -> None:
        self._base = base
        self._queues = queues
        self._lane_queue, self._lane_parcel = self._list_lanes(outward, inward)

        is_join = np.bincount(queues.joins, minlength=len(queues.head)) > 0
        self._step_of_place = np.cumsum(is_join) - 1
        place_of_step = np.flatnonzero(is_join)

        # These are by row. The rows of one lane are together, in the order of its steps.
        lane, step = join(self._lane_queue, queues.queue[place_of_step])
        self._rows = base.builder.add_rows(len(step), lower=0, upper=0)
        self._parcel = self._lane_parcel[lane]
        self._place = place_of_step[step]
        self._row_keys, self._row_of_key = self._index_rows(step)
        is_first = np.diff(lane, prepend=-1) != 0
        is_last = np.diff(lane, append=-1) != 0
        # A unit that starts or ends its day does not stand at the platform meanwhile.
        is_stand = queues.stand[self._place]

        self._wait_for_steps(np.flatnonzero(~is_first))
        if may_end_in_queues(base):
            self._leave_behind(is_last & ~is_stand)
        self.stocked = self._sign_on(is_first & ~is_stand)
        """Parcels that start their day in a queue. Their `trip` is `DEPOT`."""
        self.joining = self._join(outward)
        """Parcels that join a queue as their trip arrives."""
        self.taking = self._take(inward)
        """Parcels that a departing trip takes from a queue."""

    def starting_units(self) -> OvernightUnits:
        first_departure = self._queues.head[self.stocked.place]
        station = self._base.network.trips.origin[first_departure]
        return OvernightUnits(self.stocked.column, self.stocked.parcel, station)

    def _list_lanes(self, outward: Ports, inward: Ports) -> tuple[Ints, ...]:
        """The queue and the parcel of each lane. A queue has one for each parcel that its trips handle."""
        queues = self._queues
        every_place = np.arange(len(queues.head))
        queue = []
        parcel = []
        for ports, trip, place in (outward, queues.tail, queues.joins), (inward, queues.head, every_place):
            index, port = join(trip, ports.trip)
            # In a queue of whole formations, the ends that cannot divide them say which there are.
            decides = ports.unbroken[trip[index]] | ~queues.whole[place[index]]
            queue.append(queues.queue[place[index[decides]]])
            parcel.append(ports.parcel[port[decides]])
        return KeyTable(np.concatenate(queue), np.concatenate(parcel)).parts

    def _index_rows(self, step: Ints) -> tuple[KeyTable, Ints]:
        """The (step, parcel) pairs, and the row of each."""
        keys = KeyTable(step, self._parcel)
        row_of_key = np.empty_like(self._rows)
        row_of_key[keys.of_entry] = self._rows
        return keys, row_of_key

    def _row_at(self, place: Ints, parcel: Ints) -> Ints:
        key = self._row_keys.find(self._step_of_place[place], parcel)
        return self._row_of_key[key]

    def _wait_for_steps(self, later: Ints) -> None:
        """Columns for the parcels that wait for each of these rows from the row before."""
        builder = self._base.builder
        waiting = builder.add_columns(len(later))
        builder.add_terms(self._rows[later], waiting)
        builder.add_terms(self._rows[later - 1], waiting, -1)

    def _leave_behind(self, at: Bools) -> None:
        """Columns for the parcels that end their day in the marked rows."""
        builder = self._base.builder
        rows = self._rows[at]
        builder.add_terms(rows, builder.add_columns(len(rows)), -1)

    def _sign_on(self, at: Bools) -> QueueMoves:
        """Columns for the parcels that start their day in the marked rows, if they may."""
        builder = self._base.builder
        if not may_start_in_queues(self._base):
            at = np.zeros_like(at)
        place = self._place[at]
        column = builder.add_columns(len(place))
        builder.add_terms(self._rows[at], column)
        return QueueMoves(column, self._parcel[at], trip=np.full(len(place), DEPOT), place=place)

    def _join(self, outward: Ports) -> QueueMoves:
        """Joining pays for the arc, as all the arcs of a stretch cost the same."""
        trip, place, parcel = self._possible_moves(outward, self._queues.tail, self._queues.joins)
        column = self._add_moves(parcel, trip, place)
        self._base.builder.add_terms(self._row_at(place, parcel), column)
        outward.connect(self._base.builder, trip, parcel, column)
        return QueueMoves(column, parcel, trip, place)

    def _take(self, inward: Ports) -> QueueMoves:
        """Taking is priced as a sign-on is: at nothing."""
        every_place = np.arange(len(self._queues.head))
        trip, place, parcel = self._possible_moves(inward, self._queues.head, every_place)
        column = self._add_moves(parcel, np.full_like(trip, DEPOT), place)
        self._base.builder.add_terms(self._row_at(place, parcel), column, -1)
        inward.connect(self._base.builder, trip, parcel, column)
        return QueueMoves(column, parcel, trip, place)

    def _possible_moves(self, ports: Ports, trip: Ints, place: Ints) -> tuple[Ints, Ints, Ints]:
        """(trip, place, parcel) for each lane at a trip's place whose parcels can pass the trip's ports."""
        index, lane = join(self._queues.queue[place], self._lane_queue)
        trip = trip[index]
        place = place[index]
        parcel = self._lane_parcel[lane]
        can_pass = ports.fits(trip, parcel) & ports.can_spare(trip, parcel)
        return trip[can_pass], place[can_pass], parcel[can_pass]

    def _add_moves(self, parcel: Ints, tail: Ints, place: Ints) -> Ints:
        queues = self._queues
        integer = queues.whole[place] | queues.stand[place]
        return self._base.add_moves(parcel, tail, queues.head[place], integer=integer)
