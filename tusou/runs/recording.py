"""A search's log as tables. Python loops run once per record or unit, and never once per trip."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tusou.network import Network
from tusou.ordering.explain import blocking_row, conflict_rows, explain_rows
from tusou.search.log import Candidate, Cut, Mark, Node
from tusou.search.options import Options
from tusou.tables import schema
from tusou.tables.text import cell_text


class CandidateTables(NamedTuple):
    candidates: pl.DataFrame
    assignments: pl.DataFrame
    conflicts: pl.DataFrame


def candidate_tables(network: Network, candidates: Sequence[Candidate]) -> CandidateTables:
    """Each candidate, who runs what in it, and the conflict of each that was blocked."""
    rows: list[dict[str, Any]] = []
    links: list[dict[str, Any]] = []
    unit_ids: list[str] = []
    for number, (seconds, source, node, cost, assignment, conflict) in enumerate(candidates, start=1):
        names = assignment.unit_ids(network)
        unit_ids += names
        row = {
            "candidate": number,
            "schedule_id": f"candidate-{number}",
            "seconds": seconds,
            "source": source,
            "node": node,
            "cost": cost,
            "units": len(names) - names.count(""),
            "verdict": "certified" if conflict is None else "blocked",
        }
        if conflict is not None:
            chain_rows = conflict_rows(network, conflict, names)
            owner = {"schedule_id": row["schedule_id"], "verdict": "blocked", "conflict": 1}
            links += [owner | link for link in chain_rows]
            blockage = blocking_row(chain_rows)
            row |= {"station": blockage["station"], "trip_id": blockage["trip_id"]}
            row["reason"] = explain_rows(network, chain_rows)
        rows.append(row)
    table = _table("candidates", rows)
    assignments = _assignments(network, candidates, table["schedule_id"], unit_ids)
    return CandidateTables(table, assignments, _table("conflicts", links))


def _assignments(
    network: Network, candidates: Sequence[Candidate], schedule_ids: pl.Series, unit_ids: list[str]
) -> pl.DataFrame:
    assignments = [candidate.assignment for candidate in candidates]
    duties = [duty for assignment in assignments for duty in assignment.duties]
    types = np.fromiter(chain.from_iterable(assignment.types for assignment in assignments), np.int64)
    owner = np.repeat(np.arange(len(assignments)), [len(assignment.types) for assignment in assignments])
    unit = np.repeat(np.arange(len(duties)), np.fromiter(map(len, duties), np.int64))
    trip = np.fromiter(chain.from_iterable(duties), np.int64, count=len(unit))
    return pl.DataFrame(
        {
            "schedule_id": schedule_ids.gather(owner[unit]),
            "unit_id": pl.Series(unit_ids, dtype=pl.String).gather(unit),
            "type_id": pl.Series(network.fleet.type_ids, dtype=pl.String).gather(types[unit]),
            "trip_id": pl.Series(network.trips.ids, dtype=pl.String).gather(trip),
        }
    )


def nodes_table(nodes: Sequence[Node]) -> pl.DataFrame:
    table = pl.DataFrame(nodes, schema=schema("nodes").polars, orient="row")
    return table.with_columns(pl.when(pl.col("bound").is_finite()).then("bound"))


def cuts_table(network: Network, cuts: Sequence[Cut]) -> pl.DataFrame:
    ids = network.trips.ids
    rows = [(c.seconds, c.node, c.kind, None if c.trip is None else ids[c.trip], c.rows) for c in cuts]
    return pl.DataFrame(rows, schema=schema("cuts").polars, orient="row")


def bounds_table(marks: Sequence[Mark]) -> pl.DataFrame:
    return pl.DataFrame(marks, schema=schema("bounds").polars, orient="row")


def phases_table(phases: Mapping[str, float]) -> pl.DataFrame:
    return pl.DataFrame(list(phases.items()), schema=schema("phases").polars, orient="row")


def parameters_table(options: Options, parameters: Mapping[str, object]) -> pl.DataFrame:
    values = {**asdict(options), **parameters}
    rows = [(name, None if value == math.inf else cell_text(value)) for name, value in values.items()]
    return pl.DataFrame(rows, schema=schema("parameters").polars, orient="row")


def _table(name: str, rows: list[dict[str, Any]]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=schema(name).polars)
