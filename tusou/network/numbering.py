"""A schedule's ids as the numbers of a network."""

import polars as pl
from polars import col

from tusou.network.network import Network


def number_rows(network: Network, rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `unit`, `type` and `trip`, and `depot_before` and `depot_after` where the rows have depots.

    The number of an unknown name is null, as is that of an empty cell.
    """

    def number(name: str, ids: list[str]) -> pl.Expr:
        return col(name).cast(pl.Enum(ids), strict=False).to_physical().cast(pl.Int64)

    depots = {
        numbered: number(given, network.depots.ids)
        for given, numbered in (("from_depot", "depot_before"), ("to_depot", "depot_after"))
        if given in rows.columns
    }
    return rows.with_columns(
        **depots,
        unit=number("unit_id", rows["unit_id"].drop_nulls().unique().sort().to_list()),
        type=number("type_id", network.fleet.type_ids),
        trip=number("trip_id", network.trips.ids),
    )
