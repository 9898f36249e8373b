"""A CIF's joins (JJ), divides (VV) and next workings (NP), as the links of a `Timetable`."""

import polars as pl

from tusou.errors import Fault
from tusou.feeds.cif.records import ASSOCIATION_KEY
from tusou.feeds.cif.validity import in_force, run_name
from tusou.feeds.horizon import Horizon
from tusou.feeds.trip_notes import Notes

_MOST_EMPTY_TRAINS = 4
"""Between one passenger train and the next."""


def association_links(
    associations: pl.DataFrame, horizon: Horizon, trains: pl.DataFrame, calls: pl.DataFrame, unused: pl.Series
) -> pl.DataFrame:
    """`unused` are the runs of paths that are kept for a train that runs only as required."""
    # The dates are the main train's. The other sets out over the next midnight (N), or the previous one (P).
    held = pl.concat(
        in_force(associations, horizon.date_of(step), *ASSOCIATION_KEY).with_columns(day=step)
        for step in horizon.read
    ).filter(pl.col("stp") != "C", pl.col("category").is_in(["JJ", "VV", "NP"]))
    other_day = pl.col("day") + pl.col("days_apart").replace_strict({"N": 1, "P": -1}, default=0)
    main, other = run_name("main", pl.col("day"), horizon), run_name("uid", other_day, horizon)
    joins, works_next = pl.col("category") == "JJ", pl.col("category") == "NP"
    station = pl.coalesce("station", "tiploc")
    links = held.join(calls.select("tiploc", "station").unique(), on="tiploc", how="left").select(
        from_run=pl.when(joins).then(other).otherwise(main),
        to_run=pl.when(joins).then(main).otherwise(other),
        from_station=station,
        to_station=station,
        from_call=pl.when(joins).then("call").otherwise("main_call"),
        to_call=pl.when(joins).then("main_call").otherwise("call"),
        rule=pl.when(works_next).then(pl.lit("allow")).otherwise(pl.lit("require")),
        due=horizon.holds() | horizon.holds(other_day),
    )
    links = links.filter(~pl.any_horizontal(pl.col("from_run", "to_run").is_in(unused.implode())))
    parted = calls.join(trains.filter("partial"), on="run", how="semi").sort("whole", "stretch", "row")
    links = pl.concat([_on_stretches(links, parted), _between_stretches(parted)])
    links = _past_empty_trains(links, trains.filter(role="empty")["run"])
    # A run is of one day only, so a link that is due at all is due on whichever that is.
    return links.with_columns(due=pl.int_ranges(0, pl.when("due").then(horizon.days).otherwise(0)))


def note_unreadable(associations: pl.DataFrame, label: str, notes: Notes) -> None:
    needed = pl.col("main", "uid", "tiploc", "start_date", "end_date", "weekdays")
    rows = associations.filter(pl.any_horizontal(needed.is_null()))["row"]
    if len(rows):
        cause = (
            f"{len(rows):,} AA record(s) lack a train, a place or days and were not read; this is the first"
        )
        notes.remarks.append(str(Fault(cause, label, rows[0])))


def _on_stretches(links: pl.DataFrame, parted: pl.DataFrame) -> pl.DataFrame:
    """Where two stretches of a schedule meet, a unit comes from the earlier and goes to the later."""
    for end, run in ("from", pl.first("run")), ("to", pl.last("run")):
        runs = parted.group_by("whole", "call_name").agg(part=run)
        links = links.join(
            runs, left_on=[f"{end}_run", f"{end}_call"], right_on=["whole", "call_name"], how="left"
        )
        links = links.with_columns(pl.coalesce("part", f"{end}_run").alias(f"{end}_run")).drop("part")
    return links


def _between_stretches(parted: pl.DataFrame) -> pl.DataFrame:
    """Each stretch works next as the one after it."""
    meetings = parted.with_columns(to_run=pl.col("run").shift(-1).over("whole", "row")).drop_nulls("to_run")
    return meetings.select(
        from_run="run",
        to_run="to_run",
        from_station="station",
        to_station="station",
        from_call="call_name",
        to_call="call_name",
        rule=pl.lit("allow"),
        due=False,
    )


def _past_empty_trains(links: pl.DataFrame, empty: pl.Series) -> pl.DataFrame:
    """Empty trains are no trips, so a link to one is followed on to the passenger train that it forms."""
    from_empty, to_empty = (pl.col(end).is_in(empty.implode()) for end in ("from_run", "to_run"))
    onward = links.filter(from_empty).select("to_run", "to_station", "to_call", via="from_run")
    # The links of the empty trains themselves are kept, as they show how long a platform is taken.
    found = [links.with_columns(pl.col("due") & ~from_empty & ~to_empty)]
    open_ended = links.filter(~from_empty, to_empty)
    for _ in range(_MOST_EMPTY_TRAINS):
        open_ended = (
            open_ended.drop("to_station", "to_call")
            .rename({"to_run": "via"})
            .join(onward, on="via")
            .with_columns(rule=pl.lit("allow"))
            .select(links.columns)
            .unique()
        )
        found.append(open_ended.filter(~to_empty))
    return pl.concat(found)
