"""What the tree on types branches on."""

from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.relaxation import Relaxation, is_fractional

COLUMN = -1
THRESHOLDS = 4
"""So many thresholds of one trait have pseudo-costs of their own."""


class Split(NamedTuple):
    """Is `trait` of this trip's formation at least `threshold`? For trip `COLUMN`, `trait` is a column."""

    trip: int
    trait: int
    threshold: int


Decision = tuple[Split, bool]


def bounds_of(relaxation: Relaxation, decisions: Iterable[Decision]) -> tuple[Floats, Floats]:
    lower, upper = relaxation.bounds()
    for (trip, trait, threshold), at_least in decisions:
        if trip != COLUMN:
            options = relaxation.options_of(trip)
            upper[
                relaxation.choice[options][(relaxation.traits[options, trait] >= threshold) != at_least]
            ] = 0
        elif at_least:
            lower[trait] = threshold
        else:
            upper[trait] = threshold - 1
    return lower, upper


def is_lasting(relaxation: Relaxation, split: Split) -> bool:
    """Whether a split means the same after more trips are ordered."""
    return split.trip != COLUMN or split.trait <= relaxation.model.totals[-1]


def open_splits(relaxation: Relaxation, values: Floats) -> dict[Split, float]:
    """Splits that cut this solution off, each with the share of it that says yes.

    Unit totals and formations come first. Order and flows are branched on only once those are whole.
    """
    totals = _column_splits(relaxation.model.totals, values)
    integers = np.flatnonzero(relaxation.program.integer)
    slots = relaxation.positions.slots.column if relaxation.positions else integers[:0]
    everywhere = np.ones(len(relaxation.network.trips), dtype=np.bool_)
    return (
        totals | _trait_splits(relaxation, values, relaxation.undecided(values))
        or _trait_splits(relaxation, values, relaxation.undecided(values, everywhere))
        or _column_splits(slots, values)
        or _column_splits(relaxation.model.flows, values)
        or _column_splits(integers[integers > relaxation.choice[-1]], values)
    )


def _trait_splits(relaxation: Relaxation, values: Floats, trips: Bools) -> dict[Split, float]:
    """One split for each way in which traits divide the options that a trip uses."""
    splits, on_trains = {}, set()
    weight, trip = values[relaxation.choice], relaxation.formations.trip
    used = np.flatnonzero((weight > 1e-9) & trips[trip])
    for options in np.split(used, np.flatnonzero(np.diff(trip[used])) + 1) if len(used) else ():
        seen = set()
        shares = weight[options].tolist()
        for trait, column in enumerate(relaxation.traits[options].T.tolist()):
            for threshold in sorted(set(column))[1:]:
                yes = tuple([value >= threshold for value in column])
                share = sum(compress(shares, yes))
                # Legs of a train that agree on a share are nearly always decided together.
                on_train = relaxation.train[trip[options[0]]], trait, threshold, round(share, 6)
                if yes not in seen and on_train not in on_trains:
                    splits[Split(int(trip[options[0]]), trait, threshold)] = share
                seen.add(yes)
                on_trains.add(on_train)
    return splits


def _column_splits(columns: Ints, values: Floats) -> dict[Split, float]:
    columns = columns[is_fractional(values[columns])]
    return {
        Split(COLUMN, column, int(value) + 1): value % 1
        for column, value in zip(columns.tolist(), values[columns].tolist(), strict=True)
    }


def key_of(relaxation: Relaxation, split: Split) -> int:
    """Its place among the pseudo-costs. All splits of one column have the same."""
    per_trip: int = relaxation.traits.shape[1] * THRESHOLDS
    if split.trip == COLUMN:
        return len(relaxation.network.trips) * per_trip + split.trait
    return split.trip * per_trip + split.trait * THRESHOLDS + split.threshold % THRESHOLDS


def key_count(relaxation: Relaxation) -> int:
    return key_of(relaxation, Split(COLUMN, len(relaxation.program.cost), 0))
