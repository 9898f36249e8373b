"""Named units and the trips that they run, before any order is chosen."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tusou.network.arcs import DEPOT
from tusou.network.network import Network


@dataclass(frozen=True)
class Assignment:
    """The paper's x: unit h has type `types[h]` and runs `duties[h]`, in order. A duty may be empty."""

    types: tuple[int, ...]
    duties: tuple[tuple[int, ...], ...]

    def moves(self) -> Iterator[tuple[int, int, int]]:
        """(unit, tail, head) for every arc taken, with sign-on and sign-off."""
        for unit, duty in enumerate(self.duties):
            if duty:
                for tail, head in pairwise((DEPOT, *duty, DEPOT)):
                    yield unit, tail, head

    @property
    def unit_count(self) -> int:
        return sum(1 for duty in self.duties if duty)

    def cost(self, network: Network) -> float:
        """The objective. The assignment must use only arcs of the network."""
        unit, tail, head = np.array(list(self.moves()), dtype=np.int64).reshape(-1, 3).T
        unit_type = np.array(self.types, dtype=np.int64)[unit]
        runs, turns = head != DEPOT, (head != DEPOT) & (tail != DEPOT)
        empty_runs = network.arcs.empty[network.arcs.find(tail[turns], head[turns])].sum()
        return math.fsum(
            [
                *network.fleet.unit_cost[unit_type[tail == DEPOT]].tolist(),
                *network.run_cost[head[runs], unit_type[runs]].tolist(),
                network.settings.empty_run_weight * int(empty_runs),
            ]
        )

    def operations(self) -> int:
        """Couplings and decouplings: over all trips, (distinct arcs in − 1) + (distinct arcs out − 1)."""
        arcs = {(tail, head) for _, tail, head in self.moves()}
        ends = sum((tail != DEPOT) + (head != DEPOT) for tail, head in arcs)
        return ends - 2 * len({head for _, head in arcs} - {DEPOT})

    def unit_ids(self, network: Network) -> list[str]:
        """Names such as `E4-2`, counted within each type by first departure. An idle unit has none."""
        names, counts = [""] * len(self.types), [0] * len(network.fleet)
        for unit in sorted(range(len(names)), key=self.duties.__getitem__):
            if self.duties[unit]:
                counts[self.types[unit]] += 1
                names[unit] = f"{network.fleet.type_ids[self.types[unit]]}-{counts[self.types[unit]]}"
        return names
