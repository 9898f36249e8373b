"""A made-up shuttle between Town and Works, whose units must visit the workshop at Works."""

import tusou
from tests.runs.junction import frame
from tusou import clock

_TRIP = "trip_id origin destination departure arrival direction demand distance"
_DAILY = [("out", "Town", "Works", 8, 9, 1), ("back", "Works", "Town", 16, 17, -1)]
UNIT = "unit_id type_id station_id ready distance_run days_run"
SLOT = "slot_id station_id start end min_units max_units"
SLOTS = [("noon", "Works", "10:00", "12:00", 0, 2), ("late", "Works", "20:00", "21:00", 0, 1)]


def _trip(day, name, origin, destination, departs, arrives, direction):
    times = (clock.show(3600 * (24 * day + hour)) for hour in (departs, arrives))
    return f"{name}{day + 1}", origin, destination, *times, direction, 100, 40


def shuttle(days=1, slots=SLOTS, fleet_size=3, **changes):
    tables = {
        "trips": frame(_TRIP, [_trip(day, *trip) for day in range(days) for trip in _DAILY]),
        "unit_types": frame(
            "type_id fleet_size capacity max_distance max_days", [("U", fleet_size, 100, 200, 10)]
        ),
        "empty_runs": frame(
            "origin destination duration distance", [("Siding", "Town", 15, 5), ("Town", "Works", 50, 40)]
        ),
        "slots": frame(SLOT, slots),
    }
    settings = {"min_turnround": 10, "slot_weight": 7}
    units = {"units": changes.pop("units")} if "units" in changes else {}
    if not units:
        tables["empty_runs"] = tables["empty_runs"].tail(1)
    return tusou.load_instance({**tables, **units, "settings": settings}).vary(**changes)


def listed(**changes):
    """`due` must visit the workshop between its two trips, and `worn` can run nothing."""
    units = [("due", "U", "Siding", None, 150, 2.5), ("worn", "U", "Town", "30:00", 199, 1.0)]
    return shuttle(units=frame(UNIT, units), **changes)


def solved(instance):
    return tusou.solve(instance, gap=0, workers=1)


def schedule(*duties, **next_units):
    """Each duty is a unit's name and then its trips."""
    rows = [
        (unit, "U", trip, next_units.get(unit)) for unit, *trips in map(str.split, duties) for trip in trips
    ]
    return frame("unit_id type_id trip_id next_unit_id", rows)


def view(instance, given, name, columns="*"):
    """The rows of a view of a schedule, which must certify."""
    found = tusou.certify(instance, given, workers=1)
    assert found.all_certified, found.verdicts["reasons"].to_list()
    return tusou.connect(found).execute(f"SELECT {columns} FROM {name}").fetchall()
