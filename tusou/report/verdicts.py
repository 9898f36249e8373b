"""The verdicts of a certify run, each rejection with its drawings."""

from typing import Any

import polars as pl

from tusou.audit.coverage import describe_coverage
from tusou.network import Network
from tusou.report.blockages import conflict_scenes
from tusou.report.markup import cost, number

VERDICTS = {
    "blocked": "keeps the network rules, but no order of its units works, or two trains cross on a platform",
    "misordered": "its positions fail, but others for the same movements work",
    "invalid": "breaks any other rule",
    "unreadable": "cannot be read as a schedule",
    "certified": "keeps every rule, and is free of blockage",
}
ACCEPTED = ("certified", "misordered")
MOST_LISTED = 2000
_RESTS_ON = {
    "own positions": "the schedule's own positions",
    "witness": "a witness: the schedule gives no positions, and some that work were found",
    "own positions and witness": "the schedule's own positions, and on a witness where it gives none",
}


def listed_verdicts(verdicts: pl.DataFrame) -> pl.DataFrame:
    """Rejections first. Of a batch too large for a page, as many of each verdict as can be."""
    rank = pl.col("verdict").replace_strict(list(VERDICTS), range(len(VERDICTS)), default=len(VERDICTS))
    return (
        verdicts.with_columns(turn=pl.int_range(pl.len()).over("verdict"))
        .sort("turn", rank)
        .head(MOST_LISTED)
        .sort(rank, "turn")
    )


def verdict_entries(network: Network, listed: pl.DataFrame, conflicts: pl.DataFrame) -> list[dict[str, Any]]:
    chains = conflict_scenes(network, conflicts)
    return [
        {
            "id": row["schedule_id"],
            "verdict": row["verdict"],
            "cost": cost(row["cost"]),
            "units": number(row["units"]),
            "where": _where(network, row),
            "reasons": row["reasons"] or [],
            "notes": _notes(row),
            "repair": row["repair"],
            "chains": chains.get(row["schedule_id"], []),
        }
        for row in listed.iter_rows(named=True)
    ]


def _where(network: Network, row: dict[str, Any]) -> str:
    if row["station"] is None:
        return ""
    platform = f" {row['platform']}" if row["platform"] else ""
    return f"{row['station']}{platform}, {network.calendar.show_stored(row['time'])}"


def _notes(row: dict[str, Any]) -> list[str]:
    """What the verdict rests on and covers. Runs of the first format do not say."""
    notes = [f"The verdict rests on {_RESTS_ON[row['rests_on']]}."] if row["rests_on"] in _RESTS_ON else []
    if row["verdict"] in ACCEPTED and row["turn_rounds"] is not None:
        notes.append(describe_coverage(row))
    return notes + (row["notes"] or [])
