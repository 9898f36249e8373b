"""A certification for people: as CSV, as a workbook, and in a notebook."""

from collections.abc import Mapping
from html import escape
from pathlib import Path
from textwrap import shorten
from typing import Any

import polars as pl

from tusou.audit.coverage import describe_coverage
from tusou.instance import Instance
from tusou.tables import limits, write_csv

SHEETS = ("verdicts", "repaired", "witnesses", "shunts", "conflicts", "assumed_moves")
BASIS = {
    "own positions": "with its own positions",
    "witness": "with a witness order, not positions of its own",
    "own positions and witness": "with its own positions where it has them, and a witness order elsewhere",
    "movements": "whatever its positions",
}
"""A verdict's `rests_on`, as the end of a sentence."""
_WIDTHS = {"schedule_id": 22, "verdict": 12, "rests_on": 15, "cost": 13, "units": 7, "reasons": 75}
_NUMBER_HEADINGS = {"trip_id": "train_number", "from_trip": "from_train", "to_trip": "to_train"}
_MOST_SHOWN, _MOST_REASONS = 10, 3


def tell_verdict(row: Mapping[str, Any]) -> list[str]:
    """All that there is to say of a row of `verdicts`."""
    covered = [describe_coverage(row)] if row["verdict"] == "certified" else []
    return [*row["reasons"], *row["notes"], *([row["repair"]] if row["repair"] else []), *covered]


def tell_plan(row: Mapping[str, Any], cost: float, units: int) -> list[str]:
    """What the plan is that a row of `verdicts` has: the schedule itself, its witness or its repair.

    A repair may cost less than the row says, and the row of an invalid schedule says nothing.
    """
    given = f"The schedule {row['schedule_id']!r} is {row['verdict']} {BASIS[row['rests_on']]}."
    if row["verdict"] == "certified":
        opening = [given]
    elif row["verdict"] == "misordered":
        opening = [f"{given} This plan has its duties with positions that work, and is certified."]
    else:
        opening = [f"{given} This plan is its repair, and is certified."]
    figures = f"Cost {cost_words(cost)}, units {units}. No bound on the cost is proven."
    return [*opening, figures, *tell_verdict(row)]


def cost_words(cost: float) -> str:
    """Weights may be tiny, and a cost must not then look like nothing."""
    return f"{cost:.6g}" if abs(cost) < 1 else f"{cost:,.2f}".removesuffix(".00")


def write_sheet_csv(frame: pl.DataFrame, path: Path) -> None:
    if "next_unit_id" in frame and not frame["next_unit_id"].count():
        frame = frame.drop("next_unit_id")
    write_csv(frame.with_columns(pl.col(pl.List(pl.String)).list.join(" ").replace("", None)), path)


def write_verdicts_workbook(tables: Mapping[str, pl.DataFrame], instance: Instance, path: Path) -> None:
    """The verdicts in words, and each other table that has rows, without its empty columns."""
    from tusou.tables.workbook_writing import new_workbook
    from tusou.workbook.bulk_cells import bulk_workbook
    from tusou.workbook.printed_sheets import Column, add_printed_sheet

    title = instance.name
    for name, table in tables.items():
        limits.check_count(len(table), limits.SHEET_ROWS - 1, "rows for a sheet", name)
    # The conflicts are too wide to print, and the reasons tell them.
    others = {name: t for name, t in tables.items() if len(t) and name not in ("verdicts", "conflicts")}
    if not others:
        with new_workbook(path) as book:
            _add_verdicts(book, tables["verdicts"], title)
        return
    with bulk_workbook(path) as bulk:
        _add_verdicts(bulk.book, tables["verdicts"], title)
        for name, given in others.items():
            table = _with_train_numbers(given, instance.trips)
            columns = [Column(cells.name, cells.name) for cells in table if cells.null_count() < len(cells)]
            add_printed_sheet(bulk, name, f"{title}: {name}", table, columns)


def _with_train_numbers(table: pl.DataFrame, trips: pl.DataFrame) -> pl.DataFrame:
    """Each column of trips is followed by their numbers. A slot has none."""
    columns = []
    for cells in table:
        columns.append(cells)
        if heading := _NUMBER_HEADINGS.get(cells.name):
            numbers = cells.replace_strict(trips["trip_id"], trips["train_number"], default=None)
            columns.append(numbers.alias(heading))
    return pl.DataFrame(columns)


def _add_verdicts(book: Any, verdicts: pl.DataFrame, title: str) -> None:
    from tusou.tables.workbook_writing import HEADER, write_cell
    from tusou.workbook.printed_sheets import set_up_page

    sheet, header = book.add_worksheet("verdicts"), book.add_format(HEADER)
    style = book.add_format({"align": "left", "valign": "top", "text_wrap": True})
    for index, (name, width) in enumerate(_WIDTHS.items()):
        sheet.set_column(index, index, width, style)
        write_cell(sheet, 0, index, name, header)
    for number, row in enumerate(verdicts.iter_rows(named=True), start=1):
        row["reasons"], lines = "\n".join(tell_verdict(row)), 1
        for index, (name, width) in enumerate(_WIDTHS.items()):
            write_cell(sheet, number, index, row[name], style)
            if isinstance(row[name], str):
                lines = max(lines, sum(1 + len(line) // width for line in row[name].split("\n")))
        # LibreOffice does not fit a row to wrapped text. No row may be taller than 409 points.
        sheet.set_row(number, min(15 * lines, 409))
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    set_up_page(sheet, f"{title}: verdicts", sum(_WIDTHS.values()) + len(_WIDTHS))


def verdicts_html(verdicts: pl.DataFrame, headline: str) -> str:
    """The first few, with those that are not certified first."""
    lines = []
    shown = verdicts.sort(pl.col("verdict") == "certified", maintain_order=True).head(_MOST_SHOWN)
    for row in shown.iter_rows(named=True):
        told = row["reasons"][:_MOST_REASONS]
        if more := len(row["reasons"]) - len(told):
            told.append(f"{more} more reasons.")
        told += [*row["notes"][:1], *([row["repair"]] if row["repair"] else [])]
        cells = (
            escape(row["schedule_id"][:80]),
            f"<b>{row['verdict']}</b> {BASIS.get(row['rests_on'], '')}",
            "" if row["cost"] is None else cost_words(row["cost"]),
            "<br>".join(escape(shorten(reason, 400, placeholder=" …")) for reason in told),
        )
        lines.append(cells)
    style = 'style="text-align:left;vertical-align:top;max-width:45em"'
    head = "".join(f"<th {style}>{title}</th>" for title in ("Schedule", "Verdict", "Cost", "Reasons"))
    body = "".join(f"<tr>{''.join(f'<td {style}>{cell}</td>' for cell in cells)}</tr>" for cells in lines)
    left = len(verdicts) - len(shown)
    rest = f"<p>{left:,} more are in <code>.verdicts</code>.</p>" if left else ""
    return f"<div><p>{headline}</p><table><tr>{head}</tr>{body}</table>{rest}</div>"
