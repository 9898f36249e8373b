"""One side of a comparison: a plan from a result, a run's folder or a schedule, with its instance."""

import warnings
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from tusou.certifying.findings import Findings
from tusou.certifying.one_schedule import judge_one
from tusou.certifying.plan_files import edited_plan_files
from tusou.errors import InputError
from tusou.instance import Instance, load_instance
from tusou.instance.digest import instance_digest
from tusou.network import build_network
from tusou.plans import PlanTables
from tusou.runs.result import Result
from tusou.runs.stored import TABLES, check_run, printable, read_table


class Side(NamedTuple):
    """`status` is a solve's, or the verdict on any other schedule."""

    name: str
    instance: Instance
    status: str
    reasons: list[str]
    plan: PlanTables | None
    bound: float | None = None
    """What its solve proved of every plan for its instance."""


def own_instance(source: object, *, of_files: bool) -> Instance | None:
    """That of a run, and if `of_files` that of the run in whose folder a file lies."""
    if isinstance(source, Result | Findings):
        return source.instance
    if not isinstance(source, str | PathLike):
        return None
    folder = Path(source)
    if folder.is_file():
        folder = folder.parent
        if not of_files or not (folder / TABLES["runs"].file).exists():
            return None
    check_run(folder)
    # Its warnings were given when it was first read, and are stored with the run.
    with warnings.catch_warnings(action="ignore"):
        return load_instance(folder / "instance")


def read_side(source: object, instance: Instance | None) -> Side:
    """A stored plan is judged again, as its files may have been edited."""
    if instance is None:
        raise InputError("two schedules say nothing of their timetable; name the instance too (--instance)")
    if isinstance(source, Result):
        return Side(instance.name, instance, source.status, source.reasons, source._plan, source.bound)
    name, status, bound = instance.name, None, None
    verdicts = source.verdicts if isinstance(source, Findings) else None
    if isinstance(source, str | PathLike):
        name, folder = printable(str(source)), Path(source)
        if folder.is_dir():
            run, verdicts = read_table(folder, "runs").row(0, named=True), read_table(folder, "verdicts")
            status = run["status"] if run["status"] and not edited_plan_files(folder) else None
            if status and run["objective"] is None:
                return Side(name, instance, status, run["reasons"] or [], None)
            # A bound holds for an edited plan too, but not for an edited instance.
            bound = run["bound"] if run["instance_digest"] == instance_digest(instance) else None
    if verdicts is not None and len(verdicts) == 1:
        checked = verdicts.row(0, named=True)
        if checked["verdict"] not in ("certified", "misordered") and not checked["repaired"]:
            return Side(name, instance, checked["verdict"], checked["reasons"], None)
    network = build_network(instance)
    found = judge_one(network, source, instance)
    plan = None if found.moves is None else PlanTables(instance, network, found.moves)
    return Side(
        name,
        instance,
        status if status and found.verdict == "certified" else found.verdict,
        found.reasons,
        plan,
        bound,
    )
