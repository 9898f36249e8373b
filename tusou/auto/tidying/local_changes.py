"""Small changes that save an operation, a change of platform or a depot visit, and never block a plan."""

from collections.abc import Callable, Iterator
from itertools import permutations

from tusou.circulation.blockages_by_type import blockages_near
from tusou.circulation.swaps import free_swaps, shared_parcels
from tusou.network import DEPOT, Network
from tusou.network.circulation import Circulation
from tusou.network.costs import ROUNDING, costs_of
from tusou.network.links import Change, Link, Move
from tusou.network.move_rules import try_change

Stop = Callable[[], bool]


def merge_moves(circulation: Circulation, stop: Stop) -> None:
    """Make the swaps that put units on a move which others take already, and so save an operation."""

    def swaps_at(trip: int) -> Iterator[Change]:
        for move, other in _merging_pairs(circulation, trip):
            swaps = free_swaps(circulation, move, other)
            yield from (swap for swap in swaps if circulation.added_operations(swap) < 0)

    coupled = [trip for trip, units in enumerate(circulation.outs) if len(units) > 1]
    _improve(circulation, coupled, swaps_at, stop)


def keep_platforms(circulation: Circulation, stop: Stop) -> None:
    """Make the swaps that save a change of platform and add no operation."""
    network = circulation.network

    def swaps_at(trip: int) -> Iterator[Change]:
        for move, other in _replatforming_pairs(circulation, trip):
            for swap in free_swaps(circulation, move, other):
                saves = _platform_changes(network, swap.new) < _platform_changes(network, swap.old)
                if saves and circulation.added_operations(swap) <= 0:
                    yield swap

    if len(network.platforms):
        _improve(circulation, list(range(len(network.trips))), swaps_at, stop)


def drop_visits(circulation: Circulation, spare_operations: int, stop: Stop) -> None:
    """Send units by an arc instead of through a depot, wherever that costs no more.

    Parting a unit from its train for this adds operations, so that comes last, and adds only the spare ones.
    """
    for may_add in False, True:
        has_changed = True
        while has_changed and not stop():
            has_changed = False
            for visit in _visits(circulation):
                for shortcut in _shortcuts(circulation, *visit):
                    added = circulation.added_operations(shortcut)
                    if added <= (spare_operations if may_add else 0) and _change_if_clear(
                        circulation, shortcut
                    ):
                        spare_operations -= added
                        has_changed = True
                        break


def _improve(
    circulation: Circulation, waiting: list[int], changes_at: Callable[[int], Iterator[Change]], stop: Stop
) -> None:
    """Make the first change that is clear at each waiting trip. The trips that it touches then wait again."""
    while waiting and not stop():
        for change in changes_at(waiting.pop()):
            if _change_if_clear(circulation, change):
                waiting += change.trips
                break


def _change_if_clear(circulation: Circulation, change: Change) -> bool:
    """Make a change, unless it breaks a rule or blocks a platform."""
    if not try_change(circulation, change):
        return False
    if blockages_near(circulation, change.trips):
        circulation.apply(change.reverse)
        return False
    return True


def _merging_pairs(circulation: Circulation, trip: int) -> list[tuple[Move, Move]]:
    """For each two moves at one end of the trip: the first, and a move to swap with to feed the second."""
    near, ins, outs = circulation.network.turns.near, circulation.ins, circulation.outs
    pairs = []
    for head, fed in permutations(sorted({head for head, _ in outs[trip]}), 2):
        if fed >= 0:
            others = sorted({tail for tail, _ in ins[fed]})
        elif head >= 0:
            others = [tail for tail in near(head, outward=False) if circulation.carried(tail, fed)]
        else:
            others = []
        pairs += [((trip, head), (other, fed)) for other in others]
    # An arc between two trips is met from its tail. That leaves the moves from depots.
    for tail, fed in permutations(sorted({tail for tail, _ in ins[trip]}), 2):
        if fed < 0 <= tail:
            others = [head for head in near(tail, outward=True) if circulation.carried(fed, head)]
            pairs += [((tail, trip), (fed, other)) for other in others]
    return pairs


def _replatforming_pairs(circulation: Circulation, tail: int) -> Iterator[tuple[Move, Move]]:
    """Each arc from the trip that changes platform, with each move that it might swap with."""
    turns = circulation.network.turns
    for head in sorted({head for head, _ in circulation.outs[tail] if head >= 0}):
        if (turn := turns.get(tail, head)) and turn.replatform:
            others = set()
            for trip in turns.near(head, outward=False):
                others |= {(trip, end) for end, _ in circulation.outs[trip]}
            for trip in turns.near(tail, outward=True):
                others |= {(end, trip) for end, _ in circulation.ins[trip] if end < 0}
            yield from (((tail, head), other) for other in sorted(others))


def _platform_changes(network: Network, links: list[Link]) -> int:
    turns = (network.turns.get(tail, head) for tail, head, _ in links if min(tail, head) >= 0)
    return sum(turn.replatform for turn in turns if turn)


def _visits(circulation: Circulation) -> list[tuple[int, int, int]]:
    """(tail, depot's end, head) where there is an arc from the one to the other, the shortest waits first."""
    network, trips = circulation.network, circulation.network.trips
    visits = []
    for tail, units in enumerate(circulation.outs):
        for depot in sorted({end for end, _ in units if end < DEPOT}):
            heads = network.turns.near(tail, outward=True)
            visits += [(tail, depot, head) for head in heads if circulation.carried(depot, head)]
    return sorted(visits, key=lambda visit: trips.departure[visit[2]] - trips.arrival[visit[0]])


def _shortcuts(circulation: Circulation, tail: int, depot: int, head: int) -> Iterator[Change]:
    """The ways to put a visit's units on its arc that cost no more."""
    for types in shared_parcels(circulation.carried(tail, depot), circulation.carried(depot, head)):
        old = [(*move, unit_type) for unit_type in types for move in ((tail, depot), (depot, head))]
        shortcut = Change(old, [(tail, head, unit_type) for unit_type in types])
        if costs_of(circulation.network).of_change(circulation, shortcut) <= ROUNDING:
            yield shortcut
