"""The size of the weights changes no answer, and no ratio between them gives a false bound."""

from random import Random

import pytest

import tusou
from tests import oracle
from tests.expected_warnings import random_instance_warnings
from tests.oracle import Railway
from tests.properties.bridge import instance_of
from tusou.search.cost_scale import CostScale
from tusou.search.options import METHODS

pytestmark = random_instance_warnings

USUAL = {"unit_weight": 1000, "distance_weight": 0.1, "empty_run_weight": 50}


def reweighted(tables, factor_of):
    values = USUAL | {row["name"]: row["value"] for row in tables["settings"]}
    values |= {n: float(v) * factor_of(n) for n, v in values.items() if n.endswith("_weight")}
    return {**tables, "settings": [{"name": name, "value": str(value)} for name, value in values.items()]}


def feasible(generate, usual):
    for seed in oracle.seeds(usual):
        tables = generate(seed)
        if best := oracle.optimum_of(tables):
            yield seed, tables, best.cost


@pytest.mark.parametrize("power", [-9, -5, 5, 9])
def test_a_common_factor_scales_the_optimum_and_every_figure(power):
    factor = 10.0**power
    for seed, tables, best in feasible(oracle.mixed_instance, 2):
        for method in "auto", METHODS[1 + (seed + power) % 4]:
            seen, label = [], (seed, method)
            scaled = reweighted(tables, lambda _: factor)
            result = tusou.solve(oracle.to_frames(scaled), method=method, gap=0, on_progress=seen.append)
            close = pytest.approx(best * factor, rel=1e-8, abs=0)
            assert (result.status, result.objective, result.bound) == ("optimal", close, close), label
            assert oracle.cost(Railway(scaled), result.schedule.to_dicts()) == close, label
            assert result.candidates.filter(verdict="certified")["cost"].min() == close, label
            assert result.table("bounds").row(-1)[1:] == (close, close), label
            assert seen[-1][1:3] == (close, close), label
            parts = result.table("runs").select("unit_cost", "distance_cost", "empty_run_cost")
            assert sum(parts.row(0)) == close, label


@pytest.mark.parametrize("generate", [oracle.random_instance, oracle.mixed_instance])
def test_no_ratio_between_weights_gives_a_false_bound(generate):
    for seed, tables, _ in feasible(generate, 3):
        rng = Random(seed)
        tables = reweighted(tables, lambda _, rng=rng: 10.0 ** rng.choice([-15, -12, -9, -5, 0, 5, 8]))
        best = oracle.optimum_of(tables).cost
        for method in "auto", METHODS[1 + seed % 4]:
            result = tusou.solve(instance_of(tables), method=method, gap=0, time_limit=60)
            assert result.bound <= best * (1 + 1e-14), (seed, method)
            assert result.stop_reason == "finished", (seed, method)
            if result.status != "feasible":
                assert result.objective == pytest.approx(best, rel=1e-5, abs=0), (seed, method)


def test_ordinary_weights_are_left_alone():
    for seed in range(10):
        assert CostScale.of(tusou.load_instance(oracle.to_frames(oracle.mixed_instance(seed)))).exponent == 0


@pytest.mark.parametrize("method", ["auto", "shallow"])
@pytest.mark.parametrize(("name", "optimum"), [("tiny-weights", 1.79946e-5), ("huge-weight", 16e12)])
def test_reference_faults(shared, name, optimum, method):
    result = tusou.solve(shared / "faults/files" / name / "instance", method=method, gap=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-6, abs=0))
    assert result.bound <= result.objective
