from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, count, islice, pairwise

import pytest

from tests import oracle
from tests.certifying.helpers import (
    BLOCKED,
    CROSSED,
    GOOD,
    LAST_IN_FIRST_OUT,
    blocked_schedules,
    check,
    counted,
    frame_of,
    railway,
    rows_of,
    schedule,
    table,
    terminus,
)
from tests.expected_warnings import random_instance_warnings
from tests.properties.bridge import instance_of, network_of
from tusou.certifying.findings import Findings
from tusou.certifying.one_schedule import judge_one
from tusou.repair.least_change import graft, keep_visits
from tusou.repair.relinking import relink
from tusou.repair.repair_tuning import RepairTuning
from tusou.runs.certification import certify

pytestmark = random_instance_warnings

MIXED = "u1:U p m y, u2:V q m x"
NO_MODEL = RepairTuning(rounds=0)
MODEL_ALONE = RepairTuning(renamings=0, most_swaps=0)


def repaired(tables, *schedules, tuning):
    return Findings(instance_of(tables), frame_of(schedules), True, 1, None, tuning)


def test_like_units_exchange_their_last_trips():
    found = check(railway(), schedule(BLOCKED), schedule(GOOD), repair=True)
    assert found.verdicts["verdict", "repaired", "changed_units", "changed_rows"].rows() == [
        ("blocked", True, 2, 2),
        ("certified", None, None, None),
    ]
    assert rows_of(found.repaired) == schedule("u1:U p=1 m=2 x=1, u2:U q=1 m=1 y=1")
    assert len(found.repaired) == 6


def test_unlike_units_need_a_shunt_at_the_longest_turn_round():
    found = check(railway(), schedule(MIXED), repair=True)
    assert found.verdicts["repaired", "repair"].row(0) == (
        False,
        "Cannot be repaired: no exchange of duties between like units clears it at the same cost. "
        "Permitting a shunt at A between m (arrives 07:30) and y (leaves 08:30) would clear it as given, "
        "with no exchange.",
    )
    assert found.shunts.rows() == [("0", "m", "y", "resequence", "A", 60.0)]
    assert found.repaired.is_empty()


def test_nothing_is_called_impossible_without_proof():
    said = repaired(railway(), schedule(MIXED), tuning=NO_MODEL).verdicts["repair"][0]
    assert said.startswith("Not repaired: no exchange of duties that clears it was found, though one may")


def test_a_unit_from_another_train_takes_over():
    tables = railway()
    tables["trips"] += table("trip_id origin destination departure arrival direction\nn B A 5:00 5:30 -1")
    tables["trips"] = [{"demand": None, "distance": None} | trip for trip in tables["trips"]]
    found = check(tables, schedule(MIXED + ", u3:U n"), repair=True)
    assert found.verdicts["repaired"][0]
    assert oracle.verdict(oracle.Railway(tables), rows_of(found.repaired)) == "certified"


def assert_repairs(rail, rows, found, name="0"):
    mended = rows_of(found.repaired, name)
    assert oracle.verdict(rail, mended) == "certified"
    assert oracle.cost(rail, mended) == pytest.approx(oracle.cost(rail, rows))
    assert counted(mended, "trip_id", "type_id") == counted(rows, "trip_id", "type_id")
    assert counted(mended, "unit_id", "type_id").keys() == counted(rows, "unit_id", "type_id").keys()
    changed = counted(mended, "unit_id", "trip_id") - counted(rows, "unit_id", "trip_id")
    [row] = rows_of(found.verdicts, name)
    if "depot moves" in row["repair"]:
        assert row["changed_rows"] > changed.total() == 0
    else:
        assert row["changed_rows"] == changed.total() > 0


