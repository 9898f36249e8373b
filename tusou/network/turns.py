"""The way in to a day's arcs. They are answered for by rule, and never all listed."""

from functools import cached_property

from tusou.network.arc_rules import ArcRules
from tusou.network.arc_stretches import AllArcs, find_stretches
from tusou.network.near_trips import NearTrips


class Turns(ArcRules):
    """The rules on one arc, and two ways to go through many: all of them, or a trip's shortest."""

    @cached_property
    def stretches(self) -> AllArcs:
        return find_stretches(self)

    def near(self, trip: int, *, outward: bool) -> list[int]:
        """Trips that may follow this one, or that it may follow: the shortest turn-rounds, in order."""
        partners = self._near_after if outward else self._near_before
        return partners.of(trip)

    @cached_property
    def _near_after(self) -> NearTrips:
        return NearTrips(self, outward=True)

    @cached_property
    def _near_before(self) -> NearTrips:
        return NearTrips(self, outward=False)
