"""What the exhaustive search remembers of a day that is partly planned."""

from typing import NamedTuple

from tests.oracle.logbooks import Logbook


class Source(NamedTuple):
    """Where a train's unit comes from: a place in an earlier trip or nowhere, and maybe through a depot."""

    type: str
    trip: str = ""
    place: int = 0
    depot: str = ""
    unit: str = ""  # its name, on a frozen trip or as a listed unit signs on

    @property
    def way(self):
        return ("depot", self.depot) if self.depot else ("trip", self.trip)


class Fate(NamedTuple):
    """What has become of a unit since its trip arrived. It waits while it has no `way`."""

    type: str
    way: tuple = ()
    bound: bool = False
    alone: bool = False  # whether the rest of its train must go the same way
    unit: str = ""  # its name, while it waits after a frozen trip
    logbook: Logbook | None = None  # while it waits, if it has a limit or the plan repeats


GONE = Fate("", ("away", ""))  # where it went no longer matters


class State(NamedTuple):
    """All that the rest of the day depends on."""

    done: int = 0  # trips dispatched
    standing: tuple = ()  # (trip, its fates front to rear) while one of its units might yet go on
    used: tuple = ()  # the type of each unit signed on
    owed: frozenset = frozenset()  # ((place, type), units that started there less those that ended there)
    stays: tuple = ()  # in depots with limits
    stands: tuple = ()  # (trip, next trip, cars), while a later stand could meet it
    lengths: tuple = ()  # (trip, cars), likewise
    entries: tuple = ()  # the baseline's begun moves into depots that no unit has made yet
    named: frozenset = frozenset()  # the listed units signed on
    duties: tuple = ()  # (type, logbook) of each unit that has ended its period, in a rotation
