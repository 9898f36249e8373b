"""Prices, a baseline and a frozen past: `auto`, tidying, `certify` and repair against the oracle."""

from collections import Counter
from functools import cache
from random import Random

import pytest

import tusou
from tests import oracle
from tests.expected_warnings import expecting, random_instance_warnings
from tests.oracle import Railway
from tests.oracle.exhaustive import TooManyStates
from tests.oracle.past_features import names_decide, past_features
from tests.oracle.slips import schedules_to_judge
from tests.properties.bridge import instance_of
from tests.properties.test_auto import solve_and_check
from tests.properties.test_bounds import AS_IF_LARGE

# A cancelled trip leaves rows in the baseline that are dropped.
pytestmark = [
    random_instance_warnings,
    expecting("so the row is dropped", "is not a depot, so no plan", "cannot be used"),
]

DAYS = {
    "priced": oracle.priced_instance,
    "frozen": oracle.frozen_instance,
    "depots": oracle.frozen_depot_instance,
    "runs": oracle.frozen_run_instance,
    "parting": oracle.parting_instance,
}


@cache
def day(kind, seed):
    """Shared between tests, so none may change it."""
    return DAYS[kind](seed)


def searched_days(kind, usual):
    """(seed, tables, optimum or None). A day too large to search is left out."""
    seeds, left_out = oracle.seeds(usual), 0
    for seed in seeds:
        tables = day(kind, seed)
        try:
            best = oracle.optimum_of(tables, patience=1500)
        except TooManyStates:
            left_out += 1
        else:
            yield seed, tables, best and best.cost
    assert left_out <= 2 + len(seeds) // 4


@pytest.mark.parametrize(
    ("kind", "usual", "needed"),
    [
        ("priced", 10, {"feasible"}),
        ("frozen", 6, {"feasible"}),
        ("depots", 12, {"infeasible", "frozen visit", "begun entry", "begun exit for a later trip"}),
        ("runs", 8, {"begun run for a later trip"}),
        ("parting", 12, {"names decide"}),
    ],
    ids=DAYS,
)
def test_optimum(kind, usual, needed):
    met = Counter()
    for seed, tables, best in searched_days(kind, usual):
        solve_and_check(tables, best, (kind, seed), tuning=AS_IF_LARGE if seed % 4 == 3 else None)
        if best is None:
            met["infeasible"] += 1
        else:
            met.update(["feasible", *past_features(Railway(tables))])
            met["names decide"] += kind == "parting" and names_decide(tables, best)
    assert all(met[feature] for feature in needed), met


def test_reference_optima(shared):
    for row in oracle.read_rows(shared / "planning/prices/small/expected.csv"):
        folder = shared / "planning/prices/small" / row["instance"]
        solve_and_check(oracle.read_folder(folder), float(row["optimum"]), row, folder)


@pytest.mark.parametrize(("kind", "usual"), [("priced", 4), *((kind, 2) for kind in list(DAYS)[1:])])
def test_a_loose_gap_gives_a_true_bound_and_tidying_never_raises_the_cost(kind, usual):
    feasible = [(seed, tables, best) for seed, tables, best in searched_days(kind, usual) if best is not None]
    assert feasible
    for seed, tables, best in feasible:
        rough, tidy = (tusou.solve(instance_of(tables), gap=0.3, tidy=flag) for flag in (False, True))
        assert tidy.objective <= rough.objective + 1e-6, seed
        for result in rough, tidy:
            railway, schedule = Railway(tables), result.schedule.to_dicts()
            assert result.bound <= best + 1e-4, seed
            assert oracle.verdict(railway, schedule) == "certified", seed
            assert oracle.cost(railway, schedule) == pytest.approx(result.objective), seed


def certify_and_check(tables, schedules, label):
    """Returns the verdicts, the rules that were broken alone, and the kinds of schedule given back."""
    railway, met = Railway(tables), []
    frame = oracle.to_frame([{**row, "schedule_id": n} for n, rows in schedules.items() for row in rows])
    checked = tusou.certify(instance_of(tables), frame, repair=True)
    assert sorted(checked.verdicts["schedule_id"]) == sorted(schedules), label
    for found in checked.verdicts.to_dicts():
        name, schedule = found["schedule_id"], schedules[found["schedule_id"]]
        verdict, breaches = oracle.verdict(railway, schedule), oracle.breaches(railway, schedule)
        where = label, name, found["reasons"], breaches
        assert found["verdict"] == verdict, where
        met.append(verdict)
        if verdict == "invalid":
            met += breaches if len(breaches) == 1 else []
            if repair := checked.repaired.filter(schedule_id=name).to_dicts():
                met.append("repair of invalid")
                assert oracle.verdict(railway, repair) == "certified", where
                assert oracle.cost(railway, repair) <= oracle.cost(railway, schedule) + 1e-6, where
            continue
        cost = oracle.cost(railway, schedule)
        assert found["cost"] == pytest.approx(cost), where
        if witness := checked.witnesses.filter(schedule_id=name).to_dicts():
            met.append("witness")
            assert oracle.verdict(railway, witness) == "certified", where
            assert oracle.cost(railway, witness) == pytest.approx(cost), where
        if repair := checked.repaired.filter(schedule_id=name).to_dicts():
            met.append(f"repair of {verdict}")
            assert oracle.verdict(railway, repair) == "certified", where
            assert oracle.cost(railway, repair) <= cost + 1e-6, where
    return met


def test_verdicts_costs_witnesses_and_repairs():
    met = Counter()
    for kind in DAYS:
        for seed in oracle.seeds(4):
            tables = day(kind, seed)
            met.update(certify_and_check(tables, schedules_to_judge(tables, Random(seed)), (kind, seed)))
    needed = "certified", "misordered", "blocked", "frozen", "begun", "witness", "repair of misordered"
    assert all(met[feature] for feature in needed), met


@pytest.mark.parametrize("rules", ["prices", "maintenance"])
def test_reference_verdicts_and_costs(shared, rules):
    folder = shared / "planning" / rules / "small"
    expected = oracle.read_rows(folder / "schedules/expected.csv")
    for name in sorted({row["instance"] for row in expected}):
        verdicts = tusou.certify(folder / name, folder / f"schedules/{name}.csv").verdicts
        for case in (row for row in expected if row["instance"] == name):
            found = verdicts.filter(schedule_id=case["schedule"]).row(0, named=True)
            assert found["verdict"] == case["verdict"], case
            if case["cost"]:
                assert found["cost"] == pytest.approx(float(case["cost"])), case
