"""Which of a GTFS feed's trips are wanted: on rails, within the filters and running on one of the days."""

import polars as pl

from tusou.errors import Fault, InputError
from tusou.feeds.gtfs.gtfs_files import GtfsFiles, day, number
from tusou.feeds.published_day import Options, matching, some_of
from tusou.feeds.service_days import Calendar
from tusou.feeds.trip_notes import Notes

_MODES = {
    "rail": (2, *range(100, 200), *range(300, 400)),
    "metro": (1, *range(400, 405), *range(406, 700)),
    "monorail": (12, 405),
    "tram": (0, *range(900, 1000)),
    "cable-tram": (5,),
    "funicular": (7, *range(1400, 1500)),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
}
"""By route type, the extended codes among them."""
RAIL_TYPES = (*_MODES["rail"], *_MODES["metro"], *_MODES["monorail"])
RAILWAYS = [name for name in _MODES if name != "bus"]
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ROUTE_NAMES = ("route_id", "route_short_name", "route_long_name")


def mode(column: str) -> pl.Expr:
    names = {float(code): name for name, codes in _MODES.items() for code in codes}
    return number(column).replace_strict(names, default="type-" + pl.col(column), return_dtype=pl.String)


def read_routes(files: GtfsFiles, options: Options) -> pl.DataFrame:
    """Every route, with `rail` true where its type is wanted, and null where that is unreadable."""
    routes = files.read("routes", ["route_id", "route_type"], ["agency_id", *_ROUTE_NAMES[1:]])
    wanted = [float(code) for code in options.route_types or RAIL_TYPES]
    routes = files.first_of_each("routes", routes, "route_id")
    return routes.with_columns(rail=number("route_type").is_in(wanted))


def read_trips(files: GtfsFiles, options: Options, notes: Notes) -> pl.DataFrame:
    """Every row of `trips.txt`, with its route, whether it is `chosen`, and the `days` that it runs.

    Those are among the days that the horizon reads.
    """
    horizon = options.horizon
    routes = read_routes(files, options)
    chosen = _chosen_routes(files, routes, options)
    trips = files.read(
        "trips",
        ["route_id", "service_id", "trip_id"],
        ["trip_short_name", "trip_headsign", "block_id", "shape_id", "trip_route_type"],
    ).join(
        _with_operators(files, routes.drop("row")).with_columns(
            chosen=pl.col("route_id").is_in(chosen.implode())
        ),
        on="route_id",
        how="left",
        maintain_order="left",
    )
    # Some feeds put the train's number in its headsign.
    in_headsign = pl.col("trip_headsign").str.extract(r"^([0-9]+)$")
    trips = trips.with_columns(train_number=pl.coalesce("trip_short_name", in_headsign))
    trips = trips.with_columns(railway=mode("route_type"))
    wanted = trips.filter("chosen")
    notes.learn_numbers(wanted)
    files.check("trips", wanted, {"trip_id": (pl.col("trip_id").is_not_null(), "a trip needs an id")})
    calendar = _read_calendar(files, wanted)
    days = pl.concat(
        calendar.services_on(horizon.date_of(step)).with_columns(days=step) for step in horizon.read
    )
    trips = trips.join(
        days.group_by("service_id").agg("days"), on="service_id", how="left", maintain_order="left"
    )
    is_today = horizon.holds_any(pl.col("days"))
    today = trips.filter(is_today)
    other_modes = today.filter(~pl.col("rail"))
    on_rails = other_modes.filter(pl.col("railway").is_in(RAILWAYS))
    if not today["chosen"].any():
        error = calendar.no_service(files.label, horizon, wanted)
        if on_rails.height:
            when = "on that day" if horizon.days == 1 else "on those days"
            advice = f"{_counted(on_rails)} run {when}. Import them with {_type_flags(on_rails)}"
            error = InputError([*error.faults, Fault(advice, files.label)])
        raise error
    notes.add("not_rail", other_modes, "route type " + pl.col("route_type"))
    if on_rails.height:
        notes.remarks.append(
            f"{_counted(on_rails)} were left out. Import them with {_type_flags(on_rails)}, "
            f"and the rest with {_type_flags(today.filter('chosen'))}"
        )
    notes.add("filtered", today.filter("rail", ~pl.col("chosen")))
    unknown = pl.format("trips.txt, row {}: its route has no type in routes.txt", "row")
    notes.add("unusable", today.filter(pl.col("rail").is_null()), unknown)
    services = pl.concat([calendar.weeks["service_id"], calendar.exceptions["service_id"]])
    dayless = wanted.join(services.to_frame(), on="service_id", how="anti")
    unknown = pl.format(
        "trips.txt, row {}: service_id '{}' is in no calendar", "row", pl.col("service_id").fill_null("")
    )
    notes.add("unusable", dayless, unknown)
    notes.in_feed, notes.other_days = trips.height, trips.height - today.height - dayless.height
    today = today.filter("chosen").with_columns(day=horizon.among(pl.col("days"))).explode("day")
    first = pl.struct("trip_id", "route_id", "day").is_first_distinct()
    notes.add("repeated_row", today.filter(~first), pl.format("trips.txt, row {}", "row"))
    today = today.filter(first).with_columns(is_new=pl.struct("trip_id", "day").is_first_distinct())
    rows = today.unique(["row", "is_new"], maintain_order=True)
    files.check("trips", rows, {"trip_id": (pl.col("is_new"), "repeats an id")})
    trips = trips.sort(~is_today, ~pl.col("chosen").fill_null(False), "row").drop_nulls("trip_id")
    trips = trips.unique("trip_id", keep="first", maintain_order=True)
    # Some feeds list a trip once for each of its services, and it runs on the days of them all.
    trips = trips.join(today.group_by("trip_id").agg("day"), on="trip_id", how="left", maintain_order="left")
    every_day = pl.concat_list("days", "day").list.unique().list.sort()
    return trips.with_columns(days=pl.coalesce(every_day, "days")).drop("day").rename({"trip_id": "run"})


