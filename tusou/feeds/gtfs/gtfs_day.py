"""The service days of a GTFS feed."""

import polars as pl

from tusou.errors import InputError
from tusou.feeds import feed_limits as limits
from tusou.feeds.archives import GtfsSource
from tusou.feeds.geometry import crow_flies
from tusou.feeds.gtfs.calls import read_calls, read_stop_times
from tusou.feeds.gtfs.day_starts import day_starts
from tusou.feeds.gtfs.frequencies import repeated
from tusou.feeds.gtfs.gtfs_files import GtfsFiles, coordinates, no_rows, number
from tusou.feeds.gtfs.shapes import lay_on_shapes
from tusou.feeds.gtfs.stops import name_stations, read_stops
from tusou.feeds.gtfs.trip_choice import RAILWAYS, mode, read_routes, read_trips
from tusou.feeds.horizon import Horizon
from tusou.feeds.published_day import Options, Timetable
from tusou.feeds.trip_notes import Notes

_ROAD_STOP_ID = r"(?i)(?:^|[^a-z])(?:OCECar|car TER|autocar|coach|bus)(?:$|[^a-z])"
_ROAD_STOP_NAME = r"(?i)\b(?:coach (?:stop|station)|bus stop|gare[ -]routi[eè]re|ersatzhalt\w*)\b"
_ROAD_SERVICE = (
    r"(?i)\b(?:(?:replacement|substitute|shuttle) (?:bus|coach)|rail replacement|bus (?:bridge|replacement)|"
    r"autocar|\w*ersatzverkehr|ersättningsbuss|autobus sostitutivo)|^(?:bus|coach|sev)\b"
)
_ROAD_PLATFORM = r"(?i)^(?:bus|coach|sev)\b"
# GTFS leaves the unit of `shape_dist_traveled` open. Each is known by how many go to a straight kilometre.
_UNITS = ((0.4, 0.93, 1.609344), (0.93, 30, 1.0), (300, 2800, 0.001), (2800, 30_000, 0.0003048))


def read_gtfs(sources: list[GtfsSource], options: Options, notes: Notes) -> Timetable:
    files, horizon = _rail_feed(sources, options), options.horizon
    listed, stop_times, links = (
        read_trips(files, options, notes),
        read_stop_times(files),
        _read_links(files, notes),
    )
    unlisted = stop_times.join(listed, left_on="trip_id", right_on="run", how="anti")
    notes.add("unusable", unlisted, pl.format("stop_times.txt, row {}: it is not in trips.txt", "row"))
    notes.in_feed += unlisted["trip_id"].n_unique()
    trips = _needed(listed, links, stop_times, options)
    own = trips.filter("chosen", horizon.holds_any(pl.col("days")))["run"]
    limits.check_trips(files.label_of("trips"), len(own), horizon.days)
    stops, findings = read_stops(files), Notes()
    calls = read_calls(files, stop_times, trips, stops, findings)
    notes.adopt(findings, own)
    _note_unplaced(trips, findings, horizon, notes)
    stops = name_stations(stops.join(calls, on="stop_id", how="semi"), calls, files.label_of("stops"))
    calls = _at_platforms(calls, stops).with_row_index("call")
    calls = lay_on_shapes(calls, trips, _read_shapes(files, trips, notes))
    trains = repeated(files, _runs(calls, trips), listed["run"], horizon, notes)
    notes.spread(_runnings(listed, trains, horizon))
    trains = trains.explode("days").rename({"days": "day"})
    trains = trains.with_columns(trip_id=horizon.dated(pl.col("trip_id")))
    midnight = pl.col("day").replace_strict(day_starts(files, horizon, notes), return_dtype=pl.Int64)
    trains = trains.with_columns(pl.col("departure", "arrival", "shift") + midnight)
    drawn = pl.col("drawn").shift(fill_value=0).cum_sum()
    along = pl.when(pl.col("travelled").has_nulls()).then(drawn).otherwise("travelled").over("run")
    called = stops.join(calls.filter(pl.col("run").is_in(own.implode())), on="stop_id", how="semi")
    notes.remarks += files.doubts
    return Timetable(
        "GTFS",
        trains,
        calls.with_columns(stops=True, along=along),
        called.select("station", "stop_id", "stop_name", "code", "merged_by"),
        _at_stations(links, listed, stops, horizon),
        files.labels_read,
    )


def _runnings(listed: pl.DataFrame, trains: pl.DataFrame, horizon: Horizon) -> pl.DataFrame:
    """Each trip of the feed, and each repeat of one, with its `dated` id on each day that it runs."""
    trips = pl.concat([listed.select("days", trip_id="run"), trains.select("days", "trip_id")])
    by_day = trips.explode("days").rename({"days": "day"}).filter(horizon.holds())
    return by_day.select("trip_id", dated=horizon.dated(pl.col("trip_id"))).unique()


