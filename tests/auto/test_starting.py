"""`solve(start=...)`."""

from collections import Counter

import polars as pl
import pytest

import tusou
from tests import oracle
from tests.expected_warnings import random_instance_warnings
from tests.oracle import Railway
from tests.properties.bridge import instance_of
from tusou.search.options import METHODS

pytestmark = random_instance_warnings


def shuttle(*, fleet=9, late=(), without=()):
    """Three trains wait together at each end, so that many plans cost the same."""
    trips = [
        {
            "trip_id": f"{hour}.{k}",
            "origin": "AB"[hour % 2],
            "destination": "BA"[hour % 2],
            "departure": f"{hour}:{10 * k:02}",
            "arrival": f"{hour + (f'{hour}.{k}' in late)}:{30 + 10 * k}",
            "direction": 1 - 2 * (hour % 2),
            "distance": 10,
        }
        for hour in range(6, 10)
        for k in range(3)
        if f"{hour}.{k}" not in without
    ]
    types = [{"type_id": "U", "fleet_size": fleet, "capacity": 100}]
    return oracle.to_frames({"trips": trips, "unit_types": types})


def frame(days):
    return pl.DataFrame(
        [{"unit_id": u, "type_id": "U", "trip_id": t} for u, day in days.items() for t in day]
    )


def days_of(result):
    return {
        u: rows["trip_id"].to_list() for (u,), rows in result.schedule.sort("departure").group_by("unit_id")
    }


# Not first in, first out, which is what tidying would make of it.
OWN = {
    "Ada": ["6.0", "7.2", "8.2", "9.2"],
    "U-1": ["6.1", "7.0", "8.1", "9.0"],
    "007": ["6.2", "7.1", "8.0", "9.1"],
}


@pytest.mark.parametrize("method", METHODS)
def test_an_optimal_start_comes_back_as_it_is(method):
    result = tusou.solve(shuttle(), method=method, start=frame(OWN))
    assert (result.status, days_of(result)) == ("optimal", OWN)
    assert result.summary()["start"] == {"verdict": "certified", "cost": result.objective, "reasons": []}


@pytest.mark.parametrize("method", METHODS)
def test_with_no_time_the_start_is_the_plan(method):
    dear = {**OWN, "Ada": OWN["Ada"][:2], "spare": OWN["Ada"][2:]}
    result = tusou.solve(shuttle(), method=method, start=frame(dear), time_limit=0)
    assert (result.status, result.objective, days_of(result)) == ("feasible", 4012, dear)


@pytest.mark.parametrize(("method", "plain"), [("auto", False), ("shallow", False), ("shallow", True)])
def test_a_cheaper_plan_keeps_the_connections_and_names(method, plain):
    dear = {**OWN, "Ada": OWN["Ada"][:3], "spare": OWN["Ada"][3:]}
    assert days_of(tusou.solve(shuttle(), method=method, plain=plain, start=frame(dear))) == OWN


def test_a_start_that_no_longer_fits_says_why_and_is_followed():
    result = tusou.solve(shuttle(without=["9.0"]), start=frame(OWN))
    start = result.summary()["start"]
    assert start["verdict"] == "invalid"
    assert "9.0" in start["reasons"][0]
    assert days_of(result) == {**OWN, "U-1": OWN["U-1"][:3]}
    assert result.candidates["source"][0] == "start"


def test_a_new_unit_gets_a_name_that_the_start_lacks():
    days = days_of(tusou.solve(shuttle(late=["6.0"]), start=frame(OWN)))
    assert set(days) == {*OWN, "U-2"}


def test_a_result_and_its_folder_are_starts(tmp_path):
    first = tusou.solve(shuttle(), start=frame(OWN))
    first.save(tmp_path / "run")
    for start in first, tmp_path / "run", tmp_path / "run/schedule.csv":
        assert days_of(tusou.solve(shuttle(), start=start)) == OWN


def test_a_start_cannot_make_an_infeasible_day_feasible():
    result = tusou.solve(shuttle(fleet=2), start=frame(OWN))
    assert (result.status, result.summary()["start"]["verdict"]) == ("infeasible", "invalid")


def test_any_start_leaves_the_optimum_as_it_is():
    met = Counter()
    for seed in oracle.seeds(6):
        tables, schedule = oracle.operating_schedule(seed)
        railway, frames = Railway(tables), instance_of(tables)
        alone = tusou.solve(frames, gap=0)
        result = tusou.solve(frames, gap=0, start=oracle.to_frame(schedule))
        assert (result.status, result.objective) == (alone.status, pytest.approx(alone.objective)), seed
        assert result.summary()["start"]["verdict"] == oracle.verdict(railway, schedule), seed
        if result.objective is not None:
            met[oracle.verdict(railway, schedule)] += 1
            assert oracle.verdict(railway, result.schedule.to_dicts()) == "certified", seed
            assert oracle.cost(railway, result.schedule.to_dicts()) == pytest.approx(result.objective), seed
    assert met["certified"], met
    assert met["invalid"], met


def test_a_new_unit_is_not_named_almost_as_an_old_one(tmp_path):
    result = tusou.solve(shuttle(), start=frame({"U 1": ["6.0", "7.0", "8.0", "9.0"]}))
    assert set(result.schedule["unit_id"]) == {"U 1", "U-2", "U-3"}
    result.schedule.write_csv(tmp_path / "plan.csv")
    assert tusou.certify(shuttle(), tmp_path / "plan.csv").all_certified
