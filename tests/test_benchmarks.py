"""The benchmark suite's generators and machinery. Times in these tests are made up, or not judged."""

import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

from benchmarks.draws import draw_subjects
from benchmarks.generators.corridors import SIZES, corridor, tighten
from benchmarks.generators.demand import redraw_demand
from benchmarks.generators.regions import regions
from benchmarks.generators.rules import as_rotation, electrified, over_days, with_operating_rules
from benchmarks.goals import GOALS, GROUPS
from benchmarks.growth import Sizes, growth_jobs
from benchmarks.jobs import COMPARED, METHODS, SETTINGS, Curve, Job, Target, setting_jobs, target_jobs
from benchmarks.machine import measured_commit
from benchmarks.publishing import published_jobs, study_jobs
from benchmarks.running import Measurement, metered, run_job
from benchmarks.store import PHASES, RUNS, Batch, read_table, still_to_run
from benchmarks.subjects import Subject, find_subjects, generate_subjects
from benchmarks.tables import markdown, paste, tabulate
from tests import oracle
from tusou.errors import InputError
from tusou.instance import load_instance
from tusou.network import build_network
from tusou.network.formations import list_formations
from tusou.network.like_days import like_days
from tusou.tables import schema


def suite(*arguments):
    command = [sys.executable, "-m", "benchmarks", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, cwd=Path(__file__).parents[1])


def every_trip_has_a_formation(instance):
    return len(set(list_formations(build_network(instance)).trip)) == len(instance.trips)


@pytest.fixture(scope="module")
def corridors(tmp_path_factory):
    return generate_subjects(tmp_path_factory.mktemp("corridors"), (), 1, [])


def test_corridors_have_the_sizes_of_the_papers_instances(corridors):
    for subject, size in zip(corridors, SIZES.values(), strict=True):
        assert [subject.sizes[name] for name in ("stations", "trips", "fleet")] == [
            *size[:2],
            sum(size.fleet),
        ]
        assert subject.sizes["unit_arcs"] == pytest.approx(size.unit_arcs, rel=0.02)


@pytest.mark.parametrize(
    "make", [lambda s: corridor(SIZES["corridor-32-heavy"], s), lambda s: regions(101, s)]
)
def test_the_seed_decides_the_instance(make):
    assert make(1).trips.equals(make(1).trips)
    assert not make(1).trips.equals(make(2).trips)


def test_the_series_has_its_size_and_peaks():
    instance = regions(999, 3)
    assert len(instance.trips) == 999
    assert every_trip_has_a_formation(instance)
    seats = dict(instance.trips.group_by(pl.col("departure").str.head(2)).agg(pl.sum("demand")).iter_rows())
    assert min(seats["08"], seats["17"]) > 2 * seats["12"]


def test_redrawing_changes_demand_alone_and_keeps_it_servable():
    before = corridor(SIZES["corridor-32-heavy"], 1)
    after = redraw_demand(before, 5)
    assert after.trips.drop("demand").equals(before.trips.drop("demand"))
    assert (after.trips["demand"] != before.trips["demand"]).mean() > 0.8
    assert after.trips["demand"].sum() == pytest.approx(before.trips["demand"].sum(), rel=0.1)
    assert after.trips.equals(redraw_demand(before, 5).trips)
    assert every_trip_has_a_formation(after)


def test_settings_choose_their_runs(corridors):
    quick = list(setting_jobs(SETTINGS["quick"], corridors[:2], [], 0.001))
    assert [job.method for job in quick] == [*COMPARED, "auto", "highs"]
    jobs = target_jobs([*corridors, Subject("ter-mixed", Path()), Subject("other", Path())], [])
    assert [job.target and job.target.name for job in jobs].count("corridors-seed*") == 5
    assert [(job.gap, job.cap) for job in jobs if job.subject.name == "ter-mixed"] == [(0.005, 45)] * 2
    assert len(jobs) == 5 * 4 + 3


@pytest.mark.parametrize(
    ("script", "limit", "outcome"),
    [
        ("import time; time.sleep(60)", 0.2, "killed"),
        ("raise ValueError", 60, "failed"),
        ("import sys; print('error: no trips', file=sys.stderr); sys.exit(2)", 60, "failed"),
        ("""print('{"stop_reason": "time_limit", "seconds": 1}')""", 60, "capped"),
    ],
)
def test_how_a_process_ends(script, limit, outcome):
    assert metered([sys.executable, "-c", script], limit)["outcome"] == outcome


