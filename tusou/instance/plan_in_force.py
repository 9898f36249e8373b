"""The baseline of a solve or a certification: whether one is needed, and a start that stands in for it."""

import polars as pl
from polars import col

from tusou.errors import Fault, InputError
from tusou.instance.instance import Instance
from tusou.instance.what_ifs import vary_quietly
from tusou.tables.grid import noting_warnings, warn
from tusou.tables.names import listing

_START = "the start, as the baseline"


def lacks_baseline(instance: Instance) -> bool:
    """Whether a setting needs one, and there is none."""
    settings = instance.settings
    return bool(settings.change_weight or settings.frozen_until) and instance.baseline.is_empty()


def check_baseline(instance: Instance, advice: str) -> list[str]:
    """Refuse a frozen past without a baseline. A price on changes without one only gives a warning."""
    if not lacks_baseline(instance):
        return []
    if instance.settings.frozen_until:
        raise InputError(Fault(f"frozen_until needs the plan in force; {advice}", "settings"))
    return _warned(Fault(f"change_weight has no effect without the plan in force; {advice}", "settings"))


def with_baseline(instance: Instance, start: pl.DataFrame) -> tuple[Instance, list[str]]:
    """The instance with this schedule as its baseline, and a warning if some of its rows are dropped."""
    varied = vary_quietly(instance, _START, {"baseline": start})
    dropped = varied.baseline.filter(~_is_known(varied))
    if dropped.is_empty():
        return varied, []
    trips = listing(dropped["trip_id"].unique(maintain_order=True))
    return varied, _warned(Fault(f"rows of unknown trips or types are dropped, on {trips}", _START))


def known_rows(instance: Instance) -> pl.DataFrame:
    """The baseline as a schedule, without the rows that are dropped."""
    return instance.baseline.filter(_is_known(instance)).with_columns(schedule_id=pl.lit("baseline"))


def _is_known(instance: Instance) -> pl.Expr:
    has_trip = col.trip_id.is_in(instance.trips["trip_id"].implode())
    return has_trip & col.type_id.is_in(instance.unit_types["type_id"].implode())


def _warned(fault: Fault) -> list[str]:
    with noting_warnings() as noted:
        warn(fault)
    return noted
