"""Arcs, formations and costs against the oracle's plain loops."""

from collections import Counter

import numpy as np
import pytest

from tests import oracle
from tests.expected_warnings import random_instance_warnings
from tests.oracle import Railway
from tests.properties.bridge import assignment_of, network_of
from tusou.instance import load_instance
from tusou.network import DEPOT, build_network
from tusou.network.costs import costs_of
from tusou.network.formations import list_formations
from tusou.paper.model.unit_arcs import count_unit_arcs, expand_unit_arcs

pytestmark = random_instance_warnings


@pytest.fixture(scope="module")
def cases():
    tables = {seed: oracle.random_instance(seed) for seed in oracle.seeds(60)}
    return [(seed, Railway(rows), network_of(rows)) for seed, rows in tables.items()]


def test_arcs(cases):
    met = Counter()
    for seed, railway, network in cases:
        ids, arcs = network.trips.ids, network.arcs
        found = [(ids[i], ids[j]) for i, j in zip(arcs.tail, arcs.head, strict=True)]
        kinds = zip(arcs.empty, arcs.free, strict=True)
        expected = [(pair, (arc.empty, arc.free)) for pair, arc in railway.arcs.items()]
        assert sorted(zip(found, kinds, strict=True)) == sorted(expected), seed
        for (first, second), arc in railway.arcs.items():
            gap = railway.trips[second].departure - railway.trips[first].arrival
            met.update([(arc.empty, arc.free), railway.rules.get((first, second))])
            longest = railway.duration(railway.trips[second].origin, "max_turnround")
            met.update(no_gap=gap == 0, longest_wait=gap == longest)
            met.update(allowed_to_wait=gap > longest)
    kinds = [(empty, free) for empty in (False, True) for free in (False, True)]
    assert all(
        met[case] for case in [*kinds, "allow", "resequence", "no_gap", "longest_wait", "allowed_to_wait"]
    )


def test_formations_and_their_costs(cases):
    mixed = 0
    for seed, railway, network in cases:
        options = list_formations(network)
        found = [
            (network.trips.ids[trip], tuple(np.repeat(network.fleet.type_ids, counts).tolist()))
            for trip, counts in zip(options.trip, options.counts, strict=True)
        ]
        expected = [(trip, names) for trip in railway.trips for names in railway.formations(trip)]
        assert sorted(found) == sorted(expected), seed
        assert options.mixed.tolist() == [len(set(names)) > 1 for _, names in found], seed
        costs = [sum(railway.running_cost(trip, name) for name in names) for trip, names in found]
        assert (network.run_cost[options.trip] * options.counts).sum(axis=1) == pytest.approx(costs), seed
        mixed += options.mixed.any()
    assert mixed >= 10


def test_unit_indexed_arcs(cases):
    for seed, railway, network in cases[: len(cases) // 3]:
        expected = Counter()
        for name, unit_type in railway.types.items():
            trips = [trip.id for trip in railway.trips.values() if name in trip.distances]
            pairs = [(i, j) for i, j in railway.arcs if i in trips and j in trips]
            pairs += [pair for trip in trips for pair in ((None, trip), (trip, None))]
            expected.update([(name, *pair) for pair in pairs] * unit_type.fleet_size)
        arcs, ids = expand_unit_arcs(network), {DEPOT: None, **dict(enumerate(network.trips.ids))}
        rows = zip(arcs.type, arcs.tail, arcs.head, strict=True)
        assert Counter((network.fleet.type_ids[k], ids[i], ids[j]) for k, i, j in rows) == expected, seed
        assert len(set(zip(arcs.unit, arcs.tail, arcs.head, strict=True))) == len(arcs), seed
        assert count_unit_arcs(network) == expected.total(), seed


def test_cost_and_operations_of_an_assignment():
    for seed in oracle.seeds(20):
        tables, schedule = oracle.random_schedule(seed)
        railway, network = Railway(tables), network_of(tables)
        assignment, _ = assignment_of(network, schedule)
        assert costs_of(network).of_plan(assignment) == pytest.approx(oracle.cost(railway, schedule)), seed
        assert assignment.operations(network) == oracle.operations(railway, schedule), seed


def test_reference_arc_counts(shared):
    for row in oracle.read_rows(shared / "instances/expected.csv"):
        network = build_network(load_instance(shared / "instances" / row["instance"]))
        counts = len(network.trips), len(network.arcs), count_unit_arcs(network)
        assert counts == (int(row["trips"]), int(row["arcs"]), int(row["unit_indexed_arcs"])), row
