"""Seeded, made-up tiny instances and schedules. An empty cell is None."""

from random import Random

from tests.oracle.railway import Railway

# Code-point order differs from numeric, alphabetic and case-blind order, and some look like other types.
TRIP_IDS = ["007", "7", "10", "NA", "B2", "a1", "Z", "é", "T1", "T10", "T2", "x y", "1e3", "null"]
SEATS = {"A": 100, "B": 170, "C": 240}


def maybe(rng, chance, *choices):
    return rng.choice(choices) if rng.random() < chance else None


def clock_text(seconds):
    text = f"{seconds // 3600}:{seconds // 60 % 60:02}"
    return f"{text}:{seconds % 60:02}" if seconds % 60 else text


def timetable(rng, stations, waves, *, oddness):
    """Waves of trips (so many in each), most leaving from where the last wave ended. Times often tie."""
    ids = iter(rng.sample(TRIP_IDS, sum(waves)))
    start, ends, trips = rng.choice([6, 6, 22]) * 3600, [rng.choice(stations)], []
    for wave, size in enumerate(waves):
        origins = [rng.choice(stations if rng.random() < oddness else ends) for _ in range(size)]
        ends = [rng.choice([other for other in stations if other != origin]) for origin in origins]
        for origin, destination in zip(origins, ends, strict=True):
            departure = start + wave * 2700 + rng.choice([0, 0, 300, 600])
            departure += maybe(rng, oddness / 2, 30, 900) or 0
            arrival = departure + rng.choice([1500, 1800, 1800]) + (maybe(rng, oddness, 600, 900) or 0)
            trips.append(
                {
                    "trip_id": next(ids),
                    "origin": origin,
                    "destination": destination,
                    "departure": clock_text(departure),
                    "arrival": clock_text(arrival),
                    "direction": maybe(rng, 0.3, 1, -1) or (1 if destination > origin else -1),
                    "arrival_direction": maybe(rng, 0.3, 1, -1),
                    "reverses": maybe(rng, 0.3, True, True, False),
                    "distance": maybe(rng, 0.95, *range(10, 60), 12.5),
                    "priority": maybe(rng, 0.25, -1, 0, 1, 2),
                }
            )
    rng.shuffle(trips)
    return trips


def empty_runs(rng, stations, chance):
    return [
        {
            "origin": origin,
            "destination": destination,
            "duration": rng.choice([0, 5, 7.5, 20]),
            "resequence": maybe(rng, 0.5, True, False),
        }
        for origin in stations
        for destination in stations
        if origin != destination and rng.random() < chance
    ]


def connections(rng, trips, chance, rules=("forbid", "allow", "resequence")):
    """Some of these run backwards in time, where no rule can make an arc."""
    return [
        {"from_trip": first["trip_id"], "to_trip": second["trip_id"], "rule": rng.choice(rules)}
        for first in trips
        for second in trips
        if first is not second and rng.random() < chance
    ]


def change_settings(tables, **values):
    """A value of None removes the row."""
    tables["settings"] = [row for row in tables["settings"] if row["name"] not in values] + settings(**values)


def require(tables, pairs):
    others = [row for row in tables["connections"] if (row["from_trip"], row["to_trip"]) not in pairs]
    tables["connections"] = others + [{"from_trip": i, "to_trip": j, "rule": "require"} for i, j in pairs]


def give_sides(run, rng):
    run["direction"] = rng.choice([1, -1])
    run["arrival_direction"] = maybe(rng, 0.5, 1, -1)
    run["reverses"] = maybe(rng, 0.4, True)


def settings(**values):
    return [{"name": name, "value": str(value)} for name, value in values.items() if value is not None]


def stations_of(trips):
    return sorted({trip[end] for trip in trips for end in ("origin", "destination")})