def test_peak_memory_is_the_runs_own():
    small, large = (metered([sys.executable, "-c", f"b'x' * {n}"], 60)["peak_megabytes"] for n in (1, 10**8))
    assert small < 50 < 100 < large < 150


def record(batch, subject, method, outcome, seconds, target=None, curve=None, **more):
    row = {"outcome": outcome, "solver_seconds": seconds, "wall_seconds": (seconds or 0) + 1, **more}
    batch.add(Job(subject, method, 0.001, 120, target, curve), Measurement(row, schema("phases").empty()))


def test_ratios_stay_within_a_batch_and_caps_and_refusals_show(corridors, tmp_path):
    first, second = Batch(tmp_path / "a", "first"), Batch(tmp_path / "b", "second")
    record(first, corridors[0], "auto", "finished", 0.5)
    record(first, corridors[0], "shallow", "finished", 20.0)
    record(first, corridors[0], "shallow-plain", "capped", 119.0)
    record(first, corridors[0], "depth", "killed", None)
    record(first, corridors[0], "always", "refused", None, message="a | b")
    record(first, corridors[0], "full", "finished", 7.0)
    record(second, corridors[0], "full", "finished", 9.0)
    tables = tabulate([tmp_path / "a", tmp_path / "b"])
    assert tables["comparison"].select("Method", "Time (s)", "Ratio").rows() == [
        ("auto", "0.50", "1.0"),
        ("shallow", "20.0", "40.0"),
        ("shallow --plain", "> 119.0 (capped)", "more than 238.0"),
        ("depth", "> 119.0 (killed)", "more than 238.0"),
        ("always", "refused (too large)", None),
        ("full", "9.00", None),
    ]
    assert r"| a \| b |" in markdown(tables)


@pytest.mark.parametrize(
    ("seconds", "megabytes", "status", "met"),
    [
        (20, 900, "optimal", "yes"),
        (30, 900, "optimal", "no"),
        (20, 1100, "optimal", "no"),
        (1, 1, "feasible", "no"),
    ],
)
def test_a_shared_target_adds_up_its_runs(corridors, tmp_path, seconds, megabytes, status, met):
    batch, target = Batch(tmp_path, ""), Target("both", 60, 1000, runs=2)
    for subject in corridors[:2]:
        record(batch, subject, "auto", "finished", seconds, target, peak_megabytes=megabytes, status=status)
        if subject is corridors[0]:
            assert tabulate([tmp_path])["targets"]["Met"].item() != "yes"
    assert tabulate([tmp_path])["targets"].select("Runs", "Met").rows() == [(2, met)]


def test_a_figure_is_the_median_and_the_slowest_of_the_draws(corridors, tmp_path):
    draws = draw_subjects(corridors[:1], tmp_path / "in", [], ["tight"], 3)
    assert [subject.name for subject in draws] == [
        f"corridor-32-tight-seed1{end}" for end in ("", "-draw1", "-draw2")
    ]
    assert all((load_instance(subject.path).trips["demand"] % 230 == 0).all() for subject in draws)
    batch, target = Batch(tmp_path / "out", ""), Target("row", 10)
    for subject, seconds, outcome in zip(draws, (2, 8, 29), ("finished", "finished", "capped"), strict=True):
        record(batch, subject, "auto", outcome, seconds, target, peak_megabytes=1, one_percent_seconds=1)
        record(batch, subject, "highs", "finished", 2 * seconds)
        record(batch, subject, "shallow-plain", "capped", 50, objective=100, root_bound=70)
    tables = tabulate([tmp_path / "out"])
    shown = tables["targets"].select("Median (s)", "Slowest (s)", "Met")
    assert shown.rows() == [("9.00", "> 30.0 (capped)", "2 of 3")]
    assert tables["peer"].select("auto to 1%", "HiGHS (s)").rows() == [("1.00 [1.00]", "16.0 [58.0]")]
    assert tables["comparison"]["Root gap"].to_list() == [None, None, "30.0%"]
    page = tmp_path / "page.md"
    page.write_text("Before\n<!-- ratios -->\nstale\n<!-- end -->\nAfter\n")
    paste(tables, page)
    assert "stale" not in page.read_text()
    assert (
        "| 30.0% | 8.00 | 16.0; 2.0× | more than 6.2×; no plan |\n\n<!-- end -->\nAfter" in page.read_text()
    )


