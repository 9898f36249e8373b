"""A made-up line with the same timetable on each of several days."""

from tusou import clock, load_instance

HOUR = 3600
LEGS = [("out", "Town", "Coast", 1, 0), ("in", "Coast", "Town", -1, 1.5)]


def line(days, *, max_distance=None, depots=True, slots_at="Town", **settings):
    """Four units run 200 to 400 a day each. The workshop has one slot a night."""
    trips = []
    for day in range(days):
        for number, hour in enumerate((6, 7, 8, 15, 16, 17)):
            for name, origin, destination, direction, after in LEGS:
                leaves = round((24 * day + hour + after) * HOUR)
                trips.append(
                    {
                        "trip_id": f"{name}{number}@{day + 1}",
                        "origin": origin,
                        "destination": destination,
                        "departure": clock.show(leaves),
                        "arrival": clock.show(leaves + HOUR),
                        "direction": direction,
                        "distance": 100,
                        "demand": 200 if hour == 7 else 100,
                    }
                )
    slots = [
        {
            "slot_id": f"W@{day + 1}",
            "station_id": slots_at,
            "start": clock.show((24 * day + 22) * HOUR),
            "end": clock.show((24 * day + 27) * HOUR),
        }
        for day in range(days)
    ]
    tables = {
        "trips": trips,
        "unit_types": [{"type_id": "E", "fleet_size": 6, "capacity": 100, "max_distance": max_distance}],
        "slots": slots if max_distance else None,
        "depots": [{"station_id": "Town", "min_stay": 30}] if depots else None,
        "settings": {"slot_weight": 20, "coupling_time": 5, "first_date": "2026-06-15", **settings},
    }
    return load_instance(tables)