def random_instance(seed):
    """Four to eight trips. Over many seeds, every table, column and setting is used."""
    rng = Random(f"any {seed}")
    waves = [rng.randint(1, 2) for _ in range(4)]
    trips = timetable(rng, "PQR"[: rng.randint(2, 3)], waves, oddness=0.25)
    stations, on_a_line = stations_of(trips), rng.random() < 0.3
    types = [
        {
            "type_id": name,
            "family_id": rng.choice(["F", "F", "F", "F", "G", None]),
            "fleet_size": rng.choice([0, 1, 2, 2, 3, 3, 3, 4, 4, 5]),
            "capacity": SEATS[name],
            "cars": maybe(rng, 0.8, SEATS[name] // 50),
            "unit_factor": maybe(rng, 0.4, 0, 0.9, 1.25, 2),
            "distance_factor": maybe(rng, 0.7, 0, 1.5, 2, 3),
        }
        for name in rng.choice(["B", "AB", "AB", "AB", "ABC", "ABC"])
    ]
    for trip in trips:
        trip["demand"] = maybe(rng, 0.9, 0, 90, 100, 101, 170, 170, 200, 270, 270, 340)
        trip["max_cars"] = maybe(rng, 0.15, 4, 5, 6, 7)
        if on_a_line and rng.random() < 0.7:
            trip["direction"] = None
    families = sorted({row["family_id"] or row["type_id"] for row in types})
    tables = {
        "trips": trips,
        "unit_types": types,
        "families": [
            {"family_id": name, "max_units": rng.choice([1, 2, 3, 3, 3])}
            for name in families
            if rng.random() < 0.7
        ],
        "trip_types": [
            {"trip_id": trip["trip_id"], "type_id": row["type_id"], "distance": maybe(rng, 0.4, 0, 33, 80)}
            for trip in trips
            if rng.random() < 0.2
            for row in rng.sample(types, rng.randint(1, len(types)))
        ],
        "stations": [
            {
                "station_id": name,
                "min_turnround": maybe(rng, 0.3, 0, 2.5, 10, 15),
                "resequence_after": maybe(rng, 0.3, 0, 15, 20, 60),
                "coupling": maybe(rng, 0.35, False, False, True),
                "line_position": place * 2.5 if on_a_line else None,
            }
            for name, place in zip(stations, rng.sample(range(-2, 5), len(stations)), strict=True)
            if on_a_line or rng.random() < 0.8
        ],
        "empty_runs": empty_runs(rng, stations, rng.choice([0, 0.4, 0.9])),
        "connections": connections(rng, trips, rng.choice([0, 0.1, 0.25])),
        "settings": settings(
            unit_weight=maybe(rng, 0.25, 0, 1, 20),
            distance_weight=maybe(rng, 0.25, 0, 1, 0.37),
            empty_run_weight=maybe(rng, 0.3, 0, 3, 2000),
            min_turnround=maybe(rng, 0.3, 0, 10),
            max_turnround=maybe(rng, 0.3, 15, 20, 60, 65),
            overnight_balance=maybe(rng, 0.3, "true", "true", "false"),
        ),
    }
    for trip in trips:
        while trip["demand"] and not Railway(tables).formations(trip["trip_id"]) and rng.random() < 0.98:
            trip["demand"] //= 2
    return tables


def mixed_instance(seed):
    """Long mixed trains that split into and form from short ones, so that order often changes the optimum."""
    rng = Random(f"mixed {seed}")
    longest, names = rng.choice([2, 2, 3]), rng.choice(["AB", "AB", "ABC"])
    waves = rng.choice(
        [[2, 1, 2], [2, 1, 1, 2], [2, 1, 2, 1, 2], [1, 2, 1, 2], [2, 1, 2, 1], [longest, 1, longest]]
    )
    trips = timetable(rng, rng.choice(["PQ", "PQ", "PQ", "PQR"]), waves, oddness=0.03)
    stock = [*rng.sample(names, 2), rng.choice(names)][:longest]
    in_order, trip_types = iter(Railway({"trips": trips, "unit_types": []}).trips), []
    by_id = {trip["trip_id"]: trip for trip in trips}
    for size in waves:
        # Each wave shares out the same stock, so that stock would do if order were no object.
        rng.shuffle(stock)
        for n in range(size):
            trip, share = by_id[next(in_order)], stock[n::size]
            trip["demand"] = sum(SEATS[name] for name in share)
            if rng.random() < 0.5:
                trip_types += [{"trip_id": trip["trip_id"], "type_id": name} for name in sorted(set(share))]
    stations = stations_of(trips)
    return {
        "trips": trips,
        "unit_types": [
            {
                "type_id": name,
                "family_id": "F",
                "fleet_size": stock.count(name) + rng.choice([0, 1, 1]),
                "capacity": SEATS[name],
                "distance_factor": SEATS[name] / 100,
            }
            for name in names
        ],
        "families": [{"family_id": "F", "max_units": max(longest, rng.choice([2, 3]))}],
        "trip_types": trip_types,
        "stations": [{"station_id": name, "resequence_after": maybe(rng, 0.15, 20, 50)} for name in stations],
        "empty_runs": empty_runs(rng, stations, rng.choice([0, 0, 0.5])),
        "connections": connections(rng, trips, rng.choice([0, 0, 0.12])),
        "settings": settings(
            max_turnround=maybe(rng, 0.2, 30, 70),
            unit_weight=maybe(rng, 0.1, 0, 5),
            overnight_balance=maybe(rng, 0.1, "true"),
        ),
    }


def random_schedule(seed, longest=4):
    """An instance and a schedule, without positions, that keeps its network rules. It may be blocked."""
    rng = Random(f"schedule {seed} {longest}")
    waves = [rng.choice([1, 2, 3] if n % 2 == 0 else [1, 1, 1, 2]) for n in range(rng.randint(3, 5))]
    trips = timetable(rng, rng.choice(["PQ", "PQ", "PQR"]), waves, oddness=0.05)
    stations = stations_of(trips)
    tables = {
        "trips": trips,
        "unit_types": [
            {"type_id": t, "family_id": "F", "fleet_size": 99, "capacity": SEATS[t]} for t in "AB"
        ],
        "families": [{"family_id": "F", "max_units": longest}],
        "stations": [{"station_id": name, "resequence_after": maybe(rng, 0.2, 20, 50)} for name in stations],
        "empty_runs": empty_runs(rng, stations, 0.5),
        "connections": connections(rng, trips, 0.08, ("allow", "resequence")),
    }
    railway, last_trip, type_of, schedule = Railway(tables), {}, {}, []
    share = dict(zip(railway.trips, (size for size in waves for _ in range(size)), strict=True))
    for trip in railway.trips:
        length = -(-rng.choice([longest, longest, longest - 1, rng.randint(1, longest)]) // share[trip])
        waiting = [unit for unit, last in last_trip.items() if (last, trip) in railway.arcs]
        units = rng.sample(waiting, min(len(waiting), max(length - rng.choice([0, 0, 0, 1, 2]), 0)))
        while len(units) < (length if rng.random() < 0.7 or not units else 0):
            units.append(f"u{len(type_of) + 1}")
            type_of[units[-1]] = rng.choice("AB")
        last_trip.update(dict.fromkeys(units, trip))
        schedule += [{"unit_id": unit, "type_id": type_of[unit], "trip_id": trip} for unit in units]
    rng.shuffle(schedule)
    return tables, schedule
