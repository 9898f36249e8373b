"""Tail swaps that put a unit on an arc which another already takes, and so save an operation."""

from collections.abc import Callable, Iterator

from tusou.circulation.circulation import Circulation
from tusou.circulation.swaps import Swap, added_operations, is_neutral, make, swaps_between
from tusou.circulation.unblocking import blocked_near
from tusou.network import DEPOT


def merge_arcs(circulation: Circulation, stop: Callable[[], bool]) -> None:
    """Make every such swap that leaves an orderable plan orderable, in place."""
    waiting = [trip for trip, units in enumerate(circulation.outs) if len(units) > 1]
    while waiting and not stop():
        for swap in _merging_swaps(circulation, waiting.pop()):
            if added_operations(circulation, swap) < 0:
                make(circulation, swap)
                if not blocked_near(circulation, swap.trips):
                    waiting += swap.trips
                    break
                make(circulation, swap.inverse)


def _merging_swaps(circulation: Circulation, trip: int) -> Iterator[Swap]:
    """For each two arcs at one end of the trip, the swaps that move units from the first to the second."""
    network = circulation.network
    heads, tails = (sorted({other for other, _ in end[trip]}) for end in (circulation.outs, circulation.ins))
    pairs = []
    for head in heads:
        for kept in heads:
            if kept == head:
                continue
            if kept == DEPOT:
                others = [
                    i for i in network.arcs.entering(head) if any(j == DEPOT for j, _ in circulation.outs[i])
                ]
            else:
                others = sorted({i for i, _ in circulation.ins[kept]})
            pairs += [(trip, head, other, kept) for other in others]
    # An arc between two trips is met from its tail. That leaves the sign-on.
    if DEPOT in tails:
        for tail in tails[1:]:
            others = [j for j in network.arcs.leaving(tail) if any(i == DEPOT for i, _ in circulation.ins[j])]
            pairs += [(tail, trip, DEPOT, other) for other in others]
    for pair in pairs:
        if is_neutral(circulation, *pair):
            yield from swaps_between(circulation, *pair)
