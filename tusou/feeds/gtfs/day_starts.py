"""When the service days on either side begin. GTFS counts each from twelve hours before its noon."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tusou.errors import InputError
from tusou.feeds.gtfs.gtfs_files import GtfsFiles
from tusou.feeds.published_day import DAYS_READ
from tusou.tables.times import DAY


def day_starts(files: GtfsFiles, day: date) -> dict[int, int]:
    """For each of `DAYS_READ`, the seconds from the start of `day`: an hour off where the clocks change."""
    zone = _time_zone(files)
    if zone is None:
        return {step: step * DAY for step in DAYS_READ}
    noons = {step: datetime.combine(day + timedelta(step), time(12), zone).timestamp() for step in DAYS_READ}
    return {step: round(noon - noons[0]) for step, noon in noons.items()}


def _time_zone(files: GtfsFiles) -> ZoneInfo | None:
    """All of a feed's agencies have the same. None if it is not given, or not known."""
    try:
        names = files.read("agency", [], ["agency_timezone"], needed=False)["agency_timezone"].drop_nulls()
        return ZoneInfo(names[0]) if len(names) else None
    except (InputError, ZoneInfoNotFoundError, ValueError, OSError):
        return None
