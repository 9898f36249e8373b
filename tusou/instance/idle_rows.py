"""Rows that are allowed, but have no effect and so may hide a slip. The tables have no faults."""

import polars as pl

from tusou import clock
from tusou.instance.references import DEPOT, Tables, ids_in
from tusou.tables.parsing import Table


def warn_of_idle_rows(tables: Tables) -> None:
    _warn_of_homeless_types(tables)
    if runs := tables.get("empty_runs"):
        _warn_of_idle_runs(runs)
    if connections := tables.get("connections"):
        _warn_of_late_connections(connections, tables["trips"].frame)


def _warn_of_homeless_types(tables: Tables) -> None:
    depots = set(ids_in(tables, [DEPOT]))
    if depots and depots <= set(ids_in(tables, [("depot_types", "station_id")])):
        types = tables["unit_types"]
        housed = types.frame["type_id"].is_in(ids_in(tables, [("depot_types", "type_id")]))
        homeless = ~housed & (types.frame["fleet_size"] > 0)
        types.doubt(homeless, "type_id", "no depot takes this type, so it cannot be used")


def _warn_of_late_connections(connections: Table, trips: pl.DataFrame) -> None:
    def time(trip: str, event: str) -> pl.Expr:
        return clock.to_seconds(pl.col(trip).replace_strict(trips["trip_id"], trips[event]))

    late = (time("to_trip", "departure") < time("from_trip", "arrival")) & (pl.col("rule") != "forbid")
    cause = "leaves before from_trip arrives, so no unit can make this connection"
    connections.doubt(connections.frame.select(late).to_series(), "to_trip", cause)


def _warn_of_idle_runs(runs: Table) -> None:
    frame = runs.schema.conform(runs.frame)
    runs.doubt(
        frame["origin"] == frame["destination"], "destination", "is also the origin, so the row has no effect"
    )
    for column, given in (
        ("arrival_direction", frame["arrival_direction"].is_not_null()),
        ("reverses", frame["reverses"]),
    ):
        runs.doubt(given & frame["direction"].is_null(), column, "has no effect, as the run has no direction")
