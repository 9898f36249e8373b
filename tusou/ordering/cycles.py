"""The paper's Algorithm 2: violated activated cycle inequalities on one trip."""

from collections.abc import Callable

import numpy as np
import rustworkx as rx

from tusou.arrays import Floats, Ints


def violated_cycles(
    running: Floats,
    behind: Callable[[Ints, Ints], Floats],
    *,
    threshold: float,
    most_units: int,
    most_cuts: int,
    tolerance: float,
) -> list[list[int]]:
    """Cycles of units whose inequality an LP point breaks, the most violated first.

    `running` is s by unit. `behind(p, q)` gives u for arrays of units, and infinity where there is none.
    """
    units = np.argsort(-running, kind="stable")[:most_units]
    units = units[running[units] >= threshold]
    if len(units) < 2:
        return []
    lengths = behind(units[:, None], units[None, :]) + 1 - running[units, None]
    np.fill_diagonal(lengths, np.inf)
    # No length is negative, so a long arc is on no short cycle.
    graph = rx.PyDiGraph.from_adjacency_matrix((lengths < 1 - tolerance).astype(np.float64))
    pool = []
    for found in rx.simple_cycles(graph):
        cycle = np.roll(found, -np.argmin(found))
        length = lengths[cycle, np.roll(cycle, -1)].sum()
        if length < 1 - tolerance:
            pool.append((length, units[cycle].tolist()))
    return [cycle for _, cycle in sorted(pool)[:most_cuts]]
