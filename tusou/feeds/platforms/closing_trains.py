"""When a platform is taken by a train whose stay there the plan does not decide.

That is any train that calls or passes on its way, and any that the import leaves out and that starts, ends or
turns round there.
"""

import polars as pl

from tusou.feeds.horizon import Horizon
from tusou.feeds.vehicles.link_ends import GAP, paired, stays_of, train_events
from tusou.feeds.vehicles.stated_links import all_links
from tusou.tables.times import DAY

_LONGEST_TURN = 3 * 3600
"""A unit is not taken to stand for longer than this, unless the feed links its trains..."""
_LONGEST_NIGHT = DAY // 2
_DEAD_OF_NIGHT = 3 * 3600
"""...or it is there at this time of night."""
_TRAIN = ["run", "shift"]
_STAND = (
    "station",
    "platform",
    "from_day",
    "from_train",
    "from_place",
    "from_time",
    "to_train",
    "to_place",
    "to_time",
)
_SHARING_UNITS = (["operator", "own", "day"], ["operator"])
"""What two trains have in common if one is guessed to form the other, the likeliest first."""


def occupations(
    trains: pl.DataFrame, trips: pl.DataFrame, stated: pl.DataFrame, visits: pl.DataFrame, horizon: Horizon
) -> pl.DataFrame:
    """Station, platform, start and end. `trains` are all that run, and `trips` the imported ones' legs."""
    imported = trips.select(_TRAIN).unique().with_columns(imported=True)
    trains = (
        trains.filter(pl.col("coach").is_null())
        .join(imported, on=_TRAIN, how="left")
        .with_columns(pl.col("imported").fill_null(False), own=pl.col("role") != "other")
        .sort("departure", "run")
        .with_row_index("train")
    )
    taken = pl.concat([_on_the_way(trains, trips, visits), _at_ends(trains, stated, stays_of(visits))])
    # The last day's later trains are kept up to midnight, for trips that the planner may add.
    is_today = horizon.holds() & (pl.col("start") < horizon.days * DAY)
    is_before_the_end = pl.col("start") <= trips["arrival"].max()
    return taken.filter(pl.col("end") >= trips["departure"].min(), is_before_the_end | is_today).drop("day")


def _on_the_way(trains: pl.DataFrame, trips: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
    arrival, departure = (pl.coalesce(name, "time") + pl.col("shift") for name in ("arrival", "departure"))
    return (
        visits.drop_nulls(["neighbour_in", "neighbour_out", "platform"])
        .join(trains.select(*_TRAIN, "day"), on="run")
        # Where a train is cut, its units are seen to stand.
        .join(trips.select("shift", place="first"), on=["place", "shift"], how="anti")
        .select("station", "platform", "day", start=arrival, end=pl.max_horizontal(arrival, departure))
    )


def _at_ends(trains: pl.DataFrame, stated: pl.DataFrame, stays: pl.DataFrame) -> pl.DataFrame:
    """From each arrival to the departure that it forms; or, if it forms none there, just that moment."""
    links = all_links(trains, stated, stays)
    arrivals = _ends("from", stays.filter("is_last"), trains)
    departures = _ends("to", stays.filter("is_first"), trains)
    guessed = _guessed_turns(_unused(arrivals, "from", links), _unused(departures, "to", links))
    stands = pl.concat([_stands(links, trains, stays), guessed])
    spans = [stands.select("station", "platform", day="from_day", start="from_time", end="to_time")]
    for end, events in ("from", arrivals), ("to", departures):
        alone = _unused(events, end, stands).filter(~pl.col(f"{end}_imported"))
        spans.append(alone.select("station", "platform", "day", start=f"{end}_time", end=f"{end}_time"))
    return pl.concat(spans)


def _ends(end: str, stays: pl.DataFrame, trains: pl.DataFrame) -> pl.DataFrame:
    """The arrivals (`from`) or departures (`to`) at those `stays` that name their platform."""
    events = train_events(end, stays.drop_nulls("platform"), trains, "station", "platform")
    traits = trains.select("train", "operator", "own", "day", pl.col("imported").alias(f"{end}_imported"))
    return events.join(traits, left_on=f"{end}_train", right_on="train")


def _unused(events: pl.DataFrame, end: str, links: pl.DataFrame) -> pl.DataFrame:
    return events.join(links, on=[f"{end}_train", f"{end}_place"], how="anti")


def _stands(links: pl.DataFrame, trains: pl.DataFrame, stays: pl.DataFrame) -> pl.DataFrame:
    """The feed's links that keep a unit at one platform, but for those between two imported trains."""
    platforms = stays.select("place", "station", "platform").drop_nulls()
    in_plan = pl.col("from_train", "to_train").is_in(trains.filter("imported")["train"].implode())
    return (
        links.filter(~pl.all_horizontal(in_plan))
        .join(platforms.rename({"place": "from_place"}), on="from_place")
        .join(platforms.rename({"place": "to_place"}), on=["to_place", "station", "platform"])
        .select(_STAND)
    )


def _guessed_turns(arrivals: pl.DataFrame, departures: pl.DataFrame) -> pl.DataFrame:
    """Each departure takes the latest arrival that waits at its platform."""
    since_night = (pl.col("to_time") - _DEAD_OF_NIGHT) % DAY
    likely = (GAP <= _LONGEST_TURN) | ((since_night <= GAP) & (GAP <= _LONGEST_NIGHT))
    turns = []
    for shared in _SHARING_UNITS:
        apart = [name for name in _SHARING_UNITS[0] if name not in shared]
        key = ["station", "platform", *shared]
        found = paired(arrivals, departures.drop(apart), key, stack=True).filter(likely)
        arrivals, departures = _unused(arrivals, "from", found), _unused(departures, "to", found)
        # An imported train takes part in the guess, but the plan decides where its unit waits.
        turns.append(found.filter(~pl.col("from_imported"), ~pl.col("to_imported")).select(_STAND))
    return pl.concat(turns)
