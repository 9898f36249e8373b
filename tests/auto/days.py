"""Made-up days too long for exhaustive search, with every rule that shapes the model."""

from random import Random

from tests.oracle.generators import clock_text, connections, empty_runs, maybe, settings


def busy_day(seed, diagrams=6, legs=5):
    """Trains that shuttle between four stations and end where they began, so a plan usually exists."""
    rng = Random(f"day {seed}")
    stations, trips = "PQRS", []
    for _ in range(diagrams):
        route = [rng.choice(stations)]
        while len(route) < legs or route[-1] == route[0]:
            route.append(rng.choice([s for s in stations if s != route[-1]]))
        minute = 360 + 5 * rng.randrange(20)
        for origin, destination in zip(route, [*route[1:], route[0]], strict=True):
            running = 5 * rng.randint(4, 9)
            trips.append(
                {
                    "trip_id": f"T{len(trips)}",
                    "origin": origin,
                    "destination": destination,
                    "departure": clock_text(60 * minute),
                    "arrival": clock_text(60 * (minute + running)),
                    "direction": 1 if destination > origin else -1,
                    "arrival_direction": maybe(rng, 0.1, 1, -1),
                    "reverses": maybe(rng, 0.1, True),
                    "demand": rng.choice([90, 90, 160, 160, 260, 260, 260, 350]),
                    "distance": running,
                }
            )
            minute += running + 5 * rng.randint(1, 6)
    types = [("A", "F", 100, 0.8), ("B", "F", 170, 1.0), *[("C", "G", 190, 1.1)] * (rng.random() < 0.3)]
    return {
        "trips": trips,
        "unit_types": [
            {
                "type_id": name,
                "family_id": family,
                "fleet_size": 4 * diagrams,
                "capacity": seats,
                "unit_factor": factor,
                "distance_factor": seats / 50,
            }
            for name, family, seats, factor in types
        ],
        "families": [{"family_id": "F", "max_units": 3}],
        "stations": [
            {"station_id": s, "coupling": maybe(rng, 0.12, False), "resequence_after": maybe(rng, 0.2, 40)}
            for s in stations
        ],
        "empty_runs": empty_runs(rng, stations, rng.choice([0, 0.3])),
        "connections": connections(rng, trips, rng.choice([0, 0, 0.02])),
        "settings": settings(
            max_turnround=maybe(rng, 0.4, 60, 120), overnight_balance=maybe(rng, 0.25, "true")
        ),
    }
