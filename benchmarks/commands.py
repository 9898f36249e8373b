"""`python -m benchmarks`."""

import shlex
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.draws import draw_subjects
from benchmarks.generators.demand import redraw_demand
from benchmarks.generators.regions import SERIES
from benchmarks.goals import GROUPS
from benchmarks.growth import QUICK, growth_jobs
from benchmarks.jobs import CERTIFY, EXPANSION, METHODS, SETTINGS, Job, setting_jobs, target_jobs
from benchmarks.machine import CHANGED, ROOT, measured_commit
from benchmarks.publishing import published_jobs
from benchmarks.running import run_job
from benchmarks.store import Batch, still_to_run
from benchmarks.subjects import find_subjects, generate_subjects
from benchmarks.tables import markdown, paste, tabulate, write_report
from tusou.errors import InputError
from tusou.instance import load_instance, save_instance

RESULTS = ROOT / "benchmarks" / "results"
PAGES = (ROOT / "docs" / "benchmarks.md", ROOT / "README.md")

app = typer.Typer(
    help="Measure TUSOU, one process a run. Exit status 1 means a crash or a contradiction.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Folders = Annotated[list[Path], typer.Argument(help="Instances, or folders of them.")]
MaybeFolders = Annotated[
    list[Path] | None, typer.Argument(help="Instances, or folders of them, in place of generated ones.")
]
Only = Annotated[list[str] | None, typer.Option(help="An instance's name, or a pattern with *. Repeatable.")]
Methods = Annotated[list[str] | None, typer.Option(help=f"One of {', '.join(METHODS)}. Repeatable.")]
Cap = Annotated[float | None, typer.Option(min=0, max=1e6, help="Each run's time limit, in seconds.")]
Seed = Annotated[int, typer.Option(min=0, help="Of the generator.")]
Results = Annotated[
    Path, typer.Option(help="Measurements are added here.", show_default="benchmarks/results")
]
Instances = Annotated[Path, typer.Option(help="The folder to write the instances in.")]


@app.command(
    "full", help="Every method on the corridors, and auto up to 10,000 trips. May take over an hour."
)
@app.command("quick", help="Every method on 32 trips, and small curves of growth. Takes under ten minutes.")
def setting(
    context: typer.Context,
    folders: MaybeFolders = None,
    only: Only = None,
    method: Methods = None,
    cap: Cap = None,
    gap: Annotated[float, typer.Option(min=0, max=0.99, help="The gap to prove.")] = 0.001,
    seed: Seed = 1,
    out: Results = RESULTS,
) -> None:
    chosen, methods = SETTINGS[str(context.info_name)], _checked(method, METHODS)
    if folders:
        subjects = find_subjects(folders, only or [])
    else:
        subjects = generate_subjects(out / "instances", chosen.series, seed, only or [])
    jobs = list(setting_jobs(chosen, subjects, methods, gap))
    if context.info_name == "quick" and not (folders or only or methods):
        jobs += growth_jobs(QUICK, out / "instances")
    _run(_capped(jobs, cap), out)


@app.command()
def publish(
    reference: Annotated[Path, typer.Argument(help="The folder of reference data, such as ../shared.")],
    out: Results = RESULTS,
) -> None:
    """Make every run of docs/benchmarks.md, and rewrite its figures and the README's. It resumes."""
    commit = measured_commit()
    if commit is None or commit.endswith(CHANGED):
        raise InputError("the page names the commit that it measures, so commit the code first")
    # Only runs of the same code may stand on one page.
    folder = out / commit
    _run(published_jobs(reference, folder / "instances"), folder, resume=True, pages=PAGES)


@app.command()
def targets(
    folders: Annotated[
        list[Path] | None, typer.Argument(help="Instances, or folders of them, beside the generated ones.")
    ] = None,
    only: Only = None,
    group: Annotated[list[str] | None, typer.Option(help=f"One of {', '.join(GROUPS)}. Repeatable.")] = None,
    method: Annotated[
        list[str] | None, typer.Option(help=f"A method, {EXPANSION} or {CERTIFY}. Repeatable.")
    ] = None,
    draws: Annotated[int | None, typer.Option(min=1, help="At most so many draws of demand.")] = None,
    cap: Cap = None,
    baseline_draws: Annotated[int, typer.Option(min=0, help="Draws on which other methods run too.")] = 1,
    baseline_cap: Annotated[float | None, typer.Option(min=0, help="Their time limit.")] = None,
    resume: Annotated[bool, typer.Option(help="Skip the instances that --out has already.")] = False,
    out: Results = RESULTS,
) -> None:
    """The speed targets, each at its own gap and time limit, on the instances that have their names."""
    methods = _checked(method, (*METHODS, EXPANSION, CERTIFY))
    groups = _checked(group, list(GROUPS), "--group")
    subjects = draw_subjects(find_subjects(folders or [], []), out / "instances", only or [], groups, draws)
    jobs = [
        job if job.target or baseline_cap is None else job._replace(cap=baseline_cap)
        for job in _capped(target_jobs(subjects, methods), cap)
        if job.target or job.subject.draw < baseline_draws
    ]
    _run(jobs, out, resume=resume)


@app.command()
def tables(
    folders: Annotated[
        list[Path] | None, typer.Argument(help="Results folders; the first gets the files.")
    ] = None,
    into: Annotated[Path | None, typer.Option(help="A page, such as docs/benchmarks.md, to update.")] = None,
) -> None:
    """Make the tables and the plots again, from every measurement in the folders."""
    _report(folders or [RESULTS], [into] if into else [])


@app.command()
def generate(
    out: Instances,
    only: Only = None,
    trips: Annotated[
        list[int] | None,
        typer.Option(min=1, max=100_000, help="Write a railway of this size alone. Repeatable."),
    ] = None,
    seed: Seed = 1,
) -> None:
    """Write the five corridors and the series from 100 to 10,000 trips. All of it is made up."""
    subjects = generate_subjects(out, trips or SERIES, seed, only or (["regions-*"] if trips else []))
    _require(subjects)
    print("\n".join(str(out / subject.name) for subject in subjects))


@app.command()
def redraw(folders: Folders, out: Instances, only: Only = None, seed: Seed = 1) -> None:
    """Write the same timetables with other demand."""
    subjects = find_subjects(folders, only or [])
    _require(subjects)
    for subject in subjects:
        path = out / f"{subject.name}-seed{seed}"
        save_instance(redraw_demand(load_instance(subject.path), seed), path, format="csv")
        print(path)


def _checked(methods: list[str] | None, known: Sequence[str], flag: str = "--method") -> list[str]:
    if unknown := [method for method in methods or [] if method not in known]:
        raise InputError(f"{flag} must be one of {', '.join(known)}, not {unknown[0]!r}")
    return list(dict.fromkeys(methods or []))


def _require(chosen: Sequence[object]) -> None:
    if not chosen:
        raise InputError("no instance or method matches the choice")


def _capped(jobs: Iterable[Job], cap: float | None) -> list[Job]:
    return [job if cap is None else job._replace(cap=cap) for job in jobs]


def _run(jobs: list[Job], out: Path, *, resume: bool = False, pages: Sequence[Path] = ()) -> None:
    _require(jobs)
    jobs = still_to_run(jobs, out) if resume else jobs
    batch = Batch(out, shlex.join(["python", "-m", "benchmarks", *sys.argv[1:]]))
    for number, job in enumerate(jobs, 1):
        print(
            f"[{number}/{len(jobs)}] {job.subject.name} {job.method}: ", end="", file=sys.stderr, flush=True
        )
        measurement = run_job(job)
        batch.add(job, measurement)
        print("{outcome} after {wall_seconds:.1f} s".format_map(measurement.row), file=sys.stderr)
    _report([out], pages)


def _report(folders: list[Path], pages: Sequence[Path]) -> None:
    results = tabulate(folders)
    print(markdown(results))
    write_report(results, folders[0])
    for page in pages:
        paste(results, page)
    if len(results["contradictions"]) or "failed" in results["failures"]["Outcome"]:
        raise typer.Exit(1)


def main() -> None:
    try:
        app(prog_name="python -m benchmarks")
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
