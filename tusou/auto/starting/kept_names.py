"""Gives a plan's units the names of the earlier plan's units whose days they most share."""

from tusou.auto.starting.earlier_plan import EarlierPlan
from tusou.circulation.kept_units import match_units
from tusou.network.assignment import Assignment


def keep_names(assignment: Assignment, earlier: EarlierPlan) -> tuple[str, ...]:
    """By unit. A name stays with its type, and a further unit gets one that the earlier plan lacks.

    Listed units, and those of the frozen past, have their names already.
    """
    names = list(assignment.names or [""] * len(assignment.types))
    for unit, old_unit in match_units(earlier.types, earlier.duties, earlier.unit_ids, assignment).items():
        # A listed unit's name is not to be had, even if the earlier plan gave it to another type.
        if earlier.unit_ids[old_unit] not in earlier.network.units.number:
            names[unit] = earlier.unit_ids[old_unit]
    return tuple(assignment.unit_ids(earlier.network, names, taken=earlier.unit_ids))
