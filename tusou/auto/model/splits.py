"""The ways in which a formation can divide into parcels, one split at a time."""

from typing import NamedTuple

import numpy as np

from tusou.arrays import Ints, spread
from tusou.errors import InputError
from tusou.network.formations import MAX_OPTIONS


class Splits(NamedTuple):
    """Shape `whole[k]` divides into the shapes `part[k]` and `rest[k]`. A pair is listed both ways round."""

    whole: Ints
    part: Ints
    rest: Ints


def list_splits(shapes: Ints, wholes: Ints) -> Splits:
    """Of the distinct shapes `wholes`. `shapes` has every part of each."""
    check_split_count(np.prod(shapes[wholes] + 1.0, axis=1).sum())
    whole = wholes
    part = np.zeros_like(shapes[wholes])
    for unit_type in range(shapes.shape[1]):
        parent, count = spread(np.zeros_like(whole), shapes[whole, unit_type] + 1)
        whole = whole[parent]
        part = part[parent]
        part[:, unit_type] = count
    rest = shapes[whole] - part
    is_proper = part.any(axis=1) & rest.any(axis=1)
    return Splits(whole[is_proper], _find(shapes, part[is_proper]), _find(shapes, rest[is_proper]))


def check_split_count(count: float) -> None:
    if count > MAX_OPTIONS:
        raise InputError(
            f"with operation_weight, the formations can divide in more than {MAX_OPTIONS:,} ways; "
            "lower max_units in families, or narrow them with max_cars or trip_types"
        )


def _find(shapes: Ints, wanted: Ints) -> Ints:
    """The number of each wanted row among `shapes`."""
    _, first, distinct = np.unique(
        np.vstack([shapes, wanted]), axis=0, return_index=True, return_inverse=True
    )
    return np.asarray(first[distinct.ravel()[len(shapes) :]])
