"""From a timetable to the tables of an instance, and those that show what was guessed."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from tusou import clock
from tusou.errors import InputError
from tusou.feeds import feed_limits as limits
from tusou.feeds.feed_queries import run_query
from tusou.feeds.horizon import Horizon
from tusou.feeds.platforms.closing_trains import occupations
from tusou.feeds.platforms.platform_names import with_platform_names
from tusou.feeds.platforms.platform_use import ENDS, platform_tables, without_crossings
from tusou.feeds.published_day import Options, Timetable, matching, some_of
from tusou.feeds.sides.side_guessing import guess_sides, with_directions
from tusou.feeds.sides.station_exits import WAY, visits_of
from tusou.feeds.station_checks import note_imbalance, note_next_door
from tusou.feeds.suspects import sift
from tusou.feeds.train_numbers import with_train_numbers
from tusou.feeds.trip_notes import Notes
from tusou.feeds.user_demand import with_demand
from tusou.feeds.user_tables import OwnTables, corrections, note_unused_sides
from tusou.feeds.vehicles.night_stabling import NIGHT_WAIT, SHUNTING_REMARK, joined_overnight
from tusou.feeds.vehicles.own_workings import follow_links, summarise
from tusou.feeds.vehicles.placeholder_fleet import fleet_tables, unit_seats
from tusou.feeds.vehicles.stated_links import link_trains
from tusou.feeds.vehicles.train_cutting import cut_into_legs, kept_aboard
from tusou.feeds.vehicles.trip_signs import TripSigns
from tusou.instance import Settings
from tusou.tables import schema
from tusou.tables.limits import MAX_HOURS
from tusou.tables.text import cell_text

_REMARKS = {"route": "route", "train": "train_number"} | {
    name: name for name in ("towards", "arrives_from", "reverses_at", "stock")
}
"""Written to `trips` under names that start with #. The first two are there for programs that read them."""
_TURNROUND = Settings().min_turnround


@dataclass(frozen=True, eq=False)
class Draft:
    tables: dict[str, pl.DataFrame]
    """By file name, less its suffix. A table with no rows is left out, unless it is there to be filled in."""
    findings: dict[str, Any]
    """For the report."""


def draft_tables(timetable: Timetable, own: OwnTables, options: Options, notes: Notes) -> Draft | None:
    """None if every trip is dropped."""
    horizon = options.horizon
    notes.learn_numbers(timetable.trains.sort(horizon.holds()))
    calls = with_platform_names(timetable.calls, timetable.trains) if options.platforms else timetable.calls
    visits = visits_of(calls)
    chosen = _sifted(timetable.trains.filter(role="chosen"), visits, options, notes)
    if chosen.filter(horizon.holds()).is_empty():
        return None
    trains, links = link_trains(chosen, timetable.links, visits, horizon, notes)
    split_at = _split_stations(timetable, options)
    legs, links = cut_into_legs(trains, links, visits, split_at, horizon, notes)
    limits.check_trips("the timetable, cut into legs,", legs.height, horizon.days)
    notes.learn_numbers(legs)
    unchosen = timetable.trains.filter(pl.col("role") != "chosen")
    paths = pl.concat([trains, unchosen.filter(horizon.holds(), role="empty")], how="diagonal").unique("run")
    evidence = _track_evidence(visits, timetable, paths, horizon)
    sides = guess_sides(evidence, pl.concat([legs, paths], how="diagonal"), corrections(own.sides))
    note_unused_sides(own.sides, sides.ways, notes)
    trips = _completed(with_directions(legs, sides.visits).sort("departure", "trip_id"), notes)
    if horizon.days > 1:
        _check_last_arrival(trips)
        trips = with_train_numbers(trips, notes)
    trips = trips.with_columns(day=horizon.nearest())
    trips = with_demand(trips, links, own.demand, horizon, notes)
    named = trips.filter(pl.any_horizontal(pl.col(ENDS.values()).is_not_null())).height
    links = _with_ends(links, trips)
    runs = _empty_runs(sides.visits, paths, trips, options.empty_runs)
    signs = TripSigns(trips, runs)
    if options.platforms:
        trips = without_crossings(trips, links, signs, notes)
    need = (pl.col("demand") / unit_seats(own, trips["demand"])).ceil().clip(1).cast(pl.Int64)
    fleet, units = fleet_tables(own, trips, follow_links(trips.with_columns(need=need), links, signs), notes)
    stations = _stations_table(trips, timetable.stops)
    note_next_door(visits, stations["station_id"], notes)
    note_imbalance(trips, links, horizon.days, notes)
    if options.platforms != bool(named):
        notes.remarks.append(
            f"the feed has platforms for {named:,} trips; --platforms imports them"
            if named
            else "the feed names no platform at which a trip starts or ends"
        )
    ways = _with_uses(sides.ways, trips)
    tables = {
        "trips": _trips_table(trips if options.platforms else trips.drop(ENDS.values())),
        **fleet,
        "stations": stations,
        "settings": _settings_table(horizon),
        "connections": pl.concat(
            [_connections(links, options, notes), kept_aboard(trips, links, runs, split_at)]
        ),
        "empty_runs": runs,
        "import/sides": schema("sides").conform(ways),
    }
    if options.platforms:
        occupied = occupations(pl.concat([chosen, unchosen]), trips, timetable.links, visits, horizon)
        tables |= platform_tables(trips, occupied)
    by_day = {}
    if horizon.days > 1:
        by_day = {"days": horizon.days, "trips_by_day": _count_by_day(trips, horizon, notes)}
        tables["stations"] = stations.with_columns(resequence_after=NIGHT_WAIT)
        notes.remarks.append(SHUNTING_REMARK)
    if has_workings := bool(trains["block"].count() or (links["rule"] == "allow").any()):
        units = joined_overnight(units, trips, tables["connections"])
        tables["import/workings"] = _workings_table(units)
    unsure = ways.filter(~pl.col("sure"), pl.col("doubt") | (pl.col("trips") > 0))
    findings = {
        **by_day,
        "trains": trains.height,
        "platform_trips": named,
        "workings": summarise(units, links) if has_workings else None,
        "unsure_sides": sorted(set(unsure["station"])),
    }
    return Draft(
        {name: table for name, table in tables.items() if table.height or name == "families"}, findings
    )


