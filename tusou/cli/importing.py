"""`tusou import`."""

import shlex
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from tusou.cli.terminal import JsonFlag, console, print_json


def _table(what: str) -> Any:
    return typer.Option(metavar="FILE", help=what, rich_help_panel="Your own tables")


def _filter(*names: str, metavar: str, what: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=f"{what} May be repeated.", rich_help_panel="Filters")


def import_(
    feed: Annotated[Path, typer.Argument(help="GTFS as a zip or folder, or CIF (.cif, .mca, .gz or zip).")],
    date: Annotated[
        str, typer.Option(metavar="YYYY-MM-DD", help="The service day, or the first of several.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="The folder for the tables, or an .xlsx workbook.")
    ],
    days: Annotated[
        int,
        typer.Option(metavar="N", help="How many successive days, as one long day: 30:10 is on the second."),
    ] = 1,
    agency: Annotated[
        list[str] | None,
        _filter(
            "--agency",
            "--operator",
            metavar="NAME",
            what="A GTFS agency's id or name, or a CIF operator code.",
        ),
    ] = None,
    route: Annotated[
        list[str] | None, _filter(metavar="NAME", what="A GTFS route's id or name, or a CIF service code.")
    ] = None,
    route_type: Annotated[
        list[int] | None,
        _filter(metavar="CODE", what="A GTFS route type, in place of rail and metro; 0 is tram."),
    ] = None,
    fleet: Annotated[Path | None, _table("A unit_types table, in place of the placeholder.")] = None,
    families: Annotated[Path | None, _table("The fleet's families table.")] = None,
    demand: Annotated[
        Path | None, _table("Seats needed: trip_id or train_number, demand and, if wanted, max_cars.")
    ] = None,
    sides: Annotated[Path | None, _table("Corrected rows of import/sides.csv.")] = None,
    empty_runs: Annotated[
        float | None,
        typer.Option(
            metavar="MINUTES", help="Propose empty runs up to this long, at timetabled running times."
        ),
    ] = None,
    platforms: Annotated[
        bool, typer.Option("--platforms", help="Fill in platforms, and their closures by other trains.")
    ] = False,
    split_at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATION", help="Cut trains into legs here, to attach and detach. May be repeated."
        ),
    ] = None,
    drop_coaches: Annotated[
        bool, typer.Option("--drop-coaches", help="Drop trips that look like coaches on rail routes.")
    ] = False,
    drop_duplicates: Annotated[
        bool, typer.Option("--drop-duplicates", help="Keep one of the trips that share their ends and times.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Turn a day or more of a GTFS or CIF timetable into editable tables that solve at once."""
    from tusou.feeds import import_feed

    report = import_feed(
        feed,
        date,
        out,
        days=days,
        agencies=agency or (),
        routes=route or (),
        route_types=route_type or (),
        fleet=fleet,
        families=families,
        demand=demand,
        sides=sides,
        empty_runs=empty_runs,
        drop_coaches=drop_coaches,
        drop_duplicates=drop_duplicates,
        platforms=platforms,
        split_at=split_at or (),
    )
    for warning in report["warnings"]:
        warnings.warn(warning, stacklevel=1)
    if json:
        print_json(report)
    else:
        console().print("\n".join(_summary(report, out)))


def _summary(report: dict[str, Any], out: Path) -> list[str]:
    from tusou.feeds.import_place import ImportPlace
    from tusou.feeds.trip_notes import KINDS

    def counted(group: str) -> list[tuple[str, str]]:
        return [(group, f"{count:,} {KINDS[kind].label}") for kind, count in report[group].items()]

    merged = report["merged"]
    rows = [("kept", f"{report['trips']:,} trips, starting or ending at {report['stations']:,} stations")]
    period = report["date"]
    if "days" in report:
        period = f"{report['days']} days from {period}"
        rows.append(("by day", ", ".join(f"{count:,}" for count in report["trips_by_day"].values())))
    rows += counted("dropped")
    if report["other_days"]:
        rows.append(("dropped", f"{report['other_days']:,} of other days"))
    if merged["stops"]:
        rows.append(("merged", f"{merged['stops']:,} stops into {merged['stations']:,} stations"))
    rows.append(("guessed", f"the sides of every station, {len(report['unsure_sides']):,} of them in doubt"))
    rows += counted("guessed") + counted("suspect")
    if report["empty_runs"]:
        rows.append(("proposed", f"{report['empty_runs']:,} empty runs"))
    details, instance = ImportPlace(out).details, shlex.quote(str(out))
    if workings := report["workings"]:
        alone = f", {workings['unlinked_trips']:,} trips among them linked to no other" * bool(
            workings["unlinked_trips"]
        )
        rows.append(("workings", f"the operator's own take {workings['units']:,} units{alone}"))
        if turns := [
            f"{turn['minutes']:g} min at {turn['station']}" for turn in workings["shortest_turnrounds"][:3]
        ]:
            rows.append(("", f"shortest turn-rounds: {', '.join(turns)}"))
        rows.append(("", f"tusou certify {instance} {shlex.quote(str(details / 'workings.csv'))}"))
    rows += [("details", str(details)), ("next", f"tusou solve {instance} --out plan")]
    return [
        f"{report['format']} timetable for {period}",
        *(f"  {name:<9}{text}" for name, text in rows),
    ]
