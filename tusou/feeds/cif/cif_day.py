"""The service days of a GB CIF timetable."""

import polars as pl

from tusou.errors import Fault, InputError
from tusou.feeds import feed_limits as limits
from tusou.feeds.archives import CifSource
from tusou.feeds.cif import records as cif_records
from tusou.feeds.cif.associations import association_links, note_unreadable
from tusou.feeds.cif.clock_changes import on_one_clock
from tusou.feeds.cif.stretches import cut_into_stretches, stretches_of
from tusou.feeds.cif.timing_points import name_stations
from tusou.feeds.cif.validity import calendar_of, in_force, run_name
from tusou.feeds.geometry import crow_flies
from tusou.feeds.horizon import Horizon
from tusou.feeds.published_day import Options, Timetable, matching, past_midnight
from tusou.feeds.trip_notes import Notes
from tusou.tables.limits import MAX_FAULTS

_IS_EMPTY_STOCK = pl.col("category").is_in(["EE", "EL", "ES"]).fill_null(False)
_IS_TRAIN = pl.col("status").is_in(list("PFT123")) & ~pl.col("category").is_in(["BR", "BS", "SS"]).fill_null(
    False
)
_IS_METRO = pl.col("category").is_in(["OL", "EL"])
_IS_CANCELLED = pl.col("stp") == "C"
_LEAST_DROP = 6 * 3600
"""The clock falls by more than this at midnight, and by less where times are merely out of order."""


def read_cif(source: CifSource, options: Options, notes: Notes) -> Timetable:
    label, horizon = source.schedules.label, options.horizon
    if options.route_types:
        raise InputError(Fault("a CIF timetable has no route types; leave out --route-type", label))
    records = cif_records.with_schedules(cif_records.read_records(source.schedules))
    schedules = _checked(cif_records.schedules(records), label)
    stretches = _with_roles(stretches_of(schedules, cif_records.changes_en_route(records)), options)
    # A schedule is judged by its most wanted stretch.
    schedules = stretches.sort("chosen", "passenger", descending=True, maintain_order=True)
    schedules = schedules.unique("schedule", keep="first")
    today = _days_schedules(schedules, horizon, label, notes)
    limits.check_trips(label, int(today["chosen"].sum()), horizon.days)
    _note_gaps(records, label, notes)
    associations = cif_records.associations(records)
    note_unreadable(associations, label, notes)
    booked = _with_days_around(today, schedules, associations, options)
    running = booked.filter(_IS_TRAIN, ~pl.col("as_required"))
    calls = _read_calls(records, running, label, options, notes)
    running, calls = on_one_clock(running, calls, horizon, notes)
    running, calls = cut_into_stretches(running, calls, stretches, horizon)
    stops = name_stations(records, cif_records.master_stations(source.stations), calls)
    calls = calls.join(stops, on="tiploc", how="left", maintain_order="left")
    trains = _trains(running, calls)
    own = trains.filter("chosen", horizon.holds())
    notes.add("partly_empty", own.filter("partial"))
    mondays = [day for day in horizon.own if horizon.date_of(day).weekday() == 0]
    notes.add("bank_holiday", own.filter(pl.col("day").is_in(mondays)).drop_nulls("bank_holiday"))
    called = calls.join(own, on="run", how="semi").filter("stops")
    merged_by = pl.when(pl.len().over("station") > 1).then(pl.lit("station code"))
    used = stops.join(called, on="tiploc", how="semi").select(
        "station", "code", stop_id="tiploc", stop_name="description", merged_by=merged_by
    )
    links = association_links(associations, horizon, trains, calls, booked.filter("as_required")["run"])
    return Timetable("CIF", trains, calls.with_columns(platform_stop="tiploc"), used, links, [label])


