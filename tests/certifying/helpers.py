import re
from collections import Counter
from functools import cache
from itertools import count

import polars as pl
import pytest

from tests import oracle
from tests.properties.bridge import instance_of
from tusou.runs.certification import Certification, certify


def table(text):
    """Rows from lines of words under a header; `-` is an empty cell."""
    header, *lines = (line.split() for line in text.strip().splitlines())
    return [{k: None if v == "-" else v for k, v in zip(header, line, strict=True)} for line in lines]


def railway(**changes):
    """Made up: p and q bring a unit each to B, which run m together to A and part there onto x and y.

    The unit from q arrives last and leaves B first, so it is at the buffers at A and must take y.
    """
    trips = """
        trip_id origin destination departure arrival direction demand distance
        p       A      B           6:00      6:30    1         100    10
        q       A      B           6:20      6:50    1         100    10
        m       B      A           7:00      7:30    -1        200    10
        x       A      B           7:45      8:15    1         100    10
        y       A      B           8:30      9:00    1         100    10
    """
    types = "type_id family_id fleet_size capacity\nU F 3 100\nV F 1 100\nW G 1 100"
    return {"trips": table(trips), "unit_types": table(types)} | {k: table(v) for k, v in changes.items()}


def schedule(duties, name=None):
    """From `"u1:U p m=2 x, u2:U q m=1 y"`: each unit with its type, and its trips with any position.

    `Yard>p` and `x>Yard` name the depots before and after a trip.
    """
    rows = []
    for duty in duties.split(","):
        unit, *trips = duty.split()
        unit_id, type_id = unit.split(":")
        for trip in trips:
            before, trip_id, position, after = re.fullmatch(
                r"(?:([A-Z]\w*)>)?(.+?)(?:=(\d+))?(?:>(\w+))?", trip
            ).groups()
            row = {"unit_id": unit_id, "type_id": type_id, "trip_id": trip_id}
            if ">" in duties:
                row |= {"from_depot": before, "to_depot": after}
            rows.append(row | {"position": int(position) if position else None})
    return [row | {"schedule_id": name} for row in rows] if name else rows


def terminus(**changes):
    """Made up: a and b come to platform 1 at T, a dead end, which c and d then leave."""
    trips = """
        trip_id origin destination departure arrival direction origin_platform destination_platform
        a       S      T           6:00      6:30    1         -               1
        b       S      T           6:20      6:50    1         -               1
        c       T      S           7:10      7:40    -1        1               -
        d       T      S           7:30      8:00    -1        1               -
    """
    return railway(**changes) | {"trips": table(trips)}


LAST_IN_FIRST_OUT, CROSSED = "u1:U a d, u2:U b c", "u1:U a c, u2:U b d"
GOOD = "u1:U p m x, u2:U q m y"
BLOCKED = "u1:U p m y, u2:U q m x"


def frame_of(schedules):
    """Lists of rows as the schedules 0, 1, ... of one frame."""
    rows = [
        {"position": None, **row, "schedule_id": str(n)} for n, own in enumerate(schedules) for row in own
    ]
    return pl.DataFrame(rows, schema_overrides={"position": pl.Int64}, infer_schema_length=None)


def check(tables, *schedules, **options):
    return certify(instance_of(tables), frame_of(schedules), **options)


def certify_tuned(instance, schedules, tuning, workers=None, on_progress=None):
    return Certification(instance, schedules, False, workers, on_progress, tuning=tuning)


def verdict_row(tables, duties, **options):
    return check(tables, schedule(duties), **options).verdicts.row(0, named=True)


def rows_of(frame, schedule_id="0"):
    """Depots are left out where there are none."""
    rows = frame.filter(pl.col("schedule_id") == schedule_id).drop("schedule_id").to_dicts()
    return [{k: v for k, v in row.items() if v or not k.endswith(("_depot", "next_unit_id"))} for row in rows]


def counted(rows, *columns):
    return Counter(tuple(row[column] for column in columns) for row in rows)


@cache
def blocked_schedules(usual, longest):
    """Random (tables, railway, rows) that the oracle finds blocked, with up to `longest` units a train."""
    cases = []
    for seed in oracle.seeds(usual):
        for attempt in count():
            tables, rows = oracle.random_schedule(f"{seed}.{attempt}", longest - seed % (longest - 1))
            if oracle.verdict(rail := oracle.Railway(tables), rows) == "blocked":
                cases.append((tables, rail, rows))
                break
    return cases


def agree_with_oracle(tables, schedules):
    rail, found = oracle.Railway(tables), check(tables, *schedules)
    for rows, row in zip(schedules, found.verdicts.iter_rows(named=True), strict=True):
        assert row["verdict"] == oracle.verdict(rail, rows), (tables, rows)
        assert bool(row["reasons"]) == (row["verdict"] != "certified")
        if row["verdict"] != "invalid":
            assert row["cost"] == pytest.approx(float(oracle.cost(rail, rows)))
        witness = rows_of(found.witnesses, row["schedule_id"])
        if row["verdict"] in ("certified", "misordered"):
            kept = ["position"] if row["verdict"] == "certified" and rows[0].get("position") else []
            columns = ("unit_id", "type_id", "trip_id", *kept)
            assert counted(witness, *columns) == counted(rows, *columns)
            assert oracle.simulate(rail, witness)
        else:
            assert witness == []
    return found.verdicts["verdict"].to_list()
