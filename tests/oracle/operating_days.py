"""Made-up instances with the rules of depots, times, seats and platforms mixed in among the older ones.

All times lie on a grid of five minutes, so that entries, exits, stands and closures often tie.
"""

from itertools import count
from random import Random

from tests.oracle import depots
from tests.oracle.generators import (
    SEATS,
    change_settings,
    clock_text,
    connections,
    empty_runs,
    give_sides,
    maybe,
    mixed_instance,
    random_instance,
    random_schedule,
    require,
    settings,
    stations_of,
    timetable,
)
from tests.oracle.railway import Railway


def operating_instance(seed):
    """Four to six trips of the older kinds, with a random choice of the newer rules laid over them."""
    rng = Random(f"operating {seed}")
    generate = rng.choice([random_instance, mixed_instance])
    tables = next(t for n in count() if len((t := generate(f"{seed}/{n}"))["trips"]) <= 6)
    return with_rules(tables, rng, 0.45)


def crowded_instance(seed):
    """Trains come to one station and wait there together, so that the cheapest connections often cross."""
    rng = Random(f"crowded {seed}")
    size = rng.choice([2, 3, 3, 3])
    tables = _hub(rng, size, rng.choice([size, size, 2]), rng.choice(["A", "AB", "ABC", "ABC"]))
    if rng.random() < 0.75:
        # Each type comes on one train and is wanted for another, so that no exchange of units uncrosses them.
        names, tables["trip_types"] = [row["type_id"] for row in tables["unit_types"]], []
        for trips in tables["trips"][:size], tables["trips"][size:]:
            for trip, name in zip(trips, rng.sample(names, len(names)), strict=False):
                tables["trip_types"].append({"trip_id": trip["trip_id"], "type_id": name})
                trip["demand"] = min(trip["demand"], 200)
    _platforms(with_rules(tables, rng, 0.15, room=3), rng, room=2)
    return tables


