"""`tusou export`: the paper's model as a file for another solver."""

from pathlib import Path
from typing import Annotated

import typer

from tusou.cli.terminal import InstanceArgument


def export(
    instance: InstanceArgument,
    out: Annotated[Path, typer.Option(help="The .mps or .lp file to write.")],
    plain: Annotated[
        bool,
        typer.Option("--plain/--strengthened", help="The model as published, or with our valid additions."),
    ] = True,
    parameters: Annotated[
        Path | None, typer.Option(help="A TOML file; only its size_limit matters here.")
    ] = None,
) -> None:
    """Write the whole unit-indexed model as MPS or LP, for another solver."""
    from tusou.instance import load_instance
    from tusou.network import build_network
    from tusou.paper.mps_export import export_model
    from tusou.paper.parameters import Parameters
    from tusou.paper.supported_rules import refuse_other_rules

    limit = (Parameters.from_toml(parameters) if parameters else Parameters()).size_limit
    loaded = load_instance(instance)
    refuse_other_rules(loaded, "the exported model")
    size = export_model(build_network(loaded), out, plain=plain, size_limit=limit)
    print(
        f"Wrote {out}: {size.columns:,} columns, {size.rows:,} rows and {size.coefficients:,} coefficients."
    )
