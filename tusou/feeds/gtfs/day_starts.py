"""When each service day begins. GTFS counts each from twelve hours before its noon."""

from datetime import datetime, time
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tusou.errors import InputError
from tusou.feeds.gtfs.gtfs_files import GtfsFiles
from tusou.feeds.horizon import Horizon
from tusou.feeds.trip_notes import Notes
from tusou.tables.times import DAY


def day_starts(files: GtfsFiles, horizon: Horizon, notes: Notes) -> dict[int, int]:
    """For each day that is read, the seconds from the start of the first.

    Imported days are 24 hours apart, so that their times read as published. The day before and the day after
    take the clock of the one beside them, and so are an hour off where the clocks change.
    """
    starts = {day: day * DAY for day in horizon.read}
    zone = _time_zone(files)
    if zone is None:
        return starts
    noons = {day: datetime.combine(horizon.date_of(day), time(12), zone).timestamp() for day in horizon.read}
    longer_by = {day: round(noons[day] - noons[day - 1]) - DAY for day in horizon.read[1:]}
    starts[-1] -= longer_by[0]
    starts[horizon.days] += longer_by[horizon.days]
    for day in horizon.own[1:]:
        if longer_by[day]:
            notes.remarks.append(horizon.clock_change_remark(day, forward=longer_by[day] < 0))
    return starts


def _time_zone(files: GtfsFiles) -> ZoneInfo | None:
    """All of a feed's agencies have the same. None if it is not given, or not known."""
    try:
        names = files.read("agency", [], ["agency_timezone"], needed=False)["agency_timezone"].drop_nulls()
        return ZoneInfo(names[0]) if len(names) else None
    except (InputError, ZoneInfoNotFoundError, ValueError, OSError):
        return None
