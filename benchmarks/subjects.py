"""The instances of a benchmark: found in folders, or generated."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property, partial
from pathlib import Path

import polars as pl

from benchmarks.generators.corridors import SIZES, corridor
from benchmarks.generators.regions import regions
from tusou.errors import Fault, InputError
from tusou.instance import Instance, load_instance, save_instance
from tusou.network import build_network
from tusou.paper.model.unit_arcs import count_unit_arcs

MOST_TRIPS_COUNTED = 1000
"""Counting arcs means listing them, and only the paper's methods on small instances depend on the count."""


@dataclass(frozen=True)
class Subject:
    name: str
    path: Path
    series: bool = False
    """Whether it is one of the generated series that shows growth."""

    @property
    def kind(self) -> str:
        """The name that it shares with its other draws."""
        return re.sub(r"-seed\d+", "-seed*", re.sub(r"-draw\d+$", "", self.name))

    @property
    def stem(self) -> str:
        """The name under which it may have a goal."""
        return self.kind.replace("-seed*", "")

    @property
    def draw(self) -> int:
        """0 for the demand that it was given or generated with."""
        return int(found[1]) if (found := re.search(r"-draw(\d+)$", self.name)) else 0

    @cached_property
    def sizes(self) -> dict[str, int]:
        network = build_network(load_instance(self.path))
        sizes = {
            "stations": len(network.station_ids),
            "trips": len(network.trips) - len(network.slots),
            "fleet": int(network.fleet.size.sum()),
        }
        if len(network.trips) <= MOST_TRIPS_COUNTED and not len(network.depots):
            sizes |= {"arcs": len(network.arcs), "unit_arcs": count_unit_arcs(network)}
        return sizes

    @cached_property
    def known_range(self) -> dict[str, float | None]:
        """Where the optimum lies, if an `expected.csv` beside the instance has `instance, lower, upper`."""
        listing = self.path.parent / "expected.csv"
        rows = pl.read_csv(listing.read_bytes(), infer_schema=False).to_dicts() if listing.is_file() else []
        row = next((row for row in rows if row.get("instance") == self.path.stem), {})
        return {f"known_{end}": float(row[end]) if row.get(end) else None for end in ("lower", "upper")}


def save_subject(instance: Instance, folder: Path, name: str, *, series: bool = False) -> Subject:
    save_instance(instance, folder / name, format="csv")
    return Subject(name, (folder / name).resolve(), series)


def is_chosen(name: str, patterns: Sequence[str]) -> bool:
    return not patterns or any(fnmatchcase(name, pattern) for pattern in patterns)


def find_subjects(folders: Iterable[Path], patterns: Sequence[str]) -> list[Subject]:
    """Each folder is an instance, or holds instances."""
    paths = []
    for folder in folders:
        inside = sorted(filter(_is_instance, folder.iterdir())) if folder.is_dir() else []
        if not (found := [folder] if _is_instance(folder) else inside):
            raise InputError(Fault("is not an instance, and holds none", str(folder)))
        paths += [path.resolve() for path in found]
    subjects = [Subject(_name(path), path) for path in dict.fromkeys(paths)]
    return [subject for subject in subjects if is_chosen(subject.name, patterns)]


def _name(path: Path) -> str:
    """The same day stands in `operations/real` and `platforms/real`, so there the name says which."""
    name = path.name.removesuffix(".xlsx")
    return f"{path.parents[1].name}/{name}" if path.parent.name == "real" else name


def _is_instance(path: Path) -> bool:
    return path.suffix == ".xlsx" or any((path / f"trips.{form}").is_file() for form in ("csv", "parquet"))


def generate_subjects(
    folder: Path, series: Iterable[int], seed: int, patterns: Sequence[str]
) -> list[Subject]:
    """Writes the chosen corridors and sizes of the series as CSV, each in a folder named with the seed."""
    makers: dict[str, Callable[[int], Instance]] = {
        name: partial(corridor, size) for name, size in SIZES.items()
    }
    makers |= {f"regions-{trips}": partial(regions, trips) for trips in series}
    subjects = []
    for kind, make in makers.items():
        name = f"{kind}-seed{seed}"
        if is_chosen(kind, patterns) or is_chosen(name, patterns):
            subjects.append(save_subject(make(seed), folder, name, series=kind not in SIZES))
    return subjects