def _with_days_around(
    today: pl.DataFrame, schedules: pl.DataFrame, associations: pl.DataFrame, options: Options
) -> pl.DataFrame:
    """Adds the schedules of the days before and after that have associations, or may use platforms."""
    linked = pl.col("uid").is_in(pl.concat(associations.select("main", "uid")).implode())
    wanted = schedules.filter(linked | options.platforms)
    horizon = options.horizon
    days = pl.concat([_on_day(wanted, horizon, -1), today, _on_day(wanted, horizon, horizon.days)])
    return days.filter(~_IS_CANCELLED).with_columns(run=run_name("uid", pl.col("day"), horizon))


def _on_day(schedules: pl.DataFrame, horizon: Horizon, day: int) -> pl.DataFrame:
    held = in_force(schedules, horizon.date_of(day), "uid").with_columns(day=day)
    return held.with_columns(trip_id=horizon.dated(pl.col("uid")))


def _trains(running: pl.DataFrame, calls: pl.DataFrame) -> pl.DataFrame:
    return (
        calls.group_by("run")
        .agg(pl.first("departure"), pl.last("arrival"))
        .join(running, on="run")
        .join(crow_flies(calls), on="run", how="left")
        .with_columns(
            pl.col("departure", "arrival") + pl.col("shift"),
            feed_id="uid",
            repeats=False,
            route="service_code",
            train_number="headcode",
            railway=pl.when(_IS_METRO).then(pl.lit("metro")).otherwise(pl.lit("rail")),
            stock="power",
            block=pl.lit(None, pl.String),
            distance="straight",
            coach=pl.lit(None, pl.String),
        )
    )


def _note_gaps(records: pl.DataFrame, label: str, notes: Notes) -> None:
    """Signs that the file is not a whole timetable."""
    if records["record"][0] == "HD" and records["line"][0][46:47] == "U":
        notes.remarks.append(f"{label} is an update, not a full timetable, so most trains will be missing")
    if not (records["record"] == "ZZ").any():
        notes.remarks.append(
            f"{label} has no closing ZZ record, so it may be cut short and trains be missing"
        )
    ends = records.filter(record="LT")
    headless = ends.filter(pl.col("schedule").is_null() | ~pl.col("schedule").is_first_distinct())["row"]
    if len(headless):
        cause = f"{len(headless):,} schedule(s) with no BS record were not read; the first ends here"
        notes.remarks.append(str(Fault(cause, label, headless[0])))


def _checked(schedules: pl.DataFrame, label: str) -> pl.DataFrame:
    """A faulty header is an error: it might be the cancellation or overlay that decides the day."""
    if schedules.is_empty():
        raise InputError(Fault("has no schedules (BS records)", label))
    rules = {
        "has no train UID": pl.col("uid").is_not_null(),
        "needs two dates as YYMMDD in columns 10 to 21": pl.col("start_date", "end_date").is_not_null(),
        "needs seven days as 0 or 1 in columns 22 to 28": pl.col("weekdays").is_not_null(),
        "needs C, N, O or P in column 80": pl.col("stp").is_in(list("CNOP")).fill_null(False),
    }
    faults = [
        Fault(f"this BS record {cause}", label, row)
        for cause, holds in rules.items()
        for row in schedules.filter(~pl.all_horizontal(holds))["row"].head(MAX_FAULTS)
    ]
    if faults:
        raise InputError(faults)
    return schedules


def _with_roles(stretches: pl.DataFrame, options: Options) -> pl.DataFrame:
    operated = matching(stretches, ["operator"], options.agencies, "operator")
    wanted = matching(operated, ["service_code"], options.routes, "service code")
    within = pl.col("stretch").is_in(wanted["stretch"].implode())
    chosen = within & pl.col("passenger") & ~_IS_CANCELLED & ~pl.col("as_required")
    empty = pl.col("stretch").is_in(operated["stretch"].implode()) & _IS_EMPTY_STOCK
    role = pl.when(chosen).then(pl.lit("chosen")).when(empty).then(pl.lit("empty")).otherwise(pl.lit("other"))
    return stretches.with_columns(within=within, chosen=chosen, role=role)


