"""The `tusou` program and its commands."""

import gc
import io
import sys
import warnings
from typing import Annotated

import typer

import tusou
from tusou.cli import certify, compare, convert, demo, export, importing, report, solve, sql, sweep
from tusou.cli.commands import Command, Program
from tusou.cli.endings import ending_plainly

app = typer.Typer(
    cls=Program,
    help="Train unit scheduling with certified, blockage-free unit order and proven bounds.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command(cls=Command)(demo.demo)
app.command(cls=Command)(solve.solve)
app.command(cls=Command)(certify.certify)
app.command(cls=Command)(compare.compare)
app.command(cls=Command)(sweep.sweep)
app.command(cls=Command)(convert.convert)
app.command(cls=Command)(export.export)
app.command("import", cls=Command)(importing.import_)
app.command(cls=Command)(sql.sql)
app.command(cls=Command)(report.report)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"tusou {tusou.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)


def main() -> None:
    # A command makes many small objects and few cycles, so collecting as often as usual is wasted time.
    gc.set_threshold(100_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal cannot spell must not end the run.
        sys.stdout.reconfigure(errors="backslashreplace")
    with ending_plainly():
        app()
