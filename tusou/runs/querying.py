"""Running a user's query, with errors that a command can show."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import duckdb

from tusou.errors import InputError
from tusou.failures import raise_if_out_of_memory
from tusou.runs.connection import analyses, descriptions

# MULTI is what a PIVOT parses to. This list is for a clear message: it is the connection that is locked.
_QUERIES = {"SELECT", "EXPLAIN", "MULTI"}
_TICK = 0.2
"""Once Polars is imported, Ctrl-C no longer breaks a wait that has no timeout."""


class Answer(NamedTuple):
    columns: list[str]
    rows: list[tuple[Any, ...]]


def run_query(connection: duckdb.DuckDBPyConnection, text: str) -> Answer:
    """The whole answer, so that a query that fails half-way prints nothing."""
    try:
        text.encode()
        statements = connection.extract_statements(text)
        if len(statements) != 1:
            raise InputError(f"give one query, not {len(statements)}")
        if statements[0].type.name not in _QUERIES:
            raise InputError("runs are read-only: give a SELECT, and use --csv or --json to keep its answer")
        return _answer_until_stopped(connection, text)
    except InputError:
        raise
    except duckdb.PermissionException as error:
        raise InputError("a query sees only the runs' views, and no file; --list shows them") from error
    except (duckdb.Error, RuntimeError, ValueError, OverflowError, TypeError) as error:
        raise_if_out_of_memory(error)
        # The last three come from values that Python cannot hold, such as the year 20000.
        raise InputError("\n".join(filter(None, str(error).splitlines()))) from error


def _answer_until_stopped(connection: duckdb.DuckDBPyConnection, text: str) -> Answer:
    """In a thread, as DuckDB may answer a signal only once a long task is done, unless it is interrupted."""

    def answer() -> Answer:
        cursor = connection.execute(text)
        return Answer(_distinct([column[0] for column in cursor.description]), cursor.fetchall())

    with ThreadPoolExecutor(1) as aside:
        future = aside.submit(answer)
        try:
            while not wait([future], _TICK).done:
                pass
        finally:
            while not future.done():
                connection.interrupt()
                wait([future], _TICK)
    return future.result()


def run_analysis(connection: duckdb.DuckDBPyConnection, name: str) -> Answer:
    known = name.replace("-", "_")
    if known not in analyses():
        raise InputError(f"there is no analysis {name!r}; choose from {', '.join(analyses())}")
    return run_query(connection, f"FROM {known}")


def list_columns(connection: duckdb.DuckDBPyConnection) -> Answer:
    views = {name: connection.table(name) for name in descriptions()}
    rows = [
        (name, column, str(kind))
        for name, view in views.items()
        for column, kind in zip(view.columns, view.types, strict=True)
    ]
    return Answer(["view", "column", "type"], rows)


def _distinct(columns: list[str]) -> list[str]:
    """A join may repeat a column's name, and a JSON object cannot."""
    names: list[str] = []
    for column in columns:
        name, number = column, 0
        while name in names or (number and name in columns):
            number += 1
            name = f"{column}_{number}"
        names.append(name)
    return names
