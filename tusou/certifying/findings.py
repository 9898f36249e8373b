"""Certifies any number of schedules against one instance."""

import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from functools import cached_property
from os import PathLike
from textwrap import shorten
from typing import Any

import polars as pl

from tusou.certifying.batch_tuning import BatchTuning
from tusou.certifying.batch_verdicts import TABLES
from tusou.certifying.jobs import Brief, Sheet, noting_warnings, plan_jobs
from tusou.certifying.schedule_files import list_sources
from tusou.certifying.workers import do_jobs
from tusou.errors import InputError
from tusou.instance import Instance, load_instance
from tusou.instance.plan_in_force import check_baseline
from tusou.network import build_network
from tusou.repair.repair_tuning import RepairTuning
from tusou.tables import schema

VERDICTS = ("certified", "misordered", "blocked", "invalid", "unreadable")
MOST_WARNINGS = 200

InstanceSource = Instance | str | PathLike[str] | Mapping[str, Any]
OnProgress = Callable[[int, float], None]


class Findings:
    """The verdicts on a batch of schedules. Its tables stay packed until they are asked for."""

    def __init__(
        self,
        instance: InstanceSource,
        schedules: object,
        repair: bool,
        workers: int | None,
        on_progress: OnProgress | None,
        repair_tuning: RepairTuning | None = None,
        tuning: BatchTuning | None = None,
    ) -> None:
        started = time.monotonic()
        tuning = tuning or BatchTuning()
        if workers is not None and workers < 1:
            raise InputError(f"workers must be 1 or more, not {workers}")
        self.instance = load_instance(instance)
        self.warnings = list(self.instance.warnings)
        """What was doubtful in the instance, and then in the schedules."""
        self.warnings += check_baseline(self.instance, "add the table baseline")
        self._network, self._repair = build_network(self.instance), repair
        self._sheets: list[tuple[pl.Series, dict[str, bytes]]] = []
        with noting_warnings() as noted:
            jobs = plan_jobs(list_sources(schedules), self.instance, tuning)
        self._warn(noted)
        taken: set[str] = set()
        done, total = 0, sum(job.work for job in jobs)
        mending = (repair_tuning or RepairTuning()) if repair else None
        brief = Brief(self.instance, self._network, mending, tuning)
        with closing(do_jobs(brief, jobs, workers)) as results:
            for job, sheet in zip(jobs, results, strict=True):
                self._sheets.append(
                    (pl.Series(list(_unique_ids(sheet, taken)), dtype=pl.String), sheet.tables)
                )
                self._warn(sheet.warnings)
                done += job.work
                if on_progress:
                    on_progress(len(taken), done / total)
        self.seconds = time.monotonic() - started

    def _warn(self, messages: list[str]) -> None:
        """Each once, though a large file gives it for every block."""
        for message in messages:
            told = message if len(self.warnings) < MOST_WARNINGS else "further warnings are not shown"
            if told not in self.warnings:
                self.warnings.append(told)
                warnings.warn(told, stacklevel=4)

    @cached_property
    def verdicts(self) -> pl.DataFrame:
        """A row for each schedule, in the order given: its verdict, cost and reasons."""
        return self._collect("verdicts")

    @cached_property
    def witnesses(self) -> pl.DataFrame:
        """Positions that work, for each certified or misordered schedule."""
        return self._collect("witnesses")

    @cached_property
    def events(self) -> pl.DataFrame:
        """Each coupling, decoupling and continuation of those witnesses."""
        return self._collect("events")

    @cached_property
    def assumed_moves(self) -> pl.DataFrame:
        """The moves of those witnesses that are assumed and not pathed."""
        return self._collect("assumed_moves")

    @cached_property
    def conflicts(self) -> pl.DataFrame:
        """The chains of events behind each blocked or misordered verdict."""
        return self._collect("conflicts")

    @cached_property
    def rejected(self) -> pl.DataFrame:
        """The rows, as given, of each schedule that is not certified."""
        return self._collect("rejected")

    @cached_property
    def repaired(self) -> pl.DataFrame:
        """The blocked and misordered schedules that repair mended, with positions."""
        return self._collect("repaired")

    @cached_property
    def shunts(self) -> pl.DataFrame:
        """For those that it could not mend, the turn-rounds at which shunting would clear them."""
        return self._collect("shunts")

    @property
    def counts(self) -> dict[str, int]:
        """How many schedules got each verdict."""
        return dict.fromkeys(VERDICTS, 0) | dict(self.verdicts["verdict"].value_counts().iter_rows())

    @property
    def all_certified(self) -> bool:
        """Whether every schedule is certified as it was given."""
        return self.counts["certified"] == len(self.verdicts)

    def __repr__(self) -> str:
        shown = [f"{name}={count}" for name, count in self.counts.items() if count]
        if len(self.verdicts) == 1:
            cost, reasons = self.verdicts["cost", "reasons"].row(0)
            shown += [f"cost={cost}", *(f"reason={shorten(reason, 200)!r}" for reason in reasons[:1])]
        return f"{type(self).__name__}({', '.join(shown)})"

    def _collect(self, name: str) -> pl.DataFrame:
        return pl.concat(self._parts(name))

    def _parts(self, name: str) -> Iterator[pl.DataFrame]:
        for ids, tables in self._sheets:
            part = pl.read_parquet(tables[name])
            yield schema(TABLES[name]).conform(part.with_columns(schedule_id=ids.gather(part["schedule"])))


def certify(
    instance: InstanceSource, schedules: object, *, repair: bool = False, workers: int | None = None
) -> Findings:
    """`tusou.certify`, with results that are not to be saved."""
    return Findings(instance, schedules, repair, workers, None)


def _unique_ids(sheet: Sheet, taken: set[str]) -> Iterator[str]:
    """Two files may use one id, and their schedules must stay apart in every table."""
    for given, file in zip(sheet.ids, sheet.files, strict=True):
        name, count = given, 1
        while name in taken:
            count += 1
            name = f"{given} ({file if file and count == 2 else len(taken) + count - 1})"
        taken.add(name)
        yield name
