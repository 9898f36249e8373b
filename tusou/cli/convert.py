"""`tusou convert`: an instance in another file format."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tusou.cli.terminal import InstanceArgument
from tusou.errors import Fault, InputError


class Format(StrEnum):
    PARQUET = "parquet"
    CSV = "csv"
    XLSX = "xlsx"


def convert(
    instance: InstanceArgument,
    out: Annotated[Path, typer.Option(help="The folder, or the .xlsx workbook, to write.")],
    format: Annotated[
        Format | None, typer.Option(help="By default xlsx or csv if --out ends so, else parquet.")
    ] = None,
) -> None:
    """Check an instance, and write it as Parquet, CSV or an xlsx workbook."""
    from tusou.instance.loading import load_instance
    from tusou.instance.saving import choose_format, given_tables, save_instance

    if format is Format.XLSX and (out.is_dir() or not out.suffix):
        out = out / f"{instance.resolve().stem}.xlsx" if out.is_dir() else out.with_suffix(".xlsx")
    chosen = choose_format(out, format and format.value)
    if out.exists() and instance.exists() and out.samefile(instance):
        raise InputError(Fault("is the instance itself; give --out another place", str(out)))
    loaded = load_instance(instance)
    save_instance(loaded, out, chosen)
    rows = ", ".join(f"{name} {len(frame):,}" for name, frame in given_tables(loaded).items())
    print(f"Wrote {out} as {chosen}. Rows: {rows}.")
