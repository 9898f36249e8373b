"""Stations at which a feed would strand units."""

import polars as pl

from tusou.feeds.geometry import kilometres
from tusou.feeds.published_day import some_of
from tusou.feeds.trip_notes import Notes

_NEXT_DOOR_KM = 0.15
_LEAST_IMBALANCE = 3


def note_imbalance(trips: pl.DataFrame, links: pl.DataFrame, days: int, notes: Notes) -> None:
    """Linked trips are left out, since the feed says where their units come from or go."""
    ends, starts = (
        trips.join(links, left_on="trip_id", right_on=linked, how="anti").group_by(station=station).len(name)
        for station, linked, name in (("destination", "from_trip", "end"), ("origin", "to_trip", "start"))
    )
    counts = ends.join(starts, on="station", how="full", coalesce=True).fill_null(0)
    more, fewer = pl.max_horizontal("end", "start"), pl.min_horizontal("end", "start")
    uneven = counts.filter(more - fewer >= _LEAST_IMBALANCE * days, more >= 3 * fewer)
    uneven = uneven.sort(more - fewer, "end", "station", descending=[True, True, False])
    said = [f"{station} ({end} trips end and {start} start)" for station, end, start in uneven.rows()]
    if said:
        notes.remarks.append(
            f"arrivals and departures are far from balancing at {some_of(said, 4)}. "
            "Trips or empty runs may be missing, which inflates the fleet; see --empty-runs"
        )


def note_next_door(visits: pl.DataFrame, ends: pl.Series, notes: Notes) -> None:
    """Two names for one terminus would strand every unit that arrives there."""
    places = (
        visits.filter(pl.col("station").is_in(ends.implode()))
        .drop_nulls("lat")
        .unique("station", keep="first")
        .select("station", "lat", "lon", band=(pl.col("lat") * 100).floor())
    )
    beside = places.with_columns(band=pl.concat_list(pl.col("band") + step for step in (-1, 0, 1))).explode(
        "band"
    )
    apart = kilometres(pl.col("lat"), pl.col("lon"), pl.col("lat_right"), pl.col("lon_right"))
    pairs = places.join(beside, on="band").filter(
        pl.col("station") < pl.col("station_right"), apart < _NEXT_DOOR_KM
    )
    if names := sorted(
        f"{one} and {other}" for one, other in pairs.select("station", "station_right").rows()
    ):
        notes.remarks.append(
            f"stations under {_NEXT_DOOR_KM * 1000:.0f} m apart were kept as two, so units turn there "
            f"only as the feed's blocks say: {some_of(names, 2)}. "
            "If they are one, give them one name in trips.csv"
        )
