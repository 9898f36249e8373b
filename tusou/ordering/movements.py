"""Many schedules as one frame of movements: who runs each trip, coming from where and going where."""

from itertools import chain

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tusou.network import DEPOT, NO_DEPOT, Network, depot_end
from tusou.network.assignment import Assignment
from tusou.network.depot_choice import trace_depots
from tusou.ordering.requirements import FREE, Orders


def lookup(values: NDArray[np.generic] | pl.Series, index: str | pl.Expr) -> pl.Expr:
    """`values[index]`, for a column of indices."""
    return pl.lit(pl.Series(values)).gather(index)


def assignment_rows(network: Network, assignment: Assignment, orders: Orders | None = None) -> pl.DataFrame:
    """One assignment as rows for `trace_movements`. Without `orders` it has no positions."""
    unit = np.repeat(np.arange(len(assignment.duties)), [len(duty) for duty in assignment.duties])
    trip = np.fromiter(chain.from_iterable(assignment.duties), dtype=np.int64)
    positions = [
        None if orders is None or t in network.trips.slots else orders.get(t, (u,)).index(u) + 1
        for u, t in zip(unit.tolist(), trip.tolist(), strict=True)
    ]
    depots = {
        name: np.fromiter(chain.from_iterable(own[part] for own in assignment.depots), dtype=np.int64)
        for name, part in (("depot_before", slice(-1)), ("depot_after", slice(1, None)))
        if assignment.depots
    }
    unit_ids = pl.Series(assignment.unit_ids(network), dtype=pl.String)
    return pl.DataFrame(
        {
            "schedule": np.zeros_like(unit),
            "unit": unit,
            "unit_id": unit_ids.gather(unit),
            "next_unit_id": unit_ids.gather(np.take(assignment.next_units, unit))
            if assignment.next_units
            else None,
            "type": np.array(assignment.types, dtype=np.int64)[unit],
            "trip": trip,
            "position": pl.Series(positions, dtype=pl.Int64),
            **depots,
        },
        schema_overrides={"next_unit_id": pl.String},
    )


