"""The default method against exhaustive search."""

from collections import Counter
from itertools import chain
from random import Random

import pytest

import tusou
from tests import oracle
from tests.auto.tuned import solve_tuned
from tests.expected_warnings import random_instance_warnings
from tests.oracle import Railway
from tests.oracle.disguises import mirrored, renamed, shuffled
from tests.oracle.exhaustive import TooManyStates
from tests.properties.bridge import instance_of

pytestmark = random_instance_warnings


def solve_and_check(tables, best, label, source=None, tuning=None):
    """`best` is the true optimum, or None if there is no schedule."""
    result = solve_tuned(source or instance_of(tables), tuning, gap=0, time_limit=60)
    if best is None:
        assert (result.status, result.objective) == ("infeasible", None), label
        assert result.reasons, label
        return result
    railway, schedule = Railway(tables), result.schedule.to_dicts()
    assert (result.status, result.stop_reason) == ("optimal", "finished"), label
    assert (result.objective, result.bound) == pytest.approx((best, best), abs=1e-4), label
    assert not oracle.breaches(railway, schedule), label
    assert oracle.simulate(railway, schedule), label
    assert not oracle.crosses(railway, schedule), label
    assert oracle.cost(railway, schedule) == pytest.approx(result.objective), label
    assert result.units == len({row["unit_id"] for row in schedule}), label
    assert result.operations == oracle.operations(railway, schedule), label
    return result


def solved_cases(generate, usual, patience=30_000):
    """(seed, tables, optimum, optimum without ordering). The odd case too large to search is left out."""
    seeds, left_out = oracle.seeds(usual), 0
    for seed in seeds:
        tables = generate(seed)
        try:
            optima = [oracle.optimum_of(tables, ordering=o, patience=patience) for o in (True, False)]
        except TooManyStates:
            left_out += 1
        else:
            yield seed, tables, *(best and best.cost for best in optima)
    assert left_out <= 1 + len(seeds) // (20 if patience >= 30_000 else 5)


@pytest.mark.parametrize(
    ("generate", "usual", "needed"),
    [
        (oracle.random_instance, 12, {"order is free", "infeasible"}),
        (oracle.mixed_instance, 20, {"order is free", "order costs", "order forbids"}),
        (oracle.tangled_instance, 9, {"order costs", "order forbids"}),
    ],
    ids=["random", "mixed", "tangled"],
)
def test_optimum(generate, usual, needed):
    met = Counter()
    for seed, tables, best, relaxed in solved_cases(generate, usual):
        solve_and_check(tables, best, f"{generate.__name__}({seed})")
        if best is None:
            met["infeasible" if relaxed is None else "order forbids"] += 1
        else:
            met["order costs" if best > relaxed + 1e-6 else "order is free"] += 1
    assert needed <= set(met), met


def test_reference_optima(shared):
    for row in oracle.read_rows(shared / "small/expected.csv"):
        folder = shared / "small" / row["instance"]
        solve_and_check(oracle.read_folder(folder), row["optimum"] and float(row["optimum"]), row, folder)


@pytest.mark.parametrize("disguise", [mirrored, renamed, shuffled])
def test_a_disguise_changes_no_optimum(disguise):
    order_mattered = 0
    for seed, tables, best, relaxed in chain(
        solved_cases(oracle.mixed_instance, 7), solved_cases(oracle.random_instance, 3)
    ):
        changed = disguise(tables, Random(seed))
        assert changed != tables, seed
        solve_and_check(changed, best, seed)
        order_mattered += best != pytest.approx(relaxed)
    assert order_mattered


def test_the_order_of_rows_does_not_even_change_the_plan():
    for seed in oracle.seeds(5):
        tables = oracle.mixed_instance(seed)
        first, second = (tusou.solve(oracle.to_frames(t)) for t in (tables, shuffled(tables, Random(seed))))
        assert first.schedule.equals(second.schedule), seed


def test_a_loose_gap_still_gives_a_true_bound():
    for seed, tables, best, _ in solved_cases(oracle.mixed_instance, 10):
        if best is not None:
            result = tusou.solve(instance_of(tables), gap=0.3)
            assert 0.7 * result.objective - 1e-4 <= result.bound <= best + 1e-4, seed
            assert oracle.verdict(Railway(tables), result.schedule.to_dicts()) == "certified", seed