@pytest.mark.parametrize("most_tried", [0, NO_MODEL.renamings])
def test_one_type_is_always_repaired_on_the_same_arcs(most_tried):
    tuning = RepairTuning(renamings=most_tried, most_swaps=0, rounds=0)
    for tables, rail, mixed in blocked_schedules(12, 5):
        rows = [row | {"type_id": "A"} for row in mixed]
        assert_repairs(rail, rows, repaired(tables, rows, tuning=tuning))


def may_follow(rail, first, second):
    return (first, second) in rail.arcs or (
        rail.depots and rail.trips[first].arrival <= rail.trips[second].departure
    )


def exchanged_schedules(rail, rows):
    """Every schedule that exchanges of remaining duties between like units lead to."""
    days = {}
    for row in sorted(rows, key=lambda row: rail.trips[row["trip_id"]].departure):
        days.setdefault(row["unit_id"], [row["type_id"]]).append(row["trip_id"])
    queue = [tuple(sorted(map(tuple, days.values())))]
    seen = set(queue)
    for state in queue:
        yield [
            {"unit_id": str(unit), "type_id": day[0], "trip_id": trip}
            for unit, day in enumerate(state)
            for trip in day[1:]
        ]
        for (k, a), (m, b) in combinations(enumerate(state), 2):
            others = [day for n, day in enumerate(state) if n not in (k, m)]
            for i, j in ((i, j) for i in range(1, len(a) + 1) for j in range(1, len(b) + 1) if a[0] == b[0]):
                pair = (a[:i] + b[j:], b[:j] + a[i:])
                steps = [step for day in pair for step in pairwise(day[1:])]
                new = tuple(sorted([*others, *pair]))
                if (
                    min(map(len, pair)) > 1
                    and all(may_follow(rail, *step) for step in steps)
                    and new not in seen
                ):
                    seen.add(new)
                    queue.append(new)


def tightened(tables, rows):
    """With every ban, and the balance rule, that the schedule keeps."""
    stations = tables["stations"]
    for change in (
        {"settings": [{"name": "overnight_balance", "value": "true"}]},
        *({"stations": [s | {"coupling": s is not banned} for s in stations]} for banned in stations),
    ):
        if not oracle.breaches(oracle.Railway(tables | change), rows):
            tables = tables | change
    return tables, oracle.Railway(tables), rows


def mixed_cases():
    yield from (tightened(tables, rows) for tables, _, rows in blocked_schedules(14, 3))
    for seed in oracle.seeds(20):
        rail = oracle.Railway(tables := oracle.mixed_instance(seed))
        if (best := oracle.optimum_of(tables, ordering=False)) and oracle.verdict(
            rail, best.schedule
        ) == "blocked":
            yield tables, rail, best.schedule


@cache
def operating_cases():
    cases = []
    for seed in oracle.seeds(12):
        for attempt in count():
            tables, rows = oracle.operating_schedule(f"{seed}.{attempt}")
            rail = oracle.Railway(tables)
            if bool(rail.depots) == seed % 2 and oracle.verdict(rail, rows) == "blocked":
                cases.append((tables, rail, rows))
                break
    return cases


@pytest.mark.parametrize(("cases", "least"), [(mixed_cases, 3), (operating_cases, 2)])
@pytest.mark.parametrize("tuning", [RepairTuning(), MODEL_ALONE], ids=["usual", "model alone"])
def test_repair_fails_only_where_no_exchanges_work_and_then_its_shunts_do(tuning, cases, least):
    outcomes = Counter()
    for tables, rail, rows in cases():
        found = repaired(tables, rows, tuning=tuning)
        outcomes[is_repaired := found.verdicts["repaired"][0]] += 1
        if is_repaired:
            assert_repairs(rail, rows, found)
            continue
        assert found.verdicts["repair"][0].startswith("Cannot be repaired")
        cost = pytest.approx(oracle.cost(rail, rows))
        for other in islice(exchanged_schedules(rail, rows), 200 if rail.depots else None):
            assert oracle.cost(rail, other) != cost or oracle.verdict(rail, other) != "certified"
        shunts = found.shunts["from_trip", "to_trip", "rule"].to_dicts()
        for spared in (None, *shunts):
            rules = [*tables["connections"], *(shunt for shunt in shunts if shunt is not spared)]
            shunted = tables | {
                "connections": list({(r["from_trip"], r["to_trip"]): r for r in rules}.values())
            }
            assert oracle.verdict(oracle.Railway(shunted), rows) == ("blocked" if spared else "certified")
    assert min(outcomes[True], outcomes[False]) >= least


