"""Schedules to be judged on a day with slots, limits, named units or a rotation. Some slips do no harm."""

from tests.oracle.generators import stations_of
from tests.oracle.moves import duties
from tests.oracle.railway import Railway
from tests.oracle.random_plans import random_plan
from tests.oracle.relaxations import relaxed_days


def _renamed(schedule, names):
    return [
        row
        | {column: names[row[column]] for column in ("unit_id", "next_unit_id") if row.get(column) in names}
        for row in schedule
    ]


def with_a_slot_missed(railway, schedule, rng):
    missed = rng.choice([row for row in schedule if row["trip_id"] in railway.slots] or [None])
    return [row for row in schedule if row is not missed]


def with_a_slot_added(railway, schedule, rng):
    slot = rng.choice(sorted(railway.slots))
    row = rng.choice(schedule)
    added = {**row, "trip_id": slot, "position": None, "from_depot": None, "to_depot": None}
    is_there = any((other["unit_id"], other["trip_id"]) == (row["unit_id"], slot) for other in schedule)
    return schedule if is_there else [*schedule, added]


def with_a_unit_only_in_a_slot(railway, schedule, rng):
    used = {row["unit_id"] for row in schedule}
    spares = [(unit, listed.type) for unit, listed in railway.units.items() if unit not in used]
    unit, name = rng.choice(spares or [("spare", name) for name in railway.types])
    row = {"unit_id": unit, "type_id": name, "trip_id": rng.choice(sorted(railway.slots))}
    return [*schedule, {**dict.fromkeys(schedule[0]), **row, "next_unit_id": unit}]


def with_positions_in_slots(railway, schedule, rng):
    return [
        row | {"position": rng.randint(1, 3)} if row["trip_id"] in railway.slots else row for row in schedule
    ]


def with_another_listed_unit(railway, schedule, rng):
    """Of any type. If it is in the plan already, the two exchange their duties."""
    one, other = rng.choice(schedule)["unit_id"], rng.choice(sorted(railway.units))
    return _renamed(schedule, {one: other, other: one})


def with_another_first_depot(railway, schedule, rng):
    first = rng.choice(list(duties(railway, schedule).values()))[0]
    place = rng.choice([*railway.depots, *stations_of(railway.rows("trips"))])
    return [row | {"from_depot": place} if row is first else row for row in schedule]


def with_any_next_units(railway, schedule, rng):
    """Each unit follows exactly one, mostly of its own type."""
    types = {row["unit_id"]: row["type_id"] for row in schedule}
    units, others = sorted(types), rng.sample(sorted(types), len(types))
    if rng.random() < 0.8:
        units, others = sorted(units, key=types.get), sorted(others, key=types.get)
    following = dict(zip(units, others, strict=True))
    return [row | {"next_unit_id": following[row["unit_id"]]} for row in schedule]


def with_each_unit_following_itself(railway, schedule, rng):
    return [row | {"next_unit_id": row["unit_id"]} for row in schedule]


def with_next_units_on_one_row(railway, schedule, rng):
    kept = [rng.choice(rows) for rows in duties(railway, schedule).values()]
    return [row if row in kept else row | {"next_unit_id": None} for row in schedule]


def with_one_row_naming_another_next_unit(railway, schedule, rng):
    changed, name = rng.choice(schedule), rng.choice([*(row["unit_id"] for row in schedule), "nobody"])
    return [row | {"next_unit_id": name} if row is changed else row for row in schedule]


def without_a_next_unit(railway, schedule, rng):
    unit = rng.choice(schedule)["unit_id"]
    return [row | {"next_unit_id": None} if row["unit_id"] == unit else row for row in schedule]


SLOT_SLIPS = with_a_slot_missed, with_a_slot_added, with_a_unit_only_in_a_slot, with_positions_in_slots
UNIT_SLIPS = with_another_listed_unit, with_another_first_depot
ROTATION_SLIPS = (
    with_any_next_units,
    with_each_unit_following_itself,
    with_next_units_on_one_row,
    with_one_row_naming_another_next_unit,
    without_a_next_unit,
)


def maintenance_schedules(tables, valid, rng):
    """Name -> schedule: plans that heed all rules but one, and slips of the `valid` plan if there is one."""
    railway, schedules = Railway(tables), {}
    for rule, lifted in relaxed_days(tables).items():
        if plan := random_plan(Railway(lifted), rng):
            plan = with_any_next_units(railway, plan, rng) if rule == "period" else plan
            schedules[f"heedless of {rule}"] = plan
    slips = [
        *(SLOT_SLIPS if railway.slots else ()),
        *(UNIT_SLIPS if railway.units else ()),
        # Without a period the column means nothing, whatever it says.
        *(ROTATION_SLIPS if railway.period else [with_one_row_naming_another_next_unit]),
    ]
    for slip in slips if valid else ():
        schedules[f"valid {slip.__name__}"] = slip(railway, valid, rng)
    return schedules
