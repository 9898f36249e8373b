"""The frozen past: trips that have left, and moves that have begun, keep the baseline's units."""

from collections.abc import Iterator

import polars as pl
from polars import col

from tusou.audit.breaches import Breaches, Row, depot_words, each_of, moment, trip_words
from tusou.network import DEPOT, Network, depot_end
from tusou.network.baseline import NO_POSITION
from tusou.ordering.explain import listed

_MOVE = ["tail", "head", "type"]


def past_rules(network: Network, moves: pl.DataFrame, schedules: list[int]) -> Iterator[Breaches]:
    if not network.past:
        return
    past = rows_of_the_past(network)
    frozen = moves.filter(col.trip < network.past.trip_count)
    was = past.select("trip", "unit_id", "type", came_by="way_in", can_come="has_way_in")
    frozen = frozen.join(was, on=["trip", "unit_id", "type"], how="left", maintain_order="left")
    yield _same_units(network, frozen, past)
    yield _emptied_slots(network, frozen, past, schedules)
    yield _same_ways(network, frozen)
    yield _begun_moves(network, moves, schedules)
    yield possible_positions(network, past, schedules)


def rows_of_the_past(network: Network) -> pl.DataFrame:
    """The baseline's rows on frozen trips, sorted by unit and trip."""
    baseline, rows = network.baseline, network.past.rows
    names = ("unit", "type", "trip", "position", "before", "way_in", "has_way_in", "is_connected")
    past = pl.DataFrame({name: getattr(baseline, name)[rows] for name in names})
    return past.with_columns(
        pl.when(col.position != NO_POSITION).then("position"),
        unit_id=pl.Series(baseline.unit_ids, dtype=pl.String).gather(past["unit"]),
    )


def with_frozen_positions(network: Network, moves: pl.DataFrame) -> pl.DataFrame:
    """Adds the baseline's `frozen_position`, and whether a row's own position `defies_past`.

    It does if it is another than the baseline's, or is that of another unit there.
    """
    if not network.past.positions:
        return moves.with_columns(frozen_position=pl.lit(None, pl.Int64), defies_past=False)
    past = rows_of_the_past(network).drop_nulls("position")
    by_unit = past.select("trip", "unit_id", frozen_position="position")
    by_position = past.select("trip", "position", holder="unit_id").unique(["trip", "position"])
    moves = moves.join(by_unit, on=["trip", "unit_id"], how="left", maintain_order="left")
    moves = moves.join(by_position, on=["trip", "position"], how="left", maintain_order="left")
    defies = (col.position != col.frozen_position) | (col.holder != col.unit_id)
    return moves.with_columns(defies_past=defies.fill_null(False)).drop("holder")


def has_left(network: Network, trip: int) -> str:
    verb = "began" if network.trips.is_slot[trip] else "left"
    return f"{trip_words(network, trip)} {verb} before {moment(network, network.past.until)}"


def possible_positions(network: Network, past: pl.DataFrame, schedules: list[int]) -> Breaches:
    """A baseline whose positions no train can have leaves every schedule invalid."""

    def say(row: Row) -> str:
        cause = "but it has fewer units" if row["position"] > row["size"] else "as it does another unit"
        given = f"the baseline gives {row['unit_id']} position {row['position']} on it"
        return f"{has_left(network, row['trip'])}, and {given}, {cause}."

    is_repeated = ~pl.struct("trip", "position").is_first_distinct()
    sized = past.with_columns(size=pl.len().over("trip"))
    impossible = sized.filter(col.position.is_not_null(), (col.position > col.size) | is_repeated)
    return each_of(schedules).join(impossible, how="cross"), say


def _same_units(network: Network, frozen: pl.DataFrame, past: pl.DataFrame) -> Breaches:
    def say(row: Row) -> str:
        had = past.filter(trip=row["trip"])
        now = frozen.filter(schedule=row["schedule"], trip=row["trip"])
        # Where the names agree, it is the types that do not.
        tells_types = set(had["unit_id"]) == set(now["unit_id"])

        def units(rows: pl.DataFrame) -> str:
            types = network.fleet.type_ids
            own = rows.select("unit_id", "type").rows()
            return listed(f"{name} of type {types[kind]}" if tells_types else name for name, kind in own)

        before = f" with {units(had)}" if len(had) else ", and the baseline has no unit on it"
        return f"{has_left(network, row['trip'])}{before}, but the schedule gives it {units(now)}."

    trains = frozen.group_by("schedule", "trip").agg(units=pl.len(), kept=col.came_by.count())
    trains = trains.join(past.group_by("trip").len(), on="trip", how="left")
    differs = (col.kept != col.units) | (col.units != col("len").fill_null(0))
    return trains.filter(differs).sort("schedule", "trip"), say


