"""Days too large for the oracle, put together from parts that it can solve."""

from collections import defaultdict
from itertools import count

from tests import oracle
from tests.expected_warnings import random_instance_warnings
from tests.oracle import Railway
from tests.oracle.exhaustive import TooManyStates
from tests.oracle.generators import SEATS
from tests.properties.test_auto import solve_and_check

pytestmark = random_instance_warnings

SHARED = {
    "unit_types": [
        {"type_id": name, "family_id": family, "fleet_size": 500, "capacity": SEATS[name]}
        | {"cars": SEATS[name] // 50, "distance_factor": SEATS[name] / 100, "capacity_first": 40}
        for name, family in zip(SEATS, "FFG", strict=True)
    ],
    "families": [{"family_id": "F", "max_units": 3}],
    "settings": [{"name": "coupling_time", "value": "5"}, {"name": "replatform_weight", "value": "20"}],
}
OWN = "trips", "trip_types", "stations", "empty_runs", "connections", "platforms", "platform_closures"
NAMES = "trip_id", "from_trip", "to_trip", "station_id", "origin", "destination"


def joined(seed, size):
    """Parts that share only an ample fleet, so that the optimum is the sum of theirs."""
    whole, costs = defaultdict(list, SHARED), []
    for n in count():
        made = (oracle.crowded_instance, oracle.mixed_instance)[n % 2](f"{seed}/{n}")
        part = {name: made.get(name, []) for name in OWN}
        stations = {trip[end] for trip in part["trips"] for end in ("origin", "destination")}
        part["empty_runs"] = [r for r in part["empty_runs"] if {r["origin"], r["destination"]} <= stations]
        try:
            best = oracle.optimum(Railway(part | SHARED), patience=1500)
        except TooManyStates:
            continue
        if best:
            costs.append(best.cost)
            for name, rows in part.items():
                whole[name] += [{k: f"{n}:{v}" if k in NAMES else v for k, v in row.items()} for row in rows]
        if len(costs) == size:
            break
    return dict(whole), sum(costs)


def test_the_optimum_is_the_sum_of_the_parts():
    for seed in oracle.seeds(1):
        solve_and_check(*joined(seed, 5), seed)
