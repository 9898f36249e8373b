"""Every run behind the manual's page of benchmarks, and the README's table."""

from pathlib import Path

from benchmarks.draws import draw_subjects
from benchmarks.goals import GOALS, SUMMED
from benchmarks.growth import IN_FULL, growth_jobs
from benchmarks.jobs import PAPERS_METHODS, PEER, Job, target_jobs
from benchmarks.subjects import Subject, find_subjects
from tusou.errors import Fault, InputError

PEER_DRAWS, PEER_SECONDS = 3, 180
"""HiGHS often takes its whole cap, so it runs on no more draws of an instance than fit in these."""


def published_jobs(reference: Path, folder: Path) -> list[Job]:
    """`reference` holds the instances that are not generated. The others are written in `folder`."""
    given = [reference / "instances", *sorted(reference.glob("*/real")), *sorted(reference.glob("*/*/real"))]
    subjects = draw_subjects(find_subjects(given, []), folder, [], [], None)
    if missing := sorted(GOALS.keys() - {subject.stem for subject in subjects}):
        raise InputError(Fault(f"lacks the instances {', '.join(missing)}", str(reference)))
    studied = [subject for subject in subjects if GOALS[subject.stem].group in SUMMED and not subject.draw]
    others = sorted((subject for subject in subjects if subject not in studied), key=lambda own: own.name)
    # The paper's study comes last, as a target that is missed is the first thing to know.
    return [*_beside_the_peer(others), *growth_jobs(IN_FULL, folder), *study_jobs(studied)]


def study_jobs(corridors: list[Subject]) -> list[Job]:
    """On each corridor, the paper's methods have the gap and the cap of `auto`."""
    jobs = []
    for subject in corridors:
        auto, *others = _beside_the_peer([subject])
        jobs += [auto, *others, *(Job(subject, method, auto.gap, auto.cap) for method in PAPERS_METHODS)]
    return jobs


def _beside_the_peer(subjects: list[Subject]) -> list[Job]:
    def has_peer(job: Job) -> bool:
        return job.subject.draw < min(PEER_DRAWS, max(1, PEER_SECONDS // job.cap))

    return [job for job in target_jobs(subjects, []) if job.target or (job.method == PEER and has_peer(job))]