def _check_last_arrival(trips: pl.DataFrame) -> None:
    late = trips.filter(pl.col("arrival") >= MAX_HOURS * 3600)
    if late.height:
        raise InputError(
            f"{late['trip_id'][0]} arrives past the limit of {MAX_HOURS:,} hours; import fewer days"
        )


def _count_by_day(trips: pl.DataFrame, horizon: Horizon, notes: Notes) -> dict[str, int]:
    counts = {horizon.date_of(day).isoformat(): int((trips["day"] == day).sum()) for day in horizon.own}
    if idle := [date for date, count in counts.items() if not count]:
        notes.remarks.append(
            f"no trip was imported for {some_of(idle, 7)}; check that the feed covers every day"
        )
    return counts


def _settings_table(horizon: Horizon) -> pl.DataFrame:
    if horizon.days == 1:
        return pl.DataFrame({"name": ["min_turnround"], "value": [_TURNROUND]})
    values = [cell_text(_TURNROUND), horizon.first.isoformat()]
    return pl.DataFrame({"name": ["min_turnround", "first_date"], "value": values})


def _sifted(trains: pl.DataFrame, visits: pl.DataFrame, options: Options, notes: Notes) -> pl.DataFrame:
    today = sift(trains.filter(options.horizon.holds()), visits, options, notes)
    instant = pl.col("arrival") == pl.col("departure")
    notes.add("no_duration", today.filter(instant))
    around = trains.filter(~options.horizon.holds(), pl.col("coach").is_null())
    return pl.concat([today, around]).with_columns(pl.col("arrival") + 60 * instant.cast(pl.Int64))


def _track_evidence(
    visits: pl.DataFrame, timetable: Timetable, paths: pl.DataFrame, horizon: Horizon
) -> pl.DataFrame:
    """Leaves out the runs that were read only for their platforms: other days' and other railways'."""
    is_linked = pl.col("run").is_in(pl.concat(timetable.links.select("from_run", "to_run")).implode())
    on_the_railway = pl.col("railway").is_in(paths["railway"].implode())
    shows_track = on_the_railway & (horizon.holds() | is_linked)
    aside = timetable.trains.filter(~shows_track.any().over("run")).join(paths, on="run", how="anti")
    return visits.join(aside, on="run", how="anti", maintain_order="left")


def _split_stations(timetable: Timetable, options: Options) -> set[str]:
    if not options.split_at:
        return set()
    names = ["station", "stop_id", "stop_name", "code"]
    return set(matching(timetable.stops, names, options.split_at, "station")["station"])


