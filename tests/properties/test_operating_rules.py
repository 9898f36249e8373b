"""Depots, coupling times, seats and platforms: `auto`, `certify` and repair against the oracle."""

from collections import Counter
from random import Random

import pytest

import tusou
from tests import oracle
from tests.expected_warnings import random_instance_warnings
from tests.oracle import Railway
from tests.oracle.disguises import mirrored, renamed
from tests.properties.bridge import instance_of
from tests.properties.test_auto import solve_and_check, solved_cases

pytestmark = random_instance_warnings


@pytest.mark.parametrize(
    ("generate", "usual", "needed"),
    [
        (oracle.operating_instance, 12, {"infeasible", "depots", "platforms"}),
        (oracle.crowded_instance, 10, {"platforms", "blocking costs"}),
    ],
    ids=["operating", "crowded"],
)
def test_optimum(generate, usual, needed):
    met = Counter()
    for seed, tables, best, relaxed in solved_cases(generate, usual, patience=4000):
        solve_and_check(tables, best, f"{generate.__name__}({seed})")
        if best is None:
            met["infeasible"] += 1
        else:
            met["depots"] += bool(tables.get("depots"))
            met["platforms"] += "platforms" in tables
            met["blocking costs"] += best > relaxed + 1e-6
    assert all(met[feature] for feature in needed), met


@pytest.mark.parametrize("disguise", [mirrored, renamed])
def test_a_disguise_changes_no_optimum(disguise):
    for generate in oracle.crowded_instance, oracle.operating_instance:
        for seed, tables, best, _ in solved_cases(generate, 2, patience=4000):
            solve_and_check(disguise(tables, Random(seed)), best, f"{generate.__name__}({seed})")


@pytest.mark.parametrize("kind", ["operations", "platforms"])
def test_reference_optima(shared, kind):
    for row in oracle.read_rows(shared / kind / "small/expected.csv"):
        folder = shared / kind / "small" / row["instance"]
        solve_and_check(oracle.read_folder(folder), row["optimum"] and float(row["optimum"]), row, folder)


def with_positions(schedule, rng):
    places = Counter()
    shuffled = rng.sample(schedule, len(schedule))
    return [
        {**row, "position": places.update([row["trip_id"]]) or places[row["trip_id"]]} for row in shuffled
    ]


def test_verdicts_costs_witnesses_and_repairs():
    met = Counter()
    for seed in oracle.seeds(24):
        tables, bare = (oracle.crowded_schedule if seed % 2 else oracle.operating_schedule)(seed)
        railway = Railway(tables)
        schedules = {"bare": bare, "placed": with_positions(bare, Random(seed))}
        frame = oracle.to_frame([{**row, "schedule_id": n} for n, rows in schedules.items() for row in rows])
        checked = tusou.certify(instance_of(tables), frame, repair=True)
        for found in checked.verdicts.to_dicts():
            name, schedule = found["schedule_id"], schedules[found["schedule_id"]]
            label, verdict = (seed, name, found["reasons"]), oracle.verdict(railway, schedule)
            assert found["verdict"] == verdict, (label, oracle.breaches(railway, schedule))
            met.update([verdict, *oracle.breaches(railway, schedule)])
            if verdict == "invalid":
                continue
            cost = pytest.approx(oracle.cost(railway, schedule))
            assert found["cost"] == cost, label
            met["crossing"] += oracle.crosses(railway, schedule)
            for kind, table in ("witness", checked.witnesses), ("repair", checked.repaired):
                if rows := table.filter(schedule_id=name).to_dicts():
                    met[kind] += 1
                    assert oracle.verdict(railway, rows) == "certified", (kind, label)
                    assert oracle.cost(railway, rows) == cost, (kind, label)
    needed = "certified", "misordered", "blocked", "crossing", "witness", "repair", "invalid"
    assert all(met[feature] for feature in needed), met