def _days_schedules(schedules: pl.DataFrame, horizon: Horizon, label: str, notes: Notes) -> pl.DataFrame:
    """Each day's trains. Those that are not `chosen` show how the track lies, and use platforms."""
    today = pl.concat(_on_day(schedules, horizon, day) for day in horizon.own)
    if not today["chosen"].any():
        chosen = schedules.filter("chosen")
        rivals = schedules.join(chosen, on="uid", how="semi")
        raise calendar_of(chosen).no_service(
            label, horizon, chosen, lambda other: in_force(rivals, other, "uid")["chosen"].any()
        )
    planned = pl.concat(_on_day(schedules.filter("chosen"), horizon, day) for day in horizon.own)
    cancelled = today.filter(_IS_CANCELLED).join(planned, on=["uid", "day"], how="semi")
    notes.add("cancelled", cancelled)
    today = today.filter(~_IS_CANCELLED)
    notes.add("not_rail", today.filter("within", ~pl.col("passenger")), "category " + pl.col("category"))
    notes.add("as_required", today.filter("within", "passenger", "as_required"))
    notes.add("filtered", today.filter(~pl.col("within")))
    notes.in_feed = schedules["uid"].n_unique()
    notes.other_days = notes.in_feed - pl.concat([today["uid"], cancelled["uid"]]).n_unique()
    notes.learn_numbers(today.rename({"headcode": "train_number"}))
    return today


def _read_calls(
    records: pl.DataFrame, today: pl.DataFrame, label: str, options: Options, notes: Notes
) -> pl.DataFrame:
    """Each schedule's timing points from its LO to its LT. A schedule that lacks either is dropped."""
    record = pl.col("record")
    calls = (
        cif_records.locations(records.join(today, on="schedule", how="semi", maintain_order="left"))
        .join(today.select("schedule", "run"), on="schedule")
        .sort("run", "row")
        # Whatever follows the LT has lost its own header.
        .filter((record == "LT").cum_sum().shift(fill_value=0).over("run") == 0)
    )
    nowhere = (record == "LI") & pl.col("tiploc").is_null()
    own = today.filter("chosen", options.horizon.holds()).select("run", "trip_id")
    skipped = calls.filter(nowhere).join(own, on="run")
    notes.add("skipped_call", skipped, pl.format("row {}: the LI record names no place", "row"))
    calls = past_midnight(calls.filter(~nowhere), _LEAST_DROP)
    ends = calls.group_by("run").agg(
        calls=pl.len(),
        whole=(record.first() == "LO") & (record.last() == "LT") & ((record == "LO").sum() == 1),
        placed=~pl.col("tiploc").has_nulls(),
        duration=pl.last("arrival") - pl.first("departure"),
        days=pl.last("days"),
    )
    limits.check_count(label, ends.select(pl.max("calls")).item() or 0, limits.MAX_CALLS, "calls in one trip")
    cause = (
        pl.when(~pl.col("whole").fill_null(False))
        .then(pl.lit("does not run from one LO record to one LT record"))
        .when(~pl.col("placed") | pl.col("duration").is_null())
        .then(pl.lit("lacks a place or a time at its start or its end"))
        .when((pl.col("duration") < 0) | (pl.col("days") > 2))
        .then(pl.lit("has times that run backwards"))
    )
    faulty = today.join(ends, on="run", how="left").with_columns(cause=cause)
    faulty = faulty.drop_nulls("cause")
    detail = pl.format("row {}: the schedule {}", "row", "cause")
    notes.add("unusable", faulty.filter("chosen", options.horizon.holds()), detail)
    if options.platforms:
        notes.add("unplaced", faulty.filter(~pl.col("chosen"), options.horizon.holds()), detail)
    return calls.join(faulty, on="run", how="anti", maintain_order="left")
