"""Instances made to fit a blocked schedule, which is then the tempting answer."""

from collections import Counter
from itertools import count
from random import Random

from tests.oracle.generators import SEATS, maybe, random_schedule, settings
from tests.oracle.judging import find_positions
from tests.oracle.railway import Railway


def tangled_instance(seed):
    """Formations of up to four units of three types, with a fleet that has little to spare."""
    rng = Random(f"tangled {seed}")
    for attempt in count():
        tables, schedule = random_schedule(f"{seed}/{attempt}", rng.choice([3, 4]))
        units = sorted({row["unit_id"] for row in schedule})
        if len(units) <= 5 and find_positions(Railway(tables), schedule) is None:
            break
    type_of = dict(zip(units, rng.sample("AABBC", len(units)), strict=True))
    tables["trip_types"] = []
    for trip in tables["trips"]:
        names = [type_of[row["unit_id"]] for row in schedule if row["trip_id"] == trip["trip_id"]]
        trip["demand"] = sum(SEATS[name] for name in names)
        trip["max_cars"] = maybe(rng, 0.5, len(names))
        if rng.random() < 0.7:
            tables["trip_types"] += [{"trip_id": trip["trip_id"], "type_id": n} for n in sorted(set(names))]
    fleet = Counter([*type_of.values(), *rng.sample("ABC", rng.randint(0, 1))])
    tables["unit_types"] = [
        {
            "type_id": n,
            "family_id": "F",
            "fleet_size": fleet[n],
            "capacity": seats,
            "distance_factor": seats / 90,
        }
        for n, seats in SEATS.items()
    ]
    for station in tables["stations"]:
        station["coupling"] = maybe(rng, 0.07, False)
    tables["settings"] = settings(
        unit_weight=maybe(rng, 0.15, 0, 5),
        empty_run_weight=maybe(rng, 0.2, 0, 2),
        max_turnround=maybe(rng, 0.15, 70),
        overnight_balance=maybe(rng, 0.07, "true"),
    )
    return tables
