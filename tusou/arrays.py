"""Array types, and the vectorised loops that NumPy lacks."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def spread(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Every (k, value) with starts[k] <= value < starts[k] + counts[k], in order."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts - (np.cumsum(counts) - counts))[owner]


def join(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every pair of indices (k, m) with left[k] == right[m], ordered by k and then m."""
    order = np.argsort(right, kind="stable")
    first = np.searchsorted(right[order], left, side="left")
    owner, place = spread(first, np.searchsorted(right[order], left, side="right") - first)
    return owner, order[place]


def locate(keys: Ints, wanted: Ints) -> Ints:
    """The index of each wanted value in the sorted `keys`, or -1."""
    if len(keys) == 0:
        return np.full(np.shape(wanted), -1, dtype=np.int64)
    place = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[place] == wanted, place, -1)
