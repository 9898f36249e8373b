"""Checks on slots, named units and rotations, beyond what their schemas say."""

import polars as pl
from polars import col

from tusou.instance.references import DEPOT, Tables, ids_in
from tusou.instance.settings import Settings
from tusou.tables.parsing import Table
from tusou.tables.schedules import check_unit_spellings

_LIMITS = {"distance_run": "max_distance", "days_run": "max_days"}


def check_maintenance(tables: Tables, settings: Settings) -> None:
    if slots := tables.get("slots"):
        _check_slots(slots, tables)
    if units := tables.get("units"):
        _check_units(units)
    if settings.period_days:
        _check_rotation(tables, settings)


def warn_of_unusable_units(tables: Tables, settings: Settings) -> None:
    """The tables have no faults."""
    units = tables.get("units")
    if units is None:
        return
    types = tables["unit_types"].schema.conform(tables["unit_types"].frame)
    rows = units.schema.conform(units.frame).join(types, on="type_id", how="left", maintain_order="left")
    for counter, limit in _LIMITS.items():
        is_over = (rows[counter] > rows[limit]).fill_null(False)
        units.doubt(is_over, counter, f"is over its type's {limit} already, so the unit cannot be used")
    if ids_in(tables, [("depot_types", "station_id")]):
        taken = tables["depot_types"].frame
        is_choosy = col.station_id.is_in(taken["station_id"].implode())
        is_taken = pl.struct("station_id", "type_id").is_in(
            taken["station_id", "type_id"].to_struct().implode()
        )
        is_refused = rows.select((is_choosy & ~is_taken).fill_null(False)).to_series()
        units.doubt(is_refused, "station_id", "is a depot that does not take its type, so it cannot be used")
    if settings.overnight_balance and (depots := ids_in(tables, [DEPOT])):
        # No unit ends the day there, so none may start it there.
        is_outside = ~rows["station_id"].is_in(depots).fill_null(True)
        units.doubt(
            is_outside, "station_id", "is no depot, so with overnight_balance the unit cannot be used"
        )


def _check_slots(slots: Table, tables: Tables) -> None:
    if slots.has("slot_id"):
        is_trip = slots.frame["slot_id"].is_in(ids_in(tables, [("trips", "trip_id")])).fill_null(False)
        slots.reject(is_trip, "slot_id", "is also a trip_id in trips; a schedule could not tell them apart")
    if slots.has("min_units"):
        most = slots.frame.get_column(
            "max_units", default=pl.Series([None] * len(slots.frame), dtype=pl.Int64)
        )
        most = most.fill_null(1)
        too_many = (slots.frame["min_units"] > most).fill_null(False)
        slots.reject(too_many, "min_units", lambda row: f"is more than max_units, which is {most[row]}")


def _check_units(units: Table) -> None:
    if units.has("ready"):
        is_placed = units.frame["station_id"].is_not_null() if units.has("station_id") else False
        is_nowhere = units.frame.select(col.ready.is_not_null() & ~pl.lit(is_placed)).to_series()
        units.reject(is_nowhere, "ready", "needs a station_id, at which the unit is ready")
    if units.has("unit_id", "type_id"):
        check_unit_spellings(units, units.frame.with_columns(schedule_id=pl.lit("")))


def _check_rotation(tables: Tables, settings: Settings) -> None:
    table = tables["settings"]
    row = (table.frame["name"] == "period_days").arg_true()[0]
    opening = "period_days makes a plan that repeats, so it cannot go with"
    if settings.frozen_until:
        table.faults.append(table.fault(row, "value", f"{opening} frozen_until; clear one of them"))
    if ids_in(tables, [("units", "unit_id")]):
        table.faults.append(table.fault(row, "value", f"{opening} the table units; clear one of them"))
