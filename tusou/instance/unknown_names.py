"""Stations, platforms and families that a table names and the day lacks. The tables have no faults."""

import polars as pl

from tusou.errors import Fault
from tusou.instance.references import (
    MOST_SUGGESTED,
    RUN_ENDS,
    STATION,
    TRIP_ENDS,
    Place,
    PlatformPlace,
    Tables,
    ids_in,
    naming,
    platform_places,
    platforms_in,
    stabling_places,
)
from tusou.instance.settings import DEFAULT_MAX_UNITS
from tusou.tables.grid import warn
from tusou.tables.names import listing, near, suggestion

_UNSERVED = "no trip starts or ends here, so the row has no effect"
_UNREACHED = "no trip or empty run starts or ends here, so no unit can reach it"
_NO_FAMILY = "no unit type is of this family, so the row has no effect"


def warn_of_unknown_names(tables: Tables) -> None:
    _warn_of_stations(tables)
    _warn_of_families(tables)
    for place in platform_places(tables):
        if place[0] != "trips":
            _warn_of_platforms(tables, place)


def _warn_of_stations(tables: Tables) -> None:
    stabling = stabling_places(tables)
    served, listed, yards = (set(ids_in(tables, places)) for places in (TRIP_ENDS, [STATION], stabling))
    reached = served | set(ids_in(tables, RUN_ENDS))
    for place in naming(tables, "station"):
        if place in stabling:
            _warn_of_unknown(tables, place, reached, _UNREACHED, meant=reached)
        elif place != STATION:
            _warn_of_unknown(tables, place, served | listed | yards, _UNSERVED, meant=served | yards)
        # A station list may cover more than the day's timetable, but then it leaves none of that out.
        elif served - listed:
            _warn_of_unknown(tables, place, served | yards, _UNSERVED, meant=served - listed)


def _warn_of_families(tables: Tables) -> None:
    types = tables["unit_types"].schema.conform(tables["unit_types"].frame)
    families = set(types["family_id"].fill_null(types["type_id"]))
    # A row that restates the default would change nothing, whichever family it was meant for.
    rows = tables["families"].frame.iter_rows(named=True) if "families" in tables else ()
    harmless = {row["family_id"] for row in rows if row["max_units"] == DEFAULT_MAX_UNITS}
    for place in naming(tables, "family"):
        _warn_of_unknown(tables, place, families | harmless, _NO_FAMILY, meant=families)


def _warn_of_unknown(tables: Tables, place: Place, known: set[str], cause: str, meant: set[str]) -> None:
    unknown = [name for name in dict.fromkeys(ids_in(tables, [place])) if name not in known]
    if not unknown:
        return
    likely = next((name for name in unknown[:MOST_SUGGESTED] if near(name, sorted(meant))), unknown[0])
    unknown.remove(likely)
    table = tables[place[0]]
    others = f" (likewise {listing(unknown)})" if unknown else ""
    cause = f"{cause}{others}{suggestion(likely, sorted(meant))}"
    warn(table.fault((table.frame[place[1]] == likely).arg_true()[0], place[1], cause))


def _warn_of_platforms(tables: Tables, place: PlatformPlace) -> None:
    name, at, column = place
    table = tables[name]
    rows = table.frame.select(at, column).rows()
    places = platform_places(tables)
    used = platforms_in(tables, [other for other in places if other[0] == "trips"])
    listed = platforms_in(tables, [other for other in places if other[0] == "platforms"])
    served = set(ids_in(tables, TRIP_ENDS))
    if not used:
        if any(platform for _, platform in rows):
            cause = "has no effect, as no trip has an origin_platform or a destination_platform"
            warn(Fault(cause, table.grid.file))
        return

    def is_unknown(station: str, platform: str | None) -> bool:
        in_use, in_list = set(used.get(station, ())), set(listed.get(station, ()))
        if station not in served or platform is None or platform in in_use:
            return False
        # A list of platforms may cover more than the day's trips use, but then it leaves none of theirs out.
        return not in_use <= in_list if name == "platforms" else platform not in in_list

    unknown = [is_unknown(*row) for row in rows]
    if any(unknown):
        station, _ = rows[unknown.index(True)]
        theirs = f"use {listing(sorted(used[station]), 9)}" if station in used else "name none"
        cause = f"no trip uses this platform, so the row has no effect; at {station} they {theirs}"
        table.doubt(pl.Series(unknown), column, cause)
