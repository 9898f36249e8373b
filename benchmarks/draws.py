"""The instances of the speed targets: each as it is given or generated, and then with other demand."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks.generators.corridors import SIZES, tighten
from benchmarks.generators.demand import redraw_demand
from benchmarks.generators.regions import regions
from benchmarks.generators.shuttle import PLATFORM_TRIPS, TRIPS, platform_shuttle, shuttle
from benchmarks.goals import GOALS
from benchmarks.subjects import Subject, is_chosen, save_subject
from tusou.instance import Instance, load_instance

_GENERATED: dict[str, Callable[[], Instance]] = {
    **{f"regions-{trips}": partial(regions, trips, 1) for trips in (1_000, 3_000, 10_000)},
    f"shuttle-{TRIPS}": partial(shuttle, TRIPS, 1),
    f"platform-shuttle-{PLATFORM_TRIPS}": partial(platform_shuttle, PLATFORM_TRIPS, 1),
}


def draw_subjects(
    given: Sequence[Subject], folder: Path, patterns: Sequence[str], groups: Sequence[str], most: int | None
) -> list[Subject]:
    """Every first draw, then every second, and so on, so that a batch cut short covers all its rows."""

    def wanted(name: str) -> bool:
        goal = GOALS.get(name.partition("-seed")[0])
        return goal is not None and is_chosen(name, patterns) and (not groups or goal.group in groups)

    subjects = []
    for first in _first_draws(given, folder, wanted):
        draws = GOALS[first.stem].draws
        subjects += with_draws(first, min(draws, most or draws), folder)
    return sorted(subjects, key=lambda subject: subject.draw)


def with_draws(first: Subject, count: int, folder: Path, *, alike: bool = False) -> list[Subject]:
    """So many in all. Unless like days stay `alike`, in every other draw no two have the same demand."""
    subjects = [first]
    for draw in range(1, count):
        # An intercity train runs as legs, whose demands belong together.
        swap = "intercity" not in first.stem
        other = redraw_demand(load_instance(first.path), draw, swap=swap, alike=alike or draw % 2 == 1)
        other = tighten(other, nearest=True) if first.stem.endswith("-tight") else other
        subjects.append(save_subject(other, folder, f"{first.name}-draw{draw}", series=first.series))
    return subjects


def _first_draws(given: Sequence[Subject], folder: Path, wanted: Callable[[str], bool]) -> Iterator[Subject]:
    names = {subject.name for subject in given}
    for subject in given:
        if wanted(subject.name):
            yield subject
        tight = subject.name.replace(subject.stem, f"{subject.stem}-tight")
        if subject.stem in SIZES and tight not in names and wanted(tight):
            yield save_subject(tighten(load_instance(subject.path)), folder, tight)
    for name, make in _GENERATED.items():
        if name not in names and wanted(name):
            yield save_subject(make(), folder, name, series=name.startswith("regions"))
