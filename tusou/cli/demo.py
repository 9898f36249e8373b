"""`tusou demo`."""

from dataclasses import replace
from importlib.resources import as_file, files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tusou.cli.solve import OutFolder, conclude
from tusou.cli.terminal import JsonFlag, console

if TYPE_CHECKING:
    import polars as pl
    from rich.text import Text

    from tusou.instance import Instance

MINUTES_PER_COLUMN = 6


def demo(
    out: OutFolder = None,
    feed: Annotated[
        Path | None, typer.Option(help="Also write its timetable here, as GTFS to import.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Solve a small made-up railway on which the order of units changes the plan."""
    import polars as pl

    from tusou.instance import load_instance
    from tusou.solving import solve

    with as_file(files("tusou") / "example") as folder:
        result = solve(replace(load_instance(folder), name="demo"), gap=0)
    if feed:
        _write_feed(result.instance, feed)
    if not as_json:
        show = console().print
        blocked = result.candidates.filter(pl.col("verdict") == "blocked").sort("cost").row(0, named=True)
        trips, units, cost = len(result.instance.trips), blocked["units"], blocked["cost"]
        show(f"A made-up line, Harbour - Market - Moor, with {trips} trips and two unit types.")
        show("Trips H1 to H7 run between Harbour and Market, M1 to M5 on to Moor, and T1 through.\n")
        show(f"On paper {units} units would do, at a cost of {cost:,.2f}. But that plan is blocked:")
        show(blocked["reason"], style="italic", soft_wrap=False)
        show("\nThe cheapest plan that works (H2:1/2 is the front unit of two on trip H2):\n")
        for line in _diagrams(result.schedule):
            show(line)
        show()
    conclude(result, out, as_json)


def _write_feed(instance: "Instance", folder: Path) -> None:
    """The demo's trips as GTFS that runs daily from 2026 to 2036, on a line from west to east."""
    import polars as pl

    from tusou.tables import output_folder

    days = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
    calls = [
        instance.trips.select(
            "trip_id",
            arrival_time=pl.col(time) + ":00",
            departure_time=pl.col(time) + ":00",
            stop_id=station,
            stop_sequence=pl.lit(sequence),
        )
        for sequence, (station, time) in enumerate([("origin", "departure"), ("destination", "arrival")])
    ]
    tables = {
        "routes": pl.DataFrame({"route_id": "coast", "route_short_name": "Coast", "route_type": 2}),
        "calendar": pl.DataFrame(
            {"service_id": "daily", **dict.fromkeys(days, 1), "start_date": 20260101, "end_date": 20361231}
        ),
        "stops": instance.stations.select(
            stop_id="station_id", stop_name="station_id", stop_lat=0.0, stop_lon=pl.col("line_position") / 111
        ),
        "trips": instance.trips.select("trip_id", route_id=pl.lit("coast"), service_id=pl.lit("daily")),
        "stop_times": pl.concat(calls),
    }
    with output_folder(folder, kind="feed") as staging:
        for name, table in tables.items():
            table.write_csv(staging / f"{name}.txt")


def _diagrams(schedule: "pl.DataFrame") -> list["Text"]:
    """A line for each unit and a bar for each trip, under a line of hours."""
    import polars as pl
    from rich.text import Text

    from tusou import clock

    rows = schedule.with_columns(clock.to_seconds(pl.col(name)) // 60 for name in ("departure", "arrival"))
    first: int = min(rows["departure"]) // 60
    last: int = max(rows["arrival"]) // 60
    margin: int = max(map(len, rows["unit_id"])) + 2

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
