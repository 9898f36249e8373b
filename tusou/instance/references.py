"""Checks on ids: that keys are unique, that references exist, and that one thing has one spelling."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import polars as pl

from tusou.instance.table_files import REQUIRED_TABLES
from tusou.instance.totals import check_totals
from tusou.tables.names import spelt_twice, suggestion
from tusou.tables.parsing import Table

Tables = Mapping[str, Table]
Place = tuple[str, str]
"""A table, and a column of it."""
PlatformPlace = tuple[str, str, str]
"""A table, its column of stations, and its column of their platforms."""

TRIP_ENDS = (("trips", "origin"), ("trips", "destination"))
RUN_ENDS = (("empty_runs", "origin"), ("empty_runs", "destination"))
STATION, DEPOT = ("stations", "station_id"), ("depots", "station_id")
FAMILIES = (("unit_types", "family_id"), ("families", "family_id"))
MOST_SUGGESTED = 20
_USES = {
    "unit_types": [("trip_types", "type_id")],
    "families": [("unit_types", "family_id")],
    "stations": [*TRIP_ENDS, *RUN_ENDS],
    "depots": [*TRIP_ENDS, *RUN_ENDS],
}
"""The tables in which a total could pass for a row, and where their true rows may be named."""


def check_ids(tables: Tables) -> None:
    for name, table in tables.items():
        if name in _USES:
            check_totals(table, set(ids_in(tables, _USES[name])))
        _check_key(table, table.schema.key)
        if table.schema.stand_ins:
            _check_key(table, [table.schema.stand_ins.get(column, column) for column in table.schema.key])
    for table in tables.values():
        for column in table.schema.columns.values():
            if column.refers_to and table.has(column.name):
                target, _, key = column.refers_to.partition(".")
                if not _is_missing(tables, (target, key)):
                    _check_reference(table, column.name, ids_in(tables, [(target, key)]), (target, key))
    _check_spellings(tables, naming(tables, "station"), "station")
    _check_spellings(tables, naming(tables, "family"), "family")
    _check_platform_spellings(tables)


def has(tables: Tables, place: Place) -> bool:
    return place[0] in tables and tables[place[0]].has(place[1])


def naming(tables: Tables, thing: str) -> list[Place]:
    """The columns given that, by their schemas, name a station, a platform or a family."""
    return [
        (name, column.name)
        for name, table in tables.items()
        for column in table.schema.columns.values()
        if column.names == thing and table.has(column.name)
    ]


def platform_places(tables: Tables) -> list[PlatformPlace]:
    places = [(name, tables[name].schema.columns[key].at, key) for name, key in naming(tables, "platform")]
    return [(name, at, key) for name, at, key in places if tables[name].has(at)]


def stabling_places(tables: Tables) -> list[Place]:
    """The columns that say where units are kept, as in depots: a station, or a place off the line."""
    others = {*TRIP_ENDS, *RUN_ENDS, STATION, *((name, at) for name, at, _ in platform_places(tables))}
    return [place for place in naming(tables, "station") if place not in others]


def ids_in(tables: Tables, places: Iterable[Place]) -> list[str]:
    """Every id in these columns, as often as it occurs."""
    columns = (tables[name].frame[column] for name, column in places if has(tables, (name, column)))
    return [value for column in columns for value in column.drop_nulls().to_list()]


def platforms_in(tables: Tables, places: Iterable[PlatformPlace]) -> dict[str, Counter[str]]:
    """By station, how often these columns name each platform."""
    found: dict[str, Counter[str]] = {}
    for name, *columns in places:
        for station, platform in tables[name].frame.select(columns).drop_nulls().iter_rows():
            found.setdefault(station, Counter())[platform] += 1
    return found


def _check_key(table: Table, key: list[str]) -> None:
    if not table.has(*key):
        return
    keys = table.frame[key[0]] if len(key) == 1 else table.frame.select(key).to_struct()
    repeated = ~keys.is_first_distinct()
    if not repeated.any():
        return
    for column in key:
        repeated &= table.frame[column].is_not_null()
    if len(key) > 1:
        # A pair is no id, and saying the same of it twice leaves no doubt.
        repeated &= (
            table.frame.select([name for name in table.schema.columns if table.has(name)])
            .to_struct()
            .is_first_distinct()
        )
    first = table.frame.select(pl.int_range(pl.len()).min().over(key)).to_series()
    what = "" if len(key) == 1 else f"the {' and '.join(key)} of "
    table.reject(repeated, key[-1], lambda row: f"repeats {what}row {table.grid.rows[first[row]]}")


def _is_missing(tables: Tables, place: Place) -> bool:
    """Whether the table or column is required and absent, which is a fault of its own."""
    name, column = place
    if name not in tables:
        return name in REQUIRED_TABLES
    return column in tables[name].schema.required and not tables[name].has(column)


def _check_reference(table: Table, column: str, known: list[str], target: Place) -> None:
    ids, known = table.frame[column], list(dict.fromkeys(known))

    def cause(row: int) -> str:
        hint = suggestion(ids[row], known) if len(table.faults) < MOST_SUGGESTED else ""
        if hint and unicodedata.normalize("NFC", repr(ids[row])) in unicodedata.normalize("NFC", hint):
            hint += " The two differ in how their accents are encoded"
        return f"is not a {target[1]} in {target[0]}{hint}"

    table.reject(~ids.is_in(known), column, cause)


def _check_spellings(tables: Tables, places: Sequence[Place], thing: str) -> None:
    """Names that differ only in case or spacing are refused: whether they are one or two would be a guess."""
    ids = ids_in(tables, places)
    if not (doubtful := spelt_twice(ids)):
        return
    causes = _misspellings(doubtful, Counter(ids), thing)
    for name, column in places:
        tables[name].reject_values(tables[name].frame[column], causes)


def _check_platform_spellings(tables: Tables) -> None:
    places = platform_places(tables)
    for station, platforms in platforms_in(tables, places).items():
        if causes := _misspellings(spelt_twice(platforms), platforms, f"{station} platform"):
            for name, at, column in places:
                here = tables[name].frame.select(pl.when(pl.col(at) == station).then(column)).to_series()
                tables[name].reject_values(here, causes)


def _misspellings(groups: list[list[str]], counts: Mapping[str, int], thing: str) -> dict[str, str]:
    usual = {name: max(names, key=counts.__getitem__) for names in groups for name in names}
    return {
        name: f"differs from the {thing} {other!r} only in case, spacing or encoding; spell both alike"
        for name, other in usual.items()
        if name != other
    }
