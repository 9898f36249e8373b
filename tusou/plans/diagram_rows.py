"""Unit diagrams as a railway issues them: a line for everything that a unit does, in order."""

from typing import NamedTuple

import numpy as np
import polars as pl
from polars import col

from tusou.arrays import Floats
from tusou.calendars import Calendar
from tusou.network import DEPOT, NO_DEPOT, Network
from tusou.ordering.requirements import FREE
from tusou.plans.legs import TRAIN_OR_SLOT

ACTIVITIES = {
    "start": "Start",
    "from_depot": "From depot",
    "empty_run": "Empty run",
    "platform_change": "Change platform",
    "shunt": "Shunt",
    "attach": "Attach",
    "trip": "Trip",
    "visit": "Workshop visit",
    "detach": "Detach",
    "to_depot": "To depot",
    "end": "End",
}
"""Each kind of line in words, in the order in which they come about one trip."""

_BEFORE_TRIP = ("start", "from_depot", "attach")
"""These lines are of the `day` of the trip that they lead to, and the rest of that of the last trip."""
_ORIGIN, _DESTINATION = ("origin", "origin_platform"), ("destination", "destination_platform")
_COLUMNS = (
    *("unit", "unit_id", "type_id", "step", "kind", "activity", "trip", "trip_id", "train_number", "route"),
    *(*_ORIGIN, "start", *_DESTINATION, "end", "position", "formation_size"),
    *("distance", "total_distance", "partners", "note", "notes", "time", "day"),
)


def list_diagram_rows(network: Network, legs: pl.DataFrame) -> pl.DataFrame:
    """An empty run is timed as early as it can go, and a move from a depot or stabling point as late."""
    runs = _inward_runs(network, legs), _outward_runs(network, legs)
    rows = legs.lazy().with_columns(
        *(
            pl.Series(f"{way}_{name}", values)
            for way, run in zip(("in", "out"), runs, strict=True)
            for name, values in run._asdict().items()
        ),
        leg=pl.int_range(pl.len()),
        last_station=col("destination").shift(),
        last_platform=col("destination_platform").shift(),
        last_end=col("end").shift(),
        last_size=col("formation_size").shift(),
        last_train=TRAIN_OR_SLOT.shift(),
        next_train=TRAIN_OR_SLOT.shift(-1),
        next_start=col("start").shift(-1),
    )
    rows = rows.with_columns(col("in_start", "in_end", "out_start", "out_end").round().cast(pl.Int64))
    rows = rows.collect().lazy()

    def lines(kind: str, wanted: pl.Expr, *kept: str, **given: str | pl.Expr) -> pl.LazyFrame:
        return rows.filter(wanted).select(
            "leg", "unit", "unit_id", "type_id", *kept, **given, kind=pl.lit(kind)
        )

    housed, stabled = col("from_depot").is_not_null(), col("to_depot").is_not_null()
    fetched = col("stabling_point").is_not_null() & col("empty")
    here: dict[str, str] = {"destination": "origin", "destination_platform": "origin_platform"}
    turn = {"origin": "last_station", "origin_platform": "last_platform", **here}
    inward = {"start": "in_start", "end": "in_end", "distance": "in_distance"}
    waiting = {"start": "last_end", "end": "start"}
    between_trips = ~col("is_slot") & ~col("is_slot").shift(fill_value=False)
    turning = (col("way_in") >= 0) & ~col("empty") & between_trips
    # A lone unit on an unnamed platform has nothing to be shunted for.
    in_the_way = (col("formation_size") + col("last_size") > 2) | (
        col("last_platform") == col("origin_platform")
    )
    parts = [
        lines(
            "start",
            col("before") == DEPOT,
            origin=pl.coalesce("from_depot", "stabling_point", "origin"),
            origin_platform=pl.when(~housed, ~fetched).then("origin_platform"),
            start=pl.when(housed | fetched).then("in_start").otherwise("start"),
        ),
        lines("from_depot", housed, origin="from_depot", **here, **inward),
        lines("empty_run", fetched, "day", origin="stabling_point", **here, **inward),
        lines("empty_run", (col("way_in") >= 0) & col("empty"), **turn, **inward),
        lines("platform_change", col("replatform"), **turn, **waiting),
        lines(
            "shunt",
            turning & ~col("replatform") & (col("bound_before") == FREE) & in_the_way,
            **turn,
            **waiting,
        ),
        _attachments(rows, network.calendar),
        lines(
            "trip",
            ~col("is_slot"),
            *("trip", "trip_id", "train_number", "route", *_ORIGIN, "start", *_DESTINATION, "end"),
            *("position", "formation_size", "distance", "day"),
        ),
        lines("visit", col("is_slot"), "trip", "trip_id", "origin", "start", "destination", "end", "day"),
        _detachments(rows, network.calendar),
        lines(
            "to_depot",
            stabled,
            origin="destination",
            origin_platform="destination_platform",
            destination="to_depot",
            start="out_start",
            end="out_end",
            distance="out_distance",
        ),
        lines(
            "end",
            col("after") == DEPOT,
            destination=pl.coalesce("to_depot", "destination"),
            destination_platform=pl.when(~stabled).then("destination_platform"),
            end=pl.when(stabled).then("out_end").otherwise("end"),
        ),
    ]
    return (
        pl.concat(parts, how="diagonal")
        .sort("leg", maintain_order=True)
        .with_columns(
            step=pl.int_range(1, pl.len() + 1).over("unit"),
            activity=col("kind").replace_strict(ACTIVITIES),
            total_distance=col("distance").fill_null(0).cum_sum().over("unit").round(6),
            day=pl.when(col("kind").is_in(_BEFORE_TRIP))
            .then(col("day").backward_fill())
            .otherwise(col("day").forward_fill()),
        )
        .select(_COLUMNS)
        .collect()
    )


