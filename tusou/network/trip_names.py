"""What people call each trip. Tables and JSON keep the `trip_id`."""

import polars as pl
from polars import col

from tusou.calendars import Calendar


def name_trips(trips: pl.DataFrame, calendar: Calendar) -> pl.Series:
    """By row of an instance's `trips`: its train number, or else its id. No two names are alike.

    Trips that share a number, as the legs of one train do, add their departure: `206 [06:17]`.
    If they leave together too, they add their id.
    """
    plain = pl.coalesce("train_number", "trip_id")
    timed = pl.format("{} [{}]", "train_number", calendar.text_of_stored(col("departure")))
    name = (
        pl.when(plain.is_unique() | col("train_number").is_null())
        .then(plain)
        .when(timed.is_unique())
        .then(timed)
        .otherwise(pl.format("{} [{}]", "train_number", "trip_id"))
    )
    return trips.select(name=name).to_series()
