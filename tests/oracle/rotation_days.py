"""Made-up days that repeat, with all the older rules but a frozen past. Limits are cut to fit one plan."""

from functools import partial
from math import inf

from tests.oracle import counters, rotations
from tests.oracle.counters import DAY
from tests.oracle.disruptions import as_recorded
from tests.oracle.generators import change_settings, clock_text, maybe
from tests.oracle.moves import by_unit, find_moves
from tests.oracle.operating_days import add_depots, with_rules
from tests.oracle.priced_days import add_prices
from tests.oracle.railway import Railway, clock
from tests.oracle.random_plans import random_plan
from tests.oracle.relaxations import OUT_OF_REACH
from tests.oracle.workshop_days import add_slots, ordered_day, searchable, set_limits, slot_near, small_day


def rotation_instance(seed):
    """Two to six trips and up to three slots, in a period of one or two days."""
    return searchable(_rotation_day, f"rotation {seed}")


def _rotation_day(rng):
    days = rng.choice([1, 1, 2])
    if rng.random() < 0.25:
        tables = with_rules(ordered_day(rng.choice([[2, 2], [2, 1, 2, 1]]), rng), rng, 0.15, room=2)
    else:
        tables = small_day(rng, rng.choice([2, 2, 3]))
        _add_returns(tables, days * DAY, rng)
        with_rules(tables, rng, 0.3, room=2)
    if len(tables["trips"]) <= 4 and rng.random() < 0.25:
        add_depots(tables, rng, room=2)
    add_prices(tables, rng, 0.3)
    change_settings(tables, period_days=days)
    trips = rng.sample(tables["trips"], min(rng.choice([0, 1, 2, 2, 2, 3]), len(tables["trips"])))
    add_slots(tables, [_span(trip, days * DAY, rng) for trip in trips], rng)
    limited = [row for row in tables["unit_types"] if trips and rng.random() < 0.7]
    for row in limited:
        row["max_days"] = OUT_OF_REACH
    railway = Railway(tables)
    if not (plan := random_plan(railway, rng)):
        # A few are kept, since it is often the rotation alone that leaves them without a plan.
        return maybe(rng, 0.15, tables)
    for row in limited:
        # The plan that visits workshops most often gives limits that cheaper plans overrun.
        others = filter(None, (random_plan(Railway(tables), rng) for _ in range(3)))
        plan = min([plan, *others], key=partial(_wear, railway, row["type_id"]))
        set_limits(row, _peak(railway, row["type_id"], plan), rng)
    if rng.random() < 0.25:
        tables["baseline"] = as_recorded(plan, rng, rename=False)
        change_settings(tables, change_weight=rng.choice([0.5, 5, 60, 1500]))
    return tables


def _peak(railway, name, plan):
    duties = by_unit(find_moves(railway, plan))
    cycles = [[duties[unit] for unit in cycle] for cycle in rotations.named_cycles(plan)]
    return counters.highest(rotations.peak(railway, cycle) for cycle in cycles if cycle[0][0].type == name)


def _wear(railway, name, plan):
    """A plan that does without the type says nothing about its limits, and comes last."""
    return _peak(railway, name, plan).distance or inf


def _add_returns(tables, period, rng):
    """Some come back so late that their units only just make, or miss, the same trip of the next period."""
    for trip in [trip for trip in tables["trips"] if rng.random() < 0.9]:
        departure = clock(trip["arrival"]) + rng.choice([600, 1800, 3600, 7200])
        if rng.random() < 0.25:
            departure = clock(trip["departure"]) + period - 1800 - rng.choice([0, 300, 600, 900])
        back = {
            "trip_id": f"{trip['trip_id']} back",
            "origin": trip["destination"],
            "destination": trip["origin"],
            "departure": clock_text(departure),
            "arrival": clock_text(departure + 1800),
            "direction": rng.choice([1, -1]),
            "demand": rng.choice([trip["demand"], trip["demand"], 0]),
        }
        tables["trips"].append(trip | back)


def _span(trip, period, rng):
    """Half of the slots last the night, until about the time of the trip in the next period."""
    if rng.random() < 0.5:
        return slot_near(trip, rng)
    end = clock(trip["departure"]) + period - rng.choice([0, 300, 600, 1800, 7200])
    return trip["origin"], end - 6 * 3600, end
