"""Schedules to be judged on a day with a baseline: valid ones, and the same with a planner's slips."""

from collections import Counter
from math import inf

from tests.oracle.maintenance_slips import maintenance_schedules
from tests.oracle.railway import Railway
from tests.oracle.random_plans import random_plan


def without_positions(schedule, rng):
    return [{**row, "position": None} for row in schedule]


def with_any_positions(schedule, rng):
    lengths, rows = Counter(), []
    for row in rng.sample(schedule, len(schedule)):
        lengths[row["trip_id"]] += 1
        rows.append({**row, "position": lengths[row["trip_id"]]})
    return rows


def with_a_unit_renamed(schedule, rng):
    unit = rng.choice(schedule)["unit_id"]
    return [{**row, "unit_id": "renamed"} if row["unit_id"] == unit else row for row in schedule]


def with_like_units_exchanged(schedule, rng):
    """From some row on. Rows come trip by trip, so the two exchange the rest of their duties."""
    one = rng.choice(schedule)
    other = rng.choice([row for row in schedule if row["type_id"] == one["type_id"]])
    names = {one["unit_id"]: other["unit_id"], other["unit_id"]: one["unit_id"]}
    trips = list(dict.fromkeys(row["trip_id"] for row in schedule))
    later = trips[rng.randrange(len(trips)) :]
    return [
        {**row, "unit_id": names.get(row["unit_id"], row["unit_id"])} if row["trip_id"] in later else row
        for row in schedule
    ]


def without_depot_names(schedule, rng):
    return [{**row, "from_depot": None, "to_depot": None} for row in schedule]


SLIPS = (
    without_positions,
    with_any_positions,
    with_a_unit_renamed,
    with_like_units_exchanged,
    without_depot_names,
)


def heedless_of_begun_moves(tables):
    """A railway that keeps the frozen trips, but on which no move has begun."""
    railway = Railway(tables)
    railway.baseline.begun.clear()
    railway.frozen_until = -inf
    return railway


def schedules_to_judge(tables, rng):
    """Name -> schedule. Each has positions on all of its trips' rows or on none."""
    railway = Railway(tables)
    thawed = Railway({**tables, "settings": [r for r in tables["settings"] if r["name"] != "frozen_until"]})
    plans = {
        "valid": random_plan(railway, rng),
        "unordered": random_plan(railway, rng, ordering=False),
        "unordered again": random_plan(railway, rng, ordering=False),
        "heedless": random_plan(heedless_of_begun_moves(tables), rng),
        "thawed": random_plan(thawed, rng),
        "baseline": without_positions(railway.baseline.rows, rng),
    }
    schedules = {name: plan for name, plan in plans.items() if plan}
    for name in [name for name in ("valid", "unordered") if name in schedules]:
        for slip in SLIPS:
            schedules[f"{name} {slip.__name__}"] = slip(schedules[name], rng)
    if railway.slots or railway.units or railway.period or any(map(railway.has_limit, railway.types)):
        schedules |= maintenance_schedules(tables, plans["valid"], rng)
    return schedules
