"""Damaged input gives a sound result or an InputError, and never anything else."""

import random
import zipfile
from collections import Counter

import pytest

from tests.expected_warnings import expecting
from tests.oracle import seeds
from tests.tables.samples import EVERY_TABLE, SCHEDULE, write
from tusou import clock
from tusou.errors import InputError
from tusou.instance import load_instance, save_instance
from tusou.tables import read_schedule, write_parquet
from tusou.tables.workbook_writing import write_workbook

pytestmark = expecting(
    "is not UTF-8",
    "not used, being no column of",
    "starts or ends here",
    "has fewer cells than the rows above",
    "is very like the",
)
SCRAPS = [
    *(bytes([byte]) for byte in b',;"\n\r\t\0\xff\xc3-.: 019=*^$'),
    b"9" * 30,
    b"nan",
    b"e400",
    b"\xff\xfe",
]


def damage(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 3, 20, len(data)])
        data = (
            data[:start]
            + rng.choice([b"", rng.choice(SCRAPS), rng.randbytes(2), data[start:end] * 2])
            + data[end:]
        )
    return data


def damage_file(path, rng):
    if path.suffix != ".xlsx" or rng.random() < 0.2:
        path.write_bytes(damage(path.read_bytes(), rng))
        return
    # Inside the archive, where its checksums do not see it.
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice(list(members))
    members[name] = damage(members[name], rng)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)


def outcomes(files, rounds, check):
    seen = Counter()
    for seed in rounds:
        rng = random.Random(seed)
        path = rng.choice(files)
        sound = path.read_bytes()
        damage_file(path, rng)
        try:
            check()
            seen["read"] += 1
        except InputError as error:
            assert all(fault.file and fault.cause for fault in error.faults), seed
            seen["refused"] += 1
        path.write_bytes(sound)
    return seen


def check_instance(path):
    instance = load_instance(path)
    trips = instance.trips
    assert trips["trip_id"].is_unique().all()
    assert not any(
        trips.drop("max_cars", "^.*_platform$", "route", "train_number", "operator").null_count().row(0)
    )
    assert not any(instance.unit_types.drop("max_distance", "max_days").null_count().row(0))
    assert (
        trips.select(clock.to_seconds(trips["arrival"]) > clock.to_seconds(trips["departure"]))
        .to_series()
        .all()
    )
    assert set(trips["direction"]) <= {1, -1}
    assert all(0 <= value <= 1e12 for value in (*trips["demand"], *trips["distance"]))
    assert set(instance.trip_types["trip_id"]) <= set(trips["trip_id"])


@pytest.mark.parametrize(("format", "count"), [("csv", 60), ("parquet", 40), ("xlsx", 25)])
def test_instances(tmp_path, capfd, format, count):
    path = tmp_path / ("out.xlsx" if format == "xlsx" else "out")
    save_instance(load_instance(write(tmp_path / "in", **EVERY_TABLE)), path, format)
    files = sorted(path.glob(f"*.{format}")) or [path]
    assert set(outcomes(files, seeds(count), lambda: check_instance(path))) == {"read", "refused"}
    assert not capfd.readouterr().err


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_schedules(tmp_path, suffix):
    path = tmp_path / "plan.csv"
    path.write_text(SCHEDULE, encoding="utf-8")
    schedule = read_schedule(path)
    write_parquet(schedule, tmp_path / "plan.parquet", "schedule")
    write_workbook({"schedule": schedule}, tmp_path / "plan.xlsx")
    path = path.with_suffix(f".{suffix}")

    def check():
        found = read_schedule(path)
        assert found.schema == schedule.schema
        assert not any(found.drop("position", "from_depot", "to_depot", "next_unit_id").null_count().row(0))

    assert set(outcomes([path], seeds(60), check)) == {"read", "refused"}
