"""The row that makes a folder a run."""

import datetime as dt
from importlib.metadata import version
from typing import Literal

import polars as pl

from tusou.instance import Instance
from tusou.tables import schema


def run_row(kind: Literal["solve", "certify"], instance: Instance, **columns: object) -> pl.DataFrame:
    """The `runs` table of a run that has just ended, to be stored as `runs.parquet`."""
    row = {
        "kind": kind,
        "instance": instance.name,
        "finished_at": dt.datetime.now(dt.UTC),
        "tusou_version": version("tusou"),
        **columns,
    }
    return pl.DataFrame([row], schema=schema("runs").polars)
