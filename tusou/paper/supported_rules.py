"""The rules that the paper's model has no rows for. It refuses an instance in which one is in force."""

from collections.abc import Iterator

import polars as pl

from tusou.errors import Fault, InputError
from tusou.instance import Instance

_Rule = tuple[str, str, object, str]
"""A rule's table, its name, whether it is in force, and the edit that takes it away."""


def refuse_other_rules(instance: Instance, user: str) -> None:
    """Raise `InputError`, naming each such rule. `user` is the method or command that lacks them."""
    if faults := [
        Fault(f"{user} has no rule for {rule}; solve with --method auto, which has, or {edit}", table)
        for rules in (_operating_rules, _platform_rules, _prices, _maintenance)
        for table, rule, in_force, edit in rules(instance)
        if in_force
    ]:
        raise InputError(faults)


def _operating_rules(instance: Instance) -> Iterator[_Rule]:
    """A column at its default is not in force."""
    stations, settings = instance.stations, instance.settings
    yield "depots", "depots", len(instance.depots), "delete the tables depots and depot_types"
    first = (instance.trips["demand_first"] > 0).any()
    yield "trips", "first class (demand_first)", first, _clear("demand_first")
    priced = settings.shortage_weight is not None
    yield "settings", "missing seats (shortage_weight)", priced, _delete("shortage_weight")
    own_limits = set(stations["max_turnround"].drop_nulls()) - {settings.max_turnround}
    yield "stations", "a station's own max_turnround", own_limits, _clear("max_turnround")
    for name in "coupling_time", "decoupling_time":
        yield "settings", name, getattr(settings, name) > 0, _delete(name)
        yield "stations", name, (stations[name] > 0).any(), _clear(name)


def _platform_rules(instance: Instance) -> Iterator[_Rule]:
    """But for length, each is about a turn-round whose two trips both name their platform."""
    arriving = instance.trips.filter(pl.col("destination_platform").is_not_null())
    leaving = instance.trips.filter(pl.col("origin_platform").is_not_null())
    if set(arriving["destination"]) & set(leaving["origin"]):
        ends = "origin_platform", "destination_platform"
        yield "trips", f"platforms ({', '.join(ends)})", True, _clear(*ends)
        yield "platform_closures", "closures", len(instance.platform_closures), "delete the table"
        slow = (instance.stations["replatform_time"] > 0).any()
        yield "stations", "replatform_time", slow, _clear("replatform_time")
        for name in "replatform_time", "replatform_weight":
            yield "settings", name, getattr(instance.settings, name) > 0, _delete(name)
    limited = len(arriving) + len(leaving) and instance.platforms["max_cars"].count()
    yield "platforms", "a platform's length (max_cars)", limited, _clear("max_cars")


def _prices(instance: Instance) -> Iterator[_Rule]:
    """A buffer without a price changes nothing, and a baseline without these settings is only a start."""
    settings = instance.settings
    priced = (instance.stations["operation_weight"] > 0).any()
    yield "stations", "operation_weight", priced, _clear("operation_weight")
    for name in "operation_weight", "buffer_weight", "change_weight", "frozen_until":
        yield "settings", name, getattr(settings, name), _delete(name)


def _maintenance(instance: Instance) -> Iterator[_Rule]:
    yield "slots", "workshop slots", len(instance.slots), "delete the table"
    yield "units", "named units", len(instance.units), "delete the table"
    for name in "max_distance", "max_days":
        yield "unit_types", name, instance.unit_types[name].count(), _clear(name)
    yield "settings", "rotations (period_days)", instance.settings.period_days, _delete("period_days")


def _clear(*columns: str) -> str:
    *others, last = columns
    return f"clear the columns {', '.join(others)} and {last}" if others else f"clear the column {last}"


def _delete(setting: str) -> str:
    return f"delete the row {setting}"
