from itertools import permutations, product

import polars as pl

from tests import oracle
from tests.certifying.helpers import (
    BLOCKED,
    GOOD,
    blocked_schedules,
    check,
    counted,
    railway,
    rows_of,
    schedule,
    verdict_row,
)
from tests.expected_warnings import random_instance_warnings
from tests.properties.bridge import network_of
from tusou.network.assignment import Assignment
from tusou.ordering.certifier import Conflict, certify_order
from tusou.ordering.events import list_events
from tusou.ordering.explain import conflict_rows, explain_rows
from tusou.ordering.movements import assignment_rows, trace_movements
from tusou.ordering.requirements import coupled_trips, list_requirements
from tusou.ordering.rules import rules_of

pytestmark = random_instance_warnings


def test_a_blockage_says_who_traps_whom():
    found = check(railway(), schedule(BLOCKED))
    row = found.verdicts.row(0, named=True)
    assert row["reasons"] == [
        "At A, 07:45: u2 must leave first on x but u1, which waits for y at 08:30, stands in its way; "
        "they coupled in that order at B, arriving 06:30 and 06:50 (p and q), and ran m together."
    ]
    assert (row["station"], row["time"], row["trip_id"]) == ("A", "07:45", "m")
    columns = "step event station time unit_a trip_a time_a end_a unit_b trip_b front_end first_out".split()  # noqa: SIM905
    assert found.conflicts.select(columns).rows() == [
        (1, "coupling", "B", "07:00", "u2", "q", "06:50", "left", "u1", "p", "left", None),
        (2, "decoupling", "A", "07:30", "u1", "y", "08:30", "right", "u2", "x", "left", "u2"),
    ]


def test_wrong_positions_are_told_at_each_event_that_they_break():
    assert verdict_row(railway(), "u1:U p m=1 x, u2:U q m=2 y")["reasons"] == [
        "At B, 07:00: the schedule has u1 at position 1 and u2 at position 2 on m, but at B u1 arrives on p "
        "at 06:30 and u2 arrives on q at 06:50, so u2 must be ahead of u1 on m.",
        "At A, 07:45: u1 must leave first on x but u2, which waits for y at 08:30, stands in its way; "
        "the schedule has u1 at position 1 and u2 at position 2 on m.",
    ]


def test_a_unit_with_only_a_number_is_called_a_unit():
    [reason] = verdict_row(railway(), "1:U p m y, 2:U q m x")["reasons"]
    assert reason.startswith("At A, 07:45: unit 2 must leave first on x but unit 1,")


def test_events_carry_the_positions_that_satisfy_them():
    events = check(railway(), schedule(GOOD)).events
    columns = ("event", "case", "trip_end", "unit_a", "position_a", "unit_b", "position_b", "empty_a")
    assert events.select(columns).rows() == [
        ("coupling", "same_direction", "left", "u2", 1, "u1", 2, False),
        ("decoupling", "same_direction", "right", "u2", 1, "u1", 2, False),
    ]


def holds(row, place):
    """Reads a row of `events` or `conflicts` as the schema describes it."""
    gap = place[row["trip_id"], row["unit_b"]] - place[row["trip_id"], row["unit_a"]]
    if row["event"] != "continuation":
        return gap > 0
    next_gap = place[row["trip_a"], row["unit_b"]] - place[row["trip_a"], row["unit_a"]]
    return next_gap == (gap if row["case"] == "order_kept" else -gap)


def can_be_met(chain, rows):
    trips = {row["trip_id"] for row in chain} | {r["trip_a"] for r in chain if r["event"] == "continuation"}
    units = [[(trip, row["unit_id"]) for row in rows if row["trip_id"] == trip] for trip in trips]
    for orders in product(*map(permutations, units)):
        place = {key: position for order in orders for position, key in enumerate(order)}
        if all(holds(row, place) for row in chain):
            return True
    return False


def test_each_stored_conflict_is_irreducible_and_names_its_units():
    lengths = []
    for tables, _, rows in blocked_schedules(20, 4):
        found = check(tables, rows)
        for (number,), links in found.conflicts.group_by("conflict"):
            chain, reason = links.to_dicts(), found.verdicts["reasons"][0][number - 1]
            assert not can_be_met(chain, rows)
            assert all(can_be_met(chain[:k] + chain[k + 1 :], rows) for k in range(len(chain)))
            assert all(row[name] in reason for row in chain for name in ("unit_a", "unit_b", "trip_id"))
            lengths.append(len(chain))
    assert len(lengths) >= 20
    assert max(lengths) >= 3


def test_the_events_table_lists_exactly_the_certifiers_requirements():
    cases = set()
    for seed in oracle.seeds(30):
        tables, rows = oracle.random_schedule(seed, longest=3)
        network = network_of(tables)
        trips = pl.col("trip_id").replace_strict(network.trips.ids, range(len(network.trips)))
        duties = pl.DataFrame(rows).group_by("unit_id").agg(trips.sort()).sort("unit_id")["trip_id"].to_list()
        assignment = Assignment((0,) * len(duties), tuple(map(tuple, duties)))
        rules, coupled = rules_of(network.trips), coupled_trips(network, assignment)
        names, outcome = assignment.unit_ids(network), certify_order(rules, coupled)
        if isinstance(outcome, Conflict):
            assert explain_rows(network, conflict_rows(network, outcome, names)).startswith("At ")
            continue
        moves = trace_movements(network, assignment_rows(network, assignment, outcome.orders))
        events = list_events(network, moves).to_dicts()
        wanted = conflict_rows(network, Conflict(tuple(list_requirements(rules, coupled))), names)
        for row in (*events, *wanted):
            row["units"] = frozenset([(row["unit_a"], row["trip_a"]), (row["unit_b"], row["trip_b"])])
        columns = ("event", "case", "trip_id", "units")
        assert counted(events, *columns) == counted(wanted, *columns)
        place = {(r["trip_id"], r[f"unit_{s}"]): r[f"position_{s}"] for r in events for s in "ab"}
        onward = [r for r in events if r["event"] == "continuation"]
        place |= {(r["trip_a"], r[f"unit_{s}"]): r[f"next_position_{s}"] for r in onward for s in "ab"}
        assert all(holds(row, place) for row in wanted)
        cases.update(counted(events, "event", "case"))
    assert len(cases) == 6


def test_only_accepted_schedules_have_events():
    found = check(railway(), schedule(BLOCKED), schedule(GOOD))
    assert (len(rows_of(found.events, "0")), len(rows_of(found.events, "1"))) == (0, 2)
