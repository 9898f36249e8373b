"""Two stations, types, families or platforms whose names are so alike that they may be one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice

from tusou.errors import Fault
from tusou.instance.look_alikes import odd_letter, outline, platform_number
from tusou.instance.references import (
    FAMILIES,
    MOST_SUGGESTED,
    RUN_ENDS,
    STATION,
    TRIP_ENDS,
    Place,
    Tables,
    has,
    ids_in,
    platform_places,
    platforms_in,
    stabling_places,
)
from tusou.tables.grid import warn
from tusou.tables.names import fold, one_slip_apart, spelt_twice

_TYPE = ("unit_types", "type_id")
_MARK = re.compile(r"\d+|(?<![A-Z])[A-Z]{1,4}(?![^\W\d_])|(?<![^\W\d_])[^\W\d_](?![^\W\d_])")
"""What tells siblings apart on purpose: the 2 of `Yard 2`, the B of `TypeB`, or all of the code `KGX`."""
_SHORTEST, _LONGEST = 4, 100
_SHORT_FORMS = {"street": "st", "saint": "st", "road": "rd", "junction": "jn", "jct": "jn", "and": ""}


def warn_of_near_misses(tables: Tables) -> None:
    _warn_of_stations(tables)
    types = ids_in(tables, [_TYPE])
    for first, second in islice(_alike(types), MOST_SUGGESTED):
        _warn(tables, [_TYPE], second, _very_like("type", first, second))
    families = Counter(ids_in(tables, FAMILIES[:1]))
    listed = set(ids_in(tables, FAMILIES[1:]))
    if has(tables, FAMILIES[0]):
        frame = tables["unit_types"].frame
        own = frame["type_id"].filter(frame["family_id"].is_null()).to_list()
        for pair in islice(_alike([*own, *families]), MOST_SUGGESTED):
            usual, rare = sorted(
                pair, key=lambda name: (name in listed or name in own, families[name]), reverse=True
            )
            if rare in families and rare not in listed:
                cause = f"{_very_like('family', usual, rare)}, so they do not couple"
                _warn(tables, FAMILIES, rare, f"{cause}; if they are two, list both in families")
    for station, platforms in platforms_in(tables, platform_places(tables)).items():
        for first, second, *_ in spelt_twice(platforms, platform_number):
            both = f"{first!r} and {second!r}{odd_letter(first, second)}"
            cause = f"{station} has the platforms {both}, which are read as two"
            warn(Fault(f"{cause}; if they are one, spell both alike", tables["trips"].grid.file))


def _warn_of_stations(tables: Tables) -> None:
    """Real stations have like names too, so one must look the same, look stray or share a neighbour."""
    places = [*TRIP_ENDS, *stabling_places(tables)]
    uses = Counter(ids_in(tables, places))
    leaving = Counter(ids_in(tables, TRIP_ENDS[:1]))
    listed = set(ids_in(tables, [STATION]))
    linked = {
        frozenset(pair)
        for ends in (TRIP_ENDS, RUN_ENDS)
        for pair in zip(ids_in(tables, ends[:1]), ids_in(tables, ends[1:]), strict=True)
    }
    neighbours: dict[str, set[str]] = {name: set() for name in uses}
    for origin, destination in tables["trips"].frame.select("origin", "destination").unique().iter_rows():
        neighbours[origin].add(destination)
        neighbours[destination].add(origin)
    doubts = []
    for pair in _alike(uses):
        usual, rare = sorted(pair, key=lambda name: (name in listed, uses[name]), reverse=True)
        stray = leaving[rare] in (0, uses[rare]) and uses[rare] <= 2 and _initials(rare) == _initials(usual)
        misplaced = frozenset(pair) not in linked and (stray or neighbours[rare] & neighbours[usual])
        if rare not in listed and (misplaced or outline(rare) == outline(usual)):
            doubts.append((rare, usual))
    for rare, usual in doubts[:MOST_SUGGESTED]:
        cause = _very_like("station", usual, rare)
        _warn(tables, places, rare, f"{cause}; spell both alike, or list both in stations if they are two")


def _very_like(thing: str, usual: str, rare: str) -> str:
    return f"is very like the {thing} {usual!r}{odd_letter(usual, rare)}, but is read as another"


def _warn(tables: Tables, places: Sequence[Place], name: str, cause: str) -> None:
    found = {place: ids.index(name) for place in places if name in (ids := ids_in(tables, [place]))}
    table, column = min(found, key=found.__getitem__)
    tables[table].doubt(tables[table].frame[column] == name, column, cause)


def _alike(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs that look the same, or are at most one slip apart once accents and punctuation are gone."""
    plain = {name: _plain(name) for name in names if len(name) <= _LONGEST}
    # Two such names have a letter that can be dropped to leave the same, so not all pairs are compared.
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, text in plain.items():
        marks = [mark.casefold() for mark in _MARK.findall(name)]
        for rest in dict.fromkeys([text, *(text[:n] + text[n + 1 :] for n in range(len(text)))]):
            alike.setdefault((rest, *marks), []).append(name)
    groups = (*alike.values(), *spelt_twice(plain), *spelt_twice(plain, outline))
    for first, second in dict.fromkeys(pair for group in groups for pair in combinations(group[:50], 2)):
        a, b = plain[first], plain[second]
        slip = max(len(a), len(b)) >= _SHORTEST and one_slip_apart(a, b)
        if slip or a == b != "" or outline(first) == outline(second):
            yield first, second


def _initials(name: str) -> list[str]:
    return [_plain(word)[:1] for word in name.split()]


def _plain(name: str) -> str:
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return "".join(_SHORT_FORMS.get(word, word) for word in map(fold, re.split(r"[\s_-]", letters)))
