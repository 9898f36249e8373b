"""Gives a plan's units the names of the earlier plan's units whose days they most share."""

from collections.abc import Iterator
from itertools import count

from tusou.auto.starting.earlier_plan import EarlierPlan
from tusou.circulation.kept_units import match_units
from tusou.network.assignment import Assignment
from tusou.tables.names import fold


def keep_names(assignment: Assignment, earlier: EarlierPlan) -> tuple[str, ...]:
    """By unit. A name stays with its type, and a further unit gets one that the earlier plan lacks."""
    matched = match_units(earlier.types, earlier.duties, assignment.types, assignment.duties)
    taken = {fold(name) for name in earlier.unit_ids}
    new_names = [_new_names(type_id, taken) for type_id in earlier.network.fleet.type_ids]
    names = [""] * len(assignment.types)
    for unit in sorted(range(len(names)), key=assignment.duties.__getitem__):
        if unit in matched:
            names[unit] = earlier.unit_ids[matched[unit]]
        elif assignment.duties[unit]:
            names[unit] = next(new_names[assignment.types[unit]])
    return tuple(names)


def _new_names(type_id: str, taken: set[str]) -> Iterator[str]:
    names = (f"{type_id}-{number}" for number in count(1))
    return (name for name in names if fold(name) not in taken)
