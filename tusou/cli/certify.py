"""`tusou certify`."""

import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tusou.cli.terminal import JsonFlag, SetOption, console, print_json
from tusou.cli.threads import limit_library_threads
from tusou.errors import Fault, InputError

if TYPE_CHECKING:
    from tusou.runs.certification import Certification

MOST_LISTED = 200
"""Of a larger batch, the text lists only so many of those that are not certified."""
_LOG_SECONDS = 2.0
_MOST_MOVES = 10
_FIELDS = ("verdict", "cost", "reasons", "file", "units", "operations", "rests_on", "notes")
_COVERAGE_FIELDS = ("turn_rounds", "turn_rounds_checked", "assumed_moves")
_REPAIR_FIELDS = ("repaired", "changed_units", "changed_rows", "repair")


def certify(
    instance: Annotated[Path, typer.Argument(help="A folder of tables, or a workbook.")],
    schedules: Annotated[list[str], typer.Argument(metavar="SCHEDULE...", help="Files, folders or globs.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write verdicts, witnesses and repairs here, or to NAME.xlsx."),
    ] = None,
    repair: Annotated[
        bool, typer.Option("--repair", help="Mend misordered and blocked schedules at no cost.")
    ] = False,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes to use. A large batch takes all cores.")
    ] = None,
    assignments: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Check schedules from any source, and say which would block a platform and why."""
    limit_library_threads(workers)
    from tusou.instance import load_instance
    from tusou.instance.what_ifs import with_settings
    from tusou.runs import certification

    if out is not None:
        certification.check_certification_folder(out)
        _keep_inputs(schedules, out)
    loaded = with_settings(load_instance(instance), assignments or [])
    with _progress() as on_progress:
        found = certification.certify(
            loaded, schedules, repair=repair, workers=workers, on_progress=on_progress
        )
    if out is not None:
        found.save(out)
    if as_json:
        _print_json(found, repair)
    else:
        _print_text(found, out)
    raise typer.Exit(0 if found.all_certified else 1)


def _keep_inputs(schedules: list[str], out: Path) -> None:
    """An earlier run's witnesses or repairs may be checked again, but not into the folder that holds them."""
    from tusou.certifying.schedule_files import list_sources

    place = Path(os.path.realpath(out))
    results = {place}
    if (place / "verdicts.parquet").exists():
        tables = ("witnesses", "repaired", "rejected", "verdicts")
        results = {place / f"{name}.{suffix}" for name in tables for suffix in ("parquet", "csv", "xlsx")}
    elif not place.is_file():
        return
    with warnings.catch_warnings(action="ignore"):
        sources = list_sources(schedules)
    for source in sources:
        if isinstance(source, Path) and Path(os.path.realpath(source)) in results:
            raise InputError(Fault("would be replaced by the output; give --out another place", str(source)))


@contextmanager
def _progress() -> Iterator[Callable[[int, float], None]]:
    """A bar on a terminal, and elsewhere a line now and then."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(count: int, share: float) -> None:
            nonlocal last
            if count > 1 and time.monotonic() - last >= _LOG_SECONDS:
                last = time.monotonic()
                print(f"checked {count:,} schedules ({share:.0%})", file=sys.stderr, flush=True)

        yield log
        return
    from rich.progress import Progress

    with Progress(console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("reading", total=None)
        yield lambda n, share: bar.update(task, description=f"checked {n:,}", total=1, completed=share)


def _print_json(found: "Certification", repair: bool) -> None:
    fields = (*_FIELDS, *_COVERAGE_FIELDS, *(_REPAIR_FIELDS if repair else ()))
    moves = _moves(found)
    for row in (
        found.verdicts.select("schedule_id", *fields)
        .rename({"schedule_id": "schedule"})
        .iter_rows(named=True)
    ):
        print_json(row | {"assumed": moves.get(row["schedule"])})


def _moves(found: "Certification") -> dict[str, list[dict[str, Any]]]:
    """The assumed moves of each schedule that has a witness, unless the batch is too large to list."""
    if len(found.verdicts) > MOST_LISTED:
        return {}
    accepted = found.verdicts.filter(found.verdicts["verdict"].is_in(["certified", "misordered"]))
    moves: dict[str, list[dict[str, Any]]] = {name: [] for name in accepted["schedule_id"]}
    for move in found.assumed_moves.iter_rows(named=True):
        moves[move.pop("schedule_id")].append(move)
    return moves


def _print_text(found: "Certification", out: Path | None) -> None:
    from tusou.audit.coverage import describe_move
    from tusou.certifying.plan_files import PLAN_WORKBOOK, VERDICTS_WORKBOOK
    from tusou.runs.certification import headline
    from tusou.runs.verdict_sheets import BASIS, cost_words, tell_verdict

    verdicts = listed = found.verdicts
    if len(verdicts) > MOST_LISTED:
        listed = verdicts.filter(verdicts["verdict"] != "certified").head(MOST_LISTED)
    moves = _moves(found) if len(verdicts) == 1 else {}
    for row in listed.iter_rows(named=True):
        figures = "" if row["cost"] is None else f" (cost {cost_words(row['cost'])}, units {row['units']})"
        print(f"{row['schedule_id']}: {row['verdict']}{figures} {BASIS.get(row['rests_on'], '')}".rstrip())
        for line in tell_verdict(row):
            print(f"  {line}")
        if row["verdict"] == "certified" and (own := moves.get(row["schedule_id"])):
            for move in own[:_MOST_MOVES]:
                print(f"    {describe_move(found._network, move)}")
            if len(own) > _MOST_MOVES:
                print(f"    {len(own) - _MOST_MOVES:,} more; --json and --out list them all.")
    if len(listed) < len(verdicts):
        print(f"{len(verdicts) - len(listed):,} more are not listed; --json and --out give every verdict.")
    print(headline(found))
    if out is not None:
        names = ("report.html", PLAN_WORKBOOK, VERDICTS_WORKBOOK, "repaired.csv")
        useful = [out / name for name in names if (out / name).exists()]
        print(f"Written to {out}." + (f" Open {' or '.join(map(str, useful))}." if useful else ""))
        if out.is_dir() and not (out / VERDICTS_WORKBOOK).exists():
            print("A batch of this size is kept as Parquet; --out NAME.xlsx writes a workbook.")
    elif verdicts["repaired"].any():
        print("Give --out to keep the repaired schedules.")