def test_shared_schedules_are_repaired_by_one_exchange(shared):
    folder, path = shared / "instances/caltrain-single", shared / "schedules/caltrain-single.csv"
    found, rail = certify(folder, path, repair=True), oracle.Railway(oracle.read_folder(folder))
    blocked = found.verdicts.filter(verdict="blocked")
    assert blocked["changed_units"].to_list() == [2] * 11
    for name in blocked["schedule_id"]:
        assert_repairs(rail, rows_of(found.rejected, name), found, name)


def test_like_units_that_cross_take_each_others_trains_and_unlike_ones_need_a_shunt():
    found = check(terminus(), schedule(CROSSED), schedule("u1:U a c, u2:V b d"), repair=True)
    assert counted(rows_of(found.repaired), "unit_id", "trip_id") == counted(
        schedule(LAST_IN_FIRST_OUT), "unit_id", "trip_id"
    )
    assert found.verdicts["repair"][1].startswith("Cannot be repaired")
    assert found.shunts["schedule_id", "from_trip", "to_trip"].rows() == [("1", "a", "c")]


@pytest.mark.parametrize(
    "rule",
    [
        {"connections": "from_trip to_trip rule\na c require"},
        {"settings": "name value\nmax_turnround 50"},
    ],
)
def test_an_exchange_that_would_break_a_rule_is_not_made(rule):
    found = check(terminus(**rule), schedule(CROSSED), repair=True)
    assert found.verdicts["repair"][0].startswith("Cannot be repaired")


def test_a_free_visit_to_a_depot_is_a_repair_if_there_is_room():
    duties = schedule("u1:U S>a c>S, u2:V S>b d>S")
    found = check(terminus(depots="station_id max_cars\nS -\nT 1"), duties, repair=True)
    assert found.verdicts["repair"][0].startswith("Repaired at the same cost: the depot moves of u")
    assert sorted(found.repaired["to_depot"].drop_nulls()) == ["S", "S", "T"]
    full = check(terminus(depots="station_id max_cars\nS -\nT 0.5"), duties, repair=True)
    assert full.verdicts["repair"][0].startswith("Cannot be repaired")


def test_a_large_day_is_relinked_near_its_conflicts_and_a_failure_there_proves_nothing():
    tuning = replace(MODEL_ALONE, whole_day_columns=0)
    found = repaired(terminus(), schedule(CROSSED), schedule("u1:U a c, u2:V b d"), tuning=tuning)
    assert [said.split()[0] for said in found.verdicts["repair"]] == ["Repaired", "Not"]


def test_the_exact_program_forbids_no_schedule_that_is_certified():
    """Or "cannot be repaired" could be false."""
    kept = 0
    for seed in oracle.seeds(40):
        tables, rows = oracle.operating_schedule(seed)
        if oracle.verdict(oracle.Railway(tables), rows) == "certified":
            network = network_of(tables)
            assignment = judge_one(network, oracle.to_frame(rows)).assignment
            relinked = relink(network, assignment, [], RepairTuning())
            assert sorted(relinked.links()) == sorted(assignment.links()), seed
            assert sorted(relinked.types) == sorted(assignment.types), seed
            grafted = graft(network, assignment, keep_visits(network, assignment, relinked), blocked=set())
            assert sorted(grafted.duties) == sorted(assignment.duties), seed
            kept += 1
    assert kept >= 5
