"""Trips' directions, which may follow from their stations' places on a line."""

from collections.abc import Mapping

import polars as pl

from tusou.errors import Fault
from tusou.tables.parsing import Table


def directions(trips: pl.DataFrame, stations: pl.DataFrame) -> pl.Series:
    """Each trip's own direction, or else the one that its stations' places on the line give, or null."""
    if not trips["direction"].has_nulls():
        return trips["direction"]
    stations = stations.drop_nulls("station_id").unique("station_id", keep="first")
    origin, destination = (
        pl.col(end).replace_strict(
            stations["station_id"], stations["line_position"], default=None, return_dtype=pl.Float64
        )
        for end in ("origin", "destination")
    )
    derived = pl.when(destination > origin).then(1).when(destination < origin).then(-1)
    return trips.select(pl.col("direction").fill_null(derived)).to_series()


def check_directions(tables: Mapping[str, Table]) -> None:
    trips, stations = tables["trips"], tables.get("stations")
    if trips.frame.is_empty() or not trips.has("origin", "destination") or (stations and stations.faults):
        return
    placed = stations is not None and stations.has("station_id", "line_position")
    placed = placed and stations is not None and stations.frame["line_position"].is_not_null().any()
    if not placed and (not trips.has("direction") or trips.empty_cells("direction").all()):
        if not any("'direction'" in fault.cause for fault in trips.faults):
            cause = "is required, unless the table stations gives each line_position"
            trips.faults.append(Fault(cause, trips.grid.file, trips.grid.header_row, "direction"))
        return
    if trips.has("direction") and not trips.frame["direction"].has_nulls():
        return
    frame = trips.frame.select("origin", "destination", direction=pl.lit(None, pl.Int64))
    lacking = frame["origin"].is_not_null() & frame["destination"].is_not_null()
    if trips.has("direction"):
        lacking &= trips.empty_cells("direction")
    places = {}
    if stations and placed:
        lacking &= directions(frame, stations.frame).is_null()
        places = dict(stations.frame.select("station_id", "line_position").drop_nulls().iter_rows())

    def cause_at(row: int) -> str:
        ends = frame.row(row)[:2]
        if unplaced := [station for station in ends if station not in places]:
            return f"is needed, since {unplaced[0]!r} has no line_position in stations"
        return f"is needed, since {ends[0]!r} and {ends[1]!r} have the same line_position"

    trips.reject(lacking, "direction", cause_at)
