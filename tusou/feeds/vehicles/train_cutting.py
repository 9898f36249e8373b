"""Cutting trains into legs, since a trip keeps one formation from end to end."""

from collections.abc import Collection

import polars as pl

from tusou.errors import InputError
from tusou.feeds.horizon import Horizon
from tusou.feeds.trip_notes import Notes


def cut_into_legs(
    trains: pl.DataFrame,
    links: pl.DataFrame,
    visits: pl.DataFrame,
    stations: Collection[str],
    horizon: Horizon,
    notes: Notes,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Cuts where a link is made on the way, and at every call at `stations`.

    The legs have their train's columns, its id in `train_id`, and the places `first` and `last` of its run.
    The links have from_trip, to_trip, rule and stated, and include a `require` from each leg to the next.
    """
    ends = visits.group_by("run").agg(first=pl.first("place"), last=pl.last("place"))
    trains = trains.join(ends, on="run").with_columns(train_id="trip_id")
    cuts = _cuts(trains, links, visits, stations, notes)
    starts = pl.concat(
        [trains.select("train", "first", "departure"), cuts.select("train", "departure", first="place")],
        how="diagonal",
    )
    stops = pl.concat(
        [trains.select("train", "last", "arrival"), cuts.select("train", "arrival", last="place")],
        how="diagonal",
    )
    legs = starts.sort("train", "first").hstack(stops.sort("train", "last").drop("train"))
    number, count = (pl.int_range(pl.len()) + 1).over("train"), pl.len().over("train")
    legs = legs.join(trains.drop("first", "last", "departure", "arrival"), on="train", maintain_order="left")
    leg_id = horizon.dated(pl.format("{}/{}", horizon.undated(pl.col("train_id")), number))
    legs = legs.with_columns(trip_id=pl.when(count > 1).then(leg_id).otherwise("train_id"))
    if (clash := legs.filter(pl.col("trip_id").is_duplicated())).height:
        raise InputError(f"a train's leg would take the id {clash['trip_id'][0]!r} of another trip")
    places = cuts.group_by("trip_id", maintain_order=True).agg("station")
    notes.add("legs", places, "at " + pl.col("station").list.join("; "))
    onward = cuts.select(
        from_train="train",
        to_train="train",
        from_place="place",
        to_place="place",
        rule=pl.lit("require"),
        stated=True,
    )
    return legs, (
        pl.concat([links, onward])
        .join(
            legs.select(from_train="train", from_place="last", from_trip="trip_id"),
            on=["from_train", "from_place"],
        )
        .join(legs.select(to_train="train", to_place="first", to_trip="trip_id"), on=["to_train", "to_place"])
        .select("from_trip", "to_trip", "rule", "stated")
    )


def kept_aboard(
    trips: pl.DataFrame, links: pl.DataFrame, runs: pl.DataFrame, free: Collection[str]
) -> pl.DataFrame:
    """The `forbid` rows that keep a portion on its train through a further cut, as `require` holds one unit.

    Except at the `free` stations, one that has joined is not taken off, nor one that is yet to leave put on.
    `runs` are the empty runs, by which it could also come or go.
    """
    ways = pl.concat([trips.select("origin", destination="origin").unique(), runs["origin", "destination"]])
    required = links.filter(rule="require")
    for end in "from_trip", "to_trip":
        counted = required.group_by(trip_id=end).len(end).cast({end: pl.Int64})
        trips = trips.join(counted, on="trip_id", how="left").with_columns(pl.col(end).fill_null(1))

    def carrying(gained: pl.Expr, *, backwards: bool) -> pl.DataFrame:
        spare = gained.cum_sum() > gained.cum_sum().cum_min().clip(None, 0)
        goes_on = ~pl.col("train").is_last_distinct() & ~pl.col(
            "origin" if backwards else "destination"
        ).is_in(list(free))
        return trips.sort("train", "first", descending=backwards).filter(spare.over("train") & goes_on)

    gained = pl.col("to_trip") - pl.col("from_trip")
    sides = ((carrying(gained, backwards=False), trips), (trips, carrying(-gained, backwards=True)))
    return (
        pl.concat(
            arriving.select("arrival", from_trip="trip_id", origin="destination")
            .join(ways, on="origin")
            .join(leaving.select("departure", to_trip="trip_id", destination="origin"), on="destination")
            for arriving, leaving in sides
        )
        .filter(pl.col("arrival") <= pl.col("departure"))
        .join(links, on=["from_trip", "to_trip"], how="anti")
        .select("from_trip", "to_trip", rule=pl.lit("forbid"))
        .unique()
        .sort(pl.all())
    )


def _cuts(
    trains: pl.DataFrame, links: pl.DataFrame, visits: pl.DataFrame, stations: Collection[str], notes: Notes
) -> pl.DataFrame:
    asked = visits.filter("stops", pl.col("station").is_in(list(stations))).join(trains, on="run")
    if uncalled := sorted(
        set(stations)
        - set(asked.filter(pl.col("place").is_between("first", "last", closed="none"))["station"])
    ):
        notes.remarks.append(f"no train calls on its way at {', '.join(uncalled)}, so none was cut there")
    linked = (links.select(train=f"{end}_train", place=f"{end}_place") for end in ("from", "to"))
    cuts = (
        pl.concat([asked.select("train", "place"), *linked])
        .unique()
        .join(
            trains.select("train", "trip_id", "first", "last", "shift", start="departure", end="arrival"),
            on="train",
        )
        .filter(pl.col("place").is_between("first", "last", closed="none"))
        .join(visits.select("place", "station", "arrival", "departure", "time"), on="place")
        .with_columns(pl.coalesce(name, "time") + pl.col("shift") for name in ("arrival", "departure"))
        .sort("train", "place")
    )
    set_out = pl.max_horizontal("start", pl.col("departure").cum_max().shift().over("train"))
    fits = (set_out < pl.col("arrival")) & pl.col("departure").is_between("arrival", "end", closed="left")
    notes.add("uncut", cuts.filter(~fits), "at " + pl.col("station"))
    return cuts.filter(fits)
