"""Reads a large, regular file of schedules a block at a time, so that it is never in memory whole."""

import re
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from tusou.certifying.batch_tuning import BatchTuning
from tusou.errors import InputError
from tusou.tables import limits, schema
from tusou.tables.grid import Grid, under_header, without_blank_rows
from tusou.tables.names import spelt_twice
from tusou.tables.parquet import open_parquet
from tusou.tables.schedules import parse_schedule


class Irregular(Exception):
    """The file must go to `read_schedule` after all, which reads every form and names every fault."""


def read_blocks(path: Path, tuning: BatchTuning) -> Iterator[pl.DataFrame]:
    """The rows that `read_schedule` would give, in parts. May raise `Irregular` after any of them."""
    layout, rows = schema("schedule"), 0
    units: set[str] = set()
    reader = {".parquet": _parquet_grids, ".csv": _csv_grids}.get(path.suffix.lower())
    if reader is None:
        raise Irregular
    try:
        limits.check_file(path, layout.max_megabytes)
        for grid in reader(path, tuning):
            block = parse_schedule(grid, "")
            rows += len(block)
            if block["schedule_id"][0] == "" or rows > layout.max_rows:
                raise Irregular
            units.update(block["unit_id"].unique())
            yield block
    except (InputError, OSError, ValueError, NotImplementedError, pl.exceptions.PolarsError) as error:
        raise Irregular from error
    # One spelling of a unit may be in one block, and another in the next.
    if (
        not rows
        or spelt_twice(units)
        or spelt_twice(units, lambda name: re.sub(r"[\W_]+", "-", name.casefold()))
    ):
        raise Irregular


def _parquet_grids(path: Path, tuning: BatchTuning) -> Iterator[Grid]:
    # PyArrow, unlike Polars, holds only a batch of a row group however large that is.
    import pyarrow.parquet

    with open_parquet(path), path.open("rb") as file:
        file.seek(0)
        for batch in pyarrow.parquet.ParquetFile(file).iter_batches(tuning.block_rows):
            yield without_blank_rows(str(path), pl.DataFrame(batch))


def _csv_grids(path: Path, tuning: BatchTuning) -> Iterator[Grid]:
    layout = schema("schedule")
    with path.open("rb") as file:
        top = file.readline(10_000)
        text = top.decode("utf-8-sig").rstrip("\r\n")
        delimiter = max(",;\t", key=text.count)
        header = [name.strip('"') for name in text.split(delimiter)]
        if not {layout.column_for(name) for name in header}.issuperset(layout.required):
            raise Irregular
        while block := file.read(tuning.block_bytes) + file.readline(tuning.block_bytes):
            # A quote left open may hide a line end, and Polars is stricter about padding than we are.
            loose = block.count(b'"') % 2 or b' "' in block or b"\0" in block
            if loose or (b"\r" in block and re.search(rb"\r[^\n]", block)):
                raise Irregular
            cells = pl.read_csv(top + block, has_header=False, separator=delimiter, infer_schema=False)
            yield under_header(str(path), header, cells.slice(1), 1, delimiter)
