"""Ports at which any part of a formation may pass as one parcel. Each trip must have only one option.

A parcel at a trip's end is a move there, so parcels count operations, up to a constant.
"""

import numpy as np

from tusou.arrays import Ints, join, locate
from tusou.auto.model.foundation import Foundation
from tusou.auto.model.ports import Ports, TripEnds
from tusou.milp import Builder


def open_parcel_ports(base: Foundation, ends: TripEnds) -> Ports:
    """A port for each part of a trip's formation, with a column `handled` that counts its parcels."""
    builder = base.builder
    options = base.options
    option, shape = _parts_of_formations(base, ends)
    size = options.shapes[shape].sum(axis=1)
    formation_size = base.scope.option_size[option]

    handled = builder.add_columns(len(option), upper=formation_size // size, integer=True)
    rows = builder.add_rows(len(option), lower=0, upper=0)
    builder.add_terms(rows, handled, -1)
    _add_up_to_formations(base, option, options.shapes[shape], handled)
    is_large = (2 * size > formation_size) & (formation_size > 2)
    _allow_one_large_parcel(builder, option[is_large], handled[is_large])
    unbroken = np.ones(len(ends.station), dtype=np.bool_)
    parcel = len(base.network.fleet) + shape
    return Ports(base.parcels, options.trip[option], parcel, rows, unbroken, ends, handled)


def _parts_of_formations(base: Foundation, ends: TripEnds) -> tuple[Ints, Ints]:
    """(option, shape) for each shape that fits in an option. An end that cannot divide has only its own."""
    options = base.options
    used, used_by_option = np.unique(options.shape, return_inverse=True)
    whole, part = np.nonzero((options.shapes <= options.shapes[used, None]).all(axis=2))
    option, fitting = join(used_by_option, whole)
    shape = part[fitting]
    may_divide = base.network.coupling[ends.station] & ~ends.closed
    allowed = may_divide[options.trip[option]] | (shape == options.shape[option])
    return option[allowed], shape[allowed]


def _add_up_to_formations(base: Foundation, option: Ints, contents: Ints, handled: Ints) -> None:
    """A row for each option and type: its parcels hold exactly its units."""
    counts = base.options.counts
    wanted = np.flatnonzero(counts)
    rows = base.builder.add_rows(len(wanted), lower=counts.flat[wanted], upper=counts.flat[wanted])
    port, unit_type = np.nonzero(contents)
    row = rows[locate(wanted, option[port] * counts.shape[1] + unit_type)]
    base.builder.add_terms(row, handled[port], contents[port, unit_type])


def _allow_one_large_parcel(builder: Builder, option: Ints, handled: Ints) -> None:
    """Only one parcel can hold over half of a formation. The LP does not see that for itself."""
    options, row = np.unique(option, return_inverse=True)
    rows = builder.add_rows(len(options), upper=1)
    builder.add_terms(rows[row], handled)
