"""Under prices and a frozen past, the oracle's search and its judge are held to each other."""

from collections import Counter
from random import Random

import pytest

from tests import oracle
from tests.oracle import Railway
from tests.oracle.exhaustive import TooManyStates
from tests.oracle.slips import schedules_to_judge


@pytest.mark.parametrize(
    "generate",
    [
        oracle.priced_instance,
        oracle.frozen_instance,
        oracle.frozen_depot_instance,
        oracle.frozen_run_instance,
        oracle.parting_instance,
    ],
)
def test_the_optimum_is_certified_at_its_cost_and_no_certified_schedule_is_cheaper(generate):
    met = Counter()
    for seed in oracle.seeds(4):
        railway = Railway(tables := generate(seed))
        try:
            best = oracle.optimum_of(tables, patience=500)
        except TooManyStates:
            continue
        if best:
            assert oracle.verdict(railway, best.schedule) == "certified", seed
            assert oracle.cost(railway, best.schedule) == pytest.approx(best.cost), seed
        for name, schedule in schedules_to_judge(tables, Random(seed)).items():
            verdict = oracle.verdict(railway, schedule)
            met[verdict] += 1
            assert verdict == "certified" or name != "valid", seed
            if verdict in ("certified", "misordered"):
                assert best and best.cost <= oracle.cost(railway, schedule) + 1e-6, (seed, name)
    assert met["certified"], met
