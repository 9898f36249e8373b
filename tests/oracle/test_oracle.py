"""The oracle is held to the reference values, and its search to its own simulation."""

import pytest

from tests import oracle
from tests.oracle import Railway, optimum, optimum_of, read_folder, read_rows
from tests.oracle.exhaustive import TooManyStates


def test_search_finds_the_reference_optima(shared):
    for row in read_rows(shared / "small/expected.csv"):
        railway = Railway(read_folder(shared / "small" / row["instance"]))
        for column, ordering in (("optimum", True), ("without_ordering", False)):
            best = optimum(railway, ordering=ordering)
            assert (best and best.cost) == (row[column] and pytest.approx(float(row[column]))), row


@pytest.mark.parametrize(
    ("kind", "names"),
    [("prices", ["03", "06", "09", "11", "14"]), ("maintenance", ["04", "06", "07", "12", "14"])],
    ids=["prices", "maintenance"],
)
def test_search_finds_the_reference_optima_under_the_planning_rules(shared, kind, names):
    """The other days take the search from many seconds to longer than anyone would wait."""
    folder = shared / "planning" / kind / "small"
    expected = {row["instance"]: row for row in read_rows(folder / "expected.csv")}
    for name in names:
        row, railway = expected[name], Railway(read_folder(folder / name))
        best = optimum(railway)
        assert best.cost == pytest.approx(float(row["optimum"])), row
        assert oracle.verdict(railway, best.schedule) == "certified", row
        assert oracle.cost(railway, best.schedule) == pytest.approx(best.cost), row


def test_verdicts_are_the_reference_verdicts(shared):
    expected = read_rows(shared / "schedules/expected.csv")
    for name in {row["instance"] for row in expected}:
        railway = Railway(read_folder(shared / "instances" / name))
        rows = read_rows(shared / f"schedules/{name}.csv")
        for case in (row for row in expected if row["instance"] == name):
            schedule = [row for row in rows if row["schedule_id"] == case["schedule"]]
            assert oracle.verdict(railway, schedule) == case["verdict"], case


@pytest.mark.parametrize("kind", ["operations", "platforms", "planning/prices", "planning/maintenance"])
def test_verdicts_and_costs_under_the_later_rules_are_the_reference_ones(shared, kind):
    folder = shared / kind / "small"
    for case in read_rows(folder / "schedules/expected.csv"):
        railway = Railway(read_folder(folder / case["instance"]))
        rows = read_rows(folder / f"schedules/{case['instance']}.csv")
        schedule = [row for row in rows if row["schedule_id"] == case["schedule"]]
        assert oracle.verdict(railway, schedule) == case["verdict"], case
        if case["cost"]:
            assert oracle.cost(railway, schedule) == pytest.approx(float(case["cost"])), case


@pytest.mark.parametrize("generate", [oracle.random_instance, oracle.mixed_instance, oracle.crowded_instance])
def test_optimal_schedules_pass_the_simulation_at_their_stated_cost(generate):
    solved = 0
    for seed in range(12):
        railway = Railway(tables := generate(seed))
        if best := optimum_of(tables):
            solved += 1
            assert oracle.verdict(railway, best.schedule) == "certified", seed
            assert oracle.cost(railway, best.schedule) == pytest.approx(best.cost), seed
    assert solved >= 5


def test_a_remembered_search_gives_what_a_fresh_one_does():
    days = (oracle.random_instance(f"remembered {seed}") for seed in range(20))
    tables, best = next((day, found) for day in days if (found := optimum(Railway(day))))
    for _ in range(2):
        with pytest.raises(TooManyStates):
            optimum_of(tables, patience=1)
        found = optimum_of(tables)
        assert found == best
        found.schedule.clear()
