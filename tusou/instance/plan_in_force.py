"""The baseline of a solve or a certification: whether one is needed, and a start that stands in for it."""

import polars as pl
from polars import col

from tusou import clock
from tusou.errors import Fault, InputError
from tusou.instance.instance import Instance
from tusou.instance.what_ifs import vary_at
from tusou.tables.grid import noting_warnings, warn
from tusou.tables.names import listing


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


def with_baseline(instance: Instance, start: pl.DataFrame) -> Instance:
    return vary_at(
        instance, "the start, as the baseline", "baseline", {"baseline": start.drop("schedule_id")}
    )


def check_start(instance: Instance, start: pl.DataFrame) -> list[str]:
    """Warn of a start with another past than the baseline's. It may be the plan that is really in force."""
    if not instance.settings.frozen_until:
        return []
    has_left = clock.to_seconds(col.departure) < clock.seconds_of(instance.settings.frozen_until)
    is_frozen = col.trip_id.is_in(instance.trips.filter(has_left)["trip_id"].implode())
    past, own = (
        set(rows.filter(is_frozen)["trip_id", "unit_id"].rows()) for rows in (known_rows(instance), start)
    )
    if past == own:
        return []
    trips = listing(sorted({trip for trip, _ in past ^ own}))
    cause = f"has other units than the table baseline on the frozen trips {trips}"
    advice = "the baseline's are kept, so delete that table if the start is the plan in force"
    return _warned(Fault(f"{cause}; {advice}", "the start"))


def known_rows(instance: Instance) -> pl.DataFrame:
    """The baseline as a schedule, without the rows that are dropped."""
    has_trip = col.trip_id.is_in(pl.concat([instance.trips["trip_id"], instance.slots["slot_id"]]).implode())
    has_type = col.type_id.is_in(instance.unit_types["type_id"].implode())
    return instance.baseline.filter(has_trip, has_type).with_columns(schedule_id=pl.lit("baseline"))


def _warned(fault: Fault) -> list[str]:
    with noting_warnings() as noted:
        warn(fault)
    return noted