def _completed(trips: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    notes.add("no_distance", trips.filter(pl.col("distance").is_null()))
    notes.add("reverses", trips.filter("reverses"), pl.col("reverses_at"))
    notes.add("doubtful_reversal", trips.drop_nulls("doubt"), pl.col("doubt"))
    stock = pl.when(pl.col("stock").drop_nulls().n_unique() > 1).then("stock")
    return trips.with_columns(_distance(), stock=stock)


def _distance() -> pl.Expr:
    # One or two decimals, since three could be taken for a thousands group.
    return (pl.col("distance") * pl.col("share")).fill_null(0).clip(0, 1e6).round(2)


def _with_ends(links: pl.DataFrame, trips: pl.DataFrame) -> pl.DataFrame:
    """In order of time, with each link's `station` and `gap`, and whether it `stands` at one `platform`."""
    arrivals = trips.select(
        "arrival", from_trip="trip_id", station="destination", platform=ENDS["destination"]
    )
    departures = trips.select("departure", *ENDS.keys(), *ENDS.values(), to_trip="trip_id")
    stands = (pl.col("station") == pl.col("origin")) & (pl.col("platform") == pl.col("origin_platform"))
    return (
        links.join(arrivals, on="from_trip")
        .join(departures, on="to_trip")
        .with_columns(gap=pl.col("departure") - pl.col("arrival"), stands=stands.fill_null(False))
        .sort("departure", "arrival", "from_trip", "to_trip")
    )


def _connections(links: pl.DataFrame, options: Options, notes: Notes) -> pl.DataFrame:
    """A block's link needs a row only where the rules might not give it."""
    quick, elsewhere = pl.col("gap") < _TURNROUND * 60, pl.col("station") != pl.col("origin")
    noted = links.with_columns(trip_id="from_trip")
    binding = pl.col("rule") == "require"
    notes.add("through", noted.filter(quick, ~(binding & pl.col("stated"))), "as " + pl.col("to_trip"))
    onward = pl.format("{} from {}", "to_trip", "origin")
    notes.add("runs_empty", noted.filter(elsewhere), onward, other="to_trip")
    needed = binding | pl.col("stated") | quick | elsewhere | (pl.col("stands") & options.platforms)
    return links.filter(needed).select("from_trip", "to_trip", "rule")


def _workings_table(units: pl.DataFrame) -> pl.DataFrame:
    name = pl.format("{}-{}", "type_id", pl.col("unit").rank("dense").over("type_id"))
    return units.sort("unit", maintain_order=True).select(name.alias("unit_id"), "type_id", "trip_id")


def _stations_table(trips: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    ends = pl.concat([trips["origin"], trips["destination"]]).unique().to_frame("station_id")
    codes = stops.group_by(station_id="station").agg(pl.min("code"))
    stations = ends.join(codes, on="station_id", how="left").sort("station_id")
    return schema("stations").conform(stations).drop("line_position")


def _trips_table(trips: pl.DataFrame) -> pl.DataFrame:
    return trips.with_columns(
        clock.from_seconds(pl.col(name)).alias(name) for name in ("departure", "arrival")
    ).select(
        *(name for name in schema("trips").columns if name in trips.columns and trips[name].count()),
        *(pl.col(name).alias(f"#{remark}") for remark, name in _REMARKS.items() if trips[name].count()),
    )


def _with_uses(ways: pl.DataFrame, trips: pl.DataFrame) -> pl.DataFrame:
    """Stations where trips start or end come first, since only their sides reach the plan."""
    ends = (("origin", "towards", "track_out"), ("destination", "arrives_from", "track_in"))
    uses = (
        pl.concat(trips.select(**dict(zip(WAY, end, strict=True))) for end in ends).group_by(WAY).len("trips")
    )
    table = ways.join(uses, on=WAY, how="left").with_columns(
        pl.col("trips").fill_null(0), side=pl.when(side=1).then(pl.lit("right")).otherwise(pl.lit("left"))
    )
    return table.sort(pl.sum("trips").over("station") == 0, "station", "side", "neighbour", "track")


def _empty_runs(
    visits: pl.DataFrame, paths: pl.DataFrame, trips: pl.DataFrame, longest: float | None
) -> pl.DataFrame:
    """Each takes its length and its sides from the train whose path it follows."""
    if longest is None:
        return schema("empty_runs").empty()
    paths = paths.filter(pl.col("coach").is_null()).select("run", "distance", empty=pl.col("role") == "empty")
    calls = visits.select("run", "place", "station", "arrival", "departure").join(paths, on="run")
    runs = run_query(
        "empty_runs", {"longest": longest}, calls=calls, trips=trips.select("origin", "destination")
    )
    runs = with_directions(runs.join(paths, on="run"), visits)
    backwards = {
        "origin": pl.col("destination"),
        "destination": pl.col("origin"),
        "direction": -pl.col("arrival_direction"),
        "arrival_direction": -pl.col("direction"),
    }
    return (
        runs.with_columns(
            pl.when("borrowed").then(back).otherwise(name).alias(name) for name, back in backwards.items()
        )
        .select(
            "origin", "destination", "duration", _distance(), "direction", "arrival_direction", "reverses"
        )
        .sort("origin", "destination")
    )