def _hub(rng, arrivals, departures, names):
    trips = timetable(rng, "PQ", [arrivals, departures], oddness=0)
    for n, trip in enumerate(trips):
        comes, away = n < arrivals, rng.choice("PPR")
        at_hub = 7 * 3600 + 300 * (rng.randint(0, 4) if comes else rng.randint(4, 8))
        start = at_hub - 1800 * comes
        trip |= {"origin": away if comes else "Q", "destination": "Q" if comes else away}
        trip |= {"departure": clock_text(start), "arrival": clock_text(start + 1800)}
        trip["distance"] = rng.choice([10, 200, 400])  # so that it matters which type goes on which trip
        trip |= {
            "direction": rng.choice([1, -1]),
            "demand": rng.choice([100, 100, 170, 200 + 70 * ("B" in names)]),
        }
    return {
        "trips": trips,
        "unit_types": [
            {"type_id": n, "family_id": "F", "fleet_size": rng.randint(4, 8), "capacity": SEATS[n]}
            | {"cars": SEATS[n] // 50, "distance_factor": SEATS[n] / 100}
            for n in names
        ],
        "stations": [{"station_id": "Q", "resequence_after": maybe(rng, 0.15, 20, 30)}],
        "connections": connections(rng, trips, rng.choice([0, 0, 0.15])),
        "settings": settings(min_turnround=maybe(rng, 0.6, 0)),
    }


def operating_schedule(seed):
    """An instance and a schedule without positions, which may break any of the newer rules or be blocked."""
    rng = Random(f"operating schedule {seed}")
    tables, schedule = random_schedule(f"operating {seed}", rng.choice([2, 2, 3]))
    tables["settings"] = []
    with_rules(tables, rng, 0.2, room=2)
    for add in add_depots, _platforms:
        if rng.random() < 0.5:
            add(tables, rng, room=2)
    for row in tables["unit_types"]:
        row["cars"] = maybe(rng, 0.5, 2)
    railway = Railway(tables)
    rank = {trip: n for n, trip in enumerate(railway.trips)}
    schedule = sorted(schedule, key=lambda row: (row["unit_id"], rank[row["trip_id"]]))
    schedule = [{**row, "from_depot": None, "to_depot": None} for row in schedule]
    for unit in sorted({row["unit_id"] for row in schedule}) if railway.depots else ():
        day = [row for row in schedule if row["unit_id"] == unit]
        for earlier, later in zip([{}, *day], [*day, {}], strict=True):
            stays = depots.stays(railway, day[0]["type_id"], earlier.get("trip_id"), later.get("trip_id"))
            name = maybe(rng, 0.4, *(stay.depot for stay in stays), None)
            earlier["to_depot"] = maybe(rng, 0.01, *railway.depots, "Nowhere") or maybe(rng, 0.7, name)
            later["from_depot"] = maybe(rng, 0.7, name)
    rng.shuffle(schedule)
    return tables, schedule


def crowded_schedule(seed):
    """Up to five trains come to one station, and their units leave on others at random. Many cross."""
    rng = Random(f"crowded schedule {seed}")
    tables = _hub(rng, rng.randint(2, 5), rng.randint(2, 4), "AB")
    for trip in tables["trips"]:
        trip["demand"] = 0
    for row in tables["unit_types"]:
        row["fleet_size"] = 20
    tables["families"] = [{"family_id": "F", "max_units": 3}]
    _platforms(with_rules(tables, rng, 0.05, room=9), rng, room=3)
    railway, schedule, waiting = Railway(tables), [], []
    for trip in railway.trips:
        ready = [row for row in waiting if (row["trip_id"], trip) in railway.arcs]
        taken = rng.sample(ready, min(len(ready), rng.choice([1, 1, 2])))
        new = [
            {"unit_id": f"u{len(schedule) + n}", "type_id": rng.choice("AB")}
            for n in range(rng.choice([1, 1, 2]))
        ]
        rows = [{**row, "trip_id": trip} for row in taken or new]
        waiting = [row for row in waiting if row not in taken] + rows
        schedule += rows
    return tables, schedule


def with_rules(tables, rng, chance, room=0):
    """Lays each group of rules over the tables with this chance. `room` makes depots and platforms larger."""
    listed = {row["station_id"]: row for row in tables["stations"]}
    tables["stations"] = [listed.get(name, {"station_id": name}) for name in stations_of(tables["trips"])]
    for add in _seats, _times, _runs, _required:
        if rng.random() < chance:
            add(tables, rng)
    for add in add_depots, _platforms:
        if rng.random() < chance:
            add(tables, rng, room)
    return tables


def _seats(tables, rng):
    for row in tables["unit_types"]:
        row["capacity_first"] = maybe(rng, 0.8, 10, 20, 30)
    for trip in tables["trips"]:
        trip["demand_first"] = maybe(rng, 0.3, 10, 15, 20, 40)
    change_settings(tables, shortage_weight=maybe(rng, 0.7, 0, 0.5, 4, 30))


def _times(tables, rng):
    for row in tables["stations"]:
        row["max_turnround"] = maybe(rng, 0.2, 15, 20, 60, 200)
        row["coupling_time"], row["decoupling_time"] = (maybe(rng, 0.3, 0, 5, 10, 15) for _ in range(2))
    change_settings(
        tables, coupling_time=maybe(rng, 0.6, 5, 10, 12.5), decoupling_time=maybe(rng, 0.6, 5, 10)
    )


def _runs(tables, rng):
    tables["empty_runs"] = tables.get("empty_runs") or empty_runs(rng, stations_of(tables["trips"]), 0.8)
    for row in tables["empty_runs"]:
        row["distance"] = maybe(rng, 0.7, 5, 40, 300)
        if rng.random() < 0.7:
            give_sides(row, rng)


def _required(tables, rng):
    arcs = sorted(Railway(tables).arcs)
    require(tables, rng.sample(arcs, min(len(arcs), rng.choice([1, 1, 2]))))


def add_depots(tables, rng, room=0):
    stations = stations_of(tables["trips"])
    places = rng.sample([*stations, "Yard"], rng.choice([1, 2, 2]))
    tables["depots"] = [
        {
            "station_id": name,
            "max_cars": maybe(rng, 0.5, *(room + cars for cars in (1, 2, 3, 4, 5, 6, 8))),
            "min_stay": maybe(rng, 0.4, 5, 10, 40),
        }
        for name in places
    ]
    tables["depot_types"] = [
        {
            "station_id": name,
            "type_id": row["type_id"],
            "max_start_units": maybe(rng, 0.4, 0, 1, 2, 3),
            "min_end_units": maybe(rng, 0.25, 1, 1, 2) if row["fleet_size"] > 1 else None,
        }
        for name in places
        if rng.random() < 0.3
        for row in tables["unit_types"]
        if rng.random() < 0.8
    ]
    runs = {(row["origin"], row["destination"]): row for row in tables.get("empty_runs", [])}
    for pair in [pair for d in places for s in stations if d != s for pair in ((d, s), (s, d))]:
        if rng.random() < 0.9:
            run = {"duration": rng.choice([0, 5, 10, 20]), "distance": maybe(rng, 0.6, 5, 40)}
            runs.setdefault(pair, {"origin": pair[0], "destination": pair[1], **run})
    tables["empty_runs"] = list(runs.values())


def _platforms(tables, rng, room=0):
    names = rng.choice([["1"], ["1"], ["1", "1", "1", "01"], ["1", "1", "1", "2", None]])
    for trip in tables["trips"]:
        trip["origin_platform"], trip["destination_platform"] = rng.choice(names), rng.choice(names)
    trips = Railway(tables).trips.values()
    arrivals = [(trip.to_platform, trip.arrival) for trip in trips if trip.to_platform]
    tables["platforms"] = [
        {"station_id": station, "platform_id": name, "max_cars": room + rng.choice([3, 4, 5, 6, 7, 8])}
        for station, name in sorted({platform for platform, _ in arrivals})
        if rng.random() < 0.3
    ]
    closed = {
        (*platform, start := time + rng.choice([-300, 0, 300, 900]), start + rng.choice([0, 0, 300]))
        for platform, time in arrivals
        if rng.random() < 0.07
    }
    tables["platform_closures"] = [
        {"station_id": station, "platform_id": name, "start": clock_text(start), "end": clock_text(end)}
        for station, name, start, end in sorted(closed)
    ]
    for row in tables["stations"]:
        row["replatform_time"] = maybe(rng, 0.2, 0, 5, 15)
    change_settings(
        tables, replatform_time=maybe(rng, 0.5, 5, 10), replatform_weight=maybe(rng, 0.6, 3, 20, 2000)
    )
