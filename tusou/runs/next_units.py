"""The file `units.csv` of a run, from which the next horizon starts."""

import warnings
from pathlib import Path

from tusou.errors import InputError
from tusou.instance.instance import REQUIRED_TABLES
from tusou.plans import PlanTables
from tusou.plans.end_state import describe_spares_left_out
from tusou.tables import check_output_folder, write_csv
from tusou.tables.names import match

_USUAL_NAME, _OTHER_NAME = "units.csv", "units_at_end.csv"


def name_next_units(folder: str | Path, plan: PlanTables | None, kind: str = "run") -> str | None:
    """The file's name in a folder of this `kind`, or None if there is no end state to write."""
    if plan is None or not plan.has_end_state:
        return None
    name = _USUAL_NAME
    if not _has_room(Path(folder), kind):
        name = _OTHER_NAME
        cause = f"holds tables that are not this run's, so the units at the end are written to {name}"
        warnings.warn(f"{folder}: {cause}", stacklevel=3)
    for sentence in describe_spares_left_out(plan.network, plan.duties):
        warnings.warn(f"{Path(folder, name)}: {sentence}", stacklevel=3)
    return name


def write_next_units(path: Path, plan: PlanTables) -> None:
    write_csv(plan.stored("units_at_end").drop("schedule_id"), path)


def _has_room(folder: Path, kind: str) -> bool:
    """Beside an instance's tables, the file would silently become one of them."""
    try:
        check_output_folder(folder, kind=kind, names=[_USUAL_NAME])
    except InputError:
        return False
    return not any(match(path.stem, REQUIRED_TABLES) for path in folder.glob("*"))
