"""Which trips each row of the user's demand covers."""

import polars as pl

from tusou.errors import InputError
from tusou.feeds.horizon import Horizon
from tusou.feeds.published_day import some_of
from tusou.feeds.trip_notes import Notes
from tusou.feeds.user_tables import remark_on_rows
from tusou.tables.parsing import Table

_IDS = ("trip_id", "train_id", "daily_trip_id", "daily_train_id", "feed_id")
"""Of a leg and its whole train, on one day and on any; and of the GTFS trip that a headway repeats."""


def with_demand(
    trips: pl.DataFrame, links: pl.DataFrame, demand: Table | None, horizon: Horizon, notes: Notes
) -> pl.DataFrame:
    """A row names an id or a train number. A trip takes the row that names it most closely."""
    if demand is None:
        return trips.with_columns(demand=0)
    trips = trips.with_columns(horizon.undated(pl.col("trip_id", "train_id")).name.prefix("daily_"))
    (column,) = demand.schema.key
    given = demand.frame.select(name for name in demand.schema.columns if demand.has(name))
    given = given.rename({column: "key"})
    id_columns = _IDS if column == "trip_id" else ()
    is_id = given["key"].is_in([name for ids in id_columns for name in trips[ids]])
    is_number = given["key"].is_in(trips["train_number"].implode())
    _check_known(demand, is_id | is_number, trips, notes)
    by_id = [_among(name, given["key"]) for name in id_columns]
    by_number = _among("train_number", given["key"].filter(~is_id))
    trips = trips.with_columns(key=pl.coalesce(*by_id, by_number))
    _note_ids_that_are_numbers(demand, given["key"].filter(is_id), trips, notes)
    _note_shared_numbers(demand, given["key"].filter(~is_id), trips, links, notes)
    trips = trips.join(given, on="key", how="left", maintain_order="left")
    notes.add("no_demand", trips.filter(pl.col("demand").is_null()))
    return trips.with_columns(pl.col("demand").fill_null(0))


def _among(column: str, keys: pl.Series) -> pl.Expr:
    return pl.when(pl.col(column).is_in(keys.implode())).then(column)


def _check_known(demand: Table, known: pl.Series, trips: pl.DataFrame, notes: Notes) -> None:
    (column,) = demand.schema.key
    if not known.any():
        numbers = trips["train_number"].drop_nulls()
        numbered = f"their train numbers are like {numbers[0]!r}" if len(numbers) else "they have no numbers"
        cause = f"no row names a trip of the day; their ids are like {trips['trip_id'][0]!r}, and {numbered}"
        raise InputError(demand.fault(0, column, cause))
    cause = "is not a trip of the day, nor the number of one, so the row is not used"
    remark_on_rows(demand, (~known).arg_true(), column, cause, notes)


def _note_ids_that_are_numbers(demand: Table, ids: pl.Series, trips: pl.DataFrame, notes: Notes) -> None:
    missed = trips.filter(
        pl.col("train_number").is_in(ids.implode()),
        pl.all_horizontal(pl.col(_IDS) != pl.col("train_number")),
    )
    cause = (
        "is one trip's id and the number of {}. It was read as the id; "
        "head the column train_number to mean numbers"
    )
    _remark_on_numbers(demand, missed, cause, notes)


def _note_shared_numbers(
    demand: Table, numbers: pl.Series, trips: pl.DataFrame, links: pl.DataFrame, notes: Notes
) -> None:
    """Legs that are tied together are one train, and so are a headway's repeats and each day's."""
    named = trips.filter(pl.col("train_number").is_in(numbers.implode()))
    tied = links.filter(rule="require").join(named, left_on="from_trip", right_on="trip_id")
    later_legs = tied.select("train_number", trip_id="to_trip")
    trains = named.join(later_legs, on=["trip_id", "train_number"], how="anti", maintain_order="left")
    trains = trains.filter(pl.col("key") == pl.col("train_number"))
    shared = trains.filter(pl.col("feed_id").n_unique().over("train_number", "day") > 1)
    cause = "is the number of several trains: {}. Each got this demand; name their ids to tell them apart"
    _remark_on_numbers(demand, shared, cause, notes)


def _remark_on_numbers(demand: Table, trips: pl.DataFrame, cause: str, notes: Notes) -> None:
    """Warns of the rows that name the numbers of `trips`. `cause` has a place for the first row's trips."""
    (column,) = demand.schema.key
    rows = demand.frame[column].is_in(trips["train_number"].implode()).arg_true()
    if len(rows):
        meant = trips.filter(train_number=demand.frame[column][rows[0]])["train_id"]
        listed = some_of(meant.unique(maintain_order=True).to_list())
        remark_on_rows(demand, rows, column, cause.format(listed), notes)