def name_depots(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """Movements with every depot that they use, assumed ones too, in `from_depot` and `to_depot`."""
    names = pl.Series(network.depots.schedule_ids, dtype=pl.String)
    return moves.with_columns(from_depot=lookup(names, "depot_before"), to_depot=lookup(names, "depot_after"))


def assignment_of(network: Network, moves: pl.DataFrame) -> tuple[Assignment, list[str]]:
    """The movements of one valid schedule as an assignment, and the ids of its units."""
    units = moves.group_by("unit", maintain_order=True).agg(
        pl.col("unit_id", "type").first(), "trip", "depot_before", pl.col("depot_after").last()
    )
    depots = [(*own, last) for own, last in units["depot_before", "depot_after"].iter_rows()]
    duties = tuple(map(tuple, units["trip"].to_list()))
    unit_ids = units["unit_id"].to_list()
    settled = {*network.past.unit_ids, *network.units.ids}
    assignment = Assignment(
        types=tuple(units["type"]),
        duties=duties,
        depots=tuple(depots) if len(network.depots.places) else (),
        names=tuple([name if name in settled else "" for name in unit_ids]) if settled else (),
        next_units=_next_units(moves, unit_ids) if network.period else (),
    )
    return assignment, unit_ids


def _next_units(moves: pl.DataFrame, unit_ids: list[str]) -> tuple[int, ...]:
    """Empty unless each unit names just one of them."""
    number = {name: unit for unit, name in enumerate(unit_ids)}
    pairs = moves.select("unit_id", "next_unit_id").drop_nulls().unique()
    next_ids = dict(pairs.filter(pl.col("unit_id").is_unique()).iter_rows())
    next_units = [number[next_ids[name]] for name in unit_ids if next_ids.get(name) in number]
    return tuple(next_units) if len(next_units) == len(unit_ids) else ()


def orders_of(moves: pl.DataFrame) -> Orders:
    """By coupled trip of one schedule: its units that have positions, numbered as in `assignment_of`."""
    placed = moves.select("trip", "position", pl.col("unit").rank("dense") - 1).drop_nulls("position")
    trains = placed.sort("trip", "position").group_by("trip", maintain_order=True).agg("unit")
    return {trip: tuple(units) for trip, units in trains.iter_rows() if len(units) > 1}


def trace_movements(network: Network, rows: pl.DataFrame) -> pl.DataFrame:
    """Follow each unit through rows that are sorted by `schedule`, `unit` and `trip`, and have a `type`.

    Rows may name depots by number, in `depot_before` and `depot_after`. Adds, for the ways in and out:

    - `before`, `after`: its trips either side, or `DEPOT` at the start and the end of its day;
    - `depot_before`, `depot_after`: the depot that it comes from and goes to, or `NO_DEPOT`;
    - `assumed_before`, `assumed_after`: whether that depot was not named, but chosen as the cheapest;
    - `way_in`, `way_out`: the far end of its arc, which is a trip or a depot's end;
    - `bound_before`, `bound_after`: the same where the arc is bound, else `FREE`;
    - `empty`, `empty_after`: whether it comes by an empty run, and whether it goes to a depot by one;
    - `empty_distance`: that of both those runs; `distance_after`: that of the second;
    - `empty_run_cost`: the cost of both.

    And for the way in alone:

    - `connected`: whether the arc exists, or else the depot takes its type and is in reach and in time;
    - `disputed`: whether its two trips name different depots; the one that this trip names is used;
    - `stand`, `replatform`: whether it waits at a named platform, or changes platform;
    - `slack`: the seconds that there are for coupling and decoupling, infinite from a depot;
    - `buffer_short`: the minutes by which that falls short of the station's buffer.

    `housed` is false only after a unit's last trip, if it has no depot that takes its type and is in reach.
    """
    schedule, unit, trip, types = (rows[name].to_numpy() for name in ("schedule", "unit", "trip", "type"))
    follows = (schedule == np.roll(schedule, 1)) & (unit == np.roll(unit, 1))
    follows[:1] = False
    before, last = np.where(follows, np.roll(trip, 1), DEPOT), ~np.roll(follows, -1)
    arc = network.turns.describe(np.roll(trip, 1), trip)
    depot = trace_depots(network, rows, before, last, follows & arc.exists)
    turning = follows & (depot.before == NO_DEPOT)
    found = turning & arc.exists
    bound = found & ~arc.free
    added = {
        "before": before,
        "after": np.where(last, DEPOT, np.roll(trip, -1)),
        "depot_before": depot.before,
        "depot_after": depot.after,
        "assumed_before": depot.assumed_before,
        "assumed_after": depot.assumed_after,
        "way_in": np.where(turning, before, depot_end(depot.before)),
        "way_out": np.where(np.roll(turning, -1), np.roll(trip, -1), depot_end(depot.after)),
        "bound_before": np.where(bound, before, FREE),
        "bound_after": np.roll(np.where(bound, trip, FREE), -1),
        "connected": np.where(turning, found, depot.connected),
        "disputed": depot.disputed,
        "housed": depot.housed,
        "stand": found & arc.stand,
        "replatform": found & arc.replatform,
        "slack": np.where(found, arc.slack, np.inf),
        "buffer_short": np.where(found, arc.buffer_short, 0.0),
    }
    empty, empty_after = found & arc.empty, np.zeros_like(found)
    distance_before, distance_after = found * arc.distance, np.zeros(len(found))
    leaving, entering = depot.before != NO_DEPOT, depot.after != NO_DEPOT
    for some, flag, run, moves in (
        (leaving, empty, distance_before, network.depots.exits(depot.before[leaving], trip[leaving])),
        (
            entering,
            empty_after,
            distance_after,
            network.depots.entries(trip[entering], depot.after[entering]),
        ),
    ):
        flag[some] = moves.empty
        run[some] = moves.distance
    distance = distance_before + distance_after
    cost = network.settings.empty_run_weight * (1.0 * empty + empty_after)
    cost += distance * network.fleet.distance_cost[types]
    added |= {"empty": empty, "empty_after": empty_after, "empty_distance": distance, "empty_run_cost": cost}
    added["distance_after"] = distance_after
    return rows.drop(*added, strict=False).hstack([pl.Series(name, values) for name, values in added.items()])