def test_resuming_repeats_only_the_instances_with_a_run_missing(corridors, tmp_path):
    batch = Batch(tmp_path, "")
    jobs = [Job(subject, method, 0.001, 120) for subject in corridors[:2] for method in ("auto", "highs")]
    for job in jobs[:3]:
        record(batch, job.subject, job.method, "finished", 1.0)
    assert still_to_run(jobs, tmp_path) == jobs[2:]


def test_resuming_tells_the_points_of_a_curve_apart(corridors, tmp_path):
    jobs = [Job(corridors[0], "auto", 0.001, 120, curve=Curve("plain", "workers", count)) for count in (1, 2)]
    batch = Batch(tmp_path, "")
    for job, left in zip(jobs, (jobs, []), strict=True):
        record(batch, job.subject, "auto", "finished", 8 / job.curve.size, curve=job.curve)
        assert still_to_run(jobs, tmp_path) == left
    shown = tabulate([tmp_path])["curves"].select("Size", "Median (s)", "Slowest (s)")
    assert shown.rows() == [("1 worker", None, "9.00"), ("2 workers", None, "5.00")]


def test_the_readme_shows_the_slowest_of_a_kind_and_names_every_miss(corridors, tmp_path):
    batch = Batch(tmp_path / "out", "")
    for subject, name, group, allowed, seconds in (
        (corridors[0], "slow", "mixed", 60, 19),
        (corridors[1], "late", "mixed", 5, 6),
        (corridors[2], "quick", "single", 3, 1),
    ):
        target = Target(name, allowed, group=group)
        record(batch, subject, "auto", "finished", seconds, target, peak_megabytes=1)
    page = tmp_path / "README.md"
    page.write_text(
        "".join(f"<!-- {name} -->\n<!-- end -->\n" for name in ("summary", "headline", "overview"))
    )
    paste(tabulate([tmp_path / "out"]), page)
    text = page.read_text()
    assert "- 2 of the 3 [speed targets](#targets) are met on every draw. Missed on some draw: late." in text
    assert f"| {GROUPS['single']} | quick | 32 | 0.1% | 1 | 2.00 | met |" in text
    assert f"| {GROUPS['mixed']} | slow | 32 | 0.1% | 1 | 20.0 | **missed:** late on 1 of 1 |" in text
    assert "Median" not in text
    assert GROUPS["mixed"] in (tmp_path / "overview.svg").read_text()


def test_every_target_has_a_line_in_the_readme():
    assert {goal.group for goal in GOALS.values()} == set(GROUPS)


def test_the_study_has_every_method_under_one_cap(corridors, tmp_path):
    jobs = study_jobs(corridors[:2])
    assert [job.method for job in jobs] == [*METHODS] * 2
    assert {(job.gap, job.cap) for job in jobs} == {(0.001, 60)}
    batch = Batch(tmp_path, "")
    for subject, full in zip(corridors[:2], (2, 9), strict=True):
        counts = {"candidates_seen": 4, "candidates_rejected": 3}
        record(batch, subject, "auto", "finished", 1, status="optimal")
        record(batch, subject, "highs", "finished", full / 4, status="optimal")
        record(batch, subject, "shallow", "finished", 5, status="optimal", **counts)
        record(batch, subject, "shallow-plain", "capped", 119, status="feasible", **counts)
        record(batch, subject, "full", "finished", full, status="optimal")
    tables = tabulate([tmp_path])
    assert tables["methods"].select("Method", "Proven", "Fastest of its four", "Rejected").rows() == [
        ("auto", "2 of 2", None, None),
        ("shallow", "2 of 2", 1, "75%"),
        ("shallow --plain", "0 of 2", 0, "75%"),
        ("full", "2 of 2", 1, None),
    ]
    assert sorted(tables["peer"]["Sooner"]) == ["HiGHS", "auto"]
    assert "proves 0 as published, and 2 with our additions" in tables["summary"]["line"][-1]


