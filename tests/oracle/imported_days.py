"""Made-up instances with what an import writes: through trains, and empty runs' distances and sides."""

from collections import defaultdict
from itertools import count, pairwise
from random import Random

from tests.oracle.generators import (
    change_settings,
    clock_text,
    give_sides,
    maybe,
    mixed_instance,
    random_instance,
    random_schedule,
    require,
    stations_of,
)
from tests.oracle.railway import Railway
from tests.oracle.tangles import tangled_instance


def imported_instance(seed):
    """Up to seven trips of the older kinds, whose fleets have little to spare."""
    rng = Random(f"imported {seed}")
    generate = rng.choice([random_instance, tangled_instance, *[mixed_instance] * 4])
    tries = (generate(f"{seed}/{attempt}") for attempt in count())
    tables = next(tables for tables in tries if len(tables["trips"]) <= 7)
    for unit_type in tables["unit_types"]:
        unit_type["fleet_size"] += rng.choice([0, 0, 1])
    if rng.random() < 0.85:
        _move_to_sidings(tables, rng)
    for run in tables["empty_runs"]:
        _measure(run, rng)
    for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
        _require(tables, rng)
    return tables


def imported_schedule(seed, longest):
    """An instance whose empty runs have distances and sides, and a schedule that takes some of them."""
    rng = Random(f"imported schedule {seed}")
    tables, schedule = random_schedule(f"imported {seed}", longest)
    tables["settings"] = []
    _move_to_sidings(tables, rng)
    for run in tables["empty_runs"]:
        _measure(run, rng)
    # Without these rows, a move to or from a siding might no longer be an arc.
    order = list(Railway(tables).trips)
    duties = defaultdict(list)
    for row in sorted(schedule, key=lambda row: order.index(row["trip_id"])):
        duties[row["unit_id"]].append(row["trip_id"])
    steps = sorted({step for duty in duties.values() for step in pairwise(duty)})
    tables["connections"] = [
        {"from_trip": first, "to_trip": second, "rule": rng.choice(["allow", "require"])}
        for first, second in steps
    ]
    return tables, schedule


def _move_to_sidings(tables, rng):
    """Some trips start or end just beside their station, so that the cheapest plan needs empty runs."""
    for trip in tables["trips"]:
        trip["direction"] = trip["direction"] or rng.choice([1, -1])
        for end in "origin", "destination":
            trip[end] += maybe(rng, 0.45, " siding") or ""
    stations = stations_of(tables["trips"])
    tables["empty_runs"] += [
        {"origin": origin, "destination": destination, "duration": 1}
        for origin in stations
        for destination in stations
        if origin != destination and origin.split()[0] == destination.split()[0]
    ]
    change_settings(tables, min_turnround=0, overnight_balance=None)


def _measure(run, rng):
    run["distance"] = maybe(rng, 0.8, 5, 40, 40, 300, 9000)
    if rng.random() < 0.8:
        give_sides(run, rng)


def _require(tables, rng):
    """Mostly an arc that there is. Otherwise one that only this row gives, or none at all."""
    railway = Railway(tables)
    pairs = [(first, second) for first in railway.trips for second in railway.trips if first != second]
    in_time = [(i, j) for i, j in pairs if railway.trips[i].arrival <= railway.trips[j].departure]
    choices = rng.choices([sorted(railway.arcs), in_time, pairs], weights=[14, 5, 1])[0]
    first, second = rng.choice(choices or pairs)
    require(tables, [(first, second)])
    if (first, second) in in_time and rng.random() < 0.4:
        # A through train leaves in the minute that it arrives.
        trip = next(trip for trip in tables["trips"] if trip["trip_id"] == first)
        trip["arrival"] = clock_text(railway.trips[second].departure)
