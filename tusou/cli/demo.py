"""`tusou demo`, in two acts: the order of units within a train, and then of trains on a platform."""

from importlib.resources import as_file, files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tusou.cli.solve import OutFolder
from tusou.cli.terminal import JsonFlag, console, print_json

if TYPE_CHECKING:
    import polars as pl
    from rich.text import Text

    from tusou.instance import Instance
    from tusou.runs.result import Result

MINUTES_PER_COLUMN = 6
EVENING = "evening"
"""The second act's folder, within the example and within `--out`."""


def demo(
    out: OutFolder = None,
    feed: Annotated[
        Path | None, typer.Option(help="Also write its timetable here, as GTFS to import.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Solve a small made-up railway on which the order of units, and then of trains, changes the plan."""
    import polars as pl

    from tusou.instance import load_instance
    from tusou.solving import solve

    with as_file(files("tusou") / "example") as folder:
        day = load_instance(folder).vary(name="demo")
        evening = day.vary(name="demo evening", trips=pl.read_csv(folder / EVENING / "trips.csv"))
    first, second = solve(day, gap=0), solve(evening, gap=0)
    if feed:
        _write_feed(day, feed)
    if out:
        first.save(out)
        second.save(out / EVENING)
    if as_json:
        print_json(first.summary())
        return
    show = console().print
    show(f"A made-up line, Harbour - Market - Moor, with {len(day.trips)} trips and two unit types.")
    show("Trips H1 to H7 run between Harbour and Market, M1 to M5 on to Moor, and T1 through.\n")
    _tell(first, day.vary(stations=day.stations.with_columns(resequence_after=0)), out)
    show("\nIn the evening, two separate trains wait at once in platform 1 at Harbour, a dead end.")
    show("E1 and E3 need a Long unit, and a Short one would do for E2 and E4.\n")
    _tell(second, evening.vary(trips=evening.trips.drop("origin_platform")), out and out / EVENING)


def _tell(result: "Result", careless: "Instance", out: Path | None) -> None:
    """What blocks the best plan of an instance that ignores a rule, and then the best plan that works."""
    from tusou.runs.certification import certify
    from tusou.runs.summaries import describe_run
    from tusou.solving import solve

    show, on_paper = console().print, solve(careless, gap=0)
    verdict = certify(result.instance, on_paper.schedule.drop("position")).verdicts.row(0, named=True)
    cost = f"at a cost of {on_paper.objective:,.2f}"
    show(f"On paper {on_paper.units} units would do, {cost}. But that plan is {verdict['verdict']}:")
    show(verdict["reasons"][0], style="italic", soft_wrap=False)
    key = " (H2:1/2 is the front unit of two on trip H2)" if result.operations else ""
    show(f"\nThe cheapest plan that works{key}:\n")
    for line in _diagrams(result.schedule):
        show(line)
    saved = [f"saved in {out}; open {out / 'report.html'} or {out / 'plan.xlsx'}"] if out else []
    lines = describe_run(result.summary(), result._calendar, tallies=False)
    show("\n" + "\n  ".join([*lines, *saved]))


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
        for sequence, station, time in [(0, "origin", "departure"), (2, "destination", "arrival")]
    ]
    # A call on the way shows the import which lines meet end to end at Market.
    through = {"trip_id": "T1", "arrival_time": "09:30:00", "departure_time": "09:30:00", "stop_id": "Market"}
    calls.insert(1, pl.DataFrame(through).with_columns(stop_sequence=pl.lit(1)))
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
