"""One plan's frames, each derived when it is first asked for."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl
from polars import col

from tusou import clock
from tusou.audit.coverage import count_coverage, list_assumed_moves
from tusou.calendars import Calendar
from tusou.instance import Instance
from tusou.network import Network
from tusou.plans import end_state, notices, occupancy, tallies, upkeep
from tusou.plans.changed_moves import list_baseline_legs
from tusou.plans.diagram_rows import list_diagram_rows
from tusou.plans.legs import LABELS, name_legs
from tusou.plans.turn_rounds import list_turn_rounds, pick_tightest
from tusou.tables import schema

OF_MAINTENANCE = ("cycles", "counters", "workshop_use", "units_at_end")
"""These have no rows, and no files, unless the instance has slots, limits, listed units or a period."""
STORED = (
    *("diagrams", "stands", "depot_occupancy", "places", "costs", "seats_short", "assumed_moves"),
    *("turn_rounds", "changes", "reassignments"),
    *OF_MAINTENANCE,
)
"""The frames that a run keeps beside its schedule, each under a schema of its name."""


@dataclass(frozen=True, eq=False)
class PlanTables:
    """`moves` are those of one valid schedule with positions, as `trace_schedule` gives them.

    Ids are text. Clock times are seconds after midnight. `parquet_schemas/` says what the
    other columns mean.
    """

    instance: Instance
    network: Network
    moves: pl.DataFrame

    @property
    def calendar(self) -> Calendar:
        return self.network.calendar

    @cached_property
    def legs(self) -> pl.DataFrame:
        return name_legs(self.instance, self.network, self.moves)

    @cached_property
    def schedule(self) -> pl.DataFrame:
        return _as_stored(self.legs, "plan")

    @cached_property
    def brief_schedule(self) -> pl.DataFrame:
        """For people: without the platforms, labels and next units that the plan leaves empty."""
        return self.schedule.drop(
            name for name in (*LABELS, "next_unit_id") if not self.schedule[name].count()
        )

    @cached_property
    def diagrams(self) -> pl.DataFrame:
        return list_diagram_rows(self.network, self.legs)

    @cached_property
    def duties(self) -> pl.DataFrame:
        return tallies.list_duties(self.diagrams)

    @cached_property
    def trains(self) -> pl.DataFrame:
        return tallies.list_trains(self.network, self.legs)

    @cached_property
    def seats_short(self) -> pl.DataFrame:
        return self.trains.filter(col("short") + col("short_first") > 0)

    @cached_property
    def costs(self) -> pl.DataFrame:
        return tallies.list_costs(self.network, self.legs, self.trains)

    @cached_property
    def places(self) -> pl.DataFrame:
        return tallies.list_places(self.legs)

    @cached_property
    def depot_occupancy(self) -> pl.DataFrame:
        return occupancy.list_depot_occupancy(self.network, self.legs)

    @cached_property
    def stands(self) -> pl.DataFrame:
        return occupancy.list_stands(self.network, self.legs)

    @cached_property
    def assumed_moves(self) -> pl.DataFrame:
        return list_assumed_moves(self.network, self.moves).drop("schedule")

    @cached_property
    def coverage(self) -> dict[str, int]:
        return count_coverage(self.network, self.moves).drop("schedule").row(0, named=True)

    @cached_property
    def turn_rounds(self) -> pl.DataFrame:
        return list_turn_rounds(self.network, self.legs)

    @cached_property
    def tightest(self) -> pl.DataFrame:
        return pick_tightest(self.network, self.turn_rounds)

    @property
    def has_baseline(self) -> bool:
        return len(self.network.baseline.trip) > 0

    @cached_property
    def changes(self) -> pl.DataFrame:
        return notices.list_changes(self.network, self._baseline_legs, self.legs)

    @cached_property
    def reassignments(self) -> pl.DataFrame:
        return notices.list_reassignments(self.network, self._baseline_legs, self.legs)

    @cached_property
    def _baseline_legs(self) -> pl.DataFrame:
        return list_baseline_legs(self.instance, self.network)

    @cached_property
    def cycles(self) -> pl.DataFrame:
        return upkeep.list_cycles(self.legs, self.duties) if self.network.period else schema("cycles").empty()

    @cached_property
    def counters(self) -> pl.DataFrame:
        if not self.network.has_maintenance:
            return schema("counters").empty()
        return upkeep.list_counters(self.network, self.legs)

    @cached_property
    def workshop_use(self) -> pl.DataFrame:
        if not len(self.network.slots):
            return schema("workshop_use").empty()
        return upkeep.list_workshop_use(self.network, self.legs, self.counters)

    @property
    def has_end_state(self) -> bool:
        return self.network.has_maintenance and not self.network.period

    @cached_property
    def units_at_end(self) -> pl.DataFrame:
        if not self.has_end_state:
            return schema("units_at_end").empty()
        return end_state.list_units_at_end(self.network, self.counters)

    def stored(self, name: str, schedule_id: str | None = None) -> pl.DataFrame:
        """One of `STORED` as its schema has it, with clock times as text."""
        return _as_stored(getattr(self, name).with_columns(schedule_id=pl.lit(schedule_id, pl.String)), name)


def _as_stored(rows: pl.DataFrame, name: str) -> pl.DataFrame:
    layout = schema(name)
    sources = {"departure": "start", "arrival": "end"} if "start" in rows.columns else {}
    times = {key: sources.get(key, key) for key, column in layout.columns.items() if column.type == "clock"}
    texts = {
        key: clock.from_signed_seconds(col(source))
        for key, source in times.items()
        if rows[source].dtype.is_integer()
    }
    return layout.conform(rows.with_columns(**texts))
