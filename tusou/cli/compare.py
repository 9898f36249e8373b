"""`tusou compare`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tusou.cli.terminal import JsonFlag, print_json, printable_text

if TYPE_CHECKING:
    from tusou.report.comparison_page import Listing, Section

_PLAN = "A folder that solve --out or certify --out wrote, or a schedule's file."
_MOST_ROWS = 20


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help=_PLAN)],
    b: Annotated[Path, typer.Argument(metavar="B", help="Another, to set against it.")],
    instance: Annotated[Path | None, typer.Option(help="The instance of schedules given as files.")] = None,
    out: Annotated[
        Path | None, typer.Option("--out", help="Save a page as this .html file, or in this folder.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help=f"List more than {_MOST_ROWS} differences.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Show how two plans, and their instances, differ."""
    from tusou.runs import comparison

    found = comparison.compare(a, b, instance=instance)
    if out:
        found.save(out)
    if as_json:
        print_json(found.summary())
    else:
        _print(found._listing(None if every else _MOST_ROWS))
        if out:
            print(f"\nsaved; open {out / 'compare.html' if out.is_dir() else out}")
    raise typer.Exit(0 if found.both_certified else 1)


def _print(listing: "Listing") -> None:
    from tusou.cli.rows import print_table

    for key, side in listing.sides.items():
        lines = [f"{key.upper()}: {side['name']}, {side['status']}{side['proof']}", *side["reasons"][:3]]
        print("\n   ".join(map(printable_text, lines)))
    _print_section(listing.inputs)
    print(f"\n{listing.headline}")
    if listing.certainty:
        print(listing.certainty)
    if listing.figures.rows:
        print()
        print_table(listing.figures.headings, listing.figures.rows, right=listing.figures.headings[1:])
    if listing.trips:
        _print_section(listing.trips)


def _print_section(section: "Section") -> None:
    from tusou.cli.rows import print_table

    print(f"\n{section.title}: {section.lead}")
    if section.rows:
        print_table(section.headings, section.rows)
    if section.left_out:
        print(f"and {section.left_out:,} more; --all lists them")
