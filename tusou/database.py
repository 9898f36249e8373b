"""In-process DuckDB, and the named queries in `sql/`."""

from functools import cache

import duckdb
import polars as pl
import pyarrow as pa

from tusou.resources import resource_folder


@cache
def query(name: str) -> str:
    """The text of `sql/<name>.sql`."""
    return resource_folder("sql").joinpath(f"{name}.sql").read_text(encoding="utf-8")


def connect(**tables: pl.DataFrame) -> duckdb.DuckDBPyConnection:
    """An in-memory database that sees each frame as a view, and never downloads an extension."""
    connection = duckdb.connect(
        config={"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    )
    connection.execute("SET enable_progress_bar = false")
    # `--workers` limits Polars's threads, and so these.
    connection.execute(f"SET threads = {pl.thread_pool_size()}")
    for name, frame in tables.items():
        table: pa.Table = frame.to_arrow()
        connection.register(name, table)
    return connection
