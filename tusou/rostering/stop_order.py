"""Whether the trains around a few changed links of a roster still have an order."""

from collections import Counter

from tusou.network import NO_DEPOT, Network
from tusou.ordering.certifier import Witness, certify_order
from tusou.ordering.requirements import FREE, Member
from tusou.ordering.rules import rules_of
from tusou.rostering.stints import END, Joint, Stop


def can_be_ordered(network: Network, on_trip: list[list[Stop]], joints: list[Joint]) -> bool:
    """`joints` have just been made. A free link asks nothing of order, so only the bound ones can block."""

    def is_bound(tail: Stop) -> bool:
        is_straight = tail.way.depot == NO_DEPOT and not tail.way.wraps and tail.next is not END
        return is_straight and network.turns.is_bound(tail.trip, tail.next.trip)

    def before(stop: Stop) -> int:
        return stop.previous.trip if is_bound(stop.previous) else FREE

    def after(stop: Stop) -> int:
        return stop.next.trip if is_bound(stop) else FREE

    ends = [stop.trip for tail, _, head in joints if is_bound(tail) for stop in (tail, head)]
    waiting = [trip for trip in ends if len(on_trip[trip]) > 1]
    group: set[int] = set()
    while waiting:
        trip = waiting.pop()
        if trip not in group:
            group.add(trip)
            shared = Counter(way(stop) for stop in on_trip[trip] for way in (before, after))
            waiting += [other for other, units in shared.items() if units > 1 and other != FREE]

    # A unit need only keep its number from one trip of the group to the next.
    unit_of: dict[Stop, int] = {}
    coupled = {}
    for trip in sorted(group):
        for stop in on_trip[trip]:
            unit_of[stop] = unit_of[stop.previous] if before(stop) in group else stop.number
        coupled[trip] = [Member(unit_of[own], before(own), after(own), own.position) for own in on_trip[trip]]
    return not coupled or isinstance(certify_order(rules_of(network.trips), coupled), Witness)
