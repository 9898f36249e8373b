"""What the page's scripts draw from: frames as JSON, a list to a column. Every side is given here."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl
from polars import col

from tusou.arrays import Ints
from tusou.calendars import Calendar
from tusou.instance import Instance
from tusou.network import Network
from tusou.network.building import with_slots
from tusou.ordering.requirements import FREE
from tusou.ordering.rules import LEFT, rules_of
from tusou.plans import PlanTables
from tusou.plans.legs import LABELS, named
from tusou.report.unit_chart import FLAG, UnitChart

_ONLY_SLOTS = pl.when("is_slot").then("is_slot")
"""Null for a trip, so that a page without slots has no such column."""


def calendar_data(calendar: Calendar) -> dict[str, Any]:
    return {
        "starts": calendar.starts,
        "first_date": calendar.first_date and calendar.first_date.isoformat(),
        "shows_dates": calendar.shows_dates,
    }


def trip_data(instance: Instance, network: Network) -> pl.DataFrame:
    """The timetable, by trip number. Of the trains that use a platform, the lower `turn` moves first."""
    trips, rules = network.trips, rules_of(network.trips)
    columns = {
        "trip_id": pl.Series(trips.ids, dtype=pl.String),
        "name": pl.Series(trips.names, dtype=pl.String),
        "departure": trips.departure,
        "arrival": trips.arrival,
        "entry_end": _ends(rules.entry_end),
        "entry_turn": np.abs(rules.arrival_place),
        "exit_end": _ends(rules.exit_end),
        "exit_turn": -np.abs(rules.departure_place),
        "front_at_origin": _ends(rules.front_at_origin),
        "front_at_destination": _ends(rules.front_at_destination),
    }
    given = with_slots(instance).select("trip_id", "origin", "destination", "reverses", *LABELS, _ONLY_SLOTS)
    return pl.DataFrame(columns).join(given, on="trip_id", maintain_order="left")


def passage_data(network: Network, tails: Ints, heads: Ints) -> pl.DataFrame:
    """How units leave the tail's platform and come to the head's; `sided`, by an empty run's own ends."""
    trips, passage = network.trips, rules_of(network.trips).passages(tails, heads)
    return pl.DataFrame(
        {
            "entry_end": _ends(passage.entry_end),
            "entry_turn": np.abs(passage.arrival_place),
            "exit_end": _ends(passage.exit_end),
            "exit_turn": -np.abs(passage.departure_place),
            "sided": trips.empty_runs.direction[trips.run_between(tails, heads)] != 0,
        }
    )


def _ends(signs: Ints) -> pl.Series:
    return pl.Series(["right", "left"]).gather((signs == LEFT).astype(np.int64))


def plan_data(plan: PlanTables, chart: UnitChart) -> dict[str, Any]:
    """A leg has the passage by which its unit comes to it."""
    trip = chart.bars["trip"].to_numpy()
    legs = chart.bars.select(
        *("unit", "trip", "position", "joins", "splits", "from_depot", "to_depot", "day", "last_day"),
        turns=col("way_in") >= 0,
        bound=col("bound_before") != FREE,
    )
    on_trip = col("kind").is_in(["trip", "visit"])
    return {
        "scale": chart.scale._asdict(),
        "day_scales": [scale._asdict() for scale in chart.day_scales],
        "units": chart.units.select("unit_id", "type_id", "hue", "type_label", "is_changed"),
        "trains": plan.trains.select(
            "trip", "cars", "seats", "demand", "short", "seats_first", "demand_first", "short_first"
        ),
        "legs": legs.hstack(passage_data(plan.network, np.roll(trip, 1), trip)),
        "marks": chart.marks,
        "stops": chart.stops,
        "flags": chart.flags,
        "flag_shape": FLAG,
        "frozen_until": chart.frozen_until,
        # The timetable has the rest of a trip's line.
        "lines": plan.diagrams.select(
            *("unit", "kind", "activity", "trip", "position", "distance", "note", "time", "day"),
            *(
                pl.when(~on_trip).then(name)
                for name in (
                    "origin",
                    "origin_platform",
                    "start",
                    "destination",
                    "destination_platform",
                    "end",
                )
            ),
        ),
        "stands": plan.stands.select("unit", "cars", "to_trip", "place"),
        **_platform_data(plan.network),
    }


def _platform_data(network: Network) -> dict[str, pl.DataFrame]:
    platforms = network.platforms
    names = pl.Series(platforms.ids, dtype=pl.String)
    listed = pl.DataFrame({"station": platforms.station, "platform": names, "max_cars": platforms.max_cars})
    return {
        "platforms": listed.with_columns(station=named(network.station_ids, "station")),
        "closures": pl.DataFrame(
            {"platform": platforms.closed, "start": platforms.closed_from, "end": platforms.closed_until}
        ),
    }


def as_json(data: Mapping[str, Any]) -> str:
    """Safe inside a script element. `elements.js` unpacks each frame."""
    members = (
        f'"{name}":{_packed(value) if isinstance(value, pl.DataFrame) else json.dumps(value)}'
        for name, value in data.items()
    )
    return ("{" + ",".join(members) + "}").replace("<", "\\u003c")


def _packed(frame: pl.DataFrame) -> str:
    """Each distinct text is written once, a column of nulls is left out, and infinity becomes null."""
    columns, words = [], []
    for column in frame:
        if column.null_count() == len(column):
            continue
        if column.dtype == pl.String:
            words.append(column.drop_nulls().unique(maintain_order=True))
            column = column.cast(pl.Enum(words[-1])).to_physical()
        columns.append(column.cast(pl.Int8) if column.dtype == pl.Boolean else column)

    def lists(series: list[pl.Series]) -> str:
        return pl.DataFrame([one.implode() for one in series]).write_ndjson().strip() or "{}"

    return f'{{"height":{frame.height},"columns":{lists(columns)},"words":{lists(words)}}}'
