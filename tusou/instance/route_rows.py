"""Rows of `trip_types` that name a route in place of a trip."""

import polars as pl

from tusou.instance.look_alikes import outline
from tusou.instance.references import Tables, ids_in
from tusou.tables.grid import unused_name
from tusou.tables.names import as_seen, spelt_twice
from tusou.tables.parsing import Table


def check_route_rows(table: Table) -> None:
    """Each row names a trip or a route."""
    if not table.has("route"):
        return
    has_route = table.frame["route"].is_not_null()
    if not table.has("trip_id"):
        table.reject(~has_route, "route", "is empty, but a row needs a trip_id or a route")
        return
    has_trip = table.frame["trip_id"].is_not_null()
    if has_trip.all() and has_route.any():
        # Earlier releases took such a column for the author's own note.
        if not table.grid.stored:
            cause = "is not used, as every row has a trip_id; leave that empty in a row for a whole route"
            table.doubt(has_route, "route", cause)
        table.frame = table.frame.rename({"route": unused_name("#route", table.frame.columns)})
        return
    table.reject(~has_trip & ~has_route, "trip_id", "is empty, but a row needs a trip_id or a route")
    cause = "is given beside a trip_id; keep one of the two, or name the column #route if it is only a note"
    table.reject(has_trip & has_route, "route", cause)


def warn_of_route_spellings(tables: Tables) -> None:
    """A trip whose route is spelt another way would escape the route's rows."""
    named = set(ids_in(tables, [("trip_types", "route")]))
    if not named:
        return
    trips = tables["trips"]
    routes = ids_in(tables, [("trips", "route")])
    missed = {
        other: usual
        for group in (*spelt_twice(routes, as_seen), *spelt_twice(routes, outline))
        for usual in sorted(named.intersection(group))
        for other in group
        if other not in named
    }
    for other, usual in missed.items():
        cause = f"is very like the route {usual!r}, but is read as another, which trip_types does not name"
        trips.doubt(trips.frame["route"] == other, "route", cause)


def spell_out_routes(trip_types: pl.LazyFrame, trips: pl.LazyFrame) -> pl.LazyFrame:
    """The table with a trip in every row. A trip's own rows replace those of its route."""
    own = trip_types.drop_nulls("trip_id").drop("route")
    others = trips.select("trip_id", "route").join(own, on="trip_id", how="anti", maintain_order="left")
    by_route = others.join(trip_types.drop("trip_id"), on="route", maintain_order="left_right")
    return pl.concat([own, by_route.drop("route")])
