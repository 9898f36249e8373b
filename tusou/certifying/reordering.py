"""The repair of a misordered schedule: its witness, which keeps every duty and changes only positions."""

from typing import Any

import polars as pl
from polars import col


def describe_reorderings(given: pl.DataFrame, witnesses: pl.DataFrame) -> dict[int, dict[str, Any]]:
    """By schedule, the columns of `verdicts` that tell its repair. Both frames are movements, with `row`."""
    rows = witnesses.join(given.select("row", given_position="position"), on="row")
    # A position that the schedule left open is filled in, and so is no change.
    is_moved = (col("position") != col("given_position")).fill_null(False)
    counts = rows.group_by("schedule").agg(
        row_count=pl.len(),
        changed_rows=is_moved.sum(),
        changed_units=col("unit").filter(is_moved).n_unique(),
    )
    return {
        schedule: {
            "repaired": True,
            "changed_units": changed_units,
            "changed_rows": changed_rows,
            "repair": (
                "Repaired at the same cost: every unit keeps its duty, and positions change in "
                f"{changed_rows} of {row_count} rows."
            ),
        }
        for schedule, row_count, changed_rows, changed_units in counts.iter_rows()
    }
