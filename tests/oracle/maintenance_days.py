"""Made-up days with slots, limits and named units, laid over days with all the older rules.

The units and the limits are cut to fit one random plan. So most days have a plan, but seldom the cheapest.
"""

from math import inf

from tests.oracle import counters
from tests.oracle.disruptions import as_recorded, disrupt
from tests.oracle.generators import change_settings, clock_text, maybe, stations_of
from tests.oracle.moves import by_unit, find_moves
from tests.oracle.operating_days import with_rules
from tests.oracle.priced_days import add_prices, some_moment
from tests.oracle.railway import Railway
from tests.oracle.random_plans import random_plan
from tests.oracle.workshop_days import add_slots, ordered_day, searchable, set_limits, slot_near, small_day

# Some are names that a solver might give to a unit of a type that is not listed.
UNIT_IDS = ["007", "7", "NA", "é", "u1", "u2", *(f"{name}-{n}" for name in "AB" for n in range(1, 7))]


def maintenance_instance(seed):
    """About four trips and up to two slots. Some days have a baseline, and some a frozen past."""
    return searchable(_maintenance_day, f"maintenance {seed}")


def _maintenance_day(rng):
    if rng.random() < 0.25:
        tables = with_rules(ordered_day(rng.choice([[2, 2], [2, 1, 2]]), rng), rng, 0.15, room=2)
    else:
        tables = with_rules(small_day(rng, rng.choice([3, 4, 4, 5])), rng, 0.35, room=2)
    add_prices(tables, rng, 0.3)
    if rng.random() < 0.3:
        change_settings(tables, overnight_balance="true")
    near = rng.sample(tables["trips"], rng.choice([0, 1, 1, 1, 2, 2]))
    add_slots(tables, [slot_near(trip, rng) for trip in near], rng)
    if not (plan := random_plan(Railway(tables), rng)):
        return None
    unused = rng.sample(UNIT_IDS, len(UNIT_IDS))
    names = {unit: unused.pop() for unit in dict.fromkeys(row["unit_id"] for row in plan)}
    plan = [{**row, "unit_id": names[row["unit_id"]]} for row in plan]
    _list_units(tables, plan, unused, rng)
    _limit_types(tables, plan, rng)
    if rng.random() < 0.45:
        _replan(tables, plan, rng)
    return tables


def _list_units(tables, plan, unused_names, rng):
    railway, tables["units"] = Railway(tables), []
    starts = [move for move in find_moves(railway, plan) if not move.first]
    places = sorted({*stations_of(tables["trips"]), *railway.depots})
    for name in [name for name in railway.types if rng.random() < 0.75]:
        rows = [_unit_for(railway, move, places, rng) for move in starts if move.type == name]
        for _ in range(rng.choice([0, 1, 1])):
            rows.append(_spare_unit(unused_names.pop(), tables["trips"], places, rng))
        for row in rows:
            row["type_id"] = name
            row["distance_run"] = maybe(rng, 0.6, 0, 20, 45.5, 100)
            row["days_run"] = maybe(rng, 0.6, 0.02, 0.05, 0.1, 1)
        tables["units"] += rows
    rng.shuffle(tables["units"])


def _unit_for(railway, move, places, rng):
    """A unit that mostly stands where the move starts, and is often ready only just in time for it."""
    if rng.random() < 0.25:
        return {"unit_id": move.unit}
    trip = railway.trips[move.second]
    station = maybe(rng, 0.15, *places) or move.depot or trip.origin
    run = railway.empty_runs.get((station, trip.origin))
    leaves = trip.departure - railway.duration(trip.origin, "min_turnround") - (run.duration if run else 0)
    ready = clock_text(int(leaves) + rng.choice([0, 0, 0, 0, 0, -300, -1800, 1]))
    return {"unit_id": move.unit, "station_id": station, "ready": maybe(rng, 0.75, ready)}


def _spare_unit(unit, trips, places, rng):
    """Often at the origin of some trip, and ready too late for it."""
    if rng.random() < 0.5:
        return {"unit_id": unit, "station_id": maybe(rng, 0.5, *places)}
    trip = rng.choice(trips)
    return {"unit_id": unit, "station_id": trip["origin"], "ready": trip["departure"]}


def _limit_types(tables, plan, rng):
    railway = Railway(tables)
    duties = by_unit(find_moves(railway, plan))
    for row in tables["unit_types"]:
        readings = [
            counters.peak(railway, counters.at_dawn(railway, unit), [duty])
            for unit, duty in duties.items()
            if duty[0].type == row["type_id"]
        ]
        if rng.random() < 0.8:
            set_limits(row, counters.highest(readings), rng)


def _replan(tables, plan, rng):
    now = some_moment(Railway(tables), plan, rng) if rng.random() < 0.5 else None
    if rng.random() < 0.5:
        disrupt(tables, now or -inf, rng)
    tables["baseline"] = as_recorded(plan, rng, rename=False)
    if tables["units"] and rng.random() < 0.15:
        tables["units"].pop()  # withdrawn since the baseline was made
    change_settings(
        tables, frozen_until=now and clock_text(now), change_weight=maybe(rng, 0.85, 0.5, 5, 60, 1500)
    )