def test_the_page_is_not_made_without_all_its_instances(tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.draws._GENERATED", {})
    oracle.write_folder(oracle.mixed_instance(0), tmp_path / "instances/schrijver")
    with pytest.raises(InputError, match="lacks the instances caltrain-mixed, "):
        published_jobs(tmp_path, tmp_path / "out")


def test_the_commit_is_that_of_the_code_that_is_measured(tmp_path, monkeypatch):
    def git(*arguments):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    monkeypatch.setattr("benchmarks.machine.ROOT", tmp_path)
    assert measured_commit() is None
    git("init")
    for name in ("pyproject.toml", "README.md"):
        (tmp_path / name).write_text("first")
        git("add", name)
        git("commit", "-m", name)
    commit = git("rev-parse", "HEAD~")[:7]
    (tmp_path / "README.md").write_text("second")
    assert measured_commit() == commit
    (tmp_path / "pyproject.toml").write_text("second")
    assert measured_commit() == f"{commit}+changes"


def test_a_railway_of_several_days_repeats_its_day():
    day = with_operating_rules(electrified(regions(40, 1)))
    network = build_network(as_rotation(over_days(day, 3), 3))
    assert len(network.trips) - len(network.slots) == 120
    assert [sorted(days) for days in like_days(network).groups] == [[0, 1, 2]]
    assert (network.period, len(network.slots), len(network.depots) > 0) == (3 * 24 * 3600, 6, True)


def test_a_batch_of_schedules_is_a_point_of_growth(tmp_path):
    *_, job = growth_jobs(Sizes((), (), 0, (20,), draws=1, cap=60), tmp_path)
    row = run_job(job).row
    assert (job.curve.size, row["outcome"], row["candidates_seen"]) == (20, "finished", 20)


def test_the_peer_finds_the_optimum_without_order(tmp_path):
    def optima(seed):
        return [oracle.optimum_of(oracle.mixed_instance(seed), ordering=o) for o in (True, False)]

    seed, best = next(
        (seed, pair) for seed in range(50) if (pair := optima(seed))[0] and pair[0].cost > pair[1].cost + 1
    )
    row = run_job(
        Job(Subject("tiny", oracle.write_folder(oracle.mixed_instance(seed), tmp_path)), "highs", 0, 60)
    ).row
    assert (row["status"], row["objective"]) == ("optimal", pytest.approx(best[1].cost))


def test_tightening_gives_the_reference_control(shared):
    made, given = (
        load_instance(shared / "instances" / name) for name in ("corridor-32", "corridor-32-tight")
    )
    assert tighten(made).trips.equals(given.trips)
    assert tighten(made).unit_types.equals(given.unit_types)


def test_a_bound_above_a_known_plan_is_a_contradiction(tmp_path):
    for name in ("right", "wrong"):
        oracle.write_folder(oracle.mixed_instance(0), tmp_path / name)
    (tmp_path / "expected.csv").write_text("instance,lower,upper\nright,,100\nwrong,,99\n")
    batch = Batch(tmp_path / "out", "")
    for subject in find_subjects([tmp_path], []):
        record(batch, subject, "auto", "finished", 1.0, objective=100.0, bound=100.0)
    assert tabulate([tmp_path / "out"])["contradictions"]["Instance"].to_list() == ["wrong"]


def test_real_runs_from_the_command_line(tmp_path):
    tables = oracle.mixed_instance(0)
    tiny, out = oracle.write_folder(tables, tmp_path / "in/tiny"), tmp_path / "out"
    done = suite("quick", tiny.parent, "--method", "auto", "--method", "full", "--gap", 0, "--out", out)
    assert done.returncode == 0, done.stderr
    runs = read_table([out], RUNS)
    assert runs["objective"].to_list() == pytest.approx([oracle.optimum_of(tables).cost] * 2)
    assert (runs["first_plan_seconds"] <= runs["solver_seconds"]).all()
    assert (runs["solver_seconds"] < runs["wall_seconds"]).all()
    assert set(read_table([out], PHASES)["run"]) == {0, 1}
    assert (out / "tables.md").read_text().strip() == done.stdout.strip()
    assert "<svg" in (out / "growth.svg").read_text()


def test_a_real_refusal_for_size(tmp_path):
    done = suite("quick", "--only", "regions-1000", "--method", "full", "--out", tmp_path)
    assert (done.returncode, "refused (too large)" in done.stdout) == (0, True), done.stderr


def test_a_folder_without_instances_is_refused(tmp_path):
    done = suite("targets", tmp_path, "--out", tmp_path / "out")
    assert (done.returncode, done.stderr) == (2, f"error: {tmp_path}: is not an instance, and holds none\n")
