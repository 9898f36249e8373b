"""Which of a CIF's schedules or associations hold on a day."""

from datetime import date

import polars as pl

from tusou.feeds.horizon import Horizon
from tusou.feeds.service_days import Calendar


def calendar_of(records: pl.DataFrame) -> Calendar:
    return Calendar(records.select("service_id", "start_date", "end_date", "weekdays"))


def in_force(records: pl.DataFrame, day: date, *key: str) -> pl.DataFrame:
    """For each key, the record that holds on a day: cancellation, then new, overlay and permanent."""
    running = records.join(calendar_of(records).services_on(day), on="service_id", how="semi")
    return running.sort("stp", "row", descending=[False, True]).unique(key, keep="first", maintain_order=True)


def run_name(uid: str, day: pl.Expr, horizon: Horizon) -> pl.Expr:
    """One UID may have another schedule on the day before or after, so each day has a run of its own."""
    if horizon.days > 1:
        return horizon.dated(pl.col(uid), day)
    return (
        pl.when(day == 0)
        .then(uid)
        .otherwise(
            pl.format(
                "{} of the day {}", uid, pl.when(day < 0).then(pl.lit("before")).otherwise(pl.lit("after"))
            )
        )
    )
