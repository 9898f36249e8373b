"""What the exhaustive search remembers of a unit's duty, for its limits and for a rotation.

A logbook leaves out whatever no rule will ask for, so that days that differ only there are searched once.
"""

from functools import partial
from math import inf
from typing import NamedTuple

from tests.oracle import counters, rotations
from tests.oracle.counters import DAY, Counters, Reading


class Logbook(NamedTuple):
    counters: Counters = Counters()
    # The rest is kept only in a rotation. There the counters start at 0 with the duty, the least possible.
    start: tuple = ()
    end: tuple = ()
    opening: Reading = Reading()  # the highest up to the first slot, which adds to what the unit brings
    serviced: bool = False


def opened(railway, move):
    """The logbook of a unit that is about to make its first move."""
    if railway.period:
        start = rotations.start_of(railway, move)
        return Logbook(Counters(0, start.time), start)
    return Logbook(counters.at_dawn(railway, move.unit))


def written_up(railway, book, move):
    """The logbook after the move and the trip that it leads to, or None if they break a limit."""
    reading, after = counters.advance(railway, book.counters, move)
    if counters.overruns(railway, move.type, reading):
        return None
    limits = railway.types[move.type].limits

    def limited(values):
        return (value if limit < inf else 0 for value, limit in zip(values, limits, strict=True))

    book = book._replace(counters=Counters(*limited(after)))
    if railway.period and railway.has_limit(move.type) and not book.serviced:
        opening = Reading(*limited(counters.highest([book.opening, reading])))
        book = book._replace(opening=opening, serviced=move.second in railway.slots)
    if railway.period and not move.second:
        book = book._replace(end=rotations.end_of(railway, move))
    return book


def can_rotate(railway, name, books):
    """Whether the finished duties of one type can be put in cycles."""

    def follows(book, following):
        return rotations.connects(railway, book.end, following.start)

    return rotations.find_cycles(books, follows, partial(_keeps_limits, railway, name)) is not None


def _keeps_limits(railway, name, cycle):
    if not any(book.serviced for book in cycle):
        return not railway.has_limit(name)
    distance, since = rotations.UNKNOWN
    for book in [*cycle, *cycle]:
        distance += book.opening.distance
        days = (book.start.time - since) / DAY + book.opening.days
        if counters.overruns(railway, name, Reading(distance, days)):
            return False
        if book.serviced:
            distance, since = book.counters
        since -= railway.period
    return True
