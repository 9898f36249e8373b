"""Platforms whose stands queue."""

import pytest

from benchmarks.generators.shuttle import platform_shuttle
from tests import oracle
from tests.auto.test_tied_days import model_of, tied_day
from tests.auto.tuned import solve_tuned
from tests.expected_warnings import random_instance_warnings
from tests.properties.bridge import instance_of
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.tuning import (
    ModelTuning,
    Tuning,
)
from tusou.network import build_network
from tusou.network.formations import list_formations


def test_the_model_grows_in_step_with_the_trains():
    networks = (build_network(platform_shuttle(count, 1)) for count in (400, 1600))
    small, large = (
        Relaxation(n, whole_day(n, list_formations(n), ModelTuning())).program.matrix.nnz for n in networks
    )
    assert large < 4.2 * small


@random_instance_warnings
def test_queues_of_stands_keep_the_optimum():
    queued = 0
    for seed in oracle.seeds(5):
        tables, optima = tied_day(seed, diagrams=3), []
        for most in 1000, 0:
            tuning = Tuning(model=ModelTuning(busy_stands=most))
            optima.append(solve_tuned(instance_of(tables), tuning, gap=0).objective)
        queued += (~model_of(tables, busy_stands=0).model.stands.is_direct).sum()
        assert optima[0] == pytest.approx(optima[1]), seed
    assert queued