def _read_links(files: GtfsFiles, notes: Notes) -> pl.DataFrame:
    ends, kind = ["from_trip_id", "to_trip_id", "from_stop_id", "to_stop_id"], number("transfer_type")
    links = no_rows([*ends, "transfer_type"])
    try:
        links = files.read("transfers", ["transfer_type"], ends, needed=False)
        typed = links.drop_nulls(["transfer_type", "from_trip_id"])
        files.check("transfers", typed, {"transfer_type": (kind.is_between(0, 5), "must be 0 to 5")})
    except InputError as error:
        notes.remarks.append(f"{error.faults[0]}. Links between trips may be missing")
    links = links.with_columns(rule=kind.replace_strict({4.0: "require", 5.0: "allow"}, default=None))
    links = links.drop_nulls("rule")
    return links.select("rule", "from_stop_id", "to_stop_id", from_run="from_trip_id", to_run="to_trip_id")


def _at_stations(
    links: pl.DataFrame, listed: pl.DataFrame, stops: pl.DataFrame, horizon: Horizon
) -> pl.DataFrame:
    """A link to a trip that does not run on a day is no fault there: it is for other days."""
    due = []
    for day in horizon.own:
        idle = listed.filter(~pl.col("days").list.contains(day).fill_null(False))["run"].implode()
        due.append(
            pl.when(~pl.any_horizontal(pl.col("from_run", "to_run").is_in(idle).fill_null(False))).then(day)
        )
    stations = dict(stops.select("stop_id", "station").iter_rows())
    return links.select(
        "from_run",
        "to_run",
        "rule",
        *(
            pl.col(f"{end}_stop_id")
            .replace_strict(stations, default=None, return_dtype=pl.String)
            .alias(f"{end}_station")
            for end in ("from", "to")
        ),
        from_call=pl.lit(None, pl.String),
        to_call=pl.lit(None, pl.String),
        due=pl.concat_list(due).list.drop_nulls(),
    )


def _needed(
    listed: pl.DataFrame, links: pl.DataFrame, stop_times: pl.DataFrame, options: Options
) -> pl.DataFrame:
    """The days' chosen trips, those that may be tied to them overnight, and others that use platforms."""
    required = pl.concat(links.filter(rule="require").select("from_run", "to_run"))
    is_numbered = pl.all_horizontal(pl.col("block_id", "train_number").is_not_null())
    is_leg = is_numbered & pl.struct("block_id", "train_number").is_duplicated()
    on_any_day = pl.col("chosen") & (pl.col("run").is_in(required.implode()) | is_leg)
    if options.platforms:
        on_any_day |= _may_share_platforms(listed, stop_times)
    today = pl.col("chosen") & options.horizon.holds_any(pl.col("days"))
    days = pl.when(on_any_day).then("days").when(today).then(options.horizon.among(pl.col("days")))
    return listed.with_columns(days=days, shape_id=pl.when("chosen").then("shape_id")).drop_nulls("days")


def _may_share_platforms(listed: pl.DataFrame, stop_times: pl.DataFrame) -> pl.Expr:
    """Any train of a chosen trip's railway, and another railway's if it calls at one of the same stops."""
    chosen = listed.filter("chosen")
    stops = stop_times.filter(pl.col("trip_id").is_in(chosen["run"].implode()))["stop_id"].unique()
    visitors = stop_times.filter(pl.col("stop_id").is_in(stops.implode()))["trip_id"].unique()
    visits = pl.col("railway").is_in(RAILWAYS) & pl.col("run").is_in(visitors.implode())
    return pl.col("railway").is_in(chosen["railway"].unique().implode()) | visits


def _note_unplaced(trips: pl.DataFrame, findings: Notes, horizon: Horizon, notes: Notes) -> None:
    """Trains outside the import are read only for their platforms, which a fault hides."""
    others = trips.filter(~pl.col("chosen"), horizon.holds_any(pl.col("days"))).rename({"run": "trip_id"})
    faulty = others.join(findings.table().filter(kind="unusable"), on="trip_id")
    notes.learn_numbers(faulty)
    notes.add("unplaced", faulty, pl.col("detail"))


