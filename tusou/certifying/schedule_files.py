"""Which files a user's paths, folders and globs stand for."""

import glob
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from tusou.certifying.plan_files import schedules_of_run
from tusou.errors import Fault, InputError
from tusou.instance.instance import REQUIRED_TABLES, TABLE_NAMES
from tusou.tables import restore_folder
from tusou.tables.manifest import is_as_written
from tusou.tables.names import match

SUFFIXES = (".parquet", ".csv", ".tsv", ".xlsx", ".xlsm")


def list_sources(schedules: object) -> list[object]:
    """Files as `Path`s, each once; frames as they came; and a `Fault` for each name that leads to nothing."""
    sources: list[object] = []
    seen: set[str] = set()
    for given in _each(schedules):
        for source in (
            _expand(os.fspath(given)) if isinstance(given, str | os.PathLike) else _tables_of(given)
        ):
            if isinstance(source, Path):
                if (real := os.path.realpath(source)) in seen:
                    continue
                seen.add(real)
            sources.append(source)
    faults = [source for source in sources if isinstance(source, Fault)]
    if len(faults) == len(sources):
        raise InputError(faults or "no schedule was given")
    return sources


def _tables_of(given: Any) -> list[object]:
    """A `Result` stands for its plan, and a `Certification` for its witnesses and repairs.

    Their classes are made further on, so they are known here by what they have.
    """
    if hasattr(type(given), "schedule"):
        tables, cause = [given.schedule], "the result has no plan"
    elif hasattr(type(given), "witnesses") and hasattr(type(given), "repaired"):
        # A misordered schedule's repair is also its witness.
        repairs = given.repaired.join(given.witnesses, on="schedule_id", how="anti", maintain_order="left")
        tables, cause = [given.witnesses, repairs], "the certification has no witness and no repair"
    else:
        return [given]
    return [table for table in tables if len(table)] or [Fault(cause)]


def _each(schedules: object) -> Sequence[object]:
    """One source or several. A list of dicts is one table."""
    if isinstance(schedules, set | frozenset):
        return sorted(schedules, key=str)
    if not isinstance(schedules, list | tuple | Iterator):
        return [schedules]
    items = list(schedules)
    is_row = (
        items and isinstance(items[0], Mapping) and not any(isinstance(v, list) for v in items[0].values())
    )
    return [items] if is_row else items


def _expand(name: str) -> Sequence[Path | pl.DataFrame | Fault]:
    path = Path(name)
    if not os.path.lexists(name):
        restore_folder(path)
    if os.path.lexists(name):
        found, cause = list(_in_folder(path)) if os.path.isdir(name) else [path], "holds no schedule file"  # noqa: PTH112
    elif any(character in name for character in "*?["):
        matches = sorted(map(Path, glob.glob(name, recursive=True)))  # noqa: PTH207 (it may be absolute)
        found, cause = list(_in_matches(matches)), "matches no file"
    else:
        found, cause = [], "no such file or folder"
    return found or [Fault(cause, name)]


def _in_matches(matches: Iterable[Path]) -> Iterator[Path | pl.DataFrame]:
    for path in matches:
        yield from _in_folder(path) if path.is_dir() else [path]


def _in_folder(folder: Path, *, named: bool = True) -> Iterator[Path | pl.DataFrame]:
    """A solve folder stands for its plan, and a certify folder, if asked for by name, for its results."""
    try:
        restore_folder(folder)
        entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$")))
    except OSError:
        yield folder
        return
    names = {entry.name for entry in entries}
    if "runs.parquet" in names:
        if "verdicts.parquet" not in names:
            yield from schedules_of_run(folder, ["schedule"])
        elif named:
            yield from schedules_of_run(folder, ["witnesses", "repaired"])
        return
    is_instance = set(REQUIRED_TABLES) <= {match(entry.stem, TABLE_NAMES) for entry in entries}
    for entry in entries:
        if entry.is_dir():
            yield from () if entry.is_symlink() else _in_folder(entry, named=False)
        elif entry.suffix.lower() in SUFFIXES and not (is_instance and _is_only_a_table(entry)):
            yield entry


def _is_only_a_table(path: Path) -> bool:
    """A baseline that its author put beside the other tables is a schedule too."""
    name = match(path.stem, TABLE_NAMES)
    return name is not None and (name != "baseline" or is_as_written(path))
