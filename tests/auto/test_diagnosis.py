"""What an infeasible instance says."""

import re
from importlib.resources import files

import pytest

import tusou
from tests import oracle
from tests.auto.tuned import solve_tuned
from tests.expected_warnings import random_instance_warnings
from tests.properties.bridge import instance_of
from tests.properties.test_auto import solved_cases
from tusou.auto.tuning import (
    DiagnosisTuning,
    Tuning,
)

pytestmark = random_instance_warnings


def example():
    return oracle.read_folder(files("tusou") / "example")


def reasons(tables):
    result = tusou.solve(instance_of(tables))
    assert (result.status, result.stop_reason, result.bound) == ("infeasible", "finished", None)
    return result.reasons


def change(rows, key, **values):
    next(row for row in rows if key in row.values()).update(values)


def test_a_trip_that_needs_too_many_seats_is_named():
    tables = example()
    change(tables["trips"], "H2", demand=400)
    assert reasons(tables) == [
        "No formation can serve trip H2 (07:15 from Market): it needs 400 seats, "
        "and the largest formation allowed on it, 2 × Long, has 360."
    ]


def test_a_platform_too_short_for_any_unit_is_named():
    tables = example()
    change(tables["trips"], "M1", max_cars=1)
    assert reasons(tables) == [
        "No formation can serve trip M1 (06:00 from Moor): max_cars is 1, and its shortest unit type has 2."
    ]


def test_a_fleet_that_suffices_only_on_paper():
    tables = example()
    change(tables["unit_types"], "Short", fleet_size=2)
    change(tables["unit_types"], "Long", fleet_size=1)
    first, second = reasons(tables)
    assert first.startswith("The fleet suffices only if order is ignored")
    assert re.fullmatch(r"The fleet is too small: 1 more unit of type \w+ \(it has \d\) would do\.", second)


def test_a_timetable_that_cannot_balance_names_its_stations():
    tables = example()
    tables["trips"] = tables["trips"][:1]
    tables["stations"] = tables["stations"][1:]
    tables["settings"].append({"name": "overnight_balance", "value": "true"})
    assert reasons(tables)[-1] == (
        "No fleet of any size can keep overnight_balance: "
        "the day leaves units over at Market, and too few at Moor."
    )


@pytest.mark.parametrize("small_model", [0, DiagnosisTuning().exact_columns], ids=["estimated", "fewest"])
def test_the_extra_units_that_are_named_would_do(small_model):
    tuning = Tuning(diagnosis=DiagnosisTuning(exact_columns=small_model))
    advised = 0
    for generate in oracle.random_instance, oracle.mixed_instance:
        for seed, tables, best, relaxed in solved_cases(generate, 12):
            if best is not None:
                continue
            said = " ".join(solve_tuned(instance_of(tables), tuning).reasons)
            assert ("order is ignored" in said) == (relaxed is not None), seed
            if extra := {name: int(n) for n, name in re.findall(r"(\d+) more units? of type (\w+)", said)}:
                for row in tables["unit_types"]:
                    row["fleet_size"] += extra.get(row["type_id"], 0)
                assert tusou.solve(instance_of(tables)).status == "optimal", seed
                advised += 1
    assert advised >= 3
