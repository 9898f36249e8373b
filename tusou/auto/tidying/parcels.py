"""The tidiest way to run given formations: each end of a trip in as few parcels as the day allows."""

import numpy as np

from tusou.arrays import Bools, Ints, join, locate
from tusou.auto.model.flows import FlowModel
from tusou.auto.model.ports import Ports, TripEnds
from tusou.auto.model.scope import Scope
from tusou.auto.tuning import TidyingTuning
from tusou.milp import Program
from tusou.network import DEPOT, Network


class ParcelModel(FlowModel):
    """Flows in which any part of a formation may travel as one parcel. The scope has one formation per trip.

    A parcel at a trip's end is a move there, so parcels count operations, up to a constant.
    """

    def __init__(self, network: Network, scope: Scope) -> None:
        self._handled: Ints = np.zeros(0, dtype=np.int64)
        """Columns that count the parcels through each port, inward ports first."""
        super().__init__(network, scope)

    def program_of_aims(self, tuning: TidyingTuning) -> Program:
        """The model with whole flows, and with the aims of tidying in place of its costs."""
        trips = self.network.trips
        program = self.builder.build()
        program.integer[self.flows] = True
        size = self.parcels.sum(axis=1)
        program.cost[:] = tuning.unit_cost * program.matrix[self.fleet_rows].sum(axis=0)
        program.cost[self._handled] = tuning.parcel_cost

        leaving = self.signing_off
        lateness = trips.arrival[leaving.trip] / (trips.arrival.max() + 1)
        for_each_unit = tuning.visit_cost * (leaving.far_end != DEPOT) + tuning.lateness_cost * lateness
        program.cost[leaving.column] = for_each_unit * size[leaving.parcel]

        first_served = self.queues.head[self.joining.place]
        for moves, heads in (self.direct, self.direct.head), (self.joining, first_served):
            changes_platform = self.network.move_terms(moves.trip, heads).replatform
            program.cost[moves.column] = tuning.platform_change_cost * changes_platform * size[moves.parcel]
        return program

    def counts_coupled_parcels(self) -> Bools:
        """By column: whether it counts the parcels of two units or more at a port."""
        size = self.parcels.sum(axis=1)[np.append(self.inward.parcel, self.outward.parcel)]
        is_coupled = np.zeros(self.builder.column_count, dtype=np.bool_)
        is_coupled[self._handled] = size > 1
        return is_coupled

    def _open_ports(self, ends: TripEnds) -> Ports:
        """A port for each part of a trip's formation, which is its *load*."""
        options = self.formations
        load = options.counts
        option, shape = self._parts_of(load, ends)
        size = options.shapes[shape].sum(axis=1)
        load_size = load.sum(axis=1)[option]

        handled = self.builder.add_columns(len(option), upper=load_size // size, integer=True)
        self._handled = np.concatenate([self._handled, handled])
        port_rows = self.builder.add_rows(len(option), lower=0, upper=0)
        self.builder.add_terms(port_rows, handled, -1)
        self._add_up_to_loads(load, option, options.shapes[shape], handled)
        is_large = (2 * size > load_size) & (load_size > 2)
        self._allow_one_large_parcel(option[is_large], handled[is_large])
        unbroken = np.ones(len(ends.station), dtype=np.bool_)
        parcel = len(self.network.fleet) + shape
        return Ports(self.parcels, options.trip[option], parcel, port_rows, unbroken, ends)

    def _parts_of(self, load: Ints, ends: TripEnds) -> tuple[Ints, Ints]:
        """(option, shape) for each shape that fits in an option's load. An end that cannot divide has one."""
        options = self.formations
        loads, load_of = np.unique(load, axis=0, return_inverse=True)
        fitting_load, fitting_shape = np.nonzero((options.shapes <= loads[:, None]).all(axis=2))
        option, fitting = join(load_of.ravel(), fitting_load)
        shape = fitting_shape[fitting]
        is_whole_load = options.shapes[shape].sum(axis=1) == load.sum(axis=1)[option]
        may_divide = self.network.coupling[ends.station] & ~ends.closed
        allowed = may_divide[options.trip[option]] | is_whole_load
        return option[allowed], shape[allowed]

    def _add_up_to_loads(self, load: Ints, option: Ints, contents: Ints, handled: Ints) -> None:
        """A row for each option and type: its parcels hold exactly its load."""
        wanted = np.flatnonzero(load)
        rows = self.builder.add_rows(len(wanted), lower=load.flat[wanted], upper=load.flat[wanted])
        port, unit_type = np.nonzero(contents)
        row = rows[locate(wanted, option[port] * load.shape[1] + unit_type)]
        self.builder.add_terms(row, handled[port], contents[port, unit_type])

    def _allow_one_large_parcel(self, option: Ints, handled: Ints) -> None:
        """Only one parcel can hold over half of a load. The LP does not see that for itself."""
        options, row = np.unique(option, return_inverse=True)
        rows = self.builder.add_rows(len(options), upper=1)
        self.builder.add_terms(rows[row], handled)
