"""What each setting runs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from benchmarks.generators.corridors import SIZES
from benchmarks.generators.regions import SERIES
from benchmarks.goals import GOALS, SUMMED
from benchmarks.subjects import Subject

PEER = "highs"
"""HiGHS's MIP on the model by type, without order."""
COMPARED = (
    "auto",
    PEER,
    "shallow",
    "shallow-plain",
    "depth",
    "depth-plain",
    "always",
    "always-plain",
    "full",
)
METHODS = (*COMPARED, "full-plain")
PAPERS_METHODS = METHODS[2:]
EXPANSION = "expansion"
"""In place of a method: only expand the unit-indexed arcs."""
CERTIFY = "certify"
"""Likewise: only certify the plan of `auto`."""
CERTIFY_BATCH = "certify-batch"
"""Likewise: certify as many schedules as the job's `curve` says."""


class Target(NamedTuple):
    """So many `runs` share the `name`, and must be done in `seconds` together."""

    name: str
    seconds: float
    megabytes: float | None = None
    runs: int = 1
    early_gap: float | None = None
    plan_seconds: float | None = None
    group: str | None = None


class Curve(NamedTuple):
    """A point on the curve of growth `name`: so many trips, days, workers or schedules, as `axis` says."""

    name: str
    axis: str
    size: int


class Job(NamedTuple):
    subject: Subject
    method: str
    gap: float
    cap: float
    target: Target | None = None
    curve: Curve | None = None


class Setting(NamedTuple):
    """All methods run on up to `compared_trips` trips, with `cap`. Elsewhere only `auto` and its peer run."""

    series: tuple[int, ...]
    compared_trips: int
    cap: float
    auto_cap: float


SETTINGS = {"quick": Setting(SERIES[:3], 32, 10, 30), "full": Setting(SERIES, 130, 120, 300)}


def setting_jobs(
    setting: Setting, subjects: Sequence[Subject], methods: Sequence[str], gap: float
) -> Iterator[Job]:
    for subject in subjects:
        compared = subject.sizes["trips"] <= setting.compared_trips and not subject.series
        for method in methods or (COMPARED if compared else ("auto", PEER)):
            yield Job(subject, method, gap, setting.cap if compared else setting.auto_cap)


_LEAST_CAP = 30
"""A run may overshoot a short target, so that the table can say by how much."""
_BASELINES, _BASELINE_CAP = ("full", "shallow-plain"), 120


def target_jobs(subjects: Sequence[Subject], methods: Sequence[str]) -> list[Job]:
    """For each instance that has a goal: `auto`, then the peer, and on the corridors two baselines."""
    jobs = []
    for subject in subjects:
        if not (goal := GOALS.get(subject.stem)):
            continue
        target = Target(
            subject.kind,
            goal.seconds,
            goal.megabytes,
            early_gap=goal.early_gap,
            plan_seconds=goal.plan_seconds,
            group=goal.group,
        )
        if goal.group in SUMMED:
            target = target._replace(name=subject.kind.replace(subject.stem, goal.group), runs=len(SIZES))
        cap = max(goal.seconds, _LEAST_CAP)
        jobs += [Job(subject, "auto", goal.gap, cap, target), Job(subject, PEER, goal.gap, cap)]
        if subject.stem == "corridor-130":
            jobs.append(Job(subject, EXPANSION, 0, cap, Target(f"{subject.kind} expansion", 0.2)))
        if goal.group == "shuttle":
            jobs.append(Job(subject, CERTIFY, 0, 2 * cap, Target(f"{subject.kind} certify", 5, 1000)))
        if goal.group in SUMMED:
            baselines = [method for method in methods or _BASELINES if method in PAPERS_METHODS]
            jobs += [Job(subject, method, goal.gap, _BASELINE_CAP) for method in baselines]
    return [job for job in jobs if not methods or job.method in methods]
