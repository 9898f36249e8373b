"""`tusou sweep`."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tusou.cli.stop_requests import StopRequests
from tusou.cli.terminal import InstanceArgument, JsonFlag, SetOption, print_json, printable_text
from tusou.cli.threads import limit_library_threads

if TYPE_CHECKING:
    from tusou.instance import Instance
    from tusou.runs.result import Result

_KIND = "sweep"
_PAGE = "sweep.html"
_TABLE = "sweep.csv"


def sweep(
    instance: InstanceArgument,
    name: Annotated[str, typer.Argument(help="A setting, or fleet_size.")],
    values: Annotated[list[str], typer.Argument(metavar="VALUE...", help="Its values, in the order wanted.")],
    type_id: Annotated[str | None, typer.Option("--type", help="The type whose fleet_size varies.")] = None,
    out: Annotated[Path | None, typer.Option(help="Save the chart, the table and each run here.")] = None,
    time_limit: Annotated[float | None, typer.Option(help="Seconds, for each value.")] = None,
    gap: Annotated[float, typer.Option(help="Stop each once proven within this share.")] = 0.001,
    seed: Annotated[int, typer.Option(help="The same input and seed give the same plans.")] = 0,
    workers: Annotated[int | None, typer.Option(help="Cores to use; all by default.")] = None,
    assignments: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Solve for several values of a setting or of a fleet's size, and show the trade-off."""
    limit_library_threads(workers)
    from tusou.instance import load_instance
    from tusou.instance.what_ifs import with_settings
    from tusou.report.sweep_page import draw_sweep
    from tusou.runs.result import check_result_folder
    from tusou.solving import solve
    from tusou.sweeping import FLEET_SIZE, PRICES, list_cases, solve_cases, sweep_row
    from tusou.tables import check_output_folder

    def solve_from(varied: "Instance", start: "Result | None") -> "Result":
        with stop.interrupting():
            return solve(varied, time_limit=time_limit, gap=gap, seed=seed, workers=workers, start=start)

    loaded = with_settings(load_instance(instance), assignments or [])
    cases = list_cases(loaded, name, values, type_id)
    if out:
        check_output_folder(out, kind=_KIND, names=[_PAGE, _TABLE])
        for case in cases:
            check_result_folder(out / case.folder)
    stop = StopRequests()
    rows = []
    # A solve that is stopped before its search, or that is not begun, has no row.
    with suppress(KeyboardInterrupt):
        for case, result in solve_cases(cases, solve_from):
            print(f"{case.name} {case.value}: {result.status}, {result.seconds:.1f} s", file=sys.stderr)
            rows.append(sweep_row(case, result))
            if out:
                result.save(out / case.folder)
    if not rows:
        raise KeyboardInterrupt
    price = PRICES.get(cases[0].name)
    priced = price.field if price else None
    if out:
        title = f"{loaded.name}: {cases[0].name}" + (f" of {type_id}" if type_id else "")
        folders = [case.folder for case in cases[: len(rows)]]
        page = draw_sweep(title, rows, folders, varies_fleet=cases[0].name == FLEET_SIZE, priced=priced)
        _save(out, page, rows)
    if as_json:
        for row in rows:
            print_json(row)
    else:
        _print(rows, priced, out)
    raise typer.Exit(0 if any(row["objective"] is not None for row in rows) else 1)


def _save(out: Path, page: str, rows: list[dict[str, Any]]) -> None:
    import polars as pl

    from tusou.tables import output_folder, write_csv

    with output_folder(out, kind=_KIND) as staging:
        (staging / _PAGE).write_text(page, "utf-8")
        lines = [row | {"reasons": " ".join(row["reasons"])} for row in rows]
        write_csv(pl.DataFrame(lines, infer_schema_length=None), staging / _TABLE)


def _print(rows: list[dict[str, Any]], priced: str | None, out: Path | None) -> None:
    from tusou.cli.rows import print_table
    from tusou.report.sweep_page import sweep_table

    headings, cells = sweep_table(rows, priced)
    print_table(headings, cells, right=headings[2:])
    for row in rows:
        for reason in row["reasons"]:
            print(printable_text(f"{row['value']}: {reason}"))
    if out:
        print(f"saved in {out}; open {out / _PAGE}")
