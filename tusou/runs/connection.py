"""Runs as DuckDB views."""

import os
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Protocol, runtime_checkable

import duckdb
import polars as pl

from tusou import database
from tusou.certifying.plan_files import edited_plan_files
from tusou.errors import Fault, InputError
from tusou.instance import Instance
from tusou.instance.instance import complete_tables
from tusou.instance.route_rows import spell_out_routes
from tusou.resources import resource_folder
from tusou.runs.derived_tables import derive_plan_tables
from tusou.runs.stored import TABLES, check_run, name_runs, printable, scan_table
from tusou.tables import schema

DERIVED_VIEWS = ("movements", "formations", "blockages")
"""Those in `sql/views`, each after the views that it uses."""
_UNSAVED = {"folder": pl.lit(None, pl.String), "edited": pl.lit(False)}


@runtime_checkable
class Unsaved(Protocol):
    """A `Result` or a `Certification`."""

    instance: Instance

    def table(self, name: str) -> pl.DataFrame: ...


def connect(*folders: str | Path | Unsaved) -> duckdb.DuckDBPyConnection:
    """A database in memory with a view of each table of these runs, and of each named analysis.

    A run is a folder, a `Result` or a `Certification`. Tables are joined by `run_id`, which for those two is
    the instance's name. No query can read or write a file.
    """
    if odd := [run for run in folders if not isinstance(run, str | os.PathLike | Unsaved)]:
        raise InputError(f"a run is a folder, a Result or a Certification, not {type(odd[0]).__name__}")
    stored = name_runs(run for run in folders if not isinstance(run, Unsaved))
    _check_runs(list(stored.values()))
    runs = {run_id: _stored_tables(folder) for run_id, folder in stored.items()}
    for run in (run for run in folders if isinstance(run, Unsaved)):
        ids = (run.instance.name + f" ({k})" * (k > 1) for k in range(1, len(runs) + 2))
        runs[next(run_id for run_id in ids if run_id not in runs)] = _unsaved_tables(run)
    for tables in runs.values():
        if "trip_types" in tables:
            tables["trip_types"] = spell_out_routes(tables["trip_types"], tables["trips"])
        tables |= derive_plan_tables(dict(tables))
    connection = database.connect()
    # A registered frame is temporary, and a cursor sees nothing temporary of its connection's.
    for name in TABLES:
        connection.from_arrow(_all_runs(runs, name)).create_view(name)
    connection.execute(database.query("views/minutes"))
    for folder, names in (("views", DERIVED_VIEWS), ("analyses", analyses())):
        for name in names:
            connection.execute(f"CREATE VIEW {name} AS\n{database.query(f'{folder}/{name}')}")
    connection.execute(database.query("views/read_only"))
    return connection


@cache
def analyses() -> tuple[str, ...]:
    """The names of the queries in `sql/analyses`."""
    names = (entry.name for entry in resource_folder("sql").joinpath("analyses").iterdir())
    return tuple(sorted(name.removesuffix(".sql") for name in names if name.endswith(".sql")))


def descriptions() -> dict[str, str]:
    """What each view holds. A query says so in its first line."""
    queries = [f"views/{name}" for name in DERIVED_VIEWS] + [f"analyses/{name}" for name in analyses()]
    return {
        **{name: table.description or schema(table.schema).description for name, table in TABLES.items()},
        **{q.partition("/")[2]: database.query(q).partition("\n")[0].removeprefix("-- ") for q in queries},
    }


def _check_runs(folders: list[Path]) -> None:
    faults: list[Fault] = []
    for folder in folders:
        try:
            check_run(folder)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)


def _stored_tables(folder: Path) -> dict[str, pl.LazyFrame]:
    tables = {
        name: scan_table(folder, name) for name, table in TABLES.items() if (folder / table.file).exists()
    }
    edited = [] if "verdicts" in tables else edited_plan_files(folder)
    for path in edited:
        shown = "some views show the edit" if path.suffix == ".parquet" else "the views show it as solved"
        warnings.warn(
            f"{printable(str(path))}: the plan was edited since it was solved, and {shown}; "
            "to query it as edited, use the folder that certify --out writes for it",
            stacklevel=2,
        )
    place = pl.lit(printable(os.path.realpath(folder)))
    return tables | {"runs": tables["runs"].with_columns(folder=place, edited=bool(edited))}


def _unsaved_tables(run: Unsaved) -> dict[str, pl.LazyFrame]:
    frames = complete_tables(run.instance)
    for name in TABLES.keys() - frames.keys():
        with suppress(KeyError):
            frames[name] = run.table(name)
    tables = {name: schema(TABLES[name].schema).conform(frame).lazy() for name, frame in frames.items()}
    return tables | {"runs": tables["runs"].with_columns(**_UNSAVED)}


def _all_runs(runs: dict[str, dict[str, pl.LazyFrame]], name: str) -> pl.LazyFrame:
    layout = schema(TABLES[name].schema).spelt_out
    none = layout.empty().lazy().with_columns(**(_UNSAVED if name == "runs" else {}))
    parts = [(run_id, tables[name]) for run_id, tables in runs.items() if name in tables] or [("", none)]
    return pl.concat(
        rows.with_columns(run_id=pl.lit(run_id)).select("run_id", pl.exclude("run_id"))
        for run_id, rows in parts
    )
