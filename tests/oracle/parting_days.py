"""Made-up days that freeze while a coupled train is parting.

One named unit of the train has left on a frozen trip. Those that stay behind are of its type, and free to be
planned again. Which later trips they can take depends on where in the train each of them stood.
"""

from random import Random

from tests.oracle.generators import SEATS, clock_text, maybe
from tests.oracle.judging import breaches, crosses, find_positions
from tests.oracle.operating_days import with_rules
from tests.oracle.priced_days import replanned
from tests.oracle.railway import Railway

NOW = 8 * 3600


def parting_instance(seed):
    rng = Random(f"parting {seed}")
    while True:
        tables, plan = _planned_parting(rng)
        railway = Railway(tables)
        # Long trains and several depots together are too much for the search.
        if len(railway.depots) > 1 or breaches(railway, plan) or crosses(railway, plan):
            continue
        if plan := find_positions(railway, plan):
            return replanned(tables, plan, NOW, rng)


def _trip(rng, name, origin, destination, minutes_from_now, demand=0):
    departure = NOW + 60 * minutes_from_now
    return {
        "trip_id": name,
        "origin": origin,
        "destination": destination,
        "departure": clock_text(departure),
        "arrival": clock_text(departure + 1800),
        "direction": rng.choice([1, -1]),
        "reverses": maybe(rng, 0.2, True),
        "distance": rng.choice([10, 25, 40]),
        "demand": demand,
    }


def _planned_parting(rng):
    """The day, and a plan without positions in which the first unit takes the frozen trip."""
    stock = rng.choice(["AA", "AA", "AAA", "AAB"])
    trips = [_trip(rng, "coupled", "P", "Q", -50), _trip(rng, "frozen", "Q", "R", -5)]
    duties = [["coupled", "frozen"], *(["coupled"] for _ in stock[1:])]
    before = rng.choice(["nothing", "feeders", "feeders", "one train"])
    if before == "feeders":
        # Then the order of arrival settles who stands where, even if the baseline gives no positions.
        for n, duty in enumerate(rng.sample(duties, 2)):
            trips.append(_trip(rng, f"feeder {n}", "R", "P", -100 + 5 * n))
            duty.append(f"feeder {n}")
    elif before == "one train":
        trips.append(_trip(rng, "inward", "R", "P", -100))
        for duty in duties:
            duty.append("inward")
    plan = [
        {"unit_id": f"u{n}", "type_id": name, "trip_id": trip}
        for n, (name, duty) in enumerate(zip(stock, duties, strict=True))
        for trip in duty
    ]
    # The baseline gives the later trips units of their own, which a new plan would like to save.
    for n in range(rng.choice([1, 2, 2])):
        length = rng.choice([1, 1, len(stock) - 1])
        trips.append(_trip(rng, f"later {n}", "Q", "P", rng.choice([0, 10, 20]), SEATS["A"] * length))
        plan += [
            {"unit_id": f"spare {n}.{k}", "type_id": "A", "trip_id": f"later {n}"} for k in range(length)
        ]
    units = {row["unit_id"] for row in plan}
    tables = {
        "trips": trips,
        "unit_types": [
            {"type_id": name, "family_id": "F", "fleet_size": len(units), "capacity": SEATS[name]}
            for name in sorted(set(stock))
        ],
        "families": [{"family_id": "F", "max_units": 3}],
        "stations": [{"station_id": "Q", "resequence_after": maybe(rng, 0.15, 35)}],
        "connections": [],
        "settings": [],
    }
    rng.shuffle(plan)
    return with_rules(tables, rng, 0.15, room=2), [
        {**row, "from_depot": None, "to_depot": None} for row in plan
    ]
