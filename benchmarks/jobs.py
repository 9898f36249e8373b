"""What each setting runs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from benchmarks.generators.corridors import SIZES
from benchmarks.generators.regions import SERIES
from benchmarks.subjects import Subject

COMPARED = ("auto", "shallow", "shallow-plain", "depth", "depth-plain", "always", "always-plain", "full")
METHODS = (*COMPARED, "full-plain")
EXPANSION = "expansion"
"""In place of a method: only expand the unit-indexed arcs."""


class Target(NamedTuple):
    """So many `runs` share the `name`, and must be done in `seconds` together."""

    name: str
    seconds: float
    megabytes: float | None = None
    runs: int = 1


class Job(NamedTuple):
    subject: Subject
    method: str
    gap: float
    cap: float
    target: Target | None = None


class Setting(NamedTuple):
    """All methods run on up to `compared_trips` trips, with `cap`. Elsewhere `auto` runs alone."""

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
        for method in methods or (COMPARED if compared else ("auto",)):
            yield Job(subject, method, gap, setting.cap if compared else setting.auto_cap)


# Instance -> gap, seconds, megabytes.
_GOALS: dict[str, tuple[float, float, float | None]] = {
    "schrijver": (0, 3, None),
    "caltrain-single": (0, 3, None),
    "septa-single": (0, 3, None),
    "metro-north-single": (0, 3, None),
    **dict.fromkeys(SIZES, (0.001, 60, 1000)),
    "caltrain-mixed": (0.001, 5, 1000),
    "septa-mixed": (0.001, 60, 2000),
    "metro-north-mixed": (0.001, 60, 2000),
    "ter-single": (0, 20, 2000),
    "ter-mixed": (0.01, 300, 4000),
}
_LEAST_CAP = 60
"""A run may overshoot a short target, so that the table can say by how much."""
_BASELINES, _BASELINE_CAP = ("full", "shallow-plain"), 120


def target_jobs(subjects: Sequence[Subject], methods: Sequence[str]) -> list[Job]:
    """The speed targets of whichever instances are there, then the baselines on the corridors.

    A generated or redrawn instance, `NAME-seedN`, has the targets of `NAME`.
    """
    jobs, baselines = [], []
    for kind, (gap, seconds, megabytes) in _GOALS.items():
        for subject in subjects:
            stem, marker, seed = subject.name.partition("-seed")
            if stem != kind:
                continue
            target = Target(subject.name, seconds, megabytes)
            if kind in SIZES:
                target = target._replace(name=f"corridors{marker}{seed}", runs=len(SIZES))
            jobs.append(Job(subject, "auto", gap, max(seconds, _LEAST_CAP), target))
            if kind == "corridor-130":
                jobs.append(Job(subject, EXPANSION, 0, _LEAST_CAP, Target(f"{subject.name} expansion", 0.2)))
            if kind in SIZES:
                baselines += [Job(subject, method, gap, _BASELINE_CAP) for method in _BASELINES]
    return [job for job in jobs + baselines if not methods or job.method in methods]
