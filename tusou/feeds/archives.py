"""Finding a timetable's files in a folder, a zip or a gzip. Nothing is unpacked to disk."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from tusou.errors import Fault, InputError
from tusou.feeds import feed_limits as limits

_FOLDER_DEPTH = 3
_CIF_NAME = re.compile(r"\.(cif|mca)(\.gz)?$")
_CIF_START = re.compile(rb"(\xef\xbb\xbf)?(HD|TI|AA[NRD]|BS[NRD]|/!!)")
_TIMETABLE_NAME = re.compile(
    r"\.(cif|mca|cfa|ztr|zip)(\.gz)?$|"
    r"_supplement\.(txt|csv)(\.gz)?$|"
    r"^(stop_times|trips|frequencies|transfers|calendar(_dates)?)(?!_?[a-z])"
)
# What the standard library raises for damaged, encrypted and exotic archives.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Member:
    """One file of a feed. `label` names it in messages."""

    label: str
    load: Callable[[], bytes]

    @property
    def name(self) -> str:
        return PurePosixPath(self.label).name.lower()

    @property
    def folder(self) -> str:
        return str(PurePosixPath(self.label).parent)

    def read(self) -> bytes:
        with _unpacking(self.label):
            data = self.load()
            return _gunzip(self.label, data) if data.startswith(b"\x1f\x8b") else data


@dataclass(frozen=True)
class GtfsSource:
    label: str
    members: dict[str, Member]
    """By table: `stops`, `trips` and so on."""


@dataclass(frozen=True)
class CifSource:
    schedules: Member
    stations: Member | None = None
    """The master station names (`.msn`), which hold the coordinates."""


def find_sources(path: Path) -> tuple[list[GtfsSource] | CifSource, list[str]]:
    """The GTFS feeds at `path`, or else its one CIF timetable; and every file there that may hold trains."""
    if not path.exists():
        raise InputError(Fault("no such file or folder", str(path)))
    if path.is_dir():
        members = list(_in_folder(path, _FOLDER_DEPTH))
        beside = [*path.glob("*/stop_times.txt"), *_cif_files(path.glob("*/*"))]
    elif not path.is_file():
        raise InputError(Fault("is not a plain file or a folder", str(path)))
    elif _is_zip(path):
        limits.check_size(str(path), path.stat().st_size)
        members, beside = _in_zip(str(path), path), []
    else:
        return _lone_cif(path), [file.as_posix() for file in _cif_files(path.parent.glob("*"))]
    if not (found := _recognise(members)):
        members = [member for member in members if not member.name.endswith(".zip")] + _in_inner_zips(members)
        found = _recognise(members)
    if not found:
        cause = "holds neither a GTFS feed (trips.txt and stop_times.txt) nor a CIF timetable (.cif or .mca)"
        raise InputError(Fault(cause, str(path)))
    labels = {member.label for member in members if _TIMETABLE_NAME.search(member.name)}
    return found, sorted(labels | {file.as_posix() for file in beside})


def _cif_files(paths: Iterable[Path]) -> list[Path]:
    return sorted(path for path in paths if re.search(r"\.(cif|mca|cfa|ztr)(\.gz)?$", path.name.lower()))


def _recognise(members: list[Member]) -> list[GtfsSource] | CifSource:
    folders: dict[str, dict[str, Member]] = defaultdict(dict)
    # An instance has a trips.csv too, so only its stop times show that a feed was saved as .csv files.
    resaved = {member.folder for member in members if member.name == "stop_times.csv"}
    resaved -= {member.folder for member in members if member.name == "stop_times.txt"}
    for member in members:
        table, _, suffix = member.name.partition(".")
        if suffix in ("txt", "txt.gz") or (suffix == "csv" and member.folder in resaved):
            folders[member.folder][table] = member
    feeds = [
        GtfsSource(label, files) for label, files in folders.items() if {"stop_times", "trips"} & {*files}
    ]
    timetables = [member for member in members if _CIF_NAME.search(member.name)]
    if feeds or not timetables:
        return feeds
    if len(timetables) > 1:
        names = ", ".join(member.label for member in timetables)
        raise InputError(f"found several CIF timetables: {names}. Import one of them")
    stations = (member for member in members if member.name.endswith((".msn", ".msn.gz")))
    return CifSource(timetables[0], next(stations, None))


def _lone_cif(path: Path) -> CifSource:
    """A file that is known by its name or its first record, with the `.msn` of the same name beside it."""
    if not _CIF_NAME.search(path.name.lower()):
        with (
            _unpacking(str(path)),
            gzip.open(path) if _starts(path, b"\x1f\x8b") else path.open("rb") as file,
        ):
            start = file.read(8)
        if not _CIF_START.match(start):
            cause = "is not a GTFS feed (a zip or a folder) or a CIF timetable (.cif or .mca)"
            raise InputError(Fault(cause, str(path)))
    beside = (path.with_name(path.name.split(".")[0] + suffix) for suffix in (".msn", ".MSN"))
    return CifSource(_on_disk(path), next((_on_disk(file) for file in beside if file.is_file()), None))


def _starts(path: Path, magic: bytes) -> bool:
    with _unpacking(str(path)), path.open("rb") as file:
        return file.read(len(magic)) == magic


def _is_zip(path: Path) -> bool:
    return _starts(path, b"PK") or path.suffix.lower() == ".zip"


def _is_clutter(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _on_disk(path: Path) -> Member:
    def load() -> bytes:
        limits.check_size(str(path), path.stat().st_size)
        return path.read_bytes()

    return Member(path.as_posix(), load)


def _in_folder(folder: Path, depth: int) -> Iterator[Member]:
    """A folder's files. Sub-folders are searched only where it has no timetable of its own."""
    entries = sorted(entry for entry in folder.iterdir() if not _is_clutter(entry.name))
    files = [_on_disk(entry) for entry in entries if entry.is_file()]
    yield from files
    if depth and not _recognise(files):
        for entry in filter(Path.is_dir, entries):
            yield from _in_folder(entry, depth - 1)


