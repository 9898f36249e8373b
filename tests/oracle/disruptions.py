"""Made-up mishaps that turn the day for which a baseline was made into the day to be planned.

Each changes the tables in place. `later` holds the rows of the trips that it may touch.
"""

from tests.oracle.generators import clock_text, maybe
from tests.oracle.railway import clock


def _put_back(trip, column, seconds):
    trip[column] = clock_text(clock(trip[column]) + seconds)


def delay(tables, later, rng):
    trip, seconds = rng.choice(later), rng.choice([300, 600, 1200])
    _put_back(trip, "departure", seconds)
    _put_back(trip, "arrival", seconds)


def arrive_late(tables, later, rng):
    """Also a train that is on its way."""
    _put_back(rng.choice(tables["trips"]), "arrival", rng.choice([90, 300, 600]))


def cancel(tables, later, rng):
    if len(tables["trips"]) <= 3:
        return
    name = rng.choice(later)["trip_id"]
    for table in "trips", "trip_types", "connections":
        tables[table] = [
            row
            for row in tables.get(table, [])
            if name not in (row.get("trip_id"), row.get("from_trip"), row.get("to_trip"))
        ]


def add_relief(tables, later, rng):
    relief = {**rng.choice(later), "trip_id": "relief", "demand": 0, "demand_first": None}
    delay(tables, [relief], rng)
    tables["trips"].append(relief)


def change_demand(tables, later, rng):
    trip = rng.choice(later)
    trip["demand"] = rng.choice([0, 100, *(other.get("demand") for other in tables["trips"])])


def withdraw_empty_run(tables, later, rng):
    if runs := tables.get("empty_runs"):
        runs.remove(rng.choice(runs))


def close_depot(tables, later, rng):
    if len(tables.get("depots", [])) > 1:
        name = rng.choice(tables["depots"])["station_id"]
        for table in "depots", "depot_types":
            tables[table] = [row for row in tables[table] if row["station_id"] != name]


CHANCES = {
    delay: 0.4,
    arrive_late: 0.2,
    change_demand: 0.35,
    add_relief: 0.2,
    cancel: 0.25,
    withdraw_empty_run: 0.05,
    close_depot: 0.05,
}


def disrupt(tables, since, rng):
    """Mostly what departs from `since` on, so that the past can usually still be run."""
    for mishap, chance in CHANCES.items():
        later = [trip for trip in tables["trips"] if clock(trip["departure"]) >= since]
        if not later or rng.random() < 0.05:
            later = tables["trips"]
        if rng.random() < chance:
            mishap(tables, later, rng)


def as_recorded(plan, rng, *, rename=True):
    """The plan as an operator might have it: under other names, with gaps, and with the odd mistake."""
    units = sorted({row["unit_id"] for row in plan})
    # Some names are those that a solver might give to a new unit.
    pool = ["007", "7", "NA", "é", *(f"{name}-{n}" for name in "AB" for n in range(1, len(units) + 1))]
    names = dict(zip(units, rng.sample(pool, len(units)) if rename else units, strict=True))
    positions_kept, depots_kept = rng.choice([1, 1, 0.5, 0]), rng.choice([1, 1, 1, 0.6, 0])
    rows = [
        {
            **row,
            "unit_id": names[row["unit_id"]],
            "position": maybe(rng, positions_kept, row["position"]),
            "from_depot": maybe(rng, depots_kept, row["from_depot"]),
            "to_depot": maybe(rng, depots_kept, row["to_depot"]),
        }
        for row in plan
    ]
    rng.shuffle(rows)
    if rng.random() < 0.05:
        rows[0]["position"] = rng.randint(1, 3)
    if rng.random() < 0.05:
        rows.append({"unit_id": "scrapped", "type_id": "Old", "trip_id": rows[0]["trip_id"]})
    return rows
