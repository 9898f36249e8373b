"""What the tree on types branches on."""

from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from tusou.arrays import Bools, Floats, Ints
from tusou.auto.model.relaxation import Relaxation, is_fractional

COLUMN = -1
"""In place of the trip of a split that is on a column."""
_KEYS_PER_TRAIT = 4
"""So many thresholds of one trait have pseudo-costs of their own. Longer formations share them."""
_UNUSED = 1e-9


class Split(NamedTuple):
    """Is `trait` of this trip's formation at least `threshold`? For trip `COLUMN`, `trait` is a column."""

    trip: int
    trait: int
    threshold: int


Decision = tuple[Split, bool]
"""A split, and its answer."""


def bounds_of(relaxation: Relaxation, decisions: Iterable[Decision]) -> tuple[Floats, Floats]:
    lower, upper = relaxation.bounds()
    for (trip, trait, threshold), is_at_least in decisions:
        if trip != COLUMN:
            options = relaxation.options_of(trip)
            disagrees = (relaxation.traits[options, trait] >= threshold) != is_at_least
            upper[relaxation.model.choice[options][disagrees]] = 0
        elif is_at_least:
            lower[trait] = threshold
        else:
            upper[trait] = threshold - 1
    return lower, upper


def is_lasting(relaxation: Relaxation, decision: Decision) -> bool:
    """Whether it means the same after more trips are ordered."""
    split, _ = decision
    return split.trip != COLUMN or split.trait < relaxation.model.lasting_columns


def open_splits(relaxation: Relaxation, values: Floats) -> dict[Split, float]:
    """Splits that cut this solution off, each with the share of it that says yes.

    Unit totals and formations come first. Order and flows are branched on only once those are whole.
    """
    model = relaxation.model
    integers = np.flatnonzero(relaxation.program.integer)
    spots = relaxation.positions.spots.column if relaxation.positions else integers[:0]
    every_trip = np.ones(len(relaxation.network.trips), dtype=np.bool_)
    on_totals = _column_splits(np.append(model.totals, model.visit_totals), values)
    on_formations = _trait_splits(relaxation, values, relaxation.undecided(values))
    return (
        on_totals | on_formations
        or _trait_splits(relaxation, values, relaxation.undecided(values, outright=every_trip))
        or _column_splits(spots, values)
        or _column_splits(model.flows, values)
        or _column_splits(integers[integers > model.choice[-1]], values)
    )


def _trait_splits(relaxation: Relaxation, values: Floats, trips: Bools) -> dict[Split, float]:
    """One split for each way in which traits divide the options that a trip uses."""
    weight = values[relaxation.model.choice]
    splits = {}
    seen_on_trains = set()
    for trip, options in _options_in_use(relaxation.formations.trip, weight, trips):
        seen_answers = set()
        shares = weight[options].tolist()
        for trait, amounts in enumerate(relaxation.traits[options].T.tolist()):
            for threshold in sorted(set(amounts))[1:]:
                answers = tuple([amount >= threshold for amount in amounts])
                share = sum(compress(shares, answers))
                # Legs of a train that agree on a share are nearly always decided together.
                on_train = relaxation.train[trip], trait, threshold, round(share, 6)
                if answers not in seen_answers and on_train not in seen_on_trains:
                    splits[Split(trip, trait, threshold)] = share
                seen_answers.add(answers)
                seen_on_trains.add(on_train)
    return splits


def _options_in_use(trip: Ints, weight: Floats, trips: Bools) -> Iterator[tuple[int, Ints]]:
    """Each of these trips, with its options that have any weight."""
    used = np.flatnonzero((weight > _UNUSED) & trips[trip])
    if len(used):
        for options in np.split(used, np.flatnonzero(np.diff(trip[used])) + 1):
            yield int(trip[options[0]]), options


def _column_splits(columns: Ints, values: Floats) -> dict[Split, float]:
    columns = columns[is_fractional(values[columns])]
    return {
        Split(COLUMN, column, int(value) + 1): value % 1
        for column, value in zip(columns.tolist(), values[columns].tolist(), strict=True)
    }


def key_of(relaxation: Relaxation, split: Split) -> int:
    """Its place among the pseudo-costs: the trips' first, and then one for all the splits of each column."""
    per_trip: int = relaxation.traits.shape[1] * _KEYS_PER_TRAIT
    if split.trip == COLUMN:
        return len(relaxation.network.trips) * per_trip + split.trait
    return split.trip * per_trip + split.trait * _KEYS_PER_TRAIT + split.threshold % _KEYS_PER_TRAIT


def key_count(relaxation: Relaxation) -> int:
    return key_of(relaxation, Split(COLUMN, len(relaxation.program.cost), 0))


def lasting_key_count(relaxation: Relaxation) -> int:
    """So many first keys are those of lasting splits."""
    return key_of(relaxation, Split(COLUMN, relaxation.model.lasting_columns, 0))
