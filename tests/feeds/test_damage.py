"""A damaged feed gives tables that load, or an `InputError` and nothing written."""

import gzip
import os
import random

import pytest

from tests.feeds.making import TUESDAY, cif, gtfs, imported, schedule, write
from tests.feeds.test_cif import RUN, master, point
from tusou.errors import InputError

ROUNDS = int(os.environ.get("TUSOU_DAMAGE_ROUNDS", "12"))
JUNK = [
    *("", " ", '"', '""', ",", "\n", "\r", "\0", "-1", "0", "1", "2", "1e400", "nan", "9" * 30, "99:99:99"),
    *(
        "999:59:59",
        "00:00:00",
        "A",
        "a",
        "up",
        "é",
        "\u200b",
        "'",
        "=1",
        "20260231",
        "99991231",
        "90",
        "LO",
        "BS",
    ),
]
GTFS = gtfs(
    {"up": "ABC", "down": "CBA", "ring": "ABA"},
    outlines={"up": [(0, 0), (5, 1), (10, 0), (25, 0), (20, 0)]},
    stops="stop_id,stop_name,stop_lat,stop_lon,parent_station\nP,Top,50,8,\nA,A,50,8,P\nB,B,50,8.14,\nC,C,50,8.28,\n",
    trips_txt="route_id,service_id,trip_id,shape_id,block_id\nr,s,up,up,1\nr,s,down,up,1\nr,s,ring,,\n",
    calendar_dates="service_id,date,exception_type\ns,20260304,2\n",
    transfers="from_trip_id,to_trip_id,transfer_type,from_stop_id\nup,down,4,\nring,up,5,A\nup,ring,4,B\n",
    frequencies="trip_id,start_time,end_time,headway_secs\nring,06:00:00,07:00:00,1200\n",
)
CIF = {
    "t.mca": cif(
        [
            point("ALPHA", "ALPHA TOWN", "11111", "ALP"),
            "AANA00001A000022603022603271111100VVSBRAVO    TP".ljust(79) + "P",
        ],
        schedule("A00001", RUN),
        schedule("A00002", ["DELTA 2350", "BRAVO 2358 0004 RM", "DELTA 0020"], "O"),
        schedule("A00003", [], "C"),
    ),
    "t.msn": master("ALPHA", "ALPHA TOWN", "ALP", 4000, 3000) + master("DELTA", "DELTA", "DEL", 4300, 3400),
}


def damaged(data, rng):
    lines, place = data.split(b"\n"), rng.randrange(len(data) + 1)
    row, junk = rng.randrange(len(lines)), rng.choice(JUNK).encode()
    match rng.randrange(9):
        case 0:
            return data[:place]
        case 1:
            return data[:place] + rng.randbytes(3) + data[place + 3 :]
        case 2:
            return data[:place] + junk + data[place + len(junk) :]
        case 3:
            del lines[row]
        case 4:
            lines.insert(rng.randrange(len(lines)), lines[row])
        case 5:
            lines[row] = lines[row][: rng.randrange(40)]
        case _:
            cells = lines[row].split(b"," if b"," in data else b" ")
            cells[rng.randrange(len(cells))] = junk
            lines[row] = (b"," if b"," in data else b" ").join(cells)
    return b"\n".join(lines)


def outcome(folder, feed):
    try:
        result = imported(folder, feed, TUESDAY, empty_runs=30, platforms=True)
    except InputError as error:
        assert feed.name in str(error), "the error must be about the feed, not about what was written"
        assert not list(folder.glob("*/out"))
        return "refused"
    assert result.report["trips"] == len(result.trips)
    return "imported"


@pytest.mark.parametrize("whole", [GTFS, CIF], ids=["GTFS", "CIF"])
def test_damaged_files(tmp_path, whole):
    seen = set()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        files = {name: text.encode() for name, text in whole.items()}
        for name in rng.choices(list(files), [len(data) for data in files.values()], k=rng.randint(1, 4)):
            files[name] = damaged(files[name], rng)
        seen.add(outcome(tmp_path / str(seed), write(tmp_path / f"damaged-{seed}", files)))
    assert seen == {"imported", "refused"}


def test_damaged_archives(tmp_path):
    archives = {
        "zip": write(tmp_path / "whole.zip", GTFS).read_bytes(),
        "cif.gz": gzip.compress(CIF["t.mca"].encode(), mtime=0),
    }
    seen = set()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        suffix = rng.choice(list(archives))
        feed = write(tmp_path / f"damaged-{seed}.{suffix}", damaged(archives[suffix], rng))
        seen.add(outcome(tmp_path / str(seed), feed))
    assert "refused" in seen
