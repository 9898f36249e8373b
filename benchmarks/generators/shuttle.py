"""Very many trips between two stations, with one type: the arcs number trips², and must never be listed."""

from random import Random

from benchmarks.generators.demand import peak
from benchmarks.generators.rows import Row, make_instance, times, unit_type
from tusou.instance import Instance

TRIPS, PLATFORM_TRIPS = 20_000, 2_000


def shuttle(trip_count: int, seed: int) -> Instance:
    rng = Random(f"shuttle {seed}")
    trips: list[Row] = []
    for number in range(trip_count):
        departure, outward = rng.uniform(300, 1400), number % 2 == 0
        trips.append(
            {
                "trip_id": f"T{number + 1:05}",
                "origin": "A" if outward else "B",
                "destination": "B" if outward else "A",
                **times(departure, rng.randint(28, 34)),
                "direction": 1 if outward else -1,
                "demand": round(170 * peak(departure, 1.0, 0.8) * rng.uniform(0.55, 1.4)),
                "distance": 30,
            }
        )
    fleet = [unit_type("E4", 10 + trip_count // 4, 230)]
    return make_instance(trips=trips, unit_types=fleet)


def platform_shuttle(trip_count: int, seed: int) -> Instance:
    """One platform of 16 cars at each end, with a train every 20 minutes, for as many days as it takes."""
    rng = Random(f"platform shuttle {seed}")
    trips: list[Row] = []
    for number in range(trip_count):
        departure, outward = 300 + 20 * (number // 2), number % 2 == 0
        trips.append(
            {
                "trip_id": f"T{number + 1:05}",
                "origin": "A" if outward else "B",
                "destination": "B" if outward else "A",
                **times(departure, 28),
                "direction": 1 if outward else -1,
                "demand": round(170 * peak(departure % 1440, 1.0, 0.8) * rng.uniform(0.55, 1.4)),
                "distance": 30,
                "origin_platform": "1",
                "destination_platform": "1",
            }
        )
    platforms = [{"station_id": station, "platform_id": "1", "max_cars": 16} for station in "AB"]
    return make_instance(trips=trips, unit_types=[unit_type("E4", 60, 230)], platforms=platforms)
