"""The row that makes a folder a run."""

import datetime as dt
from hashlib import sha256
from importlib.metadata import version
from typing import Literal

import polars as pl

from tusou.instance import Instance
from tusou.instance.instance import TABLES
from tusou.instance.settings import settings_table
from tusou.tables import schema


def run_row(kind: Literal["solve", "certify"], instance: Instance, **columns: object) -> pl.DataFrame:
    """The `runs` table of a run that has just ended, to be stored as `runs.parquet`."""
    row = {
        "kind": kind,
        "instance": instance.name,
        "instance_digest": _digest(instance),
        "finished_at": dt.datetime.now(dt.UTC),
        "tusou_version": version("tusou"),
        **columns,
    }
    return pl.DataFrame([row], schema=schema("runs").polars)


def _digest(instance: Instance) -> str:
    """Names do not tell instances apart: one keeps its name when it is edited."""
    digest = sha256()
    for name in TABLES:
        table = settings_table(instance.settings) if name == "settings" else getattr(instance, name)
        digest.update(table.sort(pl.all()).write_csv().encode())
    return digest.hexdigest()[:12]
