"""Every check on an instance's tables, in order, and the defaults for what they leave out."""

import datetime as dt
from collections.abc import Mapping

import polars as pl

from tusou.errors import Fault, InputError
from tusou.instance.baseline_rows import parse_baseline, warn_of_lost_rows
from tusou.instance.dates import first_date, warn_of_dates
from tusou.instance.idle_rows import warn_of_idle_rows
from tusou.instance.maintenance_rows import check_maintenance, warn_of_unusable_units
from tusou.instance.midnight import settle_spans, warn_of_night_departures, warn_of_other_days
from tusou.instance.near_misses import warn_of_near_misses
from tusou.instance.references import check_ids
from tusou.instance.route_rows import check_route_rows, spell_out_routes, warn_of_route_spellings
from tusou.instance.settings import Settings, parse_settings
from tusou.instance.table_files import TABLE_NAMES
from tusou.instance.trip_directions import check_directions, directions
from tusou.instance.unknown_names import warn_of_unknown_names
from tusou.tables import Schema, schema
from tusou.tables.grid import Grid
from tusou.tables.parsing import Table, name_columns, parse_table, shown_marks, warn_of_extra_columns


def validated(
    grids: Mapping[str, Grid], faults: list[Fault], known_day: dt.date | None = None
) -> tuple[dict[str, Table], Settings]:
    """`known_day` is the trips' first date, where they had dates that an earlier reading took off."""
    tables = {name: name_columns(grid, schema(name)) for name, grid in grids.items() if name != "baseline"}
    marks = {name: shown_marks(table) for name, table in tables.items()}
    settings = Settings()
    first_day = first_date(tables, known_day)
    for name, table in tables.items():
        # Files saved alike share a decimal mark, except that commas between cells are their own evidence.
        alike = [other for other in tables if grids[other].delimiter == table.grid.delimiter != ","]
        shown = marks[name] or set[str]().union(*(marks[other] for other in alike))
        style = parse_table(table, shown, first_day)
        if name == "settings":
            settings = parse_settings(table, style)
    if "baseline" in grids:
        try:
            tables["baseline"] = parse_baseline(grids["baseline"], tables)
        except InputError as error:
            faults += error.faults
    if "trips" in tables:
        warn_of_night_departures(tables["trips"])
    for table in tables.values():
        settle_spans(table)
    if "trips" in tables:
        check_directions(tables)
    if "trip_types" in tables:
        check_route_rows(tables["trip_types"])
    check_ids(tables)
    check_maintenance(tables, settings)
    for table in tables.values():
        faults += sorted(table.faults, key=lambda fault: fault.row or float("inf"))
    if faults:
        raise InputError(faults)
    for name, table in tables.items():
        # A run's own schedule will do as a baseline, with its stations and times.
        warn_of_extra_columns(table, schema("plan").columns if name == "baseline" else ())
    if first_day:
        warn_of_dates(tables, first_day, known_day)
    warn_of_other_days(tables, settings.first_date)
    warn_of_near_misses(tables)
    warn_of_route_spellings(tables)
    warn_of_unknown_names(tables)
    warn_of_idle_rows(tables)
    warn_of_unusable_units(tables, settings)
    warn_of_lost_rows(tables)
    return tables, settings


def completed(given: Mapping[str, Table]) -> dict[str, pl.DataFrame]:
    """Every table but the settings, with every column, and defaults in its empty cells."""
    frames = {
        table: with_defaults(schema(table), given[table].frame) if table in given else schema(table).empty()
        for table in TABLE_NAMES
    }
    del frames["settings"]
    frames["trip_types"] = spell_out_routes(frames["trip_types"].lazy(), frames["trips"].lazy()).collect()
    direction = directions(frames["trips"], frames["stations"])
    frames["trips"] = frames["trips"].with_columns(
        direction, pl.col("arrival_direction").fill_null(direction)
    )
    frames["unit_types"] = frames["unit_types"].with_columns(pl.col("family_id").fill_null(pl.col("type_id")))
    sided = pl.col("direction").is_not_null()
    frames["empty_runs"] = frames["empty_runs"].with_columns(
        pl.col("reverses") & sided,
        arrival_direction=pl.when(sided).then(pl.coalesce("arrival_direction", "direction")),
    )
    return frames


def with_defaults(layout: Schema, given: pl.DataFrame) -> pl.DataFrame:
    """Every column, with defaults in its empty cells, and each pair once."""
    stood_in_for = [pl.lit(None).alias(name) for name in layout.stand_ins if name not in given.columns]
    frame = layout.conform(given.with_columns(stood_in_for)).with_columns(
        pl.col(name).fill_null(pl.lit(column.default, column.dtype))
        for name, column in layout.columns.items()
        if column.default is not None
    )
    key = [*layout.key, *layout.stand_ins.values()]
    return frame.unique(key, keep="first", maintain_order=True) if len(key) > 1 else frame
