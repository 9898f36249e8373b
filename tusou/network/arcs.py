"""Lists of arcs between trips."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from tusou import database
from tusou.arrays import Bools, Ints, locate
from tusou.network.arc_rules import RULES
from tusou.network.turns import Turns


@dataclass(frozen=True, eq=False)
class Arcs:
    """Arcs from trip `tail` to trip `head`, sorted by both. A `free` arc carries no order."""

    trip_count: int
    tail: Ints
    head: Ints
    empty: Bools
    free: Bools

    def __len__(self) -> int:
        return len(self.tail)

    def find(self, tails: Ints, heads: Ints) -> Ints:
        """The index of each arc, or -1 where the two trips have none."""
        return locate(self._keys, tails * self.trip_count + heads)

    def where(self, keep: Bools | Ints) -> "Arcs":
        """Some of the arcs, by mask or by increasing index."""
        return Arcs(self.trip_count, self.tail[keep], self.head[keep], self.empty[keep], self.free[keep])

    @cached_property
    def _keys(self) -> Ints:
        return self.tail * self.trip_count + self.head


def list_arcs(turns: Turns) -> Arcs:
    """Derived in DuckDB from the paper's rules: platforms and closures are not looked at."""

    def frame(source: object, *names: str) -> pl.DataFrame:
        return pl.DataFrame({name: getattr(source, name) for name in names})

    trips, limits = turns.trips, ("min_turnround", "max_turnround", "resequence_after")
    rules = pl.Series(RULES).gather(turns.listed_rule)
    with database.connect(
        trips=frame(trips, "origin", "destination", "departure", "arrival").with_row_index("trip"),
        stations=frame(turns.stations, *limits).with_row_index("station"),
        empty_runs=frame(trips.empty_runs, "origin", "destination", "duration", "resequence"),
        connections=pl.DataFrame({"tail": turns.listed_tail, "head": turns.listed_head, "rule": rules}),
    ) as connection:
        table = connection.sql(database.query("network/arcs")).to_arrow_table()
    return Arcs(len(trips), *(table[name].to_numpy() for name in ("tail", "head", "empty", "free")))
