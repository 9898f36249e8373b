"""From a published timetable to a folder of tables that solves at once."""

import datetime as dt
import numbers
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import polars as pl

from tusou.errors import Fault, InputError
from tusou.feeds import feed_limits as limits
from tusou.feeds.archives import CifSource, find_sources
from tusou.feeds.cif.cif_day import read_cif
from tusou.feeds.drafting import Draft, draft_tables
from tusou.feeds.gtfs.gtfs_day import read_gtfs
from tusou.feeds.horizon import Horizon
from tusou.feeds.import_place import ImportPlace
from tusou.feeds.published_day import Options, Timetable, some_of
from tusou.feeds.trip_notes import Notes
from tusou.feeds.user_tables import read_own_tables
from tusou.tables.grid import noting_warnings
from tusou.tables.limits import MAX_FAULTS

AnyPath = str | os.PathLike[str]
_UNREAD_ADVICE = {
    ".cfa": "To apply an update, append it to the full file",
    "_supplement.": "A TODS supplement adds, changes and deletes trips; merge it into the feed first",
}


def import_feed(
    feed: AnyPath,
    date: str | dt.date,
    out: AnyPath,
    *,
    days: int = 1,
    agencies: str | Iterable[str] = (),
    routes: str | Iterable[str] = (),
    route_types: Iterable[int] = (),
    fleet: AnyPath | None = None,
    families: AnyPath | None = None,
    demand: AnyPath | None = None,
    sides: AnyPath | None = None,
    empty_runs: float | None = None,
    drop_coaches: bool = False,
    drop_duplicates: bool = False,
    platforms: bool = False,
    split_at: str | Iterable[str] = (),
) -> dict[str, Any]:
    """Write a GTFS or CIF timetable to `out`, as CSV tables or a workbook; return its report.

    It takes `days` successive service days from `date`, as one long day.
    `agencies` are GTFS agencies or CIF operators, and `routes` GTFS routes or CIF service codes. `fleet`,
    `families`, `demand` and `sides` are files with the user's own tables. `empty_runs` proposes empty runs
    of up to that many minutes. `split_at` names stations at which to cut trains into legs.
    Bad input raises `InputError`, and nothing is written.
    """
    horizon = Horizon(_service_day(date), _day_count(days))
    options = Options(
        horizon,
        _names(agencies),
        _names(routes),
        tuple(route_types),
        platforms,
        _names(split_at),
        empty_runs,
        drop_coaches,
        drop_duplicates,
    )
    if empty_runs is not None and not empty_runs > 0:
        raise InputError(f"--empty-runs takes a number of minutes above 0, not {empty_runs}")
    if any(Path(out, name).exists() for name in ("stop_times.txt", "stop_times.csv")):
        raise InputError(Fault("holds a GTFS feed; write the tables to a folder of their own", str(out)))
    place = ImportPlace(Path(out))
    place.check()
    with noting_warnings() as file_warnings:
        own = read_own_tables(
            *(None if file is None else Path(file) for file in (fleet, families, demand, sides))
        )
        notes = Notes()
        source, files = find_sources(Path(feed))
        timetable = (
            read_cif(source, options, notes)
            if isinstance(source, CifSource)
            else read_gtfs(source, options, notes)
        )
    unread = [file for file in files if file not in timetable.files]
    if unread:
        notes.remarks.append(_not_read(unread))
    draft = draft_tables(timetable, own, options, notes)
    if draft is None:
        raise _nothing_left(str(feed), horizon, notes)
    stops = timetable.stops.select("station", "stop_id", "stop_name", "merged_by").sort("station", "stop_id")
    report = {"feed": Path(feed).name, "date": horizon.first.isoformat(), "unread_files": unread}
    report |= _findings(timetable, draft, notes, place, placeholder=fleet is None)
    # These were given as the files were read, so they stand apart from those still to be shown.
    report["file_warnings"] = list(dict.fromkeys(file_warnings))
    place.write(draft.tables | {"import/stops": stops, "import/notes": notes.table()}, report)
    return report


def _service_day(date: str | dt.date) -> dt.date:
    try:
        if isinstance(date, str):
            if not re.fullmatch(r"[0-9]{4}-?[0-9]{2}-?[0-9]{2}", date.strip()):
                raise ValueError
            date = dt.date.fromisoformat(date.strip())
        if not dt.MINYEAR < date.year < dt.MAXYEAR:  # The days on either side are read too.
            raise ValueError
        return dt.date(date.year, date.month, date.day)
    except (ValueError, AttributeError):
        raise InputError(f"the date {str(date)!r} is not a day in the form YYYY-MM-DD") from None


def _day_count(days: object) -> int:
    if (
        isinstance(days, bool)
        or not isinstance(days, numbers.Integral)
        or not 1 <= int(days) <= limits.MAX_DAYS
    ):
        raise InputError(f"--days takes a whole number from 1 to {limits.MAX_DAYS}, not {days!r}")
    return int(days)


def _names(given: str | Iterable[str]) -> tuple[str, ...]:
    names = [given] if isinstance(given, str) else given
    return tuple(str(name).encode(errors="replace").decode() for name in names)


def _not_read(files: list[str]) -> str:
    names = " ".join(Path(file).name.lower() for file in files)
    advice = [text for sign, text in _UNREAD_ADVICE.items() if sign in names]
    return ". ".join([f"these files may hold trains, and were not read: {some_of(files, 10)}", *advice])


def _nothing_left(feed: str, horizon: Horizon, notes: Notes) -> InputError:
    dropped = notes.table().filter(pl.col("kind").is_in(["unusable", "coach_dropped"])).head(MAX_FAULTS)
    faults = [Fault(f"{notes.label(trip)}: {detail}", feed) for _, trip, detail in dropped.iter_rows()]
    return InputError([Fault(f"every trip {horizon.in_words} was dropped", feed), *faults])


def _findings(
    timetable: Timetable, draft: Draft, notes: Notes, place: ImportPlace, *, placeholder: bool
) -> dict[str, Any]:
    tables, warnings = draft.tables, notes.warnings()
    if unsure := draft.findings["unsure_sides"]:
        warnings.append(
            f"the sides of these stations are in doubt; see {place.details.name}/sides.csv: {some_of(unsure)}"
        )
    if placeholder:
        table = "the sheet unit_types" if place.is_workbook else "unit_types.csv"
        warnings.append(f"the fleet is a placeholder; edit {table}, or import with --fleet")
    merged = timetable.stops.drop_nulls("merged_by")
    return {
        "format": timetable.format,
        "trips": tables["trips"].height,
        "stations": tables["stations"].height,
        "trips_in_feed": notes.in_feed,
        "other_days": notes.other_days,
        "connections": len(tables.get("connections", ())),
        "empty_runs": len(tables.get("empty_runs", ())),
        "placeholder_fleet": placeholder,
        "dropped": notes.counts("dropped"),
        "merged": {"stops": merged.height, "stations": merged["station"].n_unique()},
        "guessed": notes.counts("guessed"),
        "suspect": notes.counts("suspect"),
        **draft.findings,
        "warnings": warnings,
    }
