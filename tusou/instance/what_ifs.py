"""An instance with a setting or a fleet's size as a command line gives it."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import polars as pl

from tusou.errors import Fault, InputError
from tusou.instance.instance import Instance
from tusou.instance.settings import not_a_setting
from tusou.tables import schema
from tusou.tables.grid import noting_warnings, warn
from tusou.tables.names import match


def with_settings(instance: Instance, assignments: Sequence[str]) -> Instance:
    """Each assignment is the `NAME=VALUE` of one `--set`."""
    seen = set()
    for assignment in assignments:
        place = f"--set {assignment}"
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(Fault("is not NAME=VALUE, such as min_turnround=8", place))
        name = setting_named(name, place)
        if name in seen:
            raise InputError(Fault(f"{name} is given twice", place))
        seen.add(name)
        instance = with_setting(instance, name, value, place)
    return instance


def setting_named(name: str, place: str) -> str:
    """The setting's own spelling. `place` is where a fault is said to be, here and below."""
    if found := match(name, schema("settings").settings):
        return found
    raise InputError(Fault(f"{name!r} {not_a_setting(name)}", place))


def with_setting(instance: Instance, name: str, value: str, place: str) -> Instance:
    """The value is read as a cell of `settings` would be, so an empty one is the default."""
    return vary_at(instance, place, "settings", {name: value})


def with_fleet_size(instance: Instance, type_id: str, size: str, place: str) -> Instance:
    def resized(types: pl.DataFrame) -> pl.DataFrame:
        others = pl.col("fleet_size").cast(pl.String)
        is_varied = pl.col("type_id") == type_id
        return types.with_columns(fleet_size=pl.when(is_varied).then(pl.lit(size)).otherwise(others))

    return vary_at(instance, place, "unit_types", {"unit_types": resized})


def vary_at(instance: Instance, place: str, table: str, changes: dict[str, Any]) -> Instance:
    """With changes to one table. Its new faults and warnings are said to be at `place`.

    The first reading's warnings stand. A second would repeat them, without their files and rows.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            varied = instance.vary(**changes)
    except InputError as error:
        raise InputError(Fault(fault.cause, place) for fault in error.faults) from None
    with noting_warnings() as noted:
        for warning in varied.warnings:
            found = re.fullmatch(rf"{table}, row \d+, column \w+, (value .*?: (.*))", warning)
            if found and not any(told.endswith(found[2]) for told in instance.warnings):
                warn(Fault(found[1], place))
    object.__setattr__(varied, "warnings", (*instance.warnings, *noted))
    return varied
