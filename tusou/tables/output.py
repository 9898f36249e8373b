"""Output that appears whole or not at all, and never destroys a file that TUSOU did not write."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tusou.errors import Fault, InputError
from tusou.tables.manifest import (
    MANIFEST,
    Entry,
    describe,
    is_intact,
    is_plain,
    read_manifest,
    write_manifest,
)

_SINGLE = "file"
"""The kind of a file that was written alone. It never goes stale."""
_RUN_FILES = (
    "summary.json",
    "schedule.csv",
    "schedule.parquet",
    "runs.parquet",
    "report.html",
    "instance/trips.parquet",
)
_FOREIGN = "was not written by TUSOU"


def check_output_folder(path: str | Path, *, kind: str = "run", names: Iterable[str] = ()) -> None:
    """Refuse now, not after a long run, a folder that cannot be written or has something in the way.

    `names` are the files that will be written. Those of an earlier output of this `kind` are checked too.
    """
    folder = _resolved(path)
    earlier = (entry.path for entry in read_manifest(folder) if entry.kind == kind)
    _check(folder, kind, {*names, *earlier, *(_RUN_FILES if kind == "run" else ())})


def _check(folder: Path, kind: str, names: Iterable[str]) -> None:
    base = _nearest(folder)
    if not base.is_dir():
        raise InputError(Fault("is a file, where the output needs a folder", str(base)))
    if not os.access(base, os.W_OK | os.X_OK):
        raise InputError(Fault("this folder cannot be written to", str(base)))
    if faults := _in_the_way(folder, sorted(names), read_manifest(folder), kind):
        raise InputError(faults)


@contextmanager
def output_folder(path: str | Path, *, kind: str = "run", names: Iterable[str] = ()) -> Iterator[Path]:
    """An empty staging folder, whose files move to `path` if the block ends without an error.

    They replace the earlier output of the same `kind` there. Every other file stays: if one is in the way
    of `names` nothing is begun, and if in the way of anything else the output is saved in a subfolder.
    """
    folder = _resolved(path)
    _check(folder, kind, names)
    # On the same file system as the output, so that moving is renaming.
    with tempfile.TemporaryDirectory(prefix=".tusou-staging-", dir=_nearest(folder)) as scratch:
        staging = Path(scratch, "new")
        staging.mkdir()
        yield staging
        _publish(staging, folder, kind)


@contextmanager
def output_file(path: str | Path) -> Iterator[Path]:
    """A staging path of the same name, which becomes `path` if the block ends without an error."""
    path = Path(path)
    if path.is_dir() or path.name in ("", ".."):
        raise InputError(Fault("is a folder, where the output is one file", str(path)))
    with output_folder(path.parent, kind=_SINGLE, names=[path.name]) as staging:
        yield staging / path.name


def _resolved(path: str | Path) -> Path:
    return Path(os.path.realpath(path))


def _nearest(path: Path) -> Path:
    return next(place for place in (path, *path.parents) if os.path.lexists(place))


def _in_the_way(folder: Path, names: Iterable[str], entries: list[Entry], kind: str) -> list[Fault]:
    obstacles = dict(filter(None, (_obstacle(folder, name, entries, kind) for name in names)))
    return [
        Fault(f"{why}, so it is kept; move it, or write the output elsewhere", str(path))
        for path, why in obstacles.items()
    ]


def _obstacle(folder: Path, name: str, entries: list[Entry], kind: str) -> tuple[Path, str] | None:
    """What stops this file being written, and why."""
    path = _nearest(folder / name)
    if not is_plain(folder, name):
        return path, _FOREIGN
    if path != folder / name:
        # Our tables among a user's own, in a folder such as `instance`, would spoil both.
        ours = any((folder / entry.path).is_relative_to(path) for entry in entries)
        free = path.is_dir() and (folder.is_relative_to(path) or ours or not any(path.iterdir()))
        return None if free else (path, _FOREIGN)
    if path.is_file() and not path.stat().st_size:
        return None
    recorded = [entry for entry in entries if entry.path == name]
    intact = [entry for entry in recorded if is_intact(folder, entry)]
    if not intact:
        return path, "has been changed since TUSOU wrote it" if recorded else _FOREIGN
    if any(_SINGLE in (kind, entry.kind) or entry.kind == kind for entry in intact):
        return None
    return path, f"belongs to an earlier {intact[0].kind}"


def _publish(staging: Path, folder: Path, kind: str) -> None:
    for nested in list(staging.rglob(MANIFEST)):
        nested.unlink()
    names = sorted(path.relative_to(staging).as_posix() for path in staging.rglob("*") if path.is_file())
    new = [describe(staging, name, kind) for name in names]
    if not folder.exists():
        write_manifest(staging, new, staging.parent)
        folder.parent.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):  # Another process may have made the folder meanwhile.
            staging.rename(folder)
            return
    with _locked(folder):
        entries = read_manifest(folder)
        if faults := _in_the_way(folder, names, entries, kind):
            rescue = Path(tempfile.mkdtemp(prefix="unsaved-", dir=folder))
            write_manifest(staging, new, staging.parent)
            shutil.copytree(staging, rescue, dirs_exist_ok=True)
            raise InputError([*faults, Fault(f"the new output is in {rescue} instead")])
        if kind == _SINGLE:
            # A page drawn again stays part of its run, and goes stale with it.
            kinds = {entry.path: entry.kind for entry in entries}
            new = [Entry(entry.path, kinds.get(entry.path, kind), entry.sha256) for entry in new]
        replaced = [entry for entry in entries if entry.kind == kind != _SINGLE or entry.path in names]
        stale = [entry.path for entry in replaced if entry.path not in names and is_intact(folder, entry)]
        # Old and new are both on record during the swap, so a killed process leaves nothing unclaimed.
        write_manifest(folder, [*entries, *new], staging.parent)
        _swap(staging, folder, names, stale)
        write_manifest(folder, [*(e for e in entries if e not in replaced), *new], staging.parent)


def _swap(staging: Path, folder: Path, names: list[str], stale: list[str]) -> None:
    """All old files leave before any new one comes, so two outputs never mix. A failure undoes it all."""
    old = [name for name in (*names, *stale) if (folder / name).exists()]
    if old == names and len(names) == 1:
        (staging / names[0]).replace(folder / names[0])
        return
    moves = [(folder / name, staging.parent / "old" / name) for name in reversed(old)]
    moves += [(staging / name, folder / name) for name in names]
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise
    for name in stale:
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):  # It stays unless it is empty.
                (folder / parent).rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Lets one process at a time publish in a folder, where the system has such locks."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
