"""What `certify` returns, and its folder."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl
import pyarrow.parquet

from tusou.certifying.batch_verdicts import TABLES
from tusou.certifying.findings import Findings, InstanceSource, OnProgress
from tusou.certifying.plan_files import PLAN_WORKBOOK, VERDICTS_WORKBOOK
from tusou.errors import InputError
from tusou.instance import Instance, write_instance_tables
from tusou.plans import PlanTables, trace_schedule
from tusou.runs.next_units import name_next_units, write_next_units
from tusou.runs.reporting import PAGE, save_plan_workbook, write_report
from tusou.runs.run_row import run_row
from tusou.runs.verdict_sheets import (
    SHEETS,
    tell_plan,
    verdicts_html,
    write_sheet_csv,
    write_verdicts_workbook,
)
from tusou.tables import check_output_folder, output_file, output_folder, schema, write_parquet
from tusou.tables.parquet import FORMAT_VERSION, TABLE_KEY, VERSION_KEY

if TYPE_CHECKING:
    from tusou.runs.result import Result

_KIND = "certification"
"""Apart from a solve's kind, so that checking a plan into its own folder cannot replace it."""
_REPAIR_TABLES = ("repaired", "shunts")
MOST_ROWS_COPIED = 50_000
"""A larger batch is for programs, and is not slowed by copies as CSV and as a workbook."""


class Certification(Findings):
    """The verdicts on a batch of schedules, with their witnesses, conflicts and repairs as frames."""

    def save(self, folder: str | Path) -> None:
        """Write the run's folder, whole or not at all. Only an earlier certify run there is replaced.

        A path that ends in `.xlsx` gets the workbook alone.
        """
        if _is_workbook(folder):
            with output_file(folder) as path:
                self._write_workbook(path)
            return
        with output_folder(folder, kind=_KIND) as staging:
            write_parquet(self._run, staging / "runs.parquet", "runs")
            write_instance_tables(self.instance, staging / "instance")
            names = [name for name in TABLES if self._repair or name not in _REPAIR_TABLES]
            sizes = {name: self._write(name, staging / f"{name}.parquet") for name in names}
            sheets = [name for name in SHEETS if sizes.get(name)]
            small = sum(sizes[name] for name in sheets) <= MOST_ROWS_COPIED
            for name in sheets if small else ["verdicts"]:
                write_sheet_csv(getattr(self, name), staging / f"{name}.csv")
            if small:
                self._write_workbook(staging / VERDICTS_WORKBOOK)
            plan = self._only_plan()
            if plan and _has_room_for_plan(folder):
                save_plan_workbook(staging / PLAN_WORKBOOK, plan, self._standing(plan))
            if plan and (next_units := name_next_units(folder, plan, _KIND)):
                write_next_units(staging / next_units, plan)
            write_report(staging, self.instance, self._network, plan)

    def table(self, name: str) -> pl.DataFrame:
        """Any table that `save` writes as Parquet, by its file's name."""
        if name == "runs":
            return self._run
        if name not in TABLES:
            raise KeyError(f"a certification has no table {name!r}; it has runs, {', '.join(TABLES)}")
        return self._collect(name)

    @cached_property
    def _run(self) -> pl.DataFrame:
        return run_row("certify", self.instance, seconds=self.seconds, warnings=self.warnings)

    def _repr_html_(self) -> str:
        return verdicts_html(self.verdicts, headline(self))

    def _write_workbook(self, path: Path) -> None:
        tables = {name: getattr(self, name) for name in SHEETS}
        if self.repaired["schedule_id"].is_in(self.witnesses["schedule_id"].implode()).all():
            # It would only repeat witnesses, and a workbook with two schedule sheets cannot be read back.
            del tables["repaired"]
        times = self._network.calendar.text_of_stored(pl.col("time"))
        tables["assumed_moves"] = self.assumed_moves.with_columns(time=times)
        write_verdicts_workbook(tables, self.instance, path)

    def _only_plan(self) -> PlanTables | None:
        """Of a batch of one schedule: its witness or its repair, if it has either."""
        if len(self.verdicts) != 1:
            return None
        rows = self.witnesses if len(self.witnesses) else self.repaired
        if rows.is_empty():
            return None
        return PlanTables(self.instance, self._network, trace_schedule(self._network, rows))

    def _standing(self, plan: PlanTables) -> list[str]:
        told = tell_plan(self.verdicts.row(0, named=True), sum(plan.costs["cost"]), len(plan.duties))
        return [*told, *(f"warning: {w}" for w in self.warnings)]

    def _write(self, name: str, path: Path) -> int:
        """A part at a time, as a large batch's tables unpack to gigabytes. Returns the number of rows."""
        rows = 0
        stamp = {TABLE_KEY: TABLES[name], VERSION_KEY: str(FORMAT_VERSION)}
        columns = schema(TABLES[name]).empty().to_arrow().schema.with_metadata(stamp)
        with (
            path.open("wb") as file,
            pyarrow.parquet.ParquetWriter(file, columns, compression="zstd") as writer,
        ):
            for part in self._parts(name):
                if len(part):
                    writer.write_table(part.to_arrow())
                rows += len(part)
        return rows


def headline(found: Findings) -> str:
    counts = [f"{count:,} {verdict}" for verdict, count in found.counts.items() if count]
    repaired = found.verdicts["repaired"].drop_nulls()
    return f"{', '.join(counts)}." + (
        f" Repaired {repaired.sum():,} of {len(repaired):,}." if len(repaired) else ""
    )


def certify(
    instance: "InstanceSource | Result",
    schedules: object = None,
    *,
    repair: bool = False,
    workers: int | None = None,
    on_progress: OnProgress | None = None,
) -> Certification:
    """Give each schedule its verdict.

    `schedules` is a file, a folder, a glob, a Polars or Arrow frame or a `Result`, or a list of any of them.
    A `Result` in place of `instance` gives its instance, and its plan if there are no `schedules`.
    With `repair`, misordered and blocked schedules are mended where that costs nothing. A large batch runs on
    all cores, or on `workers` processes. `on_progress` gets the number of schedules done, and their share of
    the work.
    """
    if not isinstance(instance, Instance | str | PathLike | Mapping):
        # Imported here, as it brings the solver with it.
        from tusou.runs.result import Result

        if isinstance(instance, Result):
            instance, schedules = instance.instance, instance if schedules is None else schedules
    if schedules is None:
        raise InputError("no schedule was given")
    return Certification(instance, schedules, repair, workers, on_progress)


def check_certification_folder(folder: str | Path) -> None:
    """Refuse, before a long batch, a folder that `save` would refuse after it."""
    if _is_workbook(folder):
        check_output_folder(Path(folder).parent, kind="file", names=[Path(folder).name])
        return
    always = [name for name in ("runs", *TABLES) if name not in _REPAIR_TABLES]
    check_output_folder(
        folder,
        kind=_KIND,
        names=[PAGE, VERDICTS_WORKBOOK, "verdicts.csv", *(f"{name}.parquet" for name in always)],
    )


def _has_room_for_plan(folder: str | Path) -> bool:
    """The user's own plan.xlsx, which may well be what was checked, is no reason to refuse the folder."""
    try:
        check_output_folder(folder, kind=_KIND, names=[PLAN_WORKBOOK])
    except InputError:
        cause = "is not this run's to replace, so the plan's workbook is not written"
        warnings.warn(f"{Path(folder, PLAN_WORKBOOK)}: {cause}", stacklevel=3)
        return False
    return True


def _is_workbook(path: str | Path) -> bool:
    return Path(path).suffix.lower() == ".xlsx" and not Path(path).is_dir()
