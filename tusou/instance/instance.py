"""A day's timetable and fleet."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import polars as pl

from tusou.errors import InputError
from tusou.instance.dates import date_of_trips
from tusou.instance.settings import Settings, settings_table
from tusou.instance.table_files import REQUIRED_TABLES, TABLE_NAMES, Grids, grids_of
from tusou.instance.validation import completed, validated
from tusou.tables import schema
from tusou.tables.grid import noting_warnings
from tusou.tables.names import suggestion

__all__ = ["FRAMES", "REQUIRED_TABLES", "TABLE_NAMES", "Instance", "Settings", "complete_tables"]

FRAMES = tuple(name for name in TABLE_NAMES if name != "settings")


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Validated tables, each with every column of its schema and with defaults filled in.

    A null is left only where it means "none": no limit, never, or the general value. `trip_types` has a
    trip in every row: one that was given for a route is repeated for the route's trips.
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
    depots: pl.DataFrame = field(default_factory=lambda: schema("depots").empty())
    depot_types: pl.DataFrame = field(default_factory=lambda: schema("depot_types").empty())
    platforms: pl.DataFrame = field(default_factory=lambda: schema("platforms").empty())
    platform_closures: pl.DataFrame = field(default_factory=lambda: schema("platform_closures").empty())
    warnings: tuple[str, ...] = ()
    """What was doubtful in the tables as they were read."""
    baseline: pl.DataFrame = field(default_factory=lambda: schema("baseline").empty())
    slots: pl.DataFrame = field(default_factory=lambda: schema("slots").empty())
    units: pl.DataFrame = field(default_factory=lambda: schema("units").empty())
    # The tables as their author gave them, for saving. `dataclasses.replace` drops them, as it must.
    _given: Mapping[str, pl.DataFrame] | None = field(default=None, init=False, repr=False)
    # The trips' first date, if they had dates, from which those of a varied table count.
    _first_day: dt.date | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        # A caller's own frames need not have the optional columns.
        for name in FRAMES:
            frame, layout = getattr(self, name), schema(name).spelt_out
            if absent := [column for column in layout.columns.values() if column.name not in frame.schema]:
                filled = (pl.lit(column.default, column.dtype).alias(column.name) for column in absent)
                object.__setattr__(self, name, frame.with_columns(filled) if frame.width else layout.empty())

    def vary(self, *, name: str | None = None, **changes: Any) -> Self:
        """A copy with some tables or settings changed, and checked as `load_instance` checks.

        A table's name takes a frame or rows, a function of the present frame, or None to empty it:
        `instance.vary(min_turnround=8, trips=lambda trips: trips.head(10))`. All else stays as it is.
        """
        settings = asdict(self.settings)
        tables: dict[str, Any] = dict(self._given or complete_tables(self))
        for key, change in changes.items():
            if key not in settings and key not in TABLE_NAMES:
                hint = suggestion(key, [*settings, *TABLE_NAMES])
                raise InputError(f"{key!r} is no table or setting of an instance{hint}")
            value = (
                change(getattr(self if key in TABLE_NAMES else self.settings, key))
                if callable(change)
                else change
            )
            (tables if key in TABLE_NAMES else settings)[key] = value
        given = tables["settings"] if "settings" in changes else {}
        if isinstance(given, Mapping) and "name" not in given:
            tables["settings"] = settings | dict(given)
        elif beside := [key for key in changes if key in settings]:
            raise InputError(f"give either a whole table of settings or {beside[0]}, not both")
        return self._read(self.name if name is None else name, lambda: grids_of(tables), self._first_day)

    def __repr__(self) -> str:
        rows = (f"{name}={len(getattr(self, name))}" for name in FRAMES if len(getattr(self, name)))
        warned = f", warnings={len(self.warnings)}" if self.warnings else ""
        return f"Instance({self.name!r}, {', '.join(rows)}{warned})"

    @classmethod
    def _read(cls, name: str, read: Callable[[], Grids], first_day: dt.date | None = None) -> Self:
        with noting_warnings() as noted:
            tables, settings = validated(*read(), first_day)
        instance = cls(name, **completed(tables), settings=settings, warnings=tuple(noted))
        object.__setattr__(instance, "_given", {name: table.frame for name, table in tables.items()})
        object.__setattr__(instance, "_first_day", date_of_trips(tables) or first_day)
        return instance


def complete_tables(instance: Instance) -> dict[str, pl.DataFrame]:
    """Every table by name, the settings among them, with defaults filled in."""
    settings = settings_table(instance.settings)
    return {name: settings if name == "settings" else getattr(instance, name) for name in TABLE_NAMES}
