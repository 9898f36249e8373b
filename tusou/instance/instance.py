"""A day's timetable and fleet."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

TABLES = (
    "trips",
    "unit_types",
    "families",
    "trip_types",
    "stations",
    "empty_runs",
    "connections",
    "settings",
)
REQUIRED_TABLES = TABLES[:2]


@dataclass(frozen=True)
class Settings:
    """The `settings` table. Durations are minutes."""

    unit_weight: float = 1000.0
    distance_weight: float = 0.1
    empty_run_weight: float = 50.0
    min_turnround: float = 5.0
    max_turnround: float | None = None
    overnight_balance: bool = False


@dataclass(frozen=True, eq=False)
class Instance:
    """Validated tables, each with every column of its schema and with defaults filled in.

    A null is left only where it means "none": no limit, never, or the general value.
    """

    name: str
    trips: pl.DataFrame
    unit_types: pl.DataFrame
    families: pl.DataFrame
    trip_types: pl.DataFrame
    stations: pl.DataFrame
    empty_runs: pl.DataFrame
    connections: pl.DataFrame
    settings: Settings
    # The tables as their author gave them, for saving. `dataclasses.replace` drops them, as it must.
    _given: Mapping[str, pl.DataFrame] | None = field(default=None, init=False, repr=False)
