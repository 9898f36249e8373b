from random import Random

import pytest

from tests import oracle
from tests.certifying.helpers import (
    GOOD,
    agree_with_oracle,
    check,
    railway,
    schedule,
    verdict_row,
)
from tests.expected_warnings import random_instance_warnings
from tusou.audit import auditing as audit
from tusou.audit.auditing import check_assignment
from tusou.instance import load_instance
from tusou.network import build_network
from tusou.network.assignment import Assignment

pytestmark = random_instance_warnings


NO_COUPLING_AT = "station_id coupling\n{} false".format


@pytest.mark.parametrize(
    ("changes", "duties", "reason"),
    [
        ({}, GOOD + " z", "Unit u2 runs trip z, which is not in the timetable."),
        ({}, "u1:X p m x, u2:U q m y", "Unit u1 has type X, which is not in the fleet."),
        ({}, "u1:U p m, u1:V x, u2:U q m y", "Unit u1 is listed both as type U and as V."),
        ({}, GOOD + " y", "Unit u2 is listed twice on trip y."),
        ({}, "u1:U p q m x, u2:U m y", "to q, leaving A at 06:20: the two trips overlap."),
        ({}, "u1:U p m x y, u2:U q m", "allows no such empty run in 15 min."),
        ({"settings": "name value\nmin_turnround 12"}, GOOD, "allows no such turn-round in 10 min."),
        ({"settings": "name value\nmax_turnround 45"}, GOOD, "60 min is over max_turnround, 45 min."),
        ({}, "u1:U p m x, u2:U q m", "Trip y (08:30 A to B) has no unit."),
        ({}, "u1:U p m x, u2:U q, u3:U y", "Trip m (07:00 B to A) has 100 seats, but needs 200."),
        ({}, GOOD + ", u3:U m", "has 3 units, but family F couples at most 2."),
        ({}, "u1:U p m x, u2:W q m y", "has units of families F and G, which do not couple."),
        ({}, "u1:V p m x, u2:V q m y", "The schedule uses 2 of type V, but the fleet has 1."),
        ({"trip_types": "trip_id type_id\nx V"}, GOOD, "does not take type U, but has unit u1."),
        ({"stations": NO_COUPLING_AT("B")}, GOOD, "is formed by coupling at B, where that is banned."),
        ({"stations": NO_COUPLING_AT("A")}, GOOD, "ends with decoupling at A, where that is banned."),
    ],
)
def test_each_breach_is_told_alone(changes, duties, reason):
    row = verdict_row(railway(**changes), duties)
    assert (row["verdict"], row["cost"], len(row["reasons"])) == ("invalid", None, 1)
    assert row["reasons"][0].endswith(reason)


def test_cars_and_balance():
    tables = railway(settings="name value\novernight_balance true")
    tables["trips"] = [trip | {"max_cars": 1} for trip in tables["trips"]]
    assert verdict_row(tables, GOOD)["reasons"] == [
        "Trip m (07:00 B to A) has 2 cars, but its platforms take 1.",
        "A starts the day with 2 of type U and ends it with 0, against overnight_balance.",
        "B starts the day with 0 of type U and ends it with 2, against overnight_balance.",
    ]


def test_many_breaches_of_one_rule_are_counted():
    reasons = verdict_row(railway(), GOOD + " a b c d e f g h")["reasons"]
    assert len(reasons) == 5
    assert reasons[-1].endswith("(3 more like this.)")


def test_the_first_missed_trips_are_told_and_the_rest_are_counted_without_being_listed(monkeypatch):
    tables = railway()
    tables["trips"] = [
        tables["trips"][0] | {"trip_id": f"t{k}", "departure": f"6:{k:02}", "arrival": "8:00"}
        for k in range(40)
    ]
    tables["unit_types"][0]["fleet_size"] = "40"
    listed = []
    monkeypatch.setattr(audit, "tell", lambda rules, tell=audit.tell: listed.extend(rules) or tell(rules))
    covered = ([0, 1, 3], [39], range(38))
    found = check(tables, *(schedule(",".join(f"u{k}:U t{k}" for k in own)) for own in covered))
    reasons = found.verdicts["reasons"].to_list()
    assert [[told.split()[1] for told in own] for own in reasons] == [
        ["t2", "t4", "t5", "t6", "t7"],
        ["t0", "t1", "t2", "t3", "t4"],
        ["t38", "t39"],
    ]
    endings = [own[-1].partition("unit.")[2] for own in reasons]
    assert endings == [" (32 more like this.)", " (34 more like this.)", ""]
    assert sum(len(breaches) for breaches, _ in listed) <= 13


def test_one_assignment_gets_the_same_audit():
    network = build_network(load_instance(oracle.to_frames(railway())))
    assert check_assignment(network, Assignment((0, 1, 0), ((0, 2, 3), (), (1, 2, 4)))) == []
    assert check_assignment(network, Assignment((0, 0), ((0, 2, 3), (1, 2)))) == [
        "Trip y (08:30 A to B) has no unit."
    ]
    assert "cannot go from x" in check_assignment(network, Assignment((0, 0), ((0, 3, 2), (1, 2, 4))))[1]


def damaged(rng, rail, rows):
    rows = [row | {"position": None} for row in rows]
    row, other = rng.choice(rows), rng.choice(rows)
    match rng.randrange(6):
        case 0 if len(rows) > 1:
            rows.remove(row)
        case 1:
            row["unit_id"], row["type_id"] = other["unit_id"], other["type_id"]
        case 2:
            row["unit_id"] = "new"
        case 3:
            rows.append(row | {"unit_id": "new", "type_id": rng.choice(sorted(rail.types))})
        case 4:
            name = rng.choice(sorted(rail.types))
            rows = [r | {"type_id": name} if r["unit_id"] == row["unit_id"] else r for r in rows]
        case _:
            row["unit_id"], other["unit_id"] = other["unit_id"], row["unit_id"]
    return rows


def test_network_rules_agree_with_the_oracle():
    kinds = set()
    for seed in oracle.seeds(30):
        tables, rng = oracle.random_instance(seed), Random(seed)
        rail = oracle.Railway(tables)
        if best := oracle.optimum_of(tables, ordering=False):
            schedules = [best.schedule, *(damaged(rng, rail, best.schedule) for _ in range(40))]
            agree_with_oracle(tables, schedules)
            kinds.update(*(b for rows in schedules if len(b := oracle.breaches(rail, rows)) == 1))
    assert kinds == {"type", "arc", "formation", "fleet", "ban", "balance"}
