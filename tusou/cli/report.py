"""`tusou report`"""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder that solve --out or certify --out wrote.")
    ],
) -> None:
    """Draw a run's report.html again, from the tables in its folder."""
    from tusou.runs.reporting import redraw_report
    from tusou.runs.stored import printable

    print(printable(str(redraw_report(folder))))
