"""`tusou demo`."""

from importlib.resources import as_file, files
from typing import TYPE_CHECKING

from tusou.cli.solve import OutFolder, conclude
from tusou.cli.terminal import JsonFlag, console

if TYPE_CHECKING:
    import polars as pl
    from rich.text import Text

MINUTES_PER_COLUMN = 6


def demo(out: OutFolder = None, as_json: JsonFlag = False) -> None:
    """Solve a small made-up railway on which the order of units changes the plan."""
    import polars as pl

    from tusou.solving import solve

    with as_file(files("tusou") / "example") as folder:
        result = solve(folder, gap=0)
    if not as_json:
        show = console().print
        blocked = result.candidates.filter(pl.col("verdict") == "blocked").sort("cost").row(0, named=True)
        show(
            f"A made-up line, Harbour – Market – Moor, with {len(result.instance.trips)} trips and two unit types.\n"
        )
        show(
            f"On paper, {blocked['units']} units would do, at a cost of {blocked['cost']:,.2f}. But that plan is blocked:"
        )
        show(blocked["reason"], style="italic", soft_wrap=False)
        show(
            "\nThe cheapest plan that works. H2:1/2 is position 1 of 2 on trip H2, counted from the front.\n"
        )
        for line in _diagrams(result.schedule):
            show(line)
        show()
    conclude(result, out, as_json)


def _diagrams(schedule: "pl.DataFrame") -> list["Text"]:
    """A line for each unit and a bar for each trip, under a line of hours."""
    import polars as pl
    from rich.text import Text

    from tusou import clock

    rows = schedule.with_columns(clock.to_seconds(pl.col(name)) // 60 for name in ("departure", "arrival"))
    first, last = min(rows["departure"]) // 60, max(rows["arrival"]) // 60
    margin = max(map(len, rows["unit_id"])) + 2

    def column(minute: int) -> int:
        return margin + round((minute - 60 * first) / MINUTES_PER_COLUMN)

    lines = [
        Text(
            " " * margin
            + "".join(f"{h:02}:00".ljust(60 // MINUTES_PER_COLUMN) for h in range(first, last + 1))
        )
    ]
    for (unit,), duty in rows.group_by("unit_id", maintain_order=True):
        line = Text(str(unit))
        for trip in duty.iter_rows(named=True):
            coupled = trip["formation_size"] > 1
            label = trip["trip_id"] + coupled * f":{trip['position']}/{trip['formation_size']}"
            start, stop = column(trip["departure"]), column(trip["arrival"])
            line.pad_right(start - len(line))
            line.append(f"[{label.center(stop - start - 2, '-')}]", style="bold cyan" if coupled else None)
        lines.append(line)
    return lines
