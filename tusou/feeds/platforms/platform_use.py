"""The platforms that trips start and end at, and when other trains are in the way there."""

import polars as pl

from tusou import clock
from tusou.feeds.trip_notes import Notes
from tusou.feeds.vehicles.trip_signs import TripSigns
from tusou.tables import schema

ENDS = {"origin": "origin_platform", "destination": "destination_platform"}
_PLATFORM = ["station_id", "platform_id"]


def platform_tables(trips: pl.DataFrame, occupied: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """`occupied` is what `closing_trains.occupations` finds."""
    used = pl.concat(trips.select(station_id=end, platform_id=name) for end, name in ENDS.items())
    used = used.drop_nulls().unique().sort(_PLATFORM)
    closures = (
        occupied.select("start", "end", station_id="station", platform_id="platform")
        .join(used, on=_PLATFORM, how="semi")
        .select(*_PLATFORM, pl.col("start", "end").clip(0))
        .unique()
        .sort(pl.all())
        .with_columns(clock.from_seconds(pl.col(name)).alias(name) for name in ("start", "end"))
    )
    return {"platforms": schema("platforms").conform(used), "platform_closures": closures}


def without_crossings(
    trips: pl.DataFrame, links: pl.DataFrame, signs: TripSigns, notes: Notes
) -> pl.DataFrame:
    """Two required stands that cross would leave no plan, so a platform or a side is wrong there."""
    stands = links.filter("stands", rule="require").select(
        "from_trip", "to_trip", "station", "platform", "arrival", "departure"
    )
    pairs = stands.join(stands, on=["station", "platform"]).filter(
        pl.col("from_trip") != pl.col("from_trip_right"),
        pl.col("arrival") < pl.col("departure_right"),
        pl.col("arrival_right") < pl.col("departure"),
    )
    if pairs.is_empty():
        return trips
    ends = ("from_trip", "to_trip", "from_trip_right", "to_trip_right")
    crossed = pairs.filter(
        signs.rules.cross(*(pairs[end].replace_strict(signs.numbers).to_numpy() for end in ends))
    )
    detail = pl.format("with {} at {} {}", "from_trip_right", "station", "platform")
    notes.add("crossing", crossed.with_columns(trip_id="from_trip"), detail, other="from_trip_right")
    return trips.with_columns(
        pl.when(~pl.col("trip_id").is_in(crossed[end].implode())).then(name).alias(name)
        for end, name in zip(("to_trip", "from_trip"), ENDS.values(), strict=True)
    )
