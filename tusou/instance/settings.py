"""The `settings` table, whose values each have a type of their own."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import polars as pl

from tusou.errors import Fault
from tusou.tables import schema
from tusou.tables.names import listing, match, suggestion
from tusou.tables.parsing import Table
from tusou.tables.text import cell_text
from tusou.tables.times import clock_style
from tusou.tables.values import Style, parse_value

DEFAULT_MAX_UNITS = 2
"""Of a family that is not listed."""
MEANING = "#meaning"
"""The column in which a guiding workbook explains each setting."""


@dataclass(frozen=True)
class Settings:
    """The `settings` table. Durations are minutes."""

    unit_weight: float = 1000.0
    distance_weight: float = 0.1
    empty_run_weight: float = 50.0
    min_turnround: float = 5.0
    max_turnround: float | None = None
    overnight_balance: bool = False
    coupling_time: float = 0.0
    decoupling_time: float = 0.0
    shortage_weight: float | None = None
    replatform_time: float = 0.0
    replatform_weight: float = 0.0
    operation_weight: float = 0.0
    buffer: float = 0.0
    buffer_weight: float = 0.0
    change_weight: float = 0.0
    frozen_until: str | None = None
    """A clock time, such as `14:00`."""
    first_date: str | None = None
    """A date, such as `2026-06-15`. It only labels the days."""
    slot_weight: float = 0.0
    period_days: int | None = None


def parse_settings(table: Table, style: Style) -> Settings:
    """Leaves the table's names and values in their stored spelling."""
    if not table.has("value") and not table.faults:
        # Its cells may be empty, but without the column every setting would quietly keep its default.
        table.faults.append(
            Fault("is required, but missing", table.grid.file, table.grid.header_row, "value")
        )
    if not table.has("name", "value"):
        return Settings()
    known = table.schema.settings
    given = table.frame["name"].to_list()
    names = [match(name or "", known) for name in given]
    table.reject(
        pl.Series(
            [name is None and text is not None for name, text in zip(names, given, strict=True)],
            dtype=pl.Boolean,
        ),
        "name",
        lambda row: not_a_setting(given[row]),
    )
    texts = table.frame["value"]
    if table.grid.cells["value"].dtype.is_numeric():
        style = Style(decimal_marks={"."})
    times = texts.filter(is_clock_setting(table)).drop_nulls().to_list()
    style = replace(style, clock=clock_style(times, style.clock.first_day))
    values: dict[str, Any] = {}
    for row, (name, text) in enumerate(zip(names, texts, strict=True)):
        if name is None or text is None or name in values:
            continue
        try:
            values[name] = parse_value(text, known[name], style)
        except ValueError as error:
            values[name] = None
            table.faults.append(table.fault(row, "value", f"{name} {error}"))
    table.frame = table.frame.with_columns(
        name=pl.Series(names, dtype=pl.String),
        value=pl.Series([cell_text(values.get(name or "")) for name in names], dtype=pl.String),
    )
    return Settings(**{name: value for name, value in values.items() if value is not None})


def not_a_setting(name: str) -> str:
    """The cause of a fault, with the nearest setting or else all of them."""
    known = schema("settings").settings
    return "is not a setting" + (suggestion(name, known) or f"; they are {listing(known, len(known))}")


def is_clock_setting(table: Table) -> pl.Series:
    """By row: whether its value is a clock time."""
    clocks = [name for name, setting in table.schema.settings.items() if setting.type == "clock"]
    names = (cell_text(name) or "" for name in table.frame["name"])
    return pl.Series([match(name, clocks) is not None for name in names], dtype=pl.Boolean)


def settings_table(settings: Settings) -> pl.DataFrame:
    values = asdict(settings)
    return pl.DataFrame({"name": list(values), "value": [cell_text(value) for value in values.values()]})
