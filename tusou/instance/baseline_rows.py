"""The table `baseline`: a schedule in any layout, made for an earlier timetable."""

from typing import NamedTuple

import polars as pl
from polars import col

from tusou.instance.references import DEPOT, Tables, has, ids_in
from tusou.tables import schema
from tusou.tables.grid import Grid
from tusou.tables.parsing import Table, name_columns, parse_table
from tusou.tables.schedule_layouts import unfold
from tusou.tables.schedules import check_unit_ids

_TRIP = ("trips", "trip_id")
_SLOT = ("slots", "slot_id")
_TYPE = ("unit_types", "type_id")


class _Day(NamedTuple):
    """What a planner's layout needs of the instance."""

    trips: pl.DataFrame
    unit_types: pl.DataFrame


def parse_baseline(grid: Grid, tables: Tables) -> Table:
    """`tables` are the others, parsed."""
    day = None
    if has(tables, _TRIP) and has(tables, _TYPE):
        trips = tables["trips"].frame
        numbers = col.train_number if "train_number" in trips.columns else pl.lit(None, pl.String)
        day = _Day(
            trips.select("trip_id", train_number=numbers), tables["unit_types"].frame.drop_nulls("type_id")
        )
    table = name_columns(unfold(grid, day), schema("baseline"))
    parse_table(table, set())
    if table.has(*table.schema.required) and len(table.frame):
        check_unit_ids(table, table.frame.with_columns(schedule_id=pl.lit("")))
        _check_one_schedule(table)
        _check_one_type(table, _is_known(table, tables, _TRIP) & _is_known(table, tables, _TYPE))
    return table


def warn_of_lost_rows(tables: Tables) -> None:
    """The tables have no faults."""
    table = tables.get("baseline")
    if table is None:
        return
    for place, where in (_TRIP, "timetable"), (_TYPE, "fleet"):
        cause = f"is not in the {where}, so the row is dropped"
        table.doubt(~_is_known(table, tables, place), place[1], cause)
    for column in filter(table.has, ("from_depot", "to_depot")):
        places = [DEPOT, ("units", "station_id")] if column == "from_depot" else [DEPOT]
        is_unknown = ~table.frame[column].is_in(ids_in(tables, places)).fill_null(True)
        table.doubt(is_unknown, column, "is not a depot, so no plan can make this move")


def _is_known(table: Table, tables: Tables, place: tuple[str, str]) -> pl.Series:
    places = [place, _SLOT] if place == _TRIP else [place]
    return table.frame[place[1]].is_in(ids_in(tables, places)).fill_null(False)


def _check_one_schedule(table: Table) -> None:
    if table.has("schedule_id"):
        ids = table.frame["schedule_id"]
        is_new = ids.is_not_null() & ids.is_first_distinct()
        table.reject(is_new & (is_new.cum_sum() > 1), "schedule_id", "begins another schedule; keep only one")


def _check_one_type(table: Table, is_kept: pl.Series) -> None:
    kept = table.frame.select("unit_id", pl.when(is_kept).then("type_id"))
    first = kept.select(col.type_id.drop_nulls().first().over("unit_id")).to_series()
    differs = is_kept & (table.frame["type_id"] != first)
    table.reject(differs, "type_id", lambda row: f"differs from this unit's type above, {first[row]!r}")
