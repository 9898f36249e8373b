"""Names of tables, columns and settings, in any case or spacing, and what a misspelt one might mean."""

import difflib
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache

_NEAR = 0.75
_MOST_COMPARED = 10_000


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """`Trip ID`, `tripId` and `trip_id` are all `tripid`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def match(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one is, but for case and spacing."""
    folded = fold(name)
    return next((other for other in known if fold(other) == folded), None)


def near(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one is probably a slip for."""
    folded = {fold(other): other for other, _ in zip(known, range(_MOST_COMPARED), strict=False)}
    found = difflib.get_close_matches(fold(name)[:200], folded, n=1, cutoff=_NEAR)
    return folded[found[0]] if found else None


def resembled(name: str, known: Collection[str]) -> str | None:
    """As `near`, but a known name with something added counts too: `distance (km)`."""
    starts = (other for other in known if fold(name).startswith(fold(other)))
    return near(name, known) or max(starts, key=len, default=None)


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message, or nothing."""
    meant = near(name, known)
    return f"; did you mean {meant!r}?" if meant else ""


def listing(names: Iterable[object], most: int = 5) -> str:
    shown = [repr(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")
