"""A schedule is cut into stretches where a CR record makes it start or stop carrying passengers."""

import polars as pl

from tusou.feeds.cif.validity import run_name
from tusou.feeds.horizon import Horizon
from tusou.feeds.published_day import after, before

# Status P and 1 are passenger and parcels trains; of their categories, O* are ordinary and X* express.
_IS_PASSENGER = (
    pl.col("status").is_in(["P", "1"]) & pl.col("category").str.contains("^[OX]").fill_null(True)
).fill_null(False)
_CHANGING = ("category", "headcode", "service_code", "power")


def stretches_of(schedules: pl.DataFrame, changes: pl.DataFrame) -> pl.DataFrame:
    """Each has its schedule's columns as they are where it starts, and its own `trip_id`.

    `stretch` is the row of the record that starts it, and `passenger` whether it carries any.
    """
    starts = pl.concat([schedules.select(changes.columns), changes]).rename({"row": "stretch"})
    stretches = (
        starts.join(schedules.drop(_CHANGING), on="schedule")
        .sort("stretch")
        .with_columns(pl.col(_CHANGING).forward_fill().over("schedule"))
        .with_columns(passenger=_IS_PASSENGER)
        .filter(pl.col("passenger").ne_missing(pl.col("passenger").shift()).over("schedule"))
        .with_columns(partial=pl.len().over("schedule") > 1)
    )
    passenger, alike = pl.col("passenger"), ("schedule", "passenger")
    number = pl.int_range(1, pl.len() + 1).over(alike)
    trip_id = (
        pl.when(pl.col("partial") & ~passenger)
        .then(pl.format("{} without passengers {}", "uid", number))
        .when(pl.len().over(alike) > 1)
        .then(pl.format("{}/{}", "uid", number))
        .otherwise("uid")
    )
    return stretches.with_columns(trip_id=trip_id)


def cut_into_stretches(
    running: pl.DataFrame, calls: pl.DataFrame, stretches: pl.DataFrame, horizon: Horizon
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The stretches of the `running` schedules and their calls, with a `run` each, and the `whole` one."""
    parts = running.select("schedule", "day", "shift", whole="run").join(stretches, on="schedule")
    parts = parts.with_columns(
        run=run_name("trip_id", pl.col("day"), horizon), trip_id=horizon.dated(pl.col("trip_id"))
    )
    starts = stretches["stretch"]
    calls = calls.with_columns(stretch=starts.gather(starts.search_sorted(calls["row"]) - 1))
    # The call at which one stretch starts also ends the one before.
    ending = calls.with_columns(stretch=before("stretch")).filter(pl.col("stretch") != calls["stretch"])
    calls = calls.rename({"run": "whole"})
    ending = ending.rename({"run": "whole"})
    cut = pl.concat([calls, ending]).join(parts.select("whole", "stretch", "run"), on=["whole", "stretch"])
    cut = cut.sort("run", "row")
    cut = cut.with_columns(pl.col("stops") | before("row").is_null() | after("row").is_null())
    # Only the whole run shows how the track goes on where it was cut.
    uncut = calls.join(ending, on="whole", how="semi", maintain_order="left")
    return parts, pl.concat([cut, uncut.with_columns(run=pl.col("whole") + " throughout")])
