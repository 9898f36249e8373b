"""A made-up railway small enough to work out on paper, and runs of it that no solver has a say in.

Units from t1 and t2 couple at Hub, the first to arrive leading. At East the rear one must leave first.
"""

import polars as pl

from tusou.instance import load_instance
from tusou.network import build_network
from tusou.network.assignment import Assignment
from tusou.runs.certification import certify
from tusou.runs.result import Result
from tusou.search.log import Cut, Node
from tusou.search.monitor import Monitor
from tusou.search.options import Options
from tusou.search.outcome import Outcome

TRIPS = [
    ("t1", "West", "Hub", "8:00", "8:30", 1, 80, 10),
    ("t2", "West", "Hub", "8:20", "8:50", 1, 150, 10),
    ("t3", "Hub", "East", "9:00", "9:40", 1, 200, 20),
    ("t4", "East", "Hub", "10:00", "10:40", -1, 100, 20),
    ("t5", "East", "Hub", "11:00", "11:40", -1, 90, 15),
    ("t6", "West", "Hub", "24:10", "24:40:30", 1, 0, 10),
]
# The duties of the one A and the one B. Two units and an empty run cost 2050, and B's distance counts twice.
BLOCKED = ("t1 t3 t4 t6", "t2 t3 t5")  # 2050 + 6 + 9
DEARER = ("t1 t3 t5", "t2 t3 t4 t6")  # 2050 + 4.5 + 12
BEST = ("t1 t3 t5 t6", "t2 t3 t4")  # 2050 + 5.5 + 10


def frame(columns, rows):
    return pl.DataFrame(rows, schema=columns.split(), orient="row")


def junction(name=str):
    """`name` changes each id, and must keep their order."""
    trips = [(*map(name, row[:3]), *row[3:]) for row in TRIPS]
    return load_instance(
        {
            "trips": frame("trip_id origin destination departure arrival direction demand distance", trips),
            "unit_types": frame(
                "type_id family_id fleet_size capacity cars distance_factor",
                [(name("A"), "F", 1, 100, 2, 1), (name("B"), "F", 1, 150, 3, 2)],
            ),
            "empty_runs": frame("origin destination duration", [(name("Hub"), name("West"), 25)]),
        }
    )


def solved(candidates=(BLOCKED, DEARER, BEST), *, name=str, status="feasible", bound=2065.0, reasons=()):
    """The result of a search that met these candidates, one at each node."""
    instance = junction(name)
    network = build_network(instance)
    monitor = Monitor(network)
    if bound is not None:
        monitor.raise_bound(bound)
    for node, duties in enumerate(candidates):
        trips = tuple(tuple(network.trips.ids.index(name(t)) for t in duty.split()) for duty in duties)
        monitor.offer(Assignment((0, 1), trips), "tree", node=node)
        monitor.log.nodes.append(Node(0.5, node, node, "dive", "shallow", bound, "candidate"))
    if candidates:
        monitor.log.cuts += [Cut(0.25, 0, "recovered", 2, 4), Cut(0.5, None, "aci", None, 3)]
        monitor.log.phases["search"] = 0.75
    return Result(
        Outcome(
            instance=instance,
            network=network,
            options=Options(method="shallow", seed=7),
            parameters={"radius": 24},
            status=status,
            stop_reason="finished" if status == "infeasible" else "time_limit",
            plan=monitor.plan,
            bound=bound,
            seconds=1.5,
            reasons=reasons,
            log=monitor.log,
        )
    )


def certified(name=str):
    """A certify run, with repair, of four schedules that get four verdicts."""
    schedules = {
        "good": (BEST, None),
        "stuck": (BLOCKED, None),
        "swapped": (DEARER, (2, 1)),
        "short": (("t1 t3 t5", "t2 t3 t4"), None),
    }
    rows = [
        (
            name(key),
            name(f"{kind}-1"),
            name(kind),
            name(trip),
            places and (places[unit] if trip == "t3" else 1),
        )
        for key, (duties, places) in schedules.items()
        for unit, kind in enumerate("AB")
        for trip in duties[unit].split()
    ]
    return certify(junction(name), frame("schedule_id unit_id type_id trip_id position", rows), repair=True)


def hostile(name):
    """An id that is code in a spreadsheet, in SQL, in HTML, in a script and in a template."""
    return f"""={name}'); DROP VIEW runs; --"></script><img src=x onerror=alert(1)>&amp;{{{{7*7}}}}<!--"""
