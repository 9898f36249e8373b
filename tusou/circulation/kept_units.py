"""Which unit of an earlier plan takes each duty of a new one, so that the most trips keep their units."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy import sparse

from tusou.network.assignment import Assignment

Duties = Sequence[Sequence[int]]


def match_units(
    old_types: Sequence[int], old_duties: Duties, old_names: Sequence[str], assignment: Assignment
) -> dict[int, int]:
    """The old unit by new unit, of the same type. Of a type, as many are matched as the smaller side has.

    A unit whose name is settled is matched only with the old unit of its name, if there is one.
    """
    # Imported here, as it is slow to import and few runs need it.
    from scipy.optimize import linear_sum_assignment

    new_types, new_duties = assignment.types, assignment.duties
    settled = {name: unit for unit, name in enumerate(assignment.names) if name}
    matched = {settled[name]: unit for unit, name in enumerate(old_names) if name in settled}
    open_new = sorted(set(range(len(new_types))) - set(settled.values()))
    open_old = sorted(set(range(len(old_types))) - set(matched.values()))
    trip_count = 1 + max(chain(*old_duties, *new_duties), default=0)
    for unit_type in sorted(set(new_types)):
        new = [unit for unit in open_new if new_types[unit] == unit_type and new_duties[unit]]
        old = [unit for unit in open_old if old_types[unit] == unit_type]
        new_days = [new_duties[unit] for unit in new]
        old_days = [old_duties[unit] for unit in old]
        shared_trips = _in_common(new_days, old_days, trip_count)
        same_start = _in_common([day[:1] for day in new_days], [day[:1] for day in old_days], trip_count)
        # Between equals, a unit keeps the start of its day.
        merit = shared_trips * (len(new) + 1) + same_start
        rows, columns = linear_sum_assignment(merit.toarray(), maximize=True)
        matched |= {new[row]: old[column] for row, column in zip(rows, columns, strict=True)}
    return matched


def _in_common(days: Duties, other_days: Duties, trip_count: int) -> sparse.csr_array:
    return _running(days, trip_count) @ _running(other_days, trip_count).T


def _running(days: Duties, trip_count: int) -> sparse.csr_array:
    """By day and trip: whether it has it."""
    trips = np.fromiter(chain.from_iterable(days), dtype=np.int64)
    starts = np.cumsum([0, *map(len, days)])
    return sparse.csr_array((np.ones(len(trips)), trips, starts), shape=(len(days), trip_count))
