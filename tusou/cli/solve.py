"""`tusou solve`."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tusou.cli.terminal import (
    STARTED,
    InstanceArgument,
    JsonFlag,
    SetOption,
    console,
    print_json,
    printable_text,
)
from tusou.cli.threads import limit_library_threads
from tusou.search.options import Method, Options

if TYPE_CHECKING:
    from tusou.runs.result import Result
    from tusou.solving import Progress

OutFolder = Annotated[
    Path | None, typer.Option("--out", help="Save the plan, its workbook and its report here.")
]


def solve(
    instance: InstanceArgument,
    out: OutFolder = None,
    method: Annotated[Method, typer.Option(help="auto, or one of the paper's methods.")] = "auto",
    plain: Annotated[
        bool, typer.Option("--plain", help="Run a paper's method exactly as published.")
    ] = False,
    time_limit: Annotated[float | None, typer.Option(help="Seconds, for the whole process.")] = None,
    gap: Annotated[float, typer.Option(help="Stop once proven within this share of the optimum.")] = 0.001,
    seed: Annotated[int, typer.Option(help="The same input and seed give the same plan.")] = 0,
    tidy: Annotated[bool, typer.Option(help="Keep formations together where it costs nothing.")] = True,
    workers: Annotated[int | None, typer.Option(help="Cores to use; all by default.")] = None,
    parameters: Annotated[Path | None, typer.Option(help="A TOML file for the paper's methods.")] = None,
    start: Annotated[
        Path | None,
        typer.Option(metavar="SCHEDULE", help="A schedule or run to improve on, keeping what can be kept."),
    ] = None,
    assignments: SetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the cheapest blockage-free plan, with a proven bound."""
    limit_library_threads(workers)
    from tusou.cli.mpi import first_rank_speaks, reading_together
    from tusou.instance import load_instance
    from tusou.instance.what_ifs import with_settings
    from tusou.paper import Parameters
    from tusou.runs.result import check_result_folder
    from tusou.solving import solve_since

    with first_rank_speaks(method):
        with reading_together(method):
            options = Options(method, plain, time_limit, gap, seed, tidy and not plain, workers)
            settings = Parameters.from_toml(parameters) if parameters else None
            loaded = with_settings(load_instance(instance), assignments or [])
            if out:
                check_result_folder(out)
        # A batch system's request to stop is treated as Ctrl-C, so that the plan is saved.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with _live_progress() as show:
            result = solve_since(
                STARTED,
                loaded,
                options,
                settings,
                show,
                will_save=bool(out),
                start=start,
            )
    _conclude(result, out, as_json)


def _conclude(result: "Result", out: Path | None, as_json: bool) -> None:
    """Save, print the summary, and exit with 0 if there is a plan."""
    # A second Ctrl-C must not lose the plan that the first one asked for.
    for stop in signal.SIGINT, signal.SIGTERM:
        signal.signal(stop, signal.SIG_IGN)
    if out:
        result.save(out)
    if as_json:
        print_json(result.summary())
    else:
        print("\n  ".join(map(printable_text, _summary(result, out))))
    raise typer.Exit(1 if result.objective is None else 0)


def _summary(result: "Result", out: Path | None) -> Iterator[str]:
    from tusou.runs.summaries import describe_run

    summary = result.summary()
    if result.warnings and sys.stdout.isatty() and sys.stderr.isatty():
        # They are on the screen already.
        summary["warnings"] = [f"the input is doubtful; see above ({len(result.warnings)} in all)"]
    yield from describe_run(summary, result._calendar)
    yield f"{result.method}, {result.seconds:.2f} s"
    if out:
        workbook = "" if result.objective is None else f" or {out / 'plan.xlsx'}"
        yield f"saved in {out}; open {out / 'report.html'}{workbook}"


@contextmanager
def _live_progress() -> Iterator[Callable[["Progress"], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.live import Live

    from tusou.runs.summaries import describe_figures

    with Live(console=console(stderr=True), transient=True, auto_refresh=False) as live:
        yield lambda now: live.update(
            f"{now.seconds:5.1f} s  {describe_figures(*now[1:4])}  (Ctrl-C keeps the best plan)", refresh=True
        )
