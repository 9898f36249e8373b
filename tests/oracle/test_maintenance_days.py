"""Under the rules of maintenance, the oracle's search and its judge are held to each other."""

from collections import Counter
from random import Random

import pytest

from tests import oracle
from tests.oracle import Railway
from tests.oracle.slips import schedules_to_judge


@pytest.mark.parametrize(
    ("generate", "deciding", "broken"),
    [
        (oracle.maintenance_instance, {"limits", "home"}, {"distance", "days", "unlisted", "ready", "slot"}),
        (oracle.rotation_instance, {"limits", "period"}, {"next unit", "handover", "no slot"}),
    ],
    ids=["maintenance", "rotation"],
)
def test_the_optimum_is_certified_at_its_cost_and_no_certified_schedule_is_cheaper(
    generate, deciding, broken
):
    seeds, feasible, decided, met = oracle.seeds(12), 0, Counter(), Counter()
    for seed in seeds:
        railway = Railway(tables := generate(seed))
        if best := oracle.optimum_of(tables):
            feasible += 1
            assert oracle.verdict(railway, best.schedule) == "certified", seed
            assert oracle.cost(railway, best.schedule) == pytest.approx(best.cost), seed
        if not deciding <= decided.keys():
            decided.update(oracle.deciding_rules(tables))
        for name, schedule in schedules_to_judge(tables, Random(seed)).items():
            verdict = oracle.verdict(railway, schedule)
            met.update(oracle.breaches(railway, schedule))
            assert verdict == "certified" or name != "valid", seed
            if verdict in ("certified", "misordered"):
                assert best and best.cost <= oracle.cost(railway, schedule) + 1e-6, (seed, name)
    assert feasible >= len(seeds) / 2
    assert deciding <= decided.keys(), decided
    assert broken <= met.keys(), met
