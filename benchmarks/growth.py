"""The runs that show how time and memory grow. All their instances are made up."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.draws import with_draws
from benchmarks.generators.regions import regions
from benchmarks.generators.rules import as_rotation, electrified, over_days, with_operating_rules
from benchmarks.jobs import CERTIFY_BATCH, Curve, Job
from benchmarks.subjects import Subject, save_subject
from tusou.instance import Instance
from tusou.search.worker_pool import cores

GAP = 0.03
"""On thousands of trips, a closer one would measure only the cap."""
CLOSE_GAP = 0.01
"""For the curves against workers, which need a search to share."""
DAILY_TRIPS = 100
"""Of the railway that runs for several days, and whose schedules are certified."""
MOST_TRIPS_REDRAWN = 3_000


class Sizes(NamedTuple):
    trips: tuple[int, ...]
    days: tuple[int, ...]
    trips_for_workers: int
    schedules: tuple[int, ...]
    draws: int
    cap: float


QUICK = Sizes((100, 300, 1_000), (1, 3), 100, (100, 1_000), draws=1, cap=15)
IN_FULL = Sizes(
    (100, 300, 1_000, 3_000, 10_000, 20_000),
    (1, 3, 7, 14, 28),
    1_000,
    (1_000, 10_000, 100_000),
    draws=3,
    cap=180,
)


def growth_jobs(sizes: Sizes, folder: Path) -> Iterator[Job]:
    """Writes the instances in the folder."""

    def drawn(name: str, instance: Instance) -> list[Subject]:
        draws = sizes.draws if len(instance.trips) <= MOST_TRIPS_REDRAWN else 1
        # A week whose days differ would be another curve.
        return with_draws(save_subject(instance, folder, f"growth/{name}"), draws, folder, alike=True)

    def solving(subjects: list[Subject], curve: Curve, gap: float) -> list[Job]:
        return [Job(subject, "auto", gap, sizes.cap, curve=curve) for subject in subjects]

    for trips in sizes.trips:
        plain = electrified(regions(trips, 1))
        for rules, name, instance in (
            ("without operating rules", f"regions-{trips}", plain),
            ("with operating rules", f"regions-{trips}-operated", with_operating_rules(plain)),
        ):
            subjects = drawn(name, instance)
            yield from solving(subjects, Curve(rules, "trips", trips), GAP)
            for workers in _worker_counts() if trips == sizes.trips_for_workers else ():
                yield from solving(subjects, Curve(rules, "workers", workers), CLOSE_GAP)

    one_day = electrified(regions(DAILY_TRIPS, 1))
    for days in sizes.days:
        operated = over_days(with_operating_rules(one_day), days)
        for rules, name, instance in (
            ("with operating rules", f"days-{days}", operated),
            ("as a rotation with workshops", f"days-{days}-rotation", as_rotation(operated, days)),
        ):
            yield from solving(drawn(name, instance), Curve(rules, "days", days), GAP)

    for subject in drawn("schedules", one_day):
        for schedules in sizes.schedules:
            yield Job(subject, CERTIFY_BATCH, 0, sizes.cap, curve=Curve("certifying", "schedules", schedules))


def _worker_counts() -> list[int]:
    """1, 2, 4 and so on, and then one for each core."""
    return sorted({cores(), *(2**power for power in range(cores().bit_length()))})