def _in_zip(label: str, file: Path | io.BytesIO) -> list[Member]:
    with _unpacking(label), zipfile.ZipFile(file) as archive:
        entries = archive.infolist()
    unpacked = sum(entry.file_size for entry in entries)
    limits.check_count(label, unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
    members = []
    for entry in entries:
        parts = PurePosixPath(entry.filename.replace("\\", "/")).parts
        if parts and not entry.is_dir() and not any(map(_is_clutter, parts)):
            inner = "/".join([label, *parts])
            members.append(Member(inner, partial(_unzip, inner, file, entry)))
    return members


def _in_inner_zips(members: list[Member]) -> list[Member]:
    """Some operators publish a zip of zips, one for trains and one for buses."""
    inner: list[Member] = []
    held = 0
    for member in members:
        if member.name.endswith(".zip"):
            data = member.read()
            held += len(data)
            limits.check_count(member.folder, held, limits.MAX_FILE_BYTES, "bytes of zips")
            inner += _in_zip(member.label, io.BytesIO(data))
    return inner


def _unzip(label: str, file: Path | io.BytesIO, entry: zipfile.ZipInfo) -> bytes:
    limits.check_size(label, entry.file_size, entry.compress_size)
    with zipfile.ZipFile(file) as archive, archive.open(entry) as stream:
        # Asking for the stated size keeps an entry that understates it from filling memory.
        return stream.read(entry.file_size + 1)


def _gunzip(label: str, packed: bytes) -> bytes:
    """A gzip's stated size cannot be trusted, so the limits are checked as it unpacks."""
    unpacked = io.BytesIO()
    with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
        while chunk := stream.read(2**24):
            unpacked.write(chunk)
            limits.check_size(label, unpacked.tell(), len(packed))
    return unpacked.getvalue()


@contextmanager
def _unpacking(label: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or str(error) or "it ends too soon"
        raise InputError(Fault(f"cannot be read or unpacked: {cause}", label)) from None
