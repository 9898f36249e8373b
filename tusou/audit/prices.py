"""What schedules pay for their operations, and the baseline's links that they break."""

import polars as pl
from polars import col

from tusou.network import DEPOT, Network
from tusou.ordering.movements import lookup


def operation_costs(network: Network) -> pl.Expr:
    """By row of `trace_movements`. At each end of a trip, every move after the first is paid for once."""
    turns = network.turns
    is_further_unit = ~pl.struct("schedule", "trip").is_first_distinct()
    couples = is_further_unit & pl.struct("schedule", "trip", "way_in").is_first_distinct()
    decouples = is_further_unit & pl.struct("schedule", "trip", "way_out").is_first_distinct()
    return couples * lookup(turns.coupling.price, "trip") + decouples * lookup(turns.decoupling.price, "trip")


def lost_starts(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """By `schedule`: how many listed units have `lost` the first trip that the baseline gives them."""
    first_trip = {network.units.ids[unit]: trip for unit, trip in network.guarded_starts.items()}
    is_kept = (col.before == DEPOT) & (col.trip == col.unit_id.replace_strict(first_trip, default=DEPOT))
    return moves.group_by("schedule").agg(lost=len(first_trip) - is_kept.sum().cast(pl.Int64))


def broken_links(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """By `schedule`, `way_in`, `trip` and `type`: how many of the baseline's links are `broken`, if any."""
    link = ["way_in", "trip", "type"]
    had = pl.DataFrame(network.baseline.links, schema=link, orient="row").group_by(link).agg(had=pl.len())
    has = moves.join(had, on=link, how="semi").group_by("schedule", *link).agg(has=pl.len())
    both = (
        moves.select(col.schedule.unique())
        .join(had, how="cross")
        .join(has, on=["schedule", *link], how="left")
    )
    broken = col.had.cast(pl.Int64) - col.has.cast(pl.Int64).fill_null(0)
    return both.select("schedule", *link, broken=broken).filter(col.broken > 0)
