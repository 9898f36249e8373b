"""Carries the oracle's rows into the product's structures."""

from collections import defaultdict

from tests import oracle
from tusou.instance import load_instance
from tusou.network import build_network
from tusou.network.assignment import Assignment

_instances = {}


def instance_of(tables):
    """Many tests draw the same tables, and an instance cannot change. So it loads, and warns, only once."""
    key = repr(tables)
    if key not in _instances:
        _instances[key] = load_instance(oracle.to_frames(tables))
    return _instances[key]


def network_of(tables):
    return build_network(instance_of(tables))


def assignment_of(network, schedule):
    """The assignment, and the id of each of its units."""
    duties, types = defaultdict(list), {}
    for row in schedule:
        duties[row["unit_id"]].append(network.trips.ids.index(row["trip_id"]))
        types[row["unit_id"]] = network.fleet.type_ids.index(row["type_id"])
    return Assignment(tuple(types.values()), tuple(tuple(sorted(d)) for d in duties.values())), list(duties)
