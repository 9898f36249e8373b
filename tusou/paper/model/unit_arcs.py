"""The paper's unit-indexed arc set: every arc once for each unit that may take it."""

from dataclasses import dataclass, fields

import duckdb
import numpy as np
import polars as pl

from tusou import database
from tusou.arrays import Bools, Ints
from tusou.network.network import Network


@dataclass(frozen=True, eq=False)
class UnitArcs:
    """Sorted by unit, tail and head. Units are numbered type by type; sign-on and sign-off end at `DEPOT`."""

    unit: Ints
    type: Ints
    tail: Ints
    head: Ints
    free: Bools

    def __len__(self) -> int:
        return len(self.unit)


def count_unit_arcs(network: Network) -> int:
    """The size of the set, without building it."""
    types = pl.DataFrame({"type": np.arange(len(network.fleet)), "fleet_size": network.fleet.size})
    with _typed_arcs(network, unit_types=types) as connection:
        return int(connection.execute(database.query("network/unit_arc_count")).fetchall()[0][0])


def expand_unit_arcs(network: Network) -> UnitArcs:
    types = np.repeat(np.arange(len(network.fleet)), network.fleet.size)
    units = pl.DataFrame({"unit": np.arange(len(types)), "type": types})
    with _typed_arcs(network, units=units) as connection:
        table = connection.sql(database.query("network/unit_arcs")).to_arrow_table()
    return UnitArcs(*(table[column.name].to_numpy() for column in fields(UnitArcs)))


def _typed_arcs(network: Network, **more: pl.DataFrame) -> duckdb.DuckDBPyConnection:
    arcs = network.arcs
    trip, unit_type = np.nonzero(network.allowed)
    connection = database.connect(
        arcs=pl.DataFrame({"tail": arcs.tail, "head": arcs.head, "free": arcs.free}),
        trip_types=pl.DataFrame({"trip": trip, "type": unit_type}),
        **more,
    )
    connection.sql(database.query("network/typed_arcs")).create_view("typed_arcs")
    return connection