def _emptied_slots(
    network: Network, frozen: pl.DataFrame, past: pl.DataFrame, schedules: list[int]
) -> Breaches:
    """A trip without a unit is a fault anyway, but a slot is not."""

    def say(row: Row) -> str:
        units = listed(row["unit_id"])
        return f"{has_left(network, row['trip'])} with {units}, but the schedule leaves it empty."

    taken = past.filter(col.trip.is_in(network.slots.trip.tolist())).group_by("trip").agg("unit_id")
    wanted = each_of(schedules).join(taken.sort("trip"), how="cross")
    return wanted.join(frozen, on=["schedule", "trip"], how="anti", maintain_order="left"), say


def _same_ways(network: Network, frozen: pl.DataFrame) -> Breaches:
    def source(way_in: int) -> str:
        if way_in >= 0:
            return f"straight from {network.trips.names[way_in]}"
        return "as its first trip" if way_in == DEPOT else f"from {depot_words(network, depot_end(way_in))}"

    def say(row: Row) -> str:
        opening = f"{has_left(network, row['trip'])}, and unit {row['unit_id']} came"
        if not row["can_come"]:
            return f"{opening} by a move of the baseline that no longer exists."
        return f"{opening} {source(row['came_by'])}, not {source(row['way_in'])}."

    return frozen.filter((col.came_by != col.way_in) | ~col.can_come).sort("schedule", "trip"), say


def _begun_moves(network: Network, moves: pl.DataFrame, schedules: list[int]) -> Breaches:
    """Those to frozen trips are judged by name, above."""
    past = network.past

    def begun(links: pl.DataFrame) -> pl.DataFrame:
        begins = past.begins(links["tail"].to_numpy(), links["head"].to_numpy())
        is_to_frozen_trip = col("head").is_between(0, past.trip_count - 1)
        return links.with_columns(begins=begins).filter(col.begins < past.until, ~is_to_frozen_trip)

    def say(row: Row) -> str:
        load = f"{row['had']} unit{'s' * (row['had'] != 1)} of type {network.fleet.type_ids[row['type']]}"
        when = f"at {moment(network, row['begins'])}, before {moment(network, past.until)}"
        if not row["had"]:
            return f"The schedule has a new {_move_words(network, row)}, which would have begun {when}."
        return f"The {_move_words(network, row)} began {when}, with {load}; the schedule has {row['has']}."

    coming = moves.filter("connected").select("schedule", "type", tail="way_in", head="trip")
    going = moves.filter(col.way_out < DEPOT).select("schedule", "type", tail="trip", head="way_out")
    has = begun(pl.concat([coming, going])).group_by("schedule", *_MOVE, "begins").agg(has=pl.len())
    had = begun(pl.DataFrame(network.baseline.moves, schema=_MOVE, orient="row"))
    had = each_of(schedules).join(had.group_by(*_MOVE, "begins").agg(had=pl.len()), how="cross")
    both = had.join(has, on=["schedule", *_MOVE, "begins"], how="full", coalesce=True).fill_null(0)
    is_entry = col("head") < DEPOT
    differs = (col.has < col.had) | ((col.has > col.had) & ~is_entry)
    return both.filter(differs, col.begins.is_finite()).sort("schedule", "begins", *_MOVE), say


def _move_words(network: Network, row: Row) -> str:
    trips = network.trips
    tail, head = row["tail"], row["head"]
    if head < 0:
        return f"move into {depot_words(network, depot_end(head))} after {trips.names[tail]}"
    if tail < 0:
        return f"move out of {depot_words(network, depot_end(tail))} for {trips.names[head]}"
    here, there = network.station_ids[trips.destination[tail]], network.station_ids[trips.origin[head]]
    return f"empty run from {here} to {there} between {trips.names[tail]} and {trips.names[head]}"
