"""Finding an instance's tables in a folder, a workbook or a mapping."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from tusou.errors import Fault, InputError
from tusou.instance.settings import Settings
from tusou.tables.any_source import (
    SUFFIXES,
    TEXT_SUFFIXES,
    UNREAD_SUFFIXES,
    WORKBOOK_SUFFIXES,
    frame_grid,
    read_grid,
)
from tusou.tables.decoding import shared_code_page
from tusou.tables.grid import Grid, warn
from tusou.tables.manifest import is_as_written
from tusou.tables.names import listing, match, near
from tusou.tables.schemas import Schema, schema, schema_names
from tusou.tables.workbook import open_workbook

TABLE_NAMES = (
    "trips",
    "unit_types",
    "families",
    "trip_types",
    "stations",
    "empty_runs",
    "connections",
    "settings",
    "depots",
    "depot_types",
    "platforms",
    "platform_closures",
    "baseline",
    "slots",
    "units",
)
REQUIRED_TABLES = TABLE_NAMES[:2]
Grids = tuple[dict[str, Grid], list[Fault]]
"""The tables that can be read, by name, and what is wrong with the others."""


@dataclasses.dataclass(frozen=True)
class _Candidate:
    """Something that may be a table: a file, a sheet or a frame."""

    name: str
    place: str
    read: Callable[[Schema], Grid]
    file: Path | None = None


def grids_at(path: Path) -> Grids:
    if path.is_dir():
        files = _files(path)
        if is_run_copy(path / "instance") and not any(match(file.name, REQUIRED_TABLES) for file in files):
            raise InputError(Fault(f"is the folder of a run; its instance is {path / 'instance'}", str(path)))
        return _read_all(files, str(path))
    if not path.exists():
        raise InputError(Fault("no such folder or workbook", str(path)))
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        hint = "; give the folder that holds it" if match(path.stem, TABLE_NAMES) else ""
        hint = "; `tusou import` makes one from a feed" if path.suffix.lower() == ".zip" else hint
        raise InputError(Fault(f"an instance is a folder of tables or an .xlsx workbook{hint}", str(path)))
    with open_workbook(path) as book:
        sheets = [_Candidate(name, book.place(name), partial(book.read, name), path) for name in book.sheets]
        return _read_all(sheets, str(path))


def is_run_copy(path: Path) -> bool:
    """Whether it is the copy of its instance that a run keeps."""
    return path.name == "instance" and path.with_name("runs.parquet").is_file()


def grids_of(frames: Mapping[str, Any]) -> Grids:
    candidates = [
        _Candidate(str(name), str(name), partial(frame_grid, _as_rows(name, frame)))
        for name, frame in frames.items()
        if frame is not None
    ]
    return _read_all(candidates, None)


def _as_rows(name: str, frame: Any) -> Any:
    """Settings may also come as `Settings`, or as a dict of values by name."""
    if isinstance(frame, Settings):
        frame = dataclasses.asdict(frame)
    if name == "settings" and isinstance(frame, Mapping) and "name" not in frame:
        return [{"name": key, "value": value} for key, value in frame.items()]
    return frame


def _files(folder: Path) -> list[_Candidate]:
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in SUFFIXES + UNREAD_SUFFIXES and not path.name.startswith((".", "~$"))
    ]
    if {"stop_times.txt", "stops.txt"} <= {path.name for path in files}:
        raise InputError(Fault("is a GTFS feed; `tusou import` makes an instance from it", str(folder)))
    # An .ods or .xls file is passed over only where it lies beside a table saved from it.
    native = {match(path.stem, TABLE_NAMES) for path in files if path.suffix.lower() in SUFFIXES}
    candidates, prefix = [], "" if "trips" in native else _workbook_prefix(files)
    for path in files:
        name = Path(path.stem).stem if Path(path.stem).suffix.lower() in SUFFIXES else path.stem
        name = name.removeprefix(prefix)
        table = match(name, TABLE_NAMES)
        if path.suffix.lower() in (".csv", ".parquet", *WORKBOOK_SUFFIXES) or (
            table and (path.suffix.lower() in SUFFIXES or table not in native)
        ):
            candidates.append((name, path))
    texts = (p for name, p in candidates if p.suffix.lower() in TEXT_SUFFIXES and match(name, TABLE_NAMES))
    code_page = shared_code_page(filter(Path.is_file, texts))
    return [_Candidate(name, str(p), partial(read_grid, p, code_page=code_page), p) for name, p in candidates]


def _workbook_prefix(files: list[Path]) -> str:
    """Sheets that are downloaded one by one are named like `Winter - trips.csv`."""
    parts = (path.stem.rpartition(" - ") for path in files)
    prefixes = {book + dash for book, dash, sheet in parts if match(sheet, TABLE_NAMES) == "trips"}
    return prefixes.pop() if len(prefixes) == 1 else ""


def _read_all(candidates: Iterable[_Candidate], source: str | None) -> Grids:
    found, faults = _identify(list(candidates), source)
    grids = {}
    for name in filter(found.__contains__, TABLE_NAMES):
        try:
            grid = found[name].read(schema(name))
        except InputError as error:
            faults += error.faults
            continue
        if grid.cells.width:
            file = found[name].file
            grids[name] = dataclasses.replace(grid, stored=grid.stored or bool(file and is_as_written(file)))
        if name in REQUIRED_TABLES and grid.cells.is_empty():
            faults.append(Fault("has no rows", grid.file))
    return grids, faults


def _identify(candidates: list[_Candidate], source: str | None) -> tuple[dict[str, _Candidate], list[Fault]]:
    found, faults, others = dict[str, _Candidate](), [], []
    for candidate in candidates:
        if candidate.name.startswith("#"):
            continue
        if (name := match(candidate.name, TABLE_NAMES)) is None:
            others.append(candidate)
        elif name in found:
            cause = f"is the table {name}, and so is {found[name].place}; keep one"
            faults.append(Fault(cause, candidate.place))
        else:
            found[name] = candidate
    absent = [name for name in TABLE_NAMES if name not in found]
    unread = []
    for candidate in others:
        if candidate.name in schema_names():
            continue
        if (meant := near(candidate.name, TABLE_NAMES)) and meant in absent:
            faults.append(Fault(f"is not a table of an instance; did you mean {meant!r}?", candidate.place))
            absent.remove(meant)
        else:
            unread.append(candidate.name)
    if unread:
        warn(Fault(f"not read, being no table of an instance: {listing(unread)}", source))
    faults += [Fault(f"the table {name} is missing", source) for name in absent if name in REQUIRED_TABLES]
    return found, faults
