"""A schedule's ids as the numbers of a network."""

import polars as pl
from polars import col

from tusou.arrays import Ints
from tusou.network.maintenance import UNLISTED
from tusou.network.network import Network


def number_rows(network: Network, rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `unit`, `type` and `trip`, and `depot_before` and `depot_after` where the rows have depots.

    The number of an unknown name is null, as is that of an empty cell. A slot's row loses any position.
    """

    def number(name: str, ids: list[str]) -> pl.Expr:
        return col(name).cast(pl.Enum(ids), strict=False).to_physical().cast(pl.Int64)

    depots = {
        numbered: number(given, network.depots.ids)
        for given, numbered in (("from_depot", "depot_before"), ("to_depot", "depot_after"))
        if given in rows.columns
    }
    rows = rows.with_columns(
        **depots,
        unit=number("unit_id", rows["unit_id"].drop_nulls().unique().sort().to_list()),
        type=number("type_id", network.fleet.type_ids),
        trip=number("trip_id", network.trips.ids),
    )
    if len(network.slots):
        is_slot = col("trip").is_in(network.slots.trip.tolist()).fill_null(False)
        rows = rows.with_columns(pl.when(~is_slot).then("position"))
    if len(network.depots.stabling_points) and "from_depot" in rows.columns:
        rows = _without_stabling_points(network, rows)
    return rows


def listed_numbers(network: Network, rows: pl.DataFrame) -> Ints:
    """By row: its unit's number in the table `units`, or `UNLISTED`."""
    number = rows["unit_id"].cast(pl.Enum(network.units.ids), strict=False).to_physical()
    return number.cast(pl.Int64).fill_null(UNLISTED).to_numpy()


def _without_stabling_points(network: Network, rows: pl.DataFrame) -> pl.DataFrame:
    """A unit's first row may name the station where it stands, though that is no depot."""
    home = network.units.homes_of(listed_numbers(network, rows))
    own_place = pl.Series([*network.depots.place_ids, None], dtype=pl.String).gather(home)
    unit = [name for name in ("schedule", "unit") if name in rows.columns]
    is_first = col("trip") == col("trip").min().over(unit)
    is_own = is_first & col("depot_before").is_null() & (col("from_depot") == own_place)
    return rows.with_columns(pl.when(~is_own.fill_null(False)).then("from_depot"))
