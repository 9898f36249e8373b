"""What repacking minimises: first units, then parcels, and then what makes a plan less plain."""

import numpy as np

from tusou.arrays import Bools
from tusou.auto.model.flows import FlowModel
from tusou.auto.tuning import TidyingTuning
from tusou.milp import Program
from tusou.network import DEPOT


def program_of_aims(model: FlowModel, tuning: TidyingTuning) -> Program:
    """A model by parcels, with whole flows, and with the aims of tidying in place of its costs."""
    trips = model.network.trips
    size = model.base.parcel_size
    program = model.builder.build()
    program.integer[model.flows] = True
    program.cost[:] = tuning.unit_cost * program.matrix[model.fleet_rows].sum(axis=0)
    for ports in model.inward, model.outward:
        program.cost[ports.handled] = tuning.parcel_cost

    leaving = model.signing_off
    lateness = trips.arrival[leaving.trip] / (trips.arrival.max() + 1)
    for_each_unit = tuning.visit_cost * (leaving.far_end != DEPOT) + tuning.lateness_cost * lateness
    program.cost[leaving.column] = for_each_unit * size[leaving.parcel]

    first_served = model.queues.head[model.joining.place]
    for moves, heads in (model.direct, model.direct.head), (model.joining, first_served):
        changes_platform = model.network.move_terms(moves.trip, heads).replatform
        program.cost[moves.column] = tuning.platform_change_cost * changes_platform * size[moves.parcel]
    return program


def counts_coupled_parcels(model: FlowModel) -> Bools:
    """By column: whether it counts the parcels of two units or more at a port."""
    is_coupled = np.zeros(model.builder.column_count, dtype=np.bool_)
    for ports in model.inward, model.outward:
        is_coupled[ports.handled] = model.base.parcel_size[ports.parcel] > 1
    return is_coupled