def _attachments(rows: pl.LazyFrame, calendar: Calendar) -> pl.LazyFrame:
    comes = (
        pl.when(col("way_in") >= 0)
        .then(pl.format("ex {}, arr {}", "last_train", calendar.text(col("last_end"))))
        .otherwise(pl.coalesce("ex depot " + col("from_depot"), pl.lit("starts here")))
    )
    return _partners(rows.with_columns(time="start"), "attach", "way_in", _ORIGIN, comes)


def _detachments(rows: pl.LazyFrame, calendar: Calendar) -> pl.LazyFrame:
    goes = (
        pl.when(col("way_out") >= 0)
        .then(pl.format("for {}, dep {}", "next_train", calendar.text(col("next_start"))))
        .otherwise(pl.coalesce("for depot " + col("to_depot"), pl.lit("ends here")))
    )
    return _partners(rows.with_columns(time="end"), "detach", "way_out", _DESTINATION, goes)


def _partners(rows: pl.LazyFrame, kind: str, way: str, place: tuple[str, str], note: pl.Expr) -> pl.LazyFrame:
    """A line for each unit whose train has portions that come, or go, another way.

    Its `note` names them all, and its `notes` one each.
    """
    own = rows.filter(col(way).min().over("trip") != col(way).max().over("trip"), ~col("is_slot"))
    portions = (
        own.sort("position")
        .group_by("trip", col(way).alias("other_way"), maintain_order=True)
        .agg(partners="unit_id", words=pl.format("{} ({})", col("unit_id").str.join("+"), note.first()))
    )
    word = "to " if kind == "attach" else "from "
    kept = ("leg", "unit", "unit_id", "type_id", *place, "time")
    return (
        portions.join(own.select(*kept, "trip", way), on="trip", maintain_order="left")
        .filter(col(way) != col("other_way"))
        .group_by(kept)
        .agg(col("partners").explode(), note=word + col("words").str.join(", "), notes=word + col("words"))
        .with_columns(kind=pl.lit(kind))
    )


class _Runs(NamedTuple):
    """By leg. They mean nothing where the leg has no such run."""

    start: Floats
    end: Floats
    distance: Floats


def _inward_runs(network: Network, legs: pl.DataFrame) -> _Runs:
    """From a depot or stabling point, or empty from the trip before."""
    trips, stations, runs = network.trips, network.stations, network.trips.empty_runs
    head, depot = legs["trip"].to_numpy(), legs["depot_before"].to_numpy()
    tail = np.roll(head, 1)
    run, here = trips.run_between(tail, head), trips.destination[tail]
    divides = np.roll(legs.select(col("way_out").n_unique().over("trip") > 1).to_series().to_numpy(), 1)
    # `connections` may allow a run that is quicker than its row of `empty_runs`, or that has none.
    gap = trips.departure[head] - trips.arrival[tail]
    duration = np.minimum(runs.duration[run], gap)
    decoupling = divides * network.turns.decoupling.time[tail]
    wait = np.minimum(stations.min_turnround[here] + decoupling, gap - duration)
    start = trips.arrival[tail] + wait
    found = _Runs(start, start + duration, runs.distance[run])
    housed = depot != NO_DEPOT
    exits = network.depots.exits(depot[housed], head[housed])
    found.start[housed], found.distance[housed] = exits.time, exits.distance
    found.end[housed] = (trips.departure - stations.min_turnround[trips.origin])[head[housed]]
    return found


def _outward_runs(network: Network, legs: pl.DataFrame) -> _Runs:
    """To a depot."""
    trips, tail, depot = network.trips, legs["trip"].to_numpy(), legs["depot_after"].to_numpy()
    start = (trips.arrival + network.stations.min_turnround[trips.destination])[tail]
    found, stabled = _Runs(start, start.copy(), np.zeros(len(tail))), depot != NO_DEPOT
    entries = network.depots.entries(tail[stabled], depot[stabled])
    found.end[stabled], found.distance[stabled] = entries.time, entries.distance
    return found
