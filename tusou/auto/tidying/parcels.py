"""The tidiest way to run given formations: each end of a trip in as few parcels as the day allows."""

import numpy as np

from tusou.arrays import Ints, join, locate
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.ports import Ports, TripEnds
from tusou.auto.model.scope import Scope
from tusou.circulation.links import count_units
from tusou.network import Network


class ParcelModel(FlowModel):
    """Flows in which any part of a formation may travel as one parcel. The scope has one formation per trip.

    A parcel at a trip's end is an arc there, so parcels count operations, up to a constant.
    """

    def __init__(self, network: Network, scope: Scope) -> None:
        self.handled: Ints = np.zeros(0, dtype=np.int64)
        """Columns that count the parcels through each port, inward ports first."""
        super().__init__(network, scope)

    def _open_ports(self, ends: TripEnds, kept_trip: Ints) -> Ports:
        options, builder = self.formations, self.builder
        load = options.counts - count_units(self.network, kept_trip, self.scope.kept[:, 2])[options.trip]
        loads, load_of = np.unique(load, axis=0, return_inverse=True)
        fitting, shapes = np.nonzero((options.shapes <= loads[:, None]).all(axis=2))
        option, index = join(load_of.ravel(), fitting)
        shape = shapes[index]
        size, whole = options.shapes[shape].sum(axis=1), load.sum(axis=1)[option]
        divisible = self.network.coupling[ends.station] & ~ends.closed
        allowed = divisible[options.trip[option]] | (size == whole)
        option, shape, size, whole = option[allowed], shape[allowed], size[allowed], whole[allowed]

        handled = builder.add_columns(len(option), upper=whole // size, integer=True)
        self.handled = np.concatenate([self.handled, handled])
        rows = builder.add_rows(len(option), lower=0, upper=0)
        builder.add_terms(rows, handled, -1)

        wanted = np.flatnonzero(load)
        filled = builder.add_rows(len(wanted), lower=load.flat[wanted], upper=load.flat[wanted])
        index, unit_type = np.nonzero(options.shapes[shape])
        row = filled[locate(wanted, option[index] * load.shape[1] + unit_type)]
        builder.add_terms(row, handled[index], options.shapes[shape[index], unit_type])

        # Only one parcel can hold over half of a load. The LP does not see that for itself.
        large = (2 * size > whole) & (whole > 2)
        limited, row_of = np.unique(option[large], return_inverse=True)
        builder.add_terms(builder.add_rows(len(limited), upper=1)[row_of], handled[large])
        unbroken = np.ones(len(ends.station), dtype=np.bool_)
        return Ports(
            self.parcels, options.trip[option], len(self.network.fleet) + shape, rows, unbroken, ends
        )
