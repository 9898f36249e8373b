from collections import Counter
from itertools import permutations, product
from random import Random

import polars as pl
import pytest

from tests import oracle
from tests.certifying.helpers import (
    BLOCKED,
    GOOD,
    agree_with_oracle,
    check,
    counted,
    railway,
    rows_of,
    schedule,
    verdict_row,
)
from tests.expected_warnings import random_instance_warnings
from tusou.runs.certification import certify

pytestmark = random_instance_warnings


def test_every_shared_verdict(shared):
    expected = pl.read_csv(shared / "schedules/expected.csv")
    for (name,), rows in expected.group_by("instance"):
        found = certify(shared / "instances" / name, shared / f"schedules/{name}.csv").verdicts
        assert dict(found["schedule_id", "verdict"].rows()) == dict(rows["schedule", "verdict"].rows())


def test_the_witness_is_the_published_order_with_its_eleven_events(shared):
    path = shared / "schedules/paper-certificates.csv"
    found = certify(shared / "instances/paper-certificates", path)
    columns = ("unit_id", "type_id", "trip_id", "position")
    published = counted(rows_of(pl.read_csv(path), "published"), *columns)
    for name in ("no-positions", "published", "1B83FA-reversed"):
        assert counted(rows_of(found.witnesses, name), *columns) == published
    events = counted(rows_of(found.events, "no-positions"), "event", "case")
    assert events == {("coupling", "same_direction"): 4, ("decoupling", "same_direction"): 7}


def test_figures_of_a_certified_schedule():
    row = verdict_row(railway(), GOOD)
    assert (row["verdict"], row["reasons"]) == ("certified", [])
    assert (row["cost"], row["units"], row["operations"]) == (2006.0, 2, 2)


@pytest.mark.parametrize(
    ("duties", "verdict", "reason"),
    [
        ("u1:U p=1 m=2 x=1, u2:U q=1 m=1 y=1", "certified", None),
        ("u1:U p m=2 x, u2:U q m y", "certified", None),
        ("u1:U p m=1 x, u2:U q m y", "misordered", "the schedule has u1 at position 1 on m"),
        ("u1:U p m=1 x, u2:U q m=1 y", "misordered", "u2 has position 1 on trip m, and so does another"),
        ("u1:U p m=3 x, u2:U q m=1 y", "misordered", "u1 has position 3 on trip m, which has only 2 units"),
        ("u1:U p m=2 x, u2:U q m=0 y", "misordered", "u2 has position 0 on trip m"),
        ("u1:U p=2 m x, u2:U q m y", "misordered", "u1 has position 2 on trip p, which it runs alone."),
        ("u1:U p=2 m=7 y, u2:U q m x", "blocked", "stands in its way"),
    ],
)
def test_partial_and_impossible_positions(duties, verdict, reason):
    found = check(railway(), schedule(duties))
    row = found.verdicts.row(0, named=True)
    assert row["verdict"] == verdict
    assert reason in " ".join(row["reasons"]) if reason else row["reasons"] == []
    witness = [] if verdict == "blocked" else schedule("u1:U p=1 m=2 x=1, u2:U q=1 m=1 y=1")
    assert rows_of(found.witnesses) == witness
    assert rows_of(found.rejected) == ([] if verdict == "certified" else schedule(duties))


def test_positions_are_kept_in_a_formation_too_long_to_list():
    tables = railway(unit_types="type_id fleet_size capacity\nU 9 100", families="family_id max_units\nU 9")
    others = "".join(f", v{n}:U m" for n in range(5))
    right, wrong = (schedule(f"u1:U p m={p} x, u2:U q m y{others}") for p in (2, 1))
    found = check(tables, right, wrong)
    assert found.verdicts["verdict"].to_list() == ["certified", "misordered"]
    on_m = {row["unit_id"]: row["position"] for row in rows_of(found.witnesses) if row["trip_id"] == "m"}
    assert (on_m["u2"], on_m["u1"]) == (1, 2)


def test_a_mixed_batch_keeps_its_order():
    found = check(railway(), *map(schedule, (BLOCKED, "u1:U p", GOOD, "u1:U p m=1 x, u2:U q m=2 y")))
    assert found.verdicts["verdict"].to_list() == ["blocked", "invalid", "certified", "misordered"]
    assert found.counts == {"certified": 1, "misordered": 1, "blocked": 1, "invalid": 1, "unreadable": 0}
    assert not found.all_certified


def with_random_positions(rng, rows):
    sizes = Counter(row["trip_id"] for row in rows)
    places = {trip: rng.sample(range(1, size + 1), size) for trip, size in sizes.items()}
    return [row | {"position": places[row["trip_id"]].pop()} for row in rows]


def test_orders_agree_with_the_oracle():
    seen = Counter()
    for seed in oracle.seeds(60):
        (tables, rows), rng = oracle.random_schedule(seed, longest=2 + seed % 3), Random(seed)
        right = oracle.find_positions(oracle.Railway(tables), rows) or rows
        seen.update(
            agree_with_oracle(tables, [rows, right, *(with_random_positions(rng, rows) for _ in "abc")])
        )
    assert min(seen[verdict] for verdict in ("certified", "misordered", "blocked")) >= 10


def test_partial_positions_are_certified_just_when_they_can_be_completed():
    seen = Counter()
    for seed in oracle.seeds(24):
        (tables, rows), rng = oracle.random_schedule(seed, longest=3), Random(seed)
        rail = oracle.Railway(tables)
        if (right := oracle.find_positions(rail, rows)) is None:
            continue
        # Two trips are left partly open, and the others keep positions that work.
        trips = rng.sample(sorted({row["trip_id"] for row in rows}), 2)
        fixed = [row for row in right if row["trip_id"] not in trips]
        units = [[row for row in right if row["trip_id"] == trip] for trip in trips]
        completions = [
            fixed + [row | {"position": p} for order in orders for p, row in enumerate(order, 1)]
            for orders in product(*map(permutations, units))
        ]
        partials = [
            fixed + [row | {"position": None} if rng.random() < 0.6 else row for row in full[len(fixed) :]]
            for full in rng.choices(completions, k=5)
        ]
        columns = ("unit_id", "trip_id", "position")
        working = [counted(full, *columns) for full in completions if oracle.simulate(rail, full)]
        for partial, verdict in zip(partials, check(tables, *partials).verdicts["verdict"], strict=True):
            given = counted([row for row in partial if row["position"]], *columns)
            assert verdict == ("certified" if any(given <= full for full in working) else "misordered")
            seen[verdict] += 1
    assert min(seen["certified"], seen["misordered"]) >= 10
