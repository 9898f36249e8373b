"""A fingerprint of an instance. Names do not tell instances apart: one keeps its name when it is edited."""

from hashlib import sha256

import polars as pl

from tusou.instance.instance import Instance
from tusou.instance.settings import settings_table
from tusou.instance.table_files import TABLE_NAMES
from tusou.tables import schema

_LATER_TABLES = ("depots", "depot_types", "platforms", "platform_closures", "baseline", "slots", "units")


def instance_digest(instance: Instance) -> str:
    """Follows the rows, but neither their order nor the labels that change no plan.

    What version 0.1 did not have counts only where it is used, so that the digests of stored runs hold.
    """
    digest = sha256()
    for name in TABLE_NAMES:
        table = _settings(instance) if name == "settings" else _used(name, getattr(instance, name))
        if table.height or name not in _LATER_TABLES:
            digest.update(table.sort(pl.all()).write_csv().encode())
    return digest.hexdigest()[:12]


def _used(name: str, table: pl.DataFrame) -> pl.DataFrame:
    later = (column for column in schema(name).spelt_out.columns.values() if column.later)
    return table.drop(c.name for c in later if c.label or table[c.name].eq_missing(c.default).all())


def _settings(instance: Instance) -> pl.DataFrame:
    later = (setting for setting in schema("settings").settings.values() if setting.later)
    unused = [s.name for s in later if s.label or getattr(instance.settings, s.name) == s.default]
    return settings_table(instance.settings).filter(~pl.col("name").is_in(unused))
