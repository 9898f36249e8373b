"""The page, the picture and the plan's workbook in a run's folder, drawn from the tables beside them."""

import math
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from tusou.errors import Fault, InputError
from tusou.instance import Instance, load_instance
from tusou.instance.digest import instance_digest
from tusou.network import Network, build_network
from tusou.plans import PlanTables
from tusou.runs.stored import check_run, read_table
from tusou.tables import limits, output_file

PAGE, DIAGRAMS = "report.html", "diagrams.svg"


def write_report(staging: Path, instance: Instance, network: Network, plan: PlanTables | None = None) -> None:
    """Add them to a folder that is being written, once its tables are there."""
    for name, text in _draw(staging, instance, network, plan).items():
        (staging / name).write_text(text, encoding="utf-8")


def save_plan_workbook(path: Path, plan: PlanTables, standing: Sequence[str]) -> None:
    """`standing` is what is proven of the plan, and what is doubtful, in lines."""
    # Imported here, so that a run that saves nothing starts sooner.
    from tusou.workbook import write_plan_workbook

    if len(plan.diagrams) + len(plan.duties) < limits.SHEET_ROWS:
        write_plan_workbook(path, plan, standing)
    else:
        warnings.warn(f"the plan has more rows than a sheet holds, so there is no {path.name}", stacklevel=2)


def redraw_report(folder: Path) -> Path:
    """Write them again for a stored run. Returns the page's path."""
    check_run(folder)
    instance = load_instance(folder / "instance")
    run = read_table(folder, "runs").row(0, named=True)
    if run["instance_digest"] != instance_digest(instance):
        cause = "was edited since the run, whose results are not about it; solve or certify it again"
        raise InputError(Fault(cause, str(folder / "instance")))
    edited = [] if run["objective"] is None else _check_plan(folder, instance, run["objective"])
    for name, text in _draw(folder, instance, build_network(instance), edited=edited).items():
        with output_file(folder / name) as staging:
            staging.write_text(text, encoding="utf-8")
    return folder / PAGE


def _check_plan(folder: Path, instance: Instance, objective: float) -> list[str]:
    """The files edited since the run. The page calls the plan certified, so none may pass for it."""
    # Imported here, as a solve that saves its own plan has no need of them.
    from tusou.certifying import certify
    from tusou.certifying.plan_files import edited_plan_files

    found = certify(instance, read_table(folder, "schedule"), workers=1).verdicts.row(0, named=True)
    if found["verdict"] != "certified" or not math.isclose(found["cost"], objective):
        cause = "was edited since it was solved, and is not the plan that the run certified"
        raise InputError(Fault(": ".join([cause, *found["reasons"][:1]]), str(folder / "schedule.parquet")))
    edited = edited_plan_files(folder)
    for path in edited:
        advice = "the page shows schedule.parquet; check the edited plan with tusou certify"
        warnings.warn(f"{path}: the plan was edited since it was solved; {advice}", stacklevel=2)
    return [path.name for path in edited]


def _draw(
    folder: Path,
    instance: Instance,
    network: Network,
    plan: PlanTables | None = None,
    edited: Sequence[str] = (),
) -> dict[str, str]:
    # Imported here, so that a run that saves nothing starts sooner.
    from tusou.report import draw_report

    html, svg = draw_report(instance, network, partial(read_table, folder), plan, edited)
    return {PAGE: html} if svg is None else {PAGE: html, DIAGRAMS: svg}
