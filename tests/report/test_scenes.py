"""On random schedules, the platform drawings agree with the oracle on what is clear and what is blocked."""

from collections import Counter
from itertools import permutations
from random import Random

import polars as pl
import pytest

from tests import oracle
from tests.certifying.helpers import blocked_schedules, check
from tests.expected_warnings import random_instance_warnings
from tests.properties.bridge import instance_of
from tusou.network import build_network
from tusou.plans import PlanTables, trace_schedule
from tusou.report.script_data import as_json, plan_data, trip_data
from tusou.report.unit_chart import chart_units
from tusou.report.verdicts import verdict_entries

pytestmark = random_instance_warnings


SCENES = """json => {
    const data = JSON.parse(json), day = readDay(data);
    const plain = ({ trip, fault, steps }) =>
        ({ trip, fault, steps: steps.map((step) => ({ ...step, trip: step.end && step.trip.trip_id })) });
    if (data.chains) return data.chains.map((chain) => chain.map((s) => plain(conflictScene(day, s))));
    const rows = day.platforms.flatMap((own) => own.stands.map(({ start }) => rowAt(own, start)));
    return [
        ...planEvents(day).map((event) => event.scene()),
        ...rows.filter((row) => row.length).map((row) => makeScene("row", row.map((s) => turnInto(s.leg)))),
    ].map(plain);
}"""


@pytest.fixture
def page(visit, plan):
    """Any report has the scripts that make scenes."""
    return visit(plan / "report.html")


def fails(scene):
    return bool(scene["fault"]) or any("in_the_way" in step for step in scene["steps"])


def plan_scenes(page, instance, network, rows):
    plan = PlanTables(instance, network, trace_schedule(network, pl.DataFrame(rows)))
    data = {"trips": trip_data(instance, network), **plan_data(plan, chart_units(plan))}
    return page.evaluate(SCENES, as_json(data))


def chains_of(page, tables, rows):
    found = check(tables, rows)
    [entry] = verdict_entries(found._network, found.verdicts, found.conflicts)
    data = {"trips": trip_data(found.instance, found._network), "chains": entry["chains"]}
    return page.evaluate(SCENES, as_json(data))


def shuffled(rng, rows):
    """The rows with any positions."""
    sizes = Counter(row["trip_id"] for row in rows)
    places = {trip: list(rng.choice(list(permutations(range(1, size + 1))))) for trip, size in sizes.items()}
    return [row | {"position": places[row["trip_id"]].pop()} for row in rows]


def test_a_plan_is_drawn_clear_exactly_if_it_can_be_run(page):
    seen = Counter()
    for seed in oracle.seeds(25):
        tables, rows = oracle.random_schedule(seed, 2 + seed % 3)
        railway, instance = oracle.Railway(tables), instance_of(tables)
        network = build_network(instance)
        for placed in filter(None, [oracle.find_positions(railway, rows), shuffled(Random(seed), rows)]):
            scenes = plan_scenes(page, instance, network, placed)
            runs, drawn_blocked = oracle.simulate(railway, placed), any(map(fails, scenes))
            # Units that stay together but are renumbered wrongly pass nobody, so only that can go undrawn.
            together = any(
                step["way"] == "out" and len(step["moving"]) > 1 and step["trip"] != scene["trip"]
                for scene in scenes
                for step in scene["steps"]
                if step["trip"]
            )
            assert drawn_blocked != runs or (together and not runs), seed
            seen[runs, drawn_blocked] += 1
    assert seen[True, False] > 5 and seen[False, True] > 5


def test_each_blockage_is_drawn_failing_at_one_event(page):
    for tables, _, rows in blocked_schedules(8, 4):
        chains = chains_of(page, tables, rows)
        assert chains and all(sum(map(fails, chain)) == 1 for chain in chains)


def test_each_misorder_is_drawn_failing_at_one_event(page):
    drawn = 0
    for seed in oracle.seeds(20):
        tables, rows = oracle.random_schedule(seed, 3)
        for chain in chains_of(page, tables, shuffled(Random(seed), rows)):
            assert sum(map(fails, chain)) == 1, seed
            drawn += 1
    assert drawn > 5


@pytest.mark.parametrize("generate", [oracle.crowded_schedule, oracle.operating_schedule])
def test_crossings_depots_and_sided_empty_runs_are_drawn_as_the_oracle_judges(page, generate):
    seen = Counter()
    for seed in oracle.seeds(12):
        tables, rows = generate(seed)
        railway, instance = oracle.Railway(tables), instance_of(tables)
        if oracle.breaches(railway, rows):
            continue
        verdict = oracle.verdict(railway, rows)
        if verdict == "blocked":
            chains = chains_of(page, tables, rows)
            assert chains and all(sum(map(fails, chain)) == 1 for chain in chains), seed
        else:
            scenes = plan_scenes(
                page, instance, build_network(instance), oracle.find_positions(railway, rows)
            )
            assert not any(map(fails, scenes)), seed
        seen[verdict] += 1
    assert seen["certified"] and (seen["blocked"] or generate is oracle.operating_schedule)
