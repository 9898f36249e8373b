"""Makes a mended schedule look as much like the original as it can."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise, permutations
from typing import NamedTuple

from tusou.circulation.kept_units import match_units
from tusou.network import DEPOT, NO_DEPOT, Network
from tusou.network.assignment import Assignment, Cut, exchange_tails
from tusou.repair.exchanges import groups_of, select_units

_Way = tuple[int, int]
"""The trip before or after, or `DEPOT`, and the depot on the way."""
_Passage = tuple[int, _Way, _Way, int]
"""(type, way before, way after, unit) on one trip."""


class _Stay(NamedTuple):
    place: tuple[int, int]
    """The depot and the type."""
    trips: tuple[int, int]
    """Before and after."""
    cut: Cut


def keep_visits(network: Network, original: Assignment, mended: Assignment) -> Assignment:
    """Like units in one depot may leave for any trip. They go as they did, where that leaves time for all."""
    stays = defaultdict(list)
    for stay in _stays(original):
        stays[stay.place].append(stay)
    for place, own in stays.items():
        wanted = Counter(stay.trips for stay in own)
        while True:
            now = [stay for stay in _stays(mended) if stay.place == place]
            had = Counter(stay.trips for stay in now)
            missing, extra = wanted - had, had - wanted
            pairs = (
                (one.cut, other.cut)
                for one, other in permutations([stay for stay in now if stay.trips in extra], 2)
                if (one.trips[0], other.trips[1]) in missing
                and network.depots.can_stay(other.trips[0], place[0], one.trips[1])
            )
            if not (pair := next((pair for pair in pairs if pair[0].unit != pair[1].unit), None)):
                break
            mended = exchange_tails(mended, *pair)
    return mended


def _stays(assignment: Assignment) -> Iterator[_Stay]:
    for unit, depots in enumerate(assignment.depots):
        for count, trips in enumerate(pairwise((DEPOT, *assignment.duties[unit], DEPOT))):
            if depots[count] != NO_DEPOT:
                yield _Stay((depots[count], assignment.types[unit]), trips, Cut(unit, count))


def graft(network: Network, original: Assignment, mended: Assignment, blocked: set[int]) -> Assignment:
    """`mended` on the `blocked` trips and wherever its arcs differ, and `original` everywhere else."""
    old, new = _passages(original), _passages(mended)
    taken = blocked | {trip for trip in old if _ends(old[trip]) != _ends(new[trip])}
    taken.update(*(group for group in groups_of(network, mended) if not taken.isdisjoint(group)))
    types: list[int] = []
    duties: list[list[int]] = []
    depots: list[list[int]] = []
    names: list[str] = []
    waiting: dict[tuple[int, int, int, int], dict[int, int]] = defaultdict(dict)
    for trip in sorted(old):
        for unit_type, (before, source), (after, target), unit in (new if trip in taken else old)[trip]:
            if before == DEPOT:
                duty = len(duties)
                types.append(unit_type)
                duties.append([])
                depots.append([source])
                names += (mended if trip in taken else original).names[unit : unit + 1]
            else:
                # An arc from one source to the other carries no order, so any like unit on it will do.
                coming = waiting[before, source, trip, unit_type]
                duty = coming.pop(unit if (before in taken) == (trip in taken) else next(iter(coming)))
            duties[duty].append(trip)
            depots[duty].append(target)
            waiting[trip, target, after, unit_type][unit] = duty
    return Assignment(
        tuple(types),
        tuple(map(tuple, duties)),
        tuple(map(tuple, depots)) if original.depots else (),
        tuple(names),
    )


def _passages(assignment: Assignment) -> dict[int, list[_Passage]]:
    passages = defaultdict(list)
    for unit, duty in enumerate(assignment.duties):
        others, depots = (DEPOT, *duty, DEPOT), assignment.depots_of(unit)
        for k, trip in enumerate(duty):
            passages[trip].append(
                (assignment.types[unit], (others[k], depots[k]), (others[k + 2], depots[k + 1]), unit)
            )
    return passages


def _ends(passages: list[_Passage]) -> tuple[list[tuple[int, _Way]], ...]:
    return sorted((t, i) for t, i, _, _ in passages), sorted((t, j) for t, _, j, _ in passages)


def keep_units(original: Assignment, mended: Assignment) -> Assignment:
    """The mended duties, given to the original units so that the most rows stay as they were.

    Both have as many units of each type, and none is idle.
    """
    old_unit = match_units(original.types, original.duties, original.names, mended)
    return select_units(mended, sorted(old_unit, key=old_unit.__getitem__))