def _at_platforms(calls: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """Adds `station`, `platform`, `platform_stop`, and `road`: the sign, if any, that a call is a coach's."""
    code = pl.col("platform_code")
    stops = stops.with_columns(road=_road_stop())
    # With no codes, a station's stops are its platforms, unless one stop stands for them all.
    on_rails = pl.col("road").is_null() & (pl.col("stop_id") != pl.col("top")).or_(~pl.col("has_parent"))
    is_platform = on_rails & (on_rails.sum().over("station") > 1) & (code.count().over("station") == 0)
    stops = stops.select("stop_id", "station", "road", code, child=pl.when(is_platform).then("stop_id"))
    calls = calls.join(stops, on="stop_id", maintain_order="left")
    named = pl.coalesce("track", code)
    by_road = named.str.contains(_ROAD_PLATFORM).fill_null(False)
    child = pl.when(pl.col("track").count().over("station") == 0).then("child")
    return calls.with_columns(
        road=pl.coalesce("road", pl.when(by_road).then("the track " + named)),
        platform=pl.when(~by_road).then(pl.coalesce(named, child)),
        platform_stop=pl.when(pl.col("track").is_null()).then("stop_id"),
    )


def _rail_feed(sources: list[GtfsSource], options: Options) -> GtfsFiles:
    feeds = [GtfsFiles(source) for source in sources]
    if len(feeds) > 1:
        feeds = [files for files in feeds if read_routes(files, options)["rail"].any()] or feeds[:1]
    if len(feeds) > 1:
        names = ", ".join(files.label for files in feeds)
        raise InputError(f"found several GTFS feeds with trains: {names}. Unpack them and import one")
    return feeds[0]


def _road_stop() -> pl.Expr:
    looks_it = pl.col("stop_id").str.contains(_ROAD_STOP_ID) | pl.col("stop_name").str.contains(
        _ROAD_STOP_NAME
    )
    return pl.when(looks_it).then("stop_id")


def _read_shapes(files: GtfsFiles, trips: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    columns = ["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"]
    points = no_rows(columns)
    try:
        if trips["shape_id"].count():
            points = files.read("shapes", columns, needed=False)
    except InputError as error:
        notes.remarks.append(f"{error.faults[0]}. The shapes were not used")
    return (
        points.join(trips, on="shape_id", how="semi")
        .with_columns(*coordinates("shape_pt_lat", "shape_pt_lon"), sequence=number("shape_pt_sequence"))
        .drop_nulls(["lat", "sequence"])
        .sort("sequence", "row")
        .select("shape_id", "lat", "lon")
    )


def _runs(calls: pl.DataFrame, trips: pl.DataFrame) -> pl.DataFrame:
    runs = (
        calls.group_by("run")
        .agg(
            pl.first("departure"),
            pl.last("arrival"),
            stated=pl.last("travelled") - pl.first("travelled").fill_null(0),
            drawn=pl.when(~pl.col("drawn").has_nulls()).then(pl.sum("drawn")),
            starts=pl.first("road"),
            ends=pl.last("road"),
        )
        .join(crow_flies(calls), on="run", how="left")
        .join(trips, on="run")
    )
    labels = ("route_short_name", "route_long_name", "trip_short_name", "trip_headsign")
    road_label = pl.coalesce(pl.when(pl.col(name).str.contains(_ROAD_SERVICE)).then(name) for name in labels)
    stated = pl.col("stated") * _kilometres_per_unit(runs)
    # A shape or a figure that is shorter than the crow flies, or far longer, belongs to something else.
    credible = [
        pl.when((length / pl.col("straight")).is_between(0.5, 30).fill_null(length > 0)).then(length)
        for length in (stated, pl.col("drawn"))
    ]
    return runs.select(
        "run",
        "departure",
        "arrival",
        "days",
        "operator",
        "train_number",
        "railway",
        feed_id="run",
        role=pl.when("chosen").then(pl.lit("chosen")).otherwise(pl.lit("other")),
        stock="railway",
        route=pl.coalesce("route_short_name", "route_long_name", "route_id"),
        block="block_id",
        distance=pl.coalesce(*credible, "straight"),
        coach=pl.coalesce(
            "starts at " + pl.col("starts"),
            "ends at " + pl.col("ends"),
            "called " + road_label,
            # Another column that the reference lacks: a trip's own type, where it differs from its route's.
            pl.when(mode("trip_route_type") == "bus").then("trip_route_type " + pl.col("trip_route_type")),
        ),
    )


def _kilometres_per_unit(runs: pl.DataFrame) -> pl.Expr:
    """By route, since a feed that is merged from several may mix units. With no coordinates, 1."""
    ratio = pl.when(pl.col("stated") > 0, pl.col("straight") > 0).then(pl.col("stated") / pl.col("straight"))
    usual = ratio.median().over("route_id")
    factors = (pl.when(usual.is_between(low, high)).then(factor) for low, high, factor in _UNITS)
    return pl.coalesce(*factors, pl.when(usual.is_null()).then(1.0))
