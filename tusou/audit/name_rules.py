"""A schedule names only trips, types and depots that the instance has."""

from collections.abc import Iterator

import polars as pl
from polars import col

from tusou.audit.breaches import Breaches

_UNKNOWN = (
    ("trip_id", "trip", "Unit {unit_id} runs trip {trip_id}, which is not in the timetable."),
    ("type_id", "type", "Unit {unit_id} has type {type_id}, which is not in the fleet."),
    ("from_depot", "depot_before", "Unit {unit_id} comes from {from_depot}, which is not a depot."),
    ("to_depot", "depot_after", "Unit {unit_id} goes to {to_depot}, which is not a depot."),
)


def name_rules(numbered: pl.DataFrame) -> Iterator[Breaches]:
    """`numbered` comes from `number_rows`."""
    for name, number, words in _UNKNOWN:
        if numbered[number].null_count() > numbered[name].null_count():
            unknown = numbered.filter(col(name).is_not_null(), col(number).is_null())
            yield unknown.unique(["schedule", name], keep="first", maintain_order=True), words.format_map
