"""Makes a roster's units run the duties of another plan, wherever that costs nothing."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from tusou.network import NO_DEPOT
from tusou.network.assignment import Assignment
from tusou.rostering.edits import Edits
from tusou.rostering.roster import Edit, Roster
from tusou.rostering.stints import Stop, Turn
from tusou.rostering.ways import start_of


class _Follower(NamedTuple):
    """A duty of the plan to be followed, and the stops of the roster that have run it so far."""

    type: int
    stops: list[Stop]


def list_turns(roster: Roster, like: Assignment) -> Iterator[Turn]:
    """Those of a plan's links. Where it names no depots, a link may be made either way."""
    listed = roster.network.units.number
    for unit, duty in enumerate(like.duties):
        if not duty:
            continue
        depots = like.depots_of(unit)
        links = list(zip(duty, duty[1:], depots[1:], strict=False))
        if like.next_units:
            links.append((duty[-1], like.duties[like.next_units[unit]][0], depots[-1]))
        elif like.names and like.names[unit] in listed:
            links.append((start_of(listed[like.names[unit]]), duty[0], depots[0]))
        for tail, head, depot in links:
            yield tail, head, depot == NO_DEPOT
            if not like.depots:
                yield tail, head, False


def imitate(roster: Roster, edits: Edits, like: Assignment, try_for_free: Callable[[Edit], bool]) -> None:
    """Trip by trip, each duty of `like` claims a stop, and has its last one linked to that if it can.

    `like` need keep no rule, and may cover only part of the horizon.
    """
    starts = {start.name: start for start in roster.starts if start.name}
    names = like.names or [""] * len(like.types)
    followers = [
        _Follower(unit_type, [starts[name]] if name in starts and starts[name].type == unit_type else [])
        for unit_type, name in zip(like.types, names, strict=True)
    ]
    coming: list[list[_Follower]] = [[] for _ in roster.on_trip]
    for follower, duty in zip(followers, like.duties, strict=True):
        for trip in duty:
            coming[trip].append(follower)

    def link(tail: Stop, head: Stop, shift: int = 0) -> bool:
        other = head.previous
        if tail.type != head.type or not (roster.is_open(tail) and roster.is_open(other)):
            return False
        edit = edits.exchange(tail, other, shift - other.way.wraps)
        return edit is not None and try_for_free(edit)

    for stops, own in zip(roster.on_trip, coming, strict=True):
        _claim(stops[:], own, link)
    for follower, next_unit in zip(followers, like.next_units, strict=False):
        heads = followers[next_unit].stops
        if follower.stops and heads and follower.stops[-1].next is not heads[0]:
            link(follower.stops[-1], heads[0], 1)


def _claim(free: list[Stop], coming: list[_Follower], link: Callable[[Stop, Stop], bool]) -> None:
    """Of one trip's stops: first those that are linked already, then those that can be, and then any."""
    tests: list[Callable[[_Follower, Stop], bool]] = [
        lambda follower, stop: follower.stops[-1:] == [stop.previous],
        lambda follower, stop: bool(follower.stops) and link(follower.stops[-1], stop),
        lambda follower, stop: follower.type == stop.type,
    ]
    for is_suited in tests:
        left = []
        for follower in coming:
            stop = next((stop for stop in free if is_suited(follower, stop)), None)
            if stop is None:
                left.append(follower)
            else:
                free.remove(stop)
                follower.stops.append(stop)
        coming = left
