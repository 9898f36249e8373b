"""How large a feed may be. Each limit is well above the national rail feeds in use."""

from tusou.errors import Fault, InputError

MAX_FILE_BYTES = 2 * 2**30
"""Any one file, as stored and as unpacked."""
MAX_UNPACKED_BYTES = 8 * 2**30
"""Everything in one zip."""
MAX_PACKING = 200
"""Timetables shrink to about a twentieth. What shrinks this much more is not one..."""
PACKING_CHECKED_FROM = 64 * 2**20
"""...unless it is too small to matter."""
MAX_ROWS = 40_000_000
MAX_TRIPS = 100_000
"""On all the days together, after filters, with `frequencies` expanded."""
MAX_DAYS = 40
"""The last day's night must end within the hours that a clock time may have."""
MAX_CALLS = 2_000
"""Of one trip."""


def check_size(file: str, size: int, packed: int | None = None) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(Fault(f"holds {size:,} bytes; the limit for one file is {MAX_FILE_BYTES:,}", file))
    if packed is not None and size > PACKING_CHECKED_FROM and size > packed * MAX_PACKING:
        cause = f"unpacks from {packed:,} to {size:,} bytes; the limit is {MAX_PACKING} times its packed size"
        raise InputError(Fault(cause, file))


def check_count(file: str, count: int, limit: int, what: str, advice: str = "") -> None:
    if count > limit:
        raise InputError(Fault(f"has {count:,} {what}; the limit is {limit:,}{advice}", file))


def check_trips(file: str, count: int, days: int = 1) -> None:
    advice = ". Import one agency, operator or group of routes at a time"
    if days == 1:
        check_count(file, count, MAX_TRIPS, "trips on the day", advice)
    else:
        check_count(file, count, MAX_TRIPS, f"trips in {days} days", f"{advice}, or fewer days")
