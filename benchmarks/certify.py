"""`python -m benchmarks.certify INSTANCE` times `tusou certify --json --out` on large batches.

The schedules are made up: each is a plan for the instance after random exchanges of duties, and no two have
the same set of duties. Every third carries positions. Memory is the peak of the sum over all processes.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from random import Random
from typing import Annotated, Any

import polars as pl
import psutil
import typer

from benchmarks.machine import describe_machine
from tusou.certifying.one_schedule import judge_one
from tusou.circulation.unit_naming import rename
from tusou.instance import load_instance
from tusou.network import Network, build_network
from tusou.network.assignment import Assignment
from tusou.ordering.certifier import Witness, certify_order
from tusou.ordering.requirements import coupled_trips
from tusou.ordering.rules import rules_of

VARIANTS = 20
"""Schedules drawn from one unblocked plan, before that plan is shuffled again."""
_TRIES = 2_000
_TUSOU = (sys.executable, "-m", "tusou")

Duty = tuple[tuple[int, int], ...]
"""(trip, position) in turn."""


def read_plan(network: Network, path: Path) -> Assignment:
    """Its depots are left to be assumed, as exchanges would move them."""
    judged = judge_one(network, path)
    if judged.assignment is None:
        raise SystemExit(f"{path} is not a valid plan: {judged.reasons[0]}")
    return Assignment(judged.assignment.types, judged.assignment.duties)


def exchange(network: Network, types: tuple[int, ...], duties: list[Duty], rng: Random) -> None:
    """Two like units swap their remaining duties, where the network has both new arcs."""
    turn = network.turns.get
    for _ in range(_TRIES):
        one, other = rng.choices(range(len(duties)), k=2)
        a, b = duties[one], duties[other]
        if one == other or types[one] != types[other] or min(len(a), len(b)) < 2:
            continue
        i = rng.randrange(1, len(a))
        for j in range(1, len(b)):
            if turn(a[i - 1][0], b[j][0]) and turn(b[j - 1][0], a[i][0]):
                duties[one], duties[other] = a[:i] + b[j:], b[:j] + a[i:]
                return


def variants(network: Network, plan: Assignment, seed: int) -> Iterator[tuple[tuple[int, ...], list[Duty]]]:
    """Types and duties of distinct schedules, for as long as new ones turn up."""
    rng, seen, stale = Random(seed), set[int](), 0
    outcome = certify_order(rules_of(network.trips), coupled_trips(network, plan))
    orders = outcome.orders if isinstance(outcome, Witness) else {}
    while stale < _TRIES:
        base = [tuple((t, orders.get(t, (u,)).index(u) + 1) for t in d) for u, d in enumerate(plan.duties)]
        for _ in range(VARIANTS):
            duties = base[:]
            for _ in range(rng.randint(1, 2)):
                exchange(network, plan.types, duties, rng)
            trips = tuple(tuple(trip for trip, _ in duty) for duty in duties)
            key = hash(tuple(sorted(zip(plan.types, trips, strict=True))))
            stale = stale + 1 if key in seen else 0
            if not stale:
                seen.add(key)
                yield plan.types, duties
        plan, orders = rename(network, Assignment(plan.types, trips)) or (plan, orders)


def write_batch(network: Network, plan: Assignment, size: int, path: Path, seed: int = 0) -> None:
    """`size` schedules in one Parquet or CSV file."""
    numbered, parts = zip(range(size), variants(network, plan, seed), strict=False), []
    for part in count():
        rows = [
            (number, unit, types[unit], trip, position)
            for number, (types, duties) in islice(numbered, 1_000)
            for unit, duty in enumerate(duties)
            for trip, position in duty
        ]
        if not rows:
            break
        parts.append(path.with_name(f"part-{part}.parquet"))
        frame = pl.DataFrame(rows, schema=["number", "unit", "type", "trip", "position"], orient="row")
        frame.select(
            schedule_id=pl.format("s{}", "number"),
            unit_id=pl.format("u{}", "unit"),
            type_id=pl.lit(pl.Series(network.fleet.type_ids)).gather("type"),
            trip_id=pl.lit(pl.Series(network.trips.ids)).gather("trip"),
            position=pl.when(pl.col("number") % 3 == 0).then("position"),
        ).write_parquet(parts[-1])
    scan = pl.scan_parquet(parts)
    if path.suffix == ".csv":
        scan.sink_csv(path)
    else:
        scan.sink_parquet(path)


def measure(command: list[str], printed: Path) -> dict[str, Any]:
    """Memory and CPU time are sampled, as the system keeps no peak for a tree of processes."""
    start, peak, cpu = time.perf_counter(), 0, dict[int, float]()
    with printed.open("wb") as output:
        process = psutil.Popen(command, stdout=output)
        while process.poll() is None:
            with suppress(psutil.Error):
                tree = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in tree))
                cpu |= {member.pid: sum(member.cpu_times()[:2]) for member in tree}
            time.sleep(0.05)
    seconds = time.perf_counter() - start
    if process.returncode not in (0, 1) or not printed.stat().st_size:
        raise SystemExit(f"tusou certify failed with status {process.returncode}")
    with printed.open() as lines:
        verdicts = Counter(json.loads(line)["verdict"] for line in lines)
    return {
        "schedules": verdicts.total(),
        "seconds": round(seconds, 2),
        "cpu_seconds": round(sum(cpu.values()), 1),
        "peak_megabytes": round(peak / 1e6),
        **verdicts,
    }


def find_plan(instance: Path, scratch: Path) -> Path:
    solve = ["solve", str(instance), "--time-limit", "60", "--out", str(scratch / "plan")]
    subprocess.run([*_TUSOU, *solve], check=True, stdout=subprocess.DEVNULL)
    return scratch / "plan" / "schedule.parquet"


def time_batch(instance: Path, plan: Path, size: int, batch: Path, *, repair: bool = False) -> dict[str, Any]:
    """Write so many schedules to `batch`, and certify them. The results go beside it."""
    network = build_network(load_instance(instance))
    write_batch(network, read_plan(network, plan), size, batch)
    command = [*_TUSOU, "certify", str(instance), str(batch), "--json", "--out", str(batch.with_name("out"))]
    return measure(command + ["--repair"] * repair, batch.with_name("printed"))


def main(
    instance: Path,
    size: Annotated[list[int] | None, typer.Option(help="Schedules in a batch: 10,000 and 100,000.")] = None,
    plan: Annotated[Path | None, typer.Option(help="A certified plan to start from; else solve.")] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Write the batch as CSV, not Parquet.")] = False,
    repair: Annotated[bool, typer.Option("--repair", help="Repair the blocked schedules too.")] = False,
) -> None:
    """Print the machine, and then a line of JSON for each size of batch."""
    print(json.dumps(describe_machine()))
    with tempfile.TemporaryDirectory() as name:
        plan = plan or find_plan(instance, Path(name))
        batch = Path(name, "batch.csv" if csv else "batch.parquet")
        for schedules in size or [10_000, 100_000]:
            print(json.dumps(time_batch(instance, plan, schedules, batch, repair=repair)), flush=True)


if __name__ == "__main__":
    typer.run(main)