def _counted(trips: pl.DataFrame) -> str:
    return f"{trips.height:,} {' and '.join(sorted(set(trips['railway'])))} trip(s)"


def _type_flags(rows: pl.DataFrame) -> str:
    return " ".join(f"--route-type {code}" for code in sorted(set(rows["route_type"].drop_nulls())))


def _with_operators(files: GtfsFiles, routes: pl.DataFrame) -> pl.DataFrame:
    try:
        agencies = files.read("agency", [], ["agency_id", "agency_name"], needed=False)
    except InputError:  # The names are only labels, and the ids serve.
        return routes.with_columns(operator="agency_id")
    only = agencies["agency_name"][0] if agencies.height == 1 else None
    names = agencies.select("agency_id", "agency_name").unique("agency_id", keep="first")
    return routes.join(names, on="agency_id", how="left").with_columns(
        operator=pl.coalesce("agency_name", pl.lit(only, pl.String), "agency_id")
    )


def _chosen_routes(files: GtfsFiles, routes: pl.DataFrame, options: Options) -> pl.Series:
    if options.agencies:
        agencies = files.read("agency", [], ["agency_id", "agency_name"], needed=False).drop("row")
        if agencies.height == 1:
            # A feed of one agency need not give its id, in either file.
            agencies = agencies.with_columns(pl.col("agency_id").fill_null(routes["agency_id"].max() or ""))
            routes = routes.with_columns(pl.col("agency_id").fill_null(agencies["agency_id"][0]))
        agencies = agencies.join(
            routes.select("agency_id").unique(), on="agency_id", how="full", coalesce=True
        )
        agencies = matching(agencies, ["agency_id", "agency_name"], options.agencies, "agency")
        routes = routes.join(agencies, on="agency_id", how="semi")
    # A bus may have a train's route number, so a name is looked for among the trains first.
    rail = routes.filter("rail")
    if rail.is_empty():
        types = some_of(sorted(set(routes["route_type"].drop_nulls())), 20) or "none"
        cause = f"no chosen route is of a rail type (found: {types}). Name one with --route-type; 0 is tram"
        raise InputError(Fault(cause, files.label_of("routes")))
    for name in options.routes:
        named = routes.filter(
            pl.any_horizontal(pl.col(_ROUTE_NAMES).str.to_lowercase() == name.strip().lower())
        )
        if named["route_type"].count() and not named["rail"].any():
            cause = f"the route {name!r} is not of a chosen type. Import it with {_type_flags(named)}"
            raise InputError(Fault(cause, files.label_of("routes")))
    return matching(rail, _ROUTE_NAMES, options.routes, "rail route")["route_id"]


def _read_calendar(files: GtfsFiles, wanted: pl.DataFrame) -> Calendar:
    """Faults count only in the services of `wanted` trips."""
    if not files.has("calendar") and not files.has("calendar_dates"):
        raise InputError(Fault("has neither calendar.txt nor calendar_dates.txt", files.label))
    weeks = files.read("calendar", ["service_id", *_WEEKDAYS, "start_date", "end_date"], needed=False)
    dates = files.read("calendar_dates", ["service_id", "date", "exception_type"], needed=False)
    is_used = pl.col("service_id").is_in(wanted["service_id"].unique().implode())
    not_a_date = "is not a date in the form YYYYMMDD"
    weeks = weeks.with_columns(pl.col(_WEEKDAYS).fill_null("0"))
    files.check(
        "calendar",
        weeks.filter(is_used),
        {name: (number(name).is_in([0.0, 1.0]), "must be 0 or 1") for name in _WEEKDAYS}
        | {name: (day(name).is_not_null(), not_a_date) for name in ("start_date", "end_date")},
    )
    files.check(
        "calendar_dates",
        dates.filter(is_used),
        {
            "date": (day("date").is_not_null(), not_a_date),
            "exception_type": (number("exception_type").is_in([1.0, 2.0]), "must be 1 or 2"),
        },
    )
    weekdays = pl.concat_str((number(name) == 1).cast(pl.Int8) for name in _WEEKDAYS)
    return Calendar(
        weeks.select("service_id", start_date=day("start_date"), end_date=day("end_date"), weekdays=weekdays),
        dates.select("service_id", day=day("date"), added=number("exception_type") == 1),
    )
