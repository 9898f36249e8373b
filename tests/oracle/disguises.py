"""Changes to an instance that leave its optimum as it was."""

from tests.oracle.railway import Railway

_ID_COLUMNS = {
    "trip": ("trip_id", "slot_id", "from_trip", "to_trip"),
    "station": ("station_id", "origin", "destination"),
    "type": ("type_id", "family_id"),  # a family is named after its type unless it has a name
}


def mirrored(tables, rng):
    """Swaps left and right at one station, and at those that bound empty runs join to it.

    A run without sides takes its sense from the trips at its two ends, so those must be mirrored together.
    """
    railway = Railway(tables)
    links = [
        {railway.trips[first].destination, railway.trips[second].origin}
        for (first, second), arc in railway.arcs.items()
        if not arc.free and not arc.sided_run
    ]
    stations = {rng.choice(tables["trips"])["origin"]}
    for _ in links:
        stations = stations.union(*(link for link in links if link & stations))

    def mirror(row, move):
        if not move.leaves_towards:
            return row
        return {
            **row,
            "direction": move.leaves_towards * (-1 if row["origin"] in stations else 1),
            "arrival_direction": move.arrives_towards * (-1 if row["destination"] in stations else 1),
        }

    runs = railway.rows("empty_runs")
    return {
        **tables,
        "trips": [mirror(row, railway.trips[row["trip_id"]]) for row in tables["trips"]],
        "empty_runs": [mirror(row, railway.empty_runs[row["origin"], row["destination"]]) for row in runs],
    }


def renamed(tables, rng):
    """New ids in a new order. Ties that trip ids used to break are settled by priority."""
    ranked = sorted(Railway(tables).trips.values(), key=lambda trip: (trip.priority, trip.id))
    priority = {trip.id: rank for rank, trip in enumerate(ranked)}
    tables = {**tables, "trips": [{**row, "priority": priority[row["trip_id"]]} for row in tables["trips"]]}
    kind_of = {column: kind for kind, columns in _ID_COLUMNS.items() for column in columns}
    unused, names = rng.sample(range(1000), 1000), {}

    def rename(column, cell):
        if column not in kind_of or cell is None:
            return cell
        return names.setdefault((kind_of[column], cell), f"{unused.pop():03}")

    return {
        name: [{column: rename(column, cell) for column, cell in row.items()} for row in rows]
        for name, rows in tables.items()
    }


def shuffled(tables, rng):
    return {name: rng.sample(rows, len(rows)) for name, rows in tables.items()}
