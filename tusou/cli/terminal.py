"""What the commands share: consoles, JSON output and the start of the clock."""

import json
import os
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rich.console import Console

STARTED = time.monotonic()
"""A time limit counts from here, before the heavy imports."""

InstanceArgument = Annotated[Path, typer.Argument(help="A folder of tables, or an .xlsx workbook.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Use this value of a setting. Repeatable."),
]


def console(*, stderr: bool = False) -> "Console":
    """Results go to standard output, progress and warnings to standard error. Users' text is never markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))


def printable_text(text: str) -> str:
    """An id may hold a control character, which must not reach the terminal as one."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def flush_output() -> None:
    """Now, as a failure at exit is a traceback. A reader that has left, as `head` does, is no fault."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise
