from functools import cache

import numpy as np
import pytest

import tusou
from tests import oracle
from tests.auto.days import busy_day
from tests.auto.tuned import solve_tuned
from tests.expected_warnings import random_instance_warnings
from tests.oracle import Railway
from tests.properties.bridge import instance_of
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.queue_matching import read_circulation
from tusou.auto.model.scope import Scope
from tusou.auto.tuning import ModelTuning, TidyingTuning, Tuning
from tusou.milp import Highs
from tusou.network.formations import Formations
from tusou.network.links import count_units

pytestmark = random_instance_warnings


@cache
def untidied(seed):
    tables = busy_day(seed, diagrams=8)
    return tables, tusou.solve(instance_of(tables), gap=0.2, tidy=False)


@pytest.mark.parametrize("small_model", [0, TidyingTuning().small_columns], ids=["dive", "mip"])
def test_tidying_keeps_the_cost_and_the_certificate(small_model):
    tuning = Tuning(tidying=TidyingTuning(small_columns=small_model))
    saved = 0
    for seed in oracle.seeds(5):
        tables, rough = untidied(seed)
        tidy = solve_tuned(instance_of(tables), tuning, gap=0.2, tidy=True)
        assert (tidy.objective, tidy.bound, tidy.units) == (rough.objective, rough.bound, rough.units), seed
        if tidy.objective is not None:
            railway, schedule = Railway(tables), tidy.schedule.to_dicts()
            assert oracle.verdict(railway, schedule) == "certified", seed
            assert oracle.cost(railway, schedule) == pytest.approx(rough.objective), seed
            assert tidy.operations <= rough.operations, seed
            saved += rough.operations - tidy.operations
    assert saved


def shuttle(*trips):
    """(id, origin, departure, units needed): each takes 30 minutes, from or to the station `Hub`."""
    rows = [
        {
            "trip_id": name,
            "origin": origin,
            "destination": f"end of {name}" if origin == "Hub" else "Hub",
            "departure": f"{hour}:00",
            "arrival": f"{hour}:30",
            "direction": 1,
            "demand": 100 * units,
            "distance": 10,
        }
        for name, origin, hour, units in trips
    ]
    return oracle.to_frames(
        {"trips": rows, "unit_types": [{"type_id": "U", "fleet_size": 6, "capacity": 100}]}
    )


def duties(result):
    return sorted(map(tuple, result.schedule.group_by("unit_id").agg("trip_id")["trip_id"].to_list()))


@pytest.mark.parametrize("method", ["auto", "shallow", "full"])
def test_a_pair_stays_together_rather_than_lend_a_unit(method):
    day = shuttle(("pair", "A", 6, 2), ("one", "B", 7, 1), ("single", "Hub", 8, 1), ("double", "Hub", 9, 2))
    result = tusou.solve(day, method=method)
    assert result.operations == 0
    assert duties(result) == [("one", "single"), ("pair", "double"), ("pair", "double")]


def test_turn_rounds_are_first_in_first_out():
    day = shuttle(
        *[(f"in{k}", "A", 6 + k, 1) for k in range(3)], *[(f"out{k}", "Hub", 10 + k, 1) for k in range(3)]
    )
    assert duties(tusou.solve(day)) == [("in0", "out0"), ("in1", "out1"), ("in2", "out2")]


def test_a_unit_signs_off_rather_than_wait_and_signs_on_late():
    assert duties(
        tusou.solve(shuttle(("early", "A", 6, 1), ("late", "A", 11, 1), ("out", "Hub", 12, 1)))
    ) == [
        ("early",),
        ("late", "out"),
    ]
    assert duties(tusou.solve(shuttle(("in", "A", 6, 1), ("soon", "Hub", 7, 1), ("late", "Hub", 12, 1)))) == [
        ("in", "soon"),
        ("late",),
    ]


@pytest.mark.parametrize(
    ("name", "most"), [("caltrain-mixed", 48), ("septa-mixed", 210), ("metro-north-mixed", 270)]
)
def test_operations_on_real_timetables(shared, name, most):
    result = tusou.solve(shared / "instances" / name)
    assert result.status == "optimal"
    assert result.operations <= most


@pytest.mark.parametrize(
    "generate", [oracle.mixed_instance, oracle.operating_instance, oracle.crowded_instance]
)
def test_a_plans_moves_can_all_be_held_and_give_the_plan_back(generate):
    held_plans = 0
    for seed in oracle.seeds(6):
        outcome = solve_tuned(oracle.to_frames(generate(seed)), Tuning(), gap=0, tidy=False)._outcome
        if outcome.plan is None:
            continue
        network, links = outcome.network, outcome.plan.assignment.link_array()
        shut = np.zeros(len(network.trips), dtype=np.bool_)
        formations = Formations.of(network, count_units(network, links))
        scope = Scope(formations, shut, shut, ModelTuning(), priced=False, by_parcels=True)
        model = FlowModel(network, scope.listing(links))
        program = model.builder.build()
        columns = model.listed_moves().carrying(links)
        assert len(columns) == len(np.unique(links[:, :2], axis=0)), seed
        program.lower[columns] = 1
        found = read_circulation(model, Highs(program).solve(10).values)
        assert sorted(found.links()) == sorted(map(tuple, links.tolist())), seed
        held_plans += 1
    assert held_plans >= 2
