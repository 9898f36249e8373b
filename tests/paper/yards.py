"""Made-up instances for the paper's methods, and a way to run them without the rest of `solve`."""

import highspy

from tests.expected_warnings import without_random_instance_warnings
from tests.properties.bridge import network_of
from tusou import paper
from tusou.network.assignment import Assignment
from tusou.paper import Parameters
from tusou.paper.tree.templates import Relaxation
from tusou.search.monitor import Monitor
from tusou.search.options import Options

TRAP_OPTIMUM = 3000
BLOCKED = Assignment((0, 0, 1, 1), ((0, 2, 4), (), (1, 2, 3), ()))
"""The tempting plan for `trap`, with two units."""


def trip(name, origin, destination, departure, arrival, demand=100, **more):
    ends = {"origin": origin, "destination": destination, "departure": departure, "arrival": arrival}
    return {"trip_id": name, **ends, "direction": 1, "demand": demand, **more}


def trap(spare=1):
    """A arrives first and so leads the joint trip, but B must leave first. That costs a third unit."""
    return {
        "trips": [
            trip("a_in", "W", "X", "07:00", "08:00"),
            trip("b_in", "V", "X", "07:10", "08:10"),
            trip("joint", "X", "Y", "08:30", "09:30", demand=200),
            trip("b_out", "Y", "Z", "10:00", "11:00"),
            trip("a_out", "Y", "U", "10:10", "11:10"),
        ],
        "unit_types": [
            {"type_id": name, "family_id": "F", "fleet_size": 1 + spare, "capacity": 100} for name in "AB"
        ],
        "families": [{"family_id": "F", "max_units": 3}],
        "trip_types": [
            {"trip_id": name, "type_id": name[0].upper()} for name in ("a_in", "b_in", "a_out", "b_out")
        ],
    }


def shuttles(count=6):
    """A line on which demand is never a whole number of units, so the published LP is far from whole."""
    trips = [
        trip(f"s{k}", *("PQ", "QP")[k % 2], f"{6 + k}:00", f"{6 + k}:40", (130, 260, 90)[k % 3], distance=50)
        | {"direction": (1, -1)[k % 2]}
        for k in range(count)
    ]
    types = [("A", 100, 1.0), ("B", 170, 1.5)]
    return {
        "trips": trips,
        "unit_types": [
            {"type_id": name, "family_id": "F", "fleet_size": 3, "capacity": seats, "distance_factor": factor}
            for name, seats, factor in types
        ],
        "families": [{"family_id": "F", "max_units": 3}],
        "settings": [{"name": "max_turnround", "value": "30"}],
    }


def quiet_network(tables):
    with without_random_instance_warnings():
        return network_of(tables)


def search(tables, method="shallow", plain=False, gap=0.0, time_limit=120, **parameters):
    network = quiet_network(tables) if isinstance(tables, dict) else tables
    monitor = Monitor(network, gap=gap, time_limit=time_limit)
    paper.run(monitor, Options(method, plain), Parameters(**parameters))
    return monitor


def read_model(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def relax(tables, method="shallow", plain=False, **parameters):
    """A monitor, and the tree's LP at its root."""
    monitor = Monitor(quiet_network(tables))
    relaxation = Relaxation(monitor, Options(method, plain), Parameters(**parameters))
    relaxation.move_to(1, (), deep=method == "always")
    return monitor, relaxation


def on_model_units(model, assignment, shuffle=None):
    """The same duties on the model's own units, and where each unit went."""
    idle = {t: [h for h, own in enumerate(model.unit_types) if own == t] for t in set(assignment.types)}
    for units in idle.values() if shuffle else ():
        shuffle(units)
    duties, moved = [()] * len(model.unit_types), {}
    for unit, duty in enumerate(assignment.duties):
        if duty:
            moved[unit] = idle[assignment.types[unit]].pop(0)
            duties[moved[unit]] = duty
    return Assignment(tuple(model.unit_types.tolist()), tuple(duties)), moved
