"""Questions about many links at once. A link is a row (tail, head, type): one unit on one arc."""

import numpy as np

from tusou.arrays import Bools, Ints
from tusou.network import DEPOT, Network


def count_units(network: Network, trip: Ints, unit_type: Ints) -> Ints:
    """By trip and type, from one end and the type of each link. Ends at the depot are left out."""
    counts = np.zeros((len(network.trips), len(network.fleet)), dtype=np.int64)
    np.add.at(counts, (trip[trip != DEPOT], unit_type[trip != DEPOT]), 1)
    return counts


def station_of(network: Network, links: Ints) -> Ints:
    """Where each link begins."""
    tail, head = links[:, 0], links[:, 1]
    return np.where(tail == DEPOT, network.trips.origin[head], network.trips.destination[tail])


def is_empty_run(network: Network, links: Ints) -> Bools:
    head = links[:, 1]
    return np.asarray((head != DEPOT) & (station_of(network, links) != network.trips.origin[head]))
