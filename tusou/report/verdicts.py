"""The verdicts of a certify run, each rejection with its drawings."""

from collections import defaultdict
from itertools import groupby
from typing import Any

import polars as pl

from tusou.report.blockages import conflict_scenes
from tusou.report.duties import Timetable
from tusou.report.markup import cost, number

VERDICTS = {
    "blocked": "keeps the network rules, but no order of its units works",
    "misordered": "its positions fail, but others for the same movements work",
    "invalid": "breaks a rule of the network or the fleet",
    "unreadable": "cannot be read as a schedule",
    "certified": "keeps every rule, and blocks no platform",
}
MOST_LISTED = 2000


def listed_verdicts(verdicts: pl.DataFrame) -> pl.DataFrame:
    """Rejections first. Of a batch too large for a page, as many of each verdict as can be."""
    rank = pl.col("verdict").replace_strict(list(VERDICTS), range(len(VERDICTS)), default=len(VERDICTS))
    return (
        verdicts.with_columns(turn=pl.int_range(pl.len()).over("verdict"))
        .sort("turn", rank)
        .head(MOST_LISTED)
        .sort(rank, "turn")
    )


def verdict_entries(table: Timetable, listed: pl.DataFrame, conflicts: pl.DataFrame) -> list[dict[str, Any]]:
    chains = defaultdict(list)
    links = conflicts.sort("schedule_id", "conflict", "step").iter_rows(named=True)
    for (schedule_id, _), chain in groupby(links, key=lambda row: (row["schedule_id"], row["conflict"])):
        chains[schedule_id].append(conflict_scenes(table, list(chain)))
    return [
        {
            "id": row["schedule_id"],
            "verdict": row["verdict"],
            "cost": cost(row["cost"]),
            "units": number(row["units"]),
            "where": "" if row["station"] is None else f"{row['station']}, {row['time']}",
            "reasons": row["reasons"] or [],
            "repair": row["repair"],
            "chains": chains[row["schedule_id"]],
        }
        for row in listed.iter_rows(named=True)
    ]
