"""The paper's methods on named units: its branch-and-bound-and-cut, and its full model as a MIP."""

from typing import TYPE_CHECKING

from tusou.search.tree.parameters import Parameters

if TYPE_CHECKING:
    from tusou.search.monitor import Monitor
    from tusou.search.options import Options

__all__ = ["Parameters", "run"]


def run(monitor: "Monitor", options: "Options", parameters: Parameters) -> None:
    """Search by `options.method` until `monitor` is done. Raises `InputError` if the model is too large."""
    # Imported here, so that reading parameters does not load the solvers.
    if options.method == "full":
        from tusou.search.tree.full import solve_full

        solve_full(monitor, options, parameters)
    else:
        from tusou.search.tree.phases import search_tree

        search_tree(monitor, options, parameters)
