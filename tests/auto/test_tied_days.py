"""Days too long for exhaustive search, under depots, coupling times and platforms at once."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import numpy as np
import pytest

import tusou
from tests import oracle
from tests.auto.days import busy_day
from tests.auto.test_operators import draft_of, first_plans_of, work
from tests.expected_warnings import random_instance_warnings
from tests.oracle import Railway
from tests.properties.bridge import instance_of, network_of
from tests.properties.test_auto import solve_and_check
from tusou.arrays import spread
from tusou.auto.model.relaxation import Relaxation
from tusou.auto.model.scope import whole_day
from tusou.auto.tuning import (
    FirstPlanTuning,
    ModelTuning,
    Tuning,
)
from tusou.milp import Highs
from tusou.milp.pruning import Pruning
from tusou.network.formations import list_formations

pytestmark = random_instance_warnings


def tied_day(seed, diagrams=5):
    """Made up. Every station has a depot, so a plan usually exists."""
    tables, rng = busy_day(seed, diagrams=diagrams), Random(seed)
    for trip in tables["trips"]:
        trip.update(origin_platform=rng.choice(["1", "1", "2", None]), destination_platform=rng.choice("112"))
    tables["depots"] = [
        {"station_id": s, "max_cars": rng.choice([17, 25, None]), "min_stay": 20} for s in "PQRS"
    ]
    tables["platforms"] = [{"station_id": s, "platform_id": "1", "max_cars": 12} for s in "PQ"]
    tables["platform_closures"] = [{"station_id": "R", "platform_id": "1", "start": "8:00", "end": "8:10"}]
    added = {
        "coupling_time": 6,
        "decoupling_time": 4,
        "replatform_time": 5,
        "replatform_weight": seed % 2 * 7,
    }
    tables["settings"] += [{"name": name, "value": str(value)} for name, value in added.items()]
    return tables


def model_of(tables, **tuning):
    network = network_of(tables)
    return Relaxation(network, whole_day(network, list_formations(network), ModelTuning(**tuning)))


def test_stretches_hold_every_arc_once_and_single_answers_agree():
    for seed in oracle.seeds(10):
        tables = tied_day(seed, diagrams=10)
        turns, railway = network_of(tables).turns, Railway(tables)
        ids, (stretches, odd) = turns.trips.ids, turns.stretches
        index, place = spread(stretches.start, stretches.stop - stretches.start)
        pairs = zip(
            np.append(stretches.tail[index], odd[0]), np.append(turns.departures[place], odd[1]), strict=True
        )
        assert sorted((ids[i], ids[j]) for i, j in pairs) == sorted(railway.arcs), seed
        tails, heads = np.divmod(np.arange(len(ids) ** 2), len(ids))
        rows = zip(*(part.tolist() for part in turns.describe(tails, heads)), strict=True)
        for tail, head, (exists, *facts) in zip(tails.tolist(), heads.tolist(), rows, strict=True):
            assert turns.get(tail, head) == (tuple(facts) if exists else None), seed


def test_queues_and_pruning_keep_the_optimum():
    queued = 0
    for seed in oracle.seeds(4):
        optima = []
        for quiet_arcs in np.inf, 0:
            model = model_of(tied_day(seed, diagrams=3), quiet_arcs=quiet_arcs)
            optima.append(Highs(model.whole_program).solve().objective)
        queued += len(model.model.joining.column)
        assert optima[0] == pytest.approx(optima[1]), seed
        if optima[0] < np.inf:
            upper = model.program.upper.copy()
            upper[model.model.choice] = Highs(model.whole_program).solve().values[model.model.choice].round()
            pruning = Pruning(replace(model.whole_program, upper=upper))
            answer = Highs(pruning.program).solve()
            assert len(pruning.program.cost) < 0.8 * len(upper), seed
            assert answer.objective + pruning.offset == pytest.approx(optima[0]), seed
            assert model.program.admits(pruning.restore(answer.values)), seed
    assert queued


@pytest.mark.parametrize("pumped", [0, np.inf], ids=["pump", "dive alone"])
def test_first_plans_need_no_root_lp(pumped):
    tuning = Tuning(first_plans=FirstPlanTuning(pump_from_columns=pumped))
    for seed in range(5):
        draft = draft_of(network_of(tied_day(seed)), tuning, seed)
        root = Highs(draft.relaxation.program, relax=True).solve()
        work(draft, first_plans_of(draft, 1))
        assert draft.lp is None
        # The monitor audits whatever it is offered.
        assert root.infeasible or draft.judge.monitor.objective < 1.15 * root.bound, seed


def test_rows_on_crossing_come_when_they_are_needed():
    tuning = Tuning(model=ModelTuning(watched_stands=(0,)))
    recovered = 0
    # In the last two, no swap clears the crossing.
    for seed in 0, 1, 2, 11, 32:
        tables = oracle.crowded_instance(seed)
        best = oracle.optimum_of(tables)
        recovered += solve_and_check(tables, best and best.cost, seed, tuning=tuning).candidates_rejected
    assert recovered


def test_tidying_keeps_every_rule_and_leaves_no_needless_visit():
    visits = 0
    for seed in oracle.seeds(5):
        tables = tied_day(seed)
        rough, tidy = (tusou.solve(instance_of(tables), gap=0.3, tidy=flag) for flag in (False, True))
        if rough.objective is None:
            continue
        railway, rows = Railway(tables), tidy.schedule.to_dicts()
        assert oracle.verdict(railway, rows) == "certified", seed
        assert oracle.cost(railway, rows) == pytest.approx(tidy.objective), seed
        assert tidy.objective <= rough.objective + 1e-6, seed
        assert tidy.operations <= rough.operations, seed
        for row, onward in pairwise(rows):
            if row["unit_id"] == onward["unit_id"] and row["to_depot"]:
                visits += 1
                direct = [{**r, "position": None} for r in rows]
                direct[rows.index(row)]["to_depot"] = direct[rows.index(onward)]["from_depot"] = None
                if (row["trip_id"], onward["trip_id"]) in railway.arcs and oracle.verdict(
                    railway, direct
                ) == "certified":
                    dearer = oracle.cost(railway, direct) > tidy.objective + 1e-6
                    assert dearer or oracle.operations(railway, direct) > rough.operations, (seed, row)
    assert visits


def test_among_equal_plans_units_keep_their_platforms():
    def trip(name, way, hour, **platform):
        times = {"departure": f"{hour}:00", "arrival": f"{hour}:30"}
        return {"trip_id": name, "origin": way[0], "destination": way[1], **times, "direction": 1, **platform}

    trips = [
        trip("a", "AH", 6, destination_platform="1"),
        trip("b", "BH", 7, destination_platform="2"),
        trip("c", "HC", 9, origin_platform="2"),
        trip("d", "HD", 10, origin_platform="1"),
    ]
    fleet = [{"type_id": "U", "fleet_size": 2, "capacity": 1}]
    schedule = tusou.solve(oracle.to_frames({"trips": trips, "unit_types": fleet})).schedule
    assert schedule["trip_id"].to_list() == ["a", "d", "b", "c"]
