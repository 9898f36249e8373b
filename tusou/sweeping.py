"""One instance solved for several values of a setting, or of a type's `fleet_size`."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from polars import col

from tusou.errors import Fault, InputError
from tusou.instance import Instance
from tusou.instance.plan_in_force import lacks_baseline
from tusou.instance.what_ifs import setting_named, with_fleet_size, with_setting
from tusou.runs.result import Result
from tusou.tables.names import listing, match
from tusou.tables.text import cell_text

FLEET_SIZE = "fleet_size"


class Price(NamedTuple):
    """The `part` of the cost that a setting makes, and the `field` of a sweep's row that it charges for."""

    part: str
    field: str


PRICES = {
    "operation_weight": Price("operations", "operations"),
    "buffer_weight": Price("buffers", "buffer_short"),
    "change_weight": Price("changes", "broken_links"),
    "slot_weight": Price("visits", "visits"),
}


class Case(NamedTuple):
    """`value` is that of `name` in `instance`, in its stored spelling."""

    name: str
    value: str
    instance: Instance

    @property
    def folder(self) -> str:
        """A name for its run that any file system takes."""
        return f"{self.name}={self.value.replace(':', '-')}"


def list_cases(instance: Instance, name: str, values: Sequence[str], type_id: str | None) -> list[Case]:
    """Every value is checked here, before the first is solved."""
    if match(name, [FLEET_SIZE]):
        type_id = _type_named(instance, type_id)
        cases = [_fleet_case(instance, type_id, value) for value in values]
    elif type_id is not None:
        raise InputError(Fault(f"is only for {FLEET_SIZE}", "--type"))
    else:
        cases = [_setting_case(instance, setting_named(name, "NAME"), value) for value in values]
    seen = set()
    for case in cases:
        if case.value in seen:
            raise InputError(f"the value {case.value} is given twice")
        seen.add(case.value)
        # Each case starts from the plan before, which must not become its baseline.
        if lacks_baseline(case.instance):
            setting = "frozen_until" if case.instance.settings.frozen_until else "change_weight"
            raise InputError(Fault(f"{setting} needs the plan in force; add the table baseline", "settings"))
    return cases


def solve_cases(
    cases: Sequence[Case], solve: Callable[[Instance, Result | None], Result]
) -> Iterator[tuple[Case, Result]]:
    """`solve` gets an instance, and the last plan to start from. Ctrl-C ends the sweep with its case."""
    start = None
    for case in cases:
        result = solve(case.instance, start)
        yield case, result
        if result.stop_reason == "interrupted":
            return
        if result.objective is not None:
            start = result


def sweep_row(case: Case, result: Result) -> dict[str, Any]:
    """What `sweep --json` prints for one value."""
    short = result.table("seats_short")
    seats_short = None if result.objective is None else float((short["short"] + short["short_first"]).sum())
    costs = result.table("costs")
    quantity = dict(costs.select("part", "quantity").iter_rows())
    cost_without_price = None
    if case.name in PRICES and result.objective is not None:
        cost_without_price = math.fsum(costs.filter(col("part") != PRICES[case.name].part)["cost"])
    row = {
        "name": case.name,
        "value": case.value,
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "units": result.units,
        "operations": result.operations,
        "seats_short": seats_short,
        "reasons": result.reasons,
        "buffer_short": quantity.get("buffers"),
        "broken_links": result.table("runs")["broken_links"].item(),
        "cost_without_price": cost_without_price,
    }
    if len(case.instance.slots) or case.name == "slot_weight":
        row["visits"] = None if result.objective is None else int(quantity.get("visits", 0))
    return row


def _type_named(instance: Instance, type_id: str | None) -> str:
    known: list[str] = instance.unit_types["type_id"].to_list()
    if type_id is None and len(known) == 1:
        return known[0]
    if type_id is None or type_id not in known:
        raise InputError(Fault(f"must name one of the types: {listing(known)}", "--type", value=type_id))
    return type_id


def _fleet_case(instance: Instance, type_id: str, value: str) -> Case:
    varied = with_fleet_size(instance, type_id, value, f"{FLEET_SIZE} {value!r}")
    size = varied.unit_types.filter(type_id=type_id)[FLEET_SIZE].item()
    return Case(FLEET_SIZE, str(size), varied)


def _setting_case(instance: Instance, name: str, value: str) -> Case:
    varied = with_setting(instance, name, value, f"the value {value!r}")
    return Case(name, cell_text(getattr(varied.settings, name)) or "none", varied)
