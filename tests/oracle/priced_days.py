"""Made-up days with prices, a baseline and a frozen past, laid over days with the older rules."""

from contextlib import suppress
from copy import deepcopy
from itertools import count
from math import inf
from random import Random

from tests.oracle.baseline import timed_legs
from tests.oracle.disruptions import as_recorded, disrupt
from tests.oracle.exhaustive import TooManyStates, optimum
from tests.oracle.generators import (
    SEATS,
    change_settings,
    clock_text,
    empty_runs,
    give_sides,
    maybe,
    mixed_instance,
    stations_of,
)
from tests.oracle.imported_days import imported_instance
from tests.oracle.moves import find_moves
from tests.oracle.operating_days import add_depots, crowded_instance, operating_instance, with_rules
from tests.oracle.railway import Railway
from tests.oracle.random_plans import random_plan

OLDER_DAYS = operating_instance, operating_instance, mixed_instance, imported_instance, crowded_instance


def priced_instance(seed):
    """Operations, buffers and changes have prices, and nothing is frozen."""
    rng = Random(f"priced {seed}")
    tables, plan = planned_day(rng.choice(OLDER_DAYS), f"priced {seed}", rng)
    add_prices(tables, rng, 0.7)
    if rng.random() < 0.7:
        disrupt(tables, -inf, rng)
        tables["baseline"] = as_recorded(plan, rng)
        change_settings(tables, change_weight=rng.choice([0.5, 5, 60, 60, 1500]))
    return tables


def frozen_instance(seed):
    """A day that is disrupted when part of it has been run."""
    rng = Random(f"frozen {seed}")
    tables, plan = planned_day(rng.choice(OLDER_DAYS), f"frozen {seed}", rng)
    return replanned(tables, plan, some_moment(Railway(tables), plan, rng), rng)


def frozen_depot_instance(seed):
    """The same with depots, and with waits so short that units must visit them."""
    rng = Random(f"frozen depot {seed}")
    tables, plan = planned_day(_depot_day, f"frozen depot {seed}", rng)
    return replanned(tables, plan, some_moment(Railway(tables), plan, rng), rng)


def frozen_run_instance(seed):
    """The same with trips that start far from where the last ones ended, so that units run empty."""
    rng = Random(f"frozen run {seed}")
    tables, plan = planned_day(_empty_run_day, f"frozen run {seed}", rng)
    return replanned(tables, plan, some_moment(Railway(tables), plan, rng), rng)


def _empty_run_day(seed):
    rng = Random(f"empty run day {seed}")
    tables = mixed_instance(seed)
    for trip in tables["trips"]:
        trip["origin"] = maybe(rng, 0.5, "S") or trip["origin"]
    tables["empty_runs"] = empty_runs(rng, stations_of(tables["trips"]), 0.9)
    for run in tables["empty_runs"]:
        run["duration"] = rng.choice([5, 7.5, 10, 10])
        if rng.random() < 0.5:
            give_sides(run, rng)
    change_settings(tables, min_turnround=rng.choice([0, 2]), overnight_balance=None)
    return with_rules(tables, rng, 0.1)


def _depot_day(seed):
    rng = Random(f"depot day {seed}")
    # Depots multiply the choices, so the trains are short enough for the search to finish.
    days = (mixed_instance(f"{seed}/{attempt}") for attempt in count())
    tables = with_rules(next(day for day in days if day["families"][0]["max_units"] == 2), rng, 0.1)
    add_depots(tables, rng, room=1)
    change_settings(tables, max_turnround=maybe(rng, 0.6, 10, 15, 30))
    return tables


def planned_day(generate, seed, rng):
    """A day of at most six trips, and its optimum or some other valid plan."""
    has_one_type = rng.random() < 0.25
    for attempt in count():
        tables = generate(f"{seed}/{attempt}")
        if has_one_type:
            keep_one_type(tables)
        railway = Railway(tables)
        if len(railway.trips) <= 6 and (plan := random_plan(railway, rng)):
            break
    # With several depots, even a short search can take seconds.
    if rng.random() < 0.3 and len(railway.depots) < 2:
        with suppress(TooManyStates):
            plan = optimum(railway, patience=300).schedule
    return tables, plan


def keep_one_type(tables):
    """All units are then alike, and only their names tell them apart."""
    kept = tables["unit_types"][0]
    fleet_size = sum(row["fleet_size"] for row in tables["unit_types"])
    tables["unit_types"] = [{**kept, "fleet_size": fleet_size, "capacity": SEATS["B"]}]
    tables["trip_types"] = []
    tables["depot_types"] = [
        row for row in tables.get("depot_types", []) if row["type_id"] == kept["type_id"]
    ]
    family = kept["family_id"] or kept["type_id"]
    tables["families"] = [row for row in tables.get("families", []) if row["family_id"] == family]


def add_prices(tables, rng, chance):
    """Each of the two prices with this chance, at sizes from a tie-break to more than a unit."""
    listed = {row["station_id"]: row for row in tables["stations"]}
    tables["stations"] = [listed.get(name, {"station_id": name}) for name in stations_of(tables["trips"])]
    if rng.random() < chance:
        change_settings(tables, operation_weight=maybe(rng, 0.85, 2.5, 30, 400, 1500))
        for row in tables["stations"]:
            row["operation_weight"] = maybe(rng, 0.3, 0, 7, 100, 1200)
    if rng.random() < chance:
        change_settings(
            tables, buffer=maybe(rng, 0.85, 10, 12.5, 25, 60), buffer_weight=rng.choice([0.5, 3, 20, 150])
        )
        for row in tables["stations"]:
            row["buffer"] = maybe(rng, 0.3, 0, 15, 40)


def some_moment(railway, plan, rng):
    """Just as, or just after, a trip departs or one of the plan's moves begins."""
    departures = [trip.departure for trip in railway.trips.values()]
    beginnings = [
        int(begins)
        for move in find_moves(railway, plan)
        for _, begins in timed_legs(railway, move.type, move.first, move.second, move.stay)
        if departures[0] < begins < departures[-1]
    ]
    moments = beginnings if beginnings and rng.random() < 0.65 else departures[:-1]
    return rng.choice(moments) + rng.choice([0, 1, 60, 60])


def replanned(planned, plan, now, rng):
    """The planned day after some mishaps, with the plan as its baseline and frozen until `now`."""
    tables = deepcopy(planned)
    disrupt(tables, now, rng)
    add_prices(tables, rng, 0.3)
    tables["baseline"] = as_recorded(plan, rng)
    change_settings(tables, frozen_until=clock_text(now), change_weight=maybe(rng, 0.5, 0, 5, 60, 1500))
    return tables
